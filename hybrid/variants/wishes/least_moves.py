"""The least that must move, from the most that can stay in each home. That is a pricing problem."""

import numpy as np

from hybrid.columns.lp.pricer import Pricer
from hybrid.core import work
from hybrid.core.board import Board
from hybrid.core.problem import induce
from hybrid.core.schedule import Routine
from hybrid.kernels.adjacency import Graph
from hybrid.kernels.types import Ints, ints
from hybrid.model.arrays import Lists, summed
from hybrid.variants.wishes.soft_problem import SoftProblem

PROOF_WORK = 3_000_000  # for one home; past it, the knapsack table's bound serves
MOST_ITEMS = 2000  # of one home


def most_kept(soft: SoftProblem, counts: Ints) -> Ints:
    """For each slot, the weight of its dearest wishes to stay, of which it meets only so many."""
    _, slots, weights = soft.preferred[:, np.argsort(-soft.preferred[2], kind="stable")]
    homes = Lists.grouped(slots, soft.count, weights)
    is_kept = np.arange(len(slots)) - homes.starts[homes.owners] < counts[homes.owners]
    return summed((homes.members * is_kept)[None], homes.owners, soft.count)[0]


def least_moves(soft: SoftProblem, kept: Ints) -> int:
    """Of the weights of the homes, if no slot keeps more than this."""
    return int(soft.preferred[2].sum() - np.sort(kept)[::-1][: soft.most].sum())


def least_moved(
    soft: SoftProblem, board: Board[Graph], kept: Ints | None, rng: np.random.Generator
) -> Routine[int]:
    """The same, after a search in each home of which the best plan keeps less than it might."""
    (items, slots, weights), graph, prices = soft.preferred, soft.items, ints(soft.size)
    kept, homes = (
        summed(weights[None], slots, soft.count)[0] if kept is None else kept.copy(),
        Lists.grouped(slots, soft.count),
    )
    met = summed(
        (weights * (board.assignment[items] == slots) * board.has_plan)[None], slots, soft.count
    )[0]
    for slot in np.flatnonzero((met < kept) & (homes.sizes <= MOST_ITEMS)).tolist():
        entries = homes.at(slot)
        prices[items[entries]] = weights[entries]
        problem, order = induce(graph, items[entries])
        yield (
            work.sorted_matrix(problem.size)
            + work.NODE_BOOKKEEPING
            + soft.size
            + 5 * len(graph.opposed.starts)
        )
        if problem.conflicts.any() or (problem.weights.sum(axis=1) > problem.capacities).any():
            found = yield from Pricer(problem, rng).price(prices[order], PROOF_WORK, insist=True)
            kept[slot] = min(kept[slot], found.most)
            yield 2 * work.NODE_BOOKKEEPING
    return least_moves(soft, kept)
