"""Cells that list several names, such as "Ash, Beech".

A name may itself hold a comma, so a split takes evidence.
"""

import re
from collections import defaultdict
from collections.abc import Callable
from typing import Any

from hybrid.formats.tables.sheet import DASHES, Joined, folded, text_of
from hybrid.model.errors import shown
from hybrid.model.values import is_scalar

IsKnown = Callable[[Any], bool]
_NOBODY = (*DASHES, "none", "nobody", "no one")
_SEPARATORS = r"[;|\n]"  # besides the comma
_WORDS = r" (?:&|and|/|\+) "
_ANY_JOINT = re.compile(r"[,;|\n&]| (?:and|/|\+) ")


def may_list(cell: Any) -> bool:
    """A quick test that nearly all cells of a large file fail."""
    return _ANY_JOINT.search(cell) is not None if isinstance(cell, str) else not is_scalar(cell)


def listed_names(cell: Any, is_known: IsKnown) -> list[Any]:
    """Where the names are known, the coarsest split that gives them wins."""
    if is_known(cell):
        return [cell]
    if not is_scalar(cell):
        return list(cell)
    parts: list[str] = []
    for part in re.split(_SEPARATORS, text_of(cell)):
        pieces = [part]
        for joint in (",", "(?:^| )and ", " & "):
            pieces = [
                name
                for piece in pieces
                for name in ([piece] if is_known(piece) else re.split(joint, piece))
            ]
        pieces = list(filter(text_of, pieces))
        words = [word for piece in pieces for word in piece.split()]
        by_words = not all(map(is_known, pieces)) and all(map(is_known, words))
        parts += words if by_words else pieces
    return [part for part in parts if is_known(part) or folded(part) not in _NOBODY]


def _parts(cell: Any, separators: str) -> list[str]:
    parts = cell if _is_list(cell) else re.split(separators, text_of(cell))
    return [text for text in map(text_of, parts) if text]


def _is_list(cell: Any) -> bool:
    """A tuple is one value with several fields."""
    return not is_scalar(cell) and not isinstance(cell, tuple | dict)


class ListColumn:
    """A column whose names are not known beforehand. Its cells are lists if their parts come again.

    With commas or words between them they must come again in another place, since "Lee, Ann" and
    "Lee, Bo" are one name each, as are "Lee & Sons" and "Ray & Sons".
    """

    def __init__(self, cells: list[Any]) -> None:
        self.cells = cells
        distinct = {text_of(cell): cell for cell in cells} if any(map(may_list, cells)) else {}
        has_fields = any(isinstance(cell, tuple | dict | Joined) for cell in distinct.values())
        by_commas = not re.search(_SEPARATORS, " ".join(distinct))
        self.parts = {
            text: _parts(cell, "," if by_commas else _SEPARATORS) for text, cell in distinct.items()
        }
        self._split_at_words()
        places = defaultdict(list)
        for parts in {tuple(map(folded, parts)) for parts in self.parts.values()}:
            for place, part in enumerate(parts):
                places[part].append(place if len(parts) > 1 else -1)
        again = {part: set(found) for part, found in places.items() if len(found) > 1}
        doubtful = (
            text
            for text, parts in self.parts.items()
            if parts[1:] and again.keys() & map(folded, parts)
        )
        self.example = None if has_fields else next(doubtful, None)  # a cell that may be a list
        is_settled = self.example and (
            not by_commas or any(len(found) > 1 for found in again.values())
        )
        self.has_lists = bool(is_settled) or any(map(_is_list, distinct.values()))

    def _split_at_words(self) -> None:
        """Only where one of the pieces is a name elsewhere."""
        pieces = {part: _parts(part, _WORDS) for parts in self.parts.values() for part in parts}
        places = defaultdict(set)
        for own in pieces.values():
            for place, piece in enumerate(own):
                places[folded(piece)].add(place if len(own) > 1 else -1)
        split = {
            part: own
            for part, own in pieces.items()
            if any(len(places[folded(piece)]) > 1 for piece in own)
        }
        self.parts = {
            text: [p for part in own for p in split.get(part, [part])]
            for text, own in self.parts.items()
        }

    def entries(self) -> list[tuple[int, str]]:
        """Each listed name, with the index of its cell. Only for a column that `has_lists`."""
        return [
            (index, part)
            for index, cell in enumerate(self.cells)
            for part in self.parts[text_of(cell)]
        ]

    def remark(self) -> str | None:
        reading = (
            "lists several names"
            if self.has_lists
            else "is one name; in a list, put ';' between the names"
        )
        return self.example and f"a cell such as {shown(self.example)} {reading}"
