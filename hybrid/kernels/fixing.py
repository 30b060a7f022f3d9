"""The state that reductions share: which items are left, and which bins are fixed."""

from typing import NamedTuple

import numpy as np

from hybrid.kernels.bits import add, discard, drop_below, first_fitting, subtract
from hybrid.kernels.jit import step
from hybrid.kernels.types import Bits, Ints, Problem, bitset_of, ints


class Fixing(NamedTuple):
    alive: Bits
    assignment: Ints  # the fixed bin of each item, or -1
    pivots: Ints  # for each fixed bin, the item whose test succeeded
    bins: Ints  # how many are fixed


def new_fixing(size: int) -> Fixing:
    return Fixing(bitset_of(np.ones(size, bool)), ints(size, fill=-1), ints(size), ints(1))


@step
def open_bin(fixing: Fixing, pivot: int) -> None:
    fixing.pivots[fixing.bins[0]] = pivot
    fixing.bins[0] += 1


@step
def fix(fixing: Fixing, item: int) -> None:
    """Move an item to the bin opened last."""
    fixing.assignment[item] = fixing.bins[0] - 1
    discard(fixing.alive, item)


@step
def companions(problem: Problem, alive: Bits, item: int, target: Bits) -> None:
    """The other alive items that can share a bin with `item`."""
    subtract(target, alive, problem.conflicts[item])
    drop_below(target, first_fitting(problem.weights, problem.capacity - problem.weights[item]))
    discard(target, item)


@step
def non_conflicting(problem: Problem, alive: Bits, item: int, target: Bits) -> None:
    """The paper's NC(item): the item, with every alive item that does not conflict with it."""
    subtract(target, alive, problem.conflicts[item])
    add(target, item)
