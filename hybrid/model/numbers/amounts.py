"""Split text such as `28 1/2`, `6' 2"`, `1h 30m` or `512Mi` into numbers and their units."""

import re
import unicodedata
from collections.abc import Callable
from datetime import time, timedelta
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from hybrid.model.errors import InputError, shown
from hybrid.model.numbers.exact import Number, exact, plain

CLOCK = ":"  # the unit of `1:30`, counted in its smaller part, which may be minutes or seconds
_VULGAR = re.compile(r"[\xbc-\xbe\u2150-\u215e]|[\xb9\xb2\xb3\u2070\u2074-\u2079]{1,18}[\u2044/]")
_SIGNS = str.maketrans("\u2212\u2044\u2215\u2032\u2019\u201d\u201c", "-//''\"\"")
_DECIMAL = (
    r"[+-]?(?:\d{1,3}(?:[ ']\d{3})+(?![\d/])(?:[.,]\d*)?|[.,]?\d[\d.,]*)(?:[eE][+-]?\d{1,4})?"
)
_TERM = re.compile(
    rf"(?:(?:(?P<whole>\d{{1,18}})(?: +|-))?(?P<above>\d{{1,18}})/(?P<below>\d{{1,18}})|"
    rf"(?P<decimal>{_DECIMAL}))"
    r""" *(?P<unit>[cdm]?m[23]$|ft[23]$|[^\W\d_]{1,12}|["'%])?(?(unit)\.?[ ,-]*)"""
)
_CLOCK = re.compile(r"(?:(\d{1,9}):(?=\d\d:))?(\d{1,9}):([0-5]\d(?:[.,]\d{1,9})?)")
_NUMPY_UNITS = {
    "W": "604800",
    "D": "86400",
    "h": "3600",
    "m": "60",
    "s": "1",
    "ms": "1e-3",
    "us": "1e-6",
    "ns": "1e-9",
}
SECOND = timedelta(seconds=1)
_NEXT_SMALLER = {"'": '"', "ft": "in", "h": "min"}  # 5'3 and 1h30


class Term(NamedTuple):
    value: Any  # a number; or its text, while the decimal mark is not settled
    unit: str  # "" for a bare number


class Amount(NamedTuple):
    """The sum of its terms."""

    terms: tuple[Term, ...]
    text: str

    def texts(self) -> list[str]:
        return [term.value for term in self.terms if isinstance(term.value, str)]

    def settled(self, read: Callable[[str], Any]) -> "Amount":
        """The same amount, with `read` turning each text into a number."""
        terms = (
            Term(read(value) if isinstance(value, str) else value, unit)
            for value, unit in self.terms
        )
        return Amount(tuple(terms), self.text)

    def spelt(self) -> str:
        """Text that reads back as this amount, whatever decimal mark it was written with."""
        if self.terms[0].unit == CLOCK:
            return self.text.replace(",", ".")
        return " ".join(f"{plain(exact(value))} {unit}".strip() for value, unit in self.terms)

    def simplified(self) -> "Amount | Number":
        return self.terms[0].value if [term.unit for term in self.terms] == [""] else self


def split_amount(text: str) -> Amount | None:
    """None unless the whole text is an amount."""
    spelt = text
    if not text.isascii():
        # The space keeps 28½ from becoming 281/2.
        spelt = unicodedata.normalize("NFKC", _VULGAR.sub(r" \g<0>", text)).translate(_SIGNS)
    spelt = spelt.replace("''", '"').strip()
    terms = _clock_terms(clock) if (clock := _CLOCK.fullmatch(spelt)) else _terms(spelt)
    return Amount(tuple(terms), text) if terms else None


def _clock_terms(clock: re.Match[str]) -> list[Term]:
    last = Fraction(clock[3].replace(",", "."))
    if clock[1] is None:
        return [Term(60 * int(clock[2]) + last, CLOCK)]
    return [Term(int(clock[1]), "h"), Term(int(clock[2]), "min"), Term(last, "s")]


def _terms(text: str) -> list[Term]:
    terms: list[Term] = []
    at = 0
    while at < len(text):
        match = _TERM.match(text, at)
        if match is None or (value := _value(match)) is None or len(terms) == 4:
            return []
        unit = match["unit"] or (_NEXT_SMALLER.get(terms[-1].unit, "") if terms else "")
        if terms and (not unit or not terms[-1].unit or unit == terms[-1].unit or text[0] == "-"):
            return []
        terms.append(Term(value, unit))
        at = match.end()
    return terms


def _value(match: re.Match[str]) -> Any:
    if match["decimal"]:
        return re.sub("[ ']", "", match["decimal"])
    above, below = int(match["above"]), int(match["below"])
    if not below or (above >= below and (match["whole"] or above > 9)):
        return None  # 281/2 is likelier a slip for 28 1/2 than it is 140.5
    return int(match["whole"] or 0) + Fraction(above, below)


def _duration(value: time | timedelta) -> Amount:
    span = value
    if isinstance(span, time):
        span = timedelta(
            hours=span.hour, minutes=span.minute, seconds=span.second, microseconds=span.microsecond
        )
    minutes, rest = divmod(span // timedelta(microseconds=1), 60_000_000)
    terms = [Term(minutes // 60, "h"), Term(minutes % 60, "min")]
    return Amount(tuple([*terms, Term(Fraction(rest, 10**6), "s")] if rest else terms), str(value))


def seconds_of(value: np.datetime64 | np.timedelta64) -> Fraction:
    """Exactly, whatever its unit. A date counts from 1970."""
    if isinstance(value, np.datetime64) and np.datetime_data(value.dtype)[0] in ("Y", "M"):
        value = value.astype("datetime64[D]")
    unit, step = np.datetime_data(value.dtype)
    if np.isnat(value) or unit not in _NUMPY_UNITS:
        raise InputError(f"is {shown(value)}, which has no length in seconds")
    return Fraction(_NUMPY_UNITS[unit]) * step * int(value.astype(np.int64))


def amount_of(value: Any) -> Amount | Number:
    """A checked number, or an amount with units. In text, the decimal mark is a point."""
    if isinstance(value, time | timedelta):
        return _duration(value)
    if isinstance(value, np.timedelta64):
        seconds = seconds_of(value)
        return (
            Amount((Term(exact(seconds), "s"),), str(value))
            if seconds % 60
            else _duration(int(seconds) * SECOND)
        )
    if isinstance(value, Amount):
        return Amount(tuple(Term(exact(number), unit) for number, unit in value.terms), value.text)
    try:
        return exact(value)
    except InputError:
        if not isinstance(value, str) or (amount := split_amount(value)) is None:
            raise
    if any("," in text for text in amount.texts()):
        raise InputError(f"is {shown(value)}, which is not a number")
    return amount.settled(exact).simplified()
