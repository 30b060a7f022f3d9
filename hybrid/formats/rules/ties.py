"""Items that must share a bin: a row of names for each group, or rows of a group and an item."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator
from typing import Any

from hybrid.formats.rules.lists import listed_names
from hybrid.formats.rules.names import NameIndex
from hybrid.formats.rules.pairs import first_wide_row
from hybrid.formats.tables.header import is_header
from hybrid.formats.tables.sheet import Sheet, filled_columns, folded, text_of
from hybrid.model.errors import InputError, counted
from hybrid.model.rules.must_share import MustShare


def _groups(index: NameIndex, sheet: Sheet) -> Iterator[list[int]]:
    def names_in(cell: Any) -> list[Any]:
        return listed_names(cell, index.knows) if text_of(cell) else []

    def is_known(cell: Any) -> bool:
        return any(map(index.knows, names_in(cell)))

    # Titles fill one cell, and name no item.
    start = first_wide_row(sheet)
    start = 0 if any(is_known(cell) for cells in sheet.rows[:start] for cell in cells) else start
    if start:
        sheet.note("skipped", f"skipped {counted(start, 'row')} above the names, as titles", 0)
    if is_header(
        sheet, start, filled_columns(sheet.rows[start]), data="a group", is_known=is_known
    ):
        if not sheet.headed:
            sheet.note("heading", "read as a header", start)
        start += 1
    if start == len(sheet.rows):
        sheet.warn("empty", "--must-share", "no row names an item, so --must-share ties nothing")
    rows = range(start, len(sheet.rows))
    filled = sorted({column for row in rows for column in filled_columns(sheet.rows[row])})
    named = [c for c in filled if any(is_known(sheet.cell(row, c)) for row in rows)] or filled
    others = [column for column in filled if column not in named]
    # With one name to a row, the first other column says which rows belong together.
    is_long = others and all(sum(len(names_in(sheet.cell(r, c))) for c in named) < 2 for r in rows)
    for column in others[1:] if is_long else others:
        cause = f"column {column + 1} is not used, since it holds no item's name"
        if start:
            sheet.note("unused", cause)
        else:
            sheet.warn(
                "unused", "--must-share", f"{cause}; mend those for --must-share, or add headings"
            )
    groups, labels = defaultdict[Hashable, list[int]](list), Counter[Hashable]()
    for row in rows:
        label = (folded(sheet.cell(row, others[0])) if is_long else "") or row
        for name in (name for column in named for name in names_in(sheet.cell(row, column))):
            groups[label] += index.rows[index.name(name, sheet.place(row))]
            labels[label] += 1
    if labels and max(labels.values()) < 2:
        raise InputError(f"{sheet.name}: no two items' names share a row or a group")
    yield from groups.values()


def read_ties(index: NameIndex, size: int, sheets: list[Sheet]) -> MustShare:
    return MustShare.of(
        [own for sheet in sheets if sheet.rows for own in _groups(index, sheet)], size
    )
