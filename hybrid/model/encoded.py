"""An instance as the rest of the package sees it: integer arrays over item positions."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from hybrid.model.arrays import Indices
from hybrid.model.conflicts import Conflicts
from hybrid.model.scaling import Scale


@dataclass(frozen=True)
class Origin:
    """The table that the items came from, kept so that a plan can repeat the user's own columns."""

    columns: Sequence[str]
    rows: Sequence[Sequence[Any]]
    row_of: Indices  # for each item
    name_column: int | None
    weight_column: int | None
    quantity_column: int | None


@dataclass(frozen=True)
class Encoded:
    ids: Sequence[Hashable]  # copies share an id, and are interchangeable
    weights: Indices
    capacity: int
    scale: Scale = field(default_factory=Scale)
    conflicts: Conflicts = field(default_factory=Conflicts)
    units: Indices | None = None  # items with one number share a bin; numbered by first appearance
    rules: Mapping[int, str] = field(default_factory=dict)  # the rule that starts at each row of `opposed`
    origin: Origin | None = None
    notes: Sequence[str] = ()
    limitless: bool = False  # no capacity was given, so it is one that holds all the items

    def restricted(self, kept: Indices) -> "Encoded":
        """The items at the increasing positions `kept`."""
        names = np.full(len(self.weights), -1)
        names[kept] = np.arange(len(kept))
        return replace(
            self,
            ids=[self.ids[position] for position in kept.tolist()],
            weights=self.weights[kept],
            conflicts=self.conflicts.renamed(names),
            units=None if self.units is None else np.unique(self.units[kept], return_inverse=True)[1],
            origin=self.origin and replace(self.origin, row_of=self.origin.row_of[kept]),
        )

    def merged(self) -> "Encoded":
        """One item for each unit, named after its first item."""
        if self.units is None:
            return self
        firsts = np.unique(self.units, return_index=True)[1]
        weights = np.zeros(len(firsts), np.int64)
        np.add.at(weights, self.units, self.weights)
        ids = [self.ids[position] for position in firsts.tolist()]
        return Encoded(ids, weights, self.capacity, self.scale, self.conflicts.renamed(self.units))

    def rule_of(self, opposed_row: int) -> str:
        """The rule behind a row of `conflicts.opposed`, or behind a plain pair for -1."""
        starts = [start for start in self.rules if start <= opposed_row]
        return self.rules[max(starts)] if starts else "conflicts"
