"""Keep the incumbent's good bins, release the rest, and reduce and search what was released."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from itertools import count
from typing import Any, NamedTuple

import numpy as np

from hybrid.core import work
from hybrid.core.algorithm import Algorithm, Job
from hybrid.core.board import Board
from hybrid.core.events import Fixed
from hybrid.core.lifts import Lift
from hybrid.core.problem import renumbered
from hybrid.core.residual import Residual
from hybrid.core.rounds import Others, Rounds
from hybrid.core.rounds import Tuning as RoundsTuning
from hybrid.core.schedule import OVERHEAD, Routine, Task, Worker, at_once, luby, until_planned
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
    patience = 8  # failures before the searches get longer
    trial_every = 1  # turns, in one of which the released items are reduced and searched

    def places(self, assignment: Ints) -> Ints:
        """The packing, with the numbers by which the other methods know the bins."""
        return assignment

    @abstractmethod
    def wanted(self, places: Ints, items: int, rng: np.random.Generator) -> Ints:
        """The bins that it would release, the most wanted first, with about so many items or
        more.
        """

    @abstractmethod
    def released(
        self, places: Ints, bins: Ints, rng: np.random.Generator
    ) -> Routine[Released | None]:
        """A better plan for these bins, as an ordinary instance. The reductions hold there."""

    def anneal(self, places: Ints, bins: Ints, items: int, rng: np.random.Generator) -> Task:
        """Search the bins under the objective itself."""
        return at_once(None)

    def work_to_score(self, size: int) -> int:
        return work.lifting(size)


class EmptiestBins(Release):
    """The new bins replace the released ones if they are no more."""

    source = "released neighbourhood"

    def __init__(self, board: Board[Any], params: Params) -> None:
        self.board = board
        size = board.problem.size
        # A few huge bins can hold far more than was asked for.
        self.limit = 4 * params.most_released
        most = min(params.most_released, max(params.least_released, size // 2))
        self.sizes = max(params.least_released, min(most, size // 20)), most

    def waste(self, places: Ints) -> Floats:
        return 1 - fullness(self.board.problem, places)

    def wanted(self, places: Ints, items: int, rng: np.random.Generator) -> Ints:
        return by_waste(self.waste(places), items, rng)

    def released(
        self, places: Ints, bins: Ints, rng: np.random.Generator
    ) -> Routine[Released | None]:
        return self.around(without(places, bins), places)

    def around(self, kept: Ints, places: Ints) -> Routine[Released | None]:
        size = int((kept < 0).sum())
        yield work.releasing(len(kept))
        if size > self.limit:
            return None
        rest = Residual.after_fixing(self.board.problem, kept)
        yield work.sorted_matrix(size)
        start, most = places[rest.representatives()], int(places.max()) + 1 - rest.num_fixed
        return Released(rest.problem, start, self.board.bound - rest.num_fixed, most, rest.lift)


def by_waste(waste: Floats, most: int, rng: np.random.Generator) -> Ints:
    """Some bins in a random order, with the wasteful ones early.

    One with a negative waste is not among them.
    """
    race = rng.exponential(size=len(waste)) / (waste + waste[waste >= 0].mean() / 2 + 1e-9)
    race[waste < 0] = np.inf
    most = min(most, int((waste >= 0).sum()) - 1)
    order = np.argpartition(race, most)[: most + 1]
    return order[np.argsort(race[order])]


def without(places: Ints, bins: Ints) -> Ints:
    """The packing with the items of these bins at -1."""
    return renumbered(np.where(np.isin(places, bins, kind="table"), -1, places))


def _reduce(
    problem: Problem, params: Params, rng: np.random.Generator, turn: int
) -> Routine[Residual]:
    """The exact rules, and on one turn in four each, q-approximate dominance or SWCR."""
    reducer = Reducer(problem, params)
    if params.reductions and params.retrigger:
        yield from reducer.to_fixed_point(params.q if turn % 4 == 1 else 0, thorough=turn % 4 == 0)
        if params.swcr and turn % 4 == 3:
            pivots = rng.permutation(problem.size)[: int(Tuning.swcr_share * problem.size / 3)]
            yield from reducer.swcr(np.sort(pivots), Tuning.swcr_enumeration)
    return reducer.residual()


def _repack(
    board: Board[Any],
    release: Release,
    released: Released,
    params: Params,
    rng: np.random.Generator,
    turn: int,
    effort: int,
) -> Task:
    reduced = yield from _reduce(released.problem, params, rng, turn)
    board.post(Fixed("retriggered", reduced.counts()))
    local = board.trial(reduced.problem, released.most - reduced.num_fixed, Lift())
    local.goal = released.goal - reduced.num_fixed
    local.offer(released.start[reduced.representatives()], release.source)
    yield from solve_briefly(
        local, params, rng, effort * Tuning.search_work * released.problem.size
    )
    if reduced.num_fixed + local.num_bins <= released.most:
        board.offer(released.put_back(reduced.lift(local.assignment)), release.source, ties=True)
        yield release.work_to_score(board.problem.size)


class Repacker:
    """The one loop that releases and repacks: neighbourhoods of varied size, searched longer while
    they fail.
    """

    def __init__(self, related: Related, params: Params, rng: np.random.Generator) -> None:
        self.related = related
        self.params = params
        self.rng = rng
        self.turns = count()
        self.failures = 0

    def once(self, board: Board[Any], release: Release) -> Task:
        incumbent, before, rng, (least, most) = (
            board.value,
            board.assignment,
            self.rng,
            release.sizes,
        )
        items, places = int(least * (most / least) ** rng.random()), release.places(before)
        enough = items * len(places) // max(1, len(places) - len(board.held))
        bins = self.related(places, release.wanted(places, enough, rng), enough)
        if len(board.held):
            bins = bins[~np.isin(bins, places[board.held], kind="table")]
        if not len(bins):
            yield work.releasing(len(places))
            return
        sizes = np.maximum(1, np.bincount(places + 1, minlength=int(bins.max()) + 2)[bins + 1])
        bins = bins[: max(2, int(np.searchsorted(np.cumsum(sizes), items)))]
        turn, wait = divmod(next(self.turns), release.trial_every)
        if not wait and (released := (yield from release.released(places, bins, rng))):
            yield from _repack(
                board,
                release,
                released,
                self.params,
                rng,
                turn,
                luby(1 + self.failures // release.patience),
            )
        if board.assignment is before:
            yield from release.anneal(places, bins, items, rng)
        self.failures = self.failures + 1 if board.value == incumbent else 0
        yield work.TRIFLE


def repacking_search(job: Job, release: Release, related: Related) -> Task:
    yield from until_planned(job.board)
    repacker = Repacker(related, job.params, job.rng)
    while True:
        yield from repacker.once(job.board, release)


def repacking_in_shares(
    job: Job, release_for: Callable[[Job], Release], related: Related, others: Others
) -> Task:
    """On all of the job's threads. The bins are dealt out anew after each round."""
    board, rounds = job.board, Rounds(job.board, others, job.threads)
    jobs = [
        job._replace(board=twin, rng=rng)
        for twin, rng in zip(rounds.twins, job.rng.spawn(job.threads), strict=True)
    ]
    releases = list(map(release_for, jobs))

    def share(job: Job, release: Release) -> Task:
        """Its slices end between two neighbourhoods."""
        repacker = Repacker(related, job.params, job.rng)
        while True:
            spent = 0
            while spent < RoundsTuning.round_work and not job.board.done:
                spent += sum(done + OVERHEAD for done in repacker.once(job.board, release))
            yield spent

    def deal() -> None:
        owners = job.rng.permutation(board.problem.size) % job.threads
        of_bin = job.rng.permutation(board.num_bins + 1) % job.threads
        rounds.deal(np.where(board.assignment < 0, owners, of_bin[board.assignment]))

    deal()
    for spent in rounds.run(list(map(share, jobs, releases)), releases[0].source):
        deal()
        yield spent


def repacking(
    release: Release, related: Related, share: float = 1.0, delay: float = 0.0
) -> Algorithm:
    return Algorithm(
        Tuning, lambda job: Worker(repacking_search(job, release, related), share, delay)
    )
