"""Procedure 2, ICFR: fix NC(i) where it is a feasible bin."""

from hybrid.jit.decorators import kernel, step
from hybrid.kernels.bitset.bits import after, count_common
from hybrid.kernels.fitting import Loads, empty, fits, load
from hybrid.kernels.reduce.fixing import Fixing, fix, non_conflicting, open_bin
from hybrid.kernels.types import Bits, Problem


@step
def _check_feasible(problem: Problem, items: Bits, loads: Loads) -> tuple[bool, int]:
    """Heaviest first, so that most sets fail within a few items. Also returns the work."""
    empty(loads, 0)
    work = 0
    item = after(items, -1)
    while item >= 0:
        work += len(items) // 4
        if not fits(problem, loads, 0, item) or count_common(problem.conflicts[item], items):
            return False, work
        load(problem, loads, 0, item)
        item = after(items, item)
    return True, work


@kernel
def icfr_pass(
    problem: Problem, fixing: Fixing, scratch: Bits, loads: Loads, first: int, work_limit: int
) -> tuple[int, int]:
    """Test the alive items from `first` on.

    Returns the next one to test, or -1 after the last, and the work.
    """
    work = 0
    pivot = after(fixing.pivotal, first - 1)
    while pivot >= 0 and work < work_limit:
        non_conflicting(problem, fixing.alive, pivot, scratch)
        feasible, checking = _check_feasible(problem, scratch, loads)
        work += 30 + len(scratch) + checking
        if feasible:
            open_bin(fixing, pivot)
            item = after(scratch, -1)
            while item >= 0:
                fix(fixing, item)
                item = after(scratch, item)
        pivot = after(fixing.pivotal, pivot)
    return pivot, work
