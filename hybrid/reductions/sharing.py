"""Who might share a bin with whom, without a matrix.

Each source may name too many partners, but never too few.
"""

from abc import ABC, abstractmethod

import numpy as np

from hybrid.core.classes import Classes
from hybrid.core.intervals import Prefixes
from hybrid.kernels.adjacency import Graph
from hybrid.kernels.types import Ints, Shorts, ints
from hybrid.kernels.weights import capacity_of, weights_of
from hybrid.model.arrays import Flags


class Partners(ABC):
    def __init__(self, graph: Graph) -> None:
        self.graph = graph

    @abstractmethod
    def counts(self, alive: Flags, items: Ints) -> Shorts:
        """For each of `items`, at least the number of its alive partners.

        The alive items only ever get fewer.
        """

    @abstractmethod
    def of(self, pivots: Ints) -> Flags:
        """The partners of any of some items."""


class ByWeight(Partners):
    """An item's partners come first in order of weight."""

    def __init__(self, graph: Graph) -> None:
        super().__init__(graph)
        self.weights = weights_of(graph)
        self.lighter = Prefixes(self.weights, capacity_of(graph) - self.weights)

    def counts(self, alive: Flags, items: Ints) -> Shorts:
        return self.lighter.counts(alive, items)

    def of(self, pivots: Ints) -> Flags:
        return self.weights <= capacity_of(self.graph) - self.weights[pivots].min()


class ByWindows(Partners):
    """An item's partners come first in order of their ends, or last in order of their starts."""

    def __init__(self, graph: Graph, sides: tuple[Prefixes, Prefixes]) -> None:
        super().__init__(graph)
        self.before, self.after = sides

    def counts(self, alive: Flags, items: Ints) -> Shorts:
        return self.before.counts(alive, items) + self.after.counts(alive, items)

    def of(self, pivots: Ints) -> Flags:
        starts, ends = self.graph.windows
        return (ends <= starts[pivots].max()) | (starts >= ends[pivots].min())


class ByClasses(Partners):
    def __init__(self, graph: Graph, classes: Classes) -> None:
        super().__init__(graph)
        self.of_item = classes.of_item
        self.sharing = classes.can_share()

    def counts(self, alive: Flags, items: Ints) -> Shorts:
        sizes = np.bincount(self.of_item[alive], minlength=len(self.sharing))
        return (self.sharing * sizes.astype(np.int32)).sum(axis=1, dtype=np.int32)[
            self.of_item[items]
        ]

    def of(self, pivots: Ints) -> Flags:
        return self.sharing[np.unique(self.of_item[pivots])].sum(axis=0)[self.of_item] > 0


class ByPairs(Partners):
    """An item's partners are those that its list lacks. No list may have an item twice."""

    def __init__(self, graph: Graph) -> None:
        super().__init__(graph)
        self.alive = np.ones(graph.size, bool)
        self.degrees = np.diff(graph.starts)  # among the alive

    def _paired_with(self, items: Ints) -> Ints:
        """For each item, with how many of these it is paired."""
        counts, starts = ints(self.graph.size), self.graph.starts
        for item in items.tolist():
            counts[self.graph.neighbours[starts[item] : starts[item + 1]]] += 1
        return counts

    def counts(self, alive: Flags, items: Ints) -> Shorts:
        self.degrees = self.degrees - self._paired_with(np.flatnonzero(self.alive & ~alive))
        self.alive = alive.copy()
        return (np.count_nonzero(alive) - 1 - self.degrees[items]).astype(np.int32)

    def of(self, pivots: Ints) -> Flags:
        return self._paired_with(pivots) < len(pivots)
