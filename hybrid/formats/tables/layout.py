"""Where an item table starts, and whether its first row holds headings.

A row is a heading only on evidence.
"""

import re
from itertools import zip_longest
from typing import Any

from hybrid.formats.options import ReadOptions
from hybrid.formats.tables.header import has_words_above_values, is_header
from hybrid.formats.tables.headings import (
    HEADING_ROWS,
    Headings,
    heading_row,
    named_columns,
    usual_columns,
)
from hybrid.formats.tables.numbers import are_labels, are_whole, is_measure, mostly
from hybrid.formats.tables.sheet import SAMPLE_ROWS, Sheet, filled_columns, folded, text_of
from hybrid.model.errors import counted

TITLE_ROWS = 10
_POSITION = re.compile(r"(column )?\d{1,5}")


def headings_of(sheet: Sheet, options: ReadOptions) -> Headings:
    """The table's own headings, or invented ones above its first row of data."""
    if sheet.headed:
        return Headings(sheet, 0)
    top, sheet.header = _first_full_row(sheet), options.header
    row = None if options.header is False else _evident_row(sheet, top, options)
    if row is None and (options.header or not _has_amounts(sheet, top)):
        row = (
            top if is_header(sheet, top, filled_columns(sheet.rows[top]), data="an item") else None
        )
    note_titles(sheet, top if row is None else row, is_settled=options.header is not None)
    return (
        Headings(_with_invented_headings(sheet, top, options), 0)
        if row is None
        else Headings(sheet, row)
    )


def upright(sheet: Sheet, options: ReadOptions) -> Sheet:
    """A table on its side has its headings in the first column, with the weights beside theirs."""
    top = 0 if sheet.headed else _first_full_row(sheet)
    rows = sheet.rows[top:]
    if (
        sheet.headed
        or options.header is False
        or len(rows) > HEADING_ROWS
        or max(map(len, rows)) < 2
    ):
        return sheet
    firsts, stated = [cells[0] for cells in rows], options.first_weight_column
    weights = (
        named_columns(firsts, stated)
        if stated and not stated.isdigit()
        else usual_columns(firsts, "weight")
    )
    known = [
        cell
        for cell in firsts
        if _has_usual([cell]) or any(named_columns([cell], n) for n in options.named_columns)
    ]
    is_wide = len(filled_columns(rows[0])) > 2
    if (
        not weights
        or len(known) < (min(2, len(rows)) if is_wide else max(2, len(rows)))
        or _has_usual(rows[0][1:])
    ):
        return sheet
    if not mostly(is_measure, list(filter(text_of, rows[weights[0]][1:]))):
        return sheet
    note_titles(sheet, top, is_settled=True)
    sheet.note("layout", "the table lies on its side, so each column is read as an item")
    turned = list(map(list, zip_longest(*rows)))
    return Sheet.of(
        sheet.name,
        turned,
        list(range(1, len(turned) + 1)),
        unit="column",
        notes=sheet.notes,
        headed=True,
    )


def _first_full_row(sheet: Sheet) -> int:
    """Titles fill fewer cells than the table's rows do, and above a single column of amounts they
    are words.
    """
    widths = [len(filled_columns(cells)) for cells in sheet.rows[:SAMPLE_ROWS]]
    usual = sorted(widths)[len(widths) // 2]
    return next(
        (
            row
            for row, width in enumerate(widths[:TITLE_ROWS])
            if width >= min(usual, max(2, usual - 1))
        ),
        0,
    )


def _amount_columns(sheet: Sheet, start: int) -> list[int]:
    width = max(map(len, sheet.rows[start : start + SAMPLE_ROWS]), default=0)
    return [column for column in range(width) if mostly(is_measure, sheet.sample(column, start))]


def _has_amounts(sheet: Sheet, row: int) -> bool:
    """Whether the row has an amount where those below have theirs, or with none below, anywhere."""
    cells = sheet.rows[row]
    columns = _amount_columns(sheet, row + 1) if row + 1 < len(sheet.rows) else range(len(cells))
    return any(column < len(cells) and is_measure(cells[column]) for column in columns)


def _has_words_above_amounts(sheet: Sheet, row: int) -> bool:
    return has_words_above_values(sheet, row, filled_columns(sheet.rows[row]))


def _outranks(sheet: Sheet, row: int, top: int) -> bool:
    """Whether a row with a usual heading can be the headings below the table's first.

    An item may be called "key".
    """
    cells = sheet.rows[row]
    if _has_words_above_amounts(sheet, row) or len(filled_columns(cells)) > len(
        filled_columns(sheet.rows[top])
    ):
        return True
    is_plain = (
        any(folded(cell) in ("name", "item") for cell in cells)
        or len(usual_columns(cells, "quantity")) > 0
    )
    return is_plain or (
        not sheet.header and bool(usual_columns(cells, "name")) and not _has_usual(sheet.rows[top])
    )


def _has_usual(cells: list[Any]) -> bool:
    return any(usual_columns(cells, role) for role in ("name", "weight", "quantity"))


def _evident_row(sheet: Sheet, top: int, options: ReadOptions) -> int | None:
    """One that has the columns that flags name, or usual headings, or words above amounts."""
    named = [name for name in options.named_columns if not _POSITION.fullmatch(folded(name))]
    stated = [("weight", options.first_weight_column), *(("name", name) for name in named)]
    usual = [(role, None) for role in ("weight", "name", "quantity")][
        options.first_weight_column is not None :
    ]
    for role, name in [*(entry for entry in stated if entry[1] not in (None, "none")), *usual]:
        row = heading_row(sheet, role, name)
        if row is None or not (name or row <= top or _outranks(sheet, row, top)):
            continue
        if _has_words_above_amounts(sheet, row) or not _has_amounts(sheet, row):
            return row
    if _has_words_above_amounts(sheet, top) or (named and not _has_amounts(sheet, top)):
        return top
    # A year or a size may head a column too, if a flag names it.
    cells = sheet.rows[top]
    numbers = (
        name
        for name in options.named_columns
        if usual_columns(cells, "name") or not _is_position(name, cells)
    )
    return top if any(named_columns(cells, name) for name in numbers) else None


def _is_position(name: str, cells: list[Any]) -> bool:
    return bool(_POSITION.fullmatch(folded(name))) and int(name.split()[-1]) <= len(cells)


def note_titles(sheet: Sheet, start: int, is_settled: bool) -> None:
    """Account for the rows above a table.

    One that is as full as the table's, and has its amounts, may be data.
    """
    if not start:
        return
    amounts, width = _amount_columns(sheet, start + 1), len(filled_columns(sheet.rows[start]))
    for row, cells in enumerate([] if is_settled else sheet.rows[:start]):
        has_amounts = any(column < len(cells) and is_measure(cells[column]) for column in amounts)
        if (has_amounts or not amounts) and len(filled_columns(cells)) >= min(
            width, len(amounts) + 2
        ):
            cure = "if it is only a title, say --header yes, and else move it below them"
            sheet.warn(
                "heading",
                "--header",
                f"this row is left out, since it stands above the headings; {cure}",
                row,
            )
            return
    sheet.note("skipped", f"skipped {counted(start, 'row')} above the table, as titles", 0)


def _with_invented_headings(sheet: Sheet, top: int, options: ReadOptions) -> Sheet:
    """Flags name such columns by position.

    A lone column of amounts is the weight, and distinct text the names.
    """
    width = max(map(len, sheet.rows[top : top + SAMPLE_ROWS]))
    headings = [f"column {column + 1}" for column in range(width)]
    taken = {column for name in options.named_columns for column in named_columns(headings, name)}
    amounts = [column for column in _amount_columns(sheet, top) if column not in taken]
    if width > 1:
        amounts = [
            column for column in amounts if column or not are_labels(sheet.sample(column, top))
        ]
    wanted = options.first_weight_column or "weight"
    if (
        len(amounts) == 1
        and wanted != "none"
        and not named_columns(headings, wanted)
        and not options.resource_columns[1:]
    ):
        headings[amounts[0]] = wanted
        _doubt_bare_numbers(sheet, top, amounts[0], options)
    distinct = [
        column
        for column in range(width)
        if column not in {*taken, *amounts} and _are_distinct(sheet.sample(column, top), sheet, top)
    ]
    if distinct and options.name_column is None:
        texts = [column for column in distinct if not are_labels(sheet.sample(column, top))]
        headings[(texts or distinct)[0]] = "name"
    widths = {len(filled_columns(cells)) for cells in sheet.rows[top + 1 : top + SAMPLE_ROWS]}
    if options.header is None and len(filled_columns(sheet.rows[top])) < min(widths, default=0):
        cure = "if it is one, say --header no, and else delete it"
        sheet.warn(
            "heading",
            "--header",
            f"this row is taken for an item, but is shorter than the others; {cure}",
            top,
        )
    sheet.note("heading", "it has no headings, so flags name its columns by number, from 1")
    return sheet.under(headings, top)


def _are_distinct(cells: list[Any], sheet: Sheet, top: int) -> bool:
    """A single column of names may well repeat one."""
    if len(sheet.rows[top]) == 1:
        return True
    return len(set(map(text_of, cells))) == min(SAMPLE_ROWS, len(sheet.rows) - top)


def _doubt_bare_numbers(sheet: Sheet, top: int, column: int, options: ReadOptions) -> None:
    cells, rows = sheet.sample(column, top), len(sheet.rows) - top
    if not are_whole(cells):
        return
    is_alone = all(len(filled_columns(row)) == 1 for row in sheet.rows[top : top + SAMPLE_ROWS])
    if (
        is_alone
        and options.header is None
        and text_of(cells[0]) in (str(rows - 1), str(rows - 2))
        and rows > 2
    ):
        cause = f"{text_of(cells[0])} may be the number of items, as in a benchmark file"
        raise sheet.error(top, f"{cause}; if it is a weight, say --header no")
    if not is_alone and options.capacity is None and (column == 0 or not options.weighs_heads):
        cure = (
            f"say so with --weight-column {column + 1}, or else count heads with "
            "--weight-column none"
        )
        sheet.warn(
            "columns",
            "--weight-column",
            f"the numbers in column {column + 1} are taken for weights; {cure}",
        )
