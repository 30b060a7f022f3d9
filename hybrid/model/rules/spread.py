"""The items of each value are spread evenly over a fixed number of bins."""

from collections.abc import Iterator

from hybrid.model.arrays import Lists
from hybrid.model.errors import shown
from hybrid.model.rules.counts import counts_by_bin
from hybrid.model.rules.rule import Breach, Count, Lowering, Plan
from hybrid.model.rules.valued import ValuedRule


class Spread(ValuedRule):
    keyword = "spread"
    wording = "The counts of each value of {} differ by at most one between bins"
    rank = 2
    is_basic = False

    def lower(self, lowering: Lowering) -> None:
        bins, sets = lowering.fixed_bins(self.keyword), Lists.grouped(self.labels)
        for label, size in enumerate(sets.sizes.tolist()):
            if size > 1 and not lowering.leaves_out:
                most, least = -(-size // bins), size // bins
                lowering.counts.append(
                    Count(self._value(label), sets.at(label), most, least, "--spread")
                )

    def _value(self, label: int) -> str:
        return f"{self.title} {shown(self.names[label])}".lstrip()

    def breaches(self, plan: Plan) -> Iterator[Breach]:
        sets = Lists.grouped(self.labels)
        labels, bins, counts = counts_by_bin(sets, plan.assignment)
        for label, held in enumerate(Lists.grouped(labels).tolist() if plan.bins else ()):
            own = counts[held]
            least = int(own.min()) if len(held) >= (plan.bins or 0) else 0
            if held and own.max() > least + 1:
                fullest = (
                    f"{plan.bin(bins[held[int(own.argmax())]])} holds {own.max()} of "
                    f"{self._value(label)}"
                )
                emptiest = plan.bin(bins[held[int(own.argmin())]]) if least else "another bin"
                yield Breach(tuple(sets.at(label).tolist()), f"{fullest}, and {emptiest} {least}")
