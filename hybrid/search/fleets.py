"""Packings into priced types of bin: greedy ones, and released bins repacked into a cheaper fleet."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from hybrid.core import work
from hybrid.core.ballast import Ballasted
from hybrid.core.board import Board
from hybrid.core.events import Cut
from hybrid.core.problem import renumbered
from hybrid.core.schedule import IDLE, Routine, Task, luby
from hybrid.core.ways import WayBack
from hybrid.kernels.sparse import Graph
from hybrid.kernels.sparse_fit import FIRST
from hybrid.kernels.types import Floats, Ints, Problem, ints
from hybrid.model.params import Params
from hybrid.search.construct import complete
from hybrid.search.neighbourhood import release
from hybrid.search.sparse import by_weight, fit
from hybrid.search.tabu import solve_briefly

SOURCE = "cheaper fleet"
LEAST_ITEMS, MOST_ITEMS = 8, 300
SEARCH_WORK = 15_000  # for each released item
DRAWS = 600  # of exchanges between types
MOST_EXCHANGED = 4  # bins
LEVEL_SHARE = 0.3  # of the exchanges, in which the cost may stay as it is


def fill_types(ballasted: Ballasted, start: Ints, order: Sequence[int]) -> Routine[Ints | None]:
    """Pack the items at -1 first fit into one type after another, or return None if the stock runs out."""
    fleet = ballasted.fleet
    assignment = start.copy()
    if (types := ballasted.types_of(start)) is None:
        return None
    stock = ballasted.stock - np.bincount(types, minlength=len(fleet.costs))
    suitable = fleet.suitable(ballasted.merged.weights, np.arange(ballasted.size))
    choices = suitable[stock > 0].sum(axis=0)
    heaviest_first = by_weight(ballasted.items)
    for kind in (kind for kind in order if stock[kind]):
        items = heaviest_first[(suitable[kind] & (assignment < 0))[heaviest_first]]
        if len(items) > stock[kind]:  # those with nowhere else to go come first
            items = items[np.argsort(choices[items] > 1, kind="stable")]
        if len(items):
            packed = yield from fit(ballasted.of_type(kind), items, FIRST, hurried=True)
            assignment = np.where((packed >= 0) & (packed < stock[kind]), assignment.max() + 1 + packed, assignment)
        choices -= suitable[kind]
    return assignment if (assignment >= 0).all() else None


def type_orders(ballasted: Ballasted) -> Iterator[list[int]]:
    """The best value first, the largest first, and the smallest first."""
    fleet = ballasted.fleet
    needs = np.maximum(1, ballasted.merged.weights.sum(axis=1, keepdims=True))
    rooms = np.maximum(1e-12, (fleet.capacities / needs).min(axis=0))
    for key in (np.array(fleet.costs, float) / rooms, -rooms, rooms):
        yield np.lexsort((-rooms, key)).tolist()


def construct_fleet(board: Board[Graph], ballasted: Ballasted) -> Task:
    for order in type_orders(ballasted):
        assignment = yield from fill_types(ballasted, ints(ballasted.size, fill=-1), order)
        if assignment is not None:
            board.offer(assignment, "first fit by type")


def carried_over(problem: Problem, places: Ints, bins: Ints, old: Ints, new: Ints) -> Ints:
    """A packing of a trial. The items keep their `bins`, of the types `old`, as far as `new` has such bins too."""
    pieces = np.full(len(new), -1)
    for kind in np.unique(new).tolist():
        wanted = np.flatnonzero(new == kind)
        kept = np.flatnonzero(old == kind)[: len(wanted)]
        pieces[wanted[: len(kept)]] = kept
    start = ints(problem.size)
    start[places] = np.concatenate([np.where(np.isin(bins, pieces), bins, -1), pieces])
    lone = places[len(bins) :][pieces < 0]
    start[lone] = len(old) + np.arange(len(lone))
    return complete(problem, renumbered(start))[0]


class FleetSearch:
    """Release bins that are poor value, and ask the ordinary searches whether a cheaper fleet holds their items."""

    def __init__(
        self, ballasted: Ballasted, cuts: Callable[[], list[Cut]], params: Params, rng: np.random.Generator
    ) -> None:
        self.ballasted = ballasted
        self.cuts = cuts  # the strongest comes first
        self.params = params
        self.rng = rng
        self.costs = np.array(ballasted.fleet.costs, float)

    def run(self, board: Board[Graph]) -> Task:
        failures = 0
        most = max(LEAST_ITEMS, min(MOST_ITEMS, self.ballasted.size))
        while True:
            before = board.value
            if not board.has_plan:
                yield IDLE
                continue
            items = int(LEAST_ITEMS * (most / LEAST_ITEMS) ** self.rng.random())
            yield from self._repack(board, items, luby(1 + failures // 16))
            failures = failures + 1 if board.value == before else 0

    def _waste(self, assignment: Ints, types: Ints, cut: Cut) -> Floats:
        """What each bin costs beyond the worth of its items."""
        worths = np.array(cut.worths, float)[types]
        rate = np.median(self.costs[types] / np.maximum(1, worths))
        held = np.bincount(assignment, cut.prices)
        return np.maximum(0, np.maximum(self.costs[types], rate * worths) - rate * held) / max(1, self.costs.max())

    def _draw_fleet(self, items: Ints, old: Ints, spare: Ints, cuts: list[Cut]) -> Ints | None:
        """Exchange a few of the `old` bins for others that cost less, or failing that no more, and meet the cuts."""
        rng = self.rng
        kinds = len(self.costs)
        draws = np.arange(DRAWS)[:, None]
        leaving = rng.integers(1, MOST_EXCHANGED + 1, (DRAWS, 1))
        coming = leaving + rng.integers(-1, 2, (DRAWS, 1))
        slots = np.arange(MOST_EXCHANGED + 1)
        change = ints(DRAWS, kinds)
        np.add.at(change, (draws, rng.choice(old, (DRAWS, len(slots)))), -1 * (slots < leaving))
        np.add.at(change, (draws, rng.integers(kinds, size=(DRAWS, len(slots)))), slots < coming)
        fleets = np.bincount(old, minlength=kinds) + change
        slack = np.full(DRAWS, np.inf)
        for cut in cuts:
            worths = np.array(cut.worths, float)
            slack = np.minimum(slack, (fleets @ worths - int(cut.prices[items].sum())) / max(1, worths.max()))
        saving = -(change @ self.costs)
        possible = (slack >= 0) & (fleets >= 0).all(axis=1) & (change <= spare).all(axis=1) & change.any(axis=1)
        chosen = np.flatnonzero(possible & (saving > 0))
        if not len(chosen) or rng.random() < LEVEL_SHARE:
            chosen = np.flatnonzero(possible & (saving >= 0))
        if not len(chosen):
            return None
        best = chosen[np.argmax((slack[chosen] + 1e-9) * rng.random(len(chosen)) ** 2)]
        return np.repeat(np.arange(kinds), fleets[best])

    def _repack(self, board: Board[Graph], size: int, effort: int) -> Task:
        ballasted = self.ballasted
        before = board.assignment
        types = ballasted.types_of(before)
        assert types is not None
        cuts = self.cuts()
        kept = release(before, self._waste(before, types, cuts[0]), size, self.rng)
        items = np.flatnonzero(kept < 0)
        released, bins = np.unique(before[items], return_inverse=True)
        spare = ballasted.stock - np.bincount(types, minlength=len(self.costs))
        new = self._draw_fleet(items, types[released], spare, cuts)
        yield work.scoring(ballasted.size) + work.drawing_fleets(DRAWS * (len(self.costs) + len(cuts)))
        if new is None or len(items) > 16 * MOST_ITEMS or not ballasted.can_load(len(new)):
            return
        problem, places = ballasted.trial(items, new)
        trial = board.trial(problem, len(new), WayBack())
        trial.offer(carried_over(problem, places, bins, types[released], new), SOURCE)
        yield work.sorted_matrix(problem.size) + work.NODE_BOOKKEEPING
        yield from solve_briefly(trial, self.params, self.rng, effort * SEARCH_WORK * problem.size)
        if trial.num_bins <= len(new):
            kept[items] = kept.max() + 1 + trial.assignment[places[: len(items)]]
            board.offer(kept, SOURCE, ties=True)
            yield work.scoring(ballasted.size)
