"""Each item has a category, and some pairs of categories never share a bin."""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

from hybrid.model.arrays import Lists
from hybrid.model.containers import Converter
from hybrid.model.errors import InputError
from hybrid.model.rules.clashes import clashes
from hybrid.model.rules.compact import Conflicts, as_pairs
from hybrid.model.rules.links import Links
from hybrid.model.rules.rows import Rows
from hybrid.model.rules.rule import Breach, Colouring, Lowering, Plan, stored_positions
from hybrid.model.rules.valued import ValuedRule
from hybrid.model.values import labelled

MOST_NAMED = 40  # pairs in a sentence


@dataclass(frozen=True, eq=False)
class Categories(ValuedRule):
    """Its names may go on past the items' own, with those that only the pairs have."""

    opposed: Sequence[Sequence[int]] = ()

    keyword = "category"
    further_keywords = ("incompatible",)
    dash_is_blank = False

    @classmethod
    def from_keywords(cls, given: Mapping[str, Any], rows: Rows) -> Self:
        if "category" not in given or "incompatible" not in given:
            raise InputError("--category and --incompatible go together; give both or neither")
        values = rows.values(given["category"], "category")
        named = [
            name for pair in Converter("incompatible").pairs(given["incompatible"]) for name in pair
        ]
        labels, numbers = labelled([*values, *named])
        pairs = labels[len(values) :].reshape(-1, 2)
        return cls(
            labels[: len(values)], list(numbers), opposed=pairs[(pairs >= 0).all(axis=1)].tolist()
        )

    def given(self, ids: Sequence[Hashable]) -> dict[str, Any]:
        return super().given(ids) | {
            "incompatible": [(self.names[a], self.names[b]) for a, b in self.opposed]
        }

    @property
    def _count(self) -> int:
        """Of the categories that the items may have."""
        return int(self.labels.max(initial=-1)) + 1

    @property
    def _pairs(self) -> list[Sequence[int]]:
        count = self._count
        return [pair for pair in self.opposed if max(pair) < count]

    def lower(self, lowering: Lowering) -> None:
        lowering.conflicts = lowering.conflicts.with_sets(Lists.grouped(self.labels), self._pairs)

    def pairs(self) -> Links:
        opposed = sorted({tuple(sorted(pair)) for pair in self._pairs})
        return Links.of(Conflicts().with_sets(Lists.grouped(self.labels), opposed))

    def breaches(self, plan: Plan) -> Iterator[Breach]:
        stated = Conflicts(sets=Lists.grouped(self.labels), opposed=as_pairs(self._pairs))
        return self.meetings(plan, clashes(stated, plan.assignment))

    @property
    def shown_title(self) -> str:
        return self.title or "category"

    def colouring(self, size: int) -> Colouring:
        return Colouring(0, self.shown_title, self.labels, self.names[: self._count])

    def sentence(self) -> str:
        pairs = [
            f"{self.names[a]} and {self.names[b]}"
            for a, b in sorted({tuple(sorted(pair)) for pair in self._pairs})
        ]
        more = f"; and {len(pairs) - MOST_NAMED:,} more pairs" if len(pairs) > MOST_NAMED else ""
        listed = "; ".join(pairs[:MOST_NAMED]) or "none that the items have"
        return f"Some values of {self.shown_title} never share a bin: {listed}{more}."

    def to_json(self) -> dict[str, Any]:
        return super().to_json() | {"opposed": list(map(list, self.opposed))}

    @classmethod
    def from_json(cls, stored: Mapping[str, Any], size: int) -> Self:
        rule = super().from_json(stored, size)
        return replace(
            rule, opposed=stored_positions(stored["opposed"], len(rule.names), 2).tolist()
        )
