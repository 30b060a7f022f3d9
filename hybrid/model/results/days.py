"""How a plan of slots in days treats the groups, such as the students of a timetable."""

from functools import reduce
from typing import Any, NamedTuple

import numpy as np

from hybrid.model.arrays import Indices, Lists
from hybrid.model.instances.encoded import Encoded
from hybrid.model.rules.groups import Groups
from hybrid.model.rules.soft import as_stated


class Strain(NamedTuple):
    groups: int
    two_in_a_row: int  # of those, with items in two neighbouring slots of one day
    three_in_a_day: int


def day_and_slot(label: Any, slots_per_day: int) -> tuple[int, int]:
    """Both from 1."""
    day, slot = divmod(int(label) - 1, slots_per_day)
    return day + 1, slot + 1


def strain_of(encoded: Encoded, slots: Indices) -> Strain | None:
    """`slots` has each item's, or -1. None without days or groups."""
    rules = [rule for rule in map(as_stated, encoded.rules) if isinstance(rule, Groups)]
    if not rules or not (day := min(encoded.slots_per_day or 0, encoded.most_bins or 0)):
        return None
    groups = reduce(Lists.joined, (rule.members for rule in rules))
    is_placed, span = slots[groups.members] >= 0, (encoded.most_bins or 0) + 1
    owners, own = groups.owners[is_placed], slots[groups.members][is_placed]
    keys = owners * span + own
    in_a_row = np.isin(keys + 1, keys) & ((own + 1) % day > 0)
    days, counts = np.unique(owners * span + own // day, return_counts=True)
    return Strain(
        groups.length, len(np.unique(owners[in_a_row])), len(np.unique(days[counts > 2] // span))
    )
