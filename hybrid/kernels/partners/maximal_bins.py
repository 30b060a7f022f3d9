"""List the maximal bins of a graph of partners. Each item in turn gets a small matrix of its own
partners.
"""

from typing import NamedTuple

from hybrid.jit.decorators import kernel, step
from hybrid.kernels.adjacency import Graph, ShortLists, listed
from hybrid.kernels.bitset.bits import add, discard, fill
from hybrid.kernels.bitset.stable_sets import FINISHED, Enumeration, next_bin
from hybrid.kernels.fitting import weight
from hybrid.kernels.types import Ints, Problem

NEXT, COUNT = range(2)


class Listing(NamedTuple):
    roots: Ints  # the items whose turn it will be
    is_done: Ints  # for each item, whether its bins have been listed
    around: Ints  # the current root and its partners, heaviest first
    local: Ints  # each item's place there, or -1
    problem: Problem  # of those, with room to spare
    search: Enumeration
    least: Ints
    bins: ShortLists
    counters: Ints


@step
def _start(graph: Graph, listing: Listing, root: int) -> None:
    around, problem, search = listing.around, listing.problem, listing.search
    partners = listed(graph.partners, root)
    size = len(partners) + 1
    for end in range(size):
        item, at = partners[end - 1] if end else root, end
        while at and weight(graph, around[at - 1]) < weight(graph, item):
            around[at] = around[at - 1]
            at -= 1
        around[at] = item
    for resource in range(len(problem.capacities)):
        for at in range(len(around)):
            problem.weights[resource, at] = graph.weights[resource, around[min(at, size - 1)]]
    fill(search.open[0], 0)
    fill(search.closed[0], 0)
    fill(search.branches[0], 0)
    for at in range(size):
        listing.local[around[at]] = at
    for at in range(size):
        if listing.is_done[around[at]]:
            add(search.closed[0], at)
            continue
        add(search.open[0], at)
        fill(problem.conflicts[at], -1)
        discard(problem.conflicts[at], at)
        for other in listed(graph.partners, around[at]):
            if listing.local[other] >= 0:
                discard(problem.conflicts[at], listing.local[other])
        search.work[0] += 20 + 2 * len(listed(graph.partners, around[at]))
    add(search.branches[0], listing.local[root])
    for item in around[:size]:
        listing.local[item] = -1
    listing.is_done[root], search.depth[0] = 1, 0
    search.work[0] += len(around) + 20 * size


@kernel
def list_through_roots(graph: Graph, listing: Listing, work_limit: int) -> bool:
    """Go on until the work, the space or the roots end. True in the last case."""
    search, bins, counters = listing.search, listing.bins, listing.counters
    while counters[COUNT] + 1 < len(bins.starts) and bins.starts[counters[COUNT]] + len(
        search.chosen
    ) <= len(bins.members):
        size = next_bin(listing.problem, search, listing.least, work_limit)
        if size > 0:
            start = bins.starts[counters[COUNT]]
            for at in range(size):
                bins.members[start + at] = listing.around[search.chosen[at]]
            counters[COUNT] += 1
            bins.starts[counters[COUNT]] = start + size
        elif size == FINISHED and counters[NEXT] < len(listing.roots):
            _start(graph, listing, listing.roots[counters[NEXT]])
            counters[NEXT] += 1
        else:
            return size == FINISHED
    return False
