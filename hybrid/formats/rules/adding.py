"""Read the rules that the options state, for the items that a file gave."""

import re
from collections import defaultdict
from collections.abc import Hashable, Iterator
from typing import Any

import numpy as np

from hybrid.formats.options import ReadOptions, column_names
from hybrid.formats.rules.category_files import read_categories
from hybrid.formats.rules.columns import (
    doubt_shared_values,
    read_at_most,
    read_column_rule,
    read_pins,
    table_for,
)
from hybrid.formats.rules.compatibility import read_compatible
from hybrid.formats.rules.conflicts import read_avoided, read_conflicts
from hybrid.formats.rules.group_files import read_groups
from hybrid.formats.rules.lists import listed_names
from hybrid.formats.rules.names import NameIndex
from hybrid.formats.rules.preferences import read_preferences
from hybrid.formats.rules.rule_sheets import rule_sheets
from hybrid.formats.rules.ties import read_ties
from hybrid.formats.rules.windows import read_windows
from hybrid.formats.tables.costs import money_of
from hybrid.formats.tables.item_table import ItemTable
from hybrid.formats.tables.sheet import folded, text_of
from hybrid.model.errors import InputError, counted, flag_of
from hybrid.model.instances.draft import Draft
from hybrid.model.notes import Note
from hybrid.model.rules.allowed import Allowed
from hybrid.model.rules.apart import Apart
from hybrid.model.rules.catalogue import COLUMN_RULES
from hybrid.model.rules.leave_out import LeaveOut
from hybrid.model.rules.pinned import PreferIn
from hybrid.model.rules.rule import Rule
from hybrid.model.rules.soft import Softened
from hybrid.model.rules.together import Together
from hybrid.model.rules.wishes import PreferApart, PreferTogether, weight_of
from hybrid.model.values import is_scalar

_ANY = ("", "[]", "any", "all", "*", "-")


def read_values(draft: Draft, table: ItemTable | None, options: ReadOptions) -> LeaveOut:
    if options.value == "none":
        return LeaveOut(np.ones(len(draft.ids), np.int64))
    table = table_for(table, "--value")
    cells = table.column(str(options.value), "--value")
    values = money_of(table, [cell if text_of(cell) else 0 for cell in cells], "value", options)
    if blank := sum(not text_of(cell) for cell in cells):
        table.sheet.note(
            "value", f"under --value, {counted(blank, 'row')} with a blank, which must be packed"
        )
    values = [value if text_of(cell) else None for cell, value in zip(cells, values, strict=True)]
    return LeaveOut.of(values, draft.locate, draft.quantities)


def read_rules(
    draft: Draft, index: NameIndex, table: ItemTable | None, options: ReadOptions, notes: list[Note]
) -> Iterator[Rule]:
    ids = draft.ids
    if sheets := rule_sheets("conflicts", options, notes, index.names):
        yield read_conflicts(index, sheets, options)
    if sheets := rule_sheets("compatible", options, notes, index.names):
        yield read_compatible(ids, index, sheets, options)
    for column in column_names(options.avoid):
        yield read_avoided(index, ids, table_for(table, "--avoid"), column)
    if sheets := rule_sheets("groups", options, notes, index.names):
        yield read_groups(index, sheets, options)
    if sheets := rule_sheets("must_share", options, notes, index.names):
        yield read_ties(index, len(ids), sheets)
    for kind in COLUMN_RULES:
        columns = column_names(getattr(options, kind.keyword))
        yield from (
            read_column_rule(table_for(table, flag_of(kind.keyword)), ids, index, c, kind)
            for c in columns
        )
        if table and kind in (Apart, Together):
            doubt_shared_values(table, columns, flag_of(kind.keyword))
    if (options.category is None) != (options.incompatible is None):
        raise InputError("--category and --incompatible go together; give both or neither")
    if options.category is not None:
        yield read_categories(
            draft,
            table_for(table, "--category"),
            rule_sheets("incompatible", options, notes),
            options,
        )
    for column, most in options.count_limits:
        yield read_at_most(table_for(table, "--at-most"), column, most, options)
    for pair in options.window_columns:
        yield read_windows(ids, table_for(table, "--overlap"), pair, options)
    if columns := column_names(options.pinned):
        yield read_pins(table_for(table, "--pinned"), columns)
    if options.preferred_bins:
        column, weight = options.preferred_bins
        pins = read_pins(table_for(table, "--prefer-in"), [column], PreferIn)
        yield Softened(pins, weight_of(weight, "the weight of --prefer-in"))


def read_wishes(index: NameIndex, options: ReadOptions, notes: list[Note]) -> Iterator[Rule]:
    for kind in (PreferApart, PreferTogether):
        if sheets := rule_sheets(kind.keyword, options, notes, index.names):
            yield read_preferences(kind, index, sheets, options)


def read_allowed(
    names: list[Hashable], table: ItemTable | None, column: str, tags: list[str]
) -> Allowed:
    """A cell has `names` of types, or their `tags`, such as a material.

    A blank cell, or "any", allows all.
    """
    index = NameIndex(name for name in names if name is not None)
    tagged = defaultdict(list)
    for name, tag in zip(names, map(folded, tags), strict=False):
        tagged[tag].append(name)

    def is_known(cell: Any) -> bool:
        return index.knows(cell) or (bool(text_of(cell)) and folded(cell) in tagged)

    cells = table_for(table, "--allowed").column(column, "--allowed")
    lists = {}
    for text, cell in {text_of(cell): cell for cell in cells}.items():
        is_open = not is_known(text) and folded(text) in _ANY
        listed = [] if is_open else listed_names(cell, is_known) or [text]
        lists[text] = [
            name for part in listed for name in tagged.get(folded(part), [text_of(part)])
        ]
    return Allowed.of((lists[text_of(cell)] for cell in cells), column)


def read_allowed_slots(table: ItemTable | None, column: str) -> Allowed:
    """A cell has numbers, and ranges such as 4-6."""

    def slots_in(cell: Any) -> list[Hashable]:
        text = text_of(cell) if is_scalar(cell) else " ".join(map(text_of, cell))
        slots: list[Hashable] = []
        for word in re.split(r"[\s,;|&]+", re.sub(r"\s*[-\u2013]\s*", "-", text)):
            if (ends := re.fullmatch(r"(\d{1,4})-(\d{1,4})", word)) and int(ends[1]) <= int(
                ends[2]
            ):
                slots += range(int(ends[1]), int(ends[2]) + 1)
            elif word not in ("", "and", "or"):
                slots.append(int(word) if re.fullmatch("[0-9]{1,9}", word) else word)
        return [] if folded(text) in _ANY else slots

    return Allowed.of(
        map(slots_in, table_for(table, "--allowed").column(column, "--allowed")), column
    )
