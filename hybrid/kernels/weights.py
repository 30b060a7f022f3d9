"""Weights and loads as whole arrays, for NumPy code. The rows are as `capacity` describes them."""

import numpy as np

from hybrid.kernels.fitting import Loads, Weighted, first_resource
from hybrid.kernels.types import Floats, Ints, IntTable, ints


def weights_of(problem: Weighted, resource: int = 0) -> Ints:
    return problem.weights[resource]


def capacity_of(problem: Weighted, resource: int = 0) -> int:
    return int(problem.capacities[resource])


def resource_rows(problem: Weighted) -> range:
    return range(first_resource(problem), len(problem.capacities))


def tightest_rows(problem: Weighted, most: int) -> list[int]:
    """The leading row, and the `most` resources that the items fill most bins of."""
    volumes = problem.weights.sum(axis=1) / problem.capacities
    return [0, *(1 + np.argsort(-volumes[1:], kind="stable")[:most]).tolist()]


def weights_at(problem: Weighted, items: Ints) -> IntTable:
    return problem.weights.take(items, axis=1)


def new_loads(problem: Weighted, bins: int) -> Loads:
    return ints(len(problem.capacities), bins)


def loads_of(problem: Weighted, assignment: Ints, bins: int) -> Loads:
    """Items at -1 are in no bin."""
    loads = new_loads(problem, bins + 1)
    for row, weights in zip(loads, problem.weights, strict=True):
        np.add.at(row, assignment, weights)
    return loads[:, :bins].copy()


def fullness(problem: Weighted, assignment: Ints) -> Floats:
    """Each bin's load as a share of the capacity."""
    return loads_of(problem, assignment, int(assignment.max(initial=-1)) + 1)[0] / capacity_of(
        problem
    )


def item_shares(problem: Weighted, resource: int = 0) -> Floats:
    return weights_of(problem, resource) / capacity_of(problem, resource)


def volume(problem: Weighted) -> float:
    """How many bins the items would fill if they could be poured."""
    return max(
        int(total) / int(room)
        for total, room in zip(problem.weights.sum(1), problem.capacities, strict=True)
    )


def bins_by_weight(problem: Weighted) -> Ints:
    """For each resource, its total over its capacity, rounded up."""
    return -(-problem.weights.sum(axis=1) // problem.capacities)


def least_loads(problem: Weighted, items: np.ndarray, bins: int, others: Ints | int = 0) -> Ints:
    """The items, and `others` of so much weight, waste a known total in `bins` bins.

    No one bin can waste more.
    """
    totals = (problem.weights[:, items].sum(axis=1) + others).tolist()
    rooms = problem.capacities.tolist()
    loads = (total - (bins - 1) * room for total, room in zip(totals, rooms, strict=True))
    return np.array(
        [min(room + 1, max(0, load)) for load, room in zip(loads, rooms, strict=True)], np.int64
    )


def no_least_loads(problem: Weighted) -> Ints:
    return ints(len(problem.capacities))


def most_copies(problem: Weighted) -> Ints:
    """For each item, how many of its weight fit in a bin."""
    copies = problem.capacities[:, None] // np.maximum(1, problem.weights)
    return np.where(problem.weights > 0, copies, 2**62).min(axis=0)


def most_items(problem: Weighted) -> int:
    """No bin holds more items than this."""
    totals = np.cumsum(np.sort(problem.weights, axis=1), axis=1)
    return int((totals <= problem.capacities[:, None]).sum(axis=1).min())
