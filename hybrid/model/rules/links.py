"""Weights between items, held as compactly as conflicts are."""

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from hybrid.model.arrays import Indices, Lists, ranges, summed
from hybrid.model.rules.compact import Conflicts, Pairs, as_pairs


def _none() -> Indices:
    return np.zeros(0, np.int64)


@dataclass(frozen=True)
class Links:
    """The weight between two items is the sum over the pairs, and over the opposed sets, that have
    them both.

    A set opposed to itself links each two of its entries once. Repeats count. Items that become one
    stay linked to each other, as a pair of that item with itself.
    """

    pairs: Pairs = field(default_factory=as_pairs)
    pair_weights: Indices = field(default_factory=_none)
    sets: Lists = field(default_factory=lambda: Lists.of([]))
    opposed: Pairs = field(default_factory=as_pairs)
    set_weights: Indices = field(default_factory=_none)

    @classmethod
    def of(cls, conflicts: Conflicts, weight: int = 1) -> "Links":
        conflicts = conflicts.without_partners()
        pairs, opposed = conflicts.pairs, conflicts.opposed
        return cls(
            pairs,
            np.full(len(pairs), weight),
            conflicts.sets,
            opposed,
            np.full(len(opposed), weight),
        )

    def __bool__(self) -> bool:
        return bool(len(self.pairs) or len(self.opposed))

    def times(self, factor: int) -> "Links":
        return replace(
            self, pair_weights=factor * self.pair_weights, set_weights=factor * self.set_weights
        )

    def at_least(self, weight: int) -> Conflicts:
        """The links that weigh so much, as conflicts."""
        sets = Conflicts().with_sets(self.sets, self.opposed[self.set_weights >= weight])
        return sets.with_pairs(self.pairs[self.pair_weights >= weight])

    @property
    def set_sizes(self) -> Indices:
        """How many pairs each of the opposed sets makes."""
        one, other = self.sets.sizes[self.opposed].T
        return np.where(self.opposed[:, 0] == self.opposed[:, 1], one * (one - 1) // 2, one * other)

    @property
    def total(self) -> int:
        """Of all the weights, which may pass 64 bits."""
        of_sets = sum(map(int.__mul__, self.set_sizes.tolist(), self.set_weights.tolist()))
        return int(sum(self.pair_weights.tolist()) + of_sets)

    def summed_pairs(self) -> "Links":
        """The same weights, with each pair once and its lower item first."""
        pairs = np.sort(self.pairs, axis=1).astype(np.int64)
        keys, index = np.unique(pairs[:, 0] << 32 | pairs[:, 1], return_inverse=True)
        weights = summed(self.pair_weights[None], index, len(keys))[0]
        return replace(
            self,
            pairs=as_pairs(np.column_stack([keys >> 32, keys & 0xFFFFFFFF])),
            pair_weights=weights,
        )

    def copied(self, items: Indices) -> "Links":
        """Item i is a copy of items[i]. An item that is paired with itself links its copies."""
        copies = Lists.grouped(items, int(self.pairs.max(initial=-1)) + 1)
        counts = copies.sizes[self.pairs]
        single, several = (counts == 1).all(axis=1), counts.prod(axis=1) > 1
        rows, opposed = np.unique(self.pairs[several].ravel(), return_inverse=True)
        pairs = as_pairs(copies.members[copies.starts[self.pairs[single]]])
        kept = Links(
            pairs,
            self.pair_weights[single],
            self.sets.copied(items),
            self.opposed,
            self.set_weights,
        )
        sets = copies.take(rows.astype(np.int64))
        return kept.joined(
            Links(sets=sets, opposed=as_pairs(opposed), set_weights=self.pair_weights[several])
        )

    def proper(self) -> "Links":
        """Without the pairs of an item with itself."""
        kept = self.pairs[:, 0] != self.pairs[:, 1]
        return replace(self, pairs=self.pairs[kept], pair_weights=self.pair_weights[kept])

    def joined(self, other: "Links") -> "Links":
        return Links(
            np.concatenate([self.pairs, other.pairs]),
            np.concatenate([self.pair_weights, other.pair_weights]),
            self.sets.joined(other.sets),
            np.concatenate([self.opposed, as_pairs(other.opposed + self.sets.length)]),
            np.concatenate([self.set_weights, other.set_weights]),
        )

    def renamed(self, names: Indices) -> "Links":
        """Item i becomes names[i], or is dropped where that is negative."""
        pairs, sets = names[self.pairs], self.sets.renamed(names)
        kept, met = (pairs >= 0).all(axis=1), (sets.sizes[self.opposed] > 0).all(axis=1)
        return Links(
            as_pairs(pairs[kept]),
            self.pair_weights[kept],
            sets,
            self.opposed[met],
            self.set_weights[met],
        )

    def by_id(self, ids: Sequence[Hashable]) -> list[tuple[Hashable, Hashable, int]]:
        """The pairs and weights that would make these links again.

        An id paired with itself links its copies.

        Rows with one id are linked alike, so the first two of them tell all.
        """
        rows: dict[Hashable, list[int]] = {}
        for row, name in enumerate(ids):
            rows.setdefault(name, []).append(row)
        kept = np.full(len(ids), -1)
        for own in rows.values():
            kept[own[:2]] = own[:2]
        links, listed = self.renamed(kept).spelt_out(math.inf), []
        for (a, b), weight in zip(links.pairs.tolist(), links.pair_weights.tolist(), strict=True):
            ones, others = rows[ids[a]], rows[ids[b]]
            if (a != b or len(ones) == 1) if ones is others else (a == ones[0] and b == others[0]):
                listed.append((ids[a], ids[b], weight))
        return listed

    def spelt_out(self, most: float) -> "Links":
        """The same weights, with pairs in place of the opposed sets that make at most so many for
        each member.
        """
        sizes = self.sets.sizes[self.opposed]
        small = sizes.prod(axis=1) <= most * np.maximum(sizes.sum(axis=1), 1)
        left, right = self.opposed[small].T.astype(np.int64)
        # As positions among the members.
        ones = ranges(self.sets.starts[left], self.sets.sizes[left])
        row = np.repeat(np.arange(len(left)), self.sets.sizes[left])
        firsts = np.where((left == right)[row], ones + 1, self.sets.starts[right][row])
        counts = self.sets.starts[right + 1][row] - firsts
        pairs = self.sets.members[
            np.column_stack([np.repeat(ones, counts), ranges(firsts, counts)])
        ]
        return replace(
            self,
            pairs=np.concatenate([self.pairs, as_pairs(pairs)]),
            pair_weights=np.concatenate(
                [self.pair_weights, np.repeat(self.set_weights[small][row], counts)]
            ),
            opposed=self.opposed[~small],
            set_weights=self.set_weights[~small],
        )
