"""Spread items over a fixed number of bins, and level the overflow by random moves, on adjacency lists."""

from typing import NamedTuple

from hybrid.kernels.bins import Bins, has_slots, put, take
from hybrid.kernels.capacity import Loads, alignment, empty, exchange_harm, load_copy, new_loads, overflow, room
from hybrid.kernels.jit import kernel, step
from hybrid.kernels.rng import below
from hybrid.kernels.sparse import Graph, entries, paired
from hybrid.kernels.types import Ints, ints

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
        overfull=ints(len(bins.size)),
        num_overfull=ints(1),
        listed=ints(len(bins.size)),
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
    faced = 0
    for own in entries(graph.sets, item):
        for facing in entries(graph.opposed, own):
            search.faced_by[facing] = item
            faced += 1
    search.work[0] += faced
    for member in bins.members[bin_, : bins.size[bin_] if faced else 0]:
        search.work[0] += 4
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
def spread_items(graph: Graph, search: Levelling, order: Ints, done: int, choices: int, work_limit: int) -> int:
    """Go on giving each item of `order` the best aligned of `choices` bins that it does not conflict with.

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
def _try_exchange(graph: Graph, search: Levelling, giver: int) -> None:
    """Move a random item of the giver to a random bin, perhaps for one of that bin's, unless that adds overflow."""
    bins = search.bins
    taker = below(search.rng, len(bins.size))
    other = below(search.rng, len(bins.size))
    if room(graph, bins.loads, other) > room(graph, bins.loads, taker):
        taker = other
    search.work[0] += 25 + 6 * len(graph.capacities)
    if taker == giver or bins.size[giver] == 0:
        return
    out = bins.members[giver, below(search.rng, bins.size[giver])]
    swapping = bins.size[taker] > 0 and (below(search.rng, 4) > 0 or not has_slots(bins, taker))
    back = bins.members[taker, below(search.rng, bins.size[taker])] if swapping else NOBODY
    load_copy(graph, search.offers, _OUT, _NOTHING, out)
    if swapping:
        load_copy(graph, search.offers, _BACK, _NOTHING, back)
    else:
        empty(search.offers, _BACK)
    for_giver, for_taker = exchange_harm(graph, bins.loads, giver, taker, search.offers, _OUT, _BACK)
    if for_giver + for_taker > 0 or not _may_enter(graph, search, out, taker, back):
        return
    if swapping:
        if not _may_enter(graph, search, back, giver, out):
            return
        take(graph, bins, back)
    take(graph, bins, out)
    put(graph, bins, out, taker)
    if swapping:
        put(graph, bins, back, giver)
    search.work[0] += 40 + bins.size[giver]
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
