"""The local searches as a portfolio. To add one, write its file and list it here."""

from collections.abc import Callable
from functools import partial

import numpy as np

from hybrid.bounds.cheap import matrix_bounds
from hybrid.bounds.weight import weight_bound
from hybrid.core.algorithm import Algorithm, Job, portfolio
from hybrid.core.board import Board
from hybrid.core.schedule import Task, Worker, limited, share_work
from hybrid.core.settings import Settings
from hybrid.kernels.types import Problem
from hybrid.model.params import Params
from hybrid.search.greedy.on_matrix import construct
from hybrid.search.local import colouring_search, ejection_search, overflow_search
from hybrid.search.traits import is_colouring_like, is_loose, is_snug, tightness


def _overflow_share(board: Board[Problem]) -> float:
    if is_colouring_like(board):
        return 0.02
    return 0.95 if is_snug(board) else 0.5 if tightness(board) > 0.9 else 0.15


def _ejection_share(board: Board[Problem]) -> float:
    return 0.25 if is_loose(board) else 1 - _overflow_share(board)


def _tabu(
    settings: type[Settings], search: Callable[..., Task], share: Callable[[Board[Problem]], float]
) -> Algorithm:
    return Algorithm(
        settings,
        lambda job: Worker(search(job.board, job.params, job.rng), partial(share, job.board)),
    )


# Their shares add up to about one, and lean towards the search that suits the best packing so far.
TABU_SEARCHES = (
    _tabu(overflow_search.Tuning, overflow_search.overflow_search, _overflow_share),
    _tabu(ejection_search.Tuning, ejection_search.ejection_search, _ejection_share),
    _tabu(
        colouring_search.Tuning,
        colouring_search.colouring_search,
        lambda board: 0.75 if is_loose(board) else 0.25,
    ),
)


def tabu_search(
    board: Board[Problem], params: Params, rng: np.random.Generator, budget: int
) -> Task:
    return limited(share_work(board, portfolio(TABU_SEARCHES, Job(board, params, rng))), budget)


def solve_briefly(
    board: Board[Problem], params: Params, rng: np.random.Generator, budget: int
) -> Task:
    """Bounds, first fit and a short tabu search on a sub-problem.

    It gives up once its bound is past the goal.
    """
    if params.bounds:
        yield from matrix_bounds(board)
    else:
        board.post(weight_bound(board.problem))
    yield from construct(board)
    yield from tabu_search(board, params, rng, budget)
