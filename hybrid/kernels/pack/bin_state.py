"""A fixed number of bins that items move in and out of."""

from typing import NamedTuple

import numpy as np

from hybrid.jit.decorators import step
from hybrid.kernels.fitting import Loads, Weighted, load, unload
from hybrid.kernels.types import Ints, IntTable, ints
from hybrid.kernels.weights import loads_of

SPARE_SLOTS = 14


class Bins(NamedTuple):
    members: IntTable  # bin b holds members[b, :size[b]]
    size: Ints
    loads: Loads
    assignment: Ints  # each item's bin, or -1


def bins_of(problem: Weighted, assignment: Ints, count: int, expected_size: int = 0) -> Bins:
    """`count` bins with the items that `assignment` places, and slots to spare."""
    placed = np.flatnonzero(assignment >= 0)
    placed = placed[np.argsort(assignment[placed], kind="stable")]
    size = np.bincount(assignment[placed], minlength=count)
    members = ints(count, 2 * int(size.max(initial=expected_size)) + SPARE_SLOTS)
    members[
        assignment[placed], np.arange(len(placed)) - (np.cumsum(size) - size)[assignment[placed]]
    ] = placed
    return Bins(
        members=members,
        size=size,
        loads=loads_of(problem, assignment, count),
        assignment=assignment.copy(),
    )


@step
def put(problem: Weighted, bins: Bins, item: int, bin_: int) -> None:
    bins.members[bin_, bins.size[bin_]] = item
    bins.size[bin_] += 1
    load(problem, bins.loads, bin_, item)
    bins.assignment[item] = bin_


@step
def take(problem: Weighted, bins: Bins, item: int) -> None:
    bin_ = bins.assignment[item]
    slot = 0
    while bins.members[bin_, slot] != item:
        slot += 1
    bins.size[bin_] -= 1
    bins.members[bin_, slot] = bins.members[bin_, bins.size[bin_]]
    unload(problem, bins.loads, bin_, item)
    bins.assignment[item] = -1


@step
def has_slots(bins: Bins, bin_: int) -> bool:
    """Whether two more items can be stored."""
    return bins.size[bin_] + 2 <= bins.members.shape[1]
