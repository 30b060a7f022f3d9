"""An exact search for a packing into a given number of bins: DSATUR, in which dead ends make items
urgent.
"""

from typing import NamedTuple

import numpy as np

from hybrid.jit.decorators import kernel, step
from hybrid.kernels.bitset.bits import lowest_bit
from hybrid.kernels.fitting import Loads, fits, load, unload
from hybrid.kernels.types import Floats, Ints, Problem, ShortTable, ints
from hybrid.kernels.weights import new_loads

OPEN, FOUND, REFUTED = 0, 1, 2


class Backtracking(NamedTuple):
    """A depth-first search with its stack laid out. Level d has placed d items."""

    assignment: Ints
    loads: Loads
    clashes: ShortTable  # for each item and bin, the item's conflicts in that bin
    free: Ints  # for each item, the bins in which it has none
    urgency: Floats  # grows with each dead end that an item has a part in
    items: Ints  # of each level; those of a clique are there from the start
    next_bin: Ints  # of each level; 0 before its item is chosen
    used: Ints  # the bins in use at each level
    given: int  # the size of that clique
    depth: Ints
    work: Ints


def new_backtracking(problem: Problem, bins: int, clique: Ints, urgency: Floats) -> Backtracking:
    size = problem.size
    return Backtracking(
        assignment=ints(size, fill=-1),
        loads=new_loads(problem, bins),
        clashes=np.zeros((size, bins), np.int32),
        free=ints(size, fill=bins),
        urgency=urgency,
        items=np.concatenate([clique, ints(size - len(clique))]),
        next_bin=ints(size + 1),
        used=ints(size + 1),
        given=len(clique),
        depth=ints(1),
        work=ints(1),
    )


@step
def _most_urgent(search: Backtracking) -> int:
    best = -1
    for item in range(len(search.free)):
        if search.assignment[item] < 0 and (
            best < 0
            or search.free[item] * search.urgency[best] < search.free[best] * search.urgency[item]
        ):
            best = item
    search.work[0] += 20 + len(search.free)
    return best


@step
def _count_clashes(
    problem: Problem, search: Backtracking, item: int, bin_: int, change: int
) -> bool:
    """The item enters the bin, or with a change of -1 leaves it.

    False if another item is left with no bin.
    """
    alive = True
    for index in range(problem.conflicts.shape[1]):
        word = problem.conflicts[item, index]
        while word:
            other = (index << 6) + lowest_bit(word)
            word &= word - 1
            before = search.clashes[other, bin_]
            search.clashes[other, bin_] = before + change
            search.free[other] -= change * (min(before, before + change) == 0)
            search.work[0] += 2
            if search.free[other] == 0 and change > 0:
                search.urgency[other] += 1
                search.urgency[item] += 1
                alive = False
    return alive


@kernel
def backtrack(problem: Problem, search: Backtracking, work_limit: int) -> int:
    """Go on with the search. Empty bins are alike, so an item tries only the first of them."""
    while 0 <= search.depth[0] < len(search.free) and search.work[0] < work_limit:
        level = search.depth[0]
        if search.next_bin[level] == 0 and level >= search.given:
            search.items[level] = _most_urgent(search)
        item = search.items[level]
        bin_ = search.assignment[item]
        if bin_ >= 0:
            _count_clashes(problem, search, item, bin_, -1)
            unload(problem, search.loads, bin_, item)
            search.assignment[item] = -1
        bin_ = search.next_bin[level]
        bins = min(search.used[level] + 1, search.clashes.shape[1])
        while bin_ < bins and (
            search.clashes[item, bin_] or not fits(problem, search.loads, bin_, item)
        ):
            bin_ += 1
        search.work[0] += 30 + bins
        if bin_ >= bins:
            search.depth[0] -= 1
            continue
        search.next_bin[level] = bin_ + 1
        search.assignment[item] = bin_
        load(problem, search.loads, bin_, item)
        if _count_clashes(problem, search, item, bin_, 1):
            search.used[level + 1] = max(search.used[level], bin_ + 1)
            search.next_bin[level + 1] = 0
            search.depth[0] += 1
    return (
        REFUTED if search.depth[0] < 0 else FOUND if search.depth[0] == len(search.free) else OPEN
    )
