"""What the rules share that give each item one value, such as its service or its material."""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, ClassVar, Self

import numpy as np

from hybrid.model.arrays import Indices
from hybrid.model.errors import counted
from hybrid.model.rules.rows import Rows
from hybrid.model.rules.rule import Colouring, Rule, stored_positions, titled
from hybrid.model.values import hashable, labelled


@dataclass(frozen=True, eq=False)
class ValuedRule(Rule):
    labels: Indices  # for each item the number of its value, or -1 for a blank
    names: Sequence[Hashable]  # of the values
    title: str = ""  # the column that it came from

    wording: ClassVar[str]  # the sentence, with a place for the title
    rank: ClassVar[int | None] = None  # among the rules that can colour a plan
    # In a table, where it would tie rows that have nothing in common.
    dash_is_blank: ClassVar[bool] = True

    @classmethod
    def from_keywords(cls, given: Mapping[str, Any], rows: Rows) -> Self:
        labels, numbers = labelled(rows.values(given[cls.keyword], cls.keyword))
        return cls(labels, list(numbers))

    def given(self, ids: Sequence[Hashable]) -> dict[str, Any]:
        """By id; but for each copy in turn, if the copies of an item differ."""
        values = [None if label < 0 else self.names[label] for label in self.labels.tolist()]
        by_id = dict(zip(ids, values, strict=True))
        if len(by_id) < len(ids) and any(
            by_id[name] != value for name, value in zip(ids, values, strict=True)
        ):
            return {self.keyword: values}
        return {self.keyword: {name: value for name, value in by_id.items() if value is not None}}

    def at(self, items: Indices) -> Self:
        return replace(self, labels=np.append(self.labels, -1)[items])

    @property
    def name(self) -> str:
        return titled(self.keyword, self.title)

    @property
    def shown_title(self) -> str:
        return self.title or f"'{self.keyword}'"

    def sentence(self) -> str:
        return f"{self.wording.format(self.shown_title)} ({counted(len(self.names), 'value')})."

    def colouring(self, size: int) -> Colouring | None:
        return (
            None
            if self.rank is None
            else Colouring(self.rank, self.shown_title, self.labels, self.names)
        )

    def to_json(self) -> dict[str, Any]:
        return {"title": self.title, "values": list(self.names), "of_item": self.labels.tolist()}

    @classmethod
    def from_json(cls, stored: Mapping[str, Any], size: int) -> Self:
        names = list(map(hashable, stored["values"]))
        return cls(
            stored_positions([stored["of_item"]], len(names), size, least=-1).members,
            names,
            str(stored["title"]),
        )


def neighbours(first: Indices, second: Indices, *, same: bool) -> Iterator[tuple[int, int]]:
    """Pairs of items that agree in `first`, and agree or differ in `second`.

    There is one if any two items do so.

    Items at -1 in either are left out.
    """
    items = np.flatnonzero((first >= 0) & (second >= 0))
    items = items[np.lexsort((second[items], first[items]))]
    for at in np.flatnonzero(
        (np.diff(first[items]) == 0) & ((np.diff(second[items]) == 0) == same)
    ).tolist():
        yield int(items[at]), int(items[at + 1])
