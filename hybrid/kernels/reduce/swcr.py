"""Procedure 3, SWCR: guess a heavy bin through an item from the stable sets of NC(item)."""

from typing import NamedTuple

from hybrid.jit.decorators import kernel, step
from hybrid.kernels.bitset.bits import after, copy, discard, fill, has, intersect, subtract, unite
from hybrid.kernels.bitset.stable_sets import FINISHED, Enumeration, next_bin, start_through
from hybrid.kernels.fitting import Loads, empty, fits, load, room
from hybrid.kernels.reduce.fixing import Fixing, fix, non_conflicting, open_bin
from hybrid.kernels.types import Bits, Ints, Problem, bitsets, ints
from hybrid.kernels.weights import new_loads, no_least_loads


class SwcrSettings(NamedTuple):
    tries: int  # the paper's t
    trim: bool  # cut a combination down to fit instead of skipping it
    listing_work: int  # work allowed for listing every maximal bin instead; 0 never lists


class Classes(NamedTuple):
    """NC(item) split into components, and each component into colour classes."""

    items: Bits
    left: Bits
    frontier: Bits
    scratch: Bits
    component: Ints  # of each item
    colour: Ints  # of each item, within its component
    colours: Ints  # of each component
    choice: Ints  # the class that each component gives to the combination
    trial: Ints
    trial_load: Loads
    best: Ints
    least: Ints  # the loads that a listed bin must reach to be heavier than the best


def new_classes(problem: Problem) -> Classes:
    size = problem.size
    return Classes(
        items=bitsets(size),
        left=bitsets(size),
        frontier=bitsets(size),
        scratch=bitsets(size),
        component=ints(size + 1),
        colour=ints(size + 1),
        colours=ints(size + 1),
        choice=ints(size + 1),
        trial=ints(size + 1),
        trial_load=new_loads(problem, 1),
        best=ints(size + 1),
        least=no_least_loads(problem),
    )


@step
def _split_components(problem: Problem, classes: Classes) -> int:
    copy(classes.left, classes.items)
    count = 0
    item = after(classes.left, -1)
    while item >= 0:
        discard(classes.left, item)
        while item >= 0:
            classes.component[item] = count
            discard(classes.frontier, item)
            intersect(classes.scratch, classes.left, problem.conflicts[item])
            unite(classes.frontier, classes.scratch)
            subtract(classes.left, classes.left, classes.scratch)
            item = after(classes.frontier, -1)
        count += 1
        item = after(classes.left, -1)
    return count


@step
def _colour_components(problem: Problem, classes: Classes) -> None:
    """Greedy colouring, a class at a time.

    Components share no edge, so one sweep colours them all.
    """
    copy(classes.left, classes.items)
    colour = 0
    while after(classes.left, -1) >= 0:
        copy(classes.scratch, classes.left)
        item = after(classes.scratch, -1)
        while item >= 0:
            classes.colour[item] = colour
            classes.colours[classes.component[item]] = colour + 1
            discard(classes.left, item)
            subtract(classes.scratch, classes.scratch, problem.conflicts[item])
            item = after(classes.scratch, item)
        colour += 1


@step
def _join(problem: Problem, classes: Classes, pivot: int, trim: bool) -> tuple[int, int]:
    """Put the chosen classes in `trial`.

    Returns its size and load, which is -1 if it does not fit.
    """
    classes.trial[0] = pivot
    size = 1
    empty(classes.trial_load, 0)
    load(problem, classes.trial_load, 0, pivot)
    item = after(classes.items, -1)
    while item >= 0:
        if item != pivot and classes.colour[item] == classes.choice[classes.component[item]]:
            if fits(problem, classes.trial_load, 0, item):
                classes.trial[size] = item
                size += 1
                load(problem, classes.trial_load, 0, item)
            elif not trim:
                return 0, -1
        item = after(classes.items, item)
    return size, classes.trial_load[0, 0]


@step
def _by_colouring(
    problem: Problem, classes: Classes, pivot: int, settings: SwcrSettings
) -> tuple[int, int]:
    """The size of the heaviest combination that fits, and how many were tried."""
    components = _split_components(problem, classes)
    _colour_components(problem, classes)
    fill(classes.choice, 0)
    best = 0
    best_load = -1
    tries = 0
    while tries < settings.tries:
        tries += 1
        size, trial_load = _join(problem, classes, pivot, settings.trim)
        if trial_load > best_load:
            best = size
            best_load = trial_load
            copy(classes.best, classes.trial[:size])
        digit = 0  # the combinations count up like an odometer
        while digit < components and classes.choice[digit] + 1 == classes.colours[digit]:
            classes.choice[digit] = 0
            digit += 1
        if digit == components:
            break
        classes.choice[digit] += 1
    return best, tries


@step
def _by_enumeration(
    problem: Problem, enumeration: Enumeration, classes: Classes, budget: int
) -> int:
    """The heaviest maximal bin, or 0 if the budget does not reach it."""
    limit = enumeration.work[0] + budget
    best = classes.least[0] = 0
    while True:
        size = next_bin(problem, enumeration, classes.least, limit)
        if size <= 0:
            return best if size == FINISHED else 0
        best = size
        classes.least[0] = enumeration.loads[0, size] + 1
        copy(classes.best, enumeration.chosen[:size])
        if room(problem, enumeration.loads, size) == 0:
            return best


@kernel
def swcr_guess(
    problem: Problem,
    fixing: Fixing,
    pivots: Ints,
    enumeration: Enumeration,
    classes: Classes,
    settings: SwcrSettings,
    work_limit: int,
) -> int:
    """Fix one bin, through the first of `pivots` that yields one.

    Returns how many pivots that used up.
    """
    for used in range(len(pivots)):
        if enumeration.work[0] > work_limit:
            return used
        pivot = pivots[used]
        if not has(fixing.alive, pivot):
            continue
        size = 0
        if settings.listing_work:
            start_through(enumeration, fixing.alive, pivot)
            size = _by_enumeration(problem, enumeration, classes, settings.listing_work)
        if size == 0:
            non_conflicting(problem, fixing.alive, pivot, classes.items)
            size, tries = _by_colouring(problem, classes, pivot, settings)
            enumeration.work[0] += len(problem.conflicts) * (8 + len(fixing.alive) + tries)
        if size:
            open_bin(fixing, pivot)
            for item in classes.best[:size]:
                fix(fixing, item)
            return used + 1
    return len(pivots)
