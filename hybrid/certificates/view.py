"""The checker's own view of an instance: Python integers as sets, with no use of the solver's
code.
"""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator
from copy import copy
from functools import cached_property, lru_cache
from operator import le, mul, sub
from typing import Any

import numpy as np

from hybrid.certificates.faults import Rejected, Undecided, whole
from hybrid.certificates.row_proofs import Sizes, binding_resources, unit_weights, units_of
from hybrid.model.arrays import Indices
from hybrid.model.instances.encoded import Encoded
from hybrid.model.rules.partners import Partners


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


GONE = "an item is listed twice, or is in a bin that was already fixed"


class Listed:
    """Who is listed as compatible with whom. Items that belong together have all their rows."""

    def __init__(self, partners: Partners | None, number: Indices, size: int) -> None:
        self.rows: list[tuple[int, ...]] = [()] * size
        self._items, self._near = defaultdict(list), defaultdict(list)
        if partners is not None:
            for row, item in zip(partners.rows.tolist(), number.tolist(), strict=False):
                if row >= 0 and item >= 0 and row not in self.rows[item]:
                    self.rows[item] += (row,)
                    self._items[row].append(item)
            for one, other in zip(*partners.pairs.T.tolist(), strict=True):
                self._near[one].append(other)
                self._near[other].append(one)
        self.is_complete = all(self.rows)

    def beside(self, item: int) -> set[int]:
        """Of the items with a row, those whose every row is listed with each of this one's."""
        allowed = set.intersection(*({row, *self._near[row]} for row in self.rows[item]))
        return {
            other
            for row in allowed
            for other in self._items[row]
            if allowed.issuperset(self.rows[other])
        }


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
        self._listed = Listed(encoded.conflicts.partners, self.number, self.size)
        self._sharing: dict[int, set[int]] = {}
        remembered = lru_cache(2**31 // (self.size + 1))
        self.stated, self._opposed_to = remembered(self._stated), remembered(self._opposed)
        self._no_heavier = remembered(self._within)

    def with_capacities(self, capacities: list[int]) -> "View":
        """Of a view that ignores no resource."""
        view = copy(self)
        view._sharing = {}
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
        if item in self._sharing:
            return (1 << self.size) - 1 & ~set_of([item, *self._sharing[item]])
        conflicts = set_of(self._paired_with(item))
        if self._listed.rows[item]:
            conflicts |= self._all_listed & ~set_of(self._listed.beside(item))
        for index in self._sets_of.get(item, ()):
            conflicts |= self._opposed_to(index)
        return conflicts & ~(1 << item)

    def _paired_with(self, item: int) -> list[int]:
        low, high = np.searchsorted(self._ends[0], [item, item + 1])
        return self._ends[1, low:high].tolist()

    @cached_property
    def _all_listed(self) -> int:
        return set_of(item for item, rows in enumerate(self._listed.rows) if rows)

    def sharing(self, items: set[int]) -> dict[int, set[int]]:
        """For each of these items, those among them that can share a bin with it.

        The caller may change the sets, which are from then on what the view knows of these items.
        """
        bits = set_of(items)
        for item in items:
            known = self._sharing.get(item)
            self._sharing[item] = items & (self._can_join(item, bits) if known is None else known)
        self.stated.cache_clear()
        return self._sharing

    def _can_join(self, item: int, among: int) -> set[int]:
        if not self._listed.is_complete:
            room = minus(self.capacity, self.weights[item])
            others = set(members(among & self.fitting(room) & ~self._stated(item))) - {item}
            self.spend_on_lists(len(others) // 4)
            return others
        others = self._listed.beside(item) - {item}
        if item in self._paired:
            others.difference_update(self._paired_with(item))
        if own := self._sets_of.get(item):
            facing = set[int]().union(*(self._facing[index] for index in own))
            others = {other for other in others if facing.isdisjoint(self._sets_of.get(other, ()))}
        for row, capacity in zip(self._rows, self.capacity, strict=True):
            others = {other for other in others if row[other] + row[item] <= capacity}
        return others

    def spend_on_lists(self, steps: int) -> None:
        self.budget -= steps
        if self.budget < 0:
            raise Undecided

    def rules_of(self, item: int) -> Hashable:
        """Equal for items that are in the same sets and in no pair, and so are interchangeable."""
        if item in self._paired or item in self._sharing:
            return item
        return frozenset(self._sets_of.get(item, ())), self._listed.rows[item]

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

    def can_share(self, parts: list[list[int]]) -> bool:
        """Whether two alive items of different parts can share a bin."""
        labels = {item: label for label, part in enumerate(parts) for item in part}
        if self._listed.is_complete:
            near = self.sharing(set(members(self.alive)))
            return any(
                labels.get(other, own) != own
                for item, own in labels.items()
                for other in near[item]
            )
        everything = set_of(labels)
        for part in parts:
            outside = everything & ~set_of(part)
            if any(self.companions(item) & outside for item in part):
                return True
        return False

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
        items = self.numbered(positions)
        if set_of(items) & ~self.alive:
            raise Rejected(GONE)
        return items

    def numbered(self, positions: Any) -> list[int]:
        """The same, alive or not."""
        if not isinstance(positions, list) or any(
            whole(position) >= len(self.number) for position in positions
        ):
            raise Rejected("a list of items is malformed")
        items: list[int] = self.number[positions].tolist()
        if len(set(items)) < len(items) or -1 in items:
            raise Rejected(GONE)
        return items
