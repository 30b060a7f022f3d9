"""What each item would meet in each slot, as a table that is kept up while items move."""

from typing import NamedTuple

from hybrid.jit.decorators import step
from hybrid.kernels.adjacency import entries
from hybrid.kernels.bitset.bits import unsigned
from hybrid.kernels.types import Ints, IntTable, Ragged, Shorts, ShortTable


class DeltaTable(NamedTuple):
    """The table has a row for each item, and then one for each set that stays unexpanded."""

    table: ShortTable  # [row, slot]: the weight of the row's links to the items in the slot
    starts: Ints  # item i adds to rows[starts[i]:starts[i + 1]], which rise
    rows: Shorts
    strengths: Shorts  # what it adds to each
    sets: Ragged  # for each item, the rows of its sets; no members at all if there are none
    own: Ints  # what an item meets of itself through its sets


@step
def met(deltas: DeltaTable, item: int, slot: int) -> int:
    """In its own slot, this includes `own`."""
    total = int(deltas.table[unsigned(item), unsigned(slot)])
    if len(deltas.sets.members):
        for row in entries(deltas.sets, item):
            total += int(deltas.table[row, slot])
    return total


@step
def _windowed(table: ShortTable, row: int, slot: int, spacing: IntTable, reach: int) -> int:
    total = 0
    for other in range(max(0, slot - reach), min(table.shape[1], slot + reach + 1)):
        total += int(
            spacing[unsigned(slot), unsigned(other)] * table[unsigned(row), unsigned(other)]
        )
    return total


@step
def met_nearby(deltas: DeltaTable, item: int, slot: int, spacing: IntTable, reach: int) -> int:
    """What it meets in the slots around this one, each times the cost at that distance."""
    total = _windowed(deltas.table, item, slot, spacing, reach)
    if len(deltas.sets.members):
        for row in entries(deltas.sets, item):
            total += _windowed(deltas.table, row, slot, spacing, reach)
    return total


@step
def carry(deltas: DeltaTable, item: int, source: int, target: int, outside: int) -> int:
    """The item moves, and adds nothing to the slot `outside`. Returns the work."""
    leaves, enters = int(source != outside), int(target != outside)
    for at in range(deltas.starts[item], deltas.starts[item + 1]):
        row, strength = unsigned(deltas.rows[unsigned(at)]), deltas.strengths[unsigned(at)]
        deltas.table[row, unsigned(source)] -= leaves * strength
        deltas.table[row, unsigned(target)] += enters * strength
    return 3 * int(deltas.starts[item + 1] - deltas.starts[item])


@step
def _strength(deltas: DeltaTable, item: int, row: int) -> int:
    at, left = deltas.starts[item], deltas.starts[item + 1] - deltas.starts[item]
    if left == 0:
        return 0
    while left > 1:
        half = left >> 1
        at += half * (deltas.rows[unsigned(at + half)] <= row)
        left -= half
    return int(deltas.strengths[at]) if deltas.rows[at] == row else 0


@step
def between(deltas: DeltaTable, one: int, other: int) -> int:
    total = _strength(deltas, one, other)
    if len(deltas.sets.members):
        for row in entries(deltas.sets, other):
            total += _strength(deltas, one, row)
    return total
