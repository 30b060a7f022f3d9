"""From the instance's resources to the rows of weights that the solver works with."""

import math
from typing import NamedTuple

import numpy as np

from hybrid.kernels.types import Ints, IntTable, ints
from hybrid.model.limits import MAX_WEIGHT

# Capacities are brought to within a thousandth of one another, or to a common multiple.
FINEST_CAPACITY = 2**20
SAMPLE = 64  # items on which two resources are compared first


class Rows(NamedTuple):
    """Each row is a sum of resources with whole multipliers, so whatever fits in them all fits in
    it.

    Several resources are each multiplied up to about one capacity, so that their overflows can be
    added. The leading row is then their sum.
    """

    weights: IntTable
    capacities: Ints
    multipliers: IntTable  # [row, resource]
    ignored: list[int]  # resources that cannot bind, each given those not ignored before it


def rows_of(weights: IntTable, capacities: Ints, limitless: list[bool]) -> Rows:
    if len(capacities) == 1 and not limitless[0]:
        return Rows(np.ascontiguousarray(weights), capacities, np.ones((1, 1), np.int64), [])
    ignored = _never_binding(weights, capacities)
    kept = [resource for resource in range(len(capacities)) if resource not in ignored]
    if not kept:
        return Rows(ints(1, weights.shape[1]), ints(1, fill=1), ints(1, len(capacities)), ignored)
    multipliers = ints(len(kept), len(capacities))
    if len(kept) == 1:
        multipliers[0, kept] = 1
        return Rows(weights[kept], capacities[kept], multipliers, ignored)
    factors, summed = _factors(
        np.abs(weights[kept]).sum(axis=1).tolist(), capacities[kept].tolist()
    )
    multipliers[np.arange(len(kept)), kept] = factors
    own = weights[kept] * factors[:, None]
    rooms = capacities[kept] * factors
    return Rows(
        weights=np.vstack([own[summed].sum(axis=0), own]),
        capacities=np.append(rooms[summed].sum(), rooms),
        multipliers=np.vstack([multipliers[summed].sum(axis=0), multipliers]),
        ignored=ignored,
    )


def _factors(totals: list[int], capacities: list[int]) -> tuple[Ints, list[int]]:
    """Each resource's multiplier, and the resources whose sum stays within 64 bits, which is nearly
    always all.
    """
    sizes = [max(total, capacity) for total, capacity in zip(totals, capacities, strict=True)]
    bins = sum(-(-size // capacity) for size, capacity in zip(sizes, capacities, strict=True))
    common = min(
        math.lcm(*capacities),
        max(FINEST_CAPACITY, 1000 * max(capacities)),
        MAX_WEIGHT // (2 * bins),
    )
    factors = [max(1, common // capacity) for capacity in capacities]
    summed, left = [], MAX_WEIGHT
    for resource, (size, factor) in enumerate(zip(sizes, factors, strict=True)):
        if size * factor <= left:
            summed.append(resource)
            left -= size * factor
    return np.array(factors, np.int64), summed


def _never_binding(weights: IntTable, capacities: Ints) -> list[int]:
    """Those in which any bin's worth of the heaviest items fits, or every item takes no more than
    of another.
    """
    if weights.min(initial=0) < 0:
        return []
    ascending = np.sort(weights, axis=1)
    most_items = (np.cumsum(ascending, axis=1) <= capacities[:, None]).sum(axis=1)
    shares = weights[:, :SAMPLE] / capacities[:, None]
    kept, ignored = np.ones(len(capacities), bool), []
    for resource in reversed(range(len(capacities))):
        kept[resource] = False
        heaviest = ascending[resource, ::-1][: most_items[kept].min(initial=weights.shape[1])]
        rivals = np.flatnonzero(
            kept & (shares[resource] <= shares * (1 + 1e-9)).all(axis=1)
        ).tolist()
        if heaviest.sum() <= capacities[resource] or any(
            _covers(weights, capacities, r, resource) for r in rivals
        ):
            ignored.append(resource)
        else:
            kept[resource] = True
    return ignored


def _covers(weights: IntTable, capacities: Ints, one: int, other: int) -> bool:
    kind = np.int64 if int(capacities[one]) * int(capacities[other]) <= MAX_WEIGHT else object
    ones, others = weights[one].astype(kind), weights[other].astype(kind)
    return bool((others * int(capacities[one]) <= ones * int(capacities[other])).all())
