"""Items that share a value share a bin."""

from collections.abc import Iterator
from typing import ClassVar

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
