"""A bound on the heaviest load holds if bins that take only lighter loads are too few."""

import math
from fractions import Fraction

import numpy as np

from hybrid.certificates.resources import Sizes, unit_weights, units_of
from hybrid.model.instances.encoded import Encoded


def sizes_below(encoded: Encoded, claim: Fraction | None) -> Sizes:
    """Bins that hold just the loads below `claim`. None is infinity."""
    table, capacities = unit_weights(encoded)
    resources = encoded.resources
    if not table[: len(resources)].any():
        if encoded.items_per_bin is None:
            table = np.vstack([table, np.bincount(units_of(encoded))])
            capacities.append(encoded.size)
        if claim is not None:
            capacities[-1] = min(capacities[-1], math.ceil(claim) - 1)
        return table, capacities
    for row, resource in enumerate(resources):
        if claim is not None:
            limit = claim * (resource.scale.factor if len(resources) == 1 else resource.capacity)
            capacities[row] = min(capacities[row], math.ceil(limit) - 1 + (0 if row else encoded.kerf))
        step = math.gcd(*table[row].tolist())  # every load is a multiple of it
        capacities[row] = capacities[row] // step * step if step else max(1, capacities[row])
    return table, capacities
