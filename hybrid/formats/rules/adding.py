"""Read the rules that the options state, for the items that a file gave."""

import re
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator, Sequence
from typing import Any

import numpy as np

from hybrid.formats.options import ReadOptions, column_names
from hybrid.formats.rules.categories import read_categories
from hybrid.formats.rules.conflicts import read_avoided, read_conflicts
from hybrid.formats.rules.groups import groups_of, read_groups
from hybrid.formats.rules.lists import DASHES, ListColumn, listed_names
from hybrid.formats.rules.names import NameIndex, lookalikes
from hybrid.formats.rules.opening import rule_sheets
from hybrid.formats.rules.preferences import read_preferences
from hybrid.formats.tables.costs import money_of
from hybrid.formats.tables.item_table import ItemTable
from hybrid.formats.tables.numbers import decimal_mark, parse_counts
from hybrid.formats.tables.sheet import folded, text_of
from hybrid.model.arrays import Indices, Lists
from hybrid.model.errors import InputError, counted, flag_of, listing, shown
from hybrid.model.instances.draft import Draft
from hybrid.model.limits import check_count
from hybrid.model.notes import Note
from hybrid.model.numbers.moments import date_order
from hybrid.model.rules.allowed import Allowed
from hybrid.model.rules.apart import Apart
from hybrid.model.rules.at_most import AtMost
from hybrid.model.rules.catalogue import COLUMN_RULES
from hybrid.model.rules.categories import Categories
from hybrid.model.rules.leave_out import LeaveOut
from hybrid.model.rules.overlap import Overlap, Window
from hybrid.model.rules.pinned import Pinned
from hybrid.model.rules.rule import Rule
from hybrid.model.rules.valued import ValuedRule
from hybrid.model.rules.wishes import PreferApart, PreferTogether
from hybrid.model.values import first_spellings, key_of, labelled


def _table_for(table: ItemTable | None, flag: str) -> ItemTable:
    if table is None:
        raise InputError(f"{flag} names a column, so it needs an item table")
    return table


def _cells(table: ItemTable | None, column: str, kind: type[ValuedRule], flag: str = "") -> list[Any]:
    flag = flag or flag_of(kind.keyword)
    table = _table_for(table, flag)
    cells, sheet, rule = table.column(column, flag), table.sheet, f"{flag} {column}"
    if remark := lookalikes(cells):
        sheet.warn("value", flag, f"under {rule}, {remark}; if they are one, spell them alike")
    if not kind.dash_is_blank:
        return cells
    values = Counter(map(folded, cells))
    if values["none"] > 1:
        sheet.warn("value", flag, f"under {rule}, 'none' counts as a value; only a blank cell is under no rule")
    if dashes := sorted(values.keys() & DASHES):
        sheet.note("value", f"under {rule}, {shown(dashes[0])} counts as a blank, which is under no rule")
        return [None if folded(cell) in dashes else cell for cell in cells]
    return cells


def _column_rule(table: ItemTable | None, column: str, kind: type[ValuedRule]) -> Rule:
    """Cells that list several values to keep apart make groups."""
    cells = _cells(table, column, kind)
    if table and kind is Apart:
        lists = ListColumn(cells)
        if lists.has_lists:
            table.sheet.note("lists", f"under --apart {column}, {lists.remark() or 'cells list several names'}")
            entries = lists.entries()
            return groups_of([name for _, name in entries], [row for row, _ in entries], column)
        if remark := lists.remark():
            table.sheet.warn("lists", "--apart", f"under --apart {column}, {remark}")
    return kind(*_labelled(cells), column)


def _labelled(cells: list[Any]) -> tuple[Indices, list[str]]:
    labels = labelled(map(folded, cells))[0]
    return labels, list(map(text_of, first_spellings(labels, cells)))


def _at_most(table: ItemTable, column: str, most: int | str, options: ReadOptions) -> AtMost:
    """A value's rows must agree on its limit. Where they are all blank, it has none."""
    values = Apart(*_labelled(_cells(table, column, Apart, "--at-most")))
    limits = dict.fromkeys(range(len(values.names)), most) if isinstance(most, int) else {}
    cells = [] if isinstance(most, int) else table.column(most, "--at-most")
    filled = [row for row, cell in enumerate(cells) if text_of(cell) and values.labels[row] >= 0]
    numbers = parse_counts(
        [cells[row] for row in filled], lambda at: table.place(filled[at]), "limit", decimal_mark(options.decimal)
    )
    for row, number in zip(filled, numbers, strict=True):
        check_count(number, f"{table.place(row)}the limit")
        if (before := limits.setdefault(label := int(values.labels[row]), number)) != number:
            name = shown(values.names[label])
            raise InputError(f"{table.place(row)}the limit of {name} is {number} here, and {before} above")
    members = Lists.grouped(values.labels).take(np.array(list(limits), np.int64))
    return AtMost(members, list(limits.values()), [values.names[label] for label in limits], column)


def read_values(draft: Draft, table: ItemTable | None, options: ReadOptions) -> LeaveOut:
    if options.value == "none":
        return LeaveOut(np.ones(len(draft.ids), np.int64))
    table = _table_for(table, "--value")
    cells = table.column(str(options.value), "--value")
    values = money_of(table, [cell if text_of(cell) else 0 for cell in cells], "value", options)
    if blank := sum(not text_of(cell) for cell in cells):
        table.sheet.note("value", f"under --value, {counted(blank, 'row')} with a blank, which must be packed")
    values = [value if text_of(cell) else None for cell, value in zip(cells, values, strict=True)]
    return LeaveOut.of(values, draft.locate, draft.quantities)


def _windows(ids: Sequence[Hashable], table: ItemTable, columns: tuple[str, str], options: ReadOptions) -> Overlap:
    starts, ends = ([cell if text_of(cell) else None for cell in table.column(name, "--overlap")] for name in columns)
    if decimal_mark(options.decimal) == ",":
        starts, ends = ([_with_point(cell) for cell in cells] for cells in (starts, ends))
    if options.dates is None and (order := date_order([*starts, *ends])):
        table.sheet.note("value", f"under --overlap, the dates are {order}")
    if blank := sum(start is None for start in starts):
        table.sheet.note("value", f"under --overlap, {counted(blank, 'row')} with no times, and so under no such rule")
    pairs = enumerate(zip(starts, ends, strict=True))
    return Overlap.of(
        len(ids),
        [Window(row, *pair) for row, pair in pairs if pair != (None, None)],
        lambda row: f"{table.place(row)}{shown(ids[row])}: ",
        options.dates,
    )


def _with_point(cell: Any) -> Any:
    return cell.replace(",", ".") if isinstance(cell, str) and re.fullmatch(r"\s*-?\d+,\d+\s*", cell) else cell


def _categories(table: ItemTable | None, columns: list[str]) -> list[Any]:
    """An item has the labels of all the columns."""
    rows = zip(*(_cells(table, column, Categories) for column in columns), strict=True)
    return [
        row[0] if len(row) == 1 else "; ".join(t for t in map(text_of, row) if t and t not in DASHES) for row in rows
    ]


def _pins(table: ItemTable, columns: list[str]) -> Pinned:
    labels = []
    for row, cells in enumerate(zip(*(_cells(table, column, Pinned) for column in columns), strict=True)):
        filled = [text for text in map(text_of, cells) if text]
        if filled[1:] and len(set(map(key_of, filled))) > 1:
            raise InputError(f"{table.place(row)}--pinned puts this row in both {listing(filled)}")
        labels.append(next(iter(filled), ""))
    return Pinned.of(labels)


def read_rules(
    ids: Sequence[Hashable], index: NameIndex, table: ItemTable | None, options: ReadOptions, notes: list[Note]
) -> Iterator[Rule]:
    """Values in a column are compared without regard to letter case and spaces."""
    if sheets := rule_sheets("conflicts", options, notes, index.names):
        yield read_conflicts(index, sheets, options)
    for column in column_names(options.avoid):
        yield read_avoided(index, ids, _table_for(table, "--avoid"), column)
    if sheets := rule_sheets("groups", options, notes, index.names):
        yield read_groups(index, sheets, options)
    for kind in COLUMN_RULES:
        yield from (_column_rule(table, column, kind) for column in column_names(getattr(options, kind.keyword)))
    if (options.category is None) != (options.incompatible is None):
        raise InputError("--category and --incompatible go together; give both or neither")
    if columns := column_names(options.category):
        cells, sheets = _categories(table, columns), rule_sheets("incompatible", options, notes)
        yield read_categories(" and ".join(columns), cells, sheets, column_names(options.apart_marks))
    for column, most in options.count_limits:
        yield _at_most(_table_for(table, "--at-most"), column, most, options)
    for pair in options.window_columns:
        yield _windows(ids, _table_for(table, "--overlap"), pair, options)
    if columns := column_names(options.pinned):
        yield _pins(_table_for(table, "--pinned"), columns)


def read_wishes(index: NameIndex, options: ReadOptions, notes: list[Note]) -> Iterator[Rule]:
    for kind in (PreferApart, PreferTogether):
        if sheets := rule_sheets(kind.keyword, options, notes, index.names):
            yield read_preferences(kind, index, sheets, options)


def read_allowed(names: list[Hashable], table: ItemTable | None, column: str, tags: list[str]) -> Allowed:
    """A cell has `names` of types, or their `tags`, such as a material. A blank cell, or "any", allows all."""
    index = NameIndex(name for name in names if name is not None)
    tagged = defaultdict(list)
    for name, tag in zip(names, map(folded, tags), strict=False):
        tagged[tag].append(name)

    def is_known(cell: Any) -> bool:
        return index.knows(cell) or (bool(text_of(cell)) and folded(cell) in tagged)

    cells = _table_for(table, "--allowed").column(column, "--allowed")
    lists = {}
    for text, cell in {text_of(cell): cell for cell in cells}.items():
        is_open = not is_known(text) and folded(text) in ("", "[]", "any", "all", "*", "-")
        listed = [] if is_open else listed_names(cell, is_known) or [text]
        lists[text] = [name for part in listed for name in tagged.get(folded(part), [text_of(part)])]
    return Allowed.of(lists[text_of(cell)] for cell in cells)
