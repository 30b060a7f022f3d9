"""The lengths with which a plan's patterns are drawn."""

from typing import NamedTuple

import numpy as np

from hybrid.model.results.patterns import Pattern, Patterns
from hybrid.plans.legend import Legend


class Piece(NamedTuple):
    share: float  # of its bar
    value: int  # in the legend
    name: str


class Bars:
    """To scale in the most used resource.

    With no capacity the fullest bin is full, and with no weights items count.
    """

    def __init__(self, patterns: Patterns, legend: Legend) -> None:
        self.patterns = patterns
        self.legend = legend
        encoded = patterns.encoded
        rooms = np.array(
            [
                [0] * len(encoded.resources),
                *([len(p.bins) * r for r in p.room] for p in patterns.all),
            ],
            float,
        )
        self.row = int(np.argmax(encoded.weights.sum(axis=1) / np.maximum(1, rooms.sum(axis=0))))
        self.resource = encoded.resources[self.row]
        drawn = np.maximum(0, encoded.weights[self.row])
        self.weights = drawn if encoded.weights.any() else np.ones(encoded.size, np.int64)
        self.is_open = self.resource.limitless or not encoded.weights.any()
        self.kerf = encoded.kerf if self.row == 0 else 0
        lengths = (self._used(p) if self.is_open else p.room[self.row] for p in patterns.all)
        self.longest = max(1, max(lengths, default=1))

    def _used(self, pattern: Pattern) -> int:
        return int(self.weights[pattern.items].sum()) + self.kerf * (len(pattern.items) - 1)

    def _room(self, pattern: Pattern) -> int:
        return self.longest if self.is_open else max(1, pattern.room[self.row])

    def length(self, pattern: Pattern) -> float:
        """As a share of the longest bar."""
        return self._room(pattern) / self.longest

    def fills(self) -> np.ndarray:
        """How full each bin is, the fullest first."""
        patterns = self.patterns.all
        fills = [self._used(pattern) / self._room(pattern) for pattern in patterns]
        return -np.sort(-np.repeat(fills, [len(pattern.bins) for pattern in patterns]))

    def pieces(self, pattern: Pattern, most: int) -> list[Piece]:
        """One for each item; with more than `most` items, a nameless one for each colour."""
        room, values = self._room(pattern), self.legend.of_item
        if len(pattern.items) <= most:
            items = (item for item, copies in pattern.contents for _ in range(copies))
            return [
                Piece(int(self.weights[i]) / room, int(values[i]), self.patterns.name(i))
                for i in items
            ]
        totals: dict[int, int] = {}
        for item, copies in pattern.contents:
            colour = int(values[item]) if len(totals) < 20 else -1
            totals[colour] = totals.get(colour, 0) + copies * int(self.weights[item])
        return [Piece(total / room, value, "") for value, total in totals.items()]
