"""Read a workbook's sheets as its user sees them, with merged cells filled in and broken cells
marked.
"""

import io
from collections.abc import Iterator
from typing import Any
from zipfile import ZipFile

from hybrid.formats.source import Source, check_expansion
from hybrid.formats.tables.sheet import Sheet, folded
from hybrid.formats.tables.workbooks.number_formats import formatted
from hybrid.formats.tables.workbooks.ods import CONTENT, survey_ods
from hybrid.formats.tables.workbooks.survey import Block, Survey, address
from hybrid.formats.tables.workbooks.xlsb import survey_xlsb
from hybrid.formats.tables.workbooks.xlsx import part_named, survey_xlsx
from hybrid.model.errors import InputError, listing, shown, suggestion
from hybrid.model.limits import MAX_CELLS, MAX_COLUMNS
from hybrid.model.notes import Note
from hybrid.model.values import is_blank

_PASSWORD = "the workbook is protected by a password; save a copy without one"
_ENCRYPTED = "EncryptedPackage".encode("utf-16-le")  # the stream that holds such an .xlsx file
_PLAN_SHEETS = {"plan", "bins", "patterns"}


class _ZippedWorkbook:
    """Calamine gives the values, once a survey has shown that they fit in memory."""

    def __init__(self, source: Source) -> None:
        from python_calamine import CalamineWorkbook

        self._archive, data = ZipFile(io.BytesIO(source.data)), source.data
        check_expansion(
            source.name, sum(entry.file_size for entry in self._archive.infolist()), len(data)
        )
        manifest = part_named(self._archive, "META-INF/manifest.xml")
        if manifest and b"encryption-data" in self._archive.read(manifest):
            raise source.error(None, _PASSWORD)
        self._surveys: dict[str, Survey] = {}
        if CONTENT in self._archive.namelist():
            self._surveys, data = survey_ods(self._archive, data)
        self._book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        self.names = self._book.sheet_names

    def is_chart(self, name: str) -> bool:
        from python_calamine import SheetTypeEnum

        return any(
            sheet.name == name and sheet.typ == SheetTypeEnum.ChartSheet
            for sheet in self._book.sheets_metadata
        )

    def visible(self) -> list[str]:
        from python_calamine import SheetVisibleEnum

        return [
            sheet.name
            for sheet in self._book.sheets_metadata
            if sheet.visible == SheetVisibleEnum.Visible
        ]

    def survey(self, name: str) -> Survey:
        if book := part_named(self._archive, "xl/workbook.xml"):
            return survey_xlsx(self._archive, book, name)
        if book := part_named(self._archive, "xl/workbook.bin"):
            return survey_xlsb(self._archive, book, name)
        return self._surveys[name]

    def rows(self, name: str) -> list[list[Any]]:
        sheet = self._book.get_sheet_by_name(name, load_merged_cells=False)  # the survey has them
        return sheet.to_python(skip_empty_area=False)


def read_workbook(source: Source, wanted: str | None = None, preferred: str = "") -> list[Sheet]:
    """The sheet named `wanted`, or else the one named `preferred`, or else every visible sheet with
    any content.

    Of a workbook that holds one of our plans, the plan is preferred.
    """
    from hybrid.formats.tables.workbooks.xls import OldWorkbook

    if not source.data.startswith(b"PK") and _ENCRYPTED in source.data:
        raise source.error(None, _PASSWORD)
    try:
        book = (
            _ZippedWorkbook(source) if source.data.startswith(b"PK") else OldWorkbook(source.data)
        )
        preferred = preferred or "plan" * _PLAN_SHEETS.issubset(book.names)
        names = [name for name in book.names if folded(name) == folded(wanted or preferred)]
        if wanted is not None and not names:
            raise source.error(
                None, f"there is no sheet {shown(wanted)}{suggestion(wanted, book.names)}"
            )
        if not names and (hidden := [name for name in book.names if name not in book.visible()]):
            source.notes.append(
                Note("hidden", source.name, f"hidden sheets are not read: {listing(hidden)}")
            )
        names = names or book.visible()
        if names and all(map(book.is_chart, names)):
            raise source.error(None, f"the sheet {shown(names[0])} is a chart, and has no cells")
        sheets = []
        for name in (name for name in names if not book.is_chart(name)):
            title = f"{source.name}, sheet {shown(name)}" if len(book.names) > 1 else source.name
            survey = book.survey(name)
            _check_size(survey, title)
            sheets.append(_sheet(title, book.rows(name), survey, source.notes))
    except (InputError, KeyboardInterrupt):
        raise
    except BaseException as error:  # a panic in calamine's Rust is no Exception
        if "encrypted" in str(error):
            raise source.error(None, _PASSWORD) from None
        raise source.error(None, f"not a workbook that can be read ({shown(error)})") from None
    return [sheet for sheet in sheets if sheet.rows]


def _check_size(survey: Survey, title: str) -> None:
    if survey.too_large:
        raise InputError(
            f"{title}: its cells reach {address(survey.height - 1, survey.width - 1)}, past the "
            "limit of "
            f"{MAX_CELLS:,} cells or {MAX_COLUMNS:,} columns; delete stray cells, or choose "
            "another sheet with --sheet"
        )


def _as_shown(value: Any) -> Any:
    """Excel shows 15 digits, so a sum that is 0.30000000000000004 inside is 0.3 to its user."""
    return float(f"{value:.15g}") if isinstance(value, float) and not value.is_integer() else value


def _put(rows: list[list[Any]], row: int, column: int, value: Any) -> None:
    rows[row] += [""] * (column + 1 - len(rows[row]))
    rows[row][column] = value


def _sheet(title: str, values: list[list[Any]], survey: Survey, notes: list[Note]) -> Sheet:
    """A merged cell is copied down, but not into a row that is empty otherwise, which only makes
    another taller.
    """
    rows = [list(map(_as_shown, row)) for row in values]
    rows += [[] for _ in range(len(rows), max((row + 1 for row, _ in survey.unusable), default=0))]
    for block, span in survey.durations:
        for row, column in _cells_of(block, rows):
            rows[row][column] = span
    for block, unit in survey.units:
        for row, column in _cells_of(block, rows):
            rows[row][column] = formatted(rows[row][column], unit)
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
    hidden = [
        row + 1
        for span in survey.hidden
        for row in range(span.start, min(span.stop, len(rows)))
        if any(rows[row])
    ]
    return Sheet.of(
        title,
        rows,
        list(range(1, len(rows) + 1)),
        unit="row",
        notes=notes,
        spans=spans,
        hidden=hidden,
    )


def _cells_of(block: Block, rows: list[list[Any]]) -> Iterator[tuple[int, int]]:
    for row in range(block.rows.start, min(block.rows.stop, len(rows))):
        yield from (
            (row, column)
            for column in range(block.columns.start, min(block.columns.stop, len(rows[row])))
        )
