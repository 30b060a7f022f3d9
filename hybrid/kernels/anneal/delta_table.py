"""What each item would meet in each slot, as a table that is kept up while items move."""

from typing import NamedTuple

from hybrid.jit.decorators import step
from hybrid.kernels.adjacency import entries
from hybrid.kernels.bitset.bits import unsigned
from hybrid.kernels.types import Ints, Ragged, Shorts, ShortTable


class Field(NamedTuple):
    """The table has a row for each item, and then one for each set that stays unexpanded."""

    table: ShortTable  # [row, slot]: the weight of the row's links to the items in the slot
    starts: Ints  # item i adds to rows[starts[i]:starts[i + 1]], which rise
    rows: Shorts
    strengths: Shorts  # what it adds to each
    sets: Ragged  # for each item, the rows of its sets; no members at all if there are none
    own: Ints  # what an item meets of itself through its sets


@step
def met(field: Field, item: int, slot: int) -> int:
    """In its own slot, this includes `own`."""
    total = int(field.table[unsigned(item), unsigned(slot)])
    if len(field.sets.members):
        for row in entries(field.sets, item):
            total += int(field.table[row, slot])
    return total


@step
def _windowed(table: ShortTable, row: int, slot: int, window: Ints) -> int:
    total, first = 0, slot - len(window) // 2
    for other in range(max(0, first), min(table.shape[1], first + len(window))):
        total += int(window[unsigned(other - first)] * table[unsigned(row), unsigned(other)])
    return total


@step
def met_nearby(field: Field, item: int, slot: int, window: Ints) -> int:
    """What it meets in the slots around this one, each times the window's entry for it."""
    total = _windowed(field.table, item, slot, window)
    if len(field.sets.members):
        for row in entries(field.sets, item):
            total += _windowed(field.table, row, slot, window)
    return total


@step
def carry(field: Field, item: int, source: int, target: int, outside: int) -> int:
    """The item moves, and adds nothing to the slot `outside`. Returns the work."""
    leaves, enters = int(source != outside), int(target != outside)
    for at in range(field.starts[item], field.starts[item + 1]):
        row, strength = unsigned(field.rows[unsigned(at)]), field.strengths[unsigned(at)]
        field.table[row, unsigned(source)] -= leaves * strength
        field.table[row, unsigned(target)] += enters * strength
    return 3 * int(field.starts[item + 1] - field.starts[item])


@step
def _strength(field: Field, item: int, row: int) -> int:
    at, left = field.starts[item], field.starts[item + 1] - field.starts[item]
    if left == 0:
        return 0
    while left > 1:
        half = left >> 1
        at += half * (field.rows[unsigned(at + half)] <= row)
        left -= half
    return int(field.strengths[at]) if field.rows[at] == row else 0


@step
def between(field: Field, one: int, other: int) -> int:
    total = _strength(field, one, other)
    if len(field.sets.members):
        for row in entries(field.sets, other):
            total += _strength(field, one, row)
    return total
