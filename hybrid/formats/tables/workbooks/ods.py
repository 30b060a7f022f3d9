"""Survey the sheets of an OpenDocument workbook."""

import io
from xml.parsers import expat
from zipfile import ZipFile

from hybrid.formats.tables.workbooks.survey import Block, Survey

CONTENT = "content.xml"
_CELLS = ("table:table-cell", "table:covered-table-cell")
_MOST_MARKED = 10_000  # repeats of one error cell; any one of them already refuses its column


def survey_ods(archive: ZipFile, data: bytes) -> tuple[dict[str, Survey], bytes]:
    """Each sheet's survey, and the workbook without the rows of those too large: calamine loads every sheet."""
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
        self.error_text: list[str] | None = None

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        if self.depth and self.inside is None:
            self.inside = self.parser.CurrentByteIndex
        if name == "table:table":
            self.depth += 1
            if self.depth == 1:
                self.survey = self.surveys[attributes.get("table:name", "")] = Survey()
                self.rows, self.inside = range(0), None
        elif name == "table:table-row":
            self.rows = range(self.rows.stop, self.rows.stop + int(attributes.get("table:number-rows-repeated", 1)))
            self.columns = range(0)
        elif name in _CELLS:
            self._cell(attributes)

    def _cell(self, attributes: dict[str, str]) -> None:
        row, column = self.rows.start, self.columns.stop
        self.columns = range(column, column + int(attributes.get("table:number-columns-repeated", 1)))
        if any(key.startswith("office:") or key == "table:formula" for key in attributes):
            self.survey.reach(self.rows.stop - 1, self.columns.stop - 1)
        height, width = (int(attributes.get(f"table:number-{side}-spanned", 1)) for side in ("rows", "columns"))
        if height * width > 1:
            self.survey.merged.append(Block(range(row, row + height), range(column, column + width)))
        if attributes.get("calcext:value-type") == "error":
            self.error_text = []
            self.parser.CharacterDataHandler = self.error_text.append
        elif "table:formula" in attributes and "office:value-type" not in attributes:
            self.survey.uncalculated(row, column)

    def _end(self, name: str) -> None:
        if name == "text:p":  # a formula whose result is empty text has no type, but has its paragraph
            self.survey.unusable.pop((self.rows.start, self.columns.start), None)
        elif name in _CELLS and self.error_text is not None:
            for column in self.columns[:_MOST_MARKED]:
                self.survey.error(self.rows.start, column, "".join(self.error_text).strip() or "#ERROR")
            self.error_text = self.parser.CharacterDataHandler = None
        elif name == "table:table":
            self.depth -= 1
            if self.depth == 0 and self.survey.too_large and self.inside is not None:
                self.cuts.append((self.inside, self.parser.CurrentByteIndex))
