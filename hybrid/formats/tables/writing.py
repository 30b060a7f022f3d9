"""Write rows as CSV or Excel, keeping text as text."""

import csv
import io
import math
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any

from hybrid.formats.files import PathLike, replacing, write_text
from hybrid.formats.tables.numbers import looks_numeric
from hybrid.formats.tables.sheet import defused, text_of
from hybrid.model.errors import InputError, shown
from hybrid.model.numbers.exact import plain

Rows = Iterable[Sequence[Any]]
EXCEL_ROWS, EXCEL_TEXT = 1_048_576, 32_767


def _is_number(cell: Any) -> bool:
    return (
        isinstance(cell, int | float | Decimal | Fraction)
        and not isinstance(cell, bool)
        and math.isfinite(cell)
    )


def _csv_cell(cell: Any) -> str:
    if _is_number(cell):
        return plain(cell) if isinstance(cell, Decimal | Fraction) else text_of(cell)
    text = cell if isinstance(cell, str) else text_of(cell)
    return text if text[:1] == "-" and looks_numeric(text) else defused(text)


def csv_text(rows: Rows, delimiter: str = ",") -> str:
    stream = io.StringIO()
    csv.writer(stream, delimiter=delimiter).writerows(map(_csv_cell, row) for row in rows)
    return stream.getvalue()


def write_csv(path: PathLike, rows: Rows, delimiter: str = ",") -> None:
    """UTF-8, with the byte-order mark that Excel needs where there is more than ASCII."""
    text = csv_text(rows, delimiter)
    write_text(path, text if text.isascii() else "\ufeff" + text)


def fits_a_cell(text: str) -> bool:
    """Excel counts in UTF-16 units, of which an emoji takes two."""
    return (
        2 * len(text) < EXCEL_TEXT
        or len(text.encode("utf-16-le", "surrogatepass")) // 2 < EXCEL_TEXT
    )


def check_excel_text(path: PathLike, text: str) -> None:
    """XlsxWriter would cut it short without a word."""
    if not fits_a_cell(text):
        raise InputError(f"{path}: {shown(text, 30)} is too long for a cell of Excel; write .csv")


def write_workbook(path: PathLike, sheets: Mapping[str, Rows], opened: str = "") -> None:
    """`opened` is the sheet that a spreadsheet shows first, if there is one of that name."""
    import xlsxwriter

    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        bold = book.add_format({"bold": True})
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            if name == opened:
                sheet.activate()
            sheet.freeze_panes(1, 0)
            sheet.set_column(0, 30, 14)
            for row, cells in enumerate(rows):
                for column, cell in enumerate(cells):
                    if _is_number(cell) and abs(cell) < 10**15:  # Excel would round a longer one
                        sheet.write_number(
                            row, column, float(cell) if isinstance(cell, Fraction) else cell
                        )
                    elif text := cell if isinstance(cell, str) else text_of(cell):
                        check_excel_text(path, text)
                        _write_text(sheet, row, column, text, None if row else bold)
    with replacing(path) as stream:
        stream.write(content.getvalue())


def _write_text(sheet: Any, row: int, column: int, text: str, style: Any) -> None:
    if text.startswith("<r>") and text.endswith("</r>"):
        text += " "  # XlsxWriter would take it for its own rich-text markup
    sheet.write_string(row, column, text, style)
