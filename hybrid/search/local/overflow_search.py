"""The overflow search, which wins where capacity binds.

Two bins exchange up to two items each, and small harms are accepted in cycles of annealing. It
tries for the bound at once, and then for one bin fewer at a time.
"""

import numpy as np

from hybrid.core import work
from hybrid.core.board import Board
from hybrid.core.schedule import LONGEST_SLICE, Task, luby, slices
from hybrid.core.settings import Settings
from hybrid.kernels.pack.bin_state import Bins, bins_of
from hybrid.kernels.pack.overflow import Moves, new_overflow, run_overflow, spread
from hybrid.kernels.rng import stream
from hybrid.kernels.types import Ints, Problem, ints
from hybrid.kernels.weights import fullness, weights_of
from hybrid.model.params import Params

SOURCE = "overflow search"


class Tuning(
    Settings, name="overflow", on="tabu overflow", share="overflow_share", tenure="tenure"
):
    """Tabu search in which bins may overflow."""

    # The harm that an exchange may do as a cycle starts, in typical steps between weights.
    hot: float = 0.45
    cold: float = 0.1  # and as it ends
    cycle_work: int = 40_000  # of one cooling, for each item, times the Luby sequence
    cycles_per_start: int = 7  # after which another bin is dissolved
    stride_work: int = 200_000  # for each bin, where several are dissolved at once
    sample: int = 6  # items of a bin that may take part in an exchange
    shuffles: int = 8  # harmless exchanges tried between iterations
    patience: int = 12  # bins to try for a level exchange
    reach: int = 16  # how far along the order of weights to look for an item to swap with
    reluctance: int = 300  # one in this many harmful exchanges is made, when there is no other


def without_bins(assignment: Ints, dropped: Ints | np.intp) -> Ints:
    """Their items are at -1, and later bins move down."""
    kept = ints(assignment.max(initial=np.max(dropped)) + 1, fill=1)
    kept[dropped] = 0
    return (kept * np.cumsum(kept) - 1)[assignment]


def _dissolve(board: Board[Problem], first: int, count: int) -> Bins | None:
    """Share out the items of some light bins, from the `first` lightest, among the others."""
    lightest = np.argsort(fullness(board.problem, board.assignment), kind="stable")
    dropped = lightest[first % board.num_bins :][:count]
    left = without_bins(board.assignment, dropped)
    bins = bins_of(board.problem, left, board.num_bins - len(dropped))
    return bins if spread(board.problem, bins, np.flatnonzero(left < 0)) else None


def _in_strides(board: Board[Problem], moves: Moves, rng: np.random.Generator) -> Task:
    """All the bins above the bound go at once, or failing that fewer, for as long as it is easy."""
    problem, most = board.problem, board.num_bins
    while (stride := min(most, board.num_bins - max(1, board.enough))) > 1:
        spent, most = 0, stride // 4
        if (bins := _dissolve(board, 0, stride)) is not None:
            search = new_overflow(problem, bins, stream(rng), moves)
            limit = min(LONGEST_SLICE, Tuning.stride_work * stride)
            if run_overflow(problem, search, moves, limit):
                board.offer(bins.assignment, SOURCE)
                most = stride
            spent = int(search.work[0])
        yield spent + work.search_setup(problem.size)


def _grain(problem: Problem) -> float:
    steps = np.sort(-np.diff(weights_of(problem)))
    steps = steps[steps > 0]
    return float(steps[len(steps) // 2]) if len(steps) else 1.0


def overflow_search(board: Board[Problem], params: Params, rng: np.random.Generator) -> Task:
    """Each bin count gets one cold run, which mostly does, and then cycles of heating and
    cooling.
    """
    problem = board.problem
    lengths = slices()
    moves = Moves(
        Tuning.sample,
        params.tenure,
        Tuning.shuffles,
        Tuning.patience,
        Tuning.reach,
        Tuning.reluctance,
        0.0,
    )
    grain = _grain(board.problem)
    yield from _in_strides(board, moves._replace(heat=grain * Tuning.cold), rng)
    incumbent = failures = cycles = 0
    while not board.done:
        if board.num_bins != incumbent:
            incumbent = board.num_bins
            failures = 0
            cycles = 0
        bins = _dissolve(board, failures, 1)
        failures += 1
        yield work.search_setup(problem.size)
        if bins is None:
            continue
        search = new_overflow(problem, bins, stream(rng), moves)
        for _ in range(Tuning.cycles_per_start):
            hot = Tuning.hot if cycles else Tuning.cold
            cycles = cycles + 1
            length = Tuning.cycle_work * problem.size * luby(cycles)
            end = int(search.work[0]) + length
            while board.num_bins == incumbent and (now := int(search.work[0])) < end:
                heat = grain * (Tuning.cold + (hot - Tuning.cold) * (end - now) / length)
                if run_overflow(
                    problem,
                    search,
                    moves._replace(heat=heat),
                    now + min(next(lengths), length // 8),
                ):
                    board.offer(bins.assignment, SOURCE)
                yield int(search.work[0]) - now + work.TRIFLE
