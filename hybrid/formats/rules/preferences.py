"""Wishes between named items: rows of two names and perhaps a weight."""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction

from hybrid.formats.options import ReadOptions
from hybrid.formats.rules.conflicts import refuse_misspelt_first_pair
from hybrid.formats.rules.names import NameIndex
from hybrid.formats.rules.pairs import choice_columns, first_wide_row, pair_list
from hybrid.formats.tables.numbers import decimal_mark, looks_numeric, parse_numbers
from hybrid.formats.tables.sheet import Sheet, filled_columns, folded, text_of
from hybrid.model.errors import InputError, flag_of, listing
from hybrid.model.rules.wishes import Preference, weight_of

SAMPLE_ROWS = 50
_HEADINGS = ("weight", "cost", "penalty", "strength", "importance", "score")


def read_preferences(
    kind: type[Preference], index: NameIndex, sheets: list[Sheet], options: ReadOptions
) -> Preference:
    return kind.between(
        wish for sheet in sheets if sheet.rows for wish in _wishes(kind, index, sheet, options)
    )


def _wishes(
    kind: type[Preference], index: NameIndex, sheet: Sheet, options: ReadOptions
) -> Iterator[tuple[list[int], list[int], Fraction]]:
    """The names are in the first two columns that have any, since a weight may look like a numbered
    item.
    """
    if not sheet.headed and not sheet.exact:
        refuse_misspelt_first_pair(sheet, index)
    rows = range(first_wide_row(sheet), len(sheet.rows))
    filled = sorted({column for row in rows for column in filled_columns(sheet.rows[row])})
    counts = {c: sum(index.knows(sheet.cell(row, c)) for row in rows[:SAMPLE_ROWS]) for c in filled}
    names = (
        [column for column in filled if counts[column]]
        if sum(map(bool, counts.values())) > 1
        else filled
    )[:2]
    top = sheet.rows[rows.start]
    if (
        not sheet.exact
        and not any(map(index.knows, top))
        and all(counts.get(c, 1) for c in choice_columns(top))
    ):
        names = choice_columns(top) or names
    cells = [
        [cell if column in names else None for column, cell in enumerate(cells)]
        for cells in sheet.rows
    ]
    table = pair_list(replace(sheet, rows=cells), index.knows)
    weights = _weights(
        sheet,
        table.start,
        [c for c in filled if c not in names],
        index,
        options,
        flag_of(kind.keyword),
    )

    def rows_of(cell: object, row: int) -> list[int]:
        return index.rows[index.name(cell, sheet.place(row))]

    return (
        (rows_of(a, row), rows_of(b, row), weights[row - table.start]) for row, a, b in table.pairs
    )


def _weights(
    sheet: Sheet, start: int, columns: list[int], index: NameIndex, options: ReadOptions, flag: str
) -> list[Fraction]:
    """From the one further column that has numbers. A blank is 1."""
    rows = list(range(start, len(sheet.rows)))
    texts = {column: [text_of(sheet.cell(row, column)) for row in rows] for column in columns}
    headed = [c for c in columns if start and folded(sheet.cell(start - 1, c)) in _HEADINGS]
    numeric = headed or [column for column in columns if any(map(looks_numeric, texts[column]))]
    if len(numeric) > 1:
        raise InputError(
            f"{sheet.name}: the columns {listing([c + 1 for c in numeric])} could each be the "
            "weight; keep one"
        )
    for column in (column for column in columns if column not in numeric):
        for row in (
            row for row, text in zip(rows, texts[column], strict=True) if text and index.knows(text)
        ):
            raise sheet.error(
                row,
                f"a wish of {flag} has two names, and this row has more; write a row for each pair",
            )
        sheet.note(
            "unused", f"not used, since it holds no names and no weights: column {column + 1}"
        )
    if not numeric:
        return [Fraction(1)] * len(rows)
    cells = [cell if text_of(cell) else 1 for cell in sheet.cells(rows, numeric[0])]
    mark, usual = decimal_mark(options.decimal), sheet.delimiter != ";"
    numbers = parse_numbers(cells, lambda at: sheet.place(rows[at]), "weight", mark, usual)
    return [
        weight_of(number, f"{sheet.place(row)}the weight")
        for row, number in zip(rows, numbers, strict=True)
    ]
