"""The ejection search, which wins where conflicts and capacity both bind."""

import numpy as np

from hybrid.core import work
from hybrid.core.board import Board
from hybrid.core.schedule import Task, luby, slices
from hybrid.kernels.bins import bins_of
from hybrid.kernels.ejection import Tuning, new_ejection, run_ejection
from hybrid.kernels.rng import stream
from hybrid.kernels.types import Problem
from hybrid.kernels.weights import item_shares
from hybrid.model.params import Params
from hybrid.search.overflow import without_bin

BASE_PRICE = 1000
FULL_BIN_PRICE = 10_000
RISE_DIVISOR = 10
RESTART_WORK = 1_000_000  # for each item, times the Luby sequence


def ejection_search(board: Board[Problem], params: Params, rng: np.random.Generator) -> Task:
    tuning = Tuning(tenure=params.ejection_tenure, patience=1)
    problem = board.problem
    lengths = slices()
    starts = 0
    first_price = BASE_PRICE + (item_shares(problem) * FULL_BIN_PRICE).astype(np.int64)
    while not board.done:
        incumbent = board.num_bins
        starts = starts + 1
        worth = np.bincount(board.assignment, first_price)
        bins = bins_of(problem, without_bin(board.assignment, int(np.argmin(worth))), incumbent - 1)
        search = new_ejection(problem, bins, first_price.copy(), first_price // RISE_DIVISOR, stream(rng))
        setup = work.search_setup(problem.size)
        while board.num_bins == incumbent and search.work[0] < RESTART_WORK * problem.size * luby(starts):
            before = int(search.work[0])
            if run_ejection(problem, search, tuning, before + next(lengths)):
                board.offer(bins.assignment, "ejection search")
            yield int(search.work[0]) - before + setup
            setup = work.TRIFLE
        if board.num_bins < incumbent:
            starts = 0
