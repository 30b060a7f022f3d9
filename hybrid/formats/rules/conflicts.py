"""Conflicts between named items: a list of pairs, a matrix, or a column of names to avoid."""

import re
from collections.abc import Hashable, Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from hybrid.formats.rules.charts import apart_pairs, chart_layout, chart_names, with_headings
from hybrid.formats.rules.groups import heads_memberships
from hybrid.formats.rules.lists import ListColumn, listed_names
from hybrid.formats.rules.marks import KNOWN, mark_of
from hybrid.formats.rules.names import NameIndex, named_items
from hybrid.formats.rules.pairs import Pair, first_wide_row
from hybrid.formats.tables.item_table import ItemTable
from hybrid.formats.tables.numbers import looks_numeric
from hybrid.formats.tables.sheet import Sheet, folded, text_of
from hybrid.model.arrays import Lists
from hybrid.model.builder import Builder
from hybrid.model.draft import Draft
from hybrid.model.errors import InputError

_PAIR_HEADINGS = ("source target", "src dst", "from to", "u v", "i j", "first second", "one other", "left right")
_NUMBERED = re.compile(r"(.{3,}?)[\W_]*([12ab])")


def _add_pairs(builder: Builder, index: NameIndex, pairs: Iterable[tuple[Hashable, Hashable]], rule: str) -> None:
    """A name on several rows stands for them all."""
    single, shared = [], list[list[int]]()
    for one, other in pairs:
        ones, others = index.rows[one], index.rows[other]
        if len(ones) == len(others) == 1:
            single.append((ones[0], others[0]))
        else:
            shared += [ones, others]
    builder.add_pairs(single)
    if shared:
        builder.add_opposed(Lists.of(shared), np.arange(len(shared)), rule)


def _add_named_pairs(builder: Builder, index: NameIndex, sheet: Sheet, pairs: list[Pair]) -> None:
    named = ((index.name(one, sheet.place(row)), index.name(other, sheet.place(row))) for row, one, other in pairs)
    _add_pairs(builder, index, named, "conflicts")


def add_conflicts(builder: Builder, sheet: Sheet, apart_marks: list[str]) -> None:
    index = NameIndex(builder.ids)
    sheet = with_headings(sheet, list(builder.ids))
    layout = chart_layout(sheet, index.knows, counts=True)
    pairs = apart_pairs(sheet, index.knows, apart_marks, counts=True, layout=layout)
    _add_named_pairs(builder, index, sheet, pairs)


def add_avoided(builder: Builder, table: ItemTable, column: str) -> None:
    index = NameIndex(builder.ids)
    pairs = [
        (builder.ids[item], index.name(name, table.place(item)))
        for item, cell in enumerate(table.column(column, "--avoid"))
        for name in listed_names(cell, index.knows)
    ]
    _add_pairs(builder, index, pairs, f"--avoid {column}")


def _is_header(first: list[str], below: list[str]) -> bool:
    """With no item table to ask: its cells never come again, and are usual headings or lack the others' digits."""
    if not below or set(first) & set(below):
        return False
    numbered = [match for text in first if (match := _NUMBERED.fullmatch(text))]
    if len(numbered) == 2 and numbered[0][1] == numbered[1][1]:
        return not any(text.startswith(numbered[0][1]) for text in below) or all(map(looks_numeric, below))
    digit = re.compile(r"\d")
    no_digits = not any(map(digit.search, first)) and all(map(digit.search, below))
    return no_digits or " ".join(first) in _PAIR_HEADINGS or first[0] == first[-1]


def _names_in_pairs(sheet: Sheet) -> list[tuple[int, Any]]:
    start = first_wide_row(sheet)
    if not sheet.exact and heads_memberships(sheet.rows[start]):
        raise sheet.error(start, "these headings are of a group and an item, not of two items; use --groups")
    columns = [column for column, cell in enumerate(sheet.rows[start]) if text_of(cell)][:2]
    first = [folded(sheet.rows[start][column]) for column in columns]
    cells = [(row, sheet.cell(row, column)) for row in range(start, len(sheet.rows)) for column in columns]
    below = [folded(cell) for row, cell in cells if row > start and text_of(cell)]
    header = sheet.headed or (not sheet.exact and _is_header(first, below))
    if not header and not sheet.exact and not set(first) & set(below):
        sheet.note("heading", "read as a pair; if it is a header, write it as 'from' and 'to'", start)
    if header and not sheet.headed:
        sheet.note("heading", "read as a header", start)
    return [(row, cell) for row, cell in cells if text_of(cell) and row >= start + header]


def items_from_conflicts(sheet: Sheet, apart_marks: list[str], from_python: bool) -> Draft:
    """With no item table, the items are those named. They have no weight, so this is a graph to colour."""
    if not sheet.rows:
        raise InputError(f"{sheet.name}: no row names an item")
    sheet = with_headings(sheet, None)
    layout = chart_layout(sheet, lambda cell: False, counts=True) if _may_be_chart(sheet) else None
    cells = [(layout.top, name) for name in chart_names(sheet, layout)] if layout else _names_in_pairs(sheet)
    if not layout and not sheet.exact and (column := ListColumn([cell for _, cell in cells])).has_lists:
        raise InputError(f"{sheet.name}: {column.remark() or 'a cell is a list'}; write a row for each pair")
    builder, _ = named_items(sheet, cells, "--conflicts", from_python)
    index = NameIndex(builder.ids)
    if not layout:
        _refuse_longer_rows(sheet, cells[0][0], index)
        start = cells[0][0]
        sheet = replace(sheet, rows=sheet.rows[start:], lines=sheet.lines[start:], headed=False, exact=True)
    # No name counts as known, so that the first two columns are the pair even if a weight equals a node's number.
    pairs = apart_pairs(sheet, lambda cell: False, apart_marks, counts=True, layout=layout)
    _add_named_pairs(builder, index, sheet, pairs)
    sheet.note("layout", f"with no table of items, the {len(builder.ids)} named here have no weight")
    return Draft(builder, np.zeros(len(builder.ids), np.int64), weightless=True)


def _refuse_longer_rows(sheet: Sheet, start: int, index: NameIndex) -> None:
    """A third name on a row would be lost."""
    for row in range(start, len(sheet.rows)):
        for cell in [cell for cell in sheet.rows[row] if text_of(cell)][2:]:
            if not looks_numeric(cell) and mark_of(cell) not in KNOWN and index.candidates(cell):
                raise sheet.error(row, "a pair needs two names, and this row has more; write a row for each pair")


def _may_be_chart(sheet: Sheet) -> bool:
    """Three columns with a number in the corner are an edge list with weights."""
    top = sheet.rows[first_wide_row(sheet)]
    return len(top) > 3 or not looks_numeric(top[0])
