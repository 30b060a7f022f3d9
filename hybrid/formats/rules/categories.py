"""Incompatible categories, as pairs or as a matrix."""

from difflib import get_close_matches
from typing import Any

from hybrid.formats.rules.charts import apart_pairs, chart_layout, chart_names
from hybrid.formats.tables.sheet import Sheet, folded, text_of
from hybrid.model.builder import Builder
from hybrid.model.errors import shown
from hybrid.model.stated import Stated
from hybrid.model.values import labelled

TYPO_LIKENESS = 0.8


def add_categories(builder: Builder, title: str, cells: list[Any], sheet: Sheet, apart_marks: list[str]) -> None:
    """A table of rules may well name categories that no item has, so only a likely typo is an error."""
    labels, numbers = labelled(map(folded, cells))

    def is_known(cell: Any) -> bool:
        return folded(cell) in numbers

    layout = chart_layout(sheet, is_known, counts=False)
    pairs = apart_pairs(sheet, is_known, apart_marks, counts=False, layout=layout)
    named = {folded(cell): (row, cell) for row, *pair in reversed(pairs) for cell in pair}
    charted = {folded(name) for name in chart_names(sheet, layout)} if layout else set()
    unruled = [str(category) for category in numbers if category not in named and category not in charted]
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
    stated = Stated.of("category", title, labels, list(map(text_of, cells)), opposed=opposed)
    builder.add_stated(stated, "--incompatible")
