"""From a packing of the residual to one of the whole instance, in the user's terms."""

from collections import Counter, defaultdict
from collections.abc import Hashable
from typing import Any

import numpy as np

from hybrid.model.arrays import Lists
from hybrid.model.instances.instance import Instance, encoded_of
from hybrid.model.results.verifier import verify
from hybrid.model.values import as_list

Bins = list[list[Hashable]]


def ids_of_merged(instance: Instance, bins: list[list[int]]) -> Bins:
    """All the ids behind each of these merged items."""
    encoded = encoded_of(instance)
    count = len(encoded.unit_firsts())
    members = Lists.grouped(encoded.unmerged(np.arange(count)), count).tolist()
    return [[encoded.ids[item] for unit in units for item in members[unit]] for units in bins]


def _with_their_units(residual: Instance, bins: Bins) -> Bins:
    """If each unit is there by its first item alone, the other items follow it."""
    encoded, units = encoded_of(residual), defaultdict(list)
    if len(firsts := encoded.unit_firsts().tolist()) == encoded.size:
        return bins
    for unit in reversed(range(len(firsts))):
        units[encoded.ids[firsts[unit]]].append(unit)
    names = [name for own in bins for name in own if isinstance(name, Hashable)]
    is_merged = Counter(names) == {name: len(own) for name, own in units.items()}
    if not is_merged or len(names) < sum(map(len, bins)):
        return bins
    return ids_of_merged(residual, [[units[name].pop() for name in own] for own in bins])


def lifted(instance: Instance, fixed: Bins, residual: Instance, bins: Any) -> Bins:
    listed = [as_list(names, "each bin") for names in as_list(bins, "the bins")]
    listed = _with_their_units(residual, listed)
    verify(residual, listed)
    verify(instance, whole := [list(names) for names in (*fixed, *listed) if names])
    return whole
