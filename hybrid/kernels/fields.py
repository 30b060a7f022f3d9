"""What each item would meet in each slot, as a table that is kept up while items move."""

from typing import NamedTuple

from hybrid.kernels.bits import unsigned
from hybrid.kernels.jit import step
from hybrid.kernels.sparse import entries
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
def add_to(field: Field, item: int, slot: int, times: int) -> int:
    """The item enters the slot, or with -1 leaves it. Returns the work."""
    for at in range(field.starts[item], field.starts[item + 1]):
        field.table[unsigned(field.rows[unsigned(at)]), unsigned(slot)] += times * field.strengths[unsigned(at)]
    return int(field.starts[item + 1] - field.starts[item])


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
