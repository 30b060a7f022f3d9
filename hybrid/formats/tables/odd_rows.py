"""Account for the rows of a text table that are no whole records: comments, and rows that are cut
short.
"""

import re

from hybrid.formats.tables.item_table import ItemTable
from hybrid.formats.tables.numbers import is_value
from hybrid.formats.tables.sheet import filled_columns, folded, text_of
from hybrid.model.errors import counted, shown

MOST_COMPARED = 200
_COMMENT = re.compile(r"\s*(#+|//)(\s+\D|\s*$)")
_SWITCHED_OFF = re.compile(r"\s*(#|//)\s*[^\W\d_]")


def drop_comments(table: ItemTable) -> None:
    """A line that starts like a comment but has an item's cells is an item, with a warning."""
    sheet = table.sheet
    if not sheet.delimiter:
        return
    marked = [row for row in table.rows if str(sheet.rows[row][0])[:1] in ("#", "/")]
    width = len(filled_columns(table.headings.cells))

    def is_comment(cells: list[str]) -> bool:
        return bool(_COMMENT.match(cells[0])) and (
            len(cells) != width or not any(map(is_value, cells[1:]))
        )

    if comments := {row for row in marked if is_comment(sheet.rows[row])}:
        sheet.note("skipped", f"skipped {counted(len(comments), 'comment')}", min(comments))
        table.rows = [row for row in table.rows if row not in comments]
    others = [
        row for row in marked if row not in comments and _SWITCHED_OFF.match(sheet.rows[row][0])
    ]
    if others and 2 * len(others) <= len(table.rows):
        cure = (
            "if it is switched off, delete the row or leave it out with --where, and else rename it"
        )
        sheet.warn(
            "skipped",
            "--where",
            f"{shown(sheet.rows[others[0]][0])} is packed as an item; {cure}",
            others[0],
        )


def account_for_short_rows(table: ItemTable) -> None:
    """People leave out a row's last empty cells.

    A row that lost others may be half a row, or have moved left.
    """
    sheet = table.sheet
    width = max(filled_columns(table.headings.cells), default=0) + 1
    short = [row for row in table.rows if len(sheet.rows[row]) < width] if sheet.delimiter else []
    for row in short[:MOST_COMPARED]:
        if cause := _damage(table, row, width):
            cure = (
                "put quotes round a cell that has a line break, and a --delimiter between any "
                "two cells"
            )
            text = f"this row has {len(sheet.rows[row])} of the {width} cells, {cause}; {cure}"
            sheet.warn("short", "--delimiter", text, row)
            return
    if short:
        sheet.note(
            "short",
            f"{counted(len(short), 'row')} with fewer cells than headings; the last count as blank",
            short[0],
        )


def _damage(table: ItemTable, row: int, width: int) -> str:
    rows, cells = table.sheet.rows, table.sheet.rows[row]
    joined, later = len(cells), row + 1
    while later < len(rows) and joined < width and len(rows[later]) < width:
        joined, later = joined + len(rows[later]) - 1, later + 1
    if (
        joined == width
        and later > row + 1
        and (_moved(table, later - 1) or _reads_on(table, row, later - 1))
    ):
        return "and the rest seem to be on the next line"
    if cell := _moved(table, row):
        return f"and {shown(cell)} seems to belong further right"
    sample = [rows[other] for other in table.rows[:MOST_COMPARED] if len(rows[other]) >= width]
    if table.used - set(range(len(cells))) and any(
        not text_of(other[width - 1]) for other in sample
    ):
        return "although other rows have even their empty ones"
    return ""


def _reads_on(table: ItemTable, row: int, last: int) -> bool:
    """Whether a row is unlike the one above it, in its length or its capital, and has nothing that
    others have.
    """
    first, rest = table.sheet.rows[row], table.sheet.rows[last]
    others = (table.sheet.rows[other][1:2] for other in table.rows[:MOST_COMPARED] if other != last)
    if rest[1:] and (is_value(rest[1]) or rest[1:2] in others):
        return False
    return (len(first) != len(rest) and len(rest) > 1 < len(first)) or first[0][
        :1
    ].isupper() != rest[0][:1].isupper()


def _moved(table: ItemTable, row: int) -> str:
    """A cell of a short row that is like a later column's values, and not like its own column's."""
    rows, width = table.sheet.rows, len(filled_columns(table.headings.cells))
    whole = [
        list(map(folded, rows[other]))
        for other in table.rows[:MOST_COMPARED]
        if len(rows[other]) >= width
    ]
    for column, value in enumerate(map(folded, rows[row])):
        own = [cells[column] for cells in whole if cells[column]]
        if not (column and value and own) or is_value(value) or value in own:
            continue
        if all(map(is_value, own)) or any(value in cells[column + 1 :] for cells in whole):
            return text_of(rows[row][column])
    return ""
