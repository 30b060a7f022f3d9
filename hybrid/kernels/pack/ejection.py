"""Tabu search in which the bins stay feasible and the other items wait in a pool."""

from typing import NamedTuple

import numpy as np

from hybrid.jit.decorators import kernel, step
from hybrid.kernels.bitset.bits import conflict, fill, lowest_bit, popcount, unsigned
from hybrid.kernels.fitting import (
    Loads,
    empty,
    empty_all,
    load,
    overflow,
    pair_fits,
    relief,
    subtract_loads,
    unload,
)
from hybrid.kernels.pack.bin_state import Bins, has_slots, put, take
from hybrid.kernels.rng import below
from hybrid.kernels.types import Ints, Problem, ints
from hybrid.kernels.weights import new_loads

_NONE = 2**62


class Moves(NamedTuple):
    tenure: int  # the longest that an ejected item is kept from its bin
    patience: int  # iterations without a gain before the best move is made anyway


class Ejection(NamedTuple):
    bins: Bins
    pool: Ints
    waiting: Ints  # how many items the pool holds
    price: Ints
    rise: Ints  # what each item's price grows by while it waits
    left: Ints  # the bin that each item was ejected from
    tabu_until: Ints
    # For each bin, the price of its items in conflict with the newcomers; the pool comes last.
    cost: Ints
    freed: Loads  # and their weight
    trial: Loads  # of one bin with the newcomers, as items are shed
    others: Ints  # a bin's other items, those to eject first
    iteration: Ints
    work: Ints
    rng: Ints


def new_ejection(problem: Problem, bins: Bins, price: Ints, rise: Ints, rng: Ints) -> Ejection:
    size = len(bins.assignment)
    waiting = np.flatnonzero(bins.assignment < 0)
    pool = ints(size)
    pool[: len(waiting)] = waiting
    return Ejection(
        bins=bins,
        pool=pool,
        waiting=ints(1, fill=len(waiting)),
        price=price,
        rise=rise,
        left=ints(size),
        tabu_until=ints(size),
        cost=ints(len(bins.size) + 1),
        freed=new_loads(problem, len(bins.size) + 1),
        trial=new_loads(problem, 1),
        others=ints(bins.members.shape[1]),
        iteration=ints(1),
        work=ints(1),
        rng=rng,
    )


@step
def _charge_conflicts(problem: Problem, search: Ejection, item: int, counted: int) -> None:
    """Add the conflicts of `item` to each bin's cost, except those shared with `counted`, if there
    is one.
    """
    for index in range(problem.conflicts.shape[1]):
        word = problem.conflicts[item, index]
        if counted >= 0:
            word &= ~problem.conflicts[counted, index]
        search.work[0] += 2 * popcount(word)
        while word:
            other = unsigned((index << 6) + lowest_bit(word))
            word &= word - 1
            bin_ = search.bins.assignment[other]
            search.cost[bin_] += search.price[other]
            load(problem, search.freed, bin_, other)


@step
def _make_room(
    problem: Problem, search: Ejection, bin_: int, pair: tuple[int, int]
) -> tuple[int, int, int]:
    """A cheap way to end the overflow of `search.trial`, with the items that do not conflict with
    the newcomers.

    Returns its price, a count n and an item: eject search.others[:n] and that item.
    """
    others = search.others
    count = 0
    for member in search.bins.members[bin_, : search.bins.size[bin_]]:
        others[count] = member
        count += 1 - (
            conflict(problem.conflicts, pair[0], member)
            | conflict(problem.conflicts, pair[1], member)
        )
    best = _NONE
    best_count = 0
    last = -1
    spent = 0
    for shed in range(count):
        search.work[0] += 10 + 4 * count * len(problem.capacities)
        excess = overflow(problem, search.trial, 0)
        # Of the items too light to finish the job, the one with the lowest price for what it frees.
        bargain = -1
        bargain_price = 0
        bargain_relief = 0
        for slot in range(shed, count):
            price = search.price[others[slot]]
            freed = relief(problem, search.trial, 0, others[slot])
            if freed >= excess:
                if spent + price < best:
                    best = spent + price
                    best_count = shed
                    last = others[slot]
            elif bargain < 0 or float(price) * bargain_relief < float(bargain_price) * freed:
                bargain = slot
                bargain_price = price
                bargain_relief = freed
        if bargain < 0 or spent + bargain_price >= best:
            break
        others[shed], others[bargain] = others[bargain], others[shed]
        spent += bargain_price
        unload(problem, search.trial, 0, others[shed])
    return best, best_count, last


@step
def _overflows_with(problem: Problem, search: Ejection, bin_: int, pair: tuple[int, int]) -> bool:
    """Put the load of the bin in `search.trial`, with the newcomers and without the items in
    conflict with them.
    """
    subtract_loads(search.trial, search.bins.loads, search.freed, bin_)
    load(problem, search.trial, 0, pair[0])
    if pair[1] != pair[0]:
        load(problem, search.trial, 0, pair[1])
    return overflow(problem, search.trial, 0) > 0


@step
def _cheapest_bin(
    problem: Problem, search: Ejection, pair: tuple[int, int], limit: int
) -> tuple[int, int]:
    """The bin that takes the pair (or one item, named twice) at the lowest price under `limit`, or
    -1.
    """
    count = len(search.bins.size)
    best = -1
    barred = search.left[pair[0]] if search.tabu_until[pair[0]] > search.iteration[0] else -1
    also_barred = search.left[pair[1]] if search.tabu_until[pair[1]] > search.iteration[0] else -1
    start = below(search.rng, count)
    search.work[0] += 30 + 3 * count
    for turn in range(start, start + count):
        bin_ = turn - count if turn >= count else turn
        cost = search.cost[bin_]
        if cost < limit and bin_ != barred and bin_ != also_barred and has_slots(search.bins, bin_):
            if _overflows_with(problem, search, bin_, pair):
                cost += _make_room(problem, search, bin_, pair)[0]
            if cost < limit:
                best = bin_
                limit = cost
    return best, limit


@step
def _eject(problem: Problem, search: Ejection, item: int, tenure: int) -> None:
    search.left[item] = search.bins.assignment[item]
    search.tabu_until[item] = search.iteration[0] + 2 + below(search.rng, tenure)
    take(problem, search.bins, item)
    search.pool[search.waiting[0]] = item
    search.waiting[0] += 1


@step
def _insert(
    problem: Problem, search: Ejection, pair: tuple[int, int], bin_: int, tenure: int
) -> None:
    bins = search.bins
    for slot in range(bins.size[bin_] - 1, -1, -1):
        member = bins.members[bin_, slot]
        if conflict(problem.conflicts, pair[0], member) | conflict(
            problem.conflicts, pair[1], member
        ):
            _eject(problem, search, member, tenure)
    empty(search.freed, bin_)
    if _overflows_with(problem, search, bin_, pair):
        _, count, last = _make_room(problem, search, bin_, pair)
        search.others[count] = last
        for member in search.others[: count + 1]:
            _eject(problem, search, member, tenure)
    for slot in range(search.waiting[0] - 1, -1, -1):
        item = search.pool[slot]
        if item == pair[0] or item == pair[1]:
            put(problem, bins, item, bin_)
            search.waiting[0] -= 1
            search.pool[slot] = search.pool[search.waiting[0]]
    search.work[0] += 80 + 2 * bins.size[bin_] + search.waiting[0]


@step
def _partner(problem: Problem, search: Ejection, item: int) -> int:
    """A random waiting item that can share a bin with `item`, or `item` itself."""
    partner = item
    seen = 0
    for other in search.pool[: search.waiting[0]]:
        if (
            other != item
            and pair_fits(problem, item, other)
            and not conflict(problem.conflicts, item, other)
        ):
            seen += 1
            if below(search.rng, seen) == 0:
                partner = other
    search.work[0] += 4 * search.waiting[0]
    return partner


@kernel
def run_ejection(problem: Problem, search: Ejection, tuning: Moves, work_limit: int) -> bool:
    """Search until the pool is empty, which returns True, or until the work is spent."""
    while search.waiting[0] and search.work[0] < work_limit:
        search.iteration[0] += 1
        item = search.pool[below(search.rng, search.waiting[0])]
        partner = _partner(problem, search, item)
        fill(search.cost, 0)
        empty_all(search.freed)
        best_bin = -1
        best_pair = (item, item)
        least_loss = _NONE // 2
        worth = 0
        for turn in range(1 if partner == item else 2):
            newcomer = partner if turn else item
            worth += search.price[newcomer]
            _charge_conflicts(problem, search, newcomer, item if turn else -1)
            bin_, cost = _cheapest_bin(problem, search, (item, newcomer), least_loss + worth)
            if bin_ >= 0:
                best_bin = bin_
                best_pair = (item, newcomer)
                least_loss = cost - worth
        if least_loss >= 0:
            for waiting in search.pool[: search.waiting[0]]:
                search.price[waiting] += search.rise[waiting]
        if best_bin >= 0 and (least_loss <= 0 or below(search.rng, tuning.patience) == 0):
            _insert(problem, search, best_pair, best_bin, tuning.tenure)
    return search.waiting[0] == 0
