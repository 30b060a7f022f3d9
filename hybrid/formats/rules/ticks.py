"""Groups as a grid of ticks: a row for each student, say, and a column for each exam."""

from itertools import dropwhile, product
from typing import Any

from hybrid.formats.rules import marks
from hybrid.formats.rules.pairs import first_wide_row
from hybrid.formats.tables.headings import is_total
from hybrid.formats.tables.sheet import Sheet, folded, text_of

Membership = tuple[int, Any, Any]  # the row, the group and the item
_TICKED = marks.CROSSES | marks.YES | marks.TICKS | {"1"}
_UNTICKED = marks.FILLERS | marks.NO | {"0"}


def ticked(sheet: Sheet) -> list[Membership]:
    """None unless each row has a name of its own, and then perhaps more about it, and then only
    ticks.
    """
    top = first_wide_row(sheet)
    headings = sheet.rows[top]
    rows = [row for row in range(top + 1, len(sheet.rows)) if not is_total(sheet.rows[row][0])]
    columns = [
        column
        for column, cell in enumerate(headings)
        if column and text_of(cell) and not is_total(cell)
    ]
    if len(columns) < 2 or len({folded(sheet.rows[row][0]) for row in rows}) < len(rows):
        return []
    others = {column: _other_cells(sheet, rows, column) for column in columns}
    columns = list(dropwhile(lambda column: 2 * others[column] > len(rows), columns))
    if len(columns) < 2:
        return []
    ticks = []
    for row, column in product(rows, columns):
        mark = marks.mark_of(sheet.cell(row, column))
        if mark in _TICKED:
            ticks.append((row, sheet.cell(row, 0), headings[column]))
        elif mark not in _UNTICKED:
            return []
    return ticks


def _other_cells(sheet: Sheet, rows: list[int], column: int) -> int:
    cells = (sheet.rows[row][column] for row in rows if column < len(sheet.rows[row]))
    return sum(mark not in _TICKED and mark not in _UNTICKED for mark in map(marks.mark_of, cells))
