"""Anneal items among slots, by moves and swaps.

Overflow and clashes are priced, but a plan has none.
"""

from typing import NamedTuple

from hybrid.jit.decorators import kernel, step
from hybrid.kernels.adjacency import entries
from hybrid.kernels.anneal.delta_table import between, met
from hybrid.kernels.anneal.slots import (
    BARRED,
    CLASHES,
    NOBODY,
    OVERFULL,
    RECORD,
    WORK,
    Slots,
    clashes_at_home,
    cost_change,
    excess_after,
    note_record,
    relocate,
)
from hybrid.kernels.bitset.bits import unsigned
from hybrid.kernels.rng import below
from hybrid.kernels.types import Floats, Ints, Ragged

OF_OVERFLOW, OF_CLASHES = range(2)  # the fines
ROUND = 256  # steps between two changes of the fines
SHARES = 16  # the chances below are so many in SHARES


class Heat(NamedTuple):
    temperature: float
    fines: Floats  # a factor on the priced overflow, and the price of a clash
    limits: Floats  # the least of each fine, and then the greatest
    rise: float  # the factor on a fine while there are such faults
    fall: float  # and while there are none
    thresholds: Floats  # samples of the exponential distribution
    hints: Ragged  # for each item, others whose slot is worth a try, and ~slot for a slot that is
    most_gain: float  # about the most that one move can save
    pool: Ints  # the items to draw from, some of them several times
    looks: int  # at so many items, for one that is not at rest
    hinting: int  # the chance of following a hint
    swapping: int  # that an item of the target makes way
    kicking: int  # that it goes to a third slot
    rng: Ints


@step
def threshold(heat: Heat) -> float:
    """By how much the next move may make things worse."""
    return float(
        heat.temperature * heat.thresholds[unsigned(below(heat.rng, len(heat.thresholds)))]
    )


@step
def _draw_item(slots: Slots, heat: Heat) -> int:
    """An item is at rest in the slot of its first hint, if nothing is amiss there."""
    item = heat.pool[unsigned(below(heat.rng, len(heat.pool)))]
    for _ in range(heat.looks):
        slot, hints = slots.slot_of[unsigned(item)], entries(heat.hints, item)
        if not len(hints) or hints[0] != ~slot or slots.excess[unsigned(slot)] > 0:
            break
        if slots.totals[CLASHES] and clashes_at_home(slots, item):
            break
        item = heat.pool[unsigned(below(heat.rng, len(heat.pool)))]
        slots.totals[WORK] += 15
    return int(item)


@step
def _target(slots: Slots, heat: Heat, item: int) -> int:
    if heat.hinting and below(heat.rng, SHARES) < heat.hinting and len(entries(heat.hints, item)):
        hint = entries(heat.hints, item)[below(heat.rng, len(entries(heat.hints, item)))]
        slot = int(~hint if hint < 0 else slots.slot_of[hint])
        slots.totals[WORK] += 15
        if slot != slots.slot_of[item]:
            return slot
    slot = below(heat.rng, len(slots.sizes) - 1)
    return slot + int(slot >= slots.slot_of[unsigned(item)])


@step
def _partner(slots: Slots, heat: Heat, item: int, target: int, clashes: int) -> int:
    """The item of the target that makes way: the one in conflict, where that is a single pair, or
    else any or none.
    """
    deltas, size = slots.clashes, slots.sizes[unsigned(target)]
    if clashes and heat.swapping:
        slots.totals[WORK] += (deltas.starts[item + 1] - deltas.starts[item]) // 2
        for at in range(deltas.starts[item], deltas.starts[item + 1]):
            row = deltas.rows[unsigned(at)]
            if (
                row < len(slots.slot_of)
                and slots.slot_of[unsigned(row)] == target
                and deltas.strengths[unsigned(at)] > 0
            ):
                return int(row)
    if size and heat.swapping and below(heat.rng, SHARES) < heat.swapping:
        return int(slots.members[unsigned(target), unsigned(below(heat.rng, size))])
    return NOBODY


@step
def _pair_terms(slots: Slots, source: int, target: int, onward: int) -> int:
    """How often the tables count a link between two items that move at once, although they do not
    meet.
    """
    return int(target != slots.outside) + int(onward == source and source != slots.outside)


@step
def _try(slots: Slots, heat: Heat, item: int, target: int) -> None:
    source, allowed = slots.slot_of[unsigned(item)], threshold(heat)
    clashes = met(slots.clashes, item, target)
    clash_change = clashes - clashes_at_home(slots, item)
    if clashes >= BARRED or (
        clash_change > 1 and heat.fines[OF_CLASHES] * (clash_change - 1) > allowed + heat.most_gain
    ):
        return
    change = cost_change(slots, item, target)
    slots.totals[WORK] += 10 + 8 * slots.reach
    other = _partner(slots, heat, item, target, clashes)
    onward = source
    if other != NOBODY:
        if heat.kicking and below(heat.rng, SHARES) < heat.kicking:
            onward = _target(slots, heat, other)
        slots.totals[WORK] += 45 + 16 * slots.reach + 30 * (len(slots.costs.rows) > 0)
        change += cost_change(slots, other, onward)
        onward_clashes = met(slots.clashes, other, onward)
        if onward_clashes >= BARRED:
            return
        clash_change += onward_clashes - clashes_at_home(slots, other)
        terms = _pair_terms(slots, source, target, onward)
        change -= terms * between(slots.costs, item, other)
        if slots.reach:
            before, after = slots.spacing[source, target], slots.spacing[onward, target]
            change += (before + after - slots.spacing[onward, source]) * between(
                slots.spaced, item, other
            )
        clash_change -= (
            terms * between(slots.clashes, item, other) if clashes or onward_clashes else 0
        )
    allowed -= change + heat.fines[OF_CLASHES] * clash_change
    if len(slots.prices):
        excess = -slots.excess[unsigned(source)] - slots.excess[unsigned(target)]
        if onward != source:
            excess += excess_after(slots, onward, other, NOBODY) - slots.excess[onward]
        if heat.fines[OF_OVERFLOW] * excess > allowed:
            return
        slots.totals[WORK] += 10 + len(slots.prices)
        excess += excess_after(slots, target, item, other)
        excess += excess_after(slots, source, other if onward == source else NOBODY, item)
        allowed -= heat.fines[OF_OVERFLOW] * excess
    if allowed >= 0:
        for turn in range(1 + int(other != NOBODY)):
            relocate(slots, other if turn else item, onward if turn else target)
        note_record(slots)


@step
def adapt_fines(slots: Slots, heat: Heat) -> None:
    for kind in range(2):
        faults = slots.totals[CLASHES if kind == OF_CLASHES else OVERFULL]
        fine = heat.fines[kind] * (heat.rise if faults else heat.fall)
        heat.fines[kind] = min(max(fine, heat.limits[kind]), heat.limits[2 + kind])


@kernel
def anneal(slots: Slots, heat: Heat, floor: int, work_limit: int) -> None:
    """Until the work is spent, or a plan costs no more than `floor`."""
    while slots.totals[WORK] < work_limit and slots.totals[RECORD] > floor:
        for _ in range(ROUND):
            item = _draw_item(slots, heat)
            _try(slots, heat, item, _target(slots, heat, item))
        slots.totals[WORK] += 20 * ROUND
        adapt_fines(slots, heat)
