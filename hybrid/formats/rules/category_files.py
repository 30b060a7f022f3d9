"""Incompatible categories, as pairs or as a chart."""

from collections import Counter
from collections.abc import Hashable
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from hybrid.formats.options import ReadOptions, column_names
from hybrid.formats.rules.charts import Layout, apart_pairs, chart_layout, chart_names
from hybrid.formats.rules.columns import category_cells
from hybrid.formats.rules.hazards import (
    Coverage,
    covered_keys,
    key_of,
    near_miss,
    possible_keys,
    shares_a_word,
)
from hybrid.formats.rules.pairs import Pair
from hybrid.formats.tables.item_table import ItemTable
from hybrid.formats.tables.sheet import DASHES, Sheet, folded, text_of
from hybrid.model.errors import listing, shown
from hybrid.model.instances.draft import Draft
from hybrid.model.rules.categories import Categories
from hybrid.model.values import first_spellings, labelled

FLAG = "--incompatible"
MOST_COMPARED = 300
_EVERYTHING = ("*", "all", "any", "everything", "all others")
_NO_CLASS = (*DASHES, "none")


Place = tuple[Sheet, int, Any]  # a cell, with its sheet and row


class _Rules(NamedTuple):
    sheet: Sheet
    layout: Layout | None
    pairs: list[Pair]


def _refuse_slips(absent: dict[str, Place], uncovered: list[str]) -> None:
    """A table of rules may well name categories that no item has, so only a likely slip is an
    error.
    """
    for name, (sheet, row, cell) in list(absent.items())[:MOST_COMPARED]:
        cause = f"no item has the category {shown(text_of(cell))}"
        if name in _EVERYTHING:
            raise sheet.error(row, f"{cause}; if it stands for all, write a row for each")
        for key in sorted(covered_keys(name))[:MOST_COMPARED] if uncovered else ():
            if close := near_miss(key, uncovered):
                raise sheet.error(row, f"{cause}; did you mean {shown(close)}?")


def _account_for_uncovered(rules: _Rules, uncovered: list[str], named: list[str]) -> None:
    """A chart lists every class that it knows. A list of pairs need not."""
    sheet, layout, _ = rules
    for key in uncovered:
        if close := near_miss(key, named):
            cause = f"there is no rule for the category {shown(key)}"
            if layout:
                raise sheet.error(layout.top, f"{cause}; did you mean {shown(close)}?")
            sheet.warn(
                "category", FLAG, f"{cause}; if it is {shown(close)}, spell it as {FLAG} does"
            )
        elif not layout and (kin := shares_a_word(key, named)):
            cure = (
                f"if it is one too, add {shown(kin)} to the item's labels or give it rows in {FLAG}"
            )
            sheet.warn(
                "category",
                FLAG,
                f"{shown(key)} has no rule, but is like {shown(kin)}, which has; {cure}",
            )
    if uncovered and layout:
        cure = f"add it to the chart of {FLAG}, or leave the category of such items blank"
        sheet.warn(
            "category",
            FLAG,
            f"the chart lacks {listing(uncovered)}, which may then share with all; {cure}",
        )
    elif uncovered:
        sheet.note("category", f"there is no rule for the category {listing(uncovered)}")


def _doubt_own_labels(rule: Categories, crossed: list[int], draft: Draft, table: ItemTable) -> None:
    """A product may carry two labels that oppose each other.

    Its copies then go apart, which is seldom meant.
    """
    copies: Counter[Hashable] = Counter()
    for row in np.flatnonzero(np.isin(rule.labels, crossed)).tolist() if crossed else ():
        name = draft.ids[row]
        copies[name] += 1 if draft.quantities is None else int(draft.quantities[row])
        if copies[name] > 1:
            labels = shown(rule.names[rule.labels[row]])
            cure = (
                "if they may share, keep one label, or give the pair a name and rules of its "
                f"own in {FLAG}"
            )
            text = f"the copies of {shown(name)} are kept apart by its own labels, {labels}; {cure}"
            table.sheet.warn("category", FLAG, text, table.rows[row])
            return


def read_categories(
    draft: Draft, table: ItemTable, sheets: list[Sheet], options: ReadOptions
) -> Categories:
    columns, apart_marks = column_names(options.category), column_names(options.apart_marks)
    cells, title = category_cells(table, columns), " and ".join(columns)
    labels, numbers = labelled(map(folded, cells))
    categories = list(map(str, numbers))
    known = {key for category in categories for key in possible_keys(category)}

    def is_known(cell: Any) -> bool:
        return key_of(cell) in known

    tables = []
    for sheet in sheets:
        layout = chart_layout(sheet, is_known, counts=False)
        tables.append(
            _Rules(
                sheet,
                layout,
                apart_pairs(sheet, is_known, apart_marks, counts=False, layout=layout),
            )
        )
    pairs = [(sheet, *pair) for sheet, _, own in tables for pair in own]
    ruled = {
        folded(cell): (sheet, row, cell) for sheet, row, *pair in reversed(pairs) for cell in pair
    }
    charted = [
        folded(name) for sheet, layout, _ in tables if layout for name in chart_names(sheet, layout)
    ]
    coverage = Coverage(categories, dict.fromkeys([*ruled, *charted]))
    uncovered = [key for key in dict.fromkeys(coverage.uncovered) if key not in _NO_CLASS][
        :MOST_COMPARED
    ]
    absent = {name: place for name, place in ruled.items() if name not in coverage.meant}
    _refuse_slips(absent, uncovered)
    main = max(tables, key=lambda table: table.layout is not None)
    _account_for_uncovered(main, uncovered, sorted(coverage.names_of)[:MOST_COMPARED])
    sheet = main.sheet
    if absent:
        sheet.note("category", f"no item has the category {listing(list(absent))}")
    if pairs and len(absent) == len(ruled) and not charted and categories:
        sheet.warn(
            "category",
            "--category",
            "no rule names a category of the items; is --category the right column?",
        )
    if coverage.indirect:
        sheet.note(
            "category",
            f"{listing(coverage.indirect)}: under the rules of each part, or of a wider heading",
        )
    meant = coverage.meant
    sides = ((meant.get(folded(one), []), meant.get(folded(other), [])) for *_, one, other in pairs)
    opposed = [pair for ones, others in sides for pair in product(ones, others)]
    selves = {
        a
        for *_, one, other in pairs
        if folded(one) == folded(other)
        for a in meant.get(folded(one), [])
    }
    rule = Categories(labels, first_spellings(labels, list(map(text_of, cells))), title, opposed)
    _doubt_own_labels(rule, [a for a, b in opposed if a == b and a not in selves], draft, table)
    return rule
