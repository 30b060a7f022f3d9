"""The pipeline's stages on adjacency lists, for instances too large for a bit matrix and for the spreading start."""

import numpy as np

from hybrid.bounds.cheap import sparse_bounds
from hybrid.bounds.clique import class_clique
from hybrid.bounds.clique_search import list_clique, sparse_clique_search
from hybrid.columns.cutting import kinds_of, solve_by_kinds, solve_rounded
from hybrid.core import work
from hybrid.core.board import Board
from hybrid.core.classes import classes_of
from hybrid.core.problem import most_conflicts
from hybrid.core.residual import Exact
from hybrid.core.schedule import Routine, Task, Worker, finish, limited
from hybrid.kernels.capacity import has_several
from hybrid.kernels.sparse import Graph
from hybrid.model.arrays import Lists
from hybrid.model.params import Params
from hybrid.reductions.crown import class_crown
from hybrid.reductions.peeling import degeneracy
from hybrid.reductions.splitting import class_parts
from hybrid.search.colouring import colouring_search
from hybrid.search.levelling import levelling_search, spread_start
from hybrid.search.neighbourhood import neighbourhood_search
from hybrid.search.peeled import core_of, is_worth_entering
from hybrid.search.sparse import by_conflicts, first_packing, iterated_greedy, more_packings
from hybrid.search.traits import is_loose, items_per_bin
from hybrid.solver.shares import Thread

DENSE = 0.05  # of the pairs in conflict
DENSE_FACTOR = 2  # on `matrix_limit`
SMALL_BIN = 3  # items; with no more in a bin, the tabu searches do better than spreading
LARGE_BIN = 100  # items
LARGE_BIN_FACTOR = 5
MANY_KINDS = 1000  # with more, a coarse LP goes first
GRID_STEPS = (300, 900, 2000)  # between the lightest and the heaviest weight
CLIQUE_WORK = 1_000_000_000


def reduce(board: Board[Graph], params: Params) -> Routine[Lists | Exact[Graph] | None]:
    """Pack and bound, and then split, peel or find a crown. Returns the parts or what is left, if one works."""
    graph = board.problem
    yield finish(first_packing(board))[1] if params.construct else work.TRIFLE
    classes = classes_of(graph) if not board.done else None
    yield work.classing(graph.size) if classes else work.TRIFLE
    if params.bounds:
        yield from sparse_bounds(board, classes)
    if params.bounds and not board.done and (classes is None or len(graph.neighbours)):
        yield from limited(list_clique(board), CLIQUE_WORK)
    if board.done:
        return None
    if classes and params.reductions and params.split and (parts := class_parts(classes)).length > 1:
        return parts
    ordered = (yield from degeneracy(graph)) if len(graph.neighbours) and is_loose(board) else None
    if ordered and params.bounds:
        yield from limited(sparse_clique_search(board, ordered), CLIQUE_WORK)
    if params.construct and (len(graph.neighbours) or len(graph.sets.members)) and not board.done:
        yield from by_conflicts(board, ordered)
    if params.reductions and params.peel and not board.done:
        core = yield from core_of(graph, max(board.bound, board.goal))
        if is_worth_entering(core):
            return core
    if classes and params.reductions and params.crown and not board.done:
        rest = yield from class_crown(graph, classes, class_clique(classes), board.assignment)
        if rest and is_worth_entering(rest):
            return rest
    return None


def start(board: Board[Graph], params: Params, rng: np.random.Generator) -> Task:
    if board.problem.size <= params.matrix_limit:
        yield finish(first_packing(board))[1] if params.construct else work.TRIFLE
        if params.bounds:
            yield from sparse_bounds(board)
    if params.construct and not has_several(board.problem):
        yield from more_packings(board)
    elif params.construct and items_per_bin(board) > SMALL_BIN:
        yield from spread_start(board, rng)


def needs_matrix(board: Board[Graph], params: Params) -> bool:
    """Past `matrix_limit`, a matrix still pays where conflicts are dense, or bins too large for a neighbourhood."""
    size = board.problem.size
    if size <= params.matrix_limit:
        return True
    if size <= DENSE_FACTOR * params.matrix_limit and most_conflicts(board.problem).mean() > DENSE * size:
        return True
    return size <= LARGE_BIN_FACTOR * params.matrix_limit and (items_per_bin(board) > LARGE_BIN or is_loose(board))


def improvers(thread: Thread, board: Board[Graph]) -> list[Worker]:
    params, rng = thread.params, thread.rng
    large_bins = items_per_bin(board) > LARGE_BIN
    workers = []
    if params.neighbourhoods and params.tabu:
        workers.append(Worker(neighbourhood_search(board, params, rng), share=0.2 if large_bins else 1.0))
    if params.tabu and params.overflow and has_several(board.problem):
        workers.append(Worker(levelling_search(board, rng), share=4.0))
    if params.tabu and params.colouring:
        workers.append(Worker(colouring_search(board, rng), share=4.0 if is_loose(board) else 0.5))
    if params.columns and not is_loose(board) and thread.number == min(1, thread.of - 1):
        workers.append(Worker(_linear_programme(board, params, rng), share=thread.lean * (0.2 if large_bins else 4.0)))
    if params.construct:
        workers.append(Worker(iterated_greedy(board, rng), share=2.0 if large_bins else 0.05))
    return workers


def _linear_programme(board: Board[Graph], params: Params, rng: np.random.Generator) -> Task:
    kinds = kinds_of(board.problem)
    yield work.classing(board.problem.size)
    if (kinds is None or kinds.length > MANY_KINDS) and not has_several(board.problem):
        yield from solve_rounded(board, params, rng, GRID_STEPS if kinds is None else GRID_STEPS[:1])
    if kinds is not None:
        yield from solve_by_kinds(board, kinds, params, rng, dives=2**62)
