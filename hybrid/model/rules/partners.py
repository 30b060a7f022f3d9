"""Who may share a bin, held as it was listed. Every other pair conflicts."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hybrid.model.arrays import Flags, Indices, Lists

MOST_PAIRS = 40  # for each item, that copies may add before the partners are held as sets


def _keys(one: Indices, other: Indices) -> Indices:
    return np.minimum(one, other) << 32 | np.maximum(one, other)


@dataclass(frozen=True)
class Partners:
    """Two items may share if they are of one row or of listed rows, or if one has no row."""

    rows: Indices  # of each item; -1, or a place past the end, is none
    keys: Indices  # of the listed pairs of rows, in rising order

    @classmethod
    def of(cls, rows: Indices, pairs: Indices) -> "Partners":
        one, other = pairs.astype(np.int64).reshape(-1, 2).T
        keys = _keys(one, other)[one != other]
        keys = keys if (keys[1:] >= keys[:-1]).all() else np.sort(keys)
        return cls(rows, keys[np.diff(keys, prepend=-1) > 0])

    @property
    def pairs(self) -> Indices:
        return np.column_stack([self.keys >> 32, self.keys & 0xFFFFFFFF])

    @cached_property
    def num_rows(self) -> int:
        return 1 + int(max(self.rows.max(initial=-1), (self.keys & 0xFFFFFFFF).max(initial=-1)))

    def rows_of(self, size: int) -> Indices:
        return np.pad(self.rows, (0, max(0, size - len(self.rows))), constant_values=-1)[:size]

    def by_row(self) -> Lists:
        """For each row, itself and those that are listed with it."""
        (one, other), own = self.pairs.T, np.arange(self.num_rows)
        return Lists.grouped(
            np.concatenate([other, own, one]), len(own), np.concatenate([one, own, other])
        )

    def are_listed(self, one: Indices, other: Indices) -> Flags:
        keys = _keys(one, other)
        return np.equal(np.append(self.keys, -1)[np.searchsorted(self.keys, keys)], keys)

    def renamed(self, names: Indices) -> "Partners":
        """Item i becomes names[i], or is dropped where that is negative.

        Items of several rows that become one make a new row, which is listed where all of those
        are.
        """
        rows, size = self.rows_of(len(names)), int(names.max(initial=-1)) + 1
        kept = (names >= 0) & (rows >= 0)
        held = Lists.grouped(names[kept], size, rows[kept]).distinct()
        first = np.append(held.members, -1)[np.where(held.sizes > 0, held.starts[:-1], -1)]
        labels = np.where(held.sizes > 1, self.num_rows + np.arange(size), first)
        values, samples, new = np.unique(labels, return_index=True, return_inverse=True)
        parts = held.take(samples[values >= 0])  # the old rows in each new one
        new = new - (values < 0).sum()
        if not (parts.sizes > 1).any():
            numbers = np.full(self.num_rows, -1)
            numbers[parts.members] = parts.owners
            pairs = numbers[self.pairs]
            return Partners.of(new, pairs[(pairs[:, 0] | pairs[:, 1]) >= 0])
        near = self.by_row().take(parts.members)
        met = Lists.grouped(parts.members, self.num_rows, parts.owners).take(near.members)
        keys, counts = np.unique(
            parts.owners[near.owners[met.owners]] << 32 | met.members, return_counts=True
        )
        pairs = np.column_stack([keys >> 32, keys & 0xFFFFFFFF])
        return Partners.of(new, pairs[counts == parts.sizes[pairs].prod(axis=1)])

    def clashes(self, assignment: Indices) -> Iterator[tuple[int, int]]:
        """Two items for each two rows that share a bin and are not listed."""
        rows = self.rows_of(len(assignment))
        placed = np.flatnonzero((assignment >= 0) & (rows >= 0))
        items = placed[np.unique(assignment[placed] << 32 | rows[placed], return_index=True)[1]]
        bins, at = np.append(assignment[items], -1), np.arange(len(items))
        for distance in range(1, len(items)):
            if not len(at := at[bins[at] == bins[at + distance]]):
                return
            one, other = items[at], items[at + distance]
            met = ~self.are_listed(rows[one], rows[other])
            yield from zip(one[met].tolist(), other[met].tolist(), strict=True)

    def as_sets(self) -> tuple[Lists, Indices]:
        """The same conflicts as sets of items, and the opposed pairs of those, each conflict once.

        The later rows that a row is not listed with are a few ranges, and each is a few blocks of a
        segment tree.
        """
        count = self.num_rows
        own = np.arange(count)
        fences = np.sort(np.concatenate([self.keys, own << 32 | own, own << 32 | count]))
        owners, ends = fences[1:] >> 32, fences[1:] & 0xFFFFFFFF
        starts = np.where(fences[:-1] >> 32 == owners, (fences[:-1] & 0xFFFFFFFF) + 1, ends)
        sets, opposed, level = Lists.of([]), [np.zeros((0, 2), np.int64)], 0
        while (is_open := starts < ends).any():
            owners, starts, ends = owners[is_open], starts[is_open], ends[is_open]
            for odd, blocks in ((starts % 2 == 1, starts), (ends % 2 == 1, ends - 1)):
                opposed.append(np.column_stack([owners[odd], sets.length + blocks[odd]]))
            sets = sets.joined(Lists.grouped(self.rows >> level, 1 + (count >> level)))
            starts, ends, level = (starts + 1) // 2, ends // 2, level + 1
        return sets, np.concatenate(opposed)

    def of_items(self) -> Indices | None:
        """Each pair of items with rows that may share, once. None where copies would make those far
        too many.
        """
        if np.array_equal(self.rows, np.arange(self.num_rows)):
            return self.pairs
        copies = Lists.grouped(self.rows, self.num_rows)
        pairs, sizes = self.pairs, copies.sizes
        if sizes.max(initial=0) <= 1:
            return copies.members[copies.starts[pairs[sizes[pairs].all(axis=1)]]]
        if sizes[pairs].prod(axis=1).sum() + (sizes**2).sum() // 2 > MOST_PAIRS * len(
            self.rows
        ) + len(pairs):
            return None
        ones = np.flatnonzero(self.rows >= 0)
        near = self.by_row().take(self.rows[ones])
        others = copies.take(near.members)
        pairs = np.column_stack([ones[near.owners[others.owners]], others.members])
        return pairs[pairs[:, 0] < pairs[:, 1]]
