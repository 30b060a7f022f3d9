"""Anneal by Kempe chains: two slots exchange a set of items that is closed under conflict, so no
clash can arise.
"""

from typing import NamedTuple

from hybrid.jit.decorators import kernel, step
from hybrid.kernels.anneal.annealing import (
    OF_CLASHES,
    OF_OVERFLOW,
    ROUND,
    Heat,
    adapt_fines,
    threshold,
)
from hybrid.kernels.anneal.delta_table import met
from hybrid.kernels.anneal.slots import (
    BARRED,
    CLASHES,
    COST,
    RECORD,
    WORK,
    Slots,
    cost_change,
    note_record,
    relocate,
)
from hybrid.kernels.bitset.bits import add, bit, discard, fill, lowest_bit, unsigned
from hybrid.kernels.rng import below
from hybrid.kernels.types import BitRows, Ints

NEVER = 2**62  # the change of a chain that is given up


class Chains(NamedTuple):
    conflicts: BitRows
    holds: BitRows  # for each slot its items, but not those of the chain that is being made
    items: Ints  # of that chain
    # Temperatures by which a part of a chain may do more harm than the whole is allowed.
    slack: float
    whole: int  # one chain in so many has all the items of both slots


@step
def _take(slots: Slots, chains: Chains, item: int, length: int) -> int:
    discard(chains.holds[unsigned(slots.slot_of[unsigned(item)])], item)
    chains.items[unsigned(length)] = item
    return length + 1


@step
def _grow(
    slots: Slots, chains: Chains, length: int, one: int, other: int, most: float
) -> tuple[int, int]:
    """Close the chain, unless its change passes `most` on the way.

    Returns its length, and about that change.

    Its items keep their distance from one another, although the tables count them as meeting.
    """
    done = change = 0
    apart = slots.spacing[one, other] if slots.reach else 0
    while done < length:
        item = chains.items[unsigned(done)]
        target = one + other - slots.slot_of[unsigned(item)]
        clashes = met(slots.clashes, item, target)
        change += cost_change(slots, item, target) + apart * met(slots.spaced, item, target)
        slots.totals[WORK] += 15 + 8 * slots.reach
        if clashes >= BARRED or change > most:
            return length, NEVER
        row, there = chains.conflicts[unsigned(item)], chains.holds[unsigned(target)]
        for index in range(len(row) if clashes else 0):
            word = row[index] & there[index]
            there[index] ^= word
            while word:
                chains.items[unsigned(length)] = (index << 6) + lowest_bit(word)
                word &= word - 1
                length += 1
        slots.totals[WORK] += 20 + len(row) if clashes else 0
        done += 1
    return length, change


@step
def _exchange(slots: Slots, heat: Heat, items: Ints, one: int, other: int, allowed: float) -> None:
    """Make the exchange, and undo it if it does more harm than is allowed."""
    for turn in range(2):
        cost, excess = slots.totals[COST], slots.excess[one] + slots.excess[other]
        clashes = slots.totals[CLASHES]
        for item in items:
            relocate(slots, item, one + other - slots.slot_of[item])
        harm = heat.fines[OF_OVERFLOW] * (slots.excess[one] + slots.excess[other] - excess)
        harm += heat.fines[OF_CLASHES] * (slots.totals[CLASHES] - clashes)
        if turn or slots.totals[COST] - cost + harm <= allowed:
            break
    note_record(slots)


@kernel
def anneal_chains(slots: Slots, heat: Heat, chains: Chains, floor: int, work_limit: int) -> None:
    """As `anneal`."""
    count = len(slots.sizes)
    for slot in range(count):
        fill(chains.holds[slot], 0)
    for item in range(len(slots.slot_of)):
        add(chains.holds[slots.slot_of[item]], item)
    while slots.totals[WORK] < work_limit and slots.totals[RECORD] > floor:
        for _ in range(ROUND):
            first = heat.pool[unsigned(below(heat.rng, len(heat.pool)))]
            one, other = slots.slot_of[unsigned(first)], below(heat.rng, count - 1)
            other += other >= one
            length, allowed = _take(slots, chains, first, 0), threshold(heat)
            most = allowed + chains.slack * heat.temperature
            if below(heat.rng, chains.whole) == 0:
                length, most = 0, float(NEVER)
                for slot in range(min(one, other), max(one, other) + 1, abs(one - other)):
                    for item in slots.members[slot, : slots.sizes[slot]]:
                        length = _take(slots, chains, item, length)
            length, change = _grow(slots, chains, length, one, other, most)
            if change <= allowed:
                _exchange(slots, heat, chains.items[:length], one, other, allowed)
            for item in chains.items[:length]:
                chains.holds[unsigned(slots.slot_of[unsigned(item)]), unsigned(item >> 6)] |= bit(
                    item
                )
        slots.totals[WORK] += 25 * ROUND
        adapt_fines(slots, heat)
