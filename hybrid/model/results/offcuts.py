"""What is left of each bin, as stock for the next job."""

from typing import NamedTuple

from hybrid.model.instances.encoded import Encoded
from hybrid.model.results.patterns import Patterns
from hybrid.model.rules.allowed import Allowed
from hybrid.model.rules.unmixed import Unmixed
from hybrid.model.values import is_blank, key_of


class Offcut(NamedTuple):
    name: str
    length: int
    pieces: int
    tags: dict[str, str]  # such as its material, by the heading of the items' column


def _tags(encoded: Encoded, items: list[int]) -> dict[str, str]:
    """Those that all the items have, under --unmixed and --allowed."""
    tags, origin = {}, encoded.origin
    rules = (rule for rule in encoded.rules if isinstance(rule, Unmixed | Allowed) and rule.title)
    for rule in rules if origin else ():
        assert origin is not None
        for column in (
            at for at, own in enumerate(origin.columns) if key_of(own) == key_of(rule.title)
        ):
            rows = (origin.rows[origin.row_of[item]] for item in items)
            cells = {
                key_of(c): c for row in rows for c in row[column : column + 1] if not is_blank(c)
            }
            tags[origin.columns[column]] = str(*cells.values()) if len(cells) == 1 else ""
    return tags


def offcuts_of(patterns: Patterns) -> list[Offcut]:
    """The longest first. One more cut parts each from the last item."""
    encoded, found = patterns.encoded, dict[str, Offcut]()
    if not has_offcuts(encoded):
        return []
    for pattern in patterns.all:
        if (length := pattern.free[0] - encoded.kerf) > 0:
            tags = _tags(encoded, pattern.items)
            name = " ".join(filter(None, ["offcut", *tags.values(), encoded.text([length])]))
            earlier = found[name].pieces if name in found else 0
            found[name] = Offcut(name, length, earlier + len(pattern.bins), tags)
    return sorted(found.values(), key=lambda offcut: -offcut.length)


def has_offcuts(encoded: Encoded) -> bool:
    return encoded.form == "number" and encoded.has_weights and not encoded.resources[0].limitless
