"""Items that share a value share a bin."""

from collections.abc import Iterator
from typing import ClassVar

import numpy as np

from hybrid.model.arrays import Indices, Lists, linked_components
from hybrid.model.rules.rule import Breach, Lowering, Plan
from hybrid.model.rules.valued import ValuedRule, neighbours


class Together(ValuedRule):
    keyword = "together"
    wording = "Items with the same {} share a bin"
    rank: ClassVar[int | None] = 4
    ties_items = True

    def lower(self, lowering: Lowering) -> None:
        lowering.ties.append(self.labels)

    def breaches(self, plan: Plan) -> Iterator[Breach]:
        for a, b in map(sorted, neighbours(self.labels, plan.assignment, same=False)):
            places = f"{plan.bin_of(a)} and {plan.bin_of(b)}"
            yield Breach(
                (a, b), f"{plan.name(a)} and {plan.name(b)} belong together but are in {places}"
            )


def joined_lists(lists: Lists, size: int) -> tuple[Indices, Indices]:
    """Lists that share an item become one. Each item's label or -1, and each label's first list."""
    parts = linked_components(
        size + lists.length, np.column_stack([lists.members, size + lists.owners])
    )
    numbers, firsts = np.unique(parts[size:], return_index=True)
    labels = np.full(len(parts), -1)
    labels[numbers] = np.arange(len(numbers))
    return labels[parts[:size]], firsts
