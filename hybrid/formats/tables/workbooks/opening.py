"""Read a workbook's sheets as its user sees them, with merged cells filled in and broken cells marked."""

import io
from typing import Any
from zipfile import ZipFile

from hybrid.formats.source import Source, check_expansion
from hybrid.formats.tables.sheet import Sheet, folded
from hybrid.formats.tables.workbooks.ods import CONTENT, survey_ods
from hybrid.formats.tables.workbooks.survey import Survey, address
from hybrid.formats.tables.workbooks.xlsb import survey_xlsb
from hybrid.formats.tables.workbooks.xlsx import part_named, survey_xlsx
from hybrid.model.errors import InputError, shown, suggestion
from hybrid.model.limits import MAX_CELLS, MAX_COLUMNS
from hybrid.model.notes import Note
from hybrid.model.values import is_blank


class _ZippedWorkbook:
    """Calamine gives the values, once a survey has shown that they fit in memory."""

    def __init__(self, source: Source) -> None:
        from python_calamine import CalamineWorkbook

        self._archive, data = ZipFile(io.BytesIO(source.data)), source.data
        check_expansion(source.name, sum(entry.file_size for entry in self._archive.infolist()), len(data))
        self._surveys: dict[str, Survey] = {}
        if CONTENT in self._archive.namelist():
            self._surveys, data = survey_ods(self._archive, data)
        self._book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        self.names = self._book.sheet_names

    def visible(self) -> list[str]:
        from python_calamine import SheetVisibleEnum

        return [sheet.name for sheet in self._book.sheets_metadata if sheet.visible == SheetVisibleEnum.Visible]

    def survey(self, name: str) -> Survey:
        if book := part_named(self._archive, "xl/workbook.xml"):
            return survey_xlsx(self._archive, book, name)
        if book := part_named(self._archive, "xl/workbook.bin"):
            return survey_xlsb(self._archive, book, name)
        return self._surveys[name]

    def rows(self, name: str) -> list[list[Any]]:
        return self._book.get_sheet_by_name(name).to_python(skip_empty_area=False)


def read_workbook(source: Source, wanted: str | None = None, preferred: str = "") -> list[Sheet]:
    """The sheet named `wanted`, or else the one named `preferred`, or else every visible sheet with any content."""
    from hybrid.formats.tables.workbooks.xls import OldWorkbook

    try:
        book = _ZippedWorkbook(source) if source.data.startswith(b"PK") else OldWorkbook(source.data)
        names = [name for name in book.names if folded(name) == folded(wanted or preferred)]
        if wanted is not None and not names:
            raise source.error(None, f"there is no sheet {shown(wanted)}{suggestion(wanted, book.names)}")
        sheets = []
        for name in names or book.visible():
            title = f"{source.name}, sheet {shown(name)}" if len(book.names) > 1 else source.name
            survey = book.survey(name)
            _check_size(survey, title)
            sheets.append(_sheet(title, book.rows(name), survey, source.notes))
    except (InputError, KeyboardInterrupt):
        raise
    except BaseException as error:  # a panic in calamine's Rust is no Exception
        raise source.error(None, f"not a workbook that can be read ({shown(error)})") from None
    return [sheet for sheet in sheets if sheet.rows]


def _check_size(survey: Survey, title: str) -> None:
    if survey.too_large:
        raise InputError(
            f"{title}: its cells reach {address(survey.height - 1, survey.width - 1)}, past the limit of "
            f"{MAX_CELLS:,} cells or {MAX_COLUMNS:,} columns; delete stray cells, or choose another sheet with --sheet"
        )


def _as_shown(value: Any) -> Any:
    """Excel shows 15 digits, so a sum that is 0.30000000000000004 inside is 0.3 to its user."""
    return float(f"{value:.15g}") if isinstance(value, float) and not value.is_integer() else value


def _put(rows: list[list[Any]], row: int, column: int, value: Any) -> None:
    rows[row] += [""] * (column + 1 - len(rows[row]))
    rows[row][column] = value


def _sheet(title: str, values: list[list[Any]], survey: Survey, notes: list[Note]) -> Sheet:
    """A merged cell is copied down, but not into a row that is empty otherwise, which only makes another taller."""
    rows = [list(map(_as_shown, row)) for row in values]
    rows += [[] for _ in range(len(rows), max((row + 1 for row, _ in survey.unusable), default=0))]
    for (row, column), cell in survey.unusable.items():
        _put(rows, row, column, cell)
    has_content = [not all(map(is_blank, row)) for row in rows] if survey.merged else []
    spans = {}
    for block in survey.merged:
        top, left = block.rows.start, block.columns.start
        if top < len(rows) and left < len(rows[top]):
            for row in range(top, min(block.rows.stop, len(rows))):
                if has_content[row]:
                    _put(rows, row, left, rows[top][left])
                    spans[row + 1, left] = len(block.columns)
    return Sheet.of(title, rows, list(range(1, len(rows) + 1)), unit="row", notes=notes, spans=spans)
