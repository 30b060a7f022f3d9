"""Anneal where nothing but the costs limits an item: each in turn takes its cheapest slot, under
noise.
"""

from hybrid.jit.decorators import kernel
from hybrid.kernels.anneal.annealing import Heat
from hybrid.kernels.anneal.delta_table import carry
from hybrid.kernels.anneal.slots import COST, RECORD, WORK, Slots, note_record
from hybrid.kernels.bitset.bits import unsigned
from hybrid.kernels.rng import below
from hybrid.kernels.types import Floats


@kernel
def anneal_freely(slots: Slots, heat: Heat, noise: Floats, floor: int, work_limit: int) -> None:
    """As `anneal`, for costs with no sets.

    `noise` has Gumbel's distribution, which makes the choice a heat bath.

    It keeps up only the costs and the items' slots.
    """
    table, count = slots.costs.table, len(slots.sizes)
    while slots.totals[WORK] < work_limit and slots.totals[RECORD] > floor:
        change = spent = 0
        for item in range(len(slots.slot_of)):
            first = below(heat.rng, len(noise) - count)
            least, target = table[item, 0] + heat.temperature * noise[unsigned(first)], 0
            for slot in range(1, count):
                cost = table[item, slot] + heat.temperature * noise[unsigned(first + slot)]
                target = slot if cost < least else target
                least = min(least, cost)
            source = slots.slot_of[item]
            if target != source:
                change += int(table[item, unsigned(target)]) - int(table[item, unsigned(source)])
                spent += 20 + carry(slots.costs, item, source, target, -1) // 2
                slots.slot_of[item] = target
        slots.totals[COST] += change
        slots.totals[WORK] += spent + len(slots.slot_of) * (3 + 2 * count)
        note_record(slots)
