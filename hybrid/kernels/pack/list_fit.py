"""First and worst fit in near-linear time and memory."""

from typing import NamedTuple

import numpy as np

from hybrid.jit.decorators import kernel, step
from hybrid.kernels.adjacency import Graph, entries, has_partners, listed, paired
from hybrid.kernels.bitset.bits import has, unite
from hybrid.kernels.fitting import Loads, fits, load, room, weight
from hybrid.kernels.heap import heap_size, least_key, new_heap, pop, push
from hybrid.kernels.types import BitRows, Bits, Ints, IntTable, bitsets, ints
from hybrid.kernels.weights import capacity_of, new_loads

FIRST = 0
WORST = 1
_PROBE_WORK = 60
_LOOKUP_WORK = 30
_SCAN_WORK = 5
_FEW_SETS = 2048
_MOST_BITS = 2**30


class Packer(NamedTuple):
    """Each open bin is in `ready`, in `full` or among the `parked`."""

    rule: int
    assignment: Ints
    loads: Loads
    ready: IntTable  # a heap of the bins that may have room, in the rule's order
    full: IntTable  # a heap of the bins that were too full for an item, roomiest first
    parked: Ints  # the bins that the current kind of item conflicts with
    blocked_for: Ints  # for each bin, the last item found to be paired with one of its own
    facing: BitRows  # where sets are few: for each, the sets that it is opposed to
    banned: BitRows  # and for each bin, the sets that are shut out of it
    # Where they are many: a hash set of (bin, set) for each set that has an item in a bin.
    held: Ints
    # [bin]: how many of its items have lists of partners, and how many of those are partners of the
    # current item.
    listed_in: Ints
    partners_in: Ints
    wish: Ints  # an item that has a bin here goes there or nowhere
    closing: Bits  # neither these items nor later ones can share a bin with any earlier item
    latest: Ints  # for each set, the bin that its last item went to
    bins: Ints  # how many are open
    waiting: Ints  # how many are parked
    credit: Ints  # work that may still go into trying bins in vain, which keeps the total linear
    work: Ints


def has_few_sets(graph: Graph) -> bool:
    count = len(graph.opposed.starts) - 1
    return 0 < count <= _FEW_SETS and count * graph.size <= _MOST_BITS


def _facing(graph: Graph) -> BitRows:
    count = (len(graph.opposed.starts) - 1) * has_few_sets(graph)
    facing = bitsets(count, count)
    others = graph.opposed.members[: graph.opposed.starts[count]]
    owners = np.repeat(np.arange(count), np.diff(graph.opposed.starts[: count + 1]))
    np.bitwise_or.at(facing, (owners, others >> 6), 1 << (others & 63))
    return facing


def new_packer(graph: Graph, rule: int, opened: int) -> Packer:
    """A packer with `opened` empty bins."""
    size = graph.size + opened
    ready = new_heap(size)
    ready[0, 0] = opened
    ready[1 : opened + 1, 0] = range(opened) if rule == FIRST else -capacity_of(graph)
    ready[1 : opened + 1, 1] = range(opened)
    facing = _facing(graph)
    return Packer(
        rule=rule,
        assignment=ints(graph.size, fill=-1),
        loads=new_loads(graph, size),
        ready=ready,
        full=new_heap(size),
        parked=ints(size),
        blocked_for=ints(size, fill=-1),
        facing=facing,
        banned=bitsets(len(facing), size),
        held=ints(1 if len(facing) else 1 << (2 * len(graph.sets.members)).bit_length(), fill=-1),
        listed_in=ints(size * has_partners(graph)),
        partners_in=ints(size * has_partners(graph)),
        wish=ints(graph.size, fill=-1),
        closing=bitsets(graph.size),
        latest=ints(len(graph.opposed.starts), fill=-1),
        bins=ints(1, fill=opened),
        waiting=ints(1),
        credit=ints(1),
        work=ints(1),
    )


@step
def _slot(graph: Graph, held: Ints, bin_: int, set_: int) -> tuple[int, int]:
    """The key of (bin, set), and the slot where it is or would go."""
    key = bin_ * len(graph.opposed.starts) + set_
    slot = (key * 0x2545F4914F6CDD1D >> 24) & (len(held) - 1)
    while held[slot] != key and held[slot] >= 0:
        slot = (slot + 1) & (len(held) - 1)
    return key, slot


@step
def _is_listed(graph: Graph, item: int) -> bool:
    return has_partners(graph) and graph.is_listed[item] > 0


@step
def _count_partners(graph: Graph, packer: Packer, item: int, change: int) -> None:
    if _is_listed(graph, item):
        packer.work[0] += 8 * len(listed(graph.partners, item))
        for other in listed(graph.partners, item):
            if packer.assignment[other] >= 0:
                packer.partners_in[packer.assignment[other]] += change


@step
def _fullest_with_partners(graph: Graph, packer: Packer, item: int) -> int:
    """Of the bins that take the item and hold a partner of it; or -1."""
    best = -1
    for other in listed(graph.partners, item):
        bin_ = packer.assignment[other]
        is_fuller = bin_ >= 0 and (
            best < 0 or room(graph, packer.loads, bin_) < room(graph, packer.loads, best)
        )
        if (
            is_fuller
            and fits(graph, packer.loads, bin_, item)
            and _welcome(graph, packer, item, bin_)
        ):
            best = bin_
    return best


@step
def _welcome(graph: Graph, packer: Packer, item: int, bin_: int) -> bool:
    if packer.blocked_for[bin_] == item:
        return False
    if _is_listed(graph, item) and packer.partners_in[bin_] < packer.listed_in[bin_]:
        return False
    for own in entries(graph.sets, item):
        if len(packer.facing):
            if has(packer.banned[bin_], own):
                return False
            continue
        for facing in entries(graph.opposed, own):
            packer.work[0] += _LOOKUP_WORK
            if packer.held[_slot(graph, packer.held, bin_, facing)[1]] >= 0:
                return False
    return True


@step
def _make_ready(graph: Graph, packer: Packer, bin_: int) -> None:
    key = bin_ if packer.rule == FIRST else -room(graph, packer.loads, bin_)
    push(packer.ready, key, bin_)


@step
def _same_kind(graph: Graph, one: int, other: int) -> bool:
    """Whether every bin that refuses `one` also refuses `other`."""
    ours = entries(graph.sets, one)
    theirs = entries(graph.sets, other)
    same = len(paired(graph, one)) == 0 and not _is_listed(graph, one) and len(ours) == len(theirs)
    for index in range(len(ours)):
        same = same and ours[index] == theirs[index]
    return same


@step
def _choose_bin(graph: Graph, packer: Packer, item: int) -> int:
    """A bin for the item.

    It is left among the parked or in a heap, whose keys may be out of date.
    """
    while heap_size(packer.full) and -least_key(packer.full) >= weight(graph, item):
        _make_ready(graph, packer, pop(packer.full))
    while heap_size(packer.ready) and packer.credit[0] > 0:
        bin_ = pop(packer.ready)
        before = packer.work[0]
        packer.work[0] += _PROBE_WORK
        if not fits(graph, packer.loads, bin_, item):
            # A bin that has room in sum, but not in some resource, is left alone until the items
            # are lighter.
            space = room(graph, packer.loads, bin_)
            push(
                packer.full,
                -(space if space < weight(graph, item) else weight(graph, item) // 10 * 9 - 1),
                bin_,
            )
        elif _welcome(graph, packer, item, bin_):
            load(graph, packer.loads, bin_, item)
            _make_ready(graph, packer, bin_)
            return bin_
        else:
            packer.parked[packer.waiting[0]] = bin_
            packer.waiting[0] += 1
        packer.credit[0] -= packer.work[0] - before
    for own in entries(graph.sets, item):
        bin_ = packer.latest[own]
        if (
            bin_ >= 0
            and fits(graph, packer.loads, bin_, item)
            and _welcome(graph, packer, item, bin_)
        ):
            load(graph, packer.loads, bin_, item)
            return bin_
    bin_ = packer.bins[0]
    packer.bins[0] += 1
    load(graph, packer.loads, bin_, item)
    _make_ready(graph, packer, bin_)
    return bin_


@step
def _unpark(graph: Graph, packer: Packer, item: int) -> None:
    """Where a look is cheap, the bins that refuse this item too stay parked; and with no credit,
    all do.
    """
    cheap = len(packer.facing) > 0 and len(paired(graph, item)) == 0
    if cheap and packer.credit[0] <= 0:
        return
    kept = 0
    for bin_ in packer.parked[: packer.waiting[0]]:
        if cheap and not _welcome(graph, packer, item, bin_):
            packer.parked[kept] = bin_
            kept += 1
        else:
            _make_ready(graph, packer, bin_)
    packer.waiting[0] = kept
    packer.credit[0] -= _SCAN_WORK * kept
    packer.work[0] += _SCAN_WORK * kept


@step
def _note_sets(graph: Graph, packer: Packer, item: int, bin_: int) -> None:
    for own in entries(graph.sets, item):
        packer.latest[own] = bin_
        if len(packer.facing):
            unite(packer.banned[bin_], packer.facing[own])
        else:
            key, slot = _slot(graph, packer.held, bin_, own)
            packer.held[slot] = key


@kernel
def pack(graph: Graph, packer: Packer, order: Ints, done: int, probes: int, work_limit: int) -> int:
    """Go on packing `order` from position `done` until the work is spent. Returns the new position.

    Each item earns the work of `probes` plain tries, and of one more for each of its pairs.
    """
    while done < len(order) and packer.work[0] < work_limit:
        item = order[done]
        if has(packer.closing, item):
            packer.ready[0, 0] = packer.full[0, 0] = packer.waiting[0] = 0
        if packer.waiting[0] and not _same_kind(graph, order[done - 1], item):
            _unpark(graph, packer, item)
        for other in paired(graph, item):
            if packer.assignment[other] >= 0:
                packer.blocked_for[packer.assignment[other]] = item
        packer.credit[0] += _PROBE_WORK * (probes + len(paired(graph, item)))
        packer.work[0] += _PROBE_WORK + 4 * len(paired(graph, item))
        done += 1
        _count_partners(graph, packer, item, 1)
        bin_ = packer.wish[item]
        if bin_ < 0 and _is_listed(graph, item):
            bin_ = _fullest_with_partners(graph, packer, item)
        if bin_ < 0:
            bin_ = _choose_bin(graph, packer, item)
        elif fits(graph, packer.loads, bin_, item) and _welcome(graph, packer, item, bin_):
            load(graph, packer.loads, bin_, item)
        else:
            bin_ = -1
        _count_partners(graph, packer, item, -1)
        if bin_ >= 0:
            packer.assignment[item] = bin_
            _note_sets(graph, packer, item, bin_)
            if _is_listed(graph, item):
                packer.listed_in[bin_] += 1
    return done
