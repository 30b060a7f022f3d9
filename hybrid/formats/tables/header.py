"""The one judge of whether a table's first row holds headings, for items, pairs and groups
alike.
"""

import re
from collections.abc import Callable, Sequence
from typing import Any

from hybrid.formats.tables.numbers import is_value, looks_like_amount, mostly
from hybrid.formats.tables.sheet import Sheet, all_folded, folded, text_of
from hybrid.model.errors import shown

_DIGITS = re.compile(r"\d+")
_CODE = re.compile(r"(?=\D*+\d)[\w.-]{1,40}")


def is_header(
    sheet: Sheet,
    row: int,
    columns: Sequence[int],
    *,
    data: str,
    is_usual: bool = False,
    is_known: Callable[[Any], bool] | None = None,
) -> bool:
    """The evidence comes in order of strength, and where there is none that settles it, the guess
    is a warning.

    `data` says what the row is otherwise, and `is_known` whether a cell names something in the item
    table.
    """
    if sheet.headed or sheet.exact:
        return sheet.headed
    cells = {
        c: sheet.rows[row][c]
        for c in columns
        if c < len(sheet.rows[row]) and text_of(sheet.rows[row][c])
    }
    if is_known is not None:
        return _names_nothing(sheet, row, [is_known(cell) for cell in cells.values()])
    if sheet.header is not None or is_usual:
        return sheet.header is not False
    own = {column: folded(cell) for column, cell in cells.items()}
    below = (
        [rest[column] for rest in sheet.rows[row + 1 :] if column < len(rest)] for column in own
    )
    if any(not set(own.values()).isdisjoint(all_folded(texts)) for texts in below):
        return False
    if not any(map(is_value, cells.values())) and has_words_above_values(sheet, row, list(cells)):
        return True
    samples = {column: list(map(folded, sheet.sample(column, row + 1))) for column in own}
    if all(
        _CODE.fullmatch(text) and _shape(text) in map(_shape, samples[c] or [text])
        for c, text in own.items()
    ):
        return False
    guess = any(
        _stands_out(text_of(cell), [*map(text_of, sheet.sample(c, row + 1))])
        for c, cell in cells.items()
    )
    taken, answers = ("a heading", "yes, or else no") if guess else (data, "no, or else yes")
    text = shown(", ".join(map(text_of, cells.values())))
    sheet.warn(
        "heading", "--header", f"{text} is taken for {taken}; say so with --header {answers}", row
    )
    return guess


def _names_nothing(sheet: Sheet, row: int, known: list[bool]) -> bool:
    """Beside an item table, --header may speak of that table alone, so it never costs a row that is
    all names.
    """
    if not any(known):
        return True
    if sheet.header and all(known):
        sheet.note(
            "heading",
            "this row names items, so it is a rule; --header speaks of the item table",
            row,
        )
    elif sheet.header:
        cure = "if it is a rule, correct its other name, and else reword the heading"
        sheet.warn(
            "heading",
            "--header",
            f"this row is the heading that --header says, but names an item; {cure}",
            row,
        )
    return bool(sheet.header) and not all(known)


def has_words_above_values(sheet: Sheet, row: int, columns: Sequence[int]) -> bool:
    cells = sheet.rows[row]
    words = (
        column
        for column in columns
        if not (looks_like_amount(cells[column]) or is_value(cells[column]))
    )
    return any(mostly(is_value, sheet.sample(column, row + 1)) for column in words)


def _shape(text: str) -> str:
    return re.sub(r"[^\W\d]+", "a", _DIGITS.sub("0", text))


def _stands_out(own: str, below: list[str]) -> bool:
    lacks_digits = bool(below) and not _DIGITS.search(own) and all(map(_DIGITS.search, below))
    lacks_spaces = len(below) > 1 and " " not in own and all(" " in text for text in below)
    lacks_capital = len(below) > 1 and own.islower() and all(text[0].isupper() for text in below)
    return lacks_digits or lacks_spaces or lacks_capital or own.endswith(":")
