"""The pipeline's stages on adjacency lists, for instances too large for a bit matrix and for the spreading start."""

import numpy as np

from hybrid.bounds.cheap import sparse_bounds
from hybrid.columns.cutting import solve_by_kinds
from hybrid.core.board import Board
from hybrid.core.schedule import Task, Worker, finish
from hybrid.kernels.capacity import has_several
from hybrid.kernels.sparse import Graph
from hybrid.model.arrays import Lists
from hybrid.model.params import Params
from hybrid.search.levelling import levelling_search, spread_start
from hybrid.search.neighbourhood import neighbourhood_search
from hybrid.search.sparse import first_packing, iterated_greedy, more_packings, most_conflicts
from hybrid.search.traits import items_per_bin

DENSE = 0.05  # of the pairs in conflict
DENSE_FACTOR = 2  # on `matrix_limit`
SMALL_BIN = 3  # items; with no more in a bin, the tabu searches do better than spreading
LARGE_BIN = 100  # items
LARGE_BIN_FACTOR = 5


def start(board: Board[Graph], kinds: Lists | None, params: Params, rng: np.random.Generator) -> Task:
    yield finish(first_packing(board))[1] if params.construct else 1
    if params.bounds:
        yield from sparse_bounds(board)
    if params.construct and not has_several(board.problem):
        yield from more_packings(board)
    elif params.construct and items_per_bin(board) > SMALL_BIN:
        yield from spread_start(board, rng)
    if kinds is not None and not board.done:
        yield from solve_by_kinds(board, kinds, params, rng)


def needs_matrix(board: Board[Graph], params: Params) -> bool:
    """Past `matrix_limit`, a matrix still pays where conflicts are dense, or bins too large for a neighbourhood."""
    size = board.problem.size
    if size <= params.matrix_limit:
        return True
    if size <= DENSE_FACTOR * params.matrix_limit and most_conflicts(board.problem).mean() > DENSE * size:
        return True
    return size <= LARGE_BIN_FACTOR * params.matrix_limit and items_per_bin(board) > LARGE_BIN


def improvers(params: Params, rng: np.random.Generator, board: Board[Graph]) -> list[Worker]:
    large_bins = items_per_bin(board) > LARGE_BIN
    workers = []
    if params.neighbourhoods and params.tabu:
        workers.append(Worker(neighbourhood_search(board, params, rng), share=0.2 if large_bins else 1.0))
    if params.tabu and params.overflow and has_several(board.problem):
        workers.append(Worker(levelling_search(board, rng), share=4.0))
    if params.construct:
        workers.append(Worker(iterated_greedy(board, rng), share=2.0 if large_bins else 0.05))
    return workers
