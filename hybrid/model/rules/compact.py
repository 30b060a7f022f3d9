"""Conflicts between item positions, held as compactly as they were stated."""

from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hybrid.model.arrays import Indices, Lists, ranges
from hybrid.model.errors import InputError
from hybrid.model.limits import MAX_PAIRS
from hybrid.model.rules.partners import Partners

Pairs = NDArray[np.int32]


def as_pairs(pairs: ArrayLike = ()) -> Pairs:
    return np.ascontiguousarray(pairs, np.int32).reshape(-1, 2)


@dataclass(frozen=True)
class Conflicts:
    """Two different items conflict if they are a pair, or belong to two opposed sets.

    A set opposed to itself is a group: all against all. Repeats are harmless, and no item conflicts
    with itself. No set lists an item twice.

    `windows` adds no conflicts. It says that the sets keep apart any two items whose windows
    overlap, which algorithms can use.
    """

    pairs: Pairs = field(default_factory=as_pairs)
    sets: Lists = field(default_factory=lambda: Lists.of([]))
    opposed: Pairs = field(default_factory=as_pairs)
    # [start or end, item], from 0; both are -1 for an item with none.
    windows: Indices | None = None
    partners: Partners | None = None  # with these, any two items that they do not list conflict too

    def with_partners(self, partners: Partners | None) -> "Conflicts":
        return self if partners is None else replace(self.without_partners(), partners=partners)

    def without_partners(self) -> "Conflicts":
        """The same conflicts, with sets in their place."""
        if self.partners is None:
            return self
        return replace(self, partners=None).with_sets(*self.partners.as_sets())

    def with_pairs(self, pairs: ArrayLike) -> "Conflicts":
        return replace(self, pairs=np.concatenate([self.pairs, as_pairs(pairs)]))

    def with_sets(self, sets: Lists, opposed: ArrayLike) -> "Conflicts":
        shifted = as_pairs(as_pairs(opposed) + self.sets.length)
        joined = self.sets.joined(sets.distinct())
        return replace(self, sets=joined, opposed=np.concatenate([self.opposed, shifted]))

    def with_windows(self, windows: Indices) -> "Conflicts":
        """By their starts, the later items that one overlaps are a range, which is a few blocks of
        a segment tree.
        """
        items = np.flatnonzero(windows[0] >= 0)
        items = items[np.argsort(windows[0, items], kind="stable")]
        starts, ends = (
            np.arange(len(items)) + 1,
            np.searchsorted(windows[0, items], windows[1, items]),
        )
        sets, opposed, level = self.sets, [self.opposed], 0
        while (starts < ends).any():
            left, right = (starts < ends) & (starts % 2 == 1), (starts < ends) & (ends % 2 == 1)
            blocks, block_of = np.unique(
                np.concatenate([starts[left], ends[right] - 1]), return_inverse=True
            )
            facing = Lists.grouped(
                block_of, len(blocks), np.concatenate([items[left], items[right]])
            )
            sizes = np.full(len(blocks), 1 << level)
            inside = Lists.sized(sizes, items[ranges(blocks << level, sizes)])
            opposed.append(
                as_pairs(sets.length + np.arange(len(blocks))[:, None] + [0, len(blocks)])
            )
            sets = sets.joined(facing.joined(inside))
            starts, ends, level = (starts + 1) // 2, ends // 2, level + 1
        return replace(self, sets=sets, opposed=np.concatenate(opposed), windows=windows)

    def with_groups(self, groups: Lists) -> "Conflicts":
        return self.with_sets(groups, np.repeat(np.arange(groups.length), 2))

    def renamed(self, names: Indices) -> "Conflicts":
        """Item i becomes names[i], or is dropped where that is negative."""
        pairs = names[self.pairs]
        kept = as_pairs(pairs[(pairs[:, 0] >= 0) & (pairs[:, 1] >= 0)])
        windows = None
        if self.windows is not None:  # of items that become one, any one's window will do
            known = np.flatnonzero((names[: self.windows.shape[1]] >= 0) & (self.windows[0] >= 0))
            new, firsts = np.unique(names[known], return_index=True)
            windows = np.full((2, int(names.max(initial=-1)) + 1), -1)
            windows[:, new] = self.windows[:, known[firsts]]
        return Conflicts(
            kept,
            self.sets.renamed(names).distinct(),
            self.opposed,
            windows,
            self.partners and self.partners.renamed(names),
        )

    def joined(self, other: "Conflicts") -> "Conflicts":
        if not len(self.pairs) and not self.sets.length:
            return other.with_partners(self.partners)
        return (
            self.with_pairs(other.pairs)
            .with_sets(other.sets, other.opposed)
            .with_partners(other.partners)
        )

    def copied(self, items: Indices) -> "Conflicts":
        """Item i is a copy of items[i], with its conflicts; at -1 it has none.

        An item paired with itself keeps its copies apart.
        """
        copies = Lists.grouped(items, int(self.pairs.max(initial=-1)) + 1)
        counts = copies.sizes[self.pairs]
        single, several = (counts == 1).all(axis=1), counts.prod(axis=1) > 1
        rows, opposed = np.unique(self.pairs[several].ravel(), return_inverse=True)
        plain = Conflicts(
            as_pairs(copies.members[copies.starts[self.pairs[single]]]),
            self.sets.copied(items),
            self.opposed,
        )
        return plain.with_sets(copies.take(rows.astype(np.int64)), opposed)

    def expanded(self) -> Indices:
        """Every conflict once, as sorted rows (low, high).

        Only for output: this is what sets avoid.
        """
        if self.partners is not None:
            return self.without_partners().expanded()
        left, right = self.opposed.T.astype(np.int64)
        sizes = self.sets.sizes
        if (sizes[left] * sizes[right].astype(float)).sum() > MAX_PAIRS:
            raise InputError(
                f"written as pairs, these conflicts are more than the limit of {MAX_PAIRS:,}"
            )
        ones = self.sets.take(left)
        facing = right[ones.owners]
        others = self.sets.members[ranges(self.sets.starts[facing], sizes[facing])]
        one = np.concatenate([self.pairs[:, 0], np.repeat(ones.members, sizes[facing])])
        other = np.concatenate([self.pairs[:, 1], others])
        keys = np.unique((np.minimum(one, other) << 32 | np.maximum(one, other))[one != other])
        return np.column_stack([keys >> 32, keys & 0xFFFFFFFF])
