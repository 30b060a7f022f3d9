"""Keep the incumbent's good bins, release the rest, and reduce and search what was released."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from itertools import count
from typing import Any, NamedTuple

import numpy as np

from hybrid.core import work
from hybrid.core.algorithm import Algorithm
from hybrid.core.board import Board
from hybrid.core.events import Fixed
from hybrid.core.lifts import WayBack
from hybrid.core.problem import renumbered
from hybrid.core.residual import Residual
from hybrid.core.schedule import IDLE, Routine, Task, Worker, luby
from hybrid.core.settings import Settings
from hybrid.kernels.types import Floats, Ints, Problem
from hybrid.kernels.weights import fullness
from hybrid.model.params import Params
from hybrid.reductions.reducer import Reducer
from hybrid.search.local.tabu import solve_briefly


class Tuning(
    Settings,
    name="repacking",
    on="tabu neighbourhoods",
    share="neighbourhood_share",
    least_released="least_released",
    most_released="most_released",
):
    """Release some bins, and reduce and search their items."""

    search_work: int = 15_000  # for each released item
    swcr_share: float = 0.3  # of the released items that SWCR may guess a bin for
    swcr_enumeration: int = 20_000  # work for listing the bins of one guess


Related = Callable[[Ints, Ints, int], Ints]  # as `Form.related`


class Released(NamedTuple):
    """The released items as a problem of their own."""

    problem: Problem
    start: Ints  # a packing of it
    goal: int  # bins; fewer would be of no more use
    most: int  # bins; more would be of no use at all
    put_back: Callable[[Ints], Ints]  # makes a packing of all the items


class Release(ABC):
    """An objective's choice of which bins to release, and of what to put in their place."""

    source: str
    sizes: tuple[int, int]  # the fewest and the most items
    patience: int  # failures before the searches get longer

    @abstractmethod
    def waste(self, assignment: Ints) -> Floats:
        """Of each bin."""

    @abstractmethod
    def released(self, assignment: Ints, kept: Ints, rng: np.random.Generator) -> Routine[Released | None]:
        """`kept` is the assignment with the released items at -1."""

    def work_to_score(self, size: int) -> int:
        return work.lifting(size)


class EmptiestBins(Release):
    """The new bins replace the released ones if they are no more."""

    source = "released neighbourhood"
    patience = 8

    def __init__(self, board: Board[Any], params: Params) -> None:
        self.board = board
        size = board.problem.size
        self.limit = 4 * params.most_released  # a few huge bins can hold far more than was asked for
        most = min(params.most_released, max(params.least_released, size // 2))
        self.sizes = max(params.least_released, min(most, size // 20)), most

    def waste(self, assignment: Ints) -> Floats:
        return 1 - fullness(self.board.problem, assignment)

    def released(self, assignment: Ints, kept: Ints, rng: np.random.Generator) -> Routine[Released | None]:
        size = int((kept < 0).sum())
        yield work.releasing(len(kept))
        if size > self.limit:
            return None
        rest = Residual.after_fixing(self.board.problem, kept)
        yield work.sorted_matrix(size)
        start, most = assignment[rest.representatives()], int(assignment.max()) + 1 - rest.num_fixed
        return Released(rest.problem, start, self.board.bound - rest.num_fixed, most, rest.lift)


def without_some_bins(assignment: Ints, waste: Floats, items: int, rng: np.random.Generator) -> Ints:
    """The packing without some bins that hold about `items` items. Bins with more waste are likelier to go.

    A bin with a negative waste stays, and at least two have none.
    """
    race = rng.exponential(size=len(waste)) / (waste + waste[waste >= 0].mean() / 2 + 1e-9)
    race[waste < 0] = np.inf
    most = min(items, int((waste >= 0).sum()) - 1)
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
            pivots = rng.permutation(problem.size)[: int(Tuning.swcr_share * problem.size / 3)]
            yield from reducer.swcr(np.sort(pivots), Tuning.swcr_enumeration)
    return reducer.residual()


def _repack(
    board: Board[Any], release: Release, params: Params, rng: np.random.Generator, turn: int, effort: int
) -> Task:
    least, most = release.sizes
    items = int(least * (most / least) ** rng.random())
    before = board.assignment
    kept = without_some_bins(before, release.waste(before), items, rng)
    if (released := (yield from release.released(before, kept, rng))) is None:
        return
    reduced = yield from _reduce(released.problem, params, rng, turn)
    board.post(Fixed("retriggered", reduced.counts()))
    local = board.trial(reduced.problem, released.most - reduced.num_fixed, WayBack())
    local.goal = released.goal - reduced.num_fixed
    local.offer(released.start[reduced.representatives()], release.source)
    yield from solve_briefly(local, params, rng, effort * Tuning.search_work * released.problem.size)
    if reduced.num_fixed + local.num_bins <= released.most:
        board.offer(released.put_back(reduced.lift(local.assignment)), release.source, ties=True)
        yield release.work_to_score(board.problem.size)


class Repacker:
    """Neighbourhoods of varied size, searched longer while they fail."""

    def __init__(self, params: Params, rng: np.random.Generator) -> None:
        self.params = params
        self.rng = rng
        self.turns = count()
        self.failures = 0

    def once(self, board: Board[Any], release: Release) -> Task:
        incumbent, effort = board.value, luby(1 + self.failures // release.patience)
        yield from _repack(board, release, self.params, self.rng, next(self.turns), effort)
        self.failures = self.failures + 1 if board.value == incumbent else 0
        yield work.TRIFLE


def repacking_search(board: Board[Any], release: Release, params: Params, rng: np.random.Generator) -> Task:
    while not board.has_plan:
        yield IDLE
    repacker = Repacker(params, rng)
    while True:
        yield from repacker.once(board, release)


def repacking(release: Release, related: Related, share: float = 1.0, delay: float = 0.0) -> Algorithm:
    return Algorithm(
        Tuning, lambda job: Worker(repacking_search(job.board, release, job.params, job.rng), share, delay)
    )
