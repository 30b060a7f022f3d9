"""Items that all conflict with one another need a bin each."""

import numpy as np

from hybrid.core import work
from hybrid.core.classes import Classes
from hybrid.core.events import Bound, Proof
from hybrid.core.problem import degrees, selected
from hybrid.core.schedule import LONGEST_SLICE, Routine
from hybrid.kernels.bitset.cliques import (
    GreedyClique,
    grow_clique,
    new_clique_search,
    search_cliques,
)
from hybrid.kernels.types import Bits, Ints, Problem, full_bitset, ints, mask_of
from hybrid.model.arrays import ranges


def greedy_clique(problem: Problem, start: Ints, among: Bits | None = None) -> Routine[Ints]:
    """A maximal clique that holds the clique `start`."""
    clique = ints(problem.size)
    size = len(start)
    clique[:size] = start
    candidates = (full_bitset(problem.size) if among is None else among) & np.bitwise_and.reduce(
        problem.conflicts[start], axis=0
    )
    state = GreedyClique(
        clique, candidates, dropped=full_bitset(problem.size), sharing=ints(problem.size)
    )
    while candidates.any():
        size, spent = grow_clique(problem.conflicts, state, size, LONGEST_SLICE)
        yield spent + work.KERNEL_CALL
    return clique[:size]


def likely_cliques(problem: Problem, extended: Problem) -> Routine[list[Ints]]:
    """A clique of the given graph, the same grown in the weight-extended graph, and one of that
    graph.
    """
    given = yield from greedy_clique(problem, ints(0))
    grown = yield from greedy_clique(extended, given)
    own = yield from greedy_clique(extended, ints(0))
    return list({tuple(sorted(clique.tolist())): clique for clique in (given, grown, own)}.values())


def larger_clique(problem: Problem, to_beat: int, budget: float) -> Routine[tuple[Ints, bool]]:
    """The largest clique found of more than `to_beat` items, or none; and whether there is no
    larger one.
    """
    counts = degrees(problem.conflicts)
    order = np.argsort(-counts, kind="stable")[: np.count_nonzero(counts >= to_beat)]
    conflicts = selected(problem.conflicts, order)
    search = new_clique_search(len(order), len(order) + 2, to_beat)
    yield work.matrix(len(order))
    complete = False
    while not complete and (before := int(search.work[0])) < budget:
        complete = search_cliques(conflicts, search, before + LONGEST_SLICE)
        yield int(search.work[0]) - before + work.KERNEL_CALL
    size = int(search.best_size[0])
    return order[search.best[: size if size > to_beat else 0]], complete


def class_clique(classes: Classes) -> Ints:
    """Greedily the class that keeps most items in reach.

    One whose items can share gives a single item.
    """
    conflicting = mask_of(classes.conflicts, len(classes.conflicts))
    counts = np.where(classes.apart, classes.members.sizes, 1)
    candidates = np.ones(len(counts), bool)
    reach = counts + conflicting @ counts
    chosen = []
    while candidates.any():
        chosen.append(best := int(np.argmax(np.where(candidates, reach, -1))))
        gone = candidates & ~conflicting[best]
        candidates &= ~gone
        reach -= counts[gone] @ conflicting[gone]
    return classes.members.members[ranges(classes.members.starts[chosen], counts[chosen])]


def clique_bound(clique: Ints) -> Bound:
    return Bound(len(clique), "clique", Proof("clique", {"clique": clique}))
