"""Items that share a value never share a bin."""

from collections.abc import Iterator

from hybrid.model.arrays import Lists
from hybrid.model.rules.compact import Conflicts
from hybrid.model.rules.links import Links
from hybrid.model.rules.rule import Breach, Lowering, Plan
from hybrid.model.rules.valued import ValuedRule, neighbours


class Apart(ValuedRule):
    keyword = "apart"
    wording = "Items with the same {} never share a bin"
    rank = 2

    def lower(self, lowering: Lowering) -> None:
        lowering.conflicts = lowering.conflicts.with_groups(Lists.grouped(self.labels))

    def pairs(self) -> Links:
        return Links.of(Conflicts().with_groups(Lists.grouped(self.labels)))

    def breaches(self, plan: Plan) -> Iterator[Breach]:
        return self.meetings(plan, neighbours(plan.assignment, self.labels, same=True))
