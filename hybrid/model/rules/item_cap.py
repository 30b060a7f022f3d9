"""A bin holds at most so many items."""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from hybrid.model.arrays import Indices
from hybrid.model.errors import counted
from hybrid.model.limits import check_count
from hybrid.model.rules.rows import Rows
from hybrid.model.rules.rule import Breach, Limit, Lowering, Plan, Rule

ITEM_COUNT = "items"  # the name of the resource that it lowers to


@dataclass(frozen=True)
class ItemCap(Rule):
    most: int

    keyword = "items_per_bin"

    @classmethod
    def of(cls, most: Any) -> Self:
        check_count(most, "the items per bin")
        return cls(int(most))

    @classmethod
    def from_keywords(cls, given: Mapping[str, Any], rows: Rows) -> Self:
        return cls.of(given[cls.keyword])

    def given(self, ids: Sequence[Hashable]) -> dict[str, Any]:
        return {self.keyword: self.most}

    def at(self, items: Indices) -> Self:
        return self

    def limit(self, size: int) -> Limit:
        return Limit(ITEM_COUNT, np.ones(size, np.int64), self.most)

    def lower(self, lowering: Lowering) -> None:
        lowering.limits.append(self.limit(lowering.size))

    def breaches(self, plan: Plan) -> Iterator[Breach]:
        counts = np.bincount(plan.assignment[plan.assignment >= 0])
        for bin_ in np.flatnonzero(counts > self.most).tolist():
            text = (
                f"{plan.bin(bin_)} holds {counts[bin_]} items, over the capacity of "
                f"{counted(self.most, 'item')}"
            )
            yield Breach(tuple(np.flatnonzero(plan.assignment == bin_).tolist()), text)

    def sentence(self) -> str:
        return f"A bin holds at most {counted(self.most, 'item')}."

    def to_json(self) -> dict[str, Any]:
        return {"most": self.most}

    @classmethod
    def from_json(cls, stored: Mapping[str, Any], size: int) -> Self:
        return cls.of(stored["most"])
