"""The covering LP by the primal-dual hybrid gradient method, reflected and anchored.

This is the Halpern iteration of Lu and Yang (2024), with the step sizes of Pock and Chambolle
(2011). Every bin costs 1, and every item is wanted once.
"""

from typing import NamedTuple

from hybrid.jit.decorators import kernel
from hybrid.kernels.adjacency import ShortLists, listed
from hybrid.kernels.bitset.bits import unsigned
from hybrid.kernels.types import Floats


class Side(NamedTuple):
    """The amounts of the bins, or the duals of the items."""

    values: Floats
    anchor: Floats
    steps: Floats


@kernel
def iterate(bins: ShortLists, amounts: Side, duals: Side, covered: Floats, count: int) -> None:
    """The last iteration is a plain one, so that no value ends below 0. `covered` stays zero."""
    for turn in range(count):
        is_last = turn == count - 1
        pull = 1 / (turn + 2)
        for bin_ in range(len(amounts.values)):
            gain = -1.0
            for item in listed(bins, bin_):
                gain += duals.values[unsigned(item)]
            new = max(0.0, amounts.values[bin_] + amounts.steps[bin_] * gain)
            beyond = 2 * new - amounts.values[bin_]
            for item in listed(bins, bin_):
                covered[unsigned(item)] += beyond
            pulled = beyond + pull * (amounts.anchor[bin_] - beyond)
            amounts.values[bin_] = new if is_last else pulled
        for item in range(len(covered)):
            new = max(0.0, duals.values[item] + duals.steps[item] * (1 - covered[item]))
            beyond = 2 * new - duals.values[item]
            pulled = beyond + pull * (duals.anchor[item] - beyond)
            duals.values[item] = new if is_last else pulled
            covered[item] = 0
