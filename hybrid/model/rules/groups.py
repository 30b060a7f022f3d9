"""Named groups, which may overlap. The items of one never share a bin."""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from hybrid.model.arrays import Indices, Lists
from hybrid.model.errors import counted
from hybrid.model.rules.compact import Conflicts
from hybrid.model.rules.links import Links
from hybrid.model.rules.rows import Rows
from hybrid.model.rules.rule import (
    Breach,
    Colouring,
    Lowering,
    Plan,
    Rule,
    stored_positions,
    titled,
)
from hybrid.model.rules.valued import neighbours
from hybrid.model.values import hashable, is_blank, is_frame


@dataclass(frozen=True, eq=False)
class Groups(Rule):
    members: Lists  # none lists an item twice
    names: Sequence[Hashable]
    title: str = ""  # the column whose cells list the groups, if there is one

    keyword = "groups"

    @classmethod
    def from_keywords(cls, given: Mapping[str, Any], rows: Rows) -> Self:
        stated = rows.converter(cls.keyword).groups(given[cls.keyword])
        groups = {
            name: [row for id_ in ids for row in rows.of(id_, cls.keyword)]
            for name, ids in stated.items()
        }
        if is_frame(given[cls.keyword]):  # a row with a blank group names an item that is in none
            groups = {name: members for name, members in groups.items() if not is_blank(name)}
        return cls(Lists.of(list(groups.values())).distinct(), list(groups))

    def given(self, ids: Sequence[Hashable]) -> dict[str, Any]:
        lists = (
            list(dict.fromkeys(ids[item] for item in items)) for items in self.members.tolist()
        )
        is_named = len(set(self.names)) == len(self.names)
        return {
            self.keyword: dict(zip(self.names, lists, strict=True)) if is_named else list(lists)
        }

    def at(self, items: Indices) -> Self:
        return replace(self, members=self.members.copied(items))

    def lower(self, lowering: Lowering) -> None:
        lowering.conflicts = lowering.conflicts.with_groups(self.members)

    @property
    def flag_name(self) -> str:
        return "apart" if self.title else self.keyword

    def pairs(self) -> Links:
        return Links.of(Conflicts().with_groups(self.members))

    def breaches(self, plan: Plan) -> Iterator[Breach]:
        items = self.members.members
        entries = neighbours(self.members.owners, plan.assignment[items], same=True)
        return self.meetings(plan, ((int(items[a]), int(items[b])) for a, b in entries))

    @property
    def name(self) -> str:
        return titled(self.keyword, self.title)

    def sentence(self) -> str:
        return (
            f"Items of one {self.title or 'group'} never share a bin "
            f"({counted(len(self.names), 'group')})."
        )

    def colouring(self, size: int) -> Colouring | None:
        """Only groups that do not overlap give each item one value."""
        labels = np.full(size, -1)
        labels[self.members.members] = self.members.owners
        is_disjoint = np.array_equal(labels[self.members.members], self.members.owners)
        return Colouring(3, self.title or "group", labels, self.names) if is_disjoint else None

    def to_json(self) -> dict[str, Any]:
        return {"title": self.title, "names": list(self.names), "members": self.members.tolist()}

    @classmethod
    def from_json(cls, stored: Mapping[str, Any], size: int) -> Self:
        names = [hashable(name) for name, _ in zip(stored["names"], stored["members"], strict=True)]
        return cls(
            stored_positions(stored["members"], size).distinct(), names, str(stored["title"])
        )
