"""Windows of time beside a graph's lists.

Items whose windows overlap conflict, and others may too.
"""

import numpy as np

from hybrid.core import work
from hybrid.core.problem import most_conflicts
from hybrid.kernels.adjacency import Graph
from hybrid.kernels.pack.window_fit import new_sweep, sweep
from hybrid.kernels.types import Ints, IntTable, Problem, Shorts, bitset_of
from hybrid.kernels.weights import weights_at, weights_of
from hybrid.model.arrays import Flags, stable_order


def has_windows(graph: Graph) -> bool:
    return bool(graph.windows.max(initial=-1) >= 0)


class Prefixes:
    """For each item, the items whose key is at most its limit."""

    def __init__(self, keys: Ints, limits: Ints) -> None:
        self.order = stable_order(keys - keys.min())
        self.reach = np.searchsorted(keys[self.order], limits, side="right")

    def counts(self, among: Flags, items: Ints) -> Shorts:
        totals = np.zeros(len(among) + 1, np.int32)
        np.cumsum(among[self.order], dtype=np.int32, out=totals[1:])
        return totals[self.reach[items]]


def before_and_after(graph: Graph) -> tuple[Prefixes, Prefixes]:
    """For each item those that end by its start, and those that start from its end.

    An item with no window counts as before all others, and has all the others before it.
    """
    starts, ends = graph.windows
    last = int(ends.max())
    return Prefixes(ends, np.where(starts < 0, last, starts)), Prefixes(
        -starts, np.where(starts < 0, -last, -ends)
    )


def has_only_overlaps(graph: Graph, sides: tuple[Prefixes, Prefixes] | None = None) -> Flags:
    """For each item, whether its window accounts for all of its conflicts."""
    before, after = sides or before_and_after(graph)
    return most_conflicts(graph) == np.maximum(0, graph.size - 1 - before.reach - after.reach)


def overlap_problem(graph: Graph, items: Ints) -> tuple[Problem, Ints]:
    """As `induce`, for items that have only overlaps."""
    starts, ends = graph.windows[:, items]
    order = np.lexsort((starts - ends, -weights_of(graph)[items]))
    starts, ends = starts[order].astype(np.int32), ends[order].astype(np.int32)
    overlaps = (starts[:, None] < ends) & (ends[:, None] > starts)
    np.fill_diagonal(overlaps, False)
    return Problem(weights_at(graph, items[order]), graph.capacities, bitset_of(overlaps)), items[
        order
    ]


def window_clique(graph: Graph, among: Flags | bool = True) -> Ints:
    """The items at the moment when most windows overlap."""
    starts, ends = graph.windows
    timed = (starts >= 0) & among
    moment = np.argmax(depths(graph.windows[:, timed], int(ends.max()) + 2))
    return np.flatnonzero(timed & (starts <= moment) & (moment < ends))


class Sweeper:
    """Packs items by their starts, or backwards by their ends, with no regard to other
    conflicts.
    """

    def __init__(self, graph: Graph, backwards: bool) -> None:
        self.graph = graph
        starts, ends = graph.windows
        timed = np.flatnonzero(starts >= 0)
        self.starts, self.ends = (-ends, -starts) if backwards else (starts, ends)
        self.order = timed[np.lexsort((-weights_of(graph)[timed], self.starts[timed]))]

    def pack(
        self, chosen: Flags, most_bins: int, weights: IntTable | None = None
    ) -> tuple[Ints, int]:
        """The bin of each chosen item that finds one, and the work."""
        graph = self.graph if weights is None else self.graph._replace(weights=weights)
        state = new_sweep(graph)
        spent = sweep(
            graph, state, self.order[chosen[self.order]], self.starts, self.ends, most_bins
        )
        return state.assignment, spent + work.lifting(graph.size)


def depths(windows: IntTable, moments: int) -> Ints:
    """How many of the windows hold each moment."""
    starts, ends = windows[:, windows[0] >= 0]
    return np.cumsum(np.bincount(starts, minlength=moments) - np.bincount(ends, minlength=moments))
