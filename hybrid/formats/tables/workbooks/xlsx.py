"""Survey a sheet of an Excel workbook in XML."""

import re
from collections import defaultdict
from functools import lru_cache
from typing import IO
from xml.etree import ElementTree
from xml.parsers import expat
from zipfile import ZipFile

from hybrid.formats.tables.workbooks.number_formats import BUILT_IN, is_clock, unit_of
from hybrid.formats.tables.workbooks.survey import Block, Survey

_WITHIN_A_DAY = re.compile(r"0\.(?!9999)")
_REFERENCE = re.compile(r"\$?([A-Za-z]{1,7})\$?(\d{1,12})")


def part_named(archive: ZipFile, name: str) -> str | None:
    """Calamine ignores letter case and the direction of slashes."""
    return next(
        (
            part
            for part in archive.namelist()
            if part.replace("\\", "/").casefold() == name.casefold()
        ),
        None,
    )


def related_parts(archive: ZipFile, book: str) -> dict[str, str | None]:
    """The part behind each relationship id of the workbook's part."""
    folder, _, name = book.rpartition("/")
    parts = {}
    for link in ElementTree.fromstring(
        archive.read(part_named(archive, f"{folder}/_rels/{name}.rels") or "")
    ):
        target = link.get("Target", "").lstrip("/")
        parts[link.get("Id", "")] = part_named(archive, f"{folder}/{target}") or part_named(
            archive, target
        )
    return parts


def survey_xlsx(archive: ZipFile, book: str, name: str) -> Survey:
    root, parts = ElementTree.fromstring(archive.read(book)), related_parts(archive, book)
    entry = next(
        entry for entry in root.iterfind("{*}sheets/{*}sheet") if entry.get("name") == name
    )
    link = next(value for key, value in entry.items() if key.endswith("}id"))
    unsettled = any(
        entry.get("fullCalcOnLoad") in ("1", "true") for entry in root.iterfind("{*}calcPr")
    )
    with archive.open(parts[link] or "") as stream:
        return _Scanner(unsettled, _codes_of_styles(archive)).scan(stream)


def _codes_of_styles(archive: ZipFile) -> dict[str, str]:
    """The number format of each style, by its number."""
    if (part := part_named(archive, "xl/styles.xml")) is None:
        return {}
    root = ElementTree.fromstring(archive.read(part))
    codes = {str(number): code for number, code in BUILT_IN.items()}
    codes |= {
        entry.get("numFmtId", ""): entry.get("formatCode", "")
        for entry in root.iterfind("{*}numFmts/{*}numFmt")
    }
    styles = enumerate(root.iterfind("{*}cellXfs/{*}xf"))
    return {str(number): codes.get(style.get("numFmtId", ""), "") for number, style in styles}


@lru_cache(maxsize=20_000)
def _column(letters: str) -> int:
    return (
        sum(
            (ord(letter) - 64) * 26**power for power, letter in enumerate(reversed(letters.upper()))
        )
        - 1
    )


def _position(reference: str) -> tuple[int, int]:
    if (match := _REFERENCE.fullmatch(reference)) is None:
        raise ValueError(f"{reference} is no cell")
    return int(match[2]) - 1, _column(match[1])


class _Scanner:
    """A program that writes formulas stores no value for them, or 0, and marks the workbook as
    `unsettled`.
    """

    def __init__(self, unsettled: bool, codes: dict[str, str]) -> None:
        self.survey, self.unsettled = Survey(), unsettled
        self.units = {
            style: unit for style, code in codes.items() if (unit := unit_of(code)) is not None
        }
        self.clocks = {style for style, code in codes.items() if is_clock(code)}
        self.is_clock = False
        self.parser = expat.ParserCreate(namespace_separator=" ")
        self.row = self.column = -1
        self.kind = ""
        self.has_formula = False
        self.value: list[str] = []
        self.zero_rows: dict[int, list[int]] = defaultdict(list)  # of formulas, by column
        self.calculated: set[int] = set()  # the columns with a formula that is not 0

    def scan(self, stream: IO[bytes]) -> Survey:
        self.parser.StartElementHandler = self._start
        self.parser.ParseFile(stream)
        for column in self.zero_rows.keys() - self.calculated if self.unsettled else ():
            for row in self.zero_rows[column]:
                self.survey.uncalculated(row, column)
        return self.survey

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        tag = name.rpartition(" ")[2]
        if tag == "c":
            self.row, self.column = (
                _position(attributes["r"]) if "r" in attributes else (self.row, self.column + 1)
            )
            self.kind, self.has_formula = attributes.get("t", "n"), False
            self.is_clock = self.kind == "n" and attributes.get("s", "0") in self.clocks
            if self.units and (unit := self.units.get(attributes.get("s", "0"))) is not None:
                self.survey.units.append((Block.at(self.row, self.column), unit))
        elif tag in ("v", "is", "f") and self.kind:
            self.survey.reach(self.row, self.column)
            self.has_formula |= tag == "f"
            if self.has_formula or self.kind == "e" or self.is_clock:
                self.parser.EndElementHandler = self._end
                self.parser.CharacterDataHandler = None if tag == "f" else self.value.append
        elif tag == "row":
            self.row, self.column = int(attributes.get("r", self.row + 2)) - 1, -1
            if attributes.get("hidden") in ("1", "true"):
                self.survey.hidden.append(range(self.row, self.row + 1))
        elif tag == "mergeCell":
            corners = [_position(corner) for corner in attributes["ref"].split(":")]
            (top, left), (bottom, right) = corners[0], corners[-1]
            self.survey.merged.append(Block(range(top, bottom + 1), range(left, right + 1)))
        elif tag == "extLst":
            self.kind = ""  # its formulas belong to no cell

    def _end(self, name: str) -> None:
        """Listens only within a cell that has a formula, an error or a time of day."""
        if name.rpartition(" ")[2] != "c":
            return
        value = "".join(self.value).strip()
        self.value.clear()
        self.parser.EndElementHandler = self.parser.CharacterDataHandler = None
        if self.is_clock and value and not _WITHIN_A_DAY.match(value):
            self.survey.clock(self.row, self.column, float(value))
        if not self.has_formula and self.kind != "e":
            return
        if self.kind == "e":
            self.survey.error(self.row, self.column, value or "#ERROR")
        elif not value and self.kind != "str":
            self.survey.uncalculated(self.row, self.column)
        elif value == "0":
            self.zero_rows[self.column].append(self.row)
        else:
            self.calculated.add(self.column)
