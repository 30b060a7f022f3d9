"""Items in a fixed number of slots, with the cost, the clashes and the overflow of where they
stand.

A slot is a bin with capacities of its own. One of them may stand for being left out, where no item
meets another.
"""

from typing import NamedTuple

from hybrid.jit.decorators import step
from hybrid.kernels.anneal.delta_table import DeltaTable, carry, met, met_nearby
from hybrid.kernels.bitset.bits import copy, unsigned
from hybrid.kernels.types import Floats, Ints, IntTable, ShortTable

NOBODY = -1
BARRED = 1 << 20  # clashes of an item with a slot that it may not go in
COST, RECORD, CLASHES, OVERFULL, WORK = range(5)  # the totals


class Slots(NamedTuple):
    weights: IntTable  # [item, resource], with a last row of zeros for NOBODY
    free: IntTable  # [slot, resource]; negative where it overflows
    prices: Floats  # of a unit of overflow in each resource
    excess: Floats  # for each slot, its priced overflow
    clashes: DeltaTable
    costs: DeltaTable
    spaced: DeltaTable  # the links that cost at a distance
    spacing: IntTable  # [slot, slot]: the cost at their distance
    reach: int  # the greatest distance that has a cost; 0 if the slots have no order
    slot_of: Ints
    members: ShortTable  # slot s holds the items members[s, :sizes[s]]
    sizes: Ints
    places: Ints  # of the items among their slot's members
    outside: int  # the slot of the items that are left out, or -1
    totals: Ints
    best: Ints  # the slots of the items at the record cost


@step
def excess_after(slots: Slots, slot: int, entering: int, leaving: int) -> float:
    """The slot's priced overflow if one item came and one went. Either may be NOBODY."""
    total = 0.0
    if slot != slots.outside:
        free, coming, going = slots.free[slot], slots.weights[entering], slots.weights[leaving]
        for resource in range(len(free)):
            total += slots.prices[resource] * max(
                0, coming[resource] - going[resource] - free[resource]
            )
    return total


@step
def clashes_at_home(slots: Slots, item: int) -> int:
    slot = slots.slot_of[unsigned(item)]
    return (
        0
        if slot == slots.outside
        else met(slots.clashes, item, slot) - int(slots.clashes.own[unsigned(item)])
    )


@step
def cost_in(slots: Slots, item: int, slot: int) -> int:
    """What the item would cost there, or does."""
    home = slots.slot_of[unsigned(item)]
    cost = met(slots.costs, item, slot)
    if slot == home and slot != slots.outside:
        cost -= slots.costs.own[unsigned(item)]
    if slots.reach:
        cost += met_nearby(slots.spaced, item, slot, slots.spacing, slots.reach)
        cost -= slots.spaced.own[unsigned(item)] * slots.spacing[slot, home]
    return cost


@step
def cost_change(slots: Slots, item: int, target: int) -> int:
    return cost_in(slots, item, target) - cost_in(slots, item, slots.slot_of[unsigned(item)])


@step
def _load(slots: Slots, item: int, slot: int, times: int) -> None:
    """The item enters the slot, or with -1 leaves it."""
    if slot == slots.outside:
        return
    for resource in range(len(slots.prices)):
        slots.free[slot, resource] -= times * slots.weights[item, resource]
    excess = excess_after(slots, slot, NOBODY, NOBODY)
    slots.totals[OVERFULL] += int(excess > 0) - int(slots.excess[slot] > 0)
    slots.excess[slot] = excess


@step
def relocate(slots: Slots, item: int, target: int) -> None:
    source = slots.slot_of[item]
    slots.totals[COST] += cost_change(slots, item, target)
    slots.totals[CLASHES] += met(slots.clashes, item, target) - clashes_at_home(slots, item)
    spent = carry(slots.clashes, item, source, target, slots.outside)
    spent += carry(slots.costs, item, source, target, slots.outside)
    if slots.reach:
        spent += carry(slots.spaced, item, source, target, slots.outside)
    slots.totals[WORK] += 40 + spent + 6 * slots.reach
    for times in range(-1, 2 if len(slots.prices) else -1, 2):
        _load(slots, item, source if times < 0 else target, times)
    slots.sizes[source] -= 1
    last = slots.members[source, slots.sizes[source]]
    slots.members[source, slots.places[item]] = last
    slots.places[last] = slots.places[item]
    slots.members[target, slots.sizes[target]] = item
    slots.places[item] = slots.sizes[target]
    slots.sizes[target] += 1
    slots.slot_of[item] = target


@step
def note_record(slots: Slots) -> None:
    totals = slots.totals
    if totals[COST] < totals[RECORD] and totals[CLASHES] == 0 and totals[OVERFULL] == 0:
        totals[RECORD] = totals[COST]
        totals[WORK] += len(slots.best) // 2
        copy(slots.best, slots.slot_of)
