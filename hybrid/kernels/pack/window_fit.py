"""Take the items by their starts, and give each the best fit among the bins whose last item has
ended.
"""

from typing import NamedTuple

from hybrid.jit.decorators import kernel, step
from hybrid.kernels.adjacency import Graph
from hybrid.kernels.fitting import Loads, fits, load, room, weight
from hybrid.kernels.heap import heap_size, least_key, new_heap, pop, push
from hybrid.kernels.types import Ints, IntTable, ints
from hybrid.kernels.weights import capacity_of, new_loads

_LEVELS = 1024  # of room, by which the free bins are sorted
_NONE = -1


class Sweep(NamedTuple):
    assignment: Ints
    loads: Loads
    busy: IntTable  # a heap of bins, by the end of their last item
    unit: int  # of room in one level
    top: Ints  # for each level, a stack of the free bins with that much room
    under: Ints  # for each free bin, the next in its stack


def new_sweep(graph: Graph) -> Sweep:
    size, unit = graph.size, 1 + capacity_of(graph) // _LEVELS
    top = ints(capacity_of(graph) // unit + 1, fill=_NONE)
    return Sweep(ints(size, fill=-1), new_loads(graph, size), new_heap(size), unit, top, ints(size))


@step
def _best_free_bin(graph: Graph, state: Sweep, item: int) -> tuple[int, int]:
    """It leaves its stack. Also returns the levels that were tried."""
    least = weight(graph, item) // state.unit
    for level in range(least, len(state.top)):
        bin_ = state.top[level]
        if bin_ != _NONE and fits(graph, state.loads, bin_, item):
            state.top[level] = state.under[bin_]
            return bin_, level - least
    return _NONE, len(state.top) - least


@kernel
def sweep(graph: Graph, state: Sweep, order: Ints, starts: Ints, ends: Ints, most_bins: int) -> int:
    """Pack the items of `order`, which is by rising start, as far as the bins suffice.

    Returns the work.
    """
    opened = work = 0
    for item in order:
        while heap_size(state.busy) and least_key(state.busy) <= starts[item]:
            bin_ = pop(state.busy)
            level = room(graph, state.loads, bin_) // state.unit
            state.under[bin_] = state.top[level]
            state.top[level] = bin_
        bin_, tried = _best_free_bin(graph, state, item)
        work += 200 + tried
        if bin_ == _NONE and opened == most_bins:
            continue
        if bin_ == _NONE:
            bin_ = opened
            opened += 1
        load(graph, state.loads, bin_, item)
        state.assignment[item] = bin_
        push(state.busy, ends[item], bin_)
    return work
