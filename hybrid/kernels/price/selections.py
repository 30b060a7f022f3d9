"""List the choices of items that lose little against the best choice under one set of prices.

The search starts from that choice and flips items, the dearest flip first. A choice loses the costs
of its flips, and the priced room that it leaves unused. Each row is a limit that the choice must
keep.
"""

from typing import NamedTuple

from hybrid.jit.decorators import kernel, step
from hybrid.kernels.types import Ints, IntTable


class Flips(NamedTuple):
    """The items are in order of rising cost."""

    costs: Ints
    changes: IntTable  # [item, row]: the room that a flip gives; row 0 is the priced room
    gains: IntTable  # [item, row]: the most room that flips of the earlier items can give
    uses: Ints  # the most priced room that they can take
    follows: Ints  # 1 if the next item is its twin, which must then be flipped first
    rooms: IntTable  # [level, row]
    spent: Ints  # for each level, the cost of its flips
    # For each level, the item that is flipped last there; before that, the one above the next to
    # try.
    flipped: Ints
    depth: Ints
    work: Ints


@step
def _can_be_mended(flips: Flips, level: int, item: int, left: int) -> bool:
    """Whether flips of the items before this one could keep all the limits, and leave at most
    `left` unused.
    """
    rooms, gains = flips.rooms[level], flips.gains[item]
    shortest = left - rooms[0] + flips.uses[item]
    for row in range(len(rooms)):
        shortest = min(shortest, rooms[row] + gains[row])
    return shortest >= 0


@step
def _affordable(flips: Flips, below: int, left: int) -> int:
    """How many of the items before `below` cost at most `left`."""
    low = 0
    while low < below:
        middle = (low + below) >> 1
        if flips.costs[middle] <= left:
            low = middle + 1
        else:
            below = middle
    return low


@kernel
def next_selection(flips: Flips, least_loss: int, most_loss: int, work_limit: int) -> int:
    """Go on to the next choice with a loss in this range, and return the loss. -1 is a pause or the
    end.
    """
    while flips.depth[0] >= 0 and flips.work[0] < work_limit:
        level = flips.depth[0]
        left = most_loss - flips.spent[level]
        item = flips.flipped[level] - 1
        flips.work[0] += 8 + len(flips.rooms[0])
        if item < 0 or not _can_be_mended(flips, level, item + 1, left):
            flips.depth[0] -= 1
            continue
        flips.flipped[level] = item
        if flips.costs[item] > left or (
            flips.follows[item] and not (level and flips.flipped[level - 1] == item + 1)
        ):
            continue
        tightest = 0
        for row in range(len(flips.rooms[0])):
            flips.rooms[level + 1, row] = flips.rooms[level, row] + flips.changes[item, row]
            tightest = min(tightest, flips.rooms[level + 1, row])
        flips.spent[level + 1] = flips.spent[level] + flips.costs[item]
        flips.flipped[level + 1] = _affordable(flips, item, left - flips.costs[item])
        flips.depth[0] += 1
        flips.work[0] += 10 + len(flips.rooms[0])
        loss = flips.spent[level + 1] + flips.rooms[level + 1, 0]
        if tightest == 0 and least_loss <= loss <= most_loss:
            return int(loss)
    return -1
