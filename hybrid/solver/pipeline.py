"""The design on one screen, for every objective and size."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from hybrid.core.algorithm import Job, portfolio
from hybrid.core.board import Board
from hybrid.core.intervals import has_windows
from hybrid.core.schedule import Task, Worker
from hybrid.core.threads import cooperate
from hybrid.kernels.adjacency import has_partners
from hybrid.kernels.types import Problem
from hybrid.model.arrays import Lists
from hybrid.model.params import Params
from hybrid.solver.forms.form import Form
from hybrid.solver.forms.list_form import OnLists
from hybrid.solver.forms.matrix_form import OnMatrix
from hybrid.solver.forms.partner_form import OnPartners
from hybrid.solver.forms.window_form import OnWindows
from hybrid.solver.objective import FEWEST_BINS, Objective
from hybrid.solver.parts import solve_parts


def pipeline(
    board: Board[Any],
    rngs: Sequence[np.random.Generator],
    params: Params,
    objective: Objective = FEWEST_BINS,
) -> Task:
    """Solve the board's problem, on a thread for each of `rngs`."""
    again = partial(pipeline, params=params, objective=objective)
    form = form_for(board, params, objective)
    objective.post_first_bound(board)
    yield from objective.first_plan(form, rngs[0])

    form = yield from objective.reduced(form, rngs[0])  # the paper's procedures
    rest = form.board
    if params.bounds:
        yield from objective.bound(form)
    if params.construct:
        yield from objective.first_fit(form)
    if rest.done:
        return

    smaller = yield from objective.smaller(form)  # split or peel, and start again
    if isinstance(smaller, Lists):
        yield from solve_parts(rest, smaller, objective, again, rngs)
        return
    if smaller is not None:
        yield from again(rest.enter(smaller), rngs)
        return

    yield from objective.warm_up(form, rngs)
    if (matrix := (yield from form.as_matrix())) is not None:
        yield from again(matrix, rngs)
        return
    if not rest.done and len(rngs) > 1:  # the search of a large instance may take all threads
        alone, shared = (Job(rest, params, rng) for rng in rngs[0].spawn(2))
        others = partial(_workers, objective, alone)
        yield from objective.in_shares(form, shared._replace(threads=len(rngs)), others)
    if not rest.done:
        jobs = [Job(rest, params, rng, thread, len(rngs)) for thread, rng in enumerate(rngs)]
        yield from cooperate(rest, [partial(_workers, objective, job) for job in jobs])


def _workers(
    objective: Objective, job: Job, board: Board[Any], without: object = None
) -> list[Worker]:
    """Tabu search, the reductions after each improving move, and column generation, until the
    packing meets the bound.
    """
    job = job._replace(board=board)
    algorithms = objective.algorithms(
        form_for(board, job.params, objective), job, partial(pipeline, params=job.params)
    )
    return portfolio(
        (algorithm for algorithm in algorithms if algorithm.settings is not without), job
    )


def form_for(board: Board[Any], params: Params, objective: Objective) -> Form[Any]:
    problem = board.problem
    kind: type[Form[Any]] = OnMatrix
    if not isinstance(problem, Problem):
        kind = (
            OnPartners if has_partners(problem) else OnWindows if has_windows(problem) else OnLists
        )
    return kind(board, params, objective.reductions)
