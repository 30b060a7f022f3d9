"""Items that all conflict with one another need a bin each."""

import numpy as np

from hybrid.core import work
from hybrid.core.board import Bound, Proof
from hybrid.core.schedule import LONGEST_SLICE, Routine
from hybrid.kernels.clique import grow_clique
from hybrid.kernels.types import Ints, Problem, full_bitset, ints


def greedy_clique(problem: Problem, start: Ints) -> Routine[Ints]:
    """A maximal clique that holds the clique `start`."""
    clique = ints(problem.size)
    size = len(start)
    clique[:size] = start
    candidates = full_bitset(problem.size) & np.bitwise_and.reduce(problem.conflicts[start], axis=0)
    while candidates.any():
        size, spent = grow_clique(problem.conflicts, candidates, clique, size, LONGEST_SLICE)
        yield spent + work.KERNEL_CALL
    return clique[:size]


def clique_bound(clique: Ints) -> Bound:
    return Bound(len(clique), "clique", Proof("clique", {"clique": clique}))
