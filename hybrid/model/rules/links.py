"""Weights between items, held as compactly as conflicts are."""

from dataclasses import dataclass, field, replace

import numpy as np

from hybrid.model.arrays import Indices, Lists, ranges
from hybrid.model.rules.compact import Conflicts, Pairs, as_pairs


def _none() -> Indices:
    return np.zeros(0, np.int64)


@dataclass(frozen=True)
class Links:
    """The weight between two items is the sum over the pairs, and over the opposed sets, that have them both.

    A set opposed to itself links each two of its entries once. Repeats count, and no item is linked to itself.
    """

    pairs: Pairs = field(default_factory=as_pairs)
    pair_weights: Indices = field(default_factory=_none)
    sets: Lists = field(default_factory=lambda: Lists.of([]))
    opposed: Pairs = field(default_factory=as_pairs)
    set_weights: Indices = field(default_factory=_none)

    @classmethod
    def of(cls, conflicts: Conflicts, weight: int = 1) -> "Links":
        pairs, opposed = conflicts.pairs, conflicts.opposed
        return cls(pairs, np.full(len(pairs), weight), conflicts.sets, opposed, np.full(len(opposed), weight))

    def __bool__(self) -> bool:
        return bool(len(self.pairs) or len(self.opposed))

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
        return Links(as_pairs(pairs[kept]), self.pair_weights[kept], sets, self.opposed[met], self.set_weights[met])

    def spelt_out(self, most: float) -> "Links":
        """The same weights, with pairs in place of the opposed sets that make at most so many for each member."""
        sizes = self.sets.sizes[self.opposed]
        small = sizes.prod(axis=1) <= most * sizes.sum(axis=1)
        left, right = self.opposed[small].T.astype(np.int64)
        ones = ranges(self.sets.starts[left], self.sets.sizes[left])  # as positions among the members
        row = np.repeat(np.arange(len(left)), self.sets.sizes[left])
        firsts = np.where((left == right)[row], ones + 1, self.sets.starts[right][row])
        counts = self.sets.starts[right + 1][row] - firsts
        pairs = self.sets.members[np.column_stack([np.repeat(ones, counts), ranges(firsts, counts)])]
        return replace(
            self,
            pairs=np.concatenate([self.pairs, as_pairs(pairs)]),
            pair_weights=np.concatenate([self.pair_weights, np.repeat(self.set_weights[small][row], counts)]),
            opposed=self.opposed[~small],
            set_weights=self.set_weights[~small],
        )
