"""The state that reductions share: which items are left, and which bins are fixed."""

from typing import NamedTuple

from hybrid.jit.decorators import step
from hybrid.kernels.bitset.bits import add, discard, subtract
from hybrid.kernels.types import Bits, Ints, Problem, full_bitset, ints


class Fixing(NamedTuple):
    alive: Bits
    # The items that a rule may be tested on, since all that can share with them are in the problem.
    pivotal: Bits
    assignment: Ints  # the fixed bin of each item, or -1
    pivots: Ints  # for each fixed bin, the item whose test succeeded
    bins: Ints  # how many are fixed


def new_fixing(size: int) -> Fixing:
    return Fixing(
        alive=full_bitset(size),
        pivotal=full_bitset(size),
        assignment=ints(size, fill=-1),
        pivots=ints(size),
        bins=ints(1),
    )


@step
def open_bin(fixing: Fixing, pivot: int) -> None:
    fixing.pivots[fixing.bins[0]] = pivot
    fixing.bins[0] += 1


@step
def fix(fixing: Fixing, item: int) -> None:
    """Move an item to the bin opened last."""
    fixing.assignment[item] = fixing.bins[0] - 1
    discard(fixing.alive, item)
    discard(fixing.pivotal, item)


@step
def non_conflicting(problem: Problem, alive: Bits, item: int, target: Bits) -> None:
    """The paper's NC(item): the item, with every alive item that does not conflict with it."""
    subtract(target, alive, problem.conflicts[item])
    add(target, item)
