"""The checker's resources: the instance's own with the kerf, then the rules' limits, less those
that cannot bind.
"""

from bisect import bisect_right
from itertools import accumulate
from typing import Any

import numpy as np

from hybrid.certificates.faults import Rejected, whole
from hybrid.model.arrays import Indices, summed
from hybrid.model.instances.encoded import Encoded

Sizes = tuple[Indices, list[int]]  # [resource, unit], and the capacities


def units_of(encoded: Encoded) -> Indices:
    """For each item and then each helper; -1 for an item that fits in no bin."""
    units = np.arange(encoded.size) if encoded.merging is None else encoded.merging
    helpers = 0 if encoded.helpers is None else encoded.helpers.shape[1]
    return np.append(units, units.max(initial=-1) + 1 + np.arange(helpers))


def unit_totals(encoded: Encoded, table: Indices) -> Indices:
    """From a column for each item, and perhaps each helper, to one for each unit."""
    units = units_of(encoded)
    return summed(table, units[: table.shape[1]], int(units.max(initial=-1)) + 1)


def unit_weights(encoded: Encoded, kind: int | None = None) -> Sizes:
    """Of a type of bin, if `kind` is one. n pieces and n - 1 cuts fit exactly if n of each fit in
    one cut more.
    """
    rooms = (
        encoded.capacities
        if encoded.fleet is None or kind is None
        else encoded.fleet.capacities[:, kind]
    )
    table, capacities = encoded.weights.copy(), rooms.tolist()
    table[0] += encoded.kerf
    capacities[0] += encoded.kerf
    for limit in encoded.limits:
        table = np.vstack([table, limit.weights])
        capacities.append(limit.capacity)
    if (helpers := encoded.helpers) is not None:
        table = np.hstack([table, np.pad(helpers, ((len(table) - len(helpers), 0), (0, 0)))])
    return unit_totals(encoded, table), capacities


def binding_resources(table: Indices, capacities: list[int], ignored: Any) -> list[int]:
    """Each ignored resource in turn must hold whatever fits in those that are left."""
    kept = list(range(len(capacities)))
    rows = table.tolist() if ignored else []
    most_items = [
        bisect_right(list(accumulate(sorted(row))), room)
        for row, room in zip(rows, capacities, strict=False)
    ]
    for resource in map(whole, ignored):
        kept.remove(resource)
        row, room = rows[resource], capacities[resource]
        heaviest = sorted(row, reverse=True)[
            : min((most_items[other] for other in kept), default=len(row))
        ]
        covered = (
            all(
                ours * capacities[other] <= theirs * room
                for ours, theirs in zip(row, rows[other], strict=True)
            )
            for other in kept
        )
        if sum(heaviest) > room and not any(covered):
            raise Rejected(f"it ignores resource {resource}, which may bind")
    return kept
