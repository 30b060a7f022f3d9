"""Place waiting items in given bins on adjacency lists, and eject others where there is no place.

An item that finds no place gets dearer to eject, so the search does not go round in circles.
"""

from typing import NamedTuple

from hybrid.jit.decorators import kernel, step
from hybrid.kernels.adjacency import Graph, are_strangers, entries, has_partners, listed, paired
from hybrid.kernels.bitset.bits import has
from hybrid.kernels.fitting import Loads, fits, load, load_copy, overflow, relief, room, unload
from hybrid.kernels.rng import below
from hybrid.kernels.types import BitRows, Ints

NOBODY = -1
WAITING, WORK = range(2)
NEVER = 2**62


class Repair(NamedTuple):
    loads: Loads  # they start with what each bin lacks of the capacity, and the last is for trying
    types: Ints  # of the bins
    barred: BitRows  # for each type, the items that may not go in it
    homes: Ints  # the bin that each item would rather stay in, or -1
    stakes: Ints  # what it costs to eject it from there
    prices: Ints  # and from any bin
    has_only_overlaps: Ints  # for each item, whether its window accounts for all its conflicts
    assignment: Ints
    firsts: Ints  # of each bin's list of items
    nexts: Ints
    waiting: Ints  # a stack
    ejected: Ints  # by the last try, up to a NOBODY
    paired_with: Ints  # for each item, the last one found to be paired with it
    faced_by: Ints  # and for each set, the last found to conflict with its members
    rng: Ints
    counters: Ints


@step
def _mark(graph: Graph, state: Repair, item: int) -> None:
    state.counters[WORK] += 60
    if not state.has_only_overlaps[item]:
        state.counters[WORK] += 3 * len(paired(graph, item))
        for other in paired(graph, item):
            state.paired_with[other] = item
        for own in entries(graph.sets, item):
            state.counters[WORK] += 5 + len(entries(graph.opposed, own))
            for facing in entries(graph.opposed, own):
                state.faced_by[facing] = item


@step
def _clash(graph: Graph, state: Repair, item: int, member: int) -> bool:
    """The item was the last to be marked."""
    state.counters[WORK] += 8
    windows = graph.windows
    if (
        windows.size
        and windows[0, item] < windows[1, member]
        and windows[0, member] < windows[1, item]
    ):
        return True
    if state.has_only_overlaps[item]:
        return False
    state.counters[WORK] += 4 + 2 * len(entries(graph.sets, member))
    for own in entries(graph.sets, member):
        if state.faced_by[own] == item:
            return True
    return bool(state.paired_with[member] == item) or are_strangers(graph, item, member)


@step
def _takes(graph: Graph, state: Repair, item: int, bin_: int) -> bool:
    state.counters[WORK] += 3
    if not fits(graph, state.loads, bin_, item) or has(state.barred[state.types[bin_]], item):
        return False
    member = state.firsts[bin_]
    while member != NOBODY and not _clash(graph, state, item, member):
        member = state.nexts[member]
    return bool(member == NOBODY)


@step
def _put(graph: Graph, state: Repair, item: int, bin_: int) -> None:
    state.assignment[item], state.nexts[item], state.firsts[bin_] = bin_, state.firsts[bin_], item
    load(graph, state.loads, bin_, item)


@step
def _eject(graph: Graph, state: Repair, item: int) -> None:
    bin_ = state.assignment[item]
    if state.firsts[bin_] == item:
        state.firsts[bin_] = state.nexts[item]
    else:
        before = state.firsts[bin_]
        while state.nexts[before] != item:
            before = state.nexts[before]
        state.nexts[before] = state.nexts[item]
    unload(graph, state.loads, bin_, item)
    state.assignment[item], state.waiting[state.counters[WAITING]] = -1, item
    state.counters[WAITING] += 1


@step
def _price(state: Repair, member: int, bin_: int) -> int:
    return int(state.prices[member] + (state.stakes[member] if state.homes[member] == bin_ else 0))


@step
def _most_relieving(graph: Graph, state: Repair, bin_: int, count: int) -> int:
    """Of the bin's items that are not among the first ejected, the one that frees most for its
    price.
    """
    best, most, member = NOBODY, 0.0, state.firsts[bin_]
    while member != NOBODY:
        gain = relief(graph, state.loads, len(state.types), member) / _price(state, member, bin_)
        for other in state.ejected[:count]:
            gain = 0.0 if other == member else gain
        if gain > most:
            best, most = member, gain
        state.counters[WORK] += 10 + count
        member = state.nexts[member]
    return best


@step
def _try(graph: Graph, state: Repair, item: int, bin_: int, ceiling: int) -> int:
    """The price of the items that would make way, or NEVER once that reaches the ceiling."""
    if has(state.barred[state.types[bin_]], item):
        return NEVER
    trying, count, total, member = len(state.types), 0, 0, state.firsts[bin_]
    load_copy(graph, state.loads, trying, bin_, item)
    while total < ceiling and (member != NOBODY or overflow(graph, state.loads, trying)):
        if member == NOBODY:
            leaving = _most_relieving(graph, state, bin_, count)
            if leaving == NOBODY:
                return NEVER
        else:
            leaving = member if _clash(graph, state, item, member) else NOBODY
            member = state.nexts[member]
        if leaving != NOBODY:
            unload(graph, state.loads, trying, leaving)
            state.ejected[count], count, total = (
                leaving,
                count + 1,
                total + _price(state, leaving, bin_),
            )
    state.ejected[count] = NOBODY
    return total if total < ceiling else NEVER


@kernel
def keep_at_home(graph: Graph, state: Repair, order: Ints) -> None:
    """Each item in turn goes to its home, if that takes it."""
    for item in order:
        _mark(graph, state, item)
        if _takes(graph, state, item, state.homes[item]):
            _put(graph, state, item, state.homes[item])


@step
def _num_partners(graph: Graph, item: int) -> int:
    return len(listed(graph.partners, item)) if has_partners(graph) else 0


@step
def _free_bin(graph: Graph, state: Repair, item: int, choices: int, looks: int) -> int:
    """Its home, a partner's bin, or the fullest of the first few that take it, from a random one
    on.
    """
    if state.homes[item] >= 0 and _takes(graph, state, item, state.homes[item]):
        return int(state.homes[item])
    best, bin_ = NOBODY, below(state.rng, len(state.types))
    for turn in range(_num_partners(graph, item)):
        other = listed(graph.partners, item)[turn]
        if state.assignment[other] >= 0 and _takes(graph, state, item, state.assignment[other]):
            return int(state.assignment[other])
    for _ in range(min(looks, len(state.types))):
        bin_ = bin_ + 1 if bin_ + 1 < len(state.types) else 0
        if _takes(graph, state, item, bin_):
            if best == NOBODY or room(graph, state.loads, bin_) < room(graph, state.loads, best):
                best = bin_
            choices -= 1
            if not choices:
                break
    return best


@kernel
def repair(
    graph: Graph, state: Repair, choices: int, looks: int, tries: int, work_limit: int
) -> None:
    """Until no item waits, or the work is spent."""
    counters, count = state.counters, len(state.types)
    while counters[WAITING] and counters[WORK] < work_limit:
        item = state.waiting[counters[WAITING] - 1]
        _mark(graph, state, item)
        best, least = _free_bin(graph, state, item, choices, looks), NEVER
        state.ejected[0] = NOBODY
        if best == NOBODY:
            start = below(state.rng, count)
            for turn in range(-_num_partners(graph, item), min(tries, count)):
                bin_ = (start + turn) % count
                if turn < 0:
                    bin_ = state.assignment[listed(graph.partners, item)[turn]]
                price = _try(graph, state, item, bin_, least) if bin_ >= 0 else NEVER
                best, least = (bin_, price) if price < least else (best, least)
                counters[WORK] += 20
            if best == NOBODY:
                continue
            _try(graph, state, item, best, NEVER)
            state.prices[item] += 1 + state.prices[item] // 8 * (state.prices[item] < 2**40)
        counters[WAITING] -= 1
        for other in state.ejected:
            if other == NOBODY:
                break
            _eject(graph, state, other)
        _put(graph, state, item, best)
