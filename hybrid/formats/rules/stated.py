"""Add the conflicts that the options state to the items that a file gave."""

from collections import Counter, defaultdict
from typing import Any

from hybrid.formats.options import ReadOptions, column_names
from hybrid.formats.rules.categories import add_categories
from hybrid.formats.rules.conflicts import add_avoided, add_conflicts
from hybrid.formats.rules.groups import add_groups, add_memberships
from hybrid.formats.rules.lists import DASHES, ListColumn, listed_names
from hybrid.formats.rules.names import NameIndex, lookalikes
from hybrid.formats.rules.opening import rule_sheet
from hybrid.formats.tables.item_table import ItemTable
from hybrid.formats.tables.sheet import folded, text_of
from hybrid.model.errors import InputError, shown
from hybrid.model.instances.builder import Builder
from hybrid.model.instances.draft import Draft
from hybrid.model.notes import Note
from hybrid.model.rules.stated import Stated
from hybrid.model.values import labelled

_BLANK_IS_FREE = ("--apart", "--together", "--pinned")  # where a dash would tie rows that have nothing in common


def _table_for(table: ItemTable | None, flag: str) -> ItemTable:
    if table is None:
        raise InputError(f"{flag} names a column, so it needs an item table")
    return table


def _cells(table: ItemTable | None, column: str, flag: str) -> list[Any]:
    table = _table_for(table, flag)
    cells = table.column(column, flag)
    sheet, rule = table.sheet, f"{flag} {column}"
    if remark := lookalikes(cells):
        sheet.warn("value", flag, f"under {rule}, {remark}; if they are one, spell them alike")
    if flag not in _BLANK_IS_FREE:
        return cells
    values = Counter(map(folded, cells))
    if values["none"] > 1:
        sheet.warn("value", flag, f"under {rule}, 'none' counts as a value; only a blank cell is under no rule")
    if dashes := sorted(values.keys() & DASHES):
        sheet.note("value", f"under {rule}, {shown(dashes[0])} counts as a blank, which is under no rule")
        return [None if folded(cell) in dashes else cell for cell in cells]
    return cells


def _add_column(builder: Builder, table: ItemTable | None, column: str, kind: str) -> None:
    flag, rule = f"--{kind}", f"--{kind} {column}"
    cells, sheet = _cells(table, column, flag), _table_for(table, flag).sheet
    if kind == "apart":
        lists = ListColumn(cells)
        if lists.has_lists:
            sheet.note("lists", f"under {rule}, {lists.remark() or 'cells list several names'}")
            entries = lists.entries()
            add_memberships(builder, [name for _, name in entries], [row for row, _ in entries], rule, str(column))
            return
        if remark := lists.remark():
            sheet.warn("lists", flag, f"under {rule}, {remark}")
    stated = Stated.of(kind, str(column), labelled(map(folded, cells))[0], list(map(text_of, cells)))
    builder.add_stated(stated, rule)


def add_rules(builder: Builder, table: ItemTable | None, options: ReadOptions, notes: list[Note]) -> None:
    """Values in a column are compared without regard to letter case and spaces."""
    marks = column_names(options.apart_marks)
    if options.conflicts is not None:
        add_conflicts(builder, rule_sheet(options.conflicts, "conflicts", options, notes), marks)
    if options.groups is not None:
        add_groups(builder, rule_sheet(options.groups, "groups", options, notes), options)
    for column in column_names(options.apart):
        _add_column(builder, table, column, "apart")
    for column in column_names(options.together):
        _add_column(builder, table, column, "together")
    for column in column_names(options.avoid):
        add_avoided(builder, _table_for(table, "--avoid"), column)
    for column in column_names(options.unmixed):
        _add_column(builder, table, column, "unmixed")
    if options.pinned is not None:
        builder.add_pins([text_of(cell) for cell in _cells(table, options.pinned, "--pinned")])
    if (options.category is None) != (options.incompatible is None):
        raise InputError("--category and --incompatible go together; give both or neither")
    if options.category is not None:
        cells = _cells(table, options.category, "--category")
        sheet = rule_sheet(options.incompatible, "incompatible", options, notes)
        add_categories(builder, str(options.category), cells, sheet, marks)


def add_allowed(draft: Draft, table: ItemTable | None, column: str, tags: list[str]) -> None:
    """A cell names types, or their `tags`, such as a material. A blank cell, or one that says "any", allows all."""
    names = [kind.name for kind in draft.bin_types or ()]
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
    draft.builder.allowed = [lists[text_of(cell)] for cell in cells]
