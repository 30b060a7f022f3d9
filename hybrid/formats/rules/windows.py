"""Read --overlap from a table, with what --day, --ends and --within say of it, or what the table
suggests.
"""

import re
from collections.abc import Callable, Hashable, Iterator, Sequence
from fractions import Fraction
from typing import Any, TypeVar

from hybrid.formats.options import ReadOptions, column_names
from hybrid.formats.rules.times import length_of, split_range, weekdays_in
from hybrid.formats.tables.column_notes import ignored_columns, warn_of_column
from hybrid.formats.tables.headings import flag_value, words_of
from hybrid.formats.tables.item_table import ItemTable
from hybrid.formats.tables.numbers import decimal_mark, is_measure, mostly
from hybrid.formats.tables.sheet import SAMPLE_ROWS, Joined, folded, text_of
from hybrid.model.errors import InputError, counted, shown, with_flags
from hybrid.model.numbers.moments import (
    CLOCK,
    DATE,
    DAY,
    NUMBER,
    WEEKLY,
    ZONED,
    Moment,
    date_order,
    kind_of,
    moment_of,
    spelt,
)
from hybrid.model.numbers.units import heading_unit, seconds_in
from hybrid.model.rules.overlap import Overlap, Window

T = TypeVar("T")
_LENGTHS = {
    "duration",
    "length",
    "minutes",
    "mins",
    "hours",
    "hrs",
    "seconds",
    "nights",
    "days",
    "weeks",
    "dauer",
}
_ENDS = {"end", "ends", "to", "until", "till", "finish", "stop", "close", "closes", "last"}
_LAST_DAYS = {"last", "final", "through", "thru", "inclusive", "incl", "including"}
_DAYS = {
    "date",
    "day",
    "days",
    "weekday",
    "weekdays",
    "dow",
    "datum",
    "tag",
    "jour",
    "fecha",
    "night",
}
_DAY_NUMBER = re.compile(r"(day ?)?\d{1,4}")
_TRACKS = {"chrom", "chr", "chromosome", "contig", "scaffold", "segment", "seqid", "seqname"}


def read_windows(
    ids: Sequence[Hashable], table: ItemTable, columns: tuple[str, str], options: ReadOptions
) -> Overlap:
    reader = _Reader(ids, table, options)
    reader.read_times(*columns)
    reader.settle_ends(columns[1])
    return Overlap.of(len(ids), list(reader.windows()), reader.place)


class _Reader:
    def __init__(self, ids: Sequence[Hashable], table: ItemTable, options: ReadOptions) -> None:
        self.ids, self.table, self.sheet, self.options = ids, table, table.sheet, options
        self.starts: list[Moment | None] = []
        self.ends: list[Moment | None] = []
        self.days: list[Any] | None = None  # each row's cell
        self.kind = ""

    def place(self, row: int) -> str:
        return f"{self.table.place(row)}{shown(self.ids[row])}: "

    def _each(
        self, cells: Sequence[Any], read: Callable[[Any], T], subject: str = ""
    ) -> list[T | None]:
        """Each distinct cell is read once, and a blank is None."""
        known: dict[Any, T | None] = {}
        for row, cell in enumerate(cells):
            try:
                if cell not in known:
                    known[cell] = read(cell) if text_of(cell) else None
            except (InputError, TypeError) as error:
                cause = (
                    subject + with_flags(error)
                    if isinstance(error, InputError)
                    else f"{shown(cell)} is no time"
                )
                raise InputError(f"{self.place(row)}{cause}") from None
        return [known[cell] for cell in cells]

    def _cells(self, name: str) -> list[Any]:
        cells = self.table.column(name, "--overlap")
        if len(self.table.headings.parts(name, "--overlap")) > 1:  # a date and a time
            return [cell and cell.replace(Joined.JOINT, " ").strip() for cell in cells]
        return list(map(_with_point, cells)) if decimal_mark(self.options.decimal) == "," else cells

    def _moments(self, *columns: list[Any]) -> list[list[Moment | None]]:
        order = self.options.dates
        texts = dict.fromkeys(
            cell for cells in columns for cell in cells if type(cell) is str and not cell.isdigit()
        )
        if order is None and (order := date_order(texts)):
            self.sheet.note("value", f"under --overlap, the dates are {order}")

        def read(cell: Any) -> Moment:
            moment = moment_of(cell, order)
            return moment if moment.written is cell else moment._replace(written=cell)

        return [self._each(cells, read) for cells in columns]

    def read_times(self, start: str, end: str) -> None:
        starts, ends = self._cells(start), self._cells(end)
        if self.table.headings.parts(start, "--overlap") == self.table.headings.parts(
            end, "--overlap"
        ):
            ranges = [parts or ("", "", "") for parts in self._each(starts, split_range)]
            days, starts, ends = ([parts[at] for parts in ranges] for at in range(3))
            self.days, is_length = days if any(days) else None, False
        else:
            is_length = _holds_lengths(start, end, ends)
        self.starts, *rest = self._moments(starts, *[ends] * (not is_length))
        self.kind = next((moment.kind for moment in self.starts if moment), "")
        self.ends = (
            self._after_lengths(end, ends)
            if is_length
            else list(map(_on_the_day_of, self.starts, rest[0]))
        )
        if blank := sum(
            start is end is None for start, end in zip(self.starts, self.ends, strict=True)
        ):
            self.sheet.note(
                "value",
                (
                    f"under --overlap, {counted(blank, 'row')} with no times, and so under no "
                    "such rule"
                ),
            )
        self._account_for_open_ends()
        self._find_days()

    def _pairs(self) -> Iterator[tuple[Moment, Moment]]:
        return (
            (start, end) for start, end in zip(self.starts, self.ends, strict=True) if start and end
        )

    def _after_lengths(self, heading: str, cells: list[Any]) -> list[Moment | None]:
        lengths = self._each(cells, length_of, "its length ")
        self.sheet.note("value", f"under --overlap, {shown(heading)} is a duration, and not an end")
        own = self.table.heading(self.table.headings.named(heading, "--overlap"))
        unit = next(filter(None, map(seconds_in, [heading_unit(own), *words_of(own)])), None)
        if (
            self.kind != NUMBER
            and unit is None
            and any(length and not length[1] for length in lengths)
        ):
            name = (
                "days"
                if self.kind == DATE and all(s.value % DAY == 0 for s in self.starts if s)
                else "min"
            )
            cure = (
                "give the heading of that column of --overlap a unit, as in "
                f"{shown(f'{heading} ({name})')}"
            )
            self.sheet.warn(
                "unit",
                "--overlap",
                f"the bare numbers under {shown(heading)} are taken for {name}; {cure}",
            )
            unit = seconds_in(name)
        ends: list[Moment | None] = []
        for row, (start, length) in enumerate(zip(self.starts, lengths, strict=True)):
            if length and (start is None or (length[1] and self.kind == NUMBER)):
                raise InputError(
                    f"{self.place(row)}its length needs a start that is a time or a date"
                )
            size = (
                Fraction(1)
                if not length or length[1] or self.kind == NUMBER
                else unit or Fraction(1)
            )
            ends.append(start and length and Moment(start.kind, start.value + length[0] * size))
        return ends

    def _account_for_open_ends(self) -> None:
        """A stay with no end has not ended. A time of day with none is likelier a slip."""
        rows = [row for row, end in enumerate(self.ends) if end is None and self.starts[row]]
        text = (
            f"under --overlap, {counted(len(rows), 'row')} with a start and no end, read as "
            "never ending"
        )
        if rows and self.kind in (CLOCK, WEEKLY):
            self.sheet.warn(
                "value", "--overlap", f"{text}; give each its end", self.table.rows[rows[0]]
            )
        elif rows:
            self.sheet.note("value", text)

    def _unused(self, test: Callable[[set[str], list[Any]], bool]) -> list[int]:
        """The columns that nothing names, and whose heading's words and cells pass the test."""
        table, options = self.table, self.options
        named = {c for name in options.rule_columns for c in table.headings.parts(name, "a rule")}
        columns = (
            c for c in table.unused if c not in named and c not in ignored_columns(table, options)
        )
        return [c for c in columns if test({*words_of(table.heading(c))}, table.sample(c))]

    def _doubt(self, columns: list[int], flag: str, cause: str) -> None:
        for column in columns:
            heading = self.table.heading(column)
            if len({folded(cell) for cell in self.sheet.cells(self.table.rows, column)}) > 1:
                warn_of_column(
                    self.table, column, flag, cause.format(shown(heading), flag_value(heading))
                )

    def _find_days(self) -> None:
        if self.options.day is not None:
            if self.kind not in (CLOCK, NUMBER, "") or self.days:
                raise InputError(
                    f"{self.sheet.name}: the windows have days of their own, so leave out --day"
                )
            self.days = self.table.column(self.options.day, "--day")
        elif self.kind in (CLOCK, NUMBER) and not self.days:
            columns = self._unused(_holds_days)
            has_nights = self.kind == CLOCK and any(
                0 < end.value < start.value for start, end in self._pairs()
            )
            if has_nights and len(columns) == 1:
                heading, self.days = self.table.heading(columns[0]), self.table.cells(columns[0])
                text = f"some windows pass midnight, so {shown(heading)} is taken for their day"
                self.sheet.warn(
                    "value", "--day", f"{text}; say so with --day {flag_value(heading)}"
                )
            else:
                self._doubt(
                    columns,
                    "--day",
                    "all windows are on one day, whatever stands under {}; --day {} would use it",
                )
        elif self.kind == DATE and all(
            start.value % DAY == end.value % DAY == 0 for start, end in self._pairs()
        ):
            times = self._unused(
                lambda words, cells: mostly(lambda cell: kind_of(cell) == CLOCK, cells)
            )
            self._doubt(
                times,
                "--overlap",
                "windows are whole days, whatever stands under {}; --overlap takes DATE+{}",
            )
        if self.options.within is None and self.kind == NUMBER:
            tracks = self._unused(lambda words, cells: bool(words & _TRACKS))
            self._doubt(
                tracks,
                "--within",
                "all windows are on one line, whatever stands under {}; --within {} would use it",
            )

    def settle_ends(self, heading: str) -> None:
        is_inclusive = self.options.ends == "inclusive"
        is_named = bool({*words_of(heading)} & _LAST_DAYS)
        if self.options.ends is None and (self.kind == DATE or (is_named and self.kind == NUMBER)):
            step = DAY if self.kind == DATE else 1
            if any(end.value % step or start.value % step for start, end in self._pairs()):
                return
            is_inclusive = any(start.value == end.value for start, end in self._pairs())
            starts = {start.value for start in self.starts if start}
            if is_inclusive:
                text = (
                    f"some windows end as they start, so each is taken to hold its {shown(heading)}"
                )
                self.sheet.warn("value", "--ends", f"{text}; say so with --ends inclusive")
            elif is_named and any(end.value in starts for _, end in self._pairs()):
                text = f"one window may start on another's {shown(heading)}"
                self.sheet.warn(
                    "value", "--ends", f"{text}; say so with --ends exclusive, or else inclusive"
                )
        if is_inclusive:
            self.ends = self._each(self.ends, self._step_past(list(filter(None, self.ends))))

    def _step_past(self, ends: list[Moment]) -> Callable[[Moment], Moment]:
        """An inclusive end holds its whole day, minute, second or number."""
        steps = [1] if self.kind == NUMBER else [DAY, 60, 1] if self.kind == DATE else [60, 1]
        step = next((step for step in steps if not any(end.value % step for end in ends)), None)
        if step is None:
            raise InputError(
                f"{self.sheet.name}: --ends inclusive needs ends in whole days, seconds or numbers"
            )
        return lambda end: Moment(end.kind, end.value + step)

    def _tracks(self) -> list[Hashable]:
        columns = [
            self.table.column(name, "--within") for name in column_names(self.options.within)
        ]
        if not columns:
            return [None] * len(self.starts)
        texts = [Joined.JOINT.join(map(text_of, cells)) for cells in zip(*columns, strict=True)]
        if blank := [row for row, text in enumerate(texts) if not text and self.starts[row]]:
            text = (
                f"under --within, {counted(len(blank), 'row')} with a blank, which meets only "
                "other blanks"
            )
            self.sheet.warn(
                "value", "--within", f"{text}; give each its value", self.table.rows[blank[0]]
            )
        spellings = {folded(text): text for text in reversed(texts)}
        return [spellings[folded(text)] for text in texts]

    def _read_days(self, cells: list[Any]) -> list[list[Moment] | None] | None:
        """The midnights that start each row's days. None if the cells only tell days apart."""
        distinct = {text_of(cell): cell for cell in cells if text_of(cell)}
        if all(map(weekdays_in, distinct)):
            return self._each(
                cells, lambda cell: [Moment(WEEKLY, DAY * day) for day in weekdays_in(cell)]
            )
        if all(_DAY_NUMBER.fullmatch(folded(text)) for text in distinct):
            return self._each(
                cells, lambda cell: [Moment(CLOCK, DAY * int(folded(cell).removeprefix("day")))]
            )
        if any(kind_of(cell) in (DATE, ZONED) or weekdays_in(cell) for cell in distinct.values()):
            days = self._moments(cells)[0]
            for row in (
                row for row, day in enumerate(days) if day and (day.kind != DATE or day.value % DAY)
            ):
                raise InputError(
                    f"{self.place(row)}{shown(cells[row])} is not a date alone, as other days are"
                )
            return [day and [day] for day in days]
        if listing := next((text for text in distinct if re.search(r"[;/&+]|, ?\D+,", text)), None):
            cure = "write the days under --day as dates, or as English weekdays"
            self.sheet.warn("value", "--day", f"{shown(listing)} counts as one day; {cure}")
        return None

    def windows(self) -> Iterator[Window]:
        days = self._read_days(self.days) if self.days else None
        for row, (start, end, track) in enumerate(
            zip(self.starts, self.ends, self._tracks(), strict=True)
        ):
            if start is end is None:
                continue
            if not self.days or start is None:
                yield Window(row, start, end, track)
            elif not text_of(self.days[row]):
                raise InputError(f"{self.place(row)}its window has no day")
            elif days is None or self.kind == NUMBER:
                names = (
                    [folded(self.days[row])]
                    if days is None
                    else [spelt(day) for day in days[row] or ()]
                )
                yield from (
                    Window(row, start, end, name if track is None else f"{track}, {name}")
                    for name in names
                )
            else:
                yield from (
                    Window(row, *self._on(day, start, end, row), track) for day in days[row] or ()
                )

    def _on(
        self, day: Moment, start: Moment, end: Moment | None, row: int
    ) -> tuple[Moment, Moment | None]:
        if start.kind != CLOCK or (end and end.kind != CLOCK):
            raise InputError(
                f"{self.place(row)}beside a day, a window's start and end are times of day"
            )
        first = Moment(day.kind, day.value + start.value)
        return first, end and Moment(
            day.kind, day.value + end.value + DAY * (end.value < start.value)
        )


def _on_the_day_of(start: Moment | None, end: Moment | None) -> Moment | None:
    """An end that is only a time of day comes within a day of a start that has more."""
    if start is None or end is None or end.kind != CLOCK or start.kind not in (DATE, WEEKLY):
        return end
    return Moment(start.kind, start.value + (end.value - start.value) % DAY)


def _holds_lengths(start: str, end: str, cells: list[Any]) -> bool:
    sample, words = list(filter(text_of, cells[:SAMPLE_ROWS])), {*words_of(end)}
    if any(kind_of(cell) in (DATE, ZONED, WEEKLY) for cell in sample):
        return False
    is_headed = words & _LENGTHS - {*words_of(start)} and not words & _ENDS
    return bool(is_headed) or mostly(lambda cell: is_measure(cell) and not kind_of(cell), sample)


def _holds_days(words: set[str], cells: list[Any]) -> bool:
    """Single letters are days only under such a heading, since M and F may be anything."""
    if mostly(
        lambda cell: kind_of(cell) in (DATE, ZONED) or _DAY_NUMBER.fullmatch(folded(cell)), cells
    ):
        return bool(words & _DAYS) or not all(text_of(cell).isdigit() for cell in cells)
    are_weekdays = all(map(weekdays_in, cells)) and any(len(text_of(cell)) > 2 for cell in cells)
    return are_weekdays or bool(words & _DAYS)


def _with_point(cell: Any) -> Any:
    return (
        cell.replace(",", ".")
        if isinstance(cell, str) and re.fullmatch(r"\s*-?\d+,\d+\s*", cell)
        else cell
    )
