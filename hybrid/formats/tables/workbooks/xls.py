"""Read a workbook of Excel 97 to 2003 through xlrd, which unlike calamine tells errors from
blanks.
"""

import io
import re
from contextlib import suppress
from datetime import timedelta
from typing import Any

import xlrd

from hybrid.formats.tables.workbooks.number_formats import is_clock, unit_of
from hybrid.formats.tables.workbooks.survey import Block, Survey


class OldWorkbook:
    def __init__(self, data: bytes) -> None:
        options = {"on_demand": True, "ragged_rows": True, "formatting_info": True}
        self._book = xlrd.open_workbook(file_contents=data, logfile=io.StringIO(), **options)
        self.names: list[str] = self._book.sheet_names()

    def is_chart(self, name: str) -> bool:
        """xlrd lists no sheet that holds only a chart."""
        return False

    def visible(self) -> list[str]:
        return [name for name in self.names if not self._book.sheet_by_name(name).visibility]

    def survey(self, name: str) -> Survey:
        sheet = self._book.sheet_by_name(name)
        survey = Survey(sheet.nrows, sheet.ncols)
        survey.merged = [
            Block(range(top, below), range(left, past))
            for top, below, left, past in sheet.merged_cells
        ]
        survey.hidden = [
            range(row, row + 1) for row, info in sheet.rowinfo_map.items() if info.hidden
        ]
        for row, cells in enumerate(sheet.get_rows()):
            for column, cell in enumerate(cells):
                if cell.ctype == xlrd.XL_CELL_ERROR:
                    survey.error(row, column, xlrd.error_text_from_code.get(cell.value, "#ERROR"))
                elif cell.ctype == xlrd.XL_CELL_DATE and is_clock(self._format(cell)):
                    survey.clock(row, column, cell.value)
                elif (
                    cell.ctype != xlrd.XL_CELL_TEXT
                    and (unit := unit_of(self._format(cell))) is not None
                ):
                    survey.units.append((Block.at(row, column), unit))
        return survey

    def rows(self, name: str) -> list[list[Any]]:
        return [
            list(map(self._value, cells)) for cells in self._book.sheet_by_name(name).get_rows()
        ]

    def _format(self, cell: Any) -> str:
        found = self._book.format_map.get(self._book.xf_list[cell.xf_index].format_key)
        return str(found.format_str or "") if found else ""

    def _value(self, cell: Any) -> Any:
        if cell.ctype == xlrd.XL_CELL_DATE:
            with suppress(OverflowError):
                if re.search(r"\[(hh?|mm?|ss?)\]", self._format(cell).casefold()):
                    return timedelta(milliseconds=round(cell.value * 86_400_000))
                moment = xlrd.xldate_as_datetime(cell.value, self._book.datemode)
                return moment.time() if cell.value < 1 else moment
        return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value
