"""Where to look for an item's bin mates."""

from typing import NamedTuple

from hybrid.kernels.types import Ints, ints
from hybrid.model.arrays import Lists


class Kin(NamedTuple):
    lists: Lists
    rows: Ints  # for each item, its list

    @classmethod
    def of_parts(cls, parts: Lists) -> "Kin":
        rows = ints(len(parts.members))
        rows[parts.members] = parts.owners
        return cls(parts, rows)
