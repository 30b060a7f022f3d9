"""Rows of cells from any kind of table, each with the line that it came from."""

import unicodedata
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime, time, timedelta
from decimal import Decimal
from typing import Any

import numpy as np

from hybrid.model.errors import InputError, counted
from hybrid.model.limits import MAX_COLUMNS
from hybrid.model.notes import Kind, Note
from hybrid.model.values import is_blank

SAMPLE_ROWS = 200
DASHES = ("-", "\u2013", "\u2014", "n/a")
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "\n")
_INVISIBLE = " \t\n\r\x0b\x0c\xa0\u2007\u202f\u3000\u200b\ufeff"
_ERROR_TEXTS = {
    "#N/A",
    "#REF!",
    "#VALUE!",
    "#DIV/0!",
    "#NAME?",
    "#NUM!",
    "#NULL!",
    "#SPILL!",
    "#CALC!",
    "#NV",
}


@dataclass(frozen=True)
class Unusable:
    """A workbook's cell that holds an error or lacks its value.

    It is harmless in a column that is not used.
    """

    text: str
    cause: str

    def __str__(self) -> str:
        return self.text


class Joined(str):
    """The values of several columns as one, which is never a list."""

    JOINT = " + "


class Formatted(float):
    """A workbook's number whose format shows a unit.

    Outside the weights it counts as the stored number.
    """

    unit = ""  # empty where the format shows thousands of it

    @classmethod
    def of(cls, stored: float, unit: str) -> "Formatted":
        cell = cls(stored)
        cell.unit = unit
        return cell

    @property
    def shown(self) -> Decimal:
        return Decimal(f"{self * 100 if self.unit == '%' else self:.15g}")


class Line(int):
    """Of a table that was joined from several files."""

    place = ""  # with the name of its own file

    @classmethod
    def of(cls, number: int, place: str) -> "Line":
        line = cls(number)
        line.place = place
        return line


@dataclass
class Sheet:
    """Empty rows are left out. Cells are text, or numbers where the source has them."""

    name: str
    rows: list[list[Any]]
    lines: list[int]
    unit: str = "line"  # what `lines` counts
    headed: bool = False  # the first row is known to hold the headings
    invented: bool = False  # and the reader made them up, since the file has none
    records: bool = False  # a program wrote them, so no row is a total
    exact: bool = False  # every row is known to be data
    is_file: bool = False  # a rule's rows came from one, and not from Python
    header: bool | None = None  # what --header says of the first row
    delimiter: str = ""
    notes: list[Note] = field(default_factory=list)
    # Of merged cells in columns, by line and column.
    spans: dict[tuple[int, int], int] = field(default_factory=dict)
    hidden: list[int] = field(default_factory=list)  # the lines that a workbook does not show

    @classmethod
    def of(cls, name: str, rows: list[list[Any]], lines: list[int], **details: Any) -> "Sheet":
        for row, cells in enumerate(rows if max(map(len, rows), default=0) > MAX_COLUMNS else ()):
            if len(cells) > MAX_COLUMNS:
                check_width(len(cells), f"{name}, {details.get('unit', 'line')} {lines[row]}: ")
        kept = [
            at
            for at, row in enumerate(rows)
            if row and not (is_blank(row[0]) and all(map(is_blank, row)))
        ]
        return cls(name, [rows[at] for at in kept], [lines[at] for at in kept], **details)

    def under(self, headings: list[Any], start: int = 0) -> "Sheet":
        """The rows from `start` on, with headings that the file does not have."""
        rows, lines = [headings, *self.rows[start:]], [0, *self.lines[start:]]
        return replace(self, rows=rows, lines=lines, headed=True, invented=True, exact=False)

    def taken(self, rows: Iterable[int]) -> "Sheet":
        kept = list(rows)
        return replace(
            self, rows=[self.rows[row] for row in kept], lines=[self.lines[row] for row in kept]
        )

    def sample(self, column: int, start: int) -> list[Any]:
        """The filled cells of a column in some rows from `start` on, which are enough to judge it
        by.
        """
        cells = (
            cells[column] for cells in self.rows[start : start + SAMPLE_ROWS] if column < len(cells)
        )
        return list(filter(text_of, cells))

    def cell(self, row: int, column: int) -> Any:
        """A cell that is going to be used.

        A spreadsheet's error is refused, also where a CSV file has its text.
        """
        cell = self.rows[row][column] if column < len(self.rows[row]) else None
        if isinstance(cell, Unusable):
            raise InputError(f"{self.name}: {cell.cause}")
        if isinstance(cell, str) and cell in _ERROR_TEXTS:
            raise self.error(row, f"column {column + 1} holds the error {cell}")
        return cell

    def cells(self, rows: list[int], column: int) -> list[Any]:
        """As `cell` for each of the rows, but quicker."""
        cells = [
            line[column] if column < len(line) else None
            for line in map(self.rows.__getitem__, rows)
        ]
        if Unusable in set(map(type, cells)) or not _ERROR_TEXTS.isdisjoint(
            c for c in cells if type(c) is str
        ):
            return [self.cell(row, column) for row in rows]
        return cells

    def across(self, row: int) -> list[Any]:
        """The row, with a merged cell's value in each of its columns."""
        cells = list(self.rows[row])
        for column in range(len(cells)) if self.spans else ():
            span = min(self.spans.get((self.lines[row], column), 1), MAX_COLUMNS)
            cells[column : column + span] = [cells[column]] * span
        return cells

    def _where(self, row: int | None) -> str:
        """Headings that stand in no row of the file have the line 0."""
        if row is not None and isinstance(line := self.lines[row], Line):
            return line.place
        return (
            f"{self.name}, {self.unit} {self.lines[row]}"
            if row is not None and self.lines[row]
            else self.name
        )

    def place(self, row: int) -> str:
        return f"{self._where(row)}: "

    def note(self, kind: Kind, text: str, row: int | None = None) -> None:
        self.notes.append(Note(kind, self._where(row), text))

    def warn(self, kind: Kind, flag: str, text: str, row: int | None = None) -> None:
        """A guess that could change the answer. The text says how `flag` settles it."""
        self.notes.append(Note(kind, self._where(row), text, flag))

    def note_hidden_rows(self) -> None:
        if self.hidden:
            rows = f"{counted(len(self.hidden), 'hidden row')}, from row {min(self.hidden)}"
            self.note("hidden", f"{rows}, read like the others; to leave them out, delete them")

    def error(self, row: int, cause: str) -> InputError:
        return InputError(self.place(row) + cause)


def check_width(columns: int, place: str) -> None:
    if columns > MAX_COLUMNS:
        raise InputError(f"{place}{columns:,} columns are more than the limit of {MAX_COLUMNS:,}")


def text_of(cell: Any) -> str:
    """A cell as a spreadsheet would show it, without outer spaces."""
    if isinstance(cell, str):
        return cell.strip(_INVISIBLE)
    if type(cell) is int:
        return str(cell)
    if is_blank(cell):
        return ""
    if isinstance(cell, float | np.floating):
        return str(int(cell)) if float(cell).is_integer() else str(cell)
    if isinstance(cell, timedelta) and cell.days > 0:  # as 36:00:00, and not as "1 day, 12:00:00"
        hours, colon, rest = str(cell - timedelta(days=cell.days)).partition(":")
        return f"{24 * cell.days + int(hours)}{colon}{rest}"
    return str(cell.date() if isinstance(cell, datetime) and cell.time() == time() else cell)


def filled_columns(cells: list[Any]) -> list[int]:
    return [column for column, cell in enumerate(cells) if text_of(cell)]


def name_of(cell: Any, from_python: bool) -> Hashable:
    """A file's names are text. Those of a table held in Python keep their type."""
    return (
        cell
        if from_python and not isinstance(cell, str) and isinstance(cell, Hashable)
        else text_of(cell)
    )


def folded(cell: Any) -> str:
    """The text without regard to letter case, spacing or how its accents are composed."""
    text = text_of(cell)
    return " ".join(
        (text if text.isascii() else unicodedata.normalize("NFKC", text)).casefold().split()
    )


def all_folded(cells: Sequence[Any]) -> list[str]:
    """As `folded` for each, but quicker where texts recur."""
    if {*map(type, cells)} - {str, type(None)}:
        return list(map(folded, cells))
    known = {cell: folded(cell) for cell in set(cells)}
    return list(map(known.__getitem__, cells))


def defused(text: str) -> str:
    """An apostrophe keeps a spreadsheet from running the text of a CSV cell as a formula."""
    return f"'{text}" if text.lstrip("' ").startswith(_FORMULA_STARTS) else text


def undefused(text: str) -> str:
    return text[1:] if text.startswith("'") and defused(text[1:]) == text else text


def joined_name(names: Sequence[str]) -> str:
    return names[0] + f" and {counted(len(names) - 1, 'other file')}" * (len(names) > 1)
