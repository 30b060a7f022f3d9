"""Types of bin as items.

Every bin has the largest capacity, and a ballast item takes up what its type lacks.

Ballast items conflict with one another and with the items that may not go in their type. So k bins
suffice for the items and k pieces of ballast exactly if that fleet of k bins suffices for the
items.
"""

from dataclasses import replace
from functools import cached_property

import numpy as np

from hybrid.core.board import Score
from hybrid.core.problem import (
    graph_of,
    induce,
    positions,
    reordered,
    rows_for,
    subgraph,
    with_conflicts,
)
from hybrid.kernels.adjacency import Graph
from hybrid.kernels.types import Ints, Problem
from hybrid.kernels.weights import weights_at
from hybrid.model.arrays import Flags, Lists, summed
from hybrid.model.instances.fleet import bars_of
from hybrid.model.instances.merged import Merged
from hybrid.model.limits import MAX_WEIGHT
from hybrid.search.repair import GivenBins


class Ballasted:
    """`graph` has the items, and after them one piece of ballast for each type."""

    def __init__(self, merged: Merged, no_plan: int) -> None:
        assert merged.fleet is not None
        self.merged = merged
        self.fleet = fleet = merged.fleet
        self.size = size = merged.size
        self.stock = np.array(fleet.stock(size))
        count = len(fleet.costs)
        pieces = np.arange(size, size + count)
        types, items = bars_of(fleet.barred)
        sets = Lists.grouped(np.arange(count), count, pieces).joined(
            Lists.grouped(types, count, items)
        )
        choosy = np.unique(types)
        conflicts = merged.conflicts.with_groups(Lists.of([pieces.tolist()]))
        extended = replace(
            merged,
            ids=range(size + count),
            weights=np.hstack([merged.weights, merged.capacities[:, None] - fleet.capacities]),
            conflicts=conflicts.with_sets(sets, np.column_stack([choosy, count + choosy])),
        )
        rows = rows_for(extended)
        self.graph = graph_of(extended, rows)
        self.items = graph_of(
            merged, rows._replace(weights=weights_at(self.graph, np.arange(size)))
        )
        self.score = Score(self._score, no_plan)

    def types_of(self, assignment: Ints) -> Ints | None:
        """The cheapest for a packing's bins, if the stock has any."""
        loads = summed(self.merged.weights, assignment, int(assignment.max(initial=-1)) + 1)
        return self.fleet.cheapest_types(self.fleet.suitable(loads, assignment))

    def _score(self, assignment: Ints) -> int:
        types = self.types_of(assignment)
        return self.score.no_plan if types is None else self.fleet.cost_of(types)

    @cached_property
    def usable(self) -> Flags:
        """[type, item]: the type is in stock, and takes the item alone."""
        return (
            self.fleet.suitable(self.merged.weights, np.arange(self.size))
            & (self.stock > 0)[:, None]
        )

    def part(self, items: Ints) -> Merged:
        """These items alone, with the types that they can use."""
        fleet = self.fleet.restricted(np.flatnonzero(self.usable[:, items].any(axis=1)), items)
        return replace(self.merged.part(items), fleet=fleet)

    def of_type(self, kind: int) -> Graph:
        """The items, in bins of one type."""
        rooms = self.graph.capacities - self.graph.weights[:, self.size + kind]
        return self.items._replace(capacities=rooms)

    def can_load(self, bins: int) -> bool:
        """Whether the ballast of so many bins stays within 64 bits."""
        ballast = int(self.graph.weights[:, self.size :].max()) * bins
        return ballast + int(self.graph.weights.sum(axis=1).max()) <= MAX_WEIGHT

    def with_fleet(self, items: Ints, types: Ints) -> Graph:
        """The items, and after them a piece of ballast for each of `types`."""
        return subgraph(self.graph, np.concatenate([items, self.size + types]))

    def trial(self, items: Ints, types: Ints) -> tuple[Problem, Ints]:
        """The items with a piece of ballast for each of `types`, and the place of each item and
        then each piece.
        """
        wanted = np.concatenate([items, self.size + types])
        sample, order = induce(self.graph, np.unique(wanted))
        local = positions(order, self.graph.size)[wanted]
        by_weight = np.argsort(local, kind="stable")
        places = positions(by_weight, len(wanted))
        pieces = places[len(items) :]
        return with_conflicts(reordered(sample, local[by_weight]), pieces, pieces), places


def given_bins(ballasted: Ballasted, counts: Ints) -> GivenBins:
    """So many of each type, in the order of the types."""
    types = np.repeat(np.arange(len(counts)), counts)
    return GivenBins(types, ballasted.fleet.barred, ballasted.graph.weights[:, ballasted.size :])
