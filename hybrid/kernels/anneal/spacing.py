"""Anneal a spacing. Items may pass through clashes, for which each pair has a fine of its own.

A pair's fine is its strength in the table of clashes, which must have no sets. It rises while the
pair clashes, and otherwise falls back slowly. So only the few pairs that need it are kept hard.
"""

from typing import NamedTuple

import numpy as np

from hybrid.jit.decorators import kernel, step
from hybrid.kernels.anneal.annealing import OF_CLASHES, OF_OVERFLOW, Heat
from hybrid.kernels.anneal.slots import (
    CLASHES,
    NOBODY,
    WORK,
    Slots,
    excess_after,
    note_record,
    relocate,
)
from hybrid.kernels.bitset.bits import unsigned
from hybrid.kernels.rng import below
from hybrid.kernels.types import Shorts, Singles, SingleTable

HIGHEST_FINE = 1 << 15  # many of which are still less than a bar


class Bath(NamedTuple):
    """The slots are padded to a length that suits vector instructions."""

    after: SingleTable  # [distance - 1, slot]: the cost to the slot so far after this one
    before: SingleTable
    links: Singles  # of one item to each slot, with `reach` zeros on either side
    costs: Singles  # of that item in each slot
    noise: Singles  # of Gumbel's distribution


@step
def _price_slots(slots: Slots, heat: Heat, bath: Bath, item: int) -> None:
    count, reach, links, costs = len(slots.sizes), slots.reach, bath.links, bath.costs
    own, clashes = slots.costs.table[item], slots.clashes.table[item]
    spaced, noise = slots.spaced.table[item], bath.noise[below(heat.rng, len(bath.noise) - count) :]
    fine, temperature = np.float32(heat.fines[OF_CLASHES]), np.float32(heat.temperature)
    inside = links[reach:]
    for slot in range(count):
        inside[slot] = np.float32(spaced[slot])
        fines = fine * np.float32(clashes[slot])
        costs[slot] = np.float32(own[slot]) + fines + temperature * noise[slot]
    for distance in range(reach):
        after, later = bath.after[distance], links[reach + distance + 1 :]
        before, earlier = bath.before[distance], links[reach - distance - 1 :]
        for slot in range(len(costs)):
            costs[slot] += after[slot] * later[slot] + before[slot] * earlier[slot]
    for slot in range(count if len(slots.prices) else 0):
        if slot == slots.slot_of[item]:
            excess = slots.excess[slot] - excess_after(slots, slot, NOBODY, item)
        else:
            excess = excess_after(slots, slot, item, NOBODY) - slots.excess[slot]
        costs[slot] += np.float32(heat.fines[OF_OVERFLOW] * excess)


@kernel
def bathe(slots: Slots, heat: Heat, bath: Bath, steps: int) -> None:
    """So many times, an item takes its cheapest slot under noise."""
    count, costs = len(slots.sizes), bath.costs
    for _ in range(steps):
        item = heat.pool[unsigned(below(heat.rng, len(heat.pool)))]
        _price_slots(slots, heat, bath, item)
        target, cheaper = slots.slot_of[item], 0
        for slot in range(count):
            cheaper += costs[slot] < costs[target]
        if cheaper:
            least = costs[target]
            for slot in range(count):
                target = slot if costs[slot] < least else target
                least = min(least, costs[slot])
            relocate(slots, item, target)
            note_record(slots)
    slots.totals[WORK] += steps * (20 + count * (3 + slots.reach + 12 * len(slots.prices)) // 6)


@step
def _change_fine(slots: Slots, item: int, at: int, change: int) -> None:
    """One direction of a pair."""
    other, slot = slots.clashes.rows[at], slots.slot_of[item]
    slots.clashes.strengths[at] += change
    slots.clashes.table[other, slot] += change
    if item < other and slots.slot_of[other] == slot:
        slots.totals[CLASHES] += change


@kernel
def raise_fines(slots: Slots, least: float, share: float) -> None:
    """Of the pairs that clash: by `least`, and by a share of what they are."""
    clashes = slots.clashes
    for item in range(len(slots.slot_of)):
        slot = slots.slot_of[item]
        if clashes.table[item, slot]:
            for at in range(clashes.starts[item], clashes.starts[item + 1]):
                if slots.slot_of[clashes.rows[at]] == slot:
                    fine = int(clashes.strengths[at])
                    rise = min(HIGHEST_FINE - fine, 1 + int(least + share * fine))
                    _change_fine(slots, item, at, rise)
            slots.totals[WORK] += clashes.starts[item + 1] - clashes.starts[item]
    slots.totals[WORK] += len(slots.slot_of)


@kernel
def ease_fines(slots: Slots, least: Shorts, share: float) -> None:
    """Move each fine by a share of the way to its least."""
    clashes = slots.clashes
    for item in range(len(slots.slot_of)):
        for at in range(clashes.starts[item], clashes.starts[item + 1]):
            if clashes.strengths[at] != least[at]:
                fall = int(np.ceil(share * (clashes.strengths[at] - least[at])))
                _change_fine(slots, item, at, -fall)
    slots.totals[WORK] += len(least)
