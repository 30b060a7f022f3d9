"""The lightest heaviest load in a fixed number of bins.

Each trial of a capacity is an ordinary instance.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any
from weakref import WeakValueDictionary

import numpy as np

from hybrid.bounds.cheap import sparse_bounds
from hybrid.bounds.weight import weight_bound
from hybrid.core import work
from hybrid.core.algorithm import Algorithm, Job
from hybrid.core.board import Board, Score
from hybrid.core.events import Bound, Packing, Proof
from hybrid.core.lifts import Lift
from hybrid.core.problem import graph_of, positions, rows_for, subgraph
from hybrid.core.residual import Peeled
from hybrid.core.schedule import IDLE, Solver, Task, Worker, counted, finish, limited, share_work
from hybrid.core.settings import Settings
from hybrid.kernels.adjacency import Graph
from hybrid.kernels.types import Ints, ints
from hybrid.model.arrays import summed
from hybrid.model.instances.encoded import Encoded
from hybrid.model.params import Params
from hybrid.model.results.valuation import HeaviestLoad
from hybrid.search import repair
from hybrid.search.greedy.on_lists import by_weight, refit
from hybrid.search.local import levelling_search
from hybrid.search.local.levelling_search import SOURCE, levelled
from hybrid.solver.forms.form import Form
from hybrid.solver.objective import Objective
from hybrid.solver.pipeline import pipeline
from hybrid.variants.min_load.counting import counting_bound

Trials = Callable[[int], Task]


class Tuning(Settings, name="load_trials", on="", share=""):
    """Bisect on the heaviest load."""

    # For each item, of one step of the first bisection; each later one gets twice as much.
    probe_work: int = 20_000
    least_probe_work: int = 10_000_000  # enough for a small trial to reach its LP
    # Against 1 for the trial just under the best, whose failure settles all.
    bisecting_share: float = 0.5


@dataclass(frozen=True)
class _AtLoad(Lift):
    """From a trial of one capacity. If the bins do not suffice, the heaviest load is above it."""

    bins: int
    above: int

    def packing(self, packing: Packing) -> Packing:
        return packing

    def bound(self, bound: Bound) -> Bound | None:
        return bound._replace(value=self.above) if bound.value > self.bins else None


class LightestLoad(Objective):
    def __init__(self, valuation: HeaviestLoad) -> None:
        self.valuation = valuation
        self.merged = valuation.plain.merged()
        self.bins = min(valuation.encoded.most_bins or 0, self.merged.size)
        self.items = graph_of(self.merged)
        self.helpers = 0 if (helpers := valuation.encoded.helpers) is None else helpers.shape[1]
        self.score = Score(self.value_of, valuation.no_plan)

    def graph(self, encoded: Encoded) -> Graph:
        return self.items

    def value_of(self, assignment: Ints) -> int:
        if assignment.max(initial=-1) >= self.bins:
            return self.valuation.no_plan
        return self.valuation.value_of(summed(self.merged.weights, assignment, self.bins))

    def _graph_at(self, value: int) -> Graph:
        rows = rows_for(replace(self.merged, resources=self.valuation.at(value).resources))
        return self.items._replace(weights=rows.weights, capacities=rows.capacities)

    def graph_within(self, value: int) -> Graph | None:
        return self._graph_at(value)

    def _question(self, value: int) -> tuple[Graph, Lift]:
        """A problem that the bins suffice for just if a packing has at most this value."""
        return self._graph_at(value), _AtLoad(self.bins, self.valuation.above(value))

    def _start(self, assignment: Ints) -> Ints:
        """The same packing in that problem."""
        return assignment

    def post_first_bound(self, board: Board[Any]) -> None:
        board.post(self._first_bound())

    def first_plan(self, form: Form[Any], rng: np.random.Generator) -> Task:
        if form.params.construct and not form.board.done:
            graph = self._graph_at(self.valuation.no_plan - 1)
            assignment, spent = finish(form.first_plan(graph, self.bins))
            form.board.offer(assignment, "worst fit")
            yield spent

    def _first_bound(self) -> Bound:
        """The least value at which a bin holds each item, and all the bins hold the total."""
        weights = self.merged.weights
        heaviest = self.valuation.value_of(weights)
        even = -(-weights.sum(axis=1, keepdims=True) // max(1, self.bins))
        if (even[:, 0] > self.merged.capacities).any():
            value = self.valuation.no_plan
        elif (value := self.valuation.value_of(even)) <= heaviest:
            return Bound(heaviest, "heaviest item", Proof("oversize"))
        return weight_bound(self._graph_at(value - 1))._replace(
            value=self.valuation.above(value - 1)
        )

    def bound(self, form: Form[Any]) -> Task:
        for row, *_ in self.valuation.rows if not form.board.done else ():
            loads = ints(len(self.merged.resources), 1)
            loads[row], proof = counting_bound(self.merged.weights[row], self.bins, row)
            value = min(self.valuation.no_plan, self.valuation.value_of(loads))
            if value > form.board.bound:
                form.board.post(Bound(self.valuation.above(value - 1), "counting", proof))
            yield work.weight_bounds(self.merged.size)

    def warm_up(self, form: Form[Any], rngs: Sequence[np.random.Generator]) -> Task:
        """Until there is a plan, all threads ask whether the bins suffice at all."""
        if not form.board.has_plan:
            yield from self._trial(form.board, self.valuation.no_plan - 1, form.params, rngs)

    def algorithms(self, form: Form[Any], job: Job, solver: Solver) -> Sequence[Algorithm]:
        board = form.board
        running = WeakValueDictionary[int, Task]()

        def trial_at(value: int) -> Task:
            """Searches that meet at one value take turns at one trial."""
            return running.setdefault(value, self._trial(board, value, form.params, [job.rng]))

        return [
            Algorithm(
                Tuning,
                lambda job: Worker(self._bisecting(board, trial_at), Tuning.bisecting_share),
                is_search=False,
            ),
            Algorithm(Tuning, lambda job: self._from_above(board, trial_at), is_search=False),
        ]

    def _from_above(self, board: Board[Graph], trial_at: Trials) -> Task:
        while not board.done:
            value = board.value
            yield from trial_at(value - 1)
            while board.value == value:
                yield IDLE

    def _bisecting(self, board: Board[Graph], trial_at: Trials) -> Task:
        """Each bisection tries the bound first.

        A trial that runs out of work counts as failed, until the next.
        """
        above = self.valuation.above
        budget = Tuning.least_probe_work + Tuning.probe_work * self.merged.size
        # The other search closes a smaller gap sooner alone.
        while above(above(board.bound)) < board.value:
            low, value, most_spent = board.bound, board.enough, 0
            while True:
                probe = trial_at(value)  # kept, in case the next probe has the same value
                most_spent = max(most_spent, (yield from counted(limited(probe, budget)))[1])
                low = above(value) if board.value > value else low
                if above(low := max(low, board.bound)) >= board.value:
                    break
                value = (low + board.value - 1) // 2
            yield work.TRIFLE if most_spent >= budget else IDLE
            budget *= 2

    def _trial(
        self, board: Board[Graph], value: int, params: Params, rngs: Sequence[np.random.Generator]
    ) -> Task:
        """Until it is known whether a packing has at most this value, or the pipeline has nothing
        left to try.
        """

        def steps() -> Task:
            if board.has_plan and levelling_search.Tuning.get("on", params):
                found = yield from levelled(
                    graph, self._start(board.assignment), self.bins, rngs[0]
                )
                if found is not None:
                    trial.offer(found, SOURCE)
                    return
            if not board.has_plan and params.bounds:
                # Before the reductions, so that a clique is named as one.
                yield from sparse_bounds(trial)
            ways = [pipeline(trial, rngs, params)]
            if self.helpers:
                ways.append(
                    pipeline(trial.below(without_last(graph, self.helpers)), rngs[:1], params)
                )
            if not board.has_plan and repair.Tuning.get("on", params):
                ways.append(repairing())
            yield from share_work(trial, map(Worker, ways)) if len(ways) > 1 else ways[0]

        def repairing() -> Task:
            repairer = repair.Repairer(graph, repair.GivenBins.alike(graph, self.bins), rngs[0])
            trial.offer((yield from repairer.place(by_weight(graph))), "repair")

        graph, lift = self._question(value)
        trial = board.trial(graph, self.bins, lift)
        yield work.packer_setup(graph.size)
        for spent in steps():
            yield spent
            if not board.bound <= value < board.value:
                return


def without_last(graph: Graph, count: int) -> Peeled[Graph]:
    """Without the helpers of a least count, which hide parts and often do not bind."""
    items = np.arange(graph.size - count)
    return Peeled(
        subgraph(graph, items),
        positions(items, graph.size),
        reinsert=lambda start: finish(refit(graph, start, np.arange(graph.size)))[0],
    )
