"""Lists of pairs of names."""

from itertools import product
from typing import Any, NamedTuple

from hybrid.formats.rules.lists import IsKnown, listed_names, may_list
from hybrid.formats.tables.header import is_header
from hybrid.formats.tables.headings import without_number, words_of
from hybrid.formats.tables.sheet import Sheet, filled_columns, text_of
from hybrid.model.errors import counted


class Pair(NamedTuple):
    row: int
    one: Any
    other: Any


class PairList(NamedTuple):
    pairs: list[Pair]
    start: int  # the first row of data
    further: list[int]  # the columns that hold something other than names


def first_wide_row(sheet: Sheet) -> int:
    """Titles above a table fill one cell."""
    if sheet.headed or sheet.exact:
        return 0
    return next((row for row, cells in enumerate(sheet.rows) if len(filled_columns(cells)) > 1), 0)


def _names_in(cell: Any, is_known: IsKnown) -> list[Any]:
    """A cell is one name, unless it lists one that is known."""
    names = listed_names(cell, is_known) if may_list(cell) else []
    return names if any(map(is_known, names)) else [cell]


def choice_columns(headings: list[Any]) -> list[int]:
    """Under "camper, friend 1, friend 2" the first name is paired with each of the others.

    Empty for other headings.
    """
    filled = filled_columns(headings)
    words = [{*words_of(without_number(headings[column]))} for column in filled]
    shared = [
        word
        for word in sorted(set().union(*words[1:2]) - set().union(*words[:1]))
        if word in set().union(*words[2:3])
    ]
    return (
        [filled[0], *(c for c, own in zip(filled, words, strict=True) if shared[0] in own)]
        if shared
        else []
    )


def pair_list(sheet: Sheet, is_known: IsKnown) -> PairList:
    """Further columns, such as a reason, are passed over, unless they hold names too.

    A cell may list several.
    """
    rows, start = sheet.rows, first_wide_row(sheet)
    if not rows:
        return PairList([], 0, [])
    for row in range(start):
        if any(map(is_known, rows[row])):
            raise sheet.error(row, "a pair needs two names, and this row has one")
    if start:
        sheet.note("skipped", f"skipped {counted(start, 'row')} above the pairs, as titles", 0)

    def names_known(cell: Any) -> bool:
        return any(map(is_known, _names_in(cell, is_known)))

    first = filled_columns(rows[start])
    first = sorted(first, key=lambda column: not names_known(rows[start][column]))[:2]
    header = is_header(sheet, start, first, data="a pair", is_known=names_known)
    if header and not sheet.headed:
        sheet.note("heading", "read as a header", start)
    start += header
    columns = filled = sorted(
        {column for cells in rows[start:] for column in filled_columns(cells)}
    )
    if len(columns) > 2:
        named = [
            c
            for c in columns
            if any(c < len(cells) and is_known(cells[c]) for cells in rows[start:])
        ]
        columns = named if len(named) > 1 else columns[:2]
    pairs, choices = list[Pair](), choice_columns(rows[start - 1]) if header else []
    columns = choices or columns
    for row in range(start, len(rows)):
        names = [cell for column in columns if text_of(cell := sheet.cell(row, column))]
        if choices and text_of(sheet.cell(row, choices[0])):
            pairs += [
                Pair(row, names[0], other)
                for cell in names[1:]
                for other in _names_in(cell, is_known)
            ]
            continue
        if len(names) != 2:
            hint = "; write a row for each pair" if len(names) > 2 else ""
            raise sheet.error(row, f"a pair needs two names, and this row has {len(names)}{hint}")
        for one, other in product(_names_in(names[0], is_known), _names_in(names[1], is_known)):
            pairs.append(Pair(row, one, other))
    if len(pairs) > len(rows) - start:
        sheet.note("lists", f"some rows list several names, which makes {len(pairs)} pairs")
    return PairList(pairs, start, [column for column in filled if column not in columns])
