"""Match the names in one file to those in another."""

from collections import defaultdict
from collections.abc import Hashable, Iterable
from difflib import get_close_matches
from functools import cached_property
from itertools import islice
from typing import Any

import numpy as np

from hybrid.formats.tables.sheet import Sheet, folded, name_of, text_of
from hybrid.model.errors import InputError, shown, suggestion
from hybrid.model.instances.draft import Draft

TYPO_LIKENESS = 0.8
MOST_COMPARED = 20_000


def lookalikes(cells: Iterable[Any]) -> str | None:
    """A remark on two values that differ only in punctuation at their ends, and so may be meant as
    one.
    """
    seen: dict[str, str] = {}
    for value in dict.fromkeys(map(folded, cells)):
        if value and (first := seen.setdefault(value.strip(".,;:!?'\" "), value)) != value:
            return f"{shown(first)} and {shown(value)} count as different values"
    return None


class NameIndex:
    """A name matches exactly first, and then without regard to case and spaces if only one fits."""

    def __init__(
        self, names: Iterable[Hashable], noun: str = "item", everyone: list[Hashable] | None = None
    ) -> None:
        """`everyone` also has the names of the rows that were left out.

        Those are known, and stand for no row.
        """
        self.noun, self._own = noun, list(names)
        self.names = everyone or self._own

    @cached_property
    def rows(self) -> dict[Hashable, list[int]]:
        rows = defaultdict(list)
        for row, name in enumerate(self._own):
            rows[name].append(row)
        for name in self.names if self.names is not self._own else ():
            rows.setdefault(name, [])
        return rows

    @cached_property
    def _by_text(self) -> dict[str, Hashable]:
        return {text_of(name): name for name in self.rows}

    @cached_property
    def _by_fold(self) -> dict[str, list[Hashable]]:
        alike = defaultdict(list)
        for name in self.rows:
            alike[folded(name)].append(name)
        return alike

    def candidates(self, cell: Any) -> list[Hashable]:
        if (
            type(cell) is str or (isinstance(cell, Hashable) and not isinstance(cell, bool))
        ) and cell in self.rows:
            return [cell]
        if (text := text_of(cell)) in self._by_text:
            return [self._by_text[text]]
        return self._by_fold.get(folded(cell), [])

    def knows(self, cell: Any) -> bool:
        return bool(self.candidates(cell))

    def is_near(self, cell: Any) -> bool:
        """Whether the cell is likely a slip for a name."""
        text, names = folded(cell), islice(self._by_fold, MOST_COMPARED)
        return 3 < len(text) < 100 and bool(get_close_matches(text, list(names), 1, TYPO_LIKENESS))

    def name(self, cell: Any, place: str) -> Hashable:
        found = self.candidates(cell)
        if len(found) == 1:
            return found[0]
        text = text_of(cell)
        if found:
            raise InputError(f"{place}{shown(text)} could be {' or '.join(map(shown, found[:5]))}")
        raise InputError(
            f"{place}there is no {self.noun} {shown(text)}{suggestion(text, self.rows)}"
        )


# The cells of a sheet that name items, each with its row.
Naming = tuple[Sheet, list[tuple[int, Any]]]


def named_items(namings: list[Naming], flag: str, from_python: bool) -> tuple[Draft, list[int]]:
    """With no item table, the items are those that the cells name. Also each cell's item."""
    numbers: dict[str, int] = {}
    names: list[Hashable] = []
    firsts, items = [], []
    for sheet, cells in namings:
        for row, cell in cells:
            items.append(numbers.setdefault(folded(cell), len(numbers)))
            if len(numbers) > len(names):
                names.append(name_of(cell, from_python))
                firsts.append((sheet, row))
            elif (
                isinstance(cell, str)
                and text_of(cell) != names[items[-1]]
                and len(sheet.notes) < 10
            ):
                sheet.note("names", f"{shown(cell)} counts as {shown(names[items[-1]])}", row)
    if not names:
        raise InputError(f"{sheet.name}: no row names an item")
    if remark := lookalikes(names):
        sheet.warn("names", flag, f"{remark}; if they are one item, spell them alike for {flag}")
    draft = Draft(names, np.zeros(len(names), np.int64), weightless=True)
    draft.located = lambda item: (firsts[item][0].place(firsts[item][1]), names[item])
    return draft, items
