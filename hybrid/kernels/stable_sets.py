"""Enumerate maximal feasible bins: Bron-Kerbosch under a capacity, one bin at a time."""

from typing import NamedTuple

import numpy as np

from hybrid.kernels.bits import (
    add,
    after,
    copy,
    discard,
    drop_below,
    fill,
    first_fitting,
    intersect,
    subtract,
    total_up_to,
)
from hybrid.kernels.jit import kernel, step
from hybrid.kernels.types import BitRows, Bits, Ints, Problem, Ragged, bitsets, ints

FINISHED, OUT_OF_WORK = 0, -1


class Enumeration(NamedTuple):
    """A depth-first search with its stack laid out. Level d has chosen d items."""

    chosen: Ints
    load: Ints
    open: BitRows  # items that can join
    closed: BitRows  # items that could join, but whose bins have been listed
    branches: BitRows  # the open items still to try
    depth: Ints
    work: Ints


def most_items(problem: Problem) -> int:
    """No bin holds more items than this."""
    return int(np.searchsorted(np.cumsum(problem.weights[::-1]), problem.capacity, side="right"))


def new_enumeration(problem: Problem) -> Enumeration:
    levels = most_items(problem) + 2
    open_, closed, branches = bitsets(problem.size, 3, levels)
    return Enumeration(ints(levels), ints(levels), open_, closed, branches, depth=ints(1), work=ints(1))


@step
def start_through(enumeration: Enumeration, alive: Bits, item: int) -> None:
    """Start on the bins of `alive` items that hold `item`."""
    copy(enumeration.open[0], alive)
    fill(enumeration.closed[0], 0)
    fill(enumeration.branches[0], 0)
    add(enumeration.branches[0], item)
    enumeration.depth[0] = 0


@step
def _choose_branches(problem: Problem, enumeration: Enumeration, level: int, min_load: int) -> None:
    room = problem.capacity - enumeration.load[level]
    total = total_up_to(problem.weights, enumeration.open[level], room)
    if total > room:
        copy(enumeration.branches[level], enumeration.open[level])
    elif enumeration.load[level] + total < min_load:
        fill(enumeration.branches[level], 0)
    else:
        # Only because all open items fit must a maximal bin hold the pivot or an item in conflict with it.
        pivot = after(enumeration.open[level], -1)
        intersect(enumeration.branches[level], enumeration.open[level], problem.conflicts[pivot])
        add(enumeration.branches[level], pivot)


@step
def next_bin(problem: Problem, enumeration: Enumeration, min_load: int, work_limit: int) -> int:
    """Put the next maximal bin of at least `min_load` in `enumeration.chosen` and return its size.

    Otherwise FINISHED, or OUT_OF_WORK, after which the enumeration can go on.
    """
    weights = problem.weights
    while enumeration.depth[0] >= 0:
        if enumeration.work[0] > work_limit:
            return OUT_OF_WORK
        level = enumeration.depth[0]
        enumeration.work[0] += 8
        item = after(enumeration.branches[level], -1)
        if item < 0:
            enumeration.depth[0] -= 1
            continue
        discard(enumeration.branches[level], item)
        discard(enumeration.open[level], item)
        load = enumeration.load[level] + weights[item]
        if load < min_load and problem.capacity - load < weights[-1]:
            add(enumeration.closed[level], item)
            continue
        enumeration.work[0] += 40 + 2 * enumeration.open.shape[1]
        enumeration.chosen[level] = item
        enumeration.load[level + 1] = load
        fitting = first_fitting(weights, problem.capacity - load)
        subtract(enumeration.open[level + 1], enumeration.open[level], problem.conflicts[item])
        subtract(enumeration.closed[level + 1], enumeration.closed[level], problem.conflicts[item])
        add(enumeration.closed[level], item)
        if after(enumeration.open[level + 1], fitting - 1) >= 0:
            drop_below(enumeration.open[level + 1], fitting)
            _choose_branches(problem, enumeration, level + 1, min_load)
            enumeration.depth[0] += 1
        elif load >= min_load and after(enumeration.closed[level + 1], fitting - 1) < 0:
            return level + 1
    return FINISHED


@kernel
def list_bins(problem: Problem, enumeration: Enumeration, bins: Ragged, count: int, work_limit: int) -> int:
    """Go on appending to the `count` bins listed, until the work, the space or the enumeration ends.

    Returns the new count. The list is complete only if `enumeration.depth` has become negative.
    """
    while count + 1 < len(bins.starts) and bins.starts[count] + len(enumeration.chosen) <= len(bins.members):
        size = next_bin(problem, enumeration, 0, work_limit)
        if size <= 0:
            break
        copy(bins.members[bins.starts[count] :], enumeration.chosen[:size])
        bins.starts[count + 1] = bins.starts[count] + size
        count += 1
    return count
