"""Whether items fit, how full a bin is, and by how much it overflows.

Weights, capacities and loads have a row for each resource. Row 0 leads: items are sorted by it, and
an algorithm that sorts or tabulates by weight may read it through the module `weights`. Whatever
fits also fits in row 0 alone, so that row can rule a bin out, but only the functions here can
accept one. With several resources it is their sum, and the other rows are the resources, scaled to
about one capacity.
"""

from typing import Protocol

import numpy as np

from hybrid.jit.decorators import step
from hybrid.kernels.bitset.bits import after, drop_below, fill, lowest_bit, popcount, unsigned
from hybrid.kernels.types import Bits, Floats, Ints, IntTable, Shorts

Loads = IntTable  # [resource, bin]


class Weighted(Protocol):
    @property
    def weights(self) -> IntTable: ...  # [resource, item]

    @property
    def capacities(self) -> Ints: ...


@step
def has_several(problem: Weighted) -> bool:
    return len(problem.capacities) > 1


@step
def first_resource(problem: Weighted) -> int:
    """The rows from this one on are the resources themselves."""
    return 1 if has_several(problem) else 0


# Loading bins.


@step
def empty(loads: Loads, bin_: int) -> None:
    for resource in range(len(loads)):
        loads[resource, bin_] = 0


@step
def empty_all(loads: Loads) -> None:
    for resource in range(len(loads)):
        fill(loads[resource], 0)


@step
def subtract_loads(target: Loads, one: Loads, other: Loads, bin_: int) -> None:
    """Bin 0 of `target` becomes the difference of the others' `bin_`."""
    target[0, 0] = one[0, bin_] - other[0, bin_]
    for resource in range(1, len(target)):
        target[resource, 0] = one[resource, bin_] - other[resource, bin_]


@step
def load(problem: Weighted, loads: Loads, bin_: int, item: int) -> None:
    loads[0, bin_] += problem.weights[0, item]
    for resource in range(1, len(loads)):
        loads[resource, bin_] += problem.weights[resource, item]


@step
def unload(problem: Weighted, loads: Loads, bin_: int, item: int) -> None:
    loads[0, bin_] -= problem.weights[0, item]
    for resource in range(1, len(loads)):
        loads[resource, bin_] -= problem.weights[resource, item]


@step
def load_copy(problem: Weighted, loads: Loads, target: int, source: int, item: int) -> None:
    """Bin `target` becomes bin `source` with the item."""
    loads[0, target] = loads[0, source] + problem.weights[0, item]
    for resource in range(1, len(loads)):
        loads[resource, target] = loads[resource, source] + problem.weights[resource, item]


@step
def join(loads: Loads, target: int, one: int, other: int) -> None:
    loads[0, target] = loads[0, one] + loads[0, other]
    for resource in range(1, len(loads)):
        loads[resource, target] = loads[resource, one] + loads[resource, other]


@step
def leave_room_for(problem: Weighted, loads: Loads, bin_: int, item: int) -> None:
    """Fill the bin so far that exactly the item's weight is left."""
    for resource in range(len(loads)):
        loads[resource, bin_] = problem.capacities[resource] - problem.weights[resource, item]


# Does it fit?


@step
def fits(problem: Weighted, loads: Loads, bin_: int, item: int) -> bool:
    if loads[0, bin_] + problem.weights[0, item] > problem.capacities[0]:
        return False
    for resource in range(1, len(loads)):
        if loads[resource, bin_] + problem.weights[resource, item] > problem.capacities[resource]:
            return False
    return True


@step
def pair_fits(problem: Weighted, one: int, other: int) -> bool:
    for resource in range(len(problem.capacities)):
        if (
            problem.weights[resource, one] + problem.weights[resource, other]
            > problem.capacities[resource]
        ):
            return False
    return True


@step
def first_within(problem: Weighted, space: int) -> int:
    """Leading weights fall, so no item before this one fits in `space`."""
    low = 0
    high = problem.weights.shape[1]
    while low < high:
        middle = (low + high) >> 1
        if problem.weights[0, middle] > space:
            low = middle + 1
        else:
            high = middle
    return low


@step
def keep_fitting(problem: Weighted, loads: Loads, bin_: int, items: Bits) -> int:
    """Drop the items that do not fit in the bin.

    Returns the work of looking at them one by one, if that is needed.
    """
    drop_below(items, first_within(problem, room(problem, loads, bin_)))
    work = 0
    for index in range(len(items) if has_several(problem) else 0):
        kept = items[index]
        for resource in range(1, len(loads)):
            weights = problem.weights[resource, index << 6 :]
            space = problem.capacities[resource] - loads[resource, bin_]
            work += 1 + 2 * popcount(kept)
            word = kept
            while word:
                lowest = word & -word
                kept ^= lowest * (weights[unsigned(lowest_bit(word))] > space)
                word ^= lowest
        items[index] = kept
    return work


@step
def any_fits(problem: Weighted, loads: Loads, bin_: int, items: Bits) -> bool:
    item = after(items, first_within(problem, room(problem, loads, bin_)) - 1)
    while item >= 0 and not fits(problem, loads, bin_, item):
        item = after(items, item)
    return item >= 0


@step
def no_heavier(problem: Weighted, one: int, other: int) -> bool:
    for resource in range(len(problem.capacities)):
        if problem.weights[resource, one] > problem.weights[resource, other]:
            return False
    return True


@step
def load_all(problem: Weighted, loads: Loads, target: int, source: int, items: Bits) -> bool:
    """Bin `target` becomes bin `source` with all the items. False as soon as they do not fit."""
    item = after(items, -1)
    while item >= 0:
        if not fits(problem, loads, source, item):
            return False
        load_copy(problem, loads, target, source, item)
        source = target
        item = after(items, item)
    return True


@step
def bar_full_bins(
    problem: Weighted, loads: Loads, item: int, scores: Shorts, barred: np.int32
) -> None:
    """Set the score of each bin that has no room for the item to `barred`."""
    for resource in range(len(loads)):
        if problem.weights[resource, item]:
            most = problem.capacities[resource] - problem.weights[resource, item]
            row = loads[resource]
            for bin_ in range(len(row)):
                scores[bin_] = scores[bin_] if row[bin_] <= most else barred


@step
def most_bins_too_full(problem: Weighted, totals: Loads, item: int) -> int:
    """How many bins the other items can make too full for this one.

    Bin 0 of `totals` holds all of them and it.
    """
    bins = 0
    for resource in range(first_resource(problem), len(totals)):
        own = problem.weights[resource, item]
        bins += (totals[resource, 0] - own) // (problem.capacities[resource] - own + 1)
    return bins


# How full is it, and by how much too full?


@step
def weight(problem: Weighted, item: int) -> int:
    return problem.weights[0, item]


@step
def room(problem: Weighted, loads: Loads, bin_: int) -> int:
    """What is left in the leading row; negative if that is over."""
    return problem.capacities[0] - loads[0, bin_]


@step
def room_beside(problem: Weighted, item: int) -> int:
    return problem.capacities[0] - problem.weights[0, item]


@step
def is_full(problem: Weighted, loads: Loads, bin_: int) -> bool:
    return reaches(loads, bin_, problem.capacities)


@step
def reaches(loads: Loads, bin_: int, least: Ints) -> bool:
    for resource in range(len(loads)):
        if loads[resource, bin_] < least[resource]:
            return False
    return True


@step
def has_room(problem: Weighted, loads: Loads, bin_: int) -> bool:
    """Whether some resource is not used up, so that the bin could take over some overflow."""
    return (
        not reaches(loads, bin_, problem.capacities)
        if has_several(problem)
        else room(problem, loads, bin_) > 0
    )


@step
def overflow(problem: Weighted, loads: Loads, bin_: int) -> int:
    """Summed over the resources."""
    if not has_several(problem):
        return max(0, loads[0, bin_] - problem.capacities[0])
    total = 0
    for resource in range(1, len(loads)):
        total += max(0, loads[resource, bin_] - problem.capacities[resource])
    return total


@step
def relief(problem: Weighted, loads: Loads, bin_: int, item: int) -> int:
    """How much of the bin's overflow would go with the item."""
    if not has_several(problem):
        return min(problem.weights[0, item], overflow(problem, loads, bin_))
    total = 0
    for resource in range(1, len(loads)):
        total += min(
            problem.weights[resource, item],
            max(0, loads[resource, bin_] - problem.capacities[resource]),
        )
    return total


@step
def exchange_harm(
    problem: Weighted, loads: Loads, giver: int, taker: int, offers: Loads, out: int, back: int
) -> tuple[int, int]:
    """How the giver's and the taker's overflow change, if offer `out` goes to the taker and `back`
    to the giver.
    """
    for_giver = for_taker = 0
    for resource in range(first_resource(problem), len(loads)):
        shift = offers[resource, unsigned(out)] - offers[resource, unsigned(back)]
        ours = loads[resource, unsigned(giver)] - problem.capacities[resource]
        theirs = loads[resource, unsigned(taker)] - problem.capacities[resource]
        for_giver += max(0, ours - shift) - max(0, ours)
        for_taker += max(0, theirs + shift) - max(0, theirs)
    return for_giver, for_taker


@step
def unevenness_change(
    rooms: Loads,
    emphasis: Floats,
    loads: Loads,
    giver: int,
    taker: int,
    offers: Loads,
    out: int,
    back: int,
) -> float:
    """As `exchange_harm`, for the squared loads over each bin's own capacity.

    Infinite if a bin would overflow.
    """
    change = 0.0
    for resource in range(len(loads)):
        shift = offers[resource, out] - offers[resource, back]
        ours = loads[resource, giver]
        theirs = loads[resource, taker]
        if ours - shift > rooms[resource, giver] or theirs + shift > rooms[resource, taker]:
            return np.inf
        if shift:
            lost = (2 * ours - shift) / rooms[resource, giver]
            gained = (2 * theirs + shift) / rooms[resource, taker]
            change += emphasis[resource] * shift * (gained - lost)
    return change


@step
def alignment(problem: Weighted, loads: Loads, bin_: int, item: int) -> float:
    """The dot product of load and weight, which is low where the bin has room in what the item
    needs.
    """
    total = 0.0
    for resource in range(first_resource(problem), len(loads)):
        total += float(loads[resource, bin_]) * problem.weights[resource, item]
    return total
