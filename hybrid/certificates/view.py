"""The checker's own view of an instance: Python integers as sets, with no use of the solver's
code.
"""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator
from copy import copy
from functools import lru_cache
from operator import le, mul, sub
from typing import Any

import numpy as np

from hybrid.certificates.faults import Rejected, Undecided, whole
from hybrid.certificates.row_proofs import Sizes, binding_resources, unit_weights, units_of
from hybrid.model.instances.encoded import Encoded


def members(items: int) -> Iterator[int]:
    digits = f"{items:b}"[::-1]
    at = digits.find("1")
    while at >= 0:
        yield at
        at = digits.find("1", at + 1)


def set_of(items: Iterable[int]) -> int:
    listed = np.fromiter(items, np.int64)
    if len(listed) < 8:
        return sum(1 << item for item in set(listed.tolist()))
    flags = np.zeros(listed.max(initial=0) + 1, bool)
    flags[listed] = True
    return _as_set(flags)


def _as_set(flags: np.ndarray) -> int:
    return int.from_bytes(np.packbits(flags, bitorder="little").tobytes(), "little")


Vector = tuple[int, ...]  # a number for each resource that can bind


def within(one: Vector, other: Vector) -> bool:
    return all(map(le, one, other))


def minus(one: Vector, other: Vector) -> Vector:
    return tuple(map(sub, one, other))


class View:
    """Items that belong together count as one, and items are numbered by rising weight in the first
    resource.
    """

    def __init__(
        self, encoded: Encoded, budget: float, ignored: Any = (), sizes: Sizes | None = None
    ) -> None:
        """`sizes` replace the instance's own weights and capacities."""
        self.budget = budget
        units = units_of(encoded)
        table, self.all_capacities = sizes or unit_weights(encoded)
        binding = binding_resources(table, self.all_capacities, ignored)
        order = np.argsort(table[binding[0] if binding else 0], kind="stable")
        self.size = len(order)
        self.all_weights: list[list[int]] = table[:, order].tolist()
        self.capacity: Vector = tuple(self.all_capacities[resource] for resource in binding)
        self._rows = [self.all_weights[resource] for resource in binding]
        self._arrays = table[binding][:, order]
        self.weights: list[Vector] = list(zip(*self._rows, strict=True)) or [()] * self.size
        self.number = np.append(np.argsort(order), -1)[units]
        self.alive = (1 << self.size) - 1
        pairs = self.number[encoded.conflicts.pairs]
        pairs = pairs[(pairs >= 0).all(axis=1)]
        ends = np.concatenate([pairs, pairs[:, ::-1]])
        self._ends = ends[np.argsort(ends[:, 0], kind="stable")].T.copy()
        self._paired = set(np.unique(pairs).tolist())
        self._sets = encoded.conflicts.sets.renamed(self.number).tolist()
        self._sets_of, self._facing = defaultdict(set), defaultdict(set)
        for index, items in enumerate(self._sets):
            for item in items:
                self._sets_of[item].add(index)
        for one, other in encoded.conflicts.opposed.tolist():
            self._facing[one].add(other)
            self._facing[other].add(one)
        remembered = lru_cache(2**31 // (self.size + 1))
        self.stated, self._opposed_to = remembered(self._stated), remembered(self._opposed)
        self._no_heavier = remembered(self._within)

    def with_capacities(self, capacities: list[int]) -> "View":
        """Of a view that ignores no resource."""
        view = copy(self)
        view.all_capacities, view.capacity = capacities, tuple(capacities)
        return view

    def spend(self, steps: int = 1) -> None:
        """A step works on sets of all the items, so it counts for more in a large instance."""
        self.budget -= steps * (1 + self.size / 10_000)
        if self.budget < 0:
            raise Undecided

    def _opposed(self, index: int) -> int:
        self.spend(sum(len(self._sets[facing]) for facing in self._facing[index]) // 200)
        return set_of(item for facing in self._facing[index] for item in self._sets[facing])

    def _stated(self, item: int) -> int:
        """The items that the instance puts in conflict with `item`."""
        low, high = np.searchsorted(self._ends[0], [item, item + 1])
        conflicts = set_of(self._ends[1, low:high].tolist())
        for index in self._sets_of.get(item, ()):
            conflicts |= self._opposed_to(index)
        return conflicts & ~(1 << item)

    def rules_of(self, item: int) -> Hashable:
        """Equal for items that are in the same sets and in no pair, and so are interchangeable."""
        return item if item in self._paired else frozenset(self._sets_of.get(item, ()))

    def _within(self, row: int, room: int) -> int:
        self.spend(4)
        return _as_set(self._arrays[row] <= room)

    def fitting(self, room: Vector) -> int:
        items = (1 << (bisect_right(self._rows[0], room[0]) if room else self.size)) - 1
        for row in range(1, len(room)):
            items &= self._no_heavier(row, room[row])
        return items

    def companions(self, item: int) -> int:
        """The other alive items that can share a bin with `item`."""
        self.spend()
        return (
            self.alive
            & self.fitting(minus(self.capacity, self.weights[item]))
            & ~self.stated(item)
            & ~(1 << item)
        )

    def weight(self, items: int) -> Vector:
        return self.total(list(members(items)))

    def total(self, items: list[int]) -> Vector:
        self.spend(1 + len(self._rows) * len(items) // 8)
        return tuple(sum(row[item] for item in items) for row in self._rows)

    def combined(self, multipliers: Any) -> tuple[list[int], int]:
        """The weights and the capacity of a sum of resources.

        Whatever fits in each of them fits in the sum.
        """
        factors = list(map(whole, multipliers))
        rows = [
            [factor * weight for weight in row]
            for factor, row in zip(factors, self.all_weights, strict=True)
            if factor
        ]
        weights = list(map(sum, zip(*rows, strict=True))) or [0] * self.size
        return weights, max(1, sum(map(mul, factors, self.all_capacities)))

    def items(self, positions: Any) -> list[int]:
        """The distinct alive items at a certificate's positions."""
        if not isinstance(positions, list) or any(
            whole(position) >= len(self.number) for position in positions
        ):
            raise Rejected("a list of items is malformed")
        items: list[int] = self.number[positions].tolist()
        if len(set(items)) < len(items) or -1 in items or set_of(items) & ~self.alive:
            raise Rejected("an item is listed twice, or is in a bin that was already fixed")
        return items
