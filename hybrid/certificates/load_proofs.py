"""A bound on the heaviest load holds if bins that take only lighter loads are too few."""

import math
from fractions import Fraction

import numpy as np

from hybrid.certificates.faults import Rejected
from hybrid.certificates.row_proofs import Sizes, unit_totals, unit_weights
from hybrid.model.instances.encoded import Encoded


def sizes_below(encoded: Encoded, claim: Fraction | None) -> Sizes:
    """Bins that hold just the loads below `claim`. None is infinity."""
    table, capacities = unit_weights(encoded)
    resources = encoded.resources
    if not table[: len(resources)].any():
        heads = len(resources)  # a cap on items is the first limit
        if encoded.items_per_bin is None:
            table = np.insert(
                table, heads, unit_totals(encoded, np.ones((1, encoded.size), np.int64)), axis=0
            )
            capacities.insert(heads, encoded.size)
        if claim is not None:
            capacities[heads] = min(capacities[heads], math.ceil(claim) - 1)
        return table, capacities
    for row, resource in enumerate(resources):
        if claim is not None:
            limit = claim * (resource.scale.factor if len(resources) == 1 else resource.capacity)
            capacities[row] = min(
                capacities[row], math.ceil(limit) - 1 + (0 if row else encoded.kerf)
            )
        step = math.gcd(*table[row].tolist())  # every load is a multiple of it
        capacities[row] = capacities[row] // step * step if step else max(1, capacities[row])
    return table, capacities


def check_share(encoded: Encoded, claim: Fraction | None) -> None:
    """Below the claimed share some unit has no bin, or all the bins hold too little."""
    fleet, is_short = encoded.limited_fleet, False
    table, limits = unit_weights(encoded)
    units = encoded.unmerged(np.arange(table.shape[1]))
    fits = ~fleet.barred_from(units, table.shape[1]) & (np.array(fleet.counts) > 0)[:, None]
    for row, weights in enumerate(table):
        rooms = [limits[row]] * len(fleet.costs)
        if row < len(encoded.resources):
            rooms = fleet.capacities[row].tolist()
            below = (
                room if claim is None or not room else min(room, math.ceil(claim * room) - 1)
                for room in rooms
            )
            rooms = [room + (0 if row else encoded.kerf) for room in below]
        step = math.gcd(*weights.tolist()) or 1  # every load is a multiple of it
        rooms = [room // step * step for room in rooms]
        is_short |= sum(map(int.__mul__, rooms, fleet.stock(table.shape[1]))) < sum(
            weights.tolist()
        )
        fits &= weights <= np.array(rooms)[:, None]
    if claim != 0 and not is_short and fits.any(axis=0).all():
        raise Rejected("the weights alone do not rule out a smaller share")
