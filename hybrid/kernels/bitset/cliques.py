"""Greedy cliques, and a branch and bound for the largest."""

from typing import NamedTuple

import numpy as np

from hybrid.jit.decorators import kernel, step
from hybrid.kernels.adjacency import Graph, entries, paired
from hybrid.kernels.bitset.bits import (
    after,
    copy,
    count_common,
    discard,
    intersect,
    lowest_bit,
    popcount,
    subtract,
    unsigned,
)
from hybrid.kernels.types import BitRows, Bits, Ints, Ragged, ShortTable, bitsets, full_bitset, ints


class GreedyClique(NamedTuple):
    members: Ints
    candidates: Bits  # each conflicts with all of the members
    dropped: Bits  # the candidates that the last member ruled out
    sharing: Ints  # for each candidate, how many candidates it does not conflict with


@step
def _count_sharing(conflicts: BitRows, clique: GreedyClique) -> int:
    """Where the last member ruled out only a few, it is cheaper to take those off the counts.

    Returns the work.
    """
    candidates = clique.candidates
    left = count_common(candidates, candidates)
    dropped = count_common(clique.dropped, clique.dropped)
    if 8 * dropped > len(candidates):
        item = after(candidates, -1)
        while item >= 0:
            clique.sharing[item] = left - count_common(candidates, conflicts[item])
            item = after(candidates, item)
        return left * (5 + len(candidates) // 4)
    work = 0
    gone = after(clique.dropped, -1)
    while gone >= 0:
        for index in range(len(candidates)):
            word = candidates[index] & ~conflicts[gone, index]
            work += 1 + 2 * popcount(word)
            while word:
                clique.sharing[(index << 6) + lowest_bit(word)] -= 1
                word &= word - 1
        gone = after(clique.dropped, gone)
    return work


@kernel
def grow_clique(
    conflicts: BitRows, clique: GreedyClique, size: int, work_limit: int
) -> tuple[int, int]:
    """Extend members[:size] by the candidate with most conflicts among the candidates, until none
    is left.

    Returns the size and the work, and may stop at `work_limit`.
    """
    candidates = clique.candidates
    work = 0
    while work < work_limit:
        item = best = after(candidates, -1)
        if best < 0:
            break
        work += len(candidates) + _count_sharing(conflicts, clique)
        while item >= 0 and clique.sharing[best] > 1:
            work += 3
            best = item if clique.sharing[item] < clique.sharing[best] else best
            item = after(candidates, item)
        clique.members[size] = best
        size += 1
        discard(candidates, best)
        subtract(clique.dropped, candidates, conflicts[best])
        intersect(candidates, candidates, conflicts[best])
    return size, work


class CliqueSearch(NamedTuple):
    """A depth-first search with its stack laid out. Level d has chosen d items."""

    chosen: Ints
    candidates: BitRows
    branches: ShortTable  # the candidates that are worth trying, the last first
    colours: ShortTable  # no clique among a branch and the candidates before it is larger
    left: Ints  # how many branches; -1 before they are listed
    scratch: BitRows
    best: Ints
    best_size: Ints  # only a larger clique counts
    depth: Ints
    work: Ints


def new_clique_search(size: int, levels: int, to_beat: int) -> CliqueSearch:
    search = CliqueSearch(
        chosen=ints(levels),
        candidates=bitsets(size, levels),
        branches=np.empty((levels, size), np.int32),
        colours=np.empty((levels, size), np.int32),
        left=ints(levels, fill=-1),
        scratch=bitsets(size, 2),
        best=ints(levels),
        best_size=ints(1, fill=to_beat),
        depth=ints(1),
        work=ints(1),
    )
    search.candidates[0] = full_bitset(size)
    return search


@step
def _list_branches(conflicts: BitRows, search: CliqueSearch, level: int) -> None:
    """Colour the candidates greedily.

    A clique has one item of each colour at most (Tomita; San Segundo).
    """
    uncoloured = search.scratch[0]
    free = search.scratch[1]
    copy(uncoloured, search.candidates[level])
    count = colour = 0
    while after(uncoloured, -1) >= 0:
        colour += 1
        copy(free, uncoloured)
        item = after(free, -1)
        while item >= 0:
            search.work[0] += 10 + len(free) // 2
            discard(uncoloured, item)
            subtract(free, free, conflicts[item])
            search.branches[level, count] = item
            search.colours[level, count] = colour
            count += level + colour > search.best_size[0]
            item = after(free, item)
    search.left[level] = count


@kernel
def search_cliques(conflicts: BitRows, search: CliqueSearch, work_limit: int) -> bool:
    """Go on with the search. True once there is no clique larger than `search.best_size`."""
    while search.depth[0] >= 0 and search.work[0] < work_limit:
        level = search.depth[0]
        search.work[0] += 20 + search.candidates.shape[1]
        if level > search.best_size[0]:
            search.best_size[0] = level
            copy(search.best, search.chosen[:level])
        if search.left[level] < 0:
            _list_branches(conflicts, search, level)
        search.left[level] -= 1
        slot = search.left[level]
        if slot < 0 or level + search.colours[level, slot] <= search.best_size[0]:
            search.depth[0] -= 1
            continue
        item = search.chosen[level] = search.branches[level, slot]
        discard(search.candidates[level], item)
        intersect(search.candidates[level + 1], search.candidates[level], conflicts[item])
        search.left[level + 1] = -1
        search.depth[0] += 1
    return search.depth[0] < 0


@kernel
def grow_on_lists(
    graph: Graph, members: Ragged, order: Ints, met: Ints, clique: Ints, state: Ints, limit: int
) -> int:
    """Go on taking each item of `order` that conflicts with all those taken. Returns the work.

    `state` is the place in `order` and the clique's size. An item conflicts with the first
    `met[item]` members.
    """
    work = 0
    while state[0] < len(order) and work < limit:
        item = order[state[0]]
        size = state[1]
        state[0] += 1
        work += 5
        if met[item] < size:
            continue
        clique[size] = item
        state[1] += 1
        for other in paired(graph, item):
            met[other] += met[other] == size
        work += 2 * len(paired(graph, item))
        for own in entries(graph.sets, item):
            for facing in entries(graph.opposed, own):
                for member in entries(members, facing):
                    met[unsigned(member)] += met[unsigned(member)] == size
                work += 5 + len(entries(members, facing))
    return work
