"""The bins are slots in order, which fall in days."""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self

from hybrid.model.arrays import Indices
from hybrid.model.limits import check_count
from hybrid.model.rules.rows import Rows
from hybrid.model.rules.rule import Breach, Lowering, Plan, Rule


@dataclass(frozen=True)
class Days(Rule):
    """No plan breaks it. A spacing costs nothing between days."""

    slots: int  # in each

    keyword = "slots_per_day"
    is_basic = False
    numbers_slots = True

    @classmethod
    def of(cls, slots: Any) -> Self:
        check_count(slots, "the slots per day")
        return cls(int(slots))

    @classmethod
    def from_keywords(cls, given: Mapping[str, Any], rows: Rows) -> Self:
        return cls.of(given[cls.keyword])

    def given(self, ids: Sequence[Hashable]) -> dict[str, Any]:
        return {self.keyword: self.slots}

    def at(self, items: Indices) -> Self:
        return self

    @property
    def version(self) -> int:
        return 4

    def lower(self, lowering: Lowering) -> None:
        lowering.slots(self.keyword)

    def breaches(self, plan: Plan) -> Iterator[Breach]:
        return iter(())

    def sentence(self) -> str:
        return f"Each bin is a slot, with {self.slots} to a day."

    def to_json(self) -> dict[str, Any]:
        return {"slots": self.slots}

    @classmethod
    def from_json(cls, stored: Mapping[str, Any], size: int) -> Self:
        return cls.of(stored["slots"])
