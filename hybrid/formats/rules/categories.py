"""Incompatible categories, as pairs or as a matrix."""

import re
from collections import defaultdict
from difflib import get_close_matches
from itertools import product
from typing import Any

from hybrid.formats.rules.charts import apart_pairs, chart_layout, chart_names
from hybrid.formats.rules.pairs import Pair
from hybrid.formats.tables.sheet import Sheet, folded, text_of
from hybrid.model.builder import Builder
from hybrid.model.errors import shown
from hybrid.model.stated import Stated
from hybrid.model.values import labelled

TYPO_LIKENESS = 0.8
MOST_COMPARED = 1000
_JOINTS = re.compile(r"[;,|/+&()\[\]']| and ")
_NUMBERED = re.compile(r"(?:[^\W\d]+\.? )?(\d+)(\.\d)?")  # "3", "5.1" or "class 5.1"
_EVERYTHING = ("*", "all", "any", "everything", "all others")


def _key(cell: Any) -> str:
    """A frame writes 3 as 3.0 in a column that also holds 5.1."""
    return re.sub(r"^(\d+)\.0$", r"\1", folded(cell))


def _parts(category: str) -> list[str]:
    """Those of "acid; oxidiser", or of "3 (6.1)"."""
    return [key for key in map(_key, _JOINTS.split(category)) if key]


def _meant(categories: list[str], named: set[str]) -> dict[str, list[int]]:
    """The categories behind each name. One that the rules do not name falls under those of its parts."""
    meant = defaultdict(list)
    for number, category in enumerate(categories):
        names = [category] if category in named else {_key(category), *_parts(category)} & named
        for name in names:
            meant[name].append(number)
    return meant


def _is_near(name: str, category: str) -> bool:
    """A number with and without its word, or a class and one of its divisions. Two divisions are distinct."""
    one, other = _NUMBERED.fullmatch(name), _NUMBERED.fullmatch(category)
    if not one or not other or one[1] != other[1]:
        return False
    is_bare = name[0].isdigit(), category[0].isdigit()
    return is_bare[0] != is_bare[1] if one[2] == other[2] else not (one[2] and other[2])


def _refuse_slips(sheet: Sheet, absent: dict[str, tuple[int, Any]], unruled: list[str]) -> None:
    """A table of rules may well name categories that no item has, so only a likely slip is an error."""
    unruled = unruled[:MOST_COMPARED]
    for name, (row, cell) in list(absent.items())[:MOST_COMPARED]:
        cause = f"no item has the category {shown(text_of(cell))}"
        if name in _EVERYTHING:
            raise sheet.error(row, f"{cause}; if it stands for all, write a row for each")
        close = [category for category in unruled if _is_near(name, category)]
        if len(name) > 3 and not re.search(r"[\d ]", name):
            close += [match for match in get_close_matches(name, unruled, 1, TYPO_LIKENESS) if len(match) > 3]
        if close:
            raise sheet.error(row, f"{cause}; did you mean {shown(close[0])}?")


def _note(sheet: Sheet, remark: str, names: list[str]) -> None:
    if names:
        sheet.note("category", f"{remark} {', '.join(map(shown, names[:10]))}")


def _rules(sheet: Sheet, categories: list[str], apart_marks: list[str]) -> tuple[list[Pair], set[str]]:
    """The pairs, and every name that the table speaks of."""
    known = {name for category in categories for name in (category, *_parts(category))}

    def is_known(cell: Any) -> bool:
        return folded(cell) in known

    layout = chart_layout(sheet, is_known, counts=False)
    pairs = apart_pairs(sheet, is_known, apart_marks, counts=False, layout=layout)
    names = [cell for _, *pair in pairs for cell in pair] + (chart_names(sheet, layout) if layout else [])
    return pairs, set(map(folded, names))


def add_categories(builder: Builder, title: str, cells: list[Any], sheet: Sheet, apart_marks: list[str]) -> None:
    labels, numbers = labelled(map(folded, cells))
    categories = list(map(str, numbers))
    pairs, named = _rules(sheet, categories, apart_marks)
    meant = _meant(categories, named)
    ruled = {categories[number] for numbers in meant.values() for number in numbers}
    unruled = [category for category in categories if category not in ruled]
    absent = {folded(cell): (row, cell) for row, *pair in reversed(pairs) for cell in pair if folded(cell) not in meant}
    _refuse_slips(sheet, absent, unruled)
    _note(sheet, "no item has the category", list(absent))
    _note(sheet, "there is no rule for the category", unruled)
    _note(sheet, "the rules for each part apply to", sorted(c for c in ruled - named if _key(c) not in named))
    sides = ((meant.get(folded(one), []), meant.get(folded(other), [])) for _, one, other in pairs)
    opposed = [pair for ones, others in sides for pair in product(ones, others)]
    stated = Stated.of("category", title, labels, list(map(text_of, cells)), opposed=opposed)
    builder.add_stated(stated, "--incompatible")
