"""Array types, and ragged lists held as two arrays."""

from collections.abc import Sequence
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Indices = NDArray[np.int64]
Flags = NDArray[np.bool_]


def ranges(starts: Indices, lengths: Indices) -> Indices:
    """range(start, start + length) for each start and length, joined."""
    ends = np.cumsum(lengths)
    return np.repeat(starts - ends + lengths, lengths) + np.arange(ends[-1] if len(ends) else 0)


def summed(table: Indices, labels: Indices, count: int) -> Indices:
    """Column c is the exact sum of the table's columns labelled c.

    Those labelled -1 are left out.
    """
    sums = np.zeros((len(table), count + 1), np.int64)
    for row, values in zip(sums, table, strict=True):
        np.add.at(row, labels, values)
    return sums[:, :count].copy()


def components(size: int, ties: Sequence[Indices]) -> Indices:
    """Numbered by first appearance.

    Each tie joins the positions that have one label in it, from 0.
    """
    lowest = np.arange(size)
    while True:
        before = lowest.copy()
        for labels in ties:
            held = np.flatnonzero(labels >= 0)
            least = np.full(int(labels.max(initial=0)) + 1, size)
            np.minimum.at(least, labels[held], lowest[held])
            np.minimum.at(lowest, lowest[held], least[labels[held]])
            lowest[held] = np.minimum(lowest[held], least[labels[held]])
        lowest = lowest[lowest]
        if np.array_equal(before, lowest):
            return np.unique(lowest, return_inverse=True)[1]


def linked_components(size: int, pairs: NDArray[np.integer[Any]]) -> Indices:
    """The same where each pair joins two positions."""
    lowest = np.arange(size)
    while len(pairs := (ends := lowest[pairs])[ends[:, 0] != ends[:, 1]]):
        np.minimum.at(lowest, pairs.max(axis=1), pairs.min(axis=1))
        while not np.array_equal(lowest, lowest[lowest]):
            lowest = lowest[lowest]
    return np.unique(lowest, return_inverse=True)[1]


def stable_order(keys: Indices) -> Indices:
    """The stable argsort of keys from 0.

    Sorting each key with its position is several times as fast.
    """
    bits = len(keys).bit_length()
    if len(keys) < 2000 or int(keys.max()) >> (63 - bits):
        return np.argsort(keys, kind="stable")
    return np.sort(keys.astype(np.int64) << bits | np.arange(len(keys))) & ((1 << bits) - 1)


class Lists(NamedTuple):
    """List s is members[starts[s]:starts[s + 1]]."""

    starts: Indices
    members: Indices

    @classmethod
    def of(cls, lists: Sequence[Sequence[int] | Indices]) -> "Lists":
        sizes = np.fromiter(map(len, lists), np.int64, len(lists))
        return cls.sized(sizes, np.fromiter(chain.from_iterable(lists), np.int64))

    @classmethod
    def sized(cls, sizes: Indices, members: Indices) -> "Lists":
        starts = np.zeros(len(sizes) + 1, np.int64)
        np.cumsum(sizes, out=starts[1:])
        return cls(starts, members)

    @classmethod
    def grouped(cls, labels: Indices, count: int = 0, members: Indices | None = None) -> "Lists":
        """List s holds the members (by default the positions) labelled s; negative labels are left
        out.
        """
        kept = np.flatnonzero(labels >= 0)
        order = kept[stable_order(labels[kept])]
        sizes = np.bincount(labels[kept], minlength=count)
        return cls.sized(sizes, order if members is None else members[order])

    @property
    def length(self) -> int:
        return len(self.starts) - 1

    @property
    def sizes(self) -> Indices:
        return self.starts[1:] - self.starts[:-1]

    @property
    def owners(self) -> Indices:
        """The list that each entry of `members` is in."""
        return np.repeat(np.arange(self.length), self.sizes)

    def at(self, index: int) -> Indices:
        return self.members[self.starts[index] : self.starts[index + 1]]

    def take(self, chosen: Indices) -> "Lists":
        sizes = self.sizes[chosen]
        return Lists.sized(sizes, self.members[ranges(self.starts[chosen], sizes)])

    def joined(self, other: "Lists") -> "Lists":
        starts = np.concatenate([self.starts, other.starts[1:] + self.starts[-1]])
        return Lists(starts, np.concatenate([self.members, other.members]))

    def renamed(self, names: Indices) -> "Lists":
        """Each member m becomes names[m], or is dropped where that is negative."""
        members = names[self.members]
        kept = members >= 0
        return Lists(np.concatenate([[0], np.cumsum(kept)])[self.starts], members[kept])

    def copied(self, items: Indices) -> "Lists":
        """Each member m becomes all the positions at which `items` has m."""
        members = Lists.grouped(items, int(self.members.max(initial=-1)) + 1).take(self.members)
        return Lists(members.starts[self.starts], members.members)

    def counted(self) -> tuple["Lists", Indices]:
        """The same lists, sorted and without repeats; and how often each entry was there."""
        span = int(self.members.max(initial=0)) + 1
        keys, counts = np.unique(self.owners * span + self.members, return_counts=True)
        return Lists.sized(np.bincount(keys // span, minlength=self.length), keys % span), counts

    def distinct(self) -> "Lists":
        """The same lists, sorted and without repeats."""
        span = int(self.members.max(initial=0)) + 1
        keys = np.sort(self.owners * span + self.members)
        keys = keys[np.diff(keys, prepend=-1) > 0]
        return Lists.sized(np.bincount(keys // span, minlength=self.length), keys % span)

    def tolist(self) -> list[list[int]]:
        members, starts = self.members.tolist(), self.starts.tolist()
        return [members[starts[s] : starts[s + 1]] for s in range(self.length)]
