"""Many copies of few kinds of item: the cutting-stock LP bounds the bins, and its patterns fill most of them."""

import numpy as np

from hybrid.columns.kinds import Kinds, group_kinds
from hybrid.columns.patterns import Effort, PatternLP
from hybrid.columns.relaxation import TOLERANCE, price_bound
from hybrid.core import work
from hybrid.core.board import Board
from hybrid.core.problem import renumbered
from hybrid.core.residual import Residual
from hybrid.core.schedule import Task
from hybrid.kernels.capacity import item_shares
from hybrid.kernels.sparse import Graph
from hybrid.kernels.types import Ints
from hybrid.model.arrays import Lists
from hybrid.model.params import Params
from hybrid.search.tabu import solve_briefly

SOURCE = "cutting-stock LP"
LEAST_ITEMS = 1000
MOST_KINDS = 300
LEAST_COPIES = 8
MOST_ROUNDS = 300
PROOF_WORK = 2e7
KEPT_BACK = 1  # bins of each pattern that are left to the search, so that it has room to manoeuvre
MOST_LEFT = 4000
SEARCH_WORK = 200_000


def kinds_of(graph: Graph) -> Lists | None:
    """None unless the kinds are few."""
    return group_kinds(graph, min(MOST_KINDS, graph.size // LEAST_COPIES)) if graph.size > LEAST_ITEMS else None


def solve_by_kinds(board: Board[Graph], members: Lists, params: Params, rng: np.random.Generator) -> Task:
    """Take the LP's patterns in whole numbers, and leave the few items that remain to the tabu search."""

    def report(prices: Ints, most: int) -> None:
        if -(-int(prices @ members.sizes) // max(1, most)) > board.certified.value:
            board.post(price_bound(prices[kinds.of_item], most)._replace(source=SOURCE))

    kinds = Kinds(board.problem, members)
    lp = PatternLP(kinds, item_shares(kinds.sample), rng)
    yield from lp.focus(members.sizes)
    solution = yield from lp.relax(Effort(MOST_ROUNDS, PROOF_WORK, lambda _: board.done), report)
    times = np.maximum(0, np.floor(solution.amounts + TOLERANCE).astype(np.int64) - KEPT_BACK)
    assignment = renumbered(kinds.packing(solution.bins.take(np.repeat(np.arange(len(times)), times))))
    if not board.done and (left := int((assignment < 0).sum())) <= MOST_LEFT:
        rest = board.below(Residual.after_fixing(board.problem, assignment), SOURCE)
        yield work.sorted_matrix(left) + work.rounding_patterns(board.problem.size)
        yield from solve_briefly(rest, params, rng, SEARCH_WORK * left)
