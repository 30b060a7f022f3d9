"""Each of a fixed number of bins holds at least so many items."""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from hybrid.model.arrays import Indices
from hybrid.model.errors import InputError, counted
from hybrid.model.limits import check_count
from hybrid.model.rules.rows import Rows
from hybrid.model.rules.rule import Breach, Count, Lowering, Plan, Rule


@dataclass(frozen=True)
class ItemFloor(Rule):
    least: int

    keyword = "min_items_per_bin"
    is_basic = False
    needs_all_items = True

    @classmethod
    def of(cls, least: Any) -> Self:
        check_count(least, "the least items per bin")
        return cls(int(least))

    @classmethod
    def from_keywords(cls, given: Mapping[str, Any], rows: Rows) -> Self:
        return cls.of(given[cls.keyword])

    def given(self, ids: Sequence[Hashable]) -> dict[str, Any]:
        return {self.keyword: self.least}

    def at(self, items: Indices) -> Self:
        return self

    def lower(self, lowering: Lowering) -> None:
        bins, size = lowering.fixed_bins(self.keyword), lowering.size
        if bins * self.least > size:
            needed = (
                f"{counted(bins, 'bin')} of at least {self.least} take "
                f"{counted(bins * self.least, 'item')}"
            )
            raise InputError(f"{needed}, and there are {size}; lower --bins or --min-items-per-bin")
        lowering.counts.append(
            Count("all items", np.arange(size), size, self.least, "--min-items-per-bin")
        )

    def breaches(self, plan: Plan) -> Iterator[Breach]:
        if plan.bins is None:
            return
        counts = np.bincount(plan.assignment[plan.assignment >= 0])
        for bin_ in np.flatnonzero((counts > 0) & (counts < self.least)).tolist():
            text = f"{plan.bin(bin_)} holds {counted(counts[bin_], 'item')}, and needs {self.least}"
            yield Breach(tuple(np.flatnonzero(plan.assignment == bin_).tolist()), text)
        if (used := np.count_nonzero(counts)) < plan.bins:
            yield Breach(
                (), f"the plan fills {used} of the {plan.bins} bins, and each needs {self.least}"
            )

    def sentence(self) -> str:
        return f"Each bin holds at least {counted(self.least, 'item')}."

    def to_json(self) -> dict[str, Any]:
        return {"least": self.least}

    @classmethod
    def from_json(cls, stored: Mapping[str, Any], size: int) -> Self:
        return cls.of(stored["least"])
