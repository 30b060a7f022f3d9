"""Keep the incumbent's good bins, release the rest, and run the whole pipeline on what was released."""

from itertools import count
from typing import Any

import numpy as np

from hybrid.core import work
from hybrid.core.board import Board
from hybrid.core.events import Fixed
from hybrid.core.problem import renumbered
from hybrid.core.residual import Residual
from hybrid.core.schedule import Routine, Task, luby
from hybrid.kernels.types import Floats, Ints, Problem
from hybrid.kernels.weights import fullness
from hybrid.model.params import Params
from hybrid.reductions.reducer import Reducer
from hybrid.search.tabu import solve_briefly

SOURCE = "released neighbourhood"
LEAST_ITEMS = 40
MOST_ITEMS = 1200
SEARCH_WORK = 15_000  # for each released item
SWCR_SHARE = 0.3  # of the released items that SWCR may guess a bin for
SWCR_ENUMERATION = 20_000


def release(assignment: Ints, waste: Floats, items: int, rng: np.random.Generator) -> Ints:
    """The packing without some bins that hold about `items` items. Bins with more waste are likelier to go."""
    race = rng.exponential(size=len(waste)) / (waste + waste.mean() / 2 + 1e-9)
    most = min(items, len(race) - 1)
    order = np.argpartition(race, most)[: most + 1]
    order = order[np.argsort(race[order])]
    sizes = np.cumsum(np.bincount(assignment)[order])
    released = np.zeros(len(waste), bool)
    released[order[: max(2, int(np.searchsorted(sizes, items)))]] = True
    return renumbered(np.where(released[assignment], -1, assignment))


def _reduce(problem: Problem, params: Params, rng: np.random.Generator, turn: int) -> Routine[Residual]:
    """The exact rules, and on one turn in four each, q-approximate dominance or SWCR."""
    reducer = Reducer(problem, params)
    if params.reductions and params.retrigger:
        yield from reducer.to_fixed_point(params.q if turn % 4 == 1 else 0, thorough=turn % 4 == 0)
        if params.swcr and turn % 4 == 3:
            pivots = rng.permutation(problem.size)[: int(SWCR_SHARE * problem.size / 3)]
            yield from reducer.swcr(np.sort(pivots), SWCR_ENUMERATION)
    return reducer.residual()


def repack(board: Board[Any], params: Params, rng: np.random.Generator, items: int, turn: int, effort: int) -> Task:
    """One neighbourhood. The new bins replace the released ones if they are no more."""
    before = board.assignment
    kept = release(before, 1 - fullness(board.problem, before), items, rng)
    size = int((kept < 0).sum())
    yield work.releasing(board.problem.size)
    if size > 4 * MOST_ITEMS:
        return
    released = Residual.after_fixing(board.problem, kept)
    yield work.sorted_matrix(size)
    reduced = yield from _reduce(released.problem, params, rng, turn)
    board.post(Fixed("retriggered", reduced.counts()))
    residual = released.then(reduced)
    local = Board(residual.problem)
    local.goal = board.bound - residual.num_fixed
    if not reduced.num_fixed:
        local.offer(before[residual.representatives()], SOURCE)
    yield from solve_briefly(local, params, rng, effort * SEARCH_WORK * size)
    board.offer(residual.lift(local.assignment), SOURCE, ties=True)
    yield work.lifting(board.problem.size)


def neighbourhood_search(board: Board[Any], params: Params, rng: np.random.Generator) -> Task:
    """Neighbourhoods of varied size, searched longer while they fail."""
    most = min(MOST_ITEMS, max(LEAST_ITEMS, board.problem.size // 2))
    least = max(LEAST_ITEMS, min(most, board.problem.size // 20))
    failures = 0
    for turn in count():
        incumbent = board.num_bins
        items = int(least * (most / least) ** rng.random())
        yield from repack(board, params, rng, items, turn, luby(1 + failures // 8))
        failures = failures + 1 if board.num_bins == incumbent else 0
        yield work.TRIFLE
