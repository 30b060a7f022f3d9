"""The most valuable windows for bins that hold one at a time, with prices that prove it."""

from typing import NamedTuple

import numpy as np

from hybrid.core import work
from hybrid.core.problem import ragged
from hybrid.core.schedule import LONGEST_SLICE, Routine
from hybrid.kernels.heap import new_heap
from hybrid.kernels.price import time_line
from hybrid.kernels.types import Ints, IntTable, ints
from hybrid.model.arrays import Flags, Lists, stable_order


class Chosen(NamedTuple):
    is_taken: Flags
    prices: Ints  # of the items
    worth: int  # no windows that do not overlap have prices that add up to more


def best_windows(windows: IntTable, values: Ints, bins: int) -> Routine[Chosen]:
    """An item with no window is taken, at no price. The values add up to less than 2**60."""
    timed = np.flatnonzero(windows[0] >= 0)
    timed = timed[stable_order(windows[0, timed])]
    moments, ranks = np.unique(np.append(windows[:, timed], 0), return_inverse=True)
    (starts, ends), count = ranks[:-1].reshape(2, -1), len(moments)
    idle, potentials, distances, ways = ints(4, count)
    line = time_line.TimeLine(
        np.searchsorted(starts, np.arange(count + 1)),
        ragged(Lists.grouped(ends, count)),
        starts,
        ends,
        values[timed],
        ints(len(timed)),
        idle,
        potentials,
        distances,
        ways,
        new_heap(len(timed) + 2 * count),
    )
    time_line.first_potentials(line)
    yield work.classing(len(timed))
    each = 8 * len(timed) + 60 * count
    while bins > 0 and count > 1:
        goes_on = time_line.add_bins(line, step := min(bins, 1 + LONGEST_SLICE // each))
        bins = bins - step if goes_on else 0
        yield step * each
    is_taken, prices = windows[0] < 0, ints(len(values))
    is_taken[timed], prices[timed] = line.is_taken, potentials[starts] - potentials[ends]
    return Chosen(is_taken, prices, int(potentials[0] - potentials[-1]))
