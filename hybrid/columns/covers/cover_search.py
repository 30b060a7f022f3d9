"""The row-weighting search through listed bins, on the items that no other thread holds."""

from typing import Any

import numpy as np

from hybrid.core import work
from hybrid.core.board import Board
from hybrid.core.partner_graphs import transposed
from hybrid.core.problem import positions, renumbered
from hybrid.core.schedule import Task, slices
from hybrid.core.settings import Settings, Share
from hybrid.kernels.adjacency import ShortLists
from hybrid.kernels.partners import row_weighting
from hybrid.kernels.types import Ints, ints
from hybrid.model.arrays import Lists

SOURCE = "row weighting"


class RowWeighting(Settings, name="row_weighting", on="tabu", share=""):
    """Cover the items with one listed bin fewer, giving weight to those that stay uncovered."""

    reach: float = 12.0  # a bin whose level is below exp(-reach) is left out
    first_weight: int = 1000  # of an item whose price is a whole bin; a step adds 1
    samples: int = 10  # of the chosen bins, among which a cheap one to drop is sought
    patience: int = 20  # steps for each item without a gain, before it starts afresh
    dive_every: int = 4  # fresh starts, of which one is from a new dive
    # Of the bins' items, that regions may part from their bins, for threads to get one each.
    most_cut: Share = 0.05


def shrink(
    likely: Lists, weights: Ints, start: Ints, effort: int, board: Board[Any], random: Ints
) -> Task:
    """From a packing, until many steps bring no gain, or another search overtakes it."""
    items = np.delete(np.arange(len(weights)), board.held)
    if not (size := len(items)):
        return
    if len(board.held):
        likely = likely.renamed(positions(items, len(weights)))
        likely = likely.take(np.flatnonzero(likely.sizes > 1))
    start, whole = renumbered(start[items]), board.assignment.copy()
    starts, members = likely.joined(Lists.grouped(start))
    bins = ShortLists(starts, members.astype(np.int32))
    cover = row_weighting.new_cover(bins, transposed(bins, size), weights[items], random)
    row_weighting.start_cover(cover, start)
    yield 4 * work.walking(size, len(members))

    counters, others = cover.counters, len(np.unique(whole[board.held]))
    offered, posted, gained, credit = board.num_bins, size + 1, 0, 0
    for length in slices():
        enough = max(1, board.enough - others)
        row_weighting.shrink_cover(cover, enough, RowWeighting.samples, length)
        spent, counters[row_weighting.WORK] = int(counters[row_weighting.WORK]), 0
        best, steps = counters[row_weighting.BEST], counters[row_weighting.STEPS]
        credit += spent
        # Reading a cover and lifting it costs as much as many steps.
        if best < posted and (credit > 20 * work.lifting(size) or best <= enough):
            row_weighting.read_cover(cover, own := ints(size))
            whole[items] = len(whole) + own
            board.offer(whole, SOURCE, ties=True)
            offered, posted, gained, credit = board.num_bins, best, steps, 0
            spent += 2 * work.lifting(size)
        yield spent + work.KERNEL_CALL
        is_stuck = best >= posted and steps > gained + RowWeighting.patience * effort * size
        if is_stuck or board.num_bins < min(offered, others + best):
            return
