"""Tabu search in which bins never overflow but conflicts are allowed, with a crossover to go with
it.
"""

from typing import NamedTuple

import numpy as np

from hybrid.jit.decorators import kernel, step
from hybrid.kernels.adjacency import Graph, entries, paired
from hybrid.kernels.bitset.bits import copy, fill, lowest_bit, unsigned
from hybrid.kernels.fitting import Loads, bar_full_bins, empty, fits, load, unload
from hybrid.kernels.rng import below
from hybrid.kernels.types import BitRows, Ints, IntTable, Ragged, Shorts, ShortTable, ints
from hybrid.kernels.weights import new_loads

_BARRED = 1 << 28
_MOST_SCANNED = 128  # items in conflict, for one move
_MOST_COPIED = 2000  # items; with more, a packing that only equals the best is not kept


class Moves(NamedTuple):
    """A move back is tabu for up to `tenure` iterations, and `percent` of one for each item in
    conflict.
    """

    tenure: int
    percent: int


class Conflicts(NamedTuple):
    """A bit matrix, or lists and sets. The other form is empty."""

    weights: IntTable
    capacities: Ints
    matrix: BitRows
    graph: Graph
    members: Ragged  # of each set


class Colouring(NamedTuple):
    assignment: Ints
    best_assignment: Ints
    loads: Loads
    clashes: ShortTable  # for each item and bin, the item's conflicts in that bin
    tabu_until: ShortTable
    conflicting: Ints  # the items with a conflict in their own bin
    slot: Ints  # each item's place in `conflicting`, or -1
    num_conflicting: Ints
    cost: Ints  # conflicting pairs: now, and in `best_assignment`
    scores: Shorts
    neighbours: Ints  # of one item
    iteration: Ints
    work: Ints
    rng: Ints


def new_colouring(problem: Conflicts, bins: int, most_neighbours: int, rng: Ints) -> Colouring:
    size = len(problem.matrix)
    width = -(-bins // 16) * 16  # whole vectors, so that the scan of a row has no scalar tail
    return Colouring(
        assignment=ints(size),
        best_assignment=ints(size),
        loads=new_loads(problem, bins),
        clashes=np.zeros((size, width), np.int32),
        tabu_until=np.zeros((size, width), np.int32),
        conflicting=ints(size),
        slot=ints(size),
        num_conflicting=ints(1),
        cost=ints(2),
        scores=np.zeros(width, np.int32),
        neighbours=ints(most_neighbours + 1),
        iteration=ints(1),
        work=ints(1),
        rng=rng,
    )


@step
def _list_neighbours(problem: Conflicts, search: Colouring, item: int) -> int:
    """Returns their number.

    Two items that share several groups are listed for each, and count that often.
    """
    count = 0
    for index in range(problem.matrix.shape[1]):
        word = problem.matrix[item, index]
        while word:
            search.neighbours[unsigned(count)] = (index << 6) + lowest_bit(word)
            word &= word - 1
            count += 1
    for other in paired(problem.graph, item):
        search.neighbours[unsigned(count)] = other
        count += other != item
    for own in entries(problem.graph.sets, item):
        for facing in entries(problem.graph.opposed, own):
            for member in entries(problem.members, facing):
                search.neighbours[unsigned(count)] = member
                count += member != item
    search.work[0] += 2 * count + 4 * problem.matrix.shape[1]
    return count


@step
def _update_conflicting(search: Colouring, item: int) -> None:
    conflicting = search.clashes[item, search.assignment[item]] > 0
    slot = search.slot[item]
    if conflicting and slot < 0:
        search.slot[item] = search.num_conflicting[0]
        search.conflicting[search.num_conflicting[0]] = item
        search.num_conflicting[0] += 1
    elif slot >= 0 and not conflicting:
        search.num_conflicting[0] -= 1
        last = search.conflicting[search.num_conflicting[0]]
        search.conflicting[slot] = last
        search.slot[last] = slot
        search.slot[item] = -1


@kernel
def start_colouring(problem: Conflicts, search: Colouring, assignment: Ints) -> bool:
    """Start from `assignment`.

    An item without one goes where it has room and fewest conflicts, if it can.
    """
    size = len(assignment)
    bins = search.loads.shape[1]
    for bin_ in range(bins):
        empty(search.loads, bin_)
    fill(search.slot, -1)
    for item in range(size):
        for bin_ in range(search.clashes.shape[1]):
            search.clashes[item, bin_] = 0 if bin_ < bins else _BARRED
            search.tabu_until[item, bin_] = 0
    search.num_conflicting[0] = search.cost[0] = search.iteration[0] = 0
    for unassigned in range(2):
        for item in range(size):
            if (assignment[item] < 0) != unassigned:
                continue
            best = assignment[item]
            start = below(search.rng, bins)
            for turn in range(bins if unassigned else 0):
                bin_ = (start + turn) % bins
                better = best < 0 or search.clashes[item, bin_] < search.clashes[item, best]
                if better and fits(problem, search.loads, bin_, item):
                    best = bin_
            if best < 0:
                return False
            search.assignment[item] = best
            load(problem, search.loads, best, item)
            search.cost[0] += search.clashes[item, best]
            for slot in range(_list_neighbours(problem, search, item)):
                search.clashes[search.neighbours[slot], best] += 1
    for item in range(size):
        _update_conflicting(search, item)
    search.cost[1] = search.cost[0]
    copy(search.best_assignment, search.assignment)
    return True


@step
def _score_bins(problem: Conflicts, search: Colouring, item: int) -> int:
    """Fill `scores` with the item's conflicts in each bin that it may move to, and return the
    least.
    """
    clashes = search.clashes[item]
    tabu_until = search.tabu_until[item]
    scores = search.scores
    now = np.int32(search.iteration[0])
    barred = np.int32(_BARRED)
    # Beats the best, tabu or not.
    record = np.int32(search.cost[1] - search.cost[0] + clashes[search.assignment[item]])
    for bin_ in range(len(scores)):
        scores[bin_] = (
            clashes[bin_] if (tabu_until[bin_] <= now) | (clashes[bin_] < record) else barred
        )
    scores[search.assignment[item]] = barred
    bar_full_bins(problem, search.loads, item, scores, barred)
    least = barred
    for bin_ in range(len(scores)):
        least = min(least, scores[bin_])
    return int(least)


@step
def _best_move(problem: Conflicts, search: Colouring) -> tuple[int, int]:
    """One of the best allowed moves as (item, bin), or (-1, -1)."""
    best = -1
    least = _BARRED // 2
    ties = 0
    scanned = min(search.num_conflicting[0], _MOST_SCANNED)
    start = below(search.rng, search.num_conflicting[0] - scanned + 1)
    for item in search.conflicting[start : start + scanned]:
        change = _score_bins(problem, search, item) - search.clashes[item, search.assignment[item]]
        if change <= least:
            ties = ties + 1 if change == least else 1
            least = change
            if below(search.rng, ties) == 0:
                best = item
    search.work[0] += 40 + scanned * (12 + len(search.scores) // 8)
    if best < 0:
        return -1, -1
    score = _score_bins(problem, search, best)
    target = -1
    ties = 0
    for bin_ in range(search.loads.shape[1]):
        if search.scores[bin_] == score:
            ties += 1
            if below(search.rng, ties) == 0:
                target = bin_
    return best, target


@step
def _move(problem: Conflicts, search: Colouring, item: int, target: int) -> None:
    source = search.assignment[item]
    search.cost[0] += search.clashes[item, target] - search.clashes[item, source]
    search.assignment[item] = target
    unload(problem, search.loads, source, item)
    load(problem, search.loads, target, item)
    for slot in range(_list_neighbours(problem, search, item)):
        other = unsigned(search.neighbours[slot])
        search.clashes[other, unsigned(source)] -= 1
        search.clashes[other, unsigned(target)] += 1
        if (search.assignment[other] == source) | (search.assignment[other] == target):
            _update_conflicting(search, search.neighbours[slot])
    _update_conflicting(search, item)


@kernel
def run_colouring(
    problem: Conflicts, search: Colouring, tuning: Moves, iterations: int, work_limit: int
) -> bool:
    """Search until no conflict is left, which returns True, or until the iterations or the work are
    spent.
    """
    while search.cost[0] and search.iteration[0] < iterations and search.work[0] < work_limit:
        search.iteration[0] += 1
        item, target = _best_move(problem, search)
        if item >= 0:
            tenure = (
                below(search.rng, tuning.tenure) + search.num_conflicting[0] * tuning.percent // 100
            )
            search.tabu_until[item, search.assignment[item]] = search.iteration[0] + 1 + tenure
            _move(problem, search, item, target)
            if search.cost[0] < search.cost[1] + (len(search.assignment) <= _MOST_COPIED):
                search.cost[1] = search.cost[0]
                copy(search.best_assignment, search.assignment)
                search.work[0] += len(search.assignment) // 8
    return search.cost[0] == 0


@kernel
def cross(parents: IntTable, sizes: IntTable, child: Ints, rng: Ints) -> None:
    """Greedy partition crossover: the two parents take turns to hand down their largest remaining
    bin.

    `sizes` holds each parent's bin sizes and is used up. Items left over stay at -1 in `child`.
    """
    bins = sizes.shape[1]
    for turn in range(bins):
        giver = turn & 1
        start = below(rng, bins)
        largest = start
        for offset in range(bins):
            if sizes[giver, (start + offset) % bins] > sizes[giver, largest]:
                largest = (start + offset) % bins
        for item in range(len(child)):
            if parents[giver, item] == largest and child[item] < 0:
                child[item] = turn
                sizes[0, parents[0, item]] -= 1
                sizes[1, parents[1, item]] -= 1
