"""Spread items over a fixed number of bins, and level the overflow by random moves, on adjacency
lists.
"""

from typing import NamedTuple

import numpy as np

from hybrid.jit.decorators import kernel, step
from hybrid.kernels.adjacency import Graph, are_strangers, entries, has_partners, paired
from hybrid.kernels.bitset.bits import has
from hybrid.kernels.fitting import (
    Loads,
    alignment,
    empty,
    exchange_harm,
    load_copy,
    overflow,
    room,
    unevenness_change,
)
from hybrid.kernels.pack.bin_state import Bins, has_slots, put, take
from hybrid.kernels.rng import below
from hybrid.kernels.types import BitRows, Bits, Floats, Ints, ints
from hybrid.kernels.weights import new_loads

NOBODY = -1
_NOTHING, _OUT, _BACK = 0, 1, 2  # the columns of the offers


class Levelling(NamedTuple):
    bins: Bins
    overfull: Ints  # every bin that overflows, and perhaps some that no longer do
    num_overfull: Ints
    listed: Ints  # for each bin, whether it is in `overfull`
    faced_by: Ints  # for each set, the last item found to conflict with its members
    offers: Loads
    work: Ints
    rng: Ints


def new_levelling(graph: Graph, bins: Bins, rng: Ints) -> Levelling:
    return Levelling(
        bins=bins,
        overfull=np.arange(len(bins.size)),
        num_overfull=ints(1, fill=len(bins.size)),
        listed=ints(len(bins.size), fill=1),
        faced_by=ints(len(graph.opposed.starts), fill=NOBODY),
        offers=new_loads(graph, 3),
        work=ints(1),
        rng=rng,
    )


@step
def _may_enter(graph: Graph, search: Levelling, item: int, bin_: int, leaving: int) -> bool:
    """Whether the item conflicts with nothing in the bin, once `leaving` has gone."""
    bins = search.bins
    search.work[0] += 20 + 2 * len(paired(graph, item))
    for other in paired(graph, item):
        if bins.assignment[other] == bin_ and other != leaving:
            return False
    for member in bins.members[bin_, : bins.size[bin_] if has_partners(graph) else 0]:
        search.work[0] += 10
        if member != leaving and are_strangers(graph, item, member):
            return False
    faced = 0
    for own in entries(graph.sets, item):
        for facing in entries(graph.opposed, own):
            search.faced_by[facing] = item
            faced += 1
    search.work[0] += faced
    for member in bins.members[bin_, : bins.size[bin_] if faced else 0]:
        search.work[0] += max(4, 2 * len(entries(graph.sets, member)))
        for own in entries(graph.sets, member):
            if search.faced_by[own] == item and member != leaving:
                return False
    return True


@step
def _note_overflow(graph: Graph, search: Levelling, bin_: int) -> None:
    if not search.listed[bin_] and overflow(graph, search.bins.loads, bin_):
        search.listed[bin_] = 1
        search.overfull[search.num_overfull[0]] = bin_
        search.num_overfull[0] += 1


@kernel
def spread_items(
    graph: Graph, search: Levelling, order: Ints, done: int, choices: int, work_limit: int
) -> int:
    """Go on giving each item of `order` the best aligned of `choices` bins that it does not
    conflict with.

    Returns the new position in `order`, or -1 if an item conflicts with every bin.
    """
    bins = search.bins
    count = len(bins.size)
    while done < len(order) and search.work[0] < work_limit:
        item = order[done]
        best, best_score = -1, 0.0
        start = below(search.rng, count)
        for turn in range(choices + count):
            if turn >= choices and best >= 0:
                break
            bin_ = below(search.rng, count) if turn < choices else (start + turn) % count
            score = alignment(graph, bins.loads, bin_, item)
            search.work[0] += 6 + 2 * len(graph.capacities)
            if (
                (best < 0 or score < best_score)
                and has_slots(bins, bin_)
                and _may_enter(graph, search, item, bin_, NOBODY)
            ):
                best, best_score = bin_, score
        if best < 0:
            return -1
        put(graph, bins, item, best)
        _note_overflow(graph, search, best)
        done += 1
    return done


@step
def _draw_exchange(graph: Graph, search: Levelling, giver: int, taker: int) -> tuple[int, int]:
    """A random item of the giver, and mostly one of the taker's in return.

    Their weights go into the offers.
    """
    bins = search.bins
    out = bins.members[giver, below(search.rng, bins.size[giver])]
    swapping = bins.size[taker] > 0 and (below(search.rng, 4) > 0 or not has_slots(bins, taker))
    back = bins.members[taker, below(search.rng, bins.size[taker])] if swapping else NOBODY
    load_copy(graph, search.offers, _OUT, _NOTHING, out)
    if swapping:
        load_copy(graph, search.offers, _BACK, _NOTHING, back)
    else:
        empty(search.offers, _BACK)
    return out, back


@step
def exchange(graph: Graph, search: Levelling, out: int, back: int, taker: int) -> bool:
    """Make the exchange, unless that would join items in conflict."""
    bins = search.bins
    giver = bins.assignment[out]
    if not _may_enter(graph, search, out, taker, back):
        return False
    if back != NOBODY:
        if not _may_enter(graph, search, back, giver, out):
            return False
        take(graph, bins, back)
    take(graph, bins, out)
    put(graph, bins, out, taker)
    if back != NOBODY:
        put(graph, bins, back, giver)
    search.work[0] += 40 + bins.size[giver]
    return True


@step
def _try_exchange(graph: Graph, search: Levelling, giver: int) -> None:
    """Exchange items with the roomier of two random bins, unless that adds overflow."""
    bins = search.bins
    taker = below(search.rng, len(bins.size))
    other = below(search.rng, len(bins.size))
    if room(graph, bins.loads, other) > room(graph, bins.loads, taker):
        taker = other
    search.work[0] += 25 + 6 * len(graph.capacities)
    if taker == giver or bins.size[giver] == 0:
        return
    out, back = _draw_exchange(graph, search, giver, taker)
    for_giver, for_taker = exchange_harm(
        graph, bins.loads, giver, taker, search.offers, _OUT, _BACK
    )
    if for_giver + for_taker <= 0 and exchange(graph, search, out, back, taker):
        _note_overflow(graph, search, giver)
        _note_overflow(graph, search, taker)


@kernel
def level(graph: Graph, search: Levelling, shuffling: int, work_limit: int) -> bool:
    """Exchange items until no bin overflows, which returns True, or until the work is spent.

    One exchange in `shuffling` starts from any bin, which moves free room about.
    """
    while search.num_overfull[0] and search.work[0] < work_limit:
        slot = below(search.rng, search.num_overfull[0])
        giver = search.overfull[slot]
        if overflow(graph, search.bins.loads, giver) == 0:
            search.listed[giver] = 0
            search.num_overfull[0] -= 1
            search.overfull[slot] = search.overfull[search.num_overfull[0]]
            continue
        if below(search.rng, shuffling) == 0:
            giver = below(search.rng, len(search.bins.size))
        _try_exchange(graph, search, giver)
    return search.num_overfull[0] == 0


class Evening(NamedTuple):
    rooms: Loads  # each bin's own capacities
    emphasis: Floats  # for each resource; 0 if it is only a limit
    barred: BitRows  # for each type, the items that may not go in it
    types: Ints  # of the bins
    frozen: Bits  # the items that stay where they are


@kernel
def even_out(graph: Graph, search: Levelling, evening: Evening, work_limit: int) -> int:
    """Make random exchanges that leave the loads no less even, and no bin empty.

    Returns how many were a gain.
    """
    bins = search.bins
    gains = 0
    while search.work[0] < work_limit:
        giver = below(search.rng, len(bins.size))
        taker = below(search.rng, len(bins.size))
        search.work[0] += 25 + 8 * len(graph.capacities)
        if taker == giver or bins.size[giver] == 0:
            continue
        out, back = _draw_exchange(graph, search, giver, taker)
        change = unevenness_change(
            evening.rooms, evening.emphasis, bins.loads, giver, taker, search.offers, _OUT, _BACK
        )
        if change > 0 or has(evening.barred[evening.types[taker]], out) or has(evening.frozen, out):
            continue
        if back != NOBODY and has(evening.frozen, back):
            continue
        refused = (
            bins.size[giver] == 1
            if back == NOBODY
            else has(evening.barred[evening.types[giver]], back)
        )
        if not refused and exchange(graph, search, out, back, taker):
            gains += change < 0
    return gains
