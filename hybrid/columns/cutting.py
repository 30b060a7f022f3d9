"""Many copies of few kinds of item: the cutting-stock LP bounds the bins, and dives through its
patterns fill them.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from hybrid.columns.descents import Descents
from hybrid.columns.lp.item_lp import price_bound
from hybrid.columns.lp.master import Effort
from hybrid.columns.lp.pattern_lp import PatternLP
from hybrid.core import work
from hybrid.core.board import Board
from hybrid.core.kinds import Kinds, group_kinds
from hybrid.core.problem import Shape, most_conflicts, renumbered, unconflicted
from hybrid.core.residual import Residual
from hybrid.core.schedule import Task
from hybrid.core.settings import Settings
from hybrid.kernels.adjacency import Graph
from hybrid.kernels.types import Ints, ints
from hybrid.kernels.weights import capacity_of, item_shares, weights_of
from hybrid.model.arrays import Lists
from hybrid.model.params import Params
from hybrid.search.greedy.on_lists import by_weight, refit
from hybrid.search.local.tabu import solve_briefly

SOURCE = "cutting-stock LP"
ROUNDED_SOURCE = "LP over rounded weights"


class Tuning(Settings, name="cutting_stock", on="columns", share="column_share"):
    """The LP over kinds of item with many copies."""

    most_kinds: int = 3000  # with more rows the simplex method is too slow
    least_copies: int = 2  # of the mean kind; with fewer, the LP over items does as well
    most_rounds: int = 1000  # of pricing at the root, so that the dives get their turn
    proof_work: float = 1e8  # for exact pricing in one round
    stall: float = 0.3  # of the slack, gained in three rounds
    most_cells: int = 20_000  # of a bin on a grid, which bounds the knapsack table
    # That an item would have in a random bin. With more, little is left of a rounded packing.
    most_clashes: float = 1.0
    few_items: int = 60  # are left to the tabu searches at the end of a dive
    search_work: int = 50_000  # for each of them


def kinds_of(shape: Shape) -> Lists | None:
    """None unless the kinds are few."""
    return group_kinds(shape, min(Tuning.most_kinds, shape.size // Tuning.least_copies))


def _relax(board: Board[Any], lp: PatternLP, grid: int = 0) -> Task:
    """Post the LP's bounds.

    With a `grid`, its weights are the board's, in such units and rounded down.
    """
    sizes = lp.kinds.members.sizes

    def report(prices: Ints, most: int) -> None:
        if -(-int(prices @ sizes) // max(1, most)) > board.certified.value:
            bound = price_bound(prices[lp.kinds.of_item], most)._replace(
                source=ROUNDED_SOURCE if grid else SOURCE
            )
            if grid and bound.proof:
                bound = bound._replace(
                    proof=replace(bound.proof, numbers={**bound.proof.numbers, "grid": grid})
                )
            board.post(bound)

    history: list[float] = []

    def enough(value: float) -> bool:
        """Once the value is below the bound, further rounds only add to the slack that a dive may
        use up.
        """
        history.append(value)
        slack = board.bound - value
        return (
            board.done
            or slack > 0.7
            or (len(history) > 3 and history[-4] - value < Tuning.stall * slack)
        )

    yield from lp.focus(sizes)
    yield from lp.relax(Effort(Tuning.most_rounds, Tuning.proof_work, enough), report)


def _new_lp(shape: Shape, members: Lists, rng: np.random.Generator) -> PatternLP:
    kinds = Kinds(shape, members)
    return PatternLP(kinds, item_shares(kinds.sample), rng)


def solve_by_kinds(
    board: Board[Any], members: Lists, params: Params, rng: np.random.Generator, dives: int
) -> Task:
    lp = _new_lp(board.problem, members, rng)
    lp.add(Lists.grouped(board.assignment, 0, lp.kinds.of_item))
    yield work.classing(board.problem.size) + work.sorted_matrix(2 * members.length)
    yield from _relax(board, lp)
    descents = Descents(lp, members.sizes, lambda: board.bound)
    while params.dive and descents.count < dives and not board.done:
        taken = yield from descents.descend(
            lambda bins, value: bins.length + value > board.num_bins - 0.999, Tuning.few_items
        )
        if taken is not None:
            rest = board.below(
                Residual.after_fixing(board.problem, renumbered(lp.kinds.packing(taken))), SOURCE
            )
            yield work.rounding_patterns(board.problem.size)
            yield from solve_briefly(rest, params, rng, Tuning.search_work * rest.problem.size)


def solve_rounded(
    board: Board[Graph], params: Params, rng: np.random.Generator, fineness: Sequence[int]
) -> Task:
    """On ever finer grids, without conflicts.

    Weights rounded down give a bound, and rounded up patterns that fit.
    """
    graph = board.problem
    weights = weights_of(graph)
    span = int(weights.max() - weights.min())
    clashes = most_conflicts(graph).mean() / board.num_bins
    packs = params.dive and bool(clashes < Tuning.most_clashes)
    for steps in fineness:
        grid = max(1, -(-span // steps), capacity_of(graph) // Tuning.most_cells)
        capacity = capacity_of(graph) // grid
        for upwards in (False, True)[: 1 + packs]:
            cells = np.minimum(capacity, -(-weights // grid)) if upwards else weights // grid
            coarse = unconflicted(cells[None], ints(1, fill=capacity))
            lp = _new_lp(coarse, Lists.grouped(np.unique(cells, return_inverse=True)[1]), rng)
            yield work.classing(graph.size)
            if not upwards:
                yield from _relax(board, lp, grid)
                continue
            yield from _relax(Board(coarse), lp)
            taken = yield from Descents(lp, lp.wanted).descend(lambda bins, value: False)
            assert taken is not None
            start = renumbered(lp.kinds.packing(taken))
            board.offer((yield from refit(graph, start, by_weight(graph))), ROUNDED_SOURCE)
        if grid == 1:
            return
