"""Numbers as people type them: decimal commas, thousands separators and units."""

import re
import unicodedata
from collections.abc import Callable, Sequence
from decimal import Decimal
from typing import Any

from hybrid.formats.tables.sheet import text_of
from hybrid.model.errors import InputError, shown

_NAMES = {".": "point", ",": "comma"}
_WITH_UNIT = re.compile(r"(.*\d)\s*([^\W\d_]{1,8})")
_SPACED_THOUSANDS = re.compile(r"[+-]?\d{1,3}(?:[ '\u2019]\d{3})+(?:[.,]\d*)?", re.ASCII)


def _pattern(mark: str) -> re.Pattern[str]:
    point, group = re.escape(mark), re.escape("," if mark == "." else ".")
    whole = rf"\d+|[1-9]\d{{0,2}}(?:{group}\d{{3}})+|[1-9]\d?(?:{group}\d\d)+{group}\d{{3}}"
    return re.compile(rf"[+-]?(?:(?:{whole})(?:{point}\d*)?|{point}\d+)(?:[eE][+-]?\d{{1,4}})?", re.ASCII)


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


def _bare(text: str) -> tuple[str, str]:
    """The number without spaces between its thousands, and its unit."""
    text, unit = unicodedata.normalize("NFKC", text).replace("\u2212", "-"), ""
    if match := _WITH_UNIT.fullmatch(text):
        text, unit = match[1], match[2]
    return re.sub("[ '\u2019]", "", text) if _SPACED_THOUSANDS.fullmatch(text) else text, unit


def looks_numeric(cell: Any) -> bool:
    text = text_of(cell)
    return any(pattern.fullmatch(text) for pattern in _PATTERNS.values())


def parse_numbers(
    cells: Sequence[Any], place: Callable[[int], str], what: str, mark: str | None, point_is_usual: bool
) -> list[Any]:
    """One column's numbers. Its cells settle the decimal mark among themselves, or `mark` does.

    Where neither does, "1,200" is always refused, and "1.200" unless `point_is_usual`.
    """
    numbers, first_rows = list(cells), dict[str, int]()  # each distinct text is read once
    for row, cell in enumerate(cells):
        text = text_of(cell)
        if not text:
            raise InputError(f"{place(row)}the {what} is blank")
        if isinstance(cell, str):
            if text.isascii() and text.isdigit() and len(text) < 19:
                numbers[row] = int(text)
            else:
                first_rows.setdefault(cell, row)
    bare = {row: _bare(text_of(cell)) for cell, row in first_rows.items()}
    if marked := {row: unit for row, (_, unit) in bare.items() if unit}:
        everywhere = len(marked) == len(bare) and all(isinstance(number, str) for number in numbers)
        _check_units(marked, everywhere, cells, place, what)
    read = _settle({row: text for row, (text, _) in bare.items()}, cells, place, what, mark, point_is_usual)
    return [read[first_rows[number]] if isinstance(number, str) else number for number in numbers]


def _settle(
    texts: dict[int, str], cells: Sequence[Any], place: Callable[[int], str], what: str, mark: str | None, usual: bool
) -> dict[int, Decimal | None]:
    readings = {row: {m: _read(text, m) for m in (mark or ".,")} for row, text in texts.items()}
    possible = set(mark or ".,")
    for row, reading in readings.items():
        fitting = {m for m, number in reading.items() if number is not None}
        if not fitting:
            how = f" with a decimal {_NAMES[mark]}" if mark else ""
            raise InputError(f"{place(row)}the {what} {shown(cells[row])} is not a number{how}")
        if not (possible := possible & fitting):
            raise InputError(f"{place(row)}{shown(cells[row])} has another decimal mark than the rows above")
    for row, reading in readings.items():
        if len(possible) == 2 and reading["."] != reading[","] and ("," in texts[row] or not usual):
            low, high = (f"{number.normalize():f}" for number in sorted(n for n in reading.values() if n is not None))
            raise InputError(
                f"{place(row)}{shown(cells[row])} may be {high} or {low}; "
                "say which mark is the decimal one with --decimal point or --decimal comma"
            )
    return {row: reading[max(possible)] for row, reading in readings.items()}


def _check_units(
    units: dict[int, str], everywhere: bool, cells: Sequence[Any], place: Callable[[int], str], what: str
) -> None:
    """A unit is harmless only if every cell has the same one."""
    first = next(iter(units.values())).casefold()
    for row, unit in units.items():
        if not everywhere:
            raise InputError(f"{place(row)}the {what} {shown(cells[row])} is not a number")
        if unit.casefold() != first:
            raise InputError(f"{place(row)}the {what} {shown(cells[row])} is in another unit than the first")
