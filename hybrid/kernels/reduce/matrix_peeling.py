"""Peeling on a bit matrix."""

from hybrid.jit.decorators import kernel
from hybrid.kernels.bitset.bits import after, discard, has
from hybrid.kernels.fitting import Loads, most_bins_too_full, unload
from hybrid.kernels.types import Bits, Ints, Problem


@kernel
def peel(
    problem: Problem, bins: int, degrees: Ints, totals: Loads, alive: Bits, peeled: Ints
) -> int:
    """Remove items that fit into any packing of the rest in `bins` bins, and return how many.

    An item's conflicts close at most one bin each, and the rest's weight can make only so many bins
    too full for it. Packed first fit in reverse order, the peeled items need no further bin.
    `totals` starts as the load of one bin that holds every item.
    """
    count = 0
    before = -1
    while count > before:
        before = count
        for item in range(len(degrees)):
            if (
                has(alive, item)
                and degrees[item] + most_bins_too_full(problem, totals, item) < bins
            ):
                discard(alive, item)
                unload(problem, totals, 0, item)
                peeled[count] = item
                count += 1
                other = after(problem.conflicts[item], -1)
                while other >= 0:
                    degrees[other] -= 1
                    other = after(problem.conflicts[item], other)
    return count
