"""The design on one screen: reduce, bound, first-fit decreasing, then search and prove, reducing again on the way."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from hybrid.bounds.cheap import matrix_bounds
from hybrid.bounds.weight import weight_bound
from hybrid.core import work
from hybrid.core.board import Board
from hybrid.core.residual import ExactResidual
from hybrid.core.schedule import Task, Worker, limited, share_work
from hybrid.core.threads import cooperate
from hybrid.kernels.capacity import has_several
from hybrid.kernels.sparse import Graph
from hybrid.kernels.types import Problem, ints
from hybrid.model.arrays import Lists
from hybrid.model.params import Params
from hybrid.reductions.reducer import reduce_exactly
from hybrid.reductions.splitting import matrix_parts
from hybrid.search.construct import complete, construct
from hybrid.search.peeled import core_of, is_worth_entering
from hybrid.search.tabu import tabu_searches
from hybrid.solver import large, shares
from hybrid.solver.parts import solve_parts
from hybrid.solver.shares import Thread

SOLO_WORK = 5_000_000  # of search before any thread is started, which is all that an easy instance needs


def pipeline(board: Board[Graph], rngs: Sequence[np.random.Generator], params: Params) -> Task:
    """Solve the board's instance, on a thread for each of `rngs`. The first slice always ends with a real packing."""
    board.post(weight_bound(board.problem))
    if board.problem.size > params.matrix_limit:
        left = yield from large.reduce(board, params)
        if isinstance(left, Lists):
            yield from solve_parts(board, left, partial(pipeline, params=params), rngs)
            return
        if left is not None:
            yield from pipeline(board.enter(left), rngs, params)
            return
    if board.problem.size > params.matrix_limit or has_several(board.problem):
        yield from large.start(board, params, rngs[0])
        if board.done or not large.needs_matrix(board, params):
            members = [Thread(index, len(rngs), params, rng) for index, rng in enumerate(rngs)]
            yield from cooperate(board, [partial(large.improvers, thread) for thread in members])
            return
    whole = board.enter(ExactResidual.after_fixing(board.problem, ints(board.problem.size, fill=-1)))
    if params.construct:
        whole.offer(complete(whole.problem)[0], "first fit by weight")
    yield work.first_matrix(whole.problem.size, len(board.problem.neighbours))
    yield from matrix_pipeline(whole, rngs, params)


def matrix_pipeline(whole: Board[Problem], rngs: Sequence[np.random.Generator], params: Params) -> Task:
    residual = yield from reduce_exactly(whole.problem, params, thorough=True)
    assert isinstance(residual, ExactResidual)
    rest = whole.enter(residual)
    rest.post(weight_bound(rest.problem))
    if params.bounds:
        yield from matrix_bounds(rest)
    if params.construct:
        yield from construct(rest)  # first-fit decreasing
    if rest.done:
        return

    if params.reductions and params.peel:
        core = yield from core_of(rest.problem, max(rest.bound, rest.goal))
        if is_worth_entering(core):
            yield from matrix_pipeline(rest.enter(core), rngs, params)
            return
    if params.reductions and params.split and (parts := matrix_parts(rest.problem)).length > 1:
        yield from solve_parts(rest, parts, partial(matrix_pipeline, params=params), rngs)
        return

    if len(rngs) > 1:
        yield from limited(share_work(rest, tabu_searches(rest, params, rngs[0])), SOLO_WORK)
    if not rest.done:
        members = [Thread(index, len(rngs), params, rng) for index, rng in enumerate(rngs)]
        yield from cooperate(rest, [partial(_improvers, thread) for thread in members])


def _improvers(thread: Thread, board: Board[Problem]) -> list[Worker]:
    """What one thread runs side by side, until the packing meets the bound."""
    searches = [
        *tabu_searches(board, thread.params, thread.rng),
        *shares.neighbourhoods(board, thread),  # reduce again, on the items of a few released bins
        *shares.retriggering(
            board, thread, partial(matrix_pipeline, params=thread.params)
        ),  # reduce again, after each improvement
        *shares.cliques(board, thread),
        *shares.backtracking(board, thread),
    ]
    return [*shares.paced(searches, thread), *shares.column_generation(board, thread)]
