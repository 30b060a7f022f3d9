"""List all the maximal bins of a problem, where they are few.

Pricing is then a scan, and always exact.
"""

import math

import numpy as np

from hybrid.core import work
from hybrid.core.partner_graphs import new_lists, trimmed
from hybrid.core.problem import degrees, weight_extended
from hybrid.core.schedule import LONGEST_SLICE, Routine
from hybrid.kernels.adjacency import Graph, ShortLists
from hybrid.kernels.bitset.stable_sets import list_bins, new_enumeration
from hybrid.kernels.partners.maximal_bins import COUNT, Listing, list_through_roots
from hybrid.kernels.types import Problem, Ragged, bitsets, full_bitset, ints
from hybrid.kernels.weights import capacity_of, most_items, no_least_loads, volume
from hybrid.model.arrays import Lists

WIDTHS = (32, 64, 256, 1024, 4096)  # of the matrix for an item and its partners
BINS_PER_MAXIMAL_BIN = 3  # at most, in a dense random graph
ITEMS_PER_BIN = 8  # of space in the list


def expected_bins(problem: Problem, conflict_share: float) -> float:
    """How many feasible bins a random graph like this one would have."""
    typical = problem.size / max(volume(problem), 1 / capacity_of(problem))
    count = 1.0
    total = 0.0
    for size in range(min(most_items(problem), math.ceil(typical) + 1)):
        count *= (problem.size - size) / (size + 1) * (1 - conflict_share) ** size
        total += count
        if total > 1e12:
            break
    return total


def maximal_bins(problem: Problem, most_bins: int, budget: int) -> Routine[Lists | None]:
    """None if there are too many, since only a complete list names the best."""
    search = new_enumeration(problem)
    search.open[0] = search.branches[0] = full_bitset(problem.size)
    bins = Ragged(starts=ints(most_bins + 1), members=np.empty(ITEMS_PER_BIN * most_bins, np.int64))
    least = no_least_loads(problem)
    count = 0
    while (before := int(search.work[0])) < budget:
        count = list_bins(problem, search, least, bins, count, before + LONGEST_SLICE)
        yield int(search.work[0]) - before + work.TRIFLE
        if search.depth[0] < 0:
            return Lists(bins.starts[: count + 1].copy(), bins.members[: bins.starts[count]].copy())
        if search.work[0] <= before + LONGEST_SLICE:
            break  # the list is full
    return None


def maximal_bins_of_partners(
    graph: Graph, most_bins: int, budget: int
) -> Routine[ShortLists | None]:
    """The same on lists. The items with few partners go first, and get the narrowest matrix."""
    degrees, bins, count = (
        np.diff(graph.partners.starts),
        new_lists(most_bins, ITEMS_PER_BIN * most_bins),
        0,
    )
    is_done, local = ints(graph.size), ints(graph.size, fill=-1)
    for width in WIDTHS:
        roots = np.flatnonzero((degrees < width) & (is_done == 0))
        problem = Problem(
            ints(len(graph.capacities), width),
            graph.capacities,
            bitsets(width, width if len(roots) else 0),
        )
        search = new_enumeration(problem, min(width, most_items(graph)))
        search.depth[0] = -1
        listing = Listing(
            roots,
            is_done,
            ints(width),
            local,
            problem,
            search,
            no_least_loads(graph),
            bins,
            np.array([0, count]),
        )
        while len(roots) and not list_through_roots(graph, listing, LONGEST_SLICE):
            yield (spent := int(search.work[0])) + work.KERNEL_CALL
            budget, search.work[0] = budget - spent, 0
            if budget < 0 or spent <= LONGEST_SLICE:
                return None
        count = int(listing.counters[COUNT])
        yield int(search.work[0]) + work.walking(graph.size, 0)
        if is_done.all():
            return trimmed(ShortLists(bins.starts[: count + 1], bins.members))
    return None


def listed_bins(problem: Problem, most_bins: int, budget: int) -> Routine[ShortLists | None]:
    """The maximal bins for covering. None, too, if a random graph like this would have too many."""
    if (
        expected_bins(problem, degrees(problem.conflicts).mean() / problem.size)
        > BINS_PER_MAXIMAL_BIN * most_bins
    ):
        return None
    bins = yield from maximal_bins(weight_extended(problem), most_bins, budget)
    return bins and ShortLists(bins.starts, bins.members.astype(np.int32))
