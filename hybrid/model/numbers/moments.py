"""Points in time: numbers, times of day or of the week, and dates. Each becomes an exact number."""

import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import UTC, date, datetime, time, timedelta
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from hybrid.model.errors import InputError, shown
from hybrid.model.numbers.amounts import seconds_of
from hybrid.model.numbers.exact import exact, plain

NUMBER, CLOCK, DATE, ZONED = "a number", "a time of day", "a date", "a date with a time zone"
WEEKLY = "a weekday with a time"
DAY, WEEK = 86_400, 7 * 86_400
WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
DAY_FIRST, MONTH_FIRST = "day-first", "month-first"
_MONTHS = (
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
)
_MONTH_OF = {
    key: at + 1
    for at, name in enumerate((*_MONTHS, "november", "december"))
    for key in (name, name[:3])
}
_MONTH_OF["sept"] = 9
_NUMBER = re.compile(r"[-+]?\d{1,18}(\.\d{1,18})?")
_CLOCK = re.compile(r"(\d{1,9})(?::([0-5]\d)(?::([0-5]\d(?:\.\d{1,9})?))?)? ?(?:([ap])\.?m\.?)?")
_YEAR_FIRST = re.compile(r"(\d{4})([-/.])(\d\d?)\2(\d\d?)\b")
_YEAR_LAST = re.compile(r"(\d\d?)([-/.])(\d\d?)\2(\d{4}|\d\d)\b(?!:)")
_ORDINAL = r"(\d\d?)(?:st|nd|rd|th)?"
_NAMED = re.compile(
    rf"(?:{_ORDINAL}[ -]([a-z]{{3,9}})|([a-z]{{3,9}})\.? {_ORDINAL}),?[ -](\d{{4}}|\d\d)\b(?!:| "
    r"?[ap]m)"
)
_WEEKDAY = re.compile(r"([a-z]{3,9})\.?,? ")
# RFC 3339 has no larger offset.
_ZONE = re.compile(r" ?(?:z|utc|gmt|([-+])([01]\d|2[0-3])(?::?([0-5]\d))?)$")
_LAST_CENTURY = 69  # from this two-digit year on, as in POSIX
_NAMED_TIMES = {"noon": DAY // 2, "12 noon": DAY // 2, "midnight": 0}
_ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d([ T]\d\d:\d\d(:\d\d)?)?")
_EPOCH, _SECOND, _MICROSECOND = (
    datetime(1970, 1, 1),
    timedelta(seconds=1),
    timedelta(microseconds=1),
)
_LONGEST = 60  # characters


class Moment(NamedTuple):
    kind: str
    value: int | Fraction  # in seconds, unless it is a plain number
    written: Any = None  # as the user had it, if it is known


def _seconds(span: timedelta) -> int | Fraction:
    seconds, rest = divmod(span // _MICROSECOND, 10**6)
    nanoseconds = 1000 * rest + getattr(span, "nanoseconds", 0)  # which pandas has
    return seconds + Fraction(nanoseconds, 10**9) if nanoseconds else seconds


def weekday_of(word: str) -> int | None:
    """From 0 for Monday. Any start of a day's name will do, from two letters."""
    word = word.removesuffix("s") if word.endswith(("days", "weds")) else word
    return next(
        (day for day, name in enumerate(WEEKDAYS) if len(word) > 1 and name.startswith(word)), None
    )


def _without_weekday(text: str) -> tuple[int | None, str]:
    match = _WEEKDAY.match(text)
    day = weekday_of(match[1]) if match else None
    return day, text if match is None or day is None else text[match.end() :]


def spelt(moment: Moment) -> Any:
    """A value that reads back as the moment, and that JSON can hold."""
    if moment.kind == NUMBER:
        return moment.value if isinstance(moment.value, int) else plain(exact(moment.value))
    days = 0 if moment.kind == CLOCK else moment.value // DAY
    days = min(days, 6) if moment.kind == WEEKLY else days
    rest = Fraction(moment.value - DAY * days)
    minutes, seconds = divmod(abs(rest), 60)
    clock = f"{'-' * (rest < 0)}{minutes // 60:02}:{minutes % 60:02}"
    clock += f":{'0' * (seconds < 10)}{plain(exact(seconds))}" if seconds else ""
    if moment.kind in (CLOCK, WEEKLY):
        return clock if moment.kind == CLOCK else f"{WEEKDAYS[days][:3].title()} {clock}"
    day = (date(1970, 1, 1) + timedelta(days=int(days))).isoformat()
    return f"{day} {clock}Z" if moment.kind == ZONED else f"{day} {clock}" if rest else day


def as_kept(value: Any, moment: Moment) -> Any:
    """The user's own spelling, unless that depends on an order of day and month."""
    value = moment.written if isinstance(value, Moment) else value
    is_open = moment.kind != NUMBER and _year_last(value)
    return spelt(moment) if is_open or value is None else value


def _year_last(value: Any) -> re.Match[str] | None:
    if not isinstance(value, str) or value[:4].isdigit():
        return None
    return _YEAR_LAST.match(_without_weekday(_folded(value))[1])


def _folded(text: str) -> str:
    return " ".join(text[:_LONGEST].lower().split()) + "?" * (len(text) > _LONGEST)


def date_order(values: Iterable[Any]) -> str | None:
    """What the dates themselves settle, as 31/01/2026 does.

    Dates with dots have the day first everywhere.
    """
    for first, mark, second, year in (match.groups() for match in map(_year_last, values) if match):
        if mark == "-" and len(year) == 2:
            continue  # the year may come first
        if int(first) > 12 or int(second) > 12 or mark == ".":
            return MONTH_FIRST if int(second) > 12 else DAY_FIRST
    return None


def moment_of(value: Any, order: str | None = None) -> Moment:
    """`order` is that of day and month, in a date that ends with its year."""
    if isinstance(value, str):
        if value.isdecimal() and len(value) < 19:
            return Moment(NUMBER, int(value), value)
        if _ISO_DATE.fullmatch(value):
            with suppress(ValueError):
                return Moment(DATE, (datetime.fromisoformat(value) - _EPOCH) // _SECOND, value)
        return Moment(*_parsed(_folded(value), value, order)[:2], value)
    if isinstance(value, Moment):
        return value
    if isinstance(value, np.datetime64 | np.timedelta64):
        return Moment(DATE if isinstance(value, np.datetime64) else CLOCK, seconds_of(value))
    if isinstance(value, datetime):
        zone = None if value.utcoffset() is None else UTC
        return Moment(ZONED if zone else DATE, _seconds(value - datetime(1970, 1, 1, tzinfo=zone)))
    if isinstance(value, date):
        return moment_of(datetime.combine(value, time()))
    if isinstance(value, time) and value.tzinfo is None:
        return Moment(CLOCK, _seconds(datetime.combine(date.min, value) - datetime.min))
    if isinstance(value, timedelta):
        return Moment(CLOCK, _seconds(value))
    if isinstance(value, int | np.integer) and not isinstance(value, bool):
        return Moment(NUMBER, int(value))
    if isinstance(value, float | np.floating | Decimal | Fraction):
        return Moment(NUMBER, Fraction(exact(value)))
    raise InputError(f"{shown(value)} is no number, time of day or date")


def kind_of(value: Any) -> str:
    """Empty if it is no moment, in either order of day and month."""
    for order in (DAY_FIRST, MONTH_FIRST):
        with suppress(InputError):
            return moment_of(value, order).kind
    return ""


def _parsed(text: str, written: str, order: str | None) -> Moment:
    if _NUMBER.fullmatch(text):
        return Moment(NUMBER, Fraction(text) if "." in text else int(text))
    try:
        if (seconds := _clock(text)) is not None:
            return Moment(CLOCK, seconds)
        weekday, text = _without_weekday(text)
        if weekday is not None and (seconds := _clock(text)) is not None:
            return Moment(WEEKLY, DAY * weekday + seconds)
        day, rest = _day(re.sub(r"(?<=\d)t(?=\d)", " ", text), order)
        if weekday not in (None, day.weekday()):
            raise InputError(f"is a {WEEKDAYS[day.weekday()].title()}")
        rest, offset = rest.lstrip(", "), None
        if zone := _ZONE.search(rest):
            offset = (int(zone[2] or 0) * 3600 + int(zone[3] or 0) * 60) * (
                -1 if zone[1] == "-" else 1
            )
            rest = rest[: zone.start()]
        if (seconds := _clock(rest) if rest else 0) is None or not 0 <= seconds <= DAY:
            raise ValueError
    except InputError as error:
        raise InputError(f"{shown(written)} {error.args[0]}") from None
    except (ValueError, KeyError):
        examples = "such as 12.5, 09:30 or 2026-03-01 09:30+01:00"
        raise InputError(
            f"{shown(written)} is no number, time of day or date, {examples}"
        ) from None
    return Moment(DATE if offset is None else ZONED, moment_of(day).value + seconds - (offset or 0))


def _clock(text: str) -> int | Fraction | None:
    if text in _NAMED_TIMES:
        return _NAMED_TIMES[text]
    if text[:1] == "-" and text[1:2].isdigit():
        return None if (length := _clock(text[1:])) is None else -length
    match = _CLOCK.fullmatch(text)
    if not match or not (match[2] or match[4]) or (match[4] and not 1 <= int(match[1]) <= 12):
        return None
    hours = int(match[1]) % 12 + 12 * (match[4] == "p") if match[4] else int(match[1])
    seconds = match[3] or "0"
    return (
        3600 * hours
        + 60 * int(match[2] or 0)
        + (Fraction(seconds) if "." in seconds else int(seconds))
    )


def _day(text: str, order: str | None) -> tuple[date, str]:
    """The date at the start of the text, and what follows it."""
    if match := _YEAR_FIRST.match(text):
        return date(int(match[1]), int(match[3]), int(match[4])), text[match.end() :]
    if match := _NAMED.match(text):
        return date(
            _year(match[5]), _MONTH_OF[match[2] or match[3]], int(match[1] or match[4])
        ), text[match.end() :]
    if not (match := _YEAR_LAST.match(text)):
        raise ValueError
    day, month = int(match[1]), int(match[3])
    if order is None and (day != month or (match[2] == "-" and len(match[4]) == 2)):
        raise InputError("may have the day or the month first; say which with --dates")
    if order == MONTH_FIRST:
        day, month = month, day
    return date(_year(match[4]), month, day), text[match.end() :]


def _year(text: str) -> int:
    return (
        int(text) if len(text) > 2 else int(text) + (1900 if int(text) >= _LAST_CENTURY else 2000)
    )
