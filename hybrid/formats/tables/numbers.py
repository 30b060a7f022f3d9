"""Numbers as people type them: decimal commas, thousands separators and units."""

import math
import re
from collections.abc import Callable, Sequence
from datetime import date, time, timedelta
from decimal import Decimal
from itertools import pairwise
from typing import Any

from hybrid.formats.tables.sheet import Unusable, text_of
from hybrid.model.errors import InputError, shown
from hybrid.model.numbers.amounts import CLOCK, Amount, split_amount
from hybrid.model.numbers.exact import exact
from hybrid.model.numbers.moments import kind_of
from hybrid.model.numbers.units import are_convertible

_WHOLE = re.compile("[0-9]{1,18}")
_NAMES = {".": "point", ",": "comma"}


def _pattern(mark: str) -> re.Pattern[str]:
    point, group = re.escape(mark), re.escape("," if mark == "." else ".")
    whole = rf"\d+|[1-9]\d{{0,2}}(?:{group}\d{{3}})+|[1-9]\d?(?:{group}\d\d)+{group}\d{{3}}"
    return re.compile(
        rf"[+-]?(?:(?:{whole})(?:{point}\d*)?|{point}\d+)(?:[eE][+-]?\d{{1,4}})?", re.ASCII
    )


_PATTERNS = {mark: _pattern(mark) for mark in _NAMES}


def decimal_mark(option: str | None) -> str | None:
    marks = {None: None, ".": ".", ",": ",", "point": ".", "dot": ".", "comma": ","}
    if option not in marks:
        raise InputError(f"--decimal takes 'point' or 'comma', not {shown(option)}")
    return marks[option]


def _read(text: str, mark: str) -> Decimal | None:
    if not _PATTERNS[mark].fullmatch(text):
        return None
    return Decimal(text.replace("," if mark == "." else ".", "").replace(",", "."))


def looks_numeric(cell: Any) -> bool:
    text = text_of(cell)
    return any(pattern.fullmatch(text) for pattern in _PATTERNS.values())


def looks_like_amount(cell: Any) -> bool:
    """A number, perhaps with a unit, or a duration."""
    return (
        isinstance(cell, time | timedelta)
        or looks_numeric(cell)
        or split_amount(text_of(cell)) is not None
    )


def is_measure(cell: Any) -> bool:
    """An amount whose units are known, which a name such as 5A or 3rd is not."""
    amount = split_amount(text_of(cell))
    if amount is None:
        return isinstance(cell, time | timedelta | Unusable) or looks_numeric(cell)
    return all(unit in ("", CLOCK) or are_convertible([unit]) for _, unit in amount.terms)


def is_value(cell: Any) -> bool:
    """A measure or a moment, as no heading is."""
    return is_measure(cell) or bool(kind_of(cell if isinstance(cell, date) else text_of(cell)))


def mostly(test: Callable[[Any], object], cells: Sequence[Any]) -> bool:
    return 2 * sum(bool(test(cell)) for cell in cells) > len(cells)


def are_amounts(cells: Sequence[Any]) -> bool:
    return mostly(lambda cell: isinstance(cell, Unusable) or looks_like_amount(cell), cells)


def are_whole(cells: Sequence[Any]) -> bool:
    """Bare whole numbers, which could count something."""
    return mostly(lambda cell: text_of(cell).isdigit(), cells) and not any(
        looks_like_amount(cell) and not text_of(cell).isdigit() for cell in cells
    )


def are_labels(cells: Sequence[Any]) -> bool:
    """Numbers that tell rows apart and measure nothing: they count up one by one, or have leading
    zeros.
    """
    texts = list(map(text_of, cells))
    if not texts or not all(text.isascii() and text.isdigit() and len(text) < 19 for text in texts):
        return False
    counts_up = len(texts) > 3 and all(
        int(after) == int(before) + 1 for before, after in pairwise(texts)
    )
    return counts_up or any(len(text) > 1 and text[0] == "0" for text in texts)


def parse_numbers(
    cells: Sequence[Any],
    place: Callable[[int], str],
    what: str,
    mark: str | None,
    point_is_usual: bool,
) -> list[Any]:
    """One column's numbers, and an `Amount` for each cell with a unit.

    The cells settle the decimal mark among themselves, or `mark` does. Where neither does, "1,200"
    is always refused, and "1.200" unless `point_is_usual`.
    """
    if {*map(type, cells)} == {str} and all(map(_WHOLE.fullmatch, set(cells))):
        return list(map(int, cells))
    numbers = list(cells)
    amounts: dict[str, Amount] = {}  # each distinct cell is read once
    first_rows: dict[str, int] = {}  # of each number's text
    for row, cell in enumerate(cells):
        if (
            (type(cell) is str and cell in amounts)
            or type(cell) is int
            or (type(cell) is float and not math.isnan(cell))
        ):
            continue
        text = text_of(cell)
        if not text:
            raise InputError(f"{place(row)}the {what} is blank")
        if not isinstance(cell, str) or cell in amounts:
            continue
        if text.isascii() and text.isdigit() and len(text) < 19:
            numbers[row] = int(text)
        elif amount := split_amount(text):
            amounts[cell] = amount
            for number in amount.texts():
                first_rows.setdefault(number, row)
        else:
            raise InputError(f"{place(row)}the {what} {shown(cell)} is not a number")
    read = _settle(first_rows, cells, place, what, mark, point_is_usual)
    settled = {
        cell: amount.settled(read.__getitem__).simplified() for cell, amount in amounts.items()
    }
    return [settled[number] if isinstance(number, str) else number for number in numbers]


def _settle(
    rows: dict[str, int],
    cells: Sequence[Any],
    place: Callable[[int], str],
    what: str,
    mark: str | None,
    usual: bool,
) -> dict[str, Decimal | None]:
    readings = {text: {m: _read(text, m) for m in (mark or ".,")} for text in rows}
    possible = set(mark or ".,")
    for text, row in rows.items():
        fitting = {m for m, number in readings[text].items() if number is not None}
        if not fitting:
            how = f" with a decimal {_NAMES[mark]}" if mark else ""
            raise InputError(f"{place(row)}the {what} {shown(cells[row])} is not a number{how}")
        if not (possible := possible & fitting):
            raise InputError(
                f"{place(row)}{shown(cells[row])} has another decimal mark than the rows above"
            )
    for text, row in rows.items():
        reading = readings[text]
        if len(possible) == 2 and reading["."] != reading[","] and ("," in text or not usual):
            low, high = (
                f"{number.normalize():f}"
                for number in sorted(n for n in reading.values() if n is not None)
            )
            raise InputError(
                f"{place(row)}{shown(cells[row])} may be {high} or {low}; "
                "say which mark is the decimal one with --decimal point or --decimal comma"
            )
    return {text: reading[max(possible)] for text, reading in readings.items()}


def parse_counts(
    cells: Sequence[Any], place: Callable[[int], str], what: str, mark: str | None
) -> list[int]:
    """Whole numbers from 0, perhaps all with one word, such as "pcs"."""
    counts = parse_numbers(cells, place, what, mark, point_is_usual=False)
    words: set[str] = set()
    for row, count in enumerate(counts):
        if isinstance(count, Amount) and len(count.terms) == 1:
            words.add(count.terms[0].unit.casefold().removesuffix("s"))
            count = count.terms[0].value
        try:
            counts[row] = exact(count)
        except InputError:
            counts[row] = -1
        # "2k" is no count of 2, and "1 box" beside "3 pcs" no count of 1.
        if (
            not isinstance(counts[row], int)
            or counts[row] < 0
            or len(words) > 1
            or words & {"k", "m", CLOCK}
        ):
            raise InputError(
                f"{place(row)}the {what} {shown(cells[row])} is not a whole number from 0"
            )
    return counts


def parse_setting(value: Any, flag: str, decimal: str | None) -> Any:
    """A number from the command line.

    A decimal point is understood, unless it could be a thousands separator.
    """
    if not isinstance(value, str):
        return value
    plain_point = re.fullmatch(r"(\d*\.(\d{0,2}|\d{4,})|0\.\d+)\D*", value.strip())
    mark = "." if plain_point else decimal_mark(decimal)
    return parse_numbers([value], lambda _: f"--{flag}: ", flag, mark, point_is_usual=True)[0]
