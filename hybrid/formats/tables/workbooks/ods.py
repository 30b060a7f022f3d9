"""Survey the sheets of an OpenDocument workbook."""

import io
import re
from datetime import timedelta
from xml.parsers import expat
from zipfile import ZipFile

from hybrid.formats.tables.workbooks.number_formats import ELAPSED, THOUSANDS
from hybrid.formats.tables.workbooks.survey import Block, Survey
from hybrid.model.numbers.amounts import split_amount

CONTENT = "content.xml"
_CELLS = ("table:table-cell", "table:covered-table-cell")
_DURATION = re.compile(
    r"P(?:(\d{1,6})D)?T(?:(\d{1,9})H)?(?:(\d{1,9})M)?(?:(\d{1,9}(?:\.\d{1,20})?)S)?"
)
_MOST_MARKED = 10_000  # repeats of one error cell; any one of them already refuses its column


def survey_ods(archive: ZipFile, data: bytes) -> tuple[dict[str, Survey], bytes]:
    """Each sheet's survey, and the workbook without the rows of those too large: calamine loads
    every sheet.
    """
    content, scanner = archive.read(CONTENT), _Scanner()
    scanner.parser.Parse(content, True)
    if not scanner.cuts:
        return scanner.surveys, data
    for start, end in reversed(scanner.cuts):
        content = content[:start] + content[end:]
    smaller = io.BytesIO()
    with ZipFile(smaller, "w") as copy:
        for name in archive.namelist():
            copy.writestr(name, content if name == CONTENT else archive.read(name))
    return scanner.surveys, smaller.getvalue()


class _Scanner:
    def __init__(self) -> None:
        self.parser = expat.ParserCreate()
        self.parser.StartElementHandler, self.parser.EndElementHandler = self._start, self._end
        self.surveys: dict[str, Survey] = {}
        self.cuts: list[tuple[int, int]] = []  # the bytes inside each sheet that is too large
        self.survey = Survey()
        self.depth = 0  # of tables, since a chart or a cell may hold another
        self.inside: int | None = None
        self.rows = self.columns = range(0)
        self.cell: dict[str, str] = {}  # the attributes of the cell that is open
        self.text: list[str] = []  # that it shows

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        if self.depth and self.inside is None:
            self.inside = self.parser.CurrentByteIndex
        if name == "table:table":
            self.depth += 1
            if self.depth == 1:
                self.survey = self.surveys[attributes.get("table:name", "")] = Survey()
                self.rows, self.inside = range(0), None
        elif name == "table:table-row":
            self.rows = range(
                self.rows.stop,
                self.rows.stop + int(attributes.get("table:number-rows-repeated", 1)),
            )
            self.columns = range(0)
            self.survey.hidden += (
                [self.rows] if attributes.get("table:visibility", "visible") != "visible" else []
            )
        elif name == "office:annotation":
            self.parser.CharacterDataHandler = None
        elif name in _CELLS:
            self._cell(attributes)

    def _cell(self, attributes: dict[str, str]) -> None:
        row, column = self.rows.start, self.columns.stop
        self.columns = range(
            column, column + int(attributes.get("table:number-columns-repeated", 1))
        )
        if any(key.startswith("office:") or key == "table:formula" for key in attributes):
            self.survey.reach(self.rows.stop - 1, self.columns.stop - 1)
        height, width = (
            int(attributes.get(f"table:number-{side}-spanned", 1)) for side in ("rows", "columns")
        )
        if height * width > 1:
            self.survey.merged.append(
                Block(range(row, row + height), range(column, column + width))
            )
        self.cell, self.text = attributes, []
        self.parser.CharacterDataHandler = self.text.append
        is_error = attributes.get("calcext:value-type") == "error"
        if "table:formula" in attributes and "office:value-type" not in attributes and not is_error:
            self.survey.uncalculated(row, column)

    def _end(self, name: str) -> None:
        # A formula whose result is empty text has no type, but has its paragraph.
        if name == "text:p":
            self.survey.unusable.pop((self.rows.start, self.columns.start), None)
        elif name == "office:annotation":
            self.parser.CharacterDataHandler = self.text.append
        elif name in _CELLS:
            self.parser.CharacterDataHandler = None
            self._learn_from_text("".join(self.text).strip())
        elif name == "table:table":
            self.depth -= 1
            if self.depth == 0 and self.survey.too_large and self.inside is not None:
                self.cuts.append((self.inside, self.parser.CurrentByteIndex))

    def _learn_from_text(self, text: str) -> None:
        """The text is the value as its format shows it."""
        kind, block = self.cell.get("office:value-type"), Block(self.rows, self.columns)
        if self.cell.get("calcext:value-type") == "error":
            for column in self.columns[:_MOST_MARKED]:
                self.survey.error(self.rows.start, column, text or "#ERROR")
        elif kind == "percentage":
            self.survey.units.append((block, "%"))
        elif kind == "time" and (
            parts := _DURATION.fullmatch(self.cell.get("office:time-value", ""))
        ):
            days, hours, minutes, seconds = (float(part or 0) for part in parts.groups())
            span = timedelta(days=days, hours=hours, minutes=minutes, seconds=seconds)
            self.survey.durations.append((block, span))
            shown = (
                unit
                for unit, (_, size) in ELAPSED.items()
                if _shows(text, span.total_seconds() / size)
            )
            self.survey.units += [(block, unit) for unit in list(shown)[-1:] if span]
        elif kind == "float" and (unit := _unit_in(text)):
            is_whole = _shows(text, float(self.cell.get("office:value", 0)))
            self.survey.units.append((block, unit if is_whole else THOUSANDS))


def _unit_in(text: str) -> str:
    amount = (
        None if text[-1:].isdigit() and not text.endswith(("m2", "m3")) else split_amount(text[:50])
    )
    return amount.terms[0].unit if amount else ""


def _shows(text: str, number: float) -> bool:
    """Whether the text is that number, rounded, with either decimal mark."""
    digits = re.sub(r"m[23]$|[^\d.,:/]", "", text[:50]).rstrip(".")
    if not digits or ":" in digits or "/" in digits:
        return "/" in digits
    readings = (digits.replace(",", ""), digits.replace(".", "").replace(",", "."))
    return any(
        re.fullmatch(r"\d++(\.\d+)?|\.\d+", r) and abs(float(r) - abs(number)) < 1 for r in readings
    )
