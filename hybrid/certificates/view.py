"""The checker's own view of an instance: Python integers as sets, with no use of the solver's code."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator
from functools import lru_cache
from typing import Any

import numpy as np

from hybrid.model.encoded import Encoded


class Rejected(Exception):
    """The certificate does not prove what it claims."""


class Undecided(Exception):
    """The budget ran out."""


def members(items: int) -> Iterator[int]:
    digits = f"{items:b}"[::-1]
    at = digits.find("1")
    while at >= 0:
        yield at
        at = digits.find("1", at + 1)


def set_of(items: Iterable[int]) -> int:
    listed = np.fromiter(items, np.int64)
    flags = np.zeros(listed.max(initial=0) + 1, bool)
    flags[listed] = True
    return int.from_bytes(np.packbits(flags, bitorder="little").tobytes(), "little")


def whole(value: Any) -> int:
    if type(value) is not int or value < 0:
        raise Rejected(f"{value!r:.40} is not a whole number from 0")
    return value


class View:
    """Items that belong together count as one, and items are numbered by rising weight."""

    def __init__(self, encoded: Encoded, budget: float) -> None:
        self.capacity, self.budget = encoded.capacity, budget
        units = np.arange(len(encoded.weights)) if encoded.units is None else encoded.units
        weights = np.zeros(units.max(initial=-1) + 1, np.int64)
        np.add.at(weights, units, encoded.weights)
        self.weights: list[int] = np.sort(weights).tolist()
        self.number = np.argsort(np.argsort(weights, kind="stable"))[units]
        self.alive = (1 << len(weights)) - 1
        pairs = self.number[encoded.conflicts.pairs]
        ends = np.concatenate([pairs, pairs[:, ::-1]])
        self._ends = ends[np.argsort(ends[:, 0], kind="stable")].T.copy()
        self._paired = set(np.unique(pairs).tolist())
        self._sets = [self.number[items].tolist() for items in encoded.conflicts.sets.tolist()]
        self._sets_of, self._facing = defaultdict(set), defaultdict(set)
        for index, items in enumerate(self._sets):
            for item in items:
                self._sets_of[item].add(index)
        for one, other in encoded.conflicts.opposed.tolist():
            self._facing[one].add(other)
            self._facing[other].add(one)
        remembered = lru_cache(2**31 // (len(weights) + 1))
        self.stated, self._opposed_to = remembered(self._stated), remembered(self._opposed)

    def spend(self, steps: int = 1) -> None:
        """A step works on sets of all the items, so it counts for more in a large instance."""
        self.budget -= steps * (1 + len(self.weights) / 10_000)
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

    def fitting(self, room: int) -> int:
        return (1 << bisect_right(self.weights, room)) - 1

    def companions(self, item: int) -> int:
        """The other alive items that can share a bin with `item`."""
        self.spend()
        return self.alive & self.fitting(self.capacity - self.weights[item]) & ~self.stated(item) & ~(1 << item)

    def weight(self, items: int) -> int:
        self.spend(1 + items.bit_count() // 8)
        return sum(self.weights[item] for item in members(items))

    def items(self, positions: Any) -> list[int]:
        """The distinct alive items at a certificate's positions."""
        if not isinstance(positions, list) or any(whole(position) >= len(self.number) for position in positions):
            raise Rejected("a list of items is malformed")
        items: list[int] = self.number[positions].tolist()
        if len(set(items)) < len(items) or set_of(items) & ~self.alive:
            raise Rejected("an item is listed twice, or is in a bin that was already fixed")
        return items
