"""Conflicts that are listed between items."""

from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

from numpy.typing import ArrayLike

from hybrid.model.arrays import Indices, Lists
from hybrid.model.rules.clashes import clashes
from hybrid.model.rules.compact import Conflicts
from hybrid.model.rules.links import Links
from hybrid.model.rules.rows import Rows
from hybrid.model.rules.rule import Breach, Lowering, Plan, Rule, stored_positions


@dataclass(frozen=True, eq=False)
class Listed(Rule):
    conflicts: Conflicts
    source: str = "conflicts"  # or "avoid"

    keyword = "conflicts"

    @classmethod
    def of(cls, pairs: ArrayLike) -> Self:
        return cls(Conflicts().with_pairs(pairs))

    @classmethod
    def between(cls, sides: Iterable[tuple[list[int], list[int]]]) -> Self:
        """Each of the items on one side against each on the other."""
        single, shared, opposed = list[int](), list[list[int]](), list[int]()
        for ones, others in sides:
            if len(ones) == len(others) == 1:
                single += (ones[0], others[0])
            elif ones and others:
                opposed += (len(shared), len(shared) + (ones != others))
                shared += [ones, others]
        return cls(Conflicts().with_pairs(single).with_sets(Lists.of(shared), opposed))

    @classmethod
    def from_keywords(cls, given: Mapping[str, Any], rows: Rows) -> Self:
        if (pairs := rows.numbered_pairs(given[cls.keyword])) is not None:
            return cls.of(pairs)
        named = rows.converter(cls.keyword).pairs(given[cls.keyword])
        return cls.between((rows.of(a, cls.keyword), rows.of(b, cls.keyword)) for a, b in named)

    def listed(self, ids: Sequence[Hashable]) -> list[tuple[Hashable, Hashable]]:
        """A pair that was listed twice comes twice, since a wish counts it so."""
        return [(a, b) for a, b, _ in Links.of(self.conflicts).by_id(ids)]

    def given(self, ids: Sequence[Hashable]) -> dict[str, Any]:
        return {self.keyword: self.listed(ids)}

    def once(self) -> Self:
        """For a format that may list a pair from both sides."""
        return replace(self, conflicts=Conflicts().with_pairs(self.conflicts.expanded()))

    @property
    def flag_name(self) -> str:
        return self.source

    def pairs(self) -> Links:
        return Links.of(self.conflicts).proper()

    def at(self, items: Indices) -> Self:
        return replace(self, conflicts=self.conflicts.copied(items))

    def lower(self, lowering: Lowering) -> None:
        lowering.conflicts = lowering.conflicts.joined(self.conflicts)

    def breaches(self, plan: Plan) -> Iterator[Breach]:
        return self.meetings(plan, clashes(self.conflicts, plan.assignment))

    def sentence(self) -> str:
        is_empty = not len(self.conflicts.pairs) and not len(self.conflicts.opposed)
        return "" if is_empty else "Items that are listed as in conflict never share a bin."

    def to_json(self) -> dict[str, Any]:
        conflicts = self.conflicts
        return {
            "pairs": conflicts.pairs.tolist(),
            "sets": conflicts.sets.tolist(),
            "opposed": conflicts.opposed.tolist(),
        }

    @classmethod
    def from_json(cls, stored: Mapping[str, Any], size: int) -> Self:
        sets = stored_positions(stored["sets"], size)
        pairs, opposed = (
            stored_positions(stored["pairs"], size, 2),
            stored_positions(stored["opposed"], sets.length, 2),
        )
        return cls(Conflicts().with_pairs(pairs.members).with_sets(sets, opposed.members))
