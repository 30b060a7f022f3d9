"""The least penalty of a few items, by Verfaillie, Lemaître and Schiex's Russian doll search.

The items from `first` on get slots in turn. What is to come costs at least each later item's
cheapest slot, given the earlier ones, plus the optimum of the later items among themselves.
Searches from ever earlier items find those optima.
"""

from typing import NamedTuple

from hybrid.jit.decorators import kernel, step
from hybrid.kernels.types import Ints, IntTable

NO_SLOT = 2**61


class Dolls(NamedTuple):
    same: IntTable  # [item, item]: what two cost in one slot
    spaced: IntTable  # what they cost, times the spacing at their distance
    spacing: IntTable  # [slot, slot]
    conflicts: IntTable
    weights: IntTable  # [item, resource]
    free: IntTable  # [slot, resource]
    costs: IntTable  # [item, slot], given the items that have a slot
    blocked: IntTable  # [item, slot]: how many things forbid it
    sizes: Ints  # of the slots
    follows: Ints  # for each slot, 1 if it is just like the one before
    most: int  # slots that may be used
    optima: Ints  # of the items from each one on
    slot_of: Ints  # -1 for none yet
    tried: IntTable  # [item, slot]
    spent: Ints  # before each item
    best: Ints
    record: Ints
    depth: Ints
    work: Ints


@step
def _change(dolls: Dolls, item: int, times: int) -> None:
    """The item enters its slot, or with -1 leaves it."""
    slot = dolls.slot_of[item]
    dolls.sizes[slot] += times
    for resource in range(dolls.free.shape[1]):
        dolls.free[slot, resource] -= times * dolls.weights[item, resource]
    for later in range(item + 1, len(dolls.slot_of)):
        dolls.costs[later, slot] += times * dolls.same[item, later]
        dolls.blocked[later, slot] += times * dolls.conflicts[item, later]
        for other in range(len(dolls.sizes) if dolls.spaced[item, later] else 0):
            dolls.costs[later, other] += (
                times * dolls.spaced[item, later] * dolls.spacing[other, slot]
            )


@step
def _cheapest(dolls: Dolls, item: int, may_open: bool) -> tuple[int, int]:
    """Of the slots that the item can take and has not tried, and its cost."""
    best, least = -1, NO_SLOT
    for slot in range(len(dolls.sizes)):
        if dolls.costs[item, slot] < least and not (
            dolls.blocked[item, slot] or dolls.tried[item, slot]
        ):
            fits = dolls.sizes[slot] > 0 or (
                may_open and not (dolls.follows[slot] and dolls.sizes[slot - 1] == 0)
            )
            for resource in range(dolls.free.shape[1]):
                fits &= dolls.weights[item, resource] <= dolls.free[slot, resource]
            if fits:
                best, least = slot, dolls.costs[item, slot]
    return best, least


@step
def _may_open(dolls: Dolls) -> bool:
    used = 0
    for size in dolls.sizes:
        used += size > 0
    return used < dolls.most


@step
def _is_hopeful(dolls: Dolls, item: int) -> bool:
    """Whether a plan in which the items before this one stay could beat the record."""
    least, may_open = dolls.spent[item] + dolls.optima[item], _may_open(dolls)
    for later in range(item, len(dolls.slot_of)):
        slot, cost = _cheapest(dolls, later, may_open)
        if slot < 0:
            return False
        least += cost
    return bool(least < dolls.record[0])


@kernel
def search_dolls(dolls: Dolls, first: int, work_limit: int) -> bool:
    """Go on with the search. True once no plan costs less than the record."""
    size, count = len(dolls.slot_of), len(dolls.sizes)
    while dolls.depth[0] >= first and dolls.work[0] < work_limit:
        item = dolls.depth[0]
        dolls.work[0] += 30 + (size - item) * (8 + 3 * count)
        if dolls.slot_of[item] >= 0:
            _change(dolls, item, -1)
        slot, cost = _cheapest(dolls, item, _may_open(dolls))
        dolls.slot_of[item] = slot
        if slot < 0:
            for other in range(count):
                dolls.tried[item, other] = 0
            dolls.depth[0] -= 1
            continue
        dolls.tried[item, slot] = 1
        dolls.spent[item + 1] = dolls.spent[item] + cost
        _change(dolls, item, 1)
        if _is_hopeful(dolls, item + 1):
            if item + 1 < size:
                dolls.depth[0] += 1
            else:
                dolls.record[0] = dolls.spent[size]
                for each in range(size):
                    dolls.best[each] = dolls.slot_of[each]
    return bool(dolls.depth[0] < first)
