"""Types of bin, each with a capacity, a cost and a count."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from hybrid.model.arrays import Flags, Indices, Lists
from hybrid.model.numbers.scaling import Scale


def bars_of(barred: Flags) -> tuple[Indices, ...]:
    """As `np.nonzero`, which is slow on a large table."""
    return np.divmod(np.flatnonzero(barred), max(1, barred.shape[1]))


def _barred(bars: tuple[Indices, ...], types: int, assignment: Indices, bins: int) -> Flags:
    barred = np.zeros((types, bins + 1), bool)
    barred[bars[0], assignment[bars[1]]] = True
    return barred[:, :bins]


def barred_from(barred: Flags, assignment: Indices, bins: int) -> Flags:
    """From [type, item] to [type, bin]."""
    return _barred(bars_of(barred), len(barred), assignment, bins)


@dataclass(frozen=True)
class Fleet:
    names: Sequence[Hashable]
    capacities: Indices  # [resource, type]
    costs: Sequence[int]  # Python's integers, whose sums cannot overflow
    counts: Sequence[int | None]  # None is any number
    scale: Scale  # of the costs
    barred: Flags  # [type, item]: the item may not go in the type

    def stock(self, most: int) -> list[int]:
        """The counts, where no more than `most` bins can be of use."""
        return [most if count is None else min(count, most) for count in self.counts]

    def cost_of(self, types: Indices) -> int:
        used = np.bincount(types, minlength=len(self.costs)).tolist()
        return sum(count * cost for count, cost in zip(used, self.costs, strict=True))

    @cached_property
    def _bars(self) -> tuple[Indices, ...]:
        return bars_of(self.barred)

    def barred_from(self, assignment: Indices, bins: int) -> Flags:
        """[type, bin]: some item of the bin may not go in the type."""
        return _barred(self._bars, len(self.costs), assignment, bins)

    def merged(self, units: Indices, count: int) -> "Fleet":
        return replace(self, barred=self.barred_from(units, count))

    def restricted(self, types: Indices, items: Indices) -> "Fleet":
        kept = types.tolist()
        names, costs, counts = (
            [self.names[t] for t in kept],
            [self.costs[t] for t in kept],
            [self.counts[t] for t in kept],
        )
        return Fleet(
            names,
            self.capacities[:, types],
            costs,
            counts,
            self.scale,
            self.barred[types][:, items],
        )

    def suitable(self, loads: Indices, assignment: Indices) -> Flags:
        """[type, bin]: the type has room for the bin's loads, and takes all of its items."""
        suitable = ~self.barred_from(assignment, loads.shape[1])
        for rooms, row in zip(self.capacities, loads, strict=True):
            suitable &= row <= rooms[:, None]
        return suitable

    def cheapest_types(self, suitable: Flags) -> Indices | None:
        """A suitable type for each bin, within the counts and at the least cost.

        None if there is no such choice.
        """
        bins = suitable.shape[1]
        by_cost = np.array(sorted(range(len(self.costs)), key=self.costs.__getitem__))
        if not suitable.any(axis=0).all():
            return None
        types = by_cost[suitable[by_cost].argmax(axis=0)]
        if (np.bincount(types, minlength=len(by_cost)) <= self.stock(bins)).all():
            return types
        order = np.argsort(suitable.sum(axis=0), kind="stable")
        if (suitable[:, order[:-1]] & ~suitable[:, order[1:]]).any():
            return self._by_flow(suitable)
        # Each bin can have whatever a choosier one can, so the cheapest types go to the choosiest
        # bins that they suit.
        types = np.full(bins, -1)
        stock = self.stock(bins)
        for kind in by_cost.tolist():
            types[order[suitable[kind, order] & (types[order] < 0)][: stock[kind]]] = kind
        return types if (types >= 0).all() else None

    def _by_flow(self, suitable: Flags) -> Indices | None:
        """A transport problem from classes of bins that suit the same types."""
        import networkx

        bins = suitable.shape[1]
        classes, class_of = np.unique(suitable, axis=1, return_inverse=True)
        members = Lists.grouped(class_of.ravel())
        network: networkx.DiGraph[Hashable] = networkx.DiGraph()
        network.add_node("stock", demand=bins)
        for kind, count in enumerate(self.stock(bins)):
            network.add_edge(kind, "stock", capacity=count, weight=self.costs[kind])
        for index, size in enumerate(members.sizes.tolist()):
            network.add_node(("class", index), demand=-size)
            network.add_edges_from(
                (("class", index), kind) for kind in np.flatnonzero(classes[:, index]).tolist()
            )
        try:
            flow = networkx.min_cost_flow(network)
        except networkx.NetworkXUnfeasible:
            return None
        types = np.empty(bins, np.int64)
        for index in range(members.length):
            sent = flow["class", index]
            types[members.at(index)] = np.repeat(list(sent), list(sent.values()))
        return types
