"""Priced types of bin: search over fleets, where each trial is an ordinary instance with ballast."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from itertools import islice

import numpy as np

from hybrid.bounds.cheap import sparse_bounds
from hybrid.bounds.fleets import FleetTree, clique_cut, weight_cuts
from hybrid.columns.fleets import FleetLP
from hybrid.core import work
from hybrid.core.ballast import Ballasted
from hybrid.core.board import Board
from hybrid.core.events import Bound, Cut, Event, Packing
from hybrid.core.kinds import group_kinds
from hybrid.core.schedule import Routine, Task, Worker, finish, limited, share_work, until_done
from hybrid.core.threads import cooperate
from hybrid.core.ways import WayBack
from hybrid.kernels.sparse import Graph
from hybrid.kernels.types import Ints, Problem, ints
from hybrid.model.params import Params
from hybrid.search.fleets import FleetSearch, carried_over, construct_fleet
from hybrid.solver.pipeline import matrix_pipeline

MOST_KINDS = 2500
MOST_CUTS = 40
PENALTY_RISES = (1, 16, 16)  # while the LP uses bins that do not exist
TRIAL_WORK = 100_000  # for each item, of a fleet's first trial; each later one gets twice as much
SOURCE = "trial fleet"


def fleet_pipeline(
    board: Board[Graph], ballasted: Ballasted, params: Params, rngs: Sequence[np.random.Generator]
) -> Task:
    cuts = weight_cuts(ballasted)
    FleetTree(board, ballasted, cuts)
    if params.construct and not board.done:
        yield finish(construct_fleet(board, ballasted))[1]
    if params.bounds and not board.done:
        cuts += yield from _clique_cuts(ballasted)
        FleetTree(board, ballasted, cuts)
    yield from cooperate(board, [partial(_improvers, ballasted, cuts, params, rng) for rng in rngs])


def _clique_cuts(ballasted: Ballasted) -> Routine[list[Cut]]:
    events: list[Event] = []
    weightless = ballasted.items._replace(weights=ints(1, ballasted.size), capacities=ints(1, fill=1))
    yield from sparse_bounds(Board(weightless, events.append))
    proofs = [event.proof for event in events if isinstance(event, Bound) and event.proof]
    return [clique_cut(ballasted, proof.items["clique"]) for proof in proofs if "clique" in proof.items][-1:]


@dataclass(frozen=True)
class _InFleet(WayBack):
    """From a trial of one fleet. Items that are not in it get a bin each."""

    size: int  # of the whole instance
    items: Ints
    places: Ints  # of the items in the trial
    bins: int
    otherwise: Bound | None  # what follows if the fleet does not suffice

    def packing(self, packing: Packing) -> Packing | None:
        if packing.assignment.max(initial=-1) >= self.bins:
            return None
        assignment = self.bins + np.arange(self.size)
        assignment[self.items] = packing.assignment[self.places]
        return Packing(assignment, SOURCE)

    def bound(self, bound: Bound) -> Bound | None:
        return self.otherwise if bound.value > self.bins else None


def _improvers(
    ballasted: Ballasted, cuts: list[Cut], params: Params, rng: np.random.Generator, board: Board[Graph]
) -> list[Worker]:
    prover = _Prover(board, ballasted, cuts, params, rng)
    workers = [Worker(prover.suffices_at_all(), share=1.0), Worker(prover.run(), share=3.0)]
    if params.tabu and params.neighbourhoods:
        workers.append(Worker(FleetSearch(ballasted, lambda: prover.cuts, params, rng).run(board)))
    return workers


class _Prover:
    """The LP, and then dives beside trials of the cheapest fleet that is not yet ruled out."""

    def __init__(
        self, board: Board[Graph], ballasted: Ballasted, cuts: list[Cut], params: Params, rng: np.random.Generator
    ) -> None:
        self.board = board
        self.ballasted = ballasted
        self.params = params
        self.rng = rng
        self.tree = FleetTree(board, ballasted, cuts)
        self.cuts = sorted(cuts, key=self.tree.cost_under, reverse=True)

    def _new_lp(self) -> FleetLP | None:
        types = len(self.ballasted.stock)
        members = group_kinds(self.ballasted.graph, MOST_KINDS, types) if self.params.columns else None
        return members and FleetLP(self.board, self.ballasted, members, self.rng)

    def run(self) -> Task:
        board = self.board
        tree = self.tree
        workers = []
        if lp := self._new_lp():
            for factor in PENALTY_RISES:
                lp.raise_penalty(factor)
                solution, cut = yield from lp.relax(
                    self.ballasted.stock, tree.post_cut, lambda cost: cost <= board.bound
                )
                tree.add(cut)
                self.cuts = sorted([cut, *self.cuts], key=tree.cost_under, reverse=True)
                if not lp.lacks_stock(solution):
                    break
            if self.params.dive:
                dives = lp.dives(self.ballasted.stock)
                yield from next(dives)
                workers.append(Worker(spent for dive in dives for spent in dive))
        yield from share_work(board, [*workers, Worker(self._trials(lp))])

    def _trials(self, root: FleetLP | None) -> Task:
        """A fleet that the LP rules out leaves a cut, which rules out others too."""
        tree = self.tree
        lp = root and self._new_lp()
        if lp and root:
            lp.lp.add(root.lp.patterns)
        while box := (yield from tree.cheapest()):
            counts = np.array(box.low)
            if lp and not box.failures and len(tree.demands) < MOST_CUTS:
                _, cut = yield from lp.relax(counts, lambda cut: None, float(box.cost).__ge__)
                if sum(map(int.__mul__, box.low, cut.worths)) < cut.total:
                    tree.add(cut)
                    continue
            if lp and self.params.dive:
                for dive in islice(lp.dives(counts), 2**box.failures):
                    yield from dive
            if trial := self._trial(np.arange(self.ballasted.size), counts):
                yield from limited(self._decide(trial), TRIAL_WORK * self.ballasted.size << box.failures)
                if trial.bound > trial.goal:
                    tree.searched = True
                    continue
            tree.put_back(box._replace(failures=box.failures + 1))
            yield work.NODE_BOOKKEEPING

    def suffices_at_all(self) -> Task:
        """An item that suits an unlimited type can have a bin to itself. So the others must fit in the stock."""
        ballasted = self.ballasted
        fleet = ballasted.fleet
        unlimited = ballasted.stock >= ballasted.size
        suitable = fleet.suitable(ballasted.merged.weights, np.arange(ballasted.size))
        items = np.flatnonzero(~suitable[unlimited].any(axis=0))
        if not len(items):
            self.board.offer(np.arange(ballasted.size), "a bin each")
        counts = np.minimum(ballasted.stock, suitable[:, items].sum(axis=1))
        no_plan = Bound(ballasted.score.no_plan, "trial of the whole stock")
        if not self.board.has_plan and (trial := self._trial(items, counts, no_plan)):
            for spent in self._decide(trial):
                yield spent
                if self.board.has_plan:
                    return

    def _trial(self, items: Ints, counts: Ints, otherwise: Bound | None = None) -> Board[Problem] | None:
        """The board for the items and a fleet. None if that is too large."""
        types = np.repeat(np.arange(len(counts)), counts)
        if len(items) + len(types) > self.params.matrix_limit or not self.ballasted.can_load(len(types)):
            return None
        problem, places = self.ballasted.trial(items, types)
        way = _InFleet(self.ballasted.size, items, places[: len(items)], len(types), otherwise)
        has_plan = self.board.has_plan
        trial = self.board.trial(problem, len(types), way)
        if has_plan and (old := self.ballasted.types_of(self.board.assignment)) is not None:
            trial.offer(carried_over(problem, places, self.board.assignment, old, types), SOURCE)
        return trial

    def _decide(self, trial: Board[Problem]) -> Task:
        yield work.sorted_matrix(trial.problem.size)
        if not trial.done:
            yield from until_done(trial, matrix_pipeline(trial, [self.rng], self.params))
        yield work.TRIFLE
