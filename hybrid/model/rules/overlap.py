"""Items whose windows of time overlap never share a bin. One may start as another ends."""

from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, Self

import numpy as np

from hybrid.model.arrays import Indices
from hybrid.model.errors import InputError, shown, with_flags
from hybrid.model.numbers.moments import CLOCK, date_order, moment_of
from hybrid.model.rules.compact import Conflicts
from hybrid.model.rules.links import Links
from hybrid.model.rules.rows import Rows
from hybrid.model.rules.rule import Breach, Lowering, Plan, Rule, stored_positions
from hybrid.model.values import as_list, frame_rows, is_blank, is_frame


@dataclass(frozen=True, eq=False)
class Overlap(Rule):
    windows: Indices  # [start or end, item], as positions among the moments; -1 for an item with no window
    moments: Sequence[Any]  # in rising order, as the user wrote them
    places: Sequence[float]  # of the moments on a timeline

    keyword = "overlap"

    @classmethod
    def of(cls, pairs: Sequence[Sequence[Any]], place: Callable[[int], str], order: str | None = None) -> Self:
        """`place` names an item at the start of a message."""
        order = order or date_order(value for pair in pairs for value in pair)
        written: dict[int | Fraction, Any] = {}
        values: list[int | Fraction] = []
        items, kind = [], None
        for item, (start, end) in enumerate(pairs):
            if is_blank(start) and is_blank(end):
                continue
            try:
                if is_blank(start) or is_blank(end):
                    raise InputError(f"its window has no {'start' if is_blank(start) else 'end'}")
                first, last = moment_of(start, order), moment_of(end, order)
                kind = kind or first.kind
                if first.kind != kind or last.kind != kind:
                    odd, other = (start, first.kind) if first.kind != kind else (end, last.kind)
                    raise InputError(f"{shown(odd)} is {other}, and the first start is {kind}")
                if first.value >= last.value:
                    cure = "; past midnight, give dates too or count on as in 30:00" * (kind == CLOCK)
                    raise InputError(f"it ends at {shown(end)}, which is not after its start {shown(start)}{cure}")
            except InputError as error:
                raise InputError(f"{place(item)}{with_flags(error)}") from None
            written[first.value], written[last.value] = start, end
            items.append(item)
            values += (first.value, last.value)
        rank = {value: at for at, value in enumerate(sorted(written))}
        windows = np.full((2, len(pairs)), -1)
        windows[:, items] = np.array([rank[value] for value in values], np.int64).reshape(-1, 2).T
        return cls(windows, [written[value] for value in rank], list(map(float, rank)))

    @classmethod
    def from_keywords(cls, given: Mapping[str, Any], rows: Rows) -> Self:
        windows = given[cls.keyword]
        values = rows.values(frame_rows(windows) if is_frame(windows) else windows, cls.keyword)
        pairs = [(None, None) if pair is None else as_list(pair, "each window") for pair in values]
        for item in (item for item, pair in enumerate(pairs) if len(pair) != 2):
            raise InputError(f"overlap: item {shown(rows.ids[item])} needs a start and an end")
        return cls.of(pairs, lambda item: f"overlap: item {shown(rows.ids[item])}: ")

    def given(self, ids: Sequence[Hashable]) -> dict[str, Any]:
        windows = zip(ids, self.windows.T.tolist(), strict=True)
        return {self.keyword: {name: (self.moments[a], self.moments[b]) for name, (a, b) in windows if a >= 0}}

    def at(self, items: Indices) -> Self:
        return replace(self, windows=np.column_stack([self.windows, [-1, -1]])[:, items])

    def lower(self, lowering: Lowering) -> None:
        lowering.conflicts = lowering.conflicts.with_windows(self.windows)

    def pairs(self) -> Links:
        return Links.of(Conflicts().with_windows(self.windows))

    def breaches(self, plan: Plan) -> Iterator[Breach]:
        """If any two windows of a bin overlap, then so do two that are next to each other by their starts."""
        starts, ends = self.windows
        items = np.flatnonzero((starts >= 0) & (plan.assignment >= 0))
        items = items[np.lexsort((starts[items], plan.assignment[items]))]
        one, other = items[:-1], items[1:]
        met = (plan.assignment[one] == plan.assignment[other]) & (ends[one] > starts[other])
        return self.meetings(plan, zip(one[met].tolist(), other[met].tolist(), strict=True))

    def sentence(self) -> str:
        return "Items whose times overlap never share a bin."

    def to_json(self) -> dict[str, Any]:
        moments = [moment if type(moment) is int else str(moment) for moment in self.moments]
        return {"windows": self.windows.tolist(), "moments": moments, "places": list(self.places)}

    @classmethod
    def from_json(cls, stored: Mapping[str, Any], size: int) -> Self:
        places = [float(place) for place, _ in zip(stored["places"], stored["moments"], strict=True)]
        starts, ends = windows = stored_positions(stored["windows"], len(places), size, -1).members.reshape(2, size)
        if ((starts >= ends) & (ends >= 0) | ((starts < 0) != (ends < 0))).any():
            raise ValueError("a window does not end after it starts")
        return cls(windows, list(stored["moments"]), places)
