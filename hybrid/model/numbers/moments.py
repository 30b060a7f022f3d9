"""Points in time: numbers, times of day, dates and moments with a time zone. Each becomes an exact number."""

import re
from collections.abc import Iterable
from datetime import UTC, date, datetime, time, timedelta
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from hybrid.model.errors import InputError, shown
from hybrid.model.numbers.exact import exact

NUMBER, CLOCK, DATE, ZONED = "a number", "a time of day", "a date", "a date with a time zone"
DAY_FIRST, MONTH_FIRST = "day-first", "month-first"
_MONTHS = ("january", "february", "march", "april", "may", "june", "july", "august", "september", "october")
_MONTH_OF = {key: at + 1 for at, name in enumerate((*_MONTHS, "november", "december")) for key in (name, name[:3])}
_NUMBER = re.compile(r"[-+]?\d{1,18}(\.\d{1,18})?")
_CLOCK = re.compile(r"(\d{1,4})(?::([0-5]\d)(?::([0-5]\d(?:\.\d{1,9})?))?)? ?(?:([ap])\.?m\.?)?")
_YEAR_FIRST = re.compile(r"(\d{4})([-/.])(\d\d?)\2(\d\d?)\b")
_YEAR_LAST = re.compile(r"(\d\d?)([-/.])(\d\d?)\2(\d{4})\b")
_NAMED = re.compile(r"(?:(\d\d?)[ -]([a-z]{3,9})|([a-z]{3,9}) (\d\d?)),?[ -](\d{4})\b")
_ZONE = re.compile(r" ?(?:z|utc|gmt|([-+])(\d\d)(?::?([0-5]\d))?)$")
_MICROSECOND = timedelta(microseconds=1)
_LONGEST = 60  # characters


class Moment(NamedTuple):
    kind: str
    value: int | Fraction  # in seconds, unless it is a plain number


def _seconds(span: timedelta) -> int | Fraction:
    seconds, rest = divmod(span // _MICROSECOND, 10**6)
    return seconds + Fraction(rest, 10**6) if rest else seconds


def _folded(text: str) -> str:
    return " ".join(text[:_LONGEST].lower().split()) + "?" * (len(text) > _LONGEST)


def date_order(values: Iterable[Any]) -> str | None:
    """What the dates themselves settle, as 31/01/2026 does. Dates with dots have the day first everywhere."""
    matches = (_YEAR_LAST.match(_folded(value)) for value in values if isinstance(value, str))
    for first, mark, second, _ in (match.groups() for match in matches if match):
        if int(first) > 12 or int(second) > 12 or mark == ".":
            return MONTH_FIRST if int(second) > 12 else DAY_FIRST
    return None


def moment_of(value: Any, order: str | None = None) -> Moment:
    """`order` is that of day and month, in a date that ends with its year."""
    if isinstance(value, str):
        return _parsed(_folded(value), value, order)
    if isinstance(value, np.datetime64 | np.timedelta64):
        if np.isnat(value):
            raise InputError("its window has a missing time")
        seconds = Fraction(int(value.astype(f"{value.dtype.char}8[us]").astype(np.int64)), 10**6)
        return Moment(DATE if isinstance(value, np.datetime64) else CLOCK, seconds)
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


def _parsed(text: str, written: str, order: str | None) -> Moment:
    if _NUMBER.fullmatch(text):
        return Moment(NUMBER, Fraction(text) if "." in text else int(text))
    try:
        if (seconds := _clock(text)) is not None:
            return Moment(CLOCK, seconds)
        day, rest = _day(re.sub(r"(?<=\d)t(?=\d)", " ", text), order)
        rest, offset = rest.lstrip(", "), None
        if zone := _ZONE.search(rest):
            offset = (int(zone[2] or 0) * 3600 + int(zone[3] or 0) * 60) * (-1 if zone[1] == "-" else 1)
            rest = rest[: zone.start()]
        if (seconds := _clock(rest) if rest else 0) is None or seconds > 86_400:
            raise ValueError
    except InputError as error:
        raise InputError(f"{shown(written)} {error.args[0]}") from None
    except (ValueError, KeyError):
        examples = "such as 12.5, 09:30 or 2026-03-01 09:30+01:00"
        raise InputError(f"{shown(written)} is no number, time of day or date, {examples}") from None
    return Moment(DATE if offset is None else ZONED, moment_of(day).value + seconds - (offset or 0))


def _clock(text: str) -> int | Fraction | None:
    match = _CLOCK.fullmatch(text)
    if not match or not (match[2] or match[4]) or (match[4] and not 1 <= int(match[1]) <= 12):
        return None
    hours = int(match[1]) % 12 + 12 * (match[4] == "p") if match[4] else int(match[1])
    seconds = match[3] or "0"
    return 3600 * hours + 60 * int(match[2] or 0) + (Fraction(seconds) if "." in seconds else int(seconds))


def _day(text: str, order: str | None) -> tuple[date, str]:
    """The date at the start of the text, and what follows it."""
    if match := _YEAR_FIRST.match(text):
        return date(int(match[1]), int(match[3]), int(match[4])), text[match.end() :]
    if match := _NAMED.match(text):
        return date(int(match[5]), _MONTH_OF[match[2] or match[3]], int(match[1] or match[4])), text[match.end() :]
    if not (match := _YEAR_LAST.match(text)):
        raise ValueError
    day, month = int(match[1]), int(match[3])
    if order is None and day != month:
        raise InputError("may have the day or the month first; say which with --dates")
    if order == MONTH_FIRST:
        day, month = month, day
    return date(int(match[4]), month, day), text[match.end() :]
