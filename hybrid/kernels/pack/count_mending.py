"""Move and swap items of a valid packing until each bin holds the right number of each set."""

from typing import NamedTuple

from hybrid.jit.decorators import kernel, step
from hybrid.kernels.adjacency import Graph, entries
from hybrid.kernels.bitset.bits import has
from hybrid.kernels.fitting import load, overflow, unload
from hybrid.kernels.pack.bin_state import has_slots
from hybrid.kernels.pack.levelling import NOBODY, Levelling, exchange
from hybrid.kernels.rng import below
from hybrid.kernels.types import BitRows, Ints, Ragged, ShortTable


class Counts(NamedTuple):
    members: Ragged  # of each set
    sets: Ragged  # of each item
    kin: Ragged  # lists of items that might share a bin
    kin_of: Ints  # for each item, its list
    least: Ints  # for each set
    most: Ints
    barred: BitRows  # for each bin, the items that may not go in it; or no rows at all
    held: ShortTable  # [bin, set]
    faults: (
        Ints  # bin * sets + set for each count that is wrong, and perhaps some that no longer are
    )
    num_faults: Ints
    listed: ShortTable  # [bin, set]: whether it is among them
    stakes: Ints  # what it costs to move each item from where it began
    failures: Ints  # since the last gain


@step
def _fault(counts: Counts, bin_: int, set_: int) -> int:
    held = counts.held[bin_, set_]
    return int(max(0, held - counts.most[set_], counts.least[set_] - held))


@step
def _carry(counts: Counts, item: int, source: int, target: int) -> int:
    """Count the item in another bin. Returns the change of the faults."""
    change = 0
    if item == NOBODY:
        return 0
    for set_ in entries(counts.sets, item):
        change -= _fault(counts, source, set_) + _fault(counts, target, set_)
        counts.held[source, set_] -= 1
        counts.held[target, set_] += 1
        change += _fault(counts, source, set_) + _fault(counts, target, set_)
    return change


@step
def _note_faults(counts: Counts, item: int, bin_: int) -> None:
    for set_ in entries(counts.sets, item):
        if _fault(counts, bin_, set_) and not counts.listed[bin_, set_]:
            counts.listed[bin_, set_] = 1
            counts.faults[counts.num_faults[0]] = bin_ * len(counts.least) + set_
            counts.num_faults[0] += 1


@step
def _is_barred(counts: Counts, bin_: int, item: int) -> bool:
    return len(counts.barred) > 0 and item != NOBODY and has(counts.barred[bin_], item)


@step
def _has_room(graph: Graph, search: Levelling, bin_: int, coming: int, going: int) -> bool:
    loads = search.bins.loads
    load(graph, loads, bin_, coming)
    if going != NOBODY:
        unload(graph, loads, bin_, going)
    has_room = overflow(graph, loads, bin_) == 0
    unload(graph, loads, bin_, coming)
    if going != NOBODY:
        load(graph, loads, bin_, going)
    return has_room


@step
def _try(
    graph: Graph, search: Levelling, counts: Counts, out: int, taker: int, patience: int
) -> None:
    """Give the item to the taker, perhaps for one of its own, unless that adds faults or costs too
    much.
    """
    bins, giver = search.bins, search.bins.assignment[out]
    swaps = bins.size[taker] > 0 and (below(search.rng, 4) > 0 or not has_slots(bins, taker))
    back = bins.members[taker, below(search.rng, bins.size[taker])] if swaps else NOBODY
    if _is_barred(counts, taker, out) or _is_barred(counts, giver, back):
        return
    change = _carry(counts, out, giver, taker) + _carry(counts, back, taker, giver)
    stake = counts.stakes[out] + (counts.stakes[back] if swaps else 0)
    counts.failures[0] += 1
    # The longer it fails, the more it may pay. A move that gains nothing must wait longest.
    if (
        change <= 0
        and (stake + (change == 0)) * patience * (1 + 3 * (change == 0)) <= counts.failures[0]
        and _has_room(graph, search, taker, out, back)
        and (not swaps or _has_room(graph, search, giver, back, out))
        and exchange(graph, search, out, back, taker)
    ):
        counts.failures[0] = 0 if change else counts.failures[0]
        for side in range(1 + swaps):
            item = back if side else out
            counts.stakes[item] = 0
            _note_faults(counts, item, giver)
            _note_faults(counts, item, taker)
    else:
        _carry(counts, out, taker, giver)
        _carry(counts, back, giver, taker)


@kernel
def mend_counts(
    graph: Graph, search: Levelling, counts: Counts, patience: int, work_limit: int
) -> bool:
    """True once every count is right."""
    bins = search.bins
    while counts.num_faults[0] and search.work[0] < work_limit:
        slot = below(search.rng, counts.num_faults[0])
        bin_, set_ = divmod(counts.faults[slot], len(counts.least))
        search.work[0] += 200
        if not _fault(counts, bin_, set_):
            counts.num_faults[0] -= 1
            counts.listed[bin_, set_], counts.faults[slot] = 0, counts.faults[counts.num_faults[0]]
            continue
        own = bins.members[bin_, below(search.rng, max(1, bins.size[bin_]))]
        kin = entries(counts.kin, counts.kin_of[own] if bins.size[bin_] else 0)
        looks_near = bins.size[bin_] > 0 and 0 < len(kin) < len(counts.kin_of) // 2
        # One swap may mend two bins.
        if bins.size[bin_] > 0 and not looks_near and below(search.rng, 3) == 0:
            out = own
            taker = counts.faults[below(search.rng, counts.num_faults[0])] // len(counts.least)
        elif looks_near and below(search.rng, 4) > 0:
            other = kin[below(search.rng, len(kin))]
            out, taker = (own, bins.assignment[other]) if below(search.rng, 2) else (other, bin_)
        elif counts.held[bin_, set_] > counts.most[set_]:
            out, taker = own, below(search.rng, len(bins.size))
        else:
            members = entries(counts.members, set_)
            out, taker = members[below(search.rng, len(members))], bin_
        if bins.assignment[out] != taker:
            _try(graph, search, counts, out, taker, patience)
    return counts.num_faults[0] == 0
