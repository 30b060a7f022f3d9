"""A bin holds one value only, such as one material."""

from collections.abc import Iterator

import numpy as np

from hybrid.model.arrays import Lists
from hybrid.model.rules.compact import Conflicts
from hybrid.model.rules.links import Links
from hybrid.model.rules.rule import Breach, Lowering, Plan
from hybrid.model.rules.valued import ValuedRule, neighbours

MOST_OPPOSED_VALUES = 300


class Unmixed(ValuedRule):
    keyword = "unmixed"
    wording = "A bin holds only one value of {}"
    rank = 1
    dash_is_blank = False

    def lower(self, lowering: Lowering) -> None:
        """Each value is opposed to every other.

        Of many values, any two differ in some bit, which takes few sets.
        """
        labels, count = self.labels, len(self.names)
        if count <= MOST_OPPOSED_VALUES:
            opposed = np.column_stack(np.triu_indices(count, 1))
            lowering.conflicts = lowering.conflicts.with_sets(Lists.grouped(labels, count), opposed)
            return
        for bit in range((count - 1).bit_length()):
            sides = Lists.grouped(np.where(labels < 0, -1, labels >> bit & 1), 2)
            lowering.conflicts = lowering.conflicts.with_sets(sides, [0, 1])

    def pairs(self) -> Links:
        """Two values are opposed once, at the highest bit in which they differ."""
        conflicts = Conflicts()
        for bit in range(max(0, len(self.names) - 1).bit_length()):
            halves = 2 * (1 + ((len(self.names) - 1) >> bit + 1))
            conflicts = conflicts.with_sets(
                Lists.grouped(self.labels >> bit, halves), np.arange(halves)
            )
        return Links.of(conflicts)

    def breaches(self, plan: Plan) -> Iterator[Breach]:
        return self.meetings(plan, neighbours(plan.assignment, self.labels, same=False))
