"""A bin holds at most so many items of each of some sets, which may overlap."""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from hybrid.model.arrays import Indices, Lists
from hybrid.model.errors import InputError, counted, shown
from hybrid.model.limits import MAX_WEIGHT, check_count
from hybrid.model.rules.counts import counts_by_bin
from hybrid.model.rules.groups import Groups
from hybrid.model.rules.rows import Rows
from hybrid.model.rules.rule import (
    Breach,
    Colouring,
    Count,
    Lowering,
    Plan,
    Rule,
    stored_positions,
    titled,
)
from hybrid.model.values import as_list, frame_rows, is_frame


@dataclass(frozen=True, eq=False)
class AtMost(Rule):
    members: Lists  # none lists an item twice
    limits: Sequence[int]
    names: Sequence[Hashable]  # of the sets
    title: str = ""  # the column whose values make the sets

    keyword = "at_most"
    is_basic = False

    @classmethod
    def from_keywords(cls, given: Mapping[str, Any], rows: Rows) -> Self:
        stated, lists, limits = given[cls.keyword], [], []
        entries = (
            frame_rows(stated)
            if is_frame(stated)
            else stated.items()
            if isinstance(stated, Mapping)
            else stated
        )
        for number, entry in enumerate(as_list(entries, cls.keyword)):
            what = f"at_most[{number}]"
            if len(entry := as_list(entry, what)) != 2:
                raise InputError(
                    f"{what} has {len(entry)} entries; it takes some ids and their limit"
                )
            ids, limit = entry
            check_count(limit, f"{what}: the limit")
            lists.append(
                [row for name in as_list(ids, f"{what}: the ids") for row in rows.of(name, what)]
            )
            limits.append(int(limit))
        return cls(
            Lists.of(lists).distinct(), limits, [f"set {at + 1}" for at in range(len(lists))]
        )

    def given(self, ids: Sequence[Hashable]) -> dict[str, Any]:
        lists = (
            list(dict.fromkeys(ids[item] for item in items)) for items in self.members.tolist()
        )
        return {self.keyword: list(zip(lists, self.limits, strict=True))}

    def at(self, items: Indices) -> Self:
        return replace(self, members=self.members.copied(items))

    def _set_name(self, index: int) -> str:
        return f"{self.title} {shown(self.names[index])}" if self.title else str(self.names[index])

    def lower(self, lowering: Lowering) -> None:
        for index in np.flatnonzero(self.members.sizes > self.limits).tolist():
            lowering.counts.append(
                Count(self._set_name(index), self.members.at(index), self.limits[index])
            )

    def breaches(self, plan: Plan) -> Iterator[Breach]:
        sets, bins, counts = counts_by_bin(self.members, plan.assignment)
        for at in np.flatnonzero(counts > np.array(self.limits, np.int64)[sets]).tolist():
            members, most = self.members.at(sets[at]), self.limits[sets[at]]
            text = (
                f"{plan.bin(bins[at])} holds {counts[at]} of {self._set_name(sets[at])}, and "
                f"may hold {most}"
            )
            yield Breach(
                tuple(np.sort(members[plan.assignment[members] == bins[at]]).tolist()), text
            )

    @property
    def name(self) -> str:
        return titled("at most", self.title)

    def sentence(self) -> str:
        most = self.limits[0] if len(set(self.limits)) == 1 else "a limited number"
        return (
            f"A bin holds at most {most} of one {self.title or 'set'} "
            f"({counted(len(self.limits), 'limit')})."
        )

    def colouring(self, size: int) -> Colouring | None:
        return Groups(self.members, self.names, self.title or "set").colouring(size)

    def to_json(self) -> dict[str, Any]:
        return Groups(self.members, self.names, self.title).to_json() | {
            "limits": list(self.limits)
        }

    @classmethod
    def from_json(cls, stored: Mapping[str, Any], size: int) -> Self:
        sets = Groups.from_json(stored, size)
        limits = stored_positions(
            [stored["limits"]], MAX_WEIGHT + 1, len(sets.names), least=1
        ).members
        return cls(sets.members, limits.tolist(), sets.names, sets.title)
