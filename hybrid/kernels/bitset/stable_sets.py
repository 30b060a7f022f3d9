"""Enumerate maximal feasible bins: Bron-Kerbosch under a capacity, one bin at a time."""

from typing import NamedTuple

from hybrid.jit.decorators import kernel, step
from hybrid.kernels.bitset.bits import add, after, copy, discard, fill, intersect, subtract
from hybrid.kernels.fitting import (
    Loads,
    any_fits,
    keep_fitting,
    load_all,
    load_copy,
    reaches,
    room,
    weight,
)
from hybrid.kernels.types import BitRows, Bits, Ints, Problem, Ragged, bitsets, ints
from hybrid.kernels.weights import most_items, new_loads

FINISHED = 0
OUT_OF_WORK = -1


class Enumeration(NamedTuple):
    """A depth-first search with its stack laid out. Level d has chosen d items."""

    chosen: Ints
    loads: Loads  # of each level
    open: BitRows  # items that can join
    closed: BitRows  # items that could join, but whose bins have been listed
    branches: BitRows  # the open items still to try
    depth: Ints
    work: Ints


def new_enumeration(problem: Problem, most: int | None = None) -> Enumeration:
    """`most` items are in a bin."""
    levels = (most_items(problem) if most is None else most) + 2
    return Enumeration(
        chosen=ints(levels),
        loads=new_loads(problem, levels + 1),
        open=bitsets(problem.size, levels),
        closed=bitsets(problem.size, levels),
        branches=bitsets(problem.size, levels),
        depth=ints(1),
        work=ints(1),
    )


@step
def start_through(search: Enumeration, alive: Bits, item: int) -> None:
    """Start on the bins of `alive` items that hold `item`."""
    copy(search.open[0], alive)
    fill(search.closed[0], 0)
    fill(search.branches[0], 0)
    add(search.branches[0], item)
    search.depth[0] = 0


@step
def _choose_branches(problem: Problem, search: Enumeration, level: int, least: Ints) -> None:
    if not load_all(problem, search.loads, level + 1, level, search.open[level]):
        copy(search.branches[level], search.open[level])
    elif not reaches(search.loads, level + 1, least):
        fill(search.branches[level], 0)
    else:
        # Only because all open items fit must a maximal bin hold the pivot or an item in conflict
        # with it.
        pivot = after(search.open[level], -1)
        intersect(search.branches[level], search.open[level], problem.conflicts[pivot])
        add(search.branches[level], pivot)


@step
def next_bin(problem: Problem, search: Enumeration, least: Ints, work_limit: int) -> int:
    """Put the next maximal bin whose loads reach `least` in `search.chosen`, and return its size.

    Otherwise FINISHED, or OUT_OF_WORK, after which the search can go on.
    """
    loads = search.loads
    lightest = weight(problem, len(problem.conflicts) - 1)
    while search.depth[0] >= 0:
        if search.work[0] > work_limit:
            return OUT_OF_WORK
        level = search.depth[0]
        search.work[0] += 8
        item = after(search.branches[level], -1)
        if item < 0:
            search.depth[0] -= 1
            continue
        discard(search.branches[level], item)
        discard(search.open[level], item)
        load_copy(problem, loads, level + 1, level, item)
        if room(problem, loads, level + 1) < lightest and not reaches(loads, level + 1, least):
            add(search.closed[level], item)
            continue
        search.work[0] += 40 + 2 * search.open.shape[1]
        search.chosen[level] = item
        subtract(search.open[level + 1], search.open[level], problem.conflicts[item])
        subtract(search.closed[level + 1], search.closed[level], problem.conflicts[item])
        add(search.closed[level], item)
        search.work[0] += keep_fitting(problem, loads, level + 1, search.open[level + 1])
        if after(search.open[level + 1], -1) >= 0:
            _choose_branches(problem, search, level + 1, least)
            search.depth[0] += 1
        elif reaches(loads, level + 1, least) and not any_fits(
            problem, loads, level + 1, search.closed[level + 1]
        ):
            return level + 1
    return FINISHED


@kernel
def list_bins(
    problem: Problem, search: Enumeration, least: Ints, bins: Ragged, count: int, work_limit: int
) -> int:
    """Go on appending to the `count` bins listed, until the work, the space or the enumeration
    ends.

    Returns the new count. The list is complete only if `search.depth` has become negative.
    """
    while count + 1 < len(bins.starts) and bins.starts[count] + len(search.chosen) <= len(
        bins.members
    ):
        size = next_bin(problem, search, least, work_limit)
        if size <= 0:
            break
        copy(bins.members[bins.starts[count] :], search.chosen[:size])
        bins.starts[count + 1] = bins.starts[count] + size
        count += 1
    return count
