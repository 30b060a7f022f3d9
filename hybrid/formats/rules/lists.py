"""Cells that list several names, such as "Ash, Beech". A name may itself hold a comma, so a split takes evidence."""

import re
from collections.abc import Callable
from typing import Any

from hybrid.formats.tables.sheet import folded, text_of
from hybrid.model.values import is_scalar

IsKnown = Callable[[Any], bool]
DASHES = ("-", "\u2013", "\u2014", "n/a")
_NOBODY = (*DASHES, "none", "nobody", "no one")
_SEPARATORS = r"[;|\n]"  # besides the comma


def listed_names(cell: Any, is_known: IsKnown) -> list[Any]:
    """Where the names are known, the coarsest split that gives them wins."""
    if is_known(cell):
        return [cell]
    if not is_scalar(cell):
        return list(cell)
    parts: list[str] = []
    for part in re.split(_SEPARATORS, text_of(cell)):
        pieces = [part] if is_known(part) else part.split(",")
        words = [word for piece in pieces for word in piece.split() if word not in ("and", "&")]
        by_words = not all(map(is_known, pieces)) and all(map(is_known, words))
        parts += words if by_words else pieces
    return [part for part in parts if text_of(part) and (is_known(part) or folded(part) not in _NOBODY)]
