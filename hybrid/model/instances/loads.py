"""The loads of a packing's bins, in NumPy alone."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from hybrid.model.arrays import Flags, Indices, summed
from hybrid.model.errors import counted, shown
from hybrid.model.instances.encoded import Encoded


class Excess(NamedTuple):
    """In words."""

    load: str
    capacity: str


def loads_of(encoded: Encoded, assignment: Indices) -> Indices:
    """[resource, bin], without the kerf."""
    return summed(encoded.weights, assignment, int(assignment.max(initial=-1)) + 1)


def cut_loads(encoded: Encoded, assignment: Indices) -> Indices:
    """[resource, bin], with the kerf between the items."""
    loads = loads_of(encoded, assignment)
    loads[0] += encoded.kerf * np.maximum(0, np.bincount(assignment[assignment >= 0]) - 1)
    return loads


def rooms_of(encoded: Encoded, assignment: Indices, types: Indices | None) -> Indices:
    """[resource, bin]: the capacities. With no `types`, those of the largest."""
    bins = int(assignment.max(initial=-1)) + 1
    if encoded.fleet is None or types is None:
        return np.repeat(encoded.capacities[:, None], bins, axis=1)
    return encoded.fleet.capacities[:, types[:bins]]


def free_room(encoded: Encoded, assignment: Indices, types: Indices | None = None) -> Indices:
    """[resource, bin], after the kerf between the items."""
    return rooms_of(encoded, assignment, types) - cut_loads(encoded, assignment)


def suitable_types(encoded: Encoded, assignment: Indices) -> Flags:
    """[type, bin]"""
    assert encoded.fleet is not None
    return encoded.fleet.suitable(cut_loads(encoded, assignment), assignment)


def excesses(
    encoded: Encoded, assignment: Indices, types: Indices | None = None
) -> Iterator[tuple[int, Excess]]:
    """Each bin that is over in some resource, once for each."""
    loads, counts = loads_of(encoded, assignment), np.bincount(assignment[assignment >= 0])
    rooms = rooms_of(encoded, assignment, types)
    for bin_, row in np.argwhere(free_room(encoded, assignment, types).T < 0).tolist():
        resource = encoded.resources[row]
        load = resource.scale.text(loads[row, bin_]) + (
            resource.name and f" of {shown(resource.name)}"
        )
        if row == 0 and encoded.kerf and counts[bin_] > 1:
            load += (
                f" and {counted(counts[bin_] - 1, 'cut')} of {resource.scale.text(encoded.kerf)}"
            )
        yield bin_, Excess(load, resource.scale.text(rooms[row, bin_]))
