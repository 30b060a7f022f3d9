"""Items whose windows of time overlap never share a bin. One may start as another ends."""

import math
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, NamedTuple, Self, cast

import numpy as np

from hybrid.model.arrays import Indices, Lists
from hybrid.model.errors import InputError, shown, with_flags
from hybrid.model.numbers.moments import (
    CLOCK,
    DAY,
    WEEK,
    WEEKLY,
    Moment,
    as_kept,
    date_order,
    moment_of,
    spelt,
)
from hybrid.model.rules.compact import Conflicts
from hybrid.model.rules.links import Links
from hybrid.model.rules.rows import Rows
from hybrid.model.rules.rule import Breach, Lowering, Plan, Rule, stored_positions
from hybrid.model.values import as_list, hashable, is_blank, is_scalar

OPEN_SHARE = 0.05  # of a timeline, by which a window with no end is drawn past the last moment


NEVER = Moment("", cast(int, math.inf))


class Window(NamedTuple):
    item: int
    start: Any
    end: Any  # blank if it has not ended
    track: Hashable = None  # only windows of one track meet


class _Timeline:
    """Collects windows, each as its item, its track and two moments."""

    def __init__(self, order: str | None) -> None:
        self.order, self.kind = order, ""
        self.owners: list[int] = []
        self.tracks: list[Hashable] = []
        self.ends: list[Moment] = []  # each window's start, and then its end
        self._read: dict[tuple[type, Any], Moment] = {}

    def read(self, cell: Any) -> Moment:
        moment = cell if type(cell) is Moment else self._read.get((type(cell), cell))
        if moment is None:
            if is_blank(cell):
                return NEVER
            moment = self._read[type(cell), cell] = moment_of(cell, self.order)._replace(
                written=cell
            )
        self.kind = self.kind or moment.kind
        if moment.kind != self.kind:
            raise InputError(
                f"{shown(_kept(moment))} is {moment.kind}, and the first start is {self.kind}"
            )
        return moment

    def add(self, window: Window) -> None:
        """An end at midnight closes the day.

        A week repeats, so a window that passes its end goes on at its start.
        """
        item, start, end, track = window
        first, last = self.read(start), self.read(end)
        if first is NEVER:
            raise InputError("its window has no start")
        if self.kind == CLOCK and last.value == 0 < first.value < DAY:
            last = Moment(CLOCK, DAY)
        if self.kind == WEEKLY and (last.value < first.value or WEEK < last.value < math.inf):
            self._add(item, track, first, Moment(WEEKLY, WEEK))
            if last.value % WEEK:
                self._add(item, track, Moment(WEEKLY, 0), Moment(WEEKLY, last.value % WEEK))
        else:
            self._add(item, track, first, last)

    def _add(self, item: int, track: Hashable, first: Moment, last: Moment) -> None:
        if first.value >= last.value:
            cure = "; past midnight, give dates too or count on as in 30:00" * (self.kind == CLOCK)
            raise InputError(
                f"it ends at {shown(_kept(last))}, which is not after its start "
                f"{shown(_kept(first))}{cure}"
            )
        self.owners.append(item)
        self.tracks.append(track)
        self.ends += first, last

    def rising(self) -> tuple[Indices, Indices]:
        """The position of each of `ends` among the distinct moments, by track and time, and the
        first of each.
        """
        numbers = {track: number for number, track in enumerate(dict.fromkeys(self.tracks))}
        values = [moment.value for moment in self.ends]
        exact = np.array(values, np.int64 if _are_small(values) else object)
        ranks = np.unique(exact, return_inverse=True)[1]
        tracks = np.array([numbers[track] for track in self.tracks], np.int64).repeat(2)
        _, firsts, positions = np.unique(
            tracks * len(ranks) + ranks, return_index=True, return_inverse=True
        )
        return positions, firsts


def _are_small(values: list[Any]) -> bool:
    return {*map(type, values)} == {int} and max(map(abs, values)) < 2**63


def _kept(moment: Moment) -> Any:
    return None if moment is NEVER else as_kept(moment, moment)


@dataclass(frozen=True, eq=False)
class Overlap(Rule):
    # [start or end, window], as positions among the moments; -1 for an item with no window.
    windows: Indices
    # In rising order on each track, as the user wrote them; None ends an open window.
    moments: Sequence[Any]
    places: Sequence[float]  # of the moments on a timeline, with the tracks side by side
    # Each window's item, if some item has several; else window i is that of item i.
    owners: Indices | None = None
    tracks: Sequence[Hashable] | None = None  # of the moments

    keyword = "overlap"

    @classmethod
    def of(
        cls,
        size: int,
        windows: Sequence[Window],
        place: Callable[[int], str],
        order: str | None = None,
    ) -> Self:
        """`place` names an item at the start of a message."""
        timeline = _Timeline(
            order or date_order({cell: 0 for w in windows for cell in w[1:3] if type(cell) is str})
        )
        for window in windows:
            try:
                timeline.add(window)
            except InputError as error:
                raise InputError(f"{place(window.item)}{with_flags(error)}") from None
        positions, firsts = timeline.rising()
        moments = [timeline.ends[first] for first in firsts.tolist()]
        tracks = [timeline.tracks[window] for window in (firsts // 2).tolist()]
        places, owners = _places(moments, tracks), np.array(timeline.owners, np.int64)
        rule = cls(positions.reshape(-1, 2).T, list(map(_kept, moments)), places, owners)
        return replace(rule, tracks=tracks if {*tracks} - {None} else None)._simplest(size)

    def _simplest(self, size: int) -> Self:
        """Windows of one item that overlap become one, and where no item has several they go by
        item.
        """
        assert self.owners is not None
        if np.bincount(self.owners).max(initial=0) <= 1:
            windows = np.full((2, size), -1)
            windows[:, self.owners] = self.windows
            return replace(self, windows=windows, owners=None)
        order = np.lexsort((self.windows[0], self.owners))
        owners = self.owners[order]
        starts, ends = self.windows[:, order] + owners * len(self.moments)
        reach = np.maximum.accumulate(ends)
        firsts = np.flatnonzero(starts >= np.append(0, reach[:-1]))
        merged = np.stack([starts[firsts], reach[np.append(firsts[1:], len(order)) - 1]])
        return replace(
            self, windows=merged - owners[firsts] * len(self.moments), owners=owners[firsts]
        )

    @classmethod
    def from_keywords(cls, given: Mapping[str, Any], rows: Rows) -> Self:
        def place(item: int) -> str:
            return f"overlap: item {shown(rows.ids[item])}: "

        values = enumerate(rows.values(given[cls.keyword], cls.keyword))
        return cls.of(
            len(rows.ids),
            [w for item, value in values for w in _windows(item, value, place)],
            place,
        )

    def listed(self, items: Iterable[int] | None = None) -> Iterator[tuple[int, int, int]]:
        """Each window's item, start and end: of all, or of these items."""
        owners = np.arange(self.windows.shape[1]) if self.owners is None else self.owners
        chosen = owners if items is None else np.fromiter(items, np.int64)
        if self.owners is not None:
            chosen = np.flatnonzero(np.isin(owners, chosen))
        rows = zip(owners[chosen].tolist(), *self.windows[:, chosen].tolist(), strict=True)
        return (row for row in rows if row[1] >= 0)

    def given(self, ids: Sequence[Hashable]) -> dict[str, Any]:
        windows: dict[Hashable, dict[Any, None]] = {}
        for item, start, end in self.listed():
            track = () if self.tracks is None else (self.tracks[start],)
            windows.setdefault(ids[item], {})[self.moments[start], self.moments[end], *track] = None
        return {
            self.keyword: {
                name: [*own] if len(own) > 1 else next(iter(own)) for name, own in windows.items()
            }
        }

    def at(self, items: Indices) -> Self:
        if self.owners is None:
            return replace(self, windows=np.column_stack([self.windows, [-1, -1]])[:, items])
        count = max(int(self.owners.max(initial=0)), int(items.max(initial=0))) + 2
        own = Lists.grouped(self.owners, count).take(items % count)
        return replace(self, windows=self.windows[:, own.members], owners=own.owners)

    def _added(self, conflicts: Conflicts, size: int) -> Conflicts:
        if self.owners is None:
            return conflicts.with_windows(self.windows)
        own = Conflicts().with_windows(self.windows).renamed(np.append(self.owners, size - 1))
        return replace(conflicts.joined(own), windows=own.windows)

    def lower(self, lowering: Lowering) -> None:
        lowering.conflicts = self._added(lowering.conflicts, lowering.size)

    def pairs(self) -> Links:
        """Two items count once for each two windows of theirs that overlap."""
        links = Links.of(Conflicts().with_windows(self.windows))
        return links if self.owners is None else links.renamed(self.owners)

    def breaches(self, plan: Plan) -> Iterator[Breach]:
        """If any two windows of a bin overlap, then so do two that are next to each other by their
        starts.
        """
        starts, ends = self.windows
        owners = np.arange(len(starts)) if self.owners is None else self.owners
        bins = plan.assignment[owners]
        held = np.flatnonzero((starts >= 0) & (bins >= 0))
        held = held[np.lexsort((starts[held], bins[held]))]
        one, other = held[:-1], held[1:]
        met = (bins[one] == bins[other]) & (ends[one] > starts[other])
        pairs = zip(owners[one[met]].tolist(), owners[other[met]].tolist(), strict=True)
        return self.meetings(plan, dict.fromkeys(pairs))

    def sentence(self) -> str:
        return (
            f"Items whose times overlap{' on one track' * (self.tracks is not None)} never "
            "share a bin."
        )

    @property
    def version(self) -> int:
        return 1 if self.owners is None and self.tracks is None else 4

    def to_json(self) -> dict[str, Any]:
        stored = {
            "windows": self.windows.tolist(),
            "moments": list(map(_stored, self.moments)),
            "places": [*self.places],
        }
        stored |= {} if self.owners is None else {"owners": self.owners.tolist()}
        return stored | ({} if self.tracks is None else {"tracks": list(self.tracks)})

    @classmethod
    def from_json(cls, stored: Mapping[str, Any], size: int) -> Self:
        places = [
            float(place) for place, _ in zip(stored["places"], stored["moments"], strict=True)
        ]
        owners = stored_positions([stored["owners"]], size).members if "owners" in stored else None
        count, least = (size, -1) if owners is None else (len(owners), 0)
        starts, ends = windows = stored_positions(
            stored["windows"], len(places), count, least
        ).members.reshape(2, count)
        if ((starts >= ends) & (ends >= 0) | ((starts < 0) != (ends < 0))).any():
            raise ValueError("a window does not end after it starts")
        tracks = (
            [hashable(t) for t, _ in zip(stored["tracks"], places, strict=True)]
            if "tracks" in stored
            else None
        )
        moments = [
            Fraction(*moment) if isinstance(moment, list) else moment
            for moment in stored["moments"]
        ]
        rule = cls(windows, moments, places, owners, tracks)
        return rule if owners is None else rule._simplest(size)


def _stored(written: Any) -> Any:
    if written is None or type(written) in (int, str):
        return written
    if isinstance(written, Fraction):
        return list(written.as_integer_ratio())
    return spelt(moment_of(written))


def _places(moments: Sequence[Moment], tracks: Sequence[Hashable]) -> list[float]:
    values = np.array([moment.value for moment in moments], float)
    finite = values[np.isfinite(values)] if moments else np.zeros(1)
    span = np.ptp(finite) * (1 + OPEN_SHARE) or 1.0
    numbers = {track: number for number, track in enumerate(dict.fromkeys(tracks))}
    return (
        np.minimum(values, finite.min() + span)
        + span * np.array([numbers[track] for track in tracks])
    ).tolist()


def _windows(item: int, value: Any, place: Callable[[int], str]) -> Iterator[Window]:
    """From a start, an end and perhaps a track, or from a list of such."""
    if hasattr(value, "left") and hasattr(value, "right"):  # an interval of pandas
        value = value.left, value.right
    if is_scalar(value) and is_blank(value):
        return
    parts = (
        []
        if is_scalar(value) or isinstance(value, Mapping | set | frozenset)
        else as_list(value, "overlap")
    )
    if parts and not any(map(is_scalar, parts)):
        yield from (window for part in parts for window in _windows(item, part, place))
    elif len(parts) not in (2, 3) or not all(map(is_scalar, parts[:2])):
        raise InputError(f"{place(item).removesuffix(': ')} needs a start and an end")
    elif not (is_blank(parts[0]) and is_blank(parts[1])):
        yield Window(
            item, parts[0], parts[1], *(None if is_blank(track) else track for track in parts[2:])
        )
