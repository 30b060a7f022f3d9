"""The local searches as a portfolio. To add one, write its file and list it here."""

import numpy as np

from hybrid.bounds.cheap import matrix_bounds
from hybrid.bounds.weight import weight_bound
from hybrid.core.board import Board
from hybrid.core.schedule import Task, Worker, limited, share_work
from hybrid.kernels.types import Problem
from hybrid.model.params import Params
from hybrid.search.greedy.on_matrix import construct
from hybrid.search.local.colouring_search import colouring_search
from hybrid.search.local.ejection_search import ejection_search
from hybrid.search.local.overflow_search import overflow_search
from hybrid.search.traits import is_colouring_like, is_loose, is_snug, tightness


def tabu_searches(board: Board[Problem], params: Params, rng: np.random.Generator) -> list[Worker]:
    """Shares add up to about one, and lean towards the search that suits the best packing so far."""

    def overflow_share() -> float:
        if is_colouring_like(board):
            return 0.02
        return 0.95 if is_snug(board) else 0.5 if tightness(board) > 0.9 else 0.15

    def ejection_share() -> float:
        return 0.25 if is_loose(board) else 1 - overflow_share()

    searches = (
        (params.overflow, overflow_search, overflow_share, params.overflow_share),
        (params.ejection, ejection_search, ejection_share, params.ejection_share),
        (params.colouring, colouring_search, lambda: 0.75 if is_loose(board) else 0.25, params.colouring_share),
    )
    return [
        Worker(search(board, params, rng), share).scaled(factor)
        for wanted, search, share, factor in searches
        if wanted and params.tabu
    ]


def solve_briefly(board: Board[Problem], params: Params, rng: np.random.Generator, budget: int) -> Task:
    """Bounds, first fit and a short tabu search on a sub-problem. It gives up once its bound is past the goal."""
    if params.bounds:
        yield from matrix_bounds(board)
    else:
        board.post(weight_bound(board.problem))
    yield from construct(board)
    yield from limited(share_work(board, tabu_searches(board, params, rng)), budget)
