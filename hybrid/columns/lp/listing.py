"""List all the maximal bins of a problem, where they are few.

Pricing is then a scan, and always exact.
"""

import math

import numpy as np

from hybrid.core import work
from hybrid.core.schedule import LONGEST_SLICE, Routine
from hybrid.kernels.bitset.stable_sets import list_bins, new_enumeration
from hybrid.kernels.types import Problem, Ragged, full_bitset, ints
from hybrid.kernels.weights import capacity_of, most_items, no_least_loads, volume
from hybrid.model.arrays import Lists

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
