"""Add the conflicts that the options state to the items that a file gave."""

from typing import Any

import numpy as np

from hybrid.formats.options import ReadOptions, column_names
from hybrid.formats.rules.categories import add_categories
from hybrid.formats.rules.groups import add_groups
from hybrid.formats.rules.names import NameIndex, lookalikes
from hybrid.formats.rules.opening import rule_sheet
from hybrid.formats.rules.pairs import pair_rows
from hybrid.formats.tables.items import ItemTable
from hybrid.formats.tables.sheet import Sheet, folded
from hybrid.model.arrays import Lists
from hybrid.model.builder import Builder
from hybrid.model.errors import InputError
from hybrid.model.values import labelled


def add_conflicts(builder: Builder, sheet: Sheet, index: NameIndex) -> None:
    """A name on several rows stands for them all."""
    pairs, shared = [], list[list[int]]()
    for row, *cells in pair_rows(sheet, lambda cell: bool(index.candidates(cell))):
        one, other = (index.rows[index.name(cell, sheet.place(row))] for cell in cells)
        if len(one) == len(other) == 1:
            pairs.append((one[0], other[0]))
        else:
            shared += [one, other]
    builder.add_pairs(pairs)
    if shared:
        builder.add_opposed(Lists.of(shared), np.arange(len(shared)), "conflicts")


def _cells(table: ItemTable | None, column: str, flag: str) -> list[Any]:
    if table is None:
        raise InputError(f"{flag} names a column, so it needs an item table")
    cells = table.column(column, flag)
    if remark := lookalikes(cells):
        table.sheet.notes.append(f"{table.sheet.name}, {flag} {column}: {remark}")
    return cells


def add_rules(builder: Builder, table: ItemTable | None, options: ReadOptions, notes: list[str]) -> None:
    """Values in a column are compared without regard to letter case and spaces."""
    if options.conflicts is not None:
        add_conflicts(builder, rule_sheet(options.conflicts, "conflicts", options, notes), NameIndex(builder.ids))
    if options.groups is not None:
        add_groups(builder, rule_sheet(options.groups, "groups", options, notes), NameIndex(builder.ids))
    for column in column_names(options.apart):
        labels = labelled(map(folded, _cells(table, column, "--apart")))[0]
        builder.add_groups(Lists.grouped(labels), f"--apart {column}")
    for column in column_names(options.together):
        builder.add_together(labelled(map(folded, _cells(table, column, "--together")))[0], f"--together {column}")
    if (options.category is None) != (options.incompatible is None):
        raise InputError("--category and --incompatible go together; give both or neither")
    if options.category is not None:
        cells = _cells(table, options.category, "--category")
        add_categories(builder, cells, rule_sheet(options.incompatible, "incompatible", options, notes))
