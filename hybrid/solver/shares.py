"""Which threads run each algorithm, when it starts, and its share of the work against 1 for the tabu searches."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from hybrid.bounds.clique_search import clique_search
from hybrid.columns.beliefs import belief_dives
from hybrid.columns.engine import ColumnEngine
from hybrid.columns.exact_cover import CoverSearches
from hybrid.core.board import Board
from hybrid.core.schedule import Solver, Worker, fading, weighted
from hybrid.kernels.types import Problem
from hybrid.model.params import Params
from hybrid.search.backtracking import backtracking_search
from hybrid.search.neighbourhood import neighbourhood_search
from hybrid.search.retrigger import retrigger
from hybrid.search.traits import is_colouring_like

LP_DELAY = 10_000_000  # tabu work before the LP starts, and
LP_DELAY_PER_ITEM = 30_000
LP_LEAN = 20.0
SECOND_LP_DELAY_PER_ITEM = 3_000_000  # before even threads dive too
SEARCH_PACE = 1.5  # a unit of search work takes this much longer than one of LP work, and threads must keep step
ITEMS_PER_BELIEF_SHARE = 40  # the larger a dense problem, the less hope the LP has of a proof
BELIEF_PATIENCE = 1_500_000  # work for each item
NEIGHBOURHOOD_DELAY = 20_000_000
BACKTRACKING_DELAY = 60_000_000  # after the LP, whose bounds can be certified
MANY_ITEMS = 1500  # from here on, neighbourhoods do as much as a search of the whole


class Thread(NamedTuple):
    number: int
    of: int
    params: Params
    rng: np.random.Generator

    @property
    def lean(self) -> float:
        """A factor on the LP's share. Odd threads do little else."""
        return LP_LEAN if self.number % 2 else 1


def neighbourhoods(board: Board[Problem], thread: Thread) -> Iterator[Worker]:
    if thread.params.neighbourhoods and thread.params.tabu:
        share = 0.1 if board.problem.size <= MANY_ITEMS or is_colouring_like(board) else 1.0
        yield Worker(neighbourhood_search(board, thread.params, thread.rng), share, turn=NEIGHBOURHOOD_DELAY)


def retriggering(board: Board[Problem], thread: Thread, solver: Solver) -> Iterator[Worker]:
    if thread.number == 0 and thread.params.reductions and thread.params.retrigger:
        yield Worker(retrigger(board, thread.params, thread.rng, solver), share=0.5)


def cliques(board: Board[Problem], thread: Thread) -> Iterator[Worker]:
    if thread.number == 0 and thread.params.bounds and is_colouring_like(board):
        yield Worker(clique_search(board, thread.rng), share=0.04)


def backtracking(board: Board[Problem], thread: Thread) -> Iterator[Worker]:
    if thread.number == thread.of - 1 and thread.params.backtracking:
        yield Worker(backtracking_search(board), share=0.3, turn=BACKTRACKING_DELAY)


def paced(searches: list[Worker], thread: Thread) -> list[Worker]:
    if thread.of == 1:
        return searches
    return [replace(worker, task=weighted(worker.task, SEARCH_PACE)) for worker in searches]


def column_generation(board: Board[Problem], thread: Thread) -> Iterator[Worker]:
    """Every thread dives. Of several, the odd ones lean on the LP, and one of those branches."""
    params = thread.params
    size = board.problem.size
    if not params.columns:
        return
    delay = LP_DELAY + LP_DELAY_PER_ITEM * size
    branches = thread.number == min(1, thread.of - 1) or not params.dive
    engine = ColumnEngine(board, params if branches else params.updated({"branching": False}), thread.rng)
    if params.dive:
        covers = CoverSearches(board, thread.rng)
        yield Worker(covers.run(), covers.share, turn=delay)
        beliefs = belief_dives(board, params, thread.rng)
        yield fading(beliefs, size / ITEMS_PER_BELIEF_SHARE, BELIEF_PATIENCE * size, delay)
    if thread.lean > 1:
        yield Worker(engine.run(), lambda: thread.lean * engine.share())
    else:
        yield Worker(engine.run(), engine.share, turn=delay if thread.of == 1 else SECOND_LP_DELAY_PER_ITEM * size)
