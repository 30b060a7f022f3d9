"""Rows of group and item, such as student and exam."""

import re
from collections.abc import Hashable
from typing import Any

import numpy as np

from hybrid.formats.draft import Draft
from hybrid.formats.rules.names import NameIndex, lookalikes
from hybrid.formats.rules.pairs import first_wide_row
from hybrid.formats.tables.sheet import Sheet, folded, text_of
from hybrid.model.arrays import Lists
from hybrid.model.builder import Builder
from hybrid.model.errors import InputError, shown
from hybrid.model.values import labelled

RULE = "--groups"
TITLE_ROWS = 5
_SUFFIX = r"s?[\W_]*(id|no|nr|number|code|name)?"
_GROUP = re.compile(rf"(group|student|candidate|person|pupil|member|participant|user|host|team|set){_SUFFIX}")
_ITEM = re.compile(rf"(item|exam|examination|course|module|paper|subject|class|event|session|task|name){_SUFFIX}")


def _usual_layout(cells: list[Any]) -> tuple[int, int] | None:
    groups, items = ([c for c, cell in enumerate(cells) if kind.fullmatch(folded(cell))] for kind in (_GROUP, _ITEM))
    return (groups[0], items[0]) if len(groups) == len(items) == 1 else None


def _looks_like_header(sheet: Sheet, start: int, columns: tuple[int, int]) -> bool:
    """With no item table to ask: a header has a usual heading, or no digits above columns that all have some."""
    top = [folded(sheet.rows[start][column]) for column in columns]
    if _GROUP.fullmatch(top[0]) or _ITEM.fullmatch(top[1]):
        return True
    below = [[folded(cells[c]) for cells in sheet.rows[start + 1 :] if c < len(cells)] for c in columns]
    if any(text in column for text, column in zip(top, below, strict=True)):
        return False
    digit = re.compile(r"\d")
    if not any(map(digit.search, top)) and any(all(map(digit.search, column)) for column in below if column):
        return True
    sheet.notes.append(f"{sheet.place(start)}read as data; if it is a header, write it as 'group' and 'item'")
    return False


def _layout(sheet: Sheet, index: NameIndex | None) -> tuple[int, tuple[int, int], bool]:
    """The table's first row, the columns of the group and the item, and whether that row is a header."""
    if sheet.exact:
        return 0, (0, 1), False
    start = first_wide_row(sheet)
    for row in range(start, min(start + (1 if sheet.headed else TITLE_ROWS), len(sheet.rows))):
        if usual := _usual_layout(sheet.rows[row]):
            return row, usual, sheet.headed or not (index and index.candidates(sheet.rows[row][usual[1]]))
    filled = [column for column, cell in enumerate(sheet.rows[start]) if text_of(cell)]
    if len(filled) != 2:
        raise sheet.error(start, f"expected two columns, a group and an item, and found {len(filled)}")
    columns = filled[0], filled[1]
    if sheet.headed or index is None:
        return start, columns, sheet.headed or _looks_like_header(sheet, start, columns)
    return start, columns, not index.candidates(sheet.rows[start][columns[1]]) and _no_near_miss(sheet, start, columns)


def _memberships(sheet: Sheet, index: NameIndex | None) -> list[tuple[int, Any, Any]]:
    """Row number, group and item. A row with a blank group names an item that is in no group."""
    if not sheet.rows:
        return []
    start, (group, item), header = _layout(sheet, index)
    if header:
        headings = [shown(text_of(sheet.rows[start][column])) for column in (group, item)]
        sheet.notes.append(f"{sheet.name}: columns used: group {headings[0]}, item {headings[1]}")
    width, memberships = 2 if sheet.exact else len(sheet.rows[start]), []
    for row in range(start + header, len(sheet.rows)):
        if any(map(text_of, sheet.rows[row][width:])):
            raise sheet.error(row, "more cells than the first row; write one row for each group and item")
        if text_of(name := sheet.cell(row, item)):
            memberships.append((row, sheet.cell(row, group), name))
    if blank := len(sheet.rows) - start - header - len(memberships):
        sheet.notes.append(f"{sheet.name}: skipped {blank} of the rows, for naming no item")
    return memberships


def _no_near_miss(sheet: Sheet, start: int, columns: tuple[int, int]) -> bool:
    """A first row whose group comes again below is data with a misspelt item, not a header."""
    group = folded(sheet.rows[start][columns[0]])
    return all(folded(cells[columns[0]]) != group for cells in sheet.rows[start + 1 :] if len(cells) > columns[0])


def _add(builder: Builder, groups: list[Any], rows: list[int]) -> Lists:
    lists = Lists.grouped(labelled(map(folded, groups))[0], 0, np.array(rows, np.int64)).distinct()
    builder.add_groups(lists, RULE)
    return lists


def add_groups(builder: Builder, sheet: Sheet, index: NameIndex) -> None:
    groups, rows = [], []
    for row, group, item in _memberships(sheet, index):
        for copy in index.rows[index.name(item, sheet.place(row))]:
            groups.append(group)
            rows.append(copy)
    _add(builder, groups, rows)


def items_from_groups(sheet: Sheet, from_python: bool) -> Draft:
    """With no item table, the items are those named, and each weighs its number of groups."""
    memberships = _memberships(sheet, None)
    numbers: dict[str, int] = {}
    names, first_rows, rows = list[Hashable](), [], []
    for row, _, item in memberships:
        rows.append(numbers.setdefault(folded(item), len(numbers)))
        if len(numbers) > len(names):
            names.append(
                item if from_python and not isinstance(item, str) and isinstance(item, Hashable) else text_of(item)
            )
            first_rows.append(row)
        elif isinstance(item, str) and text_of(item) != names[rows[-1]] and len(sheet.notes) < 10:
            sheet.notes.append(f"{sheet.place(row)}{shown(item)} counts as {shown(names[rows[-1]])}")
    if not names:
        raise InputError(f"{sheet.name}: no row names an item")
    if remark := lookalikes(names):
        sheet.notes.append(f"{sheet.name}: {remark}")
    builder = Builder(names, lambda item: (sheet.place(first_rows[item]), names[item]))
    lists = _add(builder, [group for _, group, _ in memberships], rows)
    return Draft(builder, np.bincount(lists.members, minlength=len(names)))
