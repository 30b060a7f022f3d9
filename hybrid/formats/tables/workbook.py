"""Excel and OpenDocument workbooks, through calamine."""

import io
import re
import zipfile
from typing import Any

from hybrid.formats.source import Source, check_expansion
from hybrid.formats.tables.sheet import Sheet, folded
from hybrid.model.errors import InputError, shown, suggestion
from hybrid.model.limits import MAX_CELLS

_FILLED_CELL = re.compile(rb"""<(?:\w+:)?c\s[^>]*?\br=["']([A-Z]+)(\d+)["'][^>]*(?<!/)>""")


def _check_size(source: Source) -> None:
    """Calamine allocates a sheet's whole rectangle, so one far-off cell could take all the memory."""
    with zipfile.ZipFile(io.BytesIO(source.data)) as archive:
        check_expansion(source.name, sum(entry.file_size for entry in archive.infolist()), len(source.data))
        for name in archive.namelist():
            if "worksheets/" in name and name.endswith(".xml"):
                columns, rows = set(), 0
                for cell in _FILLED_CELL.finditer(archive.read(name)):
                    columns.add(cell[1])
                    rows = max(rows, int(cell[2]))
                last = max(columns, key=lambda letters: (len(letters), letters), default=b"")
                if rows * sum((letter - 64) * 26**power for power, letter in enumerate(last[::-1])) > MAX_CELLS:
                    raise source.error(None, f"a sheet spans more than the limit of {MAX_CELLS:,} cells")


def _cell(value: Any) -> Any:
    """Excel shows 15 digits, so a sum that is 0.30000000000000004 inside is 0.3 to its user."""
    return float(f"{value:.15g}") if isinstance(value, float) and not value.is_integer() else value


def read_workbook(source: Source, wanted: str | None = None) -> list[Sheet]:
    """The sheet named `wanted`, or else every visible sheet that has any content."""
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    try:
        if source.data.startswith(b"PK"):
            _check_size(source)
        book = CalamineWorkbook.from_filelike(io.BytesIO(source.data))
        if wanted is None:
            names = [sheet.name for sheet in book.sheets_metadata if sheet.visible == SheetVisibleEnum.Visible]
        elif not (names := [name for name in book.sheet_names if folded(name) == folded(wanted)]):
            raise source.error(None, f"there is no sheet {shown(wanted)}{suggestion(wanted, book.sheet_names)}")
        contents = {name: book.get_sheet_by_name(name).to_python(skip_empty_area=False) for name in names}
    except (InputError, KeyboardInterrupt):
        raise
    except BaseException as error:  # a panic in calamine's Rust is no Exception
        raise source.error(None, f"not a workbook that can be read ({shown(error)})") from None
    sheets = []
    for name, rows in contents.items():
        cells, lines = [list(map(_cell, row)) for row in rows], list(range(1, len(rows) + 1))
        title = f"{source.name}, sheet {shown(name)}" if len(book.sheet_names) > 1 else source.name
        sheets.append(Sheet.of(title, cells, lines, unit="row", notes=source.notes))
    return [sheet for sheet in sheets if sheet.rows]
