"""Greedy packings on a bit matrix."""

from typing import NamedTuple

from hybrid.jit.decorators import kernel, step
from hybrid.kernels.bitset.bits import has, lowest_bit, unite
from hybrid.kernels.fitting import Loads, fits, load
from hybrid.kernels.types import BitRows, Ints, Problem, bitsets, ints
from hybrid.kernels.weights import new_loads


class OpenBins(NamedTuple):
    """Bins that only ever gain items."""

    assignment: Ints
    loads: Loads
    banned: BitRows  # for each bin, the items in conflict with one of its own


def new_open_bins(problem: Problem) -> OpenBins:
    size = problem.size
    return OpenBins(
        assignment=ints(size, fill=-1),
        loads=new_loads(problem, size + 1),
        banned=bitsets(size, size + 1),
    )


@step
def _first_bin(problem: Problem, bins: OpenBins, item: int) -> int:
    bin_ = 0
    while not fits(problem, bins.loads, bin_, item) or has(bins.banned[bin_], item):
        bin_ += 1
    return bin_


@step
def _put(problem: Problem, bins: OpenBins, item: int, bin_: int) -> None:
    bins.assignment[item] = bin_
    load(problem, bins.loads, bin_, item)
    unite(bins.banned[bin_], problem.conflicts[item])


@kernel
def first_fit(problem: Problem, bins: OpenBins, order: Ints) -> int:
    """Pack in the given order, around the items that already have a bin. Returns the work."""
    work = 0
    for item in order:
        if bins.assignment[item] >= 0:
            _put(problem, bins, item, bins.assignment[item])
    for item in order:
        if bins.assignment[item] < 0:
            _put(problem, bins, item, _first_bin(problem, bins, item))
        work += 30 + bins.assignment[item]
    return work


@kernel
def dsatur(problem: Problem, bins: OpenBins, urgency: Ints, count: int) -> None:
    """First fit of `count` more items, always of the one shut out of most bins.

    `urgency` starts as the degrees.
    """
    size = len(urgency)
    for _ in range(count):
        most = -1
        for other in range(size):
            most = max(most, urgency[other])
        item = 0
        while urgency[item] != most:
            item += 1
        bin_ = _first_bin(problem, bins, item)
        for index in range(bins.banned.shape[1]):
            word = problem.conflicts[item, index] & ~bins.banned[bin_, index]
            while word:
                urgency[(index << 6) + lowest_bit(word)] += size
                word &= word - 1
        urgency[item] = -size * (size + 1)
        _put(problem, bins, item, bin_)
