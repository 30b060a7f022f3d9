"""A fixed number of bins: search over the capacity, where each trial is an ordinary instance."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from weakref import WeakValueDictionary

import numpy as np

from hybrid.bounds.cheap import sparse_bounds
from hybrid.bounds.weight import weight_bound
from hybrid.core import work
from hybrid.core.board import Board, Score
from hybrid.core.events import Bound, Packing, Proof
from hybrid.core.problem import graph_of, rows_for
from hybrid.core.schedule import IDLE, Task, Worker, finish, limited
from hybrid.core.threads import cooperate
from hybrid.core.ways import WayBack
from hybrid.kernels.sparse import Graph
from hybrid.kernels.sparse_fit import WORST
from hybrid.kernels.types import Ints
from hybrid.model.arrays import summed
from hybrid.model.params import Params
from hybrid.model.results.valuation import HeaviestLoad
from hybrid.search.levelling import PATIENCE, SOURCE, levelled
from hybrid.search.sparse import by_weight, fit
from hybrid.solver.pipeline import pipeline

PROBE_WORK = 20_000  # for each item, of one step of the first bisection; each later one gets twice as much
LEAST_PROBE_WORK = 10_000_000
BELOW_SHARE, BISECTING_SHARE = 0.3, 0.5  # against 1 for the trial just under the best, whose failure settles all
Trials = Callable[[int], Task]


@dataclass(frozen=True)
class _AtLoad(WayBack):
    """From a trial of one capacity. If the bins do not suffice, the heaviest load is above it."""

    bins: int
    above: int

    def packing(self, packing: Packing) -> Packing:
        return packing

    def bound(self, bound: Bound) -> Bound | None:
        return bound._replace(value=self.above) if bound.value > self.bins else None


class LoadSearch:
    def __init__(self, objective: HeaviestLoad, params: Params) -> None:
        self.objective = objective
        self.params = params
        self.merged = objective.plain.merged()
        self.bins = min(objective.encoded.most_bins or 0, self.merged.size)
        self.graph = graph_of(self.merged)
        self.score = Score(self._score, objective.no_plan)

    def _score(self, assignment: Ints) -> int:
        if assignment.max(initial=-1) >= self.bins:
            return self.objective.no_plan
        return self.objective.value_of(summed(self.merged.weights, assignment, self.bins))

    def graph_at(self, value: int) -> Graph:
        rows = rows_for(replace(self.merged, resources=self.objective.at(value).resources))
        return self.graph._replace(weights=rows.weights, capacities=rows.capacities)

    def run(self, board: Board[Graph], rngs: Sequence[np.random.Generator]) -> Task:
        top = self.objective.no_plan - 1
        board.post(self._first_bound())
        if self.params.construct and not board.done:
            graph = self.graph_at(top)
            assignment, spent = finish(fit(graph, by_weight(graph), WORST, self.bins, hurried=True))
            board.offer(assignment, "worst fit")
            yield spent
        if not board.has_plan and not board.done:
            yield from self._trial(board, top, rngs)
        yield from cooperate(board, [partial(self._searches, rng) for rng in rngs])

    def _first_bound(self) -> Bound:
        """The least value at which a bin holds each item, and all the bins hold the total."""
        weights = self.merged.weights
        heaviest = self.objective.value_of(weights)
        even = -(-weights.sum(axis=1, keepdims=True) // max(1, self.bins))
        if (even[:, 0] > self.merged.capacities).any():
            value = self.objective.no_plan
        elif (value := self.objective.value_of(even)) <= heaviest:
            return Bound(heaviest, "heaviest item", Proof("oversize"))
        return weight_bound(self.graph_at(value - 1))._replace(value=self.objective.above(value - 1))

    def _searches(self, rng: np.random.Generator, board: Board[Graph]) -> list[Worker]:
        running = WeakValueDictionary[int, Task]()

        def trial_at(value: int) -> Task:
            """Searches that meet at one value take turns at one trial."""
            return running.setdefault(value, self._trial(board, value, [rng]))

        return [
            Worker(self._from_below(board, trial_at), BELOW_SHARE),
            Worker(self._bisecting(board, trial_at), BISECTING_SHARE),
            Worker(self._from_above(board, trial_at)),
        ]

    def _from_below(self, board: Board[Graph], trial_at: Trials) -> Task:
        while not board.done:
            yield from trial_at(max(board.bound, board.goal))

    def _from_above(self, board: Board[Graph], trial_at: Trials) -> Task:
        while not board.done:
            yield from trial_at(board.value - 1)

    def _bisecting(self, board: Board[Graph], trial_at: Trials) -> Task:
        """A trial that runs out of work counts as failed, until the next bisection."""
        above = self.objective.above
        budget = LEAST_PROBE_WORK + PROBE_WORK * self.merged.size
        while above(above(board.bound)) < board.value:
            low = above(board.bound)
            while above(low := max(low, board.bound)) < board.value:
                value = (low + board.value - 1) // 2
                probe = trial_at(value)  # kept, in case the next probe has the same value
                yield from limited(probe, budget)
                low = above(value) if board.value > value else low
            budget *= 2
            yield work.TRIFLE

    def _trial(self, board: Board[Graph], value: int, rngs: Sequence[np.random.Generator]) -> Task:
        """Until it is known whether a packing has at most this value."""

        def steps() -> Task:
            if board.has_plan and self.params.tabu and self.params.overflow:
                found = yield from levelled(graph, board.assignment, self.bins, PATIENCE * graph.size, rngs[0])
                if found is not None:
                    trial.offer(found, SOURCE)
                    return
            if not board.has_plan and self.params.bounds:
                yield from sparse_bounds(trial)  # before the reductions, so that a clique is named as one
            yield from pipeline(trial, rngs, self.params)

        graph = self.graph_at(value)
        trial = board.trial(graph, self.bins, _AtLoad(self.bins, self.objective.above(value)))
        yield work.packer_setup(graph.size)
        for spent in steps():
            yield spent
            if not board.bound <= value < board.value:
                return
        while board.bound <= value < board.value:
            yield IDLE
