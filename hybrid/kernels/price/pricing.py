"""Find valuable bins under integer item prices: a knapsack table, and a branch and bound that it
guides.
"""

from typing import NamedTuple

from hybrid.jit.decorators import kernel, step
from hybrid.kernels.adjacency import entries
from hybrid.kernels.bitset.bits import (
    add,
    after,
    copy,
    discard,
    drop_below,
    fill,
    has,
    intersect,
    subtract,
)
from hybrid.kernels.fitting import Loads, empty, fits, load, load_copy, overflow
from hybrid.kernels.rng import below
from hybrid.kernels.types import BitRows, Bits, Ints, IntTable, Problem, Ragged

ALL_PAIRS = 1024


class PricingProblem(NamedTuple):
    """The items in pricing order, which need not be by weight."""

    weights: IntTable
    capacities: Ints
    conflicts: BitRows
    prices: Ints
    priced: Bits  # the items with a positive price
    # Each weight, or a weighted sum of the resources, in columns of the table and rounded down.
    cells: Ints
    follower: Ints  # each item's first later item that does not conflict with it
    table: IntTable  # [i, c] bounds the value of any bin of items from i on that takes c cells
    use_cover: bool  # prices fall along the order, and cliques are worth looking for


class PricingSearch(NamedTuple):
    """A depth-first search with its stack laid out. Level d has chosen d items."""

    chosen: Ints
    value: Ints
    loads: Loads
    cells: Ints
    open: BitRows
    scratch: BitRows
    best_bin: Ints
    best_size: Ints
    best_value: Ints
    # If it has space, every bin above `best_value` goes here instead, and that value stays.
    listed: Ragged
    num_listed: Ints
    sampled: int  # of every ALL_PAIRS pairs that bins start with, so many are followed
    rng: Ints
    depth: Ints
    work: Ints


@kernel
def find_followers(conflicts: BitRows, follower: Ints, scratch: Bits, everyone: Bits) -> bool:
    """True if the table will be exact: each item's compatible later items are all those from one
    on.
    """
    exact = True
    for item in range(len(follower)):
        subtract(scratch, everyone, conflicts[item])
        first = after(scratch, item)
        follower[item] = first if first >= 0 else len(follower)
        exact = exact and after(conflicts[item], follower[item]) < 0
    return exact


@kernel
def fill_table(pricing: PricingProblem) -> None:
    """The knapsack recurrence, in which taking an item skips the conflicting items right behind
    it.
    """
    width = pricing.table.shape[1]
    for item in range(len(pricing.prices) - 1, -1, -1):
        row = pricing.table[item]
        without = pricing.table[item + 1]
        cells = pricing.cells[item]
        price = pricing.prices[item]
        rest = pricing.table[pricing.follower[item]]
        copy(row, without[:cells])
        target = row[cells:]
        skipped = without[cells:]
        for cell in range(width - cells):
            target[cell] = max(skipped[cell], price + rest[cell])


@step
def _cover_exceeds(pricing: PricingProblem, search: PricingSearch, items: Bits, limit: int) -> bool:
    """Split the items into cliques.

    A bin takes one item of each at most, and the first is the dearest.
    """
    left = search.scratch[0]
    clique = search.scratch[1]
    copy(left, items)
    leader = after(left, -1)
    while leader >= 0:
        limit -= pricing.prices[leader]
        if limit < 0:
            return True
        intersect(clique, left, pricing.conflicts[leader])
        item = after(clique, leader)
        while item >= 0:
            search.work[0] += 6 + len(left) // 2
            discard(left, item)
            intersect(clique, clique, pricing.conflicts[item])
            item = after(clique, item)
        search.work[0] += 6 + len(left) // 2
        leader = after(left, leader)
    return False


@step
def _choose(pricing: PricingProblem, search: PricingSearch, level: int, item: int) -> None:
    """Add `item` to the bin of `level`, and go down a level unless nothing better can be there."""
    search.chosen[level] = item
    value = search.value[level + 1] = search.value[level] + pricing.prices[item]
    load_copy(pricing, search.loads, level + 1, level, item)
    search.cells[level + 1] = search.cells[level] - pricing.cells[item]
    if value > search.best_value[0] and len(search.listed.members):
        start = search.listed.starts[search.num_listed[0]]
        copy(search.listed.members[start:], search.chosen[: level + 1])
        search.num_listed[0] += 1
        search.listed.starts[search.num_listed[0]] = start + level + 1
        search.work[0] += 10
    elif value > search.best_value[0]:
        search.best_value[0] = value
        search.best_size[0] = level + 1
        copy(search.best_bin, search.chosen[: level + 1])
    subtract(search.open[level + 1], search.open[level], pricing.conflicts[item])
    search.work[0] += 15 + search.open.shape[1] // 2
    if level == 1 and search.sampled < ALL_PAIRS and below(search.rng, ALL_PAIRS) >= search.sampled:
        return
    if not pricing.use_cover or _cover_exceeds(
        pricing, search, search.open[level + 1], search.best_value[0] - value
    ):
        search.depth[0] = level + 1


@step
def is_list_full(search: PricingSearch) -> bool:
    space = len(search.listed.members)
    count = search.num_listed[0]
    return space > 0 and (
        count + 2 > len(search.listed.starts)
        or search.listed.starts[count] + len(search.chosen) > space
    )


@step
def _descend(pricing: PricingProblem, search: PricingSearch, top: int, work_limit: int) -> None:
    """Search until level `top` is exhausted, the work is spent or the list is full."""
    while search.depth[0] >= top and search.work[0] < work_limit and not is_list_full(search):
        level = search.depth[0]
        needed = search.best_value[0] - search.value[level]
        cells = search.cells[level]
        item = after(search.open[level], -1)
        looked = 1
        while item >= 0:
            looked += 1
            if pricing.table[item, cells] <= needed:
                item = -1
            elif fits(pricing, search.loads, level, item) and (
                pricing.prices[item]
                + pricing.table[pricing.follower[item], cells - pricing.cells[item]]
                > needed
            ):
                break
            else:
                item = after(search.open[level], item)
        search.work[0] += (5 + len(pricing.capacities)) * looked
        if item < 0:
            search.depth[0] -= 1
        else:
            drop_below(search.open[level], item + 1)
            _choose(pricing, search, level, item)


@kernel
def maximise(pricing: PricingProblem, search: PricingSearch, work_limit: int) -> bool:
    """Go on with the exact search. True once no bin is worth more than `search.best_value`."""
    _descend(pricing, search, 0, work_limit)
    return search.depth[0] < 0


@kernel
def price_heuristically(
    pricing: PricingProblem,
    search: PricingSearch,
    leads: Ints,
    floor: int,
    uses: Ints,
    effort: int,
    bins: Ragged,
) -> int:
    """Look for a bin worth more than `floor` through each lead, with `effort` each.

    Returns their number.

    An item joins at most uses[item] bins, so that the bins differ enough to be of use together.
    """
    available = search.scratch[2]
    count = 0
    copy(available, pricing.priced)
    for lead in leads:
        if not has(available, lead):
            continue
        copy(search.open[0], available)
        discard(search.open[0], lead)
        search.best_value[0] = floor
        search.best_size[0] = 0
        search.depth[0] = 0
        _choose(pricing, search, 0, lead)
        _descend(pricing, search, 1, search.work[0] + effort)
        size = search.best_size[0]
        if size and bins.starts[count] + size <= len(bins.members):
            copy(bins.members[bins.starts[count] :], search.best_bin[:size])
            bins.starts[count + 1] = bins.starts[count] + size
            count += 1
            for item in search.best_bin[:size]:
                uses[item] -= 1
                if uses[item] == 0:
                    discard(available, item)
    return count


@kernel
def scan(bins: Ragged, prices: Ints, floor: int, best_value: Ints, best_bin: Ints) -> int:
    """The greatest value of a listed bin; and for each item, its best bin worth more than `floor`,
    or -1.
    """
    fill(best_value, floor)
    fill(best_bin, -1)
    most = 0
    for index in range(len(bins.starts) - 1):
        value = 0
        for item in entries(bins, index):
            value += prices[item]
        most = max(most, value)
        if value > floor:
            for item in entries(bins, index):
                if value > best_value[item] and prices[item]:
                    best_value[item] = value
                    best_bin[item] = index
                    break  # one item claims a bin, so the items' bins all differ
    return most


@kernel
def mark_feasible(problem: Problem, bins: Ragged, loads: Loads, feasible: Ints) -> None:
    for index in range(len(feasible)):
        items = entries(bins, index)
        empty(loads, 0)
        clash = False
        for slot in range(len(items)):
            load(problem, loads, 0, items[slot])
            for other in items[:slot]:
                clash |= has(problem.conflicts[items[slot]], other)
        feasible[index] = overflow(problem, loads, 0) == 0 and not clash


@kernel
def take_disjoint(bins: Ragged, order: Ints, taken: Bits, assignment: Ints) -> int:
    """Give each bin of `order` that overlaps none before it a number in `assignment`.

    Returns how many.
    """
    count = 0
    for index in order:
        overlaps = len(entries(bins, index)) == 0
        for item in entries(bins, index):
            overlaps |= has(taken, item)
        if not overlaps:
            for item in entries(bins, index):
                add(taken, item)
                assignment[item] = count
            count += 1
    return count
