"""A bound on the heaviest load holds if bins that take only lighter loads are too few."""

import math
from fractions import Fraction

import numpy as np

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
