"""First packings of items with windows of time, by a sweep in each direction."""

import numpy as np

from hybrid.core import work
from hybrid.core.board import Board
from hybrid.core.schedule import Task
from hybrid.kernels.sparse import Graph
from hybrid.kernels.sweep import new_sweep, sweep
from hybrid.kernels.types import Ints
from hybrid.kernels.weights import weights_of
from hybrid.search.sparse import by_weight, refit


def _swept(graph: Graph, starts: Ints, ends: Ints) -> tuple[Ints, int]:
    timed = np.flatnonzero(graph.windows[0] >= 0)
    order = timed[np.lexsort((-weights_of(graph)[timed], starts[timed]))]
    state = new_sweep(graph)
    spent = sweep(graph, state, order, starts, ends)
    return state.assignment, spent + work.packer_setup(graph.size)


def sweep_packing(board: Board[Graph]) -> Task:
    """The better sweep. Items with no window, and those that another rule turns out, then follow first fit."""
    graph = board.problem
    starts, ends = graph.windows
    sweeps = [_swept(graph, starts, ends), _swept(graph, -ends, -starts)]
    yield sum(spent for _, spent in sweeps)
    start = min((assignment for assignment, _ in sweeps), key=np.max)
    board.offer((yield from refit(graph, start, by_weight(graph))), "sweep")
