"""The pipeline: reduce, bound, construct, then search and prove, reducing again as the packing improves."""

from functools import partial

import numpy as np

from hybrid.bounds.cheap import matrix_bounds, sparse_bounds
from hybrid.bounds.weight import weight_bound
from hybrid.columns.kinds import kinds_of, solve_by_kinds
from hybrid.core.board import Board, Fixed
from hybrid.core.problem import induce_work
from hybrid.core.residual import ExactResidual
from hybrid.core.schedule import Task, finish, limited, share_work
from hybrid.core.threads import cooperate
from hybrid.kernels.sparse import Graph
from hybrid.kernels.types import Problem, ints
from hybrid.model.arrays import Lists
from hybrid.model.params import Params
from hybrid.reductions.reducer import reduce_exactly
from hybrid.search.construct import complete, construct
from hybrid.search.sparse import first_packing, more_packings
from hybrid.search.tabu import tabu_searches
from hybrid.teams import matrix_team, needs_matrix, sparse_team

SOLO_WORK = 5_000_000  # of search before any thread is started, which is all that an easy instance needs


def pipeline(board: Board[Graph], params: Params, seed: int, threads: int) -> Task:
    """Solve the board's instance. The first slice always ends with a real packing."""
    rngs = np.random.default_rng(seed).spawn(threads)
    board.post(weight_bound(board.problem))
    kinds = kinds_of(board.problem) if params.columns else None
    if board.problem.size > params.matrix_limit or kinds is not None:
        yield from _start_without_matrix(board, kinds, params, rngs[0])
        if board.done or not needs_matrix(board, params):
            yield from cooperate(board, [partial(sparse_team, params, rng) for rng in rngs])
            return
    whole = _enter(board, ExactResidual.after_fixing(board.problem, ints(board.problem.size, fill=-1)))
    if params.construct:
        whole.offer(complete(whole.problem)[0], "first fit by weight")
    yield 3 * induce_work(whole.problem.size) + len(board.problem.neighbours) * 4
    yield from _solve_matrix(whole, params, rngs)


def _start_without_matrix(board: Board[Graph], kinds: Lists | None, params: Params, rng: np.random.Generator) -> Task:
    yield finish(first_packing(board))[1] if params.construct else 1
    if params.bounds:
        yield from sparse_bounds(board)
    if params.construct:
        yield from more_packings(board)
    if kinds is not None and not board.done:
        yield from solve_by_kinds(board, kinds, params, rng)


def _solve_matrix(whole: Board[Problem], params: Params, rngs: list[np.random.Generator]) -> Task:
    residual = yield from reduce_exactly(whole.problem, params)
    assert isinstance(residual, ExactResidual)
    whole.post(Fixed("root", residual.counts()))
    board = _enter(whole, residual)
    if params.bounds:
        yield from matrix_bounds(board)
    if params.construct:
        yield from construct(board)
    if len(rngs) > 1:
        yield from limited(share_work(board, tabu_searches(board, params, rngs[0])), SOLO_WORK)
    if not board.done:
        teams = [partial(matrix_team, params, rng, lane, len(rngs)) for lane, rng in enumerate(rngs)]
        yield from cooperate(board, teams)


def _enter(parent: Board[Graph] | Board[Problem], residual: ExactResidual) -> Board[Problem]:
    """A board for the residual, which starts from the parent's packing of its items."""
    board = parent.below(residual)
    board.post(weight_bound(board.problem))
    board.offer(parent.assignment[residual.representatives()], "reductions")
    return board
