"""The rows of a sheet that are items, and their columns as cells or numbers."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from hybrid.formats.options import ReadOptions
from hybrid.formats.tables.headings import Headings
from hybrid.formats.tables.numbers import decimal_mark, parse_counts, parse_numbers
from hybrid.formats.tables.sheet import Sheet, text_of
from hybrid.model.arrays import Indices
from hybrid.model.limits import check_item_count


@dataclass
class ItemTable:
    sheet: Sheet
    headings: Headings
    rows: list[int]  # the sheet's rows that are items
    units: dict[int, str] = field(default_factory=dict)  # by column, from a row of units, in brackets

    def cells(self, column: int) -> list[Any]:
        return [self.sheet.cell(row, column) for row in self.rows]

    def column(self, name: str, flag: str) -> list[Any]:
        return self.cells(self.headings.named(name, flag))

    def place(self, item: int) -> str:
        return self.sheet.place(self.rows[item])

    def locate(self, item: int) -> tuple[str, object]:
        return self.place(item), item + 1

    def heading(self, column: int) -> str:
        return f"{text_of(self.headings.cells[column])}{self.units.get(column, '')}"

    def numbers(self, column: int, what: str, options: ReadOptions) -> list[Any]:
        mark, usual = decimal_mark(options.decimal), self.sheet.delimiter != ";"
        return parse_numbers(self.cells(column), self.place, what, mark, usual)

    def quantities(self, column: int, options: ReadOptions) -> Indices:
        """A blank quantity is 1."""
        cells = [cell if text_of(cell) else 1 for cell in self.cells(column)]
        counts = parse_counts(cells, self.place, "quantity", decimal_mark(options.decimal))
        if counts:
            check_item_count(max(counts), self.place(counts.index(max(counts))))
        return np.array(counts, np.int64)
