"""Incompatible categories, as pairs or as a matrix."""

from collections.abc import Iterator
from difflib import get_close_matches
from typing import Any

from hybrid.formats.rules.pairs import first_wide_row, pair_rows
from hybrid.formats.tables.sheet import Sheet, folded, text_of
from hybrid.model.arrays import Lists
from hybrid.model.builder import Builder
from hybrid.model.errors import shown
from hybrid.model.values import labelled

_MARKED = {"x", "1", "yes", "y", "true", "incompatible", "conflict", "\xd7", "✗", "✘", "*"}
_UNMARKED = {"", "0", "no", "n", "false", "-", "\u2013", "\u2014", ".", "o", "ok", "compatible"}
TYPO_LIKENESS = 0.8


def _matrix_layout(sheet: Sheet) -> tuple[int, int] | None:
    """The row of a matrix's headings and the column of its labels, which repeat those headings."""
    top = first_wide_row(sheet)
    width = max(map(len, sheet.rows[top:]))
    body = [[*map(folded, cells), *[""] * (width - len(cells))] for cells in sheet.rows[top + 1 :]]
    if width <= 2 or not body:
        return None
    headings = {folded(cell) for cell in sheet.rows[top]} - {""}
    label = max(range(width), key=lambda column: len(headings & {cells[column] for cells in body}))
    labels = {cells[label] for cells in body}
    named = [column for column, cell in enumerate(sheet.rows[top]) if folded(cell) in labels and column != label]
    marks = [cells[column] for cells in body for column in named if cells[column]]
    marked = sum(cell in _MARKED | _UNMARKED for cell in marks) * 2 >= len(marks)
    return (top, label) if marked and named and len(named) * 2 >= len(labels) else None


def _matrix_pairs(sheet: Sheet, top: int, label: int) -> Iterator[tuple[int, Any, Any]]:
    """A column of other text whose heading labels no row, such as remarks, is passed over."""
    rows = {row: sheet.rows[row] + [None] * (label + 1) for row in range(top + 1, len(sheet.rows))}
    headings, labels = sheet.rows[top], {folded(cells[label]) for cells in rows.values()}
    for row, cells in rows.items():
        for column, cell in enumerate(cells):
            heading, mark = headings[column] if column < len(headings) else None, folded(cell)
            if column == label or mark in _UNMARKED:
                continue
            if mark in _MARKED and text_of(heading) and text_of(cells[label]):
                yield row, cells[label], heading
            elif mark in _MARKED:
                raise sheet.error(row, "a mark stands in a row or a column that has no category")
            elif folded(heading) in labels:
                raise sheet.error(row, f"{shown(cell)} is no mark; write X for incompatible, or nothing")


def add_categories(builder: Builder, cells: list[Any], sheet: Sheet) -> None:
    """A table of rules may well name categories that no item has, so only a likely typo is an error."""
    labels, numbers = labelled(map(folded, cells))
    layout = _matrix_layout(sheet) if sheet.rows else None
    pairs = list(_matrix_pairs(sheet, *layout) if layout else pair_rows(sheet, lambda cell: folded(cell) in numbers))
    named = {folded(cell): (row, cell) for row, *pair in reversed(pairs) for cell in pair}
    unruled = [str(category) for category in numbers if category not in named]
    absent = [name for name in named if name not in numbers]
    for name in absent[:1000]:
        for close in get_close_matches(name, unruled[:1000], 1, TYPO_LIKENESS):
            if not any(c.isdigit() for c in name) and min(len(name), len(close)) > 3 and " " not in name:
                row, cell = named[name]
                raise sheet.error(row, f"no item has the category {shown(text_of(cell))}; did you mean {shown(close)}?")
    if absent:
        sheet.notes.append(f"{sheet.name}: no item has the category {', '.join(map(shown, absent[:10]))}")
    if unruled:
        sheet.notes.append(f"{sheet.name} has no rule for the category {', '.join(map(shown, unruled[:10]))}")
    known = [(folded(a), folded(b)) for _, a, b in pairs if folded(a) in numbers and folded(b) in numbers]
    opposed = [(numbers[a], numbers[b]) for a, b in known]
    builder.add_opposed(Lists.grouped(labels, len(numbers)), opposed, "--incompatible")
