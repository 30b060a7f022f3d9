"""The design on one screen, for every objective and size."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from hybrid.core.board import Board
from hybrid.core.intervals import has_windows
from hybrid.core.schedule import Task, Worker
from hybrid.core.threads import cooperate
from hybrid.kernels.types import Problem
from hybrid.model.arrays import Lists
from hybrid.model.params import Params
from hybrid.search.repacking import repacking_search
from hybrid.solver.forms.form import Form
from hybrid.solver.forms.list_form import OnLists
from hybrid.solver.forms.matrix_form import OnMatrix
from hybrid.solver.forms.window_form import OnWindows
from hybrid.solver.objective import FEWEST_BINS, Objective
from hybrid.solver.parts import solve_parts
from hybrid.solver.portfolio import Thread
from hybrid.solver.rounds import in_rounds


def pipeline(
    board: Board[Any], rngs: Sequence[np.random.Generator], params: Params, objective: Objective = FEWEST_BINS
) -> Task:
    """Solve the board's problem, on a thread for each of `rngs`."""
    again = partial(pipeline, params=params, objective=objective)
    form = _form(board, params, objective)
    objective.post_first_bound(board)
    yield from objective.start(form, rngs[0])

    form = yield from form.reduced()  # the paper's procedures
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
    elif not rest.done and len(rngs) > 1 and objective.repacks_in_shares(form):
        alone = Thread(0, 1, params, rngs[0].spawn(1)[0])
        yield from in_rounds(rest, partial(_workers, objective, alone, repacks=False), params, rngs)
    elif not rest.done:
        threads = [Thread(index, len(rngs), params, rng) for index, rng in enumerate(rngs)]
        yield from cooperate(rest, [partial(_workers, objective, thread) for thread in threads])


def _workers(objective: Objective, thread: Thread, board: Board[Any], repacks: bool = True) -> list[Worker]:
    """What one thread runs side by side, until the packing meets the bound."""
    params = thread.params
    form = _form(board, params, objective)
    team = objective.team(form, thread)
    searches = list(team.searches)  # tabu search
    if repacks and team.repacking and params.tabu and params.neighbourhoods:  # reduce again, on the items of a few bins
        release, share, delay = team.repacking
        task = repacking_search(board, release, params, thread.rng)
        searches.append(Worker(task, share * params.neighbourhood_share, delay))
    if thread.number == 0 and params.reductions and params.retrigger:  # reduce again, after each improving move
        searches += form.retriggering(thread, partial(pipeline, params=params))
    return [*thread.paced(searches), *team.provers]  # bounds and column generation


def _form(board: Board[Any], params: Params, objective: Objective) -> Form[Any]:
    problem = board.problem
    kind: type[Form[Any]] = OnMatrix if isinstance(problem, Problem) else OnWindows if has_windows(problem) else OnLists
    return kind(board, params, objective.reductions)
