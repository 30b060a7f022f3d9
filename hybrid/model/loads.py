"""The loads of a packing's bins, in NumPy alone."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from hybrid.model.arrays import Indices, summed
from hybrid.model.encoded import Encoded
from hybrid.model.errors import counted, shown


class Excess(NamedTuple):
    """In words."""

    load: str
    capacity: str


def loads_of(encoded: Encoded, assignment: Indices) -> Indices:
    """[resource, bin], without the kerf."""
    return summed(encoded.weights, assignment, int(assignment.max(initial=-1)) + 1)


def free_room(encoded: Encoded, assignment: Indices) -> Indices:
    """[resource, bin], after the kerf between the items."""
    free = encoded.capacities[:, None] - loads_of(encoded, assignment)
    free[0] -= encoded.kerf * np.maximum(0, np.bincount(assignment[assignment >= 0]) - 1)
    return free


def excesses(encoded: Encoded, assignment: Indices) -> Iterator[tuple[int, Excess]]:
    """Each bin that is over in some resource or in its number of items, once for each."""
    loads, counts = loads_of(encoded, assignment), np.bincount(assignment[assignment >= 0])
    for bin_, row in np.argwhere(free_room(encoded, assignment).T < 0).tolist():
        resource = encoded.resources[row]
        load = resource.scale.text(loads[row, bin_]) + (resource.name and f" of {shown(resource.name)}")
        if row == 0 and encoded.kerf and counts[bin_] > 1:
            load += f" and {counted(counts[bin_] - 1, 'cut')} of {resource.scale.text(encoded.kerf)}"
        yield bin_, Excess(load, resource.scale.text(resource.capacity))
    if encoded.items_per_bin is not None:
        for bin_ in np.flatnonzero(counts > encoded.items_per_bin).tolist():
            yield bin_, Excess(counted(counts[bin_], "item"), counted(encoded.items_per_bin, "item"))
