"""The rows of a sheet that are items or types of bin, and their columns as cells or numbers."""

from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from hybrid.formats.options import ReadOptions
from hybrid.formats.tables.headings import Headings
from hybrid.formats.tables.numbers import decimal_mark, parse_counts, parse_numbers
from hybrid.formats.tables.sheet import DASHES, SAMPLE_ROWS, Joined, Sheet, folded, text_of
from hybrid.model.arrays import Indices
from hybrid.model.limits import check_item_count


@dataclass
class ItemTable:
    sheet: Sheet
    headings: Headings
    rows: list[int]  # the sheet's rows that are data
    # By column, where they stand elsewhere than in its heading.
    units: dict[int, str] = field(default_factory=dict)
    # The columns that were read, which is how the others are known.
    used: set[int] = field(default_factory=set)
    everyone: list[Hashable] | None = None  # if --where left rows out: the names of all the rows

    @classmethod
    def below(cls, headings: Headings) -> "ItemTable":
        sheet = headings.sheet
        width = max(
            column + 1 for column, cell in enumerate(headings.cells) if text_of(cell) or column == 0
        )
        rows = list(range(headings.row + 1, len(sheet.rows)))
        check_item_count(len(rows), f"{sheet.name}: ")
        for row in rows if sheet.delimiter and max(map(len, sheet.rows)) > width else ():
            is_comment = str(sheet.rows[row][0]).startswith(("# ", "// "))
            if (
                len(sheet.rows[row]) > width
                and any(map(text_of, sheet.rows[row][width:]))
                and not is_comment
            ):
                hint = (
                    "; is a decimal comma or a name with a comma not quoted?"
                    if sheet.delimiter == ","
                    else ""
                )
                raise sheet.error(
                    row,
                    (
                        f"more cells than the {width} "
                        f"{'above' if sheet.invented else 'headings'}{hint}"
                    ),
                )
        return cls(sheet, headings, rows)

    def cells(self, column: int) -> list[Any]:
        self.used.add(column)
        return self.sheet.cells(self.rows, column)

    def raw(self, column: int) -> list[Any]:
        """The cells of a column that is only looked at. Errors among them are not refused."""
        lines = map(self.sheet.rows.__getitem__, self.rows)
        return [line[column] if column < len(line) else None for line in lines]

    def sample(self, column: int) -> list[Any]:
        """Filled cells from all over the column, which are enough to judge it by.

        Errors among them are not refused.
        """
        later = self.rows[SAMPLE_ROWS :: 1 + len(self.rows) // SAMPLE_ROWS]
        for rows in (self.rows[:SAMPLE_ROWS], later):
            lines = (self.sheet.rows[row] for row in rows)
            if cells := [
                line[column] for line in lines if column < len(line) and text_of(line[column])
            ]:
                return cells
        return []

    def column(self, name: str, flag: str) -> list[Any]:
        """Under A+B a cell is the pair of two values, and under A|B a list of them."""
        first, *others = map(self.cells, self.headings.parts(name, flag))
        if not others:
            return first
        rows = (list(map(text_of, cells)) for cells in zip(first, *others, strict=True))
        if "|" in name:
            return [
                "; ".join(text for text in texts if text and folded(text) not in DASHES)
                for texts in rows
            ]
        return [Joined(Joined.JOINT.join(texts)) if any(texts) else None for texts in rows]

    @property
    def unused(self) -> list[int]:
        return [
            column
            for column in range(len(self.headings.cells))
            if column not in self.used and self.sample(column)
        ]

    def place(self, item: int) -> str:
        return self.sheet.place(self.rows[item])

    def locate(self, item: int) -> tuple[str, object]:
        return self.place(item), item + 1

    def heading(self, column: int) -> str:
        text = text_of(self.headings.cells[column])
        return f"{text} ({self.units[column]})" if column in self.units else text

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
