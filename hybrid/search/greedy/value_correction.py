"""Sequential value correction (Mukhacheva and Belov), for windows where the weights bind too.

A sweep places an item without a thought for those to come. Here each bin is built around a window
that overlaps many, and the items that end in wasteful bins are worth more in the next pass.
"""

import numpy as np

from hybrid.core import work
from hybrid.core.board import Board
from hybrid.core.problem import most_conflicts, positions
from hybrid.core.schedule import LONGEST_SLICE, Task
from hybrid.core.settings import Settings
from hybrid.kernels.adjacency import Graph
from hybrid.kernels.fitting import has_several
from hybrid.kernels.pack.completion import Completion, Sides, complete_bins
from hybrid.kernels.types import ints
from hybrid.kernels.weights import capacity_of, weights_of


class Tuning(Settings, name="value_correction", on="construct", share=""):
    """Build bins around long windows, in passes that learn what each item is worth."""

    first_share: float = 30.0  # of the work, since neighbourhoods only polish what it gives
    least_gap: float = 0.01  # as a share of the bound, below which it makes no further pass
    passes: int = 5  # at most
    levels: int = 150  # of weight, to which the weights are rounded up
    looks: int = 4  # at so many items of each level
    overlap_value: float = 0.4  # of an item that overlaps all, against 1 for a bin's weight
    heavy_value: float = 0.3  # more, times the square of its share of a bin
    urgency: float = 3.0  # of an item's correction, against its overlaps, for opening a bin


def _sides(graph: Graph) -> Sides:
    (starts, ends), weights, capacity = graph.windows, weights_of(graph), capacity_of(graph)
    unit = -(-capacity // Tuning.levels)
    levels, keys = np.maximum(1, -(-weights // unit)), np.stack([ends, -starts])
    items = np.stack([np.lexsort((own, levels)) for own in keys])
    return Sides(
        starts=np.searchsorted(levels[items[0]], np.arange(Tuning.levels + 2)),
        items=items,
        keys=np.take_along_axis(keys, items, 1),
        places=np.stack([positions(own, graph.size) for own in items]),
        edges=np.stack([starts, -ends]),
        weights=weights,
        capacity=capacity,
        unit=unit,
    )


def suits(graph: Graph) -> bool:
    return not has_several(graph) and graph.windows.min() >= 0


def value_correction(board: Board[Graph]) -> Task:
    """For items whose windows are all their conflicts. It ends once it is not ahead."""
    graph, size = board.problem, board.problem.size
    sides, shares = _sides(graph), weights_of(graph) / capacity_of(graph)
    overlaps, levels = most_conflicts(graph) / size, -(-sides.weights // sides.unit)
    values = shares + Tuning.heavy_value * shares**2 + Tuning.overlap_value * overlaps + 1e-9
    corrections = np.zeros(size)
    for turn in range(Tuning.passes):
        if board.num_bins <= (1 + Tuning.least_gap) * board.bound:
            return
        state = Completion(
            values=values + corrections,
            assignment=ints(size, fill=-1),
            skips=np.tile(np.arange(size), (2, 1)),
            limits=ints(2),
            best=ints(Tuning.levels + 1),
            worth=np.zeros(Tuning.levels + 1),
            totals=ints(2),
        )
        seeds, done = np.argsort(-(overlaps + Tuning.urgency * corrections), kind="stable"), 0
        yield work.classing(size)
        while done < size:
            before = int(state.totals[1])
            done = complete_bins(sides, state, seeds, done, Tuning.looks, before + LONGEST_SLICE)
            yield int(state.totals[1]) - before + work.KERNEL_CALL
        if not board.offer(state.assignment, "value correction") and not turn:
            return
        waste = 1 - np.bincount(state.assignment, shares)[state.assignment]
        of_level = np.bincount(levels, waste) / np.maximum(1, np.bincount(levels))
        corrections += (waste + of_level[levels] / 2) * shares / (1 + turn / 5)
