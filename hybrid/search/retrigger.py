"""Run the exact reductions again after each improving move, against the tightened target."""

from collections.abc import Callable
from typing import Any

import numpy as np

from hybrid.core import work
from hybrid.core.algorithm import Algorithm
from hybrid.core.board import Board
from hybrid.core.events import Bound, Fixed
from hybrid.core.residual import Smaller
from hybrid.core.schedule import IDLE, Routine, Solver, Task, Worker
from hybrid.core.settings import Settings
from hybrid.kernels.types import Problem
from hybrid.kernels.weights import bins_by_weight
from hybrid.model.params import Params
from hybrid.search.local.tabu import solve_briefly

SOURCE = "re-triggered reductions"


class Tuning(Settings, name="retrigger", on="reductions retrigger", share="retrigger_share"):
    """The exact reductions on the whole problem, after each improving move."""

    search_work: int = 20_000  # for each item that is left
    much_smaller: float = 0.6  # of the items; such a residual goes through the whole pipeline


# Under a ceiling; None if no packing stays below it.
Reduce = Callable[[int], Routine[Smaller[Any] | None]]


def retrigger(
    board: Board[Any], reduce: Reduce, params: Params, rng: np.random.Generator, solver: Solver
) -> Task:
    """A residual that is much smaller goes to `solver`, and any other with a matrix to a short
    search.
    """
    problem = board.problem
    tried = None
    while True:
        ceiling = board.num_bins
        # While a whole bin may be wasted, the rules see what they saw at the root.
        if ceiling == tried or ceiling - 2 >= bins_by_weight(problem).max():
            yield IDLE
            continue
        tried = ceiling
        residual = yield from reduce(ceiling)
        if residual is None:
            board.post(Bound(ceiling, SOURCE))
        elif residual.num_fixed:
            board.post(Fixed("retriggered", residual.counts()))
            child = board.below(residual, SOURCE)
            if residual.problem.size > Tuning.much_smaller * problem.size:
                if isinstance(residual.problem, Problem):
                    yield from solve_briefly(
                        child, params, rng, Tuning.search_work * residual.problem.size
                    )
                continue
            for spent in solver(child, [rng]):
                yield spent
                if board.num_bins < ceiling:
                    break
        yield work.TRIFLE


def retriggering(reduce: Reduce, solver: Solver, share: float) -> Algorithm:
    return Algorithm(
        Tuning,
        lambda job: Worker(retrigger(job.board, reduce, job.params, job.rng, solver), share),
        lambda job: job.thread == 0,
    )
