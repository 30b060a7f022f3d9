"""Conflicts between named items: a list of pairs, a matrix, or a column of names to avoid."""

import re
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import replace
from functools import reduce
from typing import Any, NamedTuple

from hybrid.formats.options import ReadOptions, column_names
from hybrid.formats.rules.charts import (
    Layout,
    apart_pairs,
    chart_layout,
    chart_names,
    with_headings,
)
from hybrid.formats.rules.lists import ListColumn, listed_names
from hybrid.formats.rules.marks import KNOWN, mark_of
from hybrid.formats.rules.memberships import heads_memberships
from hybrid.formats.rules.names import NameIndex, Naming, named_items
from hybrid.formats.rules.pairs import Pair, first_wide_row
from hybrid.formats.tables.header import is_header
from hybrid.formats.tables.headings import RULE_HEADING, is_usual
from hybrid.formats.tables.item_table import ItemTable
from hybrid.formats.tables.numbers import looks_numeric
from hybrid.formats.tables.sheet import Sheet, folded, text_of
from hybrid.model.errors import InputError, counted
from hybrid.model.instances.draft import Draft
from hybrid.model.rules.compact import Conflicts
from hybrid.model.rules.listed import Listed

_PAIR_HEADINGS = (
    "source target",
    "src dst",
    "from to",
    "u v",
    "i j",
    "first second",
    "one other",
    "left right",
)
_NUMBERED = re.compile(r"(.{3,40}?)[\W_]{0,3}([12ab])")


def _listed(index: NameIndex, pairs: Iterable[tuple[Hashable, Hashable]]) -> Listed:
    """A name on several rows stands for them all."""
    return Listed.between((index.rows[one], index.rows[other]) for one, other in pairs)


def _named_pairs(index: NameIndex, sheet: Sheet, pairs: list[Pair], is_chart: bool) -> Listed:
    """A chart may have a pair in both of its halves, and means it once."""
    named = (
        (index.name(one, sheet.place(row)), index.name(other, sheet.place(row)))
        for row, one, other in pairs
    )
    return _listed(index, {frozenset(pair): pair for pair in named}.values() if is_chart else named)


def _joined(rules: Iterable[Listed]) -> Listed:
    return Listed(reduce(Conflicts.joined, (rule.conflicts for rule in rules)))


def read_conflicts(index: NameIndex, sheets: list[Sheet], options: ReadOptions) -> Listed:
    return _joined(_conflicts_in(sheet, index, options) for sheet in sheets)


def _conflicts_in(sheet: Sheet, index: NameIndex, options: ReadOptions) -> Listed:
    sheet, layout = with_headings(sheet, index.names)
    layout = layout or chart_layout(sheet, index.knows, counts=True)
    if layout is None and sheet.rows and not sheet.headed and not sheet.exact:
        refuse_misspelt_first_pair(sheet, index)
    pairs = apart_pairs(
        sheet, index.knows, column_names(options.apart_marks), counts=True, layout=layout
    )
    return _named_pairs(index, sheet, pairs, bool(layout))


def refuse_misspelt_first_pair(sheet: Sheet, index: NameIndex) -> None:
    """It would pass for a header, since it names no item."""
    row = first_wide_row(sheet)
    cells = [cell for cell in sheet.rows[row] if text_of(cell)]
    if (
        not sheet.header
        and not any(map(index.knows, cells))
        and all(index.is_near(cell) for cell in cells[:2])
    ):
        index.name(cells[0], sheet.place(row))


def read_avoided(
    index: NameIndex, ids: Sequence[Hashable], table: ItemTable, column: str
) -> Listed:
    pairs = [
        (ids[item], index.name(name, table.place(item)))
        for item, cell in enumerate(table.column(column, "--avoid"))
        for name in listed_names(cell, index.knows)
    ]
    return replace(_listed(index, pairs), source="avoid")


def _heads_pairs(first: list[str], below: list[str]) -> bool:
    """Usual headings that never come again, such as "from" and "to", or "exam 1" and "exam 2"."""
    if not below or set(first) & set(below):
        return False
    numbered = [match for text in first if (match := _NUMBERED.fullmatch(text))]
    if len(numbered) == 2 and numbered[0][1] == numbered[1][1]:
        return not any(text.startswith(numbered[0][1]) for text in below) or all(
            map(looks_numeric, below)
        )
    is_rule = is_usual(first[0], "name") and bool(RULE_HEADING.search(first[-1].replace("_", " ")))
    return is_rule or " ".join(first) in _PAIR_HEADINGS or first[0] == first[-1]


def _states_sizes(first: list[str], below: list[str]) -> bool:
    """As the line "5 7" does above seven edges between five nodes."""
    return (
        first[1:] == [str(len(below) // 2)]
        and first[0].isdigit()
        and len(set(below)) <= int(first[0][:18])
    )


def _names_in_pairs(sheet: Sheet) -> list[tuple[int, Any]]:
    start = first_wide_row(sheet)
    if not sheet.exact and heads_memberships(sheet.rows[start]):
        raise sheet.error(
            start, "these headings are of a group and an item, not of two items; use --groups"
        )
    columns = [column for column, cell in enumerate(sheet.rows[start]) if text_of(cell)][:2]
    first = [folded(sheet.rows[start][column]) for column in columns]
    cells = [
        (row, sheet.cell(row, column))
        for row in range(start, len(sheet.rows))
        for column in columns
    ]
    below = [folded(cell) for row, cell in cells if row > start and text_of(cell)]
    header = is_header(sheet, start, columns, data="a pair", is_usual=_heads_pairs(first, below))
    if (
        sheet.header is None
        and not header
        and not sheet.exact
        and below
        and _states_sizes(first, below)
    ):
        cure = "say so with --header no, or else yes"
        sheet.warn(
            "heading",
            "--header",
            f"this row is taken for a pair, and not for two counts; {cure}",
            start,
        )
    if header and not sheet.headed:
        sheet.note("heading", "read as a header", start)
    if start:
        sheet.note("skipped", f"skipped {counted(start, 'row')} above the pairs, as titles", 0)
    return [(row, cell) for row, cell in cells if text_of(cell) and row >= start + header]


class _Graph(NamedTuple):
    sheet: Sheet  # of its pairs
    layout: Layout | None
    naming: Naming


def graph_in(whole: Sheet) -> _Graph:
    """In rows that are known to be data, a name alone is an item with no conflict."""
    if not whole.rows:
        raise InputError(f"{whole.name}: no row names an item")
    lone = (
        {row: cells[0] for row, cells in enumerate(whole.rows) if len(cells) == 1}
        if whole.exact
        else {}
    )
    sheet = whole.taken(row for row in range(len(whole.rows)) if row not in lone) if lone else whole
    if not sheet.rows:
        return _Graph(sheet, None, (whole, list(lone.items())))
    sheet, layout = with_headings(sheet, None)
    if layout is None and _may_be_chart(sheet):
        layout = chart_layout(sheet, lambda cell: False, counts=True)
    if layout:
        return _Graph(
            sheet, layout, (sheet, [(layout.top, name) for name in chart_names(sheet, layout)])
        )
    cells = _names_in_pairs(sheet)
    if not sheet.exact and (column := ListColumn([cell for _, cell in cells])).has_lists:
        raise InputError(
            f"{sheet.name}: {column.remark() or 'a cell is a list'}; write a row for each pair"
        )
    body = replace(
        sheet.taken(range(cells[0][0] if cells else 0, len(sheet.rows))), headed=False, exact=True
    )
    alone = [(0, name) for name in lone.values()]
    return _Graph(body, None, (sheet, alone + cells if 0 in lone else cells + alone))


def items_from_conflicts(sheets: list[Sheet], options: ReadOptions, from_python: bool) -> Draft:
    """With no item table, the items are those named.

    They have no weight, so this is a graph to colour.
    """
    graphs = [graph_in(sheet) for sheet in sheets]
    draft, _ = named_items([graph.naming for graph in graphs], "--conflicts", from_python)
    index, marks, rules = NameIndex(draft.ids), column_names(options.apart_marks), []
    for sheet, layout, _ in graphs:
        if not layout:
            refuse_longer_rows(sheet, index)
        # No name counts as known, so that the first two columns are the pair even if a weight
        # equals a node's number.
        pairs = apart_pairs(sheet, lambda cell: False, marks, counts=True, layout=layout)
        rules.append(_named_pairs(index, sheet, pairs, bool(layout)))
    draft.rules.append(_joined(rules))
    sheets[0].note(
        "layout", f"with no table of items, the {len(draft.ids)} named here have no weight"
    )
    return draft


def refuse_longer_rows(sheet: Sheet, index: NameIndex) -> None:
    """A third name on a row would be lost.

    Numbers there are weights, if each row has one or some name no item.
    """
    rows = [[cell for cell in cells if text_of(cell)][2:] for cells in sheet.rows]
    are_weights = len(set(map(len, rows))) == 1 and len(rows[0]) == 1
    are_weights = are_weights or not all(index.knows(cell) for cells in rows for cell in cells)
    for row, cells in enumerate(rows):
        for cell in cells:
            is_remark = are_weights if looks_numeric(cell) else mark_of(cell) in KNOWN
            if not is_remark and index.candidates(cell):
                raise sheet.error(
                    row, "a pair needs two names, and this row has more; write a row for each pair"
                )


def _may_be_chart(sheet: Sheet) -> bool:
    """Three columns with a number in the corner are an edge list with weights."""
    top = sheet.rows[first_wide_row(sheet)]
    return len(top) > 3 or not looks_numeric(top[0])
