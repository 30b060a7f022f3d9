"""Rules that the columns of the item table state.

Values compare without regard to letter case and spaces.
"""

from collections import Counter, defaultdict
from collections.abc import Hashable, Sequence
from itertools import combinations
from typing import Any

import numpy as np

from hybrid.formats.options import ReadOptions
from hybrid.formats.rules.group_files import groups_of
from hybrid.formats.rules.lists import ListColumn, listed_names
from hybrid.formats.rules.names import NameIndex, lookalikes
from hybrid.formats.tables.doubts import others_named
from hybrid.formats.tables.headings import flag_value
from hybrid.formats.tables.item_table import ItemTable
from hybrid.formats.tables.numbers import decimal_mark, is_value, parse_counts
from hybrid.formats.tables.sheet import DASHES, all_folded, folded, text_of
from hybrid.model.arrays import Indices, Lists
from hybrid.model.errors import InputError, flag_of, listing, shown
from hybrid.model.limits import check_count
from hybrid.model.rules.apart import Apart
from hybrid.model.rules.at_most import AtMost
from hybrid.model.rules.categories import Categories
from hybrid.model.rules.pinned import Pinned
from hybrid.model.rules.rule import Rule
from hybrid.model.rules.together import Together, joined_lists
from hybrid.model.rules.valued import ValuedRule
from hybrid.model.values import first_spellings, key_of, labelled


def table_for(table: ItemTable | None, flag: str) -> ItemTable:
    if table is None:
        raise InputError(f"{flag} names a column, so it needs an item table")
    return table


def _cells(
    table: ItemTable | None, column: str, kind: type[ValuedRule], flag: str = ""
) -> list[Any]:
    flag = flag or flag_of(kind.keyword)
    table = table_for(table, flag)
    cells, sheet, rule = table.column(column, flag), table.sheet, f"{flag} {column}"
    values = Counter(all_folded(cells))
    if remark := lookalikes(values):
        sheet.warn("value", flag, f"under {rule}, {remark}; if they are one, spell them alike")
    if not kind.dash_is_blank:
        return cells
    if values["none"] > 1:
        sheet.warn(
            "value",
            flag,
            f"under {rule}, 'none' counts as a value; only a blank cell is under no rule",
        )
    if dashes := sorted(values.keys() & DASHES):
        sheet.note(
            "value", f"under {rule}, {shown(dashes[0])} counts as a blank, which is under no rule"
        )
        return [None if folded(cell) in dashes else cell for cell in cells]
    return cells


def _listed(
    table: ItemTable, cells: list[Any], flag: str, column: str
) -> list[tuple[int, str]] | None:
    """Each value with its row, if the cells list several."""
    lists = ListColumn(cells)
    if lists.has_lists:
        table.sheet.note(
            "lists", f"under {flag} {column}, {lists.remark() or 'cells list several names'}"
        )
        return lists.entries()
    if remark := lists.remark():
        table.sheet.warn("lists", flag, f"under {flag} {column}, {remark}")
    return None


def read_column_rule(
    table: ItemTable, ids: Sequence[Hashable], index: NameIndex, column: str, kind: type[ValuedRule]
) -> Rule:
    """Cells that list several values make groups to keep apart, or tie all the rows that any of
    them is on.
    """
    cells, flag = _cells(table, column, kind), flag_of(kind.keyword)
    if kind not in (Apart, Together):
        return kind(*_labelled(cells), column)
    named = _names_others(cells, ids, index)
    if named and kind is Together:
        return _tied_by_name(table, cells, index, column)
    if named:
        cause = f"under --apart {column}, {shown(named)} counts as a label, but it names an item"
        table.sheet.warn(
            "value",
            "--avoid",
            f"{cause}; --avoid {flag_value(column)} keeps each row away from those named",
        )
    if (entries := _listed(table, cells, flag, column)) is None:
        return kind(*_labelled(cells), column)
    groups = groups_of([name for _, name in entries], [row for row, _ in entries], column)
    return groups if kind is Apart else _tied(groups.members, groups.names, len(cells), column)


def _names_others(cells: list[Any], ids: Sequence[Hashable], index: NameIndex) -> str:
    """A cell that names another item.

    Rows that carry their leader's name, as the leader does, have a label.
    """
    for row, name in others_named(cells, ids):
        for other in (other for found in index.candidates(name) for other in index.rows[found]):
            if folded(cells[other]) != folded(cells[row]):
                return text_of(cells[row])
    return ""


def _tied_by_name(table: ItemTable, cells: list[Any], index: NameIndex, column: str) -> Rule:
    """A value that is no item's name is a label, as ever."""
    ties: dict[str, list[int]] = defaultdict(list)
    unknown = []
    for row, cell in enumerate(cells):
        for name in listed_names(cell, index.knows) if text_of(cell) else ():
            if not index.knows(name):
                unknown.append(text_of(name))
            ties[folded(name)] += [
                row,
                *(index.rows[index.name(name, table.place(row))] if index.knows(name) else ()),
            ]
    table.sheet.note(
        "value",
        f"under --together {column}, the cells name items, and each row goes with those it names",
    )
    if unknown:
        cause = (
            f"{listing(list(dict.fromkeys(unknown)))} under --together {column} is no item, "
            "and counts as a label"
        )
        table.sheet.warn(
            "value", "--together", f"{cause}; if it is one, spell it as its own row does"
        )
    return _tied(Lists.of(list(ties.values())), list(ties), len(cells), column)


def _tied(lists: Lists, names: Sequence[Hashable], size: int, column: str) -> Together:
    """Lists that share a row become one, under the name of the first."""
    labels, firsts = joined_lists(lists, size)
    return Together(labels, [names[first] for first in firsts.tolist()], column)


def doubt_shared_values(table: ItemTable, columns: list[str], flag: str) -> None:
    """Each column is a rule of its own, so a name that stands in two of them does not meet
    itself.
    """
    cells = {name: all_folded(table.column(name, flag)) for name in columns} if columns[1:] else {}
    for (one, ones), (other, others) in combinations(cells.items(), 2):
        crossed = {a for a, b in zip(ones, others, strict=True) if a != b} & {*others} - {
            "",
            *DASHES,
        }
        if shared := next(
            (value for value in sorted(crossed) if len(value) > 1 and not is_value(value)), None
        ):
            cause = (
                f"{shown(shared)} under {shown(one)} and under {shown(other)} count as two values"
            )
            table.sheet.warn(
                "value", flag, f"{cause}; {flag} {shown(f'{one}|{other}')} makes them one"
            )


def _labelled(cells: list[Any]) -> tuple[Indices, list[str]]:
    labels = labelled(all_folded(cells))[0]
    return labels, list(map(text_of, first_spellings(labels, cells)))


def read_at_most(table: ItemTable, column: str, most: int | str, options: ReadOptions) -> AtMost:
    """A value's rows must agree on its limit. Where they are all blank, it has none."""
    cells = _cells(table, column, Apart, "--at-most")
    if entries := _listed(table, cells, "--at-most", column):
        if not isinstance(most, int):
            raise InputError(
                f"--at-most {column}={most}: a row that lists several values cannot give each its "
                "limit"
            )
        groups = groups_of([name for _, name in entries], [row for row, _ in entries])
        return AtMost(groups.members, [most] * len(groups.names), groups.names, column)
    values = Apart(*_labelled(cells))
    limits = dict.fromkeys(range(len(values.names)), most) if isinstance(most, int) else {}
    cells = [] if isinstance(most, int) else table.column(most, "--at-most")
    filled = [row for row, cell in enumerate(cells) if text_of(cell) and values.labels[row] >= 0]
    numbers = parse_counts(
        [cells[row] for row in filled],
        lambda at: table.place(filled[at]),
        "limit",
        decimal_mark(options.decimal),
    )
    for row, number in zip(filled, numbers, strict=True):
        check_count(number, f"{table.place(row)}the limit")
        if (before := limits.setdefault(label := int(values.labels[row]), number)) != number:
            name = shown(values.names[label])
            raise InputError(
                f"{table.place(row)}the limit of {name} is {number} here, and {before} above"
            )
    members = Lists.grouped(values.labels).take(np.array(list(limits), np.int64))
    return AtMost(members, list(limits.values()), [values.names[label] for label in limits], column)


def category_cells(table: ItemTable | None, columns: list[str]) -> list[Any]:
    """An item has the labels of all the columns."""
    rows = zip(*(_cells(table, column, Categories) for column in columns), strict=True)
    return [
        row[0]
        if len(row) == 1
        else "; ".join(t for t in map(text_of, row) if t and t not in DASHES)
        for row in rows
    ]


def read_pins(table: ItemTable, columns: list[str], kind: type[Pinned] = Pinned) -> Pinned:
    labels = []
    for row, cells in enumerate(
        zip(*(_cells(table, column, kind) for column in columns), strict=True)
    ):
        filled = [text for text in map(text_of, cells) if text]
        if filled[1:] and len(set(map(key_of, filled))) > 1:
            raise InputError(f"{table.place(row)}--pinned puts this row in both {listing(filled)}")
        labels.append(next(iter(filled), ""))
    return kind.of(labels)
