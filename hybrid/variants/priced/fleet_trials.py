"""Prove a cost: each fleet that the cuts allow is tried, as an ordinary instance with ballast."""

from dataclasses import dataclass
from itertools import islice

import numpy as np

from hybrid.core import work
from hybrid.core.board import Board
from hybrid.core.events import Bound, Cut, Packing
from hybrid.core.kinds import group_kinds
from hybrid.core.lifts import Lift
from hybrid.core.schedule import Task, Worker, counted, limited, share_work, until_done
from hybrid.core.settings import Settings
from hybrid.kernels.adjacency import Graph
from hybrid.kernels.types import Ints, Problem
from hybrid.model.params import Params
from hybrid.solver.pipeline import pipeline
from hybrid.variants.priced.ballast import Ballasted
from hybrid.variants.priced.cheapest_fleet import FleetTree
from hybrid.variants.priced.exchanges import carried_over
from hybrid.variants.priced.fleet_lp import FleetLP

SOURCE = "trial fleet"


class Tuning(Settings, name="fleet_trials", on="", share="column_share"):
    """Try each fleet that the cuts allow."""

    most_kinds: int = 2500  # with more rows the LP is too slow to be of use
    most_cuts: int = 40  # every box of fleets is checked against each
    penalty_rises: tuple[int, ...] = (1, 16, 16)  # while the LP uses bins that do not exist
    # For each item, of a fleet's first trial; each later one gets twice as much.
    trial_work: int = 100_000


@dataclass(frozen=True)
class _InFleet(Lift):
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


class FleetTrials:
    """The LP, and then dives beside trials of the cheapest fleet that is not yet ruled out."""

    def __init__(
        self,
        board: Board[Graph],
        ballasted: Ballasted,
        cuts: list[Cut],
        params: Params,
        rng: np.random.Generator,
    ) -> None:
        self.board = board
        self.ballasted = ballasted
        self.params = params
        self.rng = rng
        self.tree = FleetTree(board, ballasted, cuts)
        self.cuts = sorted(cuts, key=self.tree.cost_under, reverse=True)

    def _new_lp(self) -> FleetLP | None:
        types = len(self.ballasted.stock)
        members = (
            group_kinds(self.ballasted.graph, Tuning.most_kinds, types)
            if self.params.columns
            else None
        )
        return members and FleetLP(self.board, self.ballasted, members, self.rng)

    def run(self) -> Task:
        board = self.board
        tree = self.tree
        workers = []
        if lp := self._new_lp():
            for factor in Tuning.penalty_rises:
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
            lp.lp.add(root.lp.columns)
        while box := (yield from tree.cheapest()):
            counts = np.array(box.low)
            if lp and not box.failures and len(tree.demands) < Tuning.most_cuts:
                _, cut = yield from lp.relax(counts, lambda cut: None, float(box.cost).__ge__)
                if sum(map(int.__mul__, box.low, cut.worths)) < cut.total:
                    tree.add(cut)
                    continue
            may_gain = bool(lp and self.params.dive)
            for dive in islice(lp.dives(counts), 2**box.failures) if lp and may_gain else ():
                yield from dive
            if trial := self._trial(np.arange(self.ballasted.size), counts):
                budget = Tuning.trial_work * self.ballasted.size << box.failures
                may_gain |= (yield from counted(limited(self._decide(trial), budget)))[1] >= budget
                if trial.bound > trial.goal:
                    tree.searched = True
                    continue
            if box.failures and not may_gain and box.cost < self.board.value:
                # Each of the cheapest fleets has had a turn, and more work would decide nothing.
                return
            tree.put_back(box._replace(failures=box.failures + 1))
            yield work.NODE_BOOKKEEPING

    def suffices_at_all(self) -> Task:
        """An item that suits an unlimited type can have a bin to itself.

        So the others must fit in the stock.
        """
        ballasted = self.ballasted
        unlimited = ballasted.stock >= ballasted.size
        suitable = ballasted.usable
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

    def _trial(
        self, items: Ints, counts: Ints, otherwise: Bound | None = None
    ) -> Board[Problem] | None:
        """The board for the items and a fleet. None if that is too large."""
        types = np.repeat(np.arange(len(counts)), counts)
        if len(items) + len(types) > self.params.matrix_limit or not self.ballasted.can_load(
            len(types)
        ):
            return None
        problem, places = self.ballasted.trial(items, types)
        lift = _InFleet(self.ballasted.size, items, places[: len(items)], len(types), otherwise)
        has_plan = self.board.has_plan
        trial = self.board.trial(problem, len(types), lift)
        if has_plan and (old := self.ballasted.types_of(self.board.assignment)) is not None:
            trial.offer(carried_over(problem, places, self.board.assignment, old, types), SOURCE)
        return trial

    def _decide(self, trial: Board[Problem]) -> Task:
        yield work.sorted_matrix(trial.problem.size)
        if not trial.done:
            yield from until_done(trial, pipeline(trial, [self.rng], self.params))
        yield work.TRIFLE
