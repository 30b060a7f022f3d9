"""The checker's resources: the instance's own with the kerf, then the rules' limits, less those that cannot bind."""

from bisect import bisect_right
from itertools import accumulate
from typing import Any

import numpy as np

from hybrid.certificates.faults import Rejected, whole
from hybrid.model.arrays import Indices, summed
from hybrid.model.instances.encoded import Encoded

Sizes = tuple[Indices, list[int]]  # [resource, unit], and the capacities


def units_of(encoded: Encoded) -> Indices:
    return np.arange(encoded.size) if encoded.units is None else encoded.units


def unit_weights(encoded: Encoded, kind: int | None = None) -> Sizes:
    """Of a type of bin, if `kind` is one. n pieces and n - 1 cuts fit exactly if n of each fit in one cut more."""
    rooms = encoded.capacities if encoded.fleet is None or kind is None else encoded.fleet.capacities[:, kind]
    table, capacities, units = encoded.weights.copy(), rooms.tolist(), units_of(encoded)
    table[0] += encoded.kerf
    capacities[0] += encoded.kerf
    for limit in encoded.limits:
        table = np.vstack([table, limit.weights])
        capacities.append(limit.capacity)
    return summed(table, units, int(units.max(initial=-1)) + 1), capacities


def binding_resources(table: Indices, capacities: list[int], ignored: Any) -> list[int]:
    """Each ignored resource in turn must hold whatever fits in those that are left."""
    kept = list(range(len(capacities)))
    rows = table.tolist() if ignored else []
    most_items = [
        bisect_right(list(accumulate(sorted(row))), room) for row, room in zip(rows, capacities, strict=False)
    ]
    for resource in map(whole, ignored):
        kept.remove(resource)
        row, room = rows[resource], capacities[resource]
        heaviest = sorted(row, reverse=True)[: min((most_items[other] for other in kept), default=len(row))]
        covered = (
            all(ours * capacities[other] <= theirs * room for ours, theirs in zip(row, rows[other], strict=True))
            for other in kept
        )
        if sum(heaviest) > room and not any(covered):
            raise Rejected(f"it ignores resource {resource}, which may bind")
    return kept
