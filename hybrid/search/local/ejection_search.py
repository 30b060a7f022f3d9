"""The ejection search, which wins where conflicts and capacity both bind."""

import numpy as np

from hybrid.core import work
from hybrid.core.board import Board
from hybrid.core.schedule import Task, luby, slices
from hybrid.core.settings import Settings
from hybrid.kernels.pack.bin_state import bins_of
from hybrid.kernels.pack.ejection import Moves, new_ejection, run_ejection
from hybrid.kernels.rng import stream
from hybrid.kernels.types import Problem
from hybrid.kernels.weights import item_shares
from hybrid.model.params import Params
from hybrid.search.local.overflow_search import without_bins


class Tuning(
    Settings, name="ejection", on="tabu ejection", share="ejection_share", tenure="ejection_tenure"
):
    """Tabu search with feasible bins and a pool of waiting items."""

    base_price: int = 1000  # of any item, so that ejecting two costs more than one
    # More for an item that fills a bin, since heavy ones are hard to place.
    full_bin_price: int = 10_000
    rise_divisor: int = 10  # a waiting item gains this part of its first price at a time
    restart_work: int = 1_000_000  # for each item, times the Luby sequence


def ejection_search(board: Board[Problem], params: Params, rng: np.random.Generator) -> Task:
    tuning = Moves(tenure=params.ejection_tenure, patience=1)
    problem = board.problem
    lengths = slices()
    starts = 0
    first_price = Tuning.base_price + (item_shares(problem) * Tuning.full_bin_price).astype(
        np.int64
    )
    while not board.done:
        incumbent = board.num_bins
        starts = starts + 1
        worth = np.bincount(board.assignment, first_price)
        bins = bins_of(problem, without_bins(board.assignment, np.argmin(worth)), incumbent - 1)
        search = new_ejection(
            problem, bins, first_price.copy(), first_price // Tuning.rise_divisor, stream(rng)
        )
        setup = work.search_setup(problem.size)
        while board.num_bins == incumbent and search.work[
            0
        ] < Tuning.restart_work * problem.size * luby(starts):
            before = int(search.work[0])
            if run_ejection(problem, search, tuning, before + next(lengths)):
                board.offer(bins.assignment, "ejection search")
            yield int(search.work[0]) - before + setup
            setup = work.TRIFLE
        if board.num_bins < incumbent:
            starts = 0
