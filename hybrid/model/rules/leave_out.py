"""Items may stay out, at the loss of their value."""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np

from hybrid.model.arrays import Indices
from hybrid.model.errors import InputError
from hybrid.model.limits import MAX_WEIGHT
from hybrid.model.notes import Note
from hybrid.model.numbers.scaling import Column, Locate, Scale, scaled
from hybrid.model.rules.rows import Rows
from hybrid.model.rules.rule import Breach, Lowering, Plan, Rule, stored_positions
from hybrid.model.values import is_blank

MUST = -1  # in place of the value of an item that must be packed


@dataclass(frozen=True, eq=False)
class LeaveOut(Rule):
    values: Indices | None = None  # if none are given, an item is worth its first weight, or 1
    scale: Scale = field(default_factory=Scale)

    keyword = "leave_out"
    is_basic = False

    @classmethod
    def of(cls, values: Sequence[Any], locate: Locate, quantities: Indices | None = None) -> Self:
        """An item whose value is blank must be packed."""
        blank = np.array(list(map(is_blank, values)), bool)
        column = Column([0 if is_blank(value) else value for value in values], name="value")
        numbers = scaled(column, locate, quantities)
        return cls(np.where(blank, MUST, numbers.weights), numbers.scale)

    @classmethod
    def from_keywords(cls, given: Mapping[str, Any], rows: Rows) -> Self:
        values = given[cls.keyword]
        if values is True:
            return cls()
        return cls.of(
            rows.values(values, cls.keyword),
            lambda row: ("leave_out: ", rows.ids[row]),
            rows.quantities,
        )

    def given(self, ids: Sequence[Hashable]) -> dict[str, Any]:
        if self.values is None:
            return {self.keyword: True}
        pairs = zip(ids, self.values.tolist(), strict=True)
        return {
            self.keyword: {
                name: None if value == MUST else self.scale.number(value) for name, value in pairs
            }
        }

    def at(self, items: Indices) -> Self:
        return (
            self
            if self.values is None
            else replace(self, values=np.append(self.values, MUST)[items])
        )

    def lower(self, lowering: Lowering) -> None:
        if self.values is not None and sum(self.values.tolist()) > MAX_WEIGHT:
            raise InputError(
                "the values make a sum that would overflow 64 bits; round them, or use a larger "
                "unit"
            )
        if self.scale.rounded:
            step = f"{1 / self.scale.factor:.3g}"
            lowering.notes.append(
                Note("rounding", "", f"the values are rounded down to multiples of {step}")
            )

    def breaches(self, plan: Plan) -> Iterator[Breach]:
        """The verifier itself names an item that is in no bin and must be."""
        return iter(())

    def sentence(self) -> str:
        has_musts = self.values is not None and (self.values == MUST).any()
        return "Items may be left out" + (", except those with no value." if has_musts else ".")

    def to_json(self) -> dict[str, Any]:
        values = None if self.values is None else self.values.tolist()
        return {"values": values, "factor": self.scale.factor, "unit": self.scale.unit}

    @classmethod
    def from_json(cls, stored: Mapping[str, Any], size: int) -> Self:
        if stored["values"] is None:
            return cls()
        if type(stored["factor"]) is not int or stored["factor"] < 1:
            raise ValueError("the values' factor is no whole number")
        values = stored_positions([stored["values"]], MAX_WEIGHT + 1, size, least=MUST).members
        return cls(values, Scale(stored["factor"], str(stored["unit"])))
