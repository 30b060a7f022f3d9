"""The exact colouring search for the last bin, where bins are too large for the LP to help."""

from itertools import count

from hybrid.bounds.clique import greedy_clique, larger_clique
from hybrid.core import work
from hybrid.core.board import Board
from hybrid.core.events import Bound
from hybrid.core.problem import degrees, weight_extended
from hybrid.core.schedule import IDLE, LONGEST_SLICE, Task
from hybrid.core.settings import Settings
from hybrid.kernels.pack.backtracking import FOUND, OPEN, backtrack, new_backtracking
from hybrid.kernels.types import Problem, ints
from hybrid.search.greedy.reinsertion import core_of
from hybrid.search.traits import is_colouring_like

SOURCE = "exact colouring search"


class Tuning(Settings, name="backtracking", on="backtracking", share=""):
    """The exact colouring search for the last bin."""

    most_items: int = 3000  # in the core; a larger one is out of reach
    most_gap: int = 2  # bins between the packing and the bound
    few_items: int = 100  # in a core that is tried whatever the gap
    clique_work: int = 20_000_000  # for the clique that breaks the symmetry of the bins
    # Work; each restart gets twice as much, and keeps what was learnt of the items.
    first_run: int = 1_000_000


def _decide(board: Board[Problem]) -> Task:
    """Whether one bin fewer will do."""
    bins = board.num_bins - 1
    core = yield from core_of(board.problem, bins)
    problem = weight_extended(core.problem)
    if problem.size > (
        Tuning.most_items if board.num_bins - board.bound <= Tuning.most_gap else Tuning.few_items
    ):
        return
    clique = yield from greedy_clique(problem, ints(0))
    larger, _ = yield from larger_clique(problem, len(clique), Tuning.clique_work)
    urgency = 1 + degrees(problem.conflicts) / max(1, problem.size)
    outcome = OPEN
    for run in count():
        search = new_backtracking(problem, bins, max(clique, larger, key=len), urgency)
        while outcome == OPEN and (before := int(search.work[0])) < Tuning.first_run << run:
            outcome = backtrack(
                problem, search, min(Tuning.first_run << run, before + LONGEST_SLICE)
            )
            if outcome == FOUND:
                board.offer(core.lift(search.assignment), SOURCE)
            elif outcome != OPEN:
                board.post(Bound(bins + 1, SOURCE))
            yield int(search.work[0]) - before + work.KERNEL_CALL
        if outcome != OPEN:
            return


def backtracking_search(board: Board[Problem]) -> Task:
    while not board.done:
        incumbent = board.num_bins
        for spent in _decide(board) if is_colouring_like(board) else ():
            yield spent
            if board.num_bins < incumbent:
                break
        else:
            yield IDLE
