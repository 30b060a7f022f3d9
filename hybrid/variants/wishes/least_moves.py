"""The least that must move, from the most that can stay in each home. That is a pricing problem."""

import numpy as np

from hybrid.columns.lp.pricer import Pricer
from hybrid.core import work
from hybrid.core.problem import induce
from hybrid.core.schedule import Routine
from hybrid.kernels.types import ints
from hybrid.model.arrays import Lists
from hybrid.variants.wishes.soft_problem import SoftProblem

PROOF_WORK = 3_000_000  # for one home; past it, the knapsack table's bound serves
MOST_ITEMS = 2000  # of one home


def least_moved(soft: SoftProblem, rng: np.random.Generator) -> Routine[int]:
    """Of the weights of the homes that the slots have."""
    items, slots, weights = soft.preferred
    kept, graph, prices = [], soft.items, ints(soft.size)
    for entries in Lists.grouped(slots).tolist():
        prices[items[entries]] = weights[entries]
        most = int(weights[entries].sum())
        if 0 < len(entries) <= MOST_ITEMS:
            problem, order = induce(graph, items[entries])
            yield work.sorted_matrix(problem.size) + work.NODE_BOOKKEEPING + soft.size
            if problem.conflicts.any() or (problem.weights.sum(axis=1) > problem.capacities).any():
                most = (
                    yield from Pricer(problem, rng).price(prices[order], PROOF_WORK, insist=True)
                ).most
                yield 2 * work.NODE_BOOKKEEPING
        kept.append(most)
    return int(weights.sum()) - sum(sorted(kept, reverse=True)[: soft.most])
