"""First packings of items with windows of time, by a sweep in each direction."""

import numpy as np

from hybrid.core import work
from hybrid.core.board import Board
from hybrid.core.intervals import Sweeper, has_only_overlaps
from hybrid.core.schedule import Task
from hybrid.kernels.adjacency import Graph
from hybrid.search.greedy.on_lists import by_weight, refit


def sweep_packing(board: Board[Graph]) -> Task:
    """The better sweep.

    Items with no window, and those that another rule turns out, then follow first fit.
    """
    graph = board.problem
    sweeps = [
        Sweeper(graph, backwards).pack(np.ones(graph.size, bool), graph.size)
        for backwards in (False, True)
    ]
    yield sum(spent + work.packer_setup(graph.size) for _, spent in sweeps)
    start = min((assignment for assignment, _ in sweeps), key=np.max)
    if start.min() < 0 or not has_only_overlaps(graph).all():
        start = yield from refit(graph, start, by_weight(graph))
    board.offer(start, "sweep")
