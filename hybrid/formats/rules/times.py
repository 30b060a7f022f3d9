"""Times as people type them in a table: a range in one cell, a length, and the days of the week."""

import re
from datetime import time, timedelta
from fractions import Fraction
from typing import Any

from hybrid.formats.tables.sheet import folded, text_of
from hybrid.model.errors import InputError, shown
from hybrid.model.numbers.amounts import Amount, amount_of
from hybrid.model.numbers.moments import (
    CLOCK,
    DATE,
    NUMBER,
    WEEKDAYS,
    WEEKLY,
    ZONED,
    kind_of,
    moment_of,
    weekday_of,
)
from hybrid.model.numbers.units import seconds_in

LONGEST = 130  # characters of a cell
_RANGE_JOINT = re.compile(r"(?i)\s*(?:[\u2013\u2014~]|\.\.|--?|/|\b(?:to|until|till|bis)\b)\s*")
_HALF_OF_DAY = re.compile(r"(?i) ?([ap])\.?m\.?$")
_LETTERS = {"m": 0, "t": 1, "w": 2, "r": 3, "h": 3, "f": 4, "s": 5, "u": 6}
_DAY_NAMES = sorted(
    {name[:size] for name in WEEKDAYS for size in range(2, 10)}, key=len, reverse=True
)
_DAY = re.compile("|".join([*_DAY_NAMES, *_LETTERS]))
_SPANS = {
    "daily": "mon-sun",
    "every day": "mon-sun",
    "weekdays": "mon-fri",
    "weekends": "sat-sun",
    "weekend": "sat-sun",
}


def split_range(cell: Any) -> tuple[str, str, str]:
    """The days, if any stand before the times, and the start and the end of a cell such as "MW
    9-10:30am".
    """
    text = text_of(cell)
    prefix = re.match(r"[^\W\d][^\d]{0,60}(?=\d)", text)
    days = prefix[0].strip(" ,:") if prefix and weekdays_in(prefix[0].strip(" ,:")) else ""
    for rest, own in (
        [(text[prefix.end() :], days), (text, "")] if prefix and days else [(text, "")]
    ):
        for joint in _RANGE_JOINT.finditer(rest[:LONGEST], 1):
            start, end = _with_halves(rest[: joint.start()], rest[joint.end() :])
            first, last = kind_of(start), kind_of(end)
            if own and first not in (CLOCK, NUMBER):
                continue
            if first and (
                first == last or (first in (DATE, ZONED, WEEKLY) and last == CLOCK) or not end
            ):
                return own, start, end
    raise InputError(f"{shown(cell)} is no range, such as 09:00-10:30")


def _with_halves(start: str, end: str) -> tuple[str, str]:
    """In "9-10:30am" and in "11-1pm", the start is in the half of the day that puts it just before
    the end.
    """
    if kind_of(end) != CLOCK or not _HALF_OF_DAY.search(end) or _HALF_OF_DAY.search(start):
        return start, end
    options = [text for text in (f"{start} am", f"{start} pm") if kind_of(text)]
    last = moment_of(end).value
    return min(
        options, key=lambda text: (last - moment_of(text).value - 1) % 86_400, default=start
    ), end


def weekdays_in(cell: Any) -> list[int]:
    """From 0 for Monday, as in "Tue", "Mon/Wed", "Mon-Fri", "MWF" and "TTh".

    Empty for any other text.
    """
    text, days = folded(cell)[:LONGEST], []
    for part in re.split(r"[,;/&+|]| and ", _SPANS.get(text, text)):
        if len(ends := re.split(r" ?[-\u2013] ?| to ", part.strip())) == 2:
            firsts, lasts = map(_run_of_days, ends)
            if len(firsts) != 1 or len(lasts) != 1:
                return []
            days += [(firsts[0] + step) % 7 for step in range((lasts[0] - firsts[0]) % 7 + 1)]
        elif run := _run_of_days(" ".join(ends)):
            days += run
        elif part.strip():
            return []
    return sorted(set(days))


def _run_of_days(text: str) -> list[int]:
    """In "MTWTFSS", a second T is Thursday and a second S is Sunday."""
    days: list[int] = []
    for word in text.replace(".", " ").split():
        whole = weekday_of(word)
        names = [] if whole is not None else _DAY.findall(word)
        if whole is None and "".join(names) != word:
            return []
        days += [] if whole is None else [whole]
        for day in (_LETTERS[name] if len(name) == 1 else weekday_of(name) or 0 for name in names):
            is_later = day == 1 and any(before in (1, 2) for before in days)
            days.append(3 if is_later else 6 if day == 5 and 5 in days else day)
    return days


def length_of(cell: Any) -> tuple[Fraction, bool]:
    """A duration, and whether that is in seconds or is a bare number. 1:30 is an hour and a
    half.
    """
    if isinstance(cell, time | timedelta) or (
        isinstance(cell, str) and ":" in cell and kind_of(cell) == CLOCK
    ):
        return Fraction(moment_of(cell).value), True
    amount = amount_of(text_of(cell) if isinstance(cell, str) else cell)
    if not isinstance(amount, Amount):
        return Fraction(amount), False
    sizes = [seconds_in(unit) for _, unit in amount.terms]
    if None in sizes:
        raise InputError(f"is {shown(cell)}, which is no length of time")
    return sum(
        (Fraction(n) * (size or 0) for (n, _), size in zip(amount.terms, sizes, strict=True)),
        Fraction(),
    ), True
