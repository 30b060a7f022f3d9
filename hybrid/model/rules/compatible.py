"""Two items may share a bin only if they are listed. Copies of one item may."""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from hybrid.model.arrays import Indices
from hybrid.model.rules.compact import Conflicts
from hybrid.model.rules.links import Links
from hybrid.model.rules.partners import Partners
from hybrid.model.rules.rows import Rows
from hybrid.model.rules.rule import Breach, Lowering, Plan, Rule, stored_positions


@dataclass(frozen=True, eq=False)
class Compatible(Rule):
    partners: Partners

    keyword = "compatible"
    is_basic, is_pairwise = False, True

    @classmethod
    def between(cls, ids: Sequence[Hashable], pairs: Any) -> Self:
        """`pairs` are of positions. Those with one id are copies, and the first speaks for them."""
        firsts: dict[Hashable, int] = {}
        rows = (
            np.arange(len(ids))
            if isinstance(ids, range)
            else np.array([firsts.setdefault(name, at) for at, name in enumerate(ids)], np.int64)
        )
        return cls(Partners.of(rows, np.asarray(pairs, np.int64)))

    @classmethod
    def from_keywords(cls, given: Mapping[str, Any], rows: Rows) -> Self:
        if (pairs := rows.numbered_pairs(given[cls.keyword])) is not None:
            return cls.between(rows.ids, pairs)
        named = rows.converter(cls.keyword).pairs(given[cls.keyword])
        return cls.between(
            rows.ids, [rows.of(name, cls.keyword)[0] for pair in named for name in pair]
        )

    def given(self, ids: Sequence[Hashable]) -> dict[str, Any]:
        names = dict(zip(self.partners.rows.tolist(), ids, strict=True))
        pairs = self.partners.pairs.tolist()
        return {self.keyword: [(names[a], names[b]) for a, b in pairs if a in names and b in names]}

    def at(self, items: Indices) -> Self:
        """A new item is in no pair, so it goes alone."""
        old = self.partners
        rows = np.where(
            items < 0, old.num_rows + np.arange(len(items)), np.append(old.rows, -1)[items]
        )
        return replace(self, partners=Partners(rows, old.keys).renamed(np.arange(len(items))))

    def lower(self, lowering: Lowering) -> None:
        lowering.conflicts = lowering.conflicts.with_partners(self.partners)

    def pairs(self) -> Links:
        return Links.of(Conflicts(partners=self.partners))

    def breaches(self, plan: Plan) -> Iterator[Breach]:
        for a, b in map(sorted, self.partners.clashes(plan.assignment)):
            yield Breach(
                (a, b),
                f"{plan.bin_of(a)} holds {plan.name(a)} and {plan.name(b)}, which are not listed "
                "as compatible",
            )

    def sentence(self) -> str:
        return "Two items share a bin only if they are listed as compatible."

    @property
    def version(self) -> int:
        return 4

    def to_json(self) -> dict[str, Any]:
        return {"rows": self.partners.rows.tolist(), "pairs": self.partners.pairs.tolist()}

    @classmethod
    def from_json(cls, stored: Mapping[str, Any], size: int) -> Self:
        rows = stored_positions([stored["rows"]], size, size).members
        return cls(Partners.of(rows, stored_positions(stored["pairs"], size, 2).members))
