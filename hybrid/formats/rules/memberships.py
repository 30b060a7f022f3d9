"""Find the memberships in a table of groups: rows of group and item, such as student and exam, or a
grid.
"""

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

from hybrid.formats.options import ReadOptions
from hybrid.formats.rules.names import NameIndex
from hybrid.formats.rules.pairs import first_wide_row
from hybrid.formats.rules.ticks import Membership, ticked
from hybrid.formats.tables.column_notes import account_for_columns
from hybrid.formats.tables.filters import kept_rows
from hybrid.formats.tables.header import is_header
from hybrid.formats.tables.headings import Headings, heading_row, named_columns, without_number
from hybrid.formats.tables.item_table import ItemTable
from hybrid.formats.tables.layout import note_titles
from hybrid.formats.tables.numbers import mostly
from hybrid.formats.tables.sheet import SAMPLE_ROWS, Sheet, filled_columns, folded, text_of
from hybrid.model.errors import InputError, shown

TITLE_ROWS = 5
_COURSE = re.compile(r"[a-z]{2,5}[ -]?\d{3,4}[a-z]?")
_SUFFIX = r"s?[\W_]{0,3}(id|no|nr|num|number|code|name|ref)?"
_GROUP = re.compile(
    rf"(group|student|candidate|cand|person|pupil|member|participant|user|host|team|set){_SUFFIX}"
)
_ITEM = re.compile(
    rf"(item|exam|examination|course|module|paper|subject|class|event|session|task|name){_SUFFIX}"
)


class Roll(NamedTuple):
    sheet: Sheet
    memberships: list[Membership]
    heading: str = ""  # of the groups


class _Layout(NamedTuple):
    start: int  # the table's first row
    group: int
    items: list[int]  # one column, or several such as "exam 1" and "exam 2"
    header: bool  # whether the first row is one


def _with_siblings(headings: list[Any], column: int) -> list[int]:
    """The column, and those whose headings differ from its own only in a number."""
    stem = without_number(headings[column])
    return [
        other
        for other, cell in enumerate(headings)
        if other == column or (stem and without_number(cell) == stem)
    ]


def _matching(cells: list[Any], pattern: re.Pattern[str]) -> list[int]:
    return [column for column, cell in enumerate(cells) if pattern.fullmatch(folded(cell))]


def _usual_columns(cells: list[Any]) -> tuple[int, list[int]] | None:
    groups, items = _matching(cells, _GROUP), _matching(cells, _ITEM)
    if len(groups) == len(items) == 1:
        return groups[0], _with_siblings(cells, items[0])
    numbered = _matching(list(map(without_number, cells)), _ITEM)
    if len(groups) == 1 and len(numbered) > 1 and numbered == _with_siblings(cells, numbered[0]):
        return groups[0], numbered
    return None


def heads_memberships(cells: list[Any]) -> bool:
    return _usual_columns(cells) is not None


def _named_layout(sheet: Sheet, index: NameIndex | None, options: ReadOptions) -> _Layout:
    """With an item table, --name-column may be meant for that table alone."""
    wanted = options.group_column or options.name_column or ""
    start = heading_row(sheet, "name", wanted)
    headings = Headings(sheet, first_wide_row(sheet) if start is None else start)
    groups = (
        [headings.named(options.group_column, "--group-column")] if options.group_column else []
    )
    if options.name_column and (
        index is None or named_columns(headings.cells, options.name_column)
    ):
        items = [headings.named(options.name_column, "--name-column")]
    elif index is not None:
        below = sheet.rows[headings.row + 1 :][:SAMPLE_ROWS]
        known = {
            column for cells in below for column, cell in enumerate(cells) if index.candidates(cell)
        }
        items = [
            column
            for column in sorted(known)
            if column not in groups and column < len(headings.cells)
        ]
    else:
        items = [
            column
            for column in _matching(list(map(without_number, headings.cells)), _ITEM)
            if column not in groups
        ]
    filled = [column for column, cell in enumerate(headings.cells) if text_of(cell)]
    items = items or [column for column in filled if column not in groups]
    if not items or not set(items) <= set(_with_siblings(headings.cells, items[0])):
        raise sheet.error(headings.row, "say which column holds the items with --name-column")
    items = [column for column in _with_siblings(headings.cells, items[0]) if column not in groups]
    groups = (
        groups
        or _matching(headings.cells, _GROUP)
        or [column for column in filled if column not in items]
    )
    if len(groups) != 1 or groups[0] in items or not items:
        raise sheet.error(headings.row, "say which column holds the groups with --group-column")
    return _Layout(headings.row, groups[0], items, header=True)


def _by_position(sheet: Sheet, index: NameIndex | None, options: ReadOptions) -> _Layout | None:
    """--group-column 1 or 2, in a table of two columns."""
    start = first_wide_row(sheet)
    filled, name = filled_columns(sheet.rows[start]), options.group_column
    if (
        name not in ("1", "2")
        or len(filled) != 2
        or (sheet.headed and named_columns(sheet.rows[start], name))
    ):
        return None
    group, item = filled if name == "1" else filled[::-1]
    return _Layout(start, group, [item], _has_header(sheet, start, (group, item), index))


def _has_header(
    sheet: Sheet, start: int, columns: tuple[int, int], index: NameIndex | None
) -> bool:
    if index is None:
        top = [
            folded(cell) for column in columns for cell in sheet.rows[start][column : column + 1]
        ]
        is_usual = any(pattern.fullmatch(text) for pattern in (_GROUP, _ITEM) for text in top)
        return is_header(sheet, start, columns, data="data", is_usual=is_usual)
    is_rule = not sheet.headed and not sheet.header and not _no_near_miss(sheet, start, columns)
    return not is_rule and is_header(sheet, start, columns[1:], data="data", is_known=index.knows)


def _orientation(
    sheet: Sheet, start: int, columns: list[int], index: NameIndex | None
) -> tuple[int, int]:
    """The group's column and the item's, by one usual heading or by the item table.

    Otherwise the group comes first.
    """
    first, second = columns
    top = [folded(sheet.rows[start][column]) for column in columns]
    if index is None:
        signs = [
            bool(_GROUP.fullmatch(one) or _ITEM.fullmatch(other)) for one, other in (top, top[::-1])
        ]
    else:
        signs = [mostly(index.knows, sheet.sample(column, start)) for column in (second, first)]
        if not any(signs):
            return first, second  # and the unknown names are refused
    if signs[0] == signs[1]:
        cure = "say so with --group-column 1, or else 2"
        sheet.warn(
            "groups",
            "--group-column",
            f"the first column is taken for the group, and the second for its items; {cure}",
        )
    return (second, first) if signs == [False, True] else (first, second)


def _layout(sheet: Sheet, index: NameIndex | None, options: ReadOptions) -> _Layout:
    if layout := _by_position(sheet, index, options):
        return layout
    if options.group_column or (index is None and _names_a_column(sheet, options.name_column)):
        return _named_layout(sheet, index, options)
    if sheet.exact:
        return _keyed_layout(sheet, index)
    start = first_wide_row(sheet)
    for row in range(start, min(start + (1 if sheet.headed else TITLE_ROWS), len(sheet.rows))):
        if usual := _usual_columns(sheet.rows[row]):
            group, items = usual
            return _Layout(
                row,
                group,
                items,
                sheet.headed or not (index and index.candidates(sheet.rows[row][items[0]])),
            )
    filled = filled_columns(sheet.rows[start])
    if len(filled) != 2:
        cure = "name them with --group-column and --name-column"
        raise sheet.error(
            start, f"expected two columns, a group and an item, and found {len(filled)}; {cure}"
        )
    if index is None and _heads_pairs(sheet, start, filled):
        raise sheet.error(
            start, "these headings are of two items, not of a group and an item; use --conflicts"
        )
    group, item = _orientation(sheet, start, filled, index)
    return _Layout(start, group, [item], _has_header(sheet, start, (group, item), index))


def _keyed_layout(sheet: Sheet, index: NameIndex | None) -> _Layout:
    """Python's keys are groups.

    Those of a file may be the courses of class rolls, which are the items.
    """
    keys, values = ({folded(cells[at]) for cells in sheet.rows if at < len(cells)} for at in (0, 1))
    if index is not None and all(map(index.knows, keys)) and not any(map(index.knows, values)):
        sheet.note("layout", "the keys name the items, and their lists the groups")
        return _Layout(0, 1, [0], header=False)
    is_told = all(_GROUP.fullmatch(without_number(key)) for key in keys) or all(
        _ITEM.fullmatch(without_number(v)) for v in values
    )
    if (
        index is None
        and sheet.is_file
        and not is_told
        and (len(keys) < len(values) or all(map(_COURSE.fullmatch, keys)))
    ):
        cure = (
            "say so with --group-column 1, or with 2 if they are the items, as the courses of "
            "class rolls are"
        )
        sheet.warn(
            "groups",
            "--group-column",
            f"the keys are taken for groups, and their lists for items; {cure}",
        )
    return _Layout(0, 0, [1], header=False)


def _heads_pairs(sheet: Sheet, start: int, columns: list[int]) -> bool:
    """Headings such as "exam1" and "exam2"."""
    stem = without_number(sheet.rows[start][columns[0]])
    again = any(
        without_number(cell) == stem
        for cells in sheet.rows[start + 1 :][:SAMPLE_ROWS]
        for cell in cells
    )
    return (
        not again
        and len(sheet.rows) > start + 1
        and _with_siblings(sheet.rows[start], columns[0]) == columns
    )


def _names_a_column(sheet: Sheet, name: str | None) -> bool:
    return name not in (None, "none") and not sheet.exact


def _grid_of_ticks(sheet: Sheet, index: NameIndex | None, is_stated: bool) -> list[Membership]:
    """The columns are the items, unless the rows are known to be, or the headings say so."""
    headings = sheet.rows[first_wide_row(sheet)]
    if heads_memberships(headings) or not (ticks := ticked(sheet)):
        return []
    if {folded(name) for _, name, _ in ticks} <= set(map(folded, headings)):
        raise InputError(
            f"{sheet.name}: its rows and columns have the same names, so it is a matrix for "
            "--conflicts"
        )
    _, name, heading = ticks[0]
    by_rows = (
        index.knows(name) and not index.knows(heading)
        if index
        else bool(_ITEM.fullmatch(folded(headings[0])))
    )
    row, column = ("an item", "a group") if by_rows else ("a group", "an item")
    if (
        index is None
        and not by_rows
        and not any(_GROUP.fullmatch(folded(cell)) for cell in headings)
        and not is_stated
    ):
        cure = "say so with --group-column 1, or else head the first column 'item'"
        sheet.warn(
            "groups",
            "--group-column",
            f"each row is taken for a group, and each column for an item; {cure}",
        )
    sheet.note("layout", f"read as a grid of ticks, in which a row is {row} and a column {column}")
    return [(at, heading, name) for at, name, heading in ticks] if by_rows else ticks


def memberships_in(sheet: Sheet, index: NameIndex | None, options: ReadOptions) -> Roll:
    """A row with a blank group names an item that is in no group."""
    if not sheet.rows:
        return Roll(sheet, [])
    if (index or not options.name_column) and (
        ticks := _grid_of_ticks(sheet, index, bool(options.group_column))
    ):
        if index is None and options.conditions:
            raise InputError(
                f"{sheet.name}: --where chooses among rows of group and item, and this is a grid"
            )
        return Roll(sheet, ticks)
    start, group, items, header = _layout(sheet, index, options)
    _account_for_titles(sheet, start, index, options)
    rows: Sequence[int] = range(start + header, len(sheet.rows))
    if header and not sheet.invented:
        headings = [shown(text_of(sheet.rows[start][column])) for column in (group, *items)]
        sheet.note("columns", f"columns used: group {headings[0]}, item {', '.join(headings[1:])}")
        table = ItemTable(sheet, Headings(sheet, start), list(rows), used={group, *items})
        if index is None and options.conditions:
            rows = table.rows = [table.rows[at] for at in kept_rows(table, options)]
        account_for_columns(table, None, (), options)
    elif index is None and options.conditions:
        raise InputError(f"{sheet.name}: --where names a column, and this table has no headings")
    width = 2 if sheet.exact and not header else len(sheet.rows[start])
    memberships, skipped = [], 0
    for row in rows:
        if any(map(text_of, sheet.rows[row][width:])):
            raise sheet.error(
                row, "more cells than the first row; write one row for each group and item"
            )
        names = [name for column in items if text_of(name := sheet.cell(row, column))]
        memberships += [(row, sheet.cell(row, group), name) for name in names]
        skipped += not names
    if skipped:
        sheet.note("skipped", f"skipped {skipped} of the rows, for naming no item")
    return Roll(sheet, memberships, folded(sheet.rows[start][group]) if header else "")


def _account_for_titles(
    sheet: Sheet, start: int, index: NameIndex | None, options: ReadOptions
) -> None:
    for row in range(start):
        if (
            index
            and any(map(index.knows, sheet.rows[row]))
            and len(filled_columns(sheet.rows[row])) > 1
        ):
            raise sheet.error(row, "this row names an item, but stands above the headings")
    note_titles(sheet, start, is_settled=index is not None or options.header is not None)


def _no_near_miss(sheet: Sheet, start: int, columns: tuple[int, int]) -> bool:
    """A first row whose group comes again below is data with a misspelt item, not a header."""
    group = folded(sheet.rows[start][columns[0]])
    return all(
        folded(cells[columns[0]]) != group
        for cells in sheet.rows[start + 1 :]
        if len(cells) > columns[0]
    )
