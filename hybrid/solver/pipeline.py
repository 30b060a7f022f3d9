"""The design on one screen: reduce, bound, first-fit decreasing, then search and prove, reducing again on the way."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from hybrid.bounds.cheap import matrix_bounds
from hybrid.bounds.weight import weight_bound
from hybrid.columns.cutting import kinds_of
from hybrid.core import work
from hybrid.core.board import Board, Fixed
from hybrid.core.residual import ExactResidual
from hybrid.core.schedule import Routine, Task, Worker, limited, share_work
from hybrid.core.threads import cooperate
from hybrid.kernels.capacity import has_several
from hybrid.kernels.sparse import Graph
from hybrid.kernels.types import Problem, ints
from hybrid.model.params import Params
from hybrid.reductions.reducer import reduce_exactly
from hybrid.search.construct import complete, construct
from hybrid.search.tabu import tabu_searches
from hybrid.solver import large, shares
from hybrid.solver.shares import Thread

SOLO_WORK = 5_000_000  # of search before any thread is started, which is all that an easy instance needs


def pipeline(board: Board[Graph], params: Params, rngs: Sequence[np.random.Generator]) -> Task:
    """Solve the board's instance, on a thread for each of `rngs`. The first slice always ends with a real packing."""
    board.post(weight_bound(board.problem))

    kinds = kinds_of(board.problem) if params.columns else None
    if board.problem.size > params.matrix_limit or kinds is not None or has_several(board.problem):
        yield from large.start(board, kinds, params, rngs[0])
        if board.done or not large.needs_matrix(board, params):
            yield from cooperate(board, [partial(large.improvers, params, rng) for rng in rngs])
            return

    whole = yield from _with_matrix(board, params)
    yield from matrix_pipeline(whole, params, rngs)


def matrix_pipeline(whole: Board[Problem], params: Params, rngs: Sequence[np.random.Generator]) -> Task:
    threads = len(rngs)
    rest = yield from _reduce(whole, params)
    if params.bounds:
        yield from matrix_bounds(rest)
    if params.construct:
        yield from construct(rest)  # first-fit decreasing
    if threads > 1:
        yield from limited(share_work(rest, tabu_searches(rest, params, rngs[0])), SOLO_WORK)
    if not rest.done:
        members = [Thread(index, threads, params, rng) for index, rng in enumerate(rngs)]
        yield from cooperate(rest, [partial(_improvers, thread) for thread in members])


def _improvers(thread: Thread, board: Board[Problem]) -> list[Worker]:
    """What one thread runs side by side, until the packing meets the bound."""
    searches = [
        *tabu_searches(board, thread.params, thread.rng),
        *shares.neighbourhoods(board, thread),  # reduce again, on the items of a few released bins
        *shares.retriggering(board, thread),  # reduce again, after each improvement
        *shares.cliques(board, thread),
    ]
    return [*shares.paced(searches, thread), *shares.column_generation(board, thread)]


def _with_matrix(board: Board[Graph], params: Params) -> Routine[Board[Problem]]:
    whole = _enter(board, ExactResidual.after_fixing(board.problem, ints(board.problem.size, fill=-1)))
    if params.construct:
        whole.offer(complete(whole.problem)[0], "first fit by weight")
    yield work.first_matrix(whole.problem.size, len(board.problem.neighbours))
    return whole


def _reduce(whole: Board[Problem], params: Params) -> Routine[Board[Problem]]:
    residual = yield from reduce_exactly(whole.problem, params)
    assert isinstance(residual, ExactResidual)
    whole.post(Fixed("root", residual.counts()))
    return _enter(whole, residual)


def _enter(parent: Board[Graph] | Board[Problem], residual: ExactResidual) -> Board[Problem]:
    """A board for the residual, which starts from the parent's packing of its items."""
    board = parent.below(residual)
    board.post(weight_bound(board.problem))
    board.offer(parent.assignment[residual.representatives()], "reductions")
    return board
