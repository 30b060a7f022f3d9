"""Which algorithms each thread runs, and their shares of its work."""

from dataclasses import replace

import numpy as np

from hybrid.bounds.cheap import clique_search
from hybrid.columns.engine import ColumnEngine
from hybrid.core.board import Board
from hybrid.core.schedule import Worker, weighted
from hybrid.kernels.sparse import Graph
from hybrid.kernels.types import Problem
from hybrid.model.params import Params
from hybrid.search.neighbourhood import neighbourhood_search
from hybrid.search.retrigger import retrigger
from hybrid.search.sparse import iterated_greedy, most_conflicts
from hybrid.search.tabu import tabu_searches
from hybrid.search.traits import is_colouring_like, items_per_bin

DENSE, DENSE_FACTOR = 0.05, 2
LARGE_BIN, LARGE_BIN_FACTOR = 100, 5
LP_DELAY = 10_000_000  # tabu work before the LP starts, and
LP_DELAY_PER_ITEM = 30_000
LP_LEAN = 20.0  # a factor on the LP's share in odd threads
SECOND_LP_DELAY_PER_ITEM = 3_000_000  # before even threads dive too
SEARCH_PACE = 1.5  # a unit of search work takes this much longer than one of LP work, and threads must keep step
NEIGHBOURHOOD_DELAY = 20_000_000


def needs_matrix(board: Board[Graph], params: Params) -> bool:
    """Past `matrix_limit`, a matrix still pays where conflicts are dense, or bins too large for a neighbourhood."""
    size = board.problem.size
    if size <= params.matrix_limit:
        return True
    if size <= DENSE_FACTOR * params.matrix_limit and most_conflicts(board.problem).mean() > DENSE * size:
        return True
    return size <= LARGE_BIN_FACTOR * params.matrix_limit and items_per_bin(board) > LARGE_BIN


def matrix_team(params: Params, rng: np.random.Generator, lane: int, lanes: int, board: Board[Problem]) -> list[Worker]:
    """Every thread searches and dives. Of several, the odd ones lean on the LP, and one of those branches."""
    team = tabu_searches(board, params, rng)
    if params.neighbourhoods and params.tabu:
        share = 0.1 if board.problem.size <= 1500 or is_colouring_like(board) else 1.0
        team.append(Worker(neighbourhood_search(board, params, rng), share, NEIGHBOURHOOD_DELAY))
    if lane == 0 and params.reductions and params.retrigger:
        team.append(Worker(retrigger(board, params, rng), 0.1))
    if lane == 0 and params.bounds and is_colouring_like(board):
        team.append(Worker(clique_search(board, rng), 0.04))
    if lanes > 1:
        team = [replace(worker, task=weighted(worker.task, SEARCH_PACE)) for worker in team]
    if params.columns:
        team.append(_lp_worker(params, rng, lane, lanes, board))
    return team


def _lp_worker(params: Params, rng: np.random.Generator, lane: int, lanes: int, board: Board[Problem]) -> Worker:
    branches = lane == min(1, lanes - 1) or not params.dive
    engine = ColumnEngine(board, params if branches else params.updated({"branching": False}), rng)
    if lanes == 1:
        return Worker(engine.run(), engine.share, LP_DELAY + LP_DELAY_PER_ITEM * board.problem.size)
    if lane % 2:
        return Worker(engine.run(), lambda: LP_LEAN * engine.share())
    return Worker(engine.run(), engine.share, SECOND_LP_DELAY_PER_ITEM * board.problem.size)


def sparse_team(params: Params, rng: np.random.Generator, board: Board[Graph]) -> list[Worker]:
    large_bins = items_per_bin(board) > LARGE_BIN
    team = []
    if params.neighbourhoods and params.tabu:
        team.append(Worker(neighbourhood_search(board, params, rng), 0.2 if large_bins else 1.0))
    if params.construct:
        team.append(Worker(iterated_greedy(board, rng), 2.0 if large_bins else 0.05))
    return team
