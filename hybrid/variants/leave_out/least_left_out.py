"""The least value left out of limited bins."""

import math
from collections.abc import Sequence
from functools import cached_property, partial
from typing import Any

import numpy as np

from hybrid.core import work
from hybrid.core.algorithm import Algorithm, Job
from hybrid.core.board import Board
from hybrid.core.events import Bound, Cut
from hybrid.core.schedule import Solver, Task, Worker, fading, finish, limited, share_work
from hybrid.core.settings import Settings
from hybrid.kernels.adjacency import Graph
from hybrid.kernels.fitting import has_several
from hybrid.kernels.types import Floats, ints
from hybrid.model.instances.encoded import Encoded
from hybrid.model.results.valuation import LeftOut
from hybrid.search import repacking
from hybrid.search.repair import first_of
from hybrid.solver.forms.form import Beside, Form
from hybrid.solver.objective import Objective
from hybrid.variants.fewest_first import fewest_first
from hybrid.variants.leave_out import choice_trials, value_search
from hybrid.variants.leave_out.best_choice import best_choice
from hybrid.variants.leave_out.choice_trials import ChoiceTrials, trial_of
from hybrid.variants.leave_out.core_search import Selections, core_search
from hybrid.variants.leave_out.core_search import Tuning as CoreSearch
from hybrid.variants.leave_out.knapsack import Budget, Knapsack
from hybrid.variants.leave_out.leave_out_lp import LeaveOutLP, best_bin
from hybrid.variants.leave_out.multipliers import best_multipliers, combined_cut
from hybrid.variants.leave_out.value_bound import margin_of, value_bound
from hybrid.variants.leave_out.value_search import pack_by_value
from hybrid.variants.priced.cheapest_fleet import clique_cut, weight_cuts
from hybrid.variants.priced.fill_types import repair_fleet


class Tuning(Settings, name="leave_out", on="", share="column_share"):
    """What proves a value left out."""

    most_kinds: int = 1500  # with more rows the LP is too slow to be of use
    lp_work: int = 3_000_000_000  # after which the choices are listed without its cut
    # In one bin without conflicts. With more, annealing gets more work than the proof.
    even_resources: int = 10
    # Work after which the best bin's share has halved, as its search ends early or not at all.
    best_bin_patience: float = 2e9
    flow_share: float = 8.0  # of the flow along the time line, against 1 for first fit
    dive_share: float = 0.5  # against 1 for the trials of choices


class BestBin(Settings, name="best_bin", on="branching"):
    """The exact search for the most valuable single bin."""


class LeastLeftOut(Objective):
    def __init__(self, valuation: LeftOut) -> None:
        self.knapsack = Knapsack(valuation)
        self.score = self.knapsack.score
        self.cuts = weight_cuts(self.knapsack.ballasted)

    def graph(self, encoded: Encoded) -> Graph:
        return self.knapsack.ballasted.items

    @cached_property
    def _multipliers(self) -> Floats:
        """What a unit of each resource is worth at the margin."""
        knapsack, cuts = self.knapsack, weight_cuts(self.knapsack.ballasted)
        if len(cuts) > 1:
            return best_multipliers(
                knapsack, [Budget(cut.prices, knapsack.worth(cut)) for cut in cuts]
            )
        order, fitting = margin_of(knapsack, cuts[0])
        first_out = order[fitting : fitting + 1]
        return np.array(
            [knapsack.values[first_out].sum() / max(1, cuts[0].prices[first_out].sum())]
        )

    def post_first_bound(self, board: Board[Any]) -> None:
        for cut in self.cuts:
            board.post(value_bound(self.knapsack, cut))

    def first_plan(self, form: Form[Any], rng: np.random.Generator) -> Task:
        board, knapsack = form.board, self.knapsack
        board.offer(ints(knapsack.size, fill=-1), "nothing packed")
        if (
            not board.done
            and form.params.bounds
            and (cut := combined_cut(knapsack, self._multipliers))
        ):
            self.cuts.append(cut)
            board.post(value_bound(knapsack, cut))
        if form.is_swept and knapsack.size > form.params.matrix_limit:
            flow = Worker(self._by_the_form(form, rng), Tuning.flow_share)
            yield from share_work(board, [flow, Worker(self._by_value(form))])
        else:
            yield finish(self._by_value(form))[1]
            yield from self._by_the_form(form, rng)

    def _by_value(self, form: Form[Any]) -> Task:
        knapsack = self.knapsack
        if not form.board.done and form.params.construct:
            strongest = max(
                self.cuts,
                key=lambda cut: (
                    value_bound(knapsack, cut).value,
                    cut.total / (1 + knapsack.worth(cut)),
                ),
            )
            yield from pack_by_value(form.board, knapsack, margin_of(knapsack, strongest))

    def _by_the_form(self, form: Form[Any], rng: np.random.Generator) -> Task:
        if not form.board.done and (cut := (yield from best_choice(form, self.knapsack, rng))):
            self.cuts += [cut] * form.params.bounds

    def bound(self, form: Form[Any]) -> Task:
        if not form.board.done:
            self.cuts += [
                clique_cut(self.knapsack.ballasted, clique)
                for clique in (yield from form.cliques())
            ]
            self.post_first_bound(form.board)

    def warm_up(self, form: Form[Any], rngs: Sequence[np.random.Generator]) -> Task:
        """Until there is a plan, all threads ask whether the items that must be packed fit."""
        board, no_plan = (
            form.board,
            Bound(self.knapsack.score.no_plan, "trial of the items that must be packed"),
        )
        if not board.has_plan:
            trial = trial_of(
                board, self.knapsack, self.knapsack.musts, form.params, rngs, otherwise=no_plan
            )
            repair = repair_fleet(form, self.knapsack.ballasted, rngs[0], self.knapsack.musts)
            yield from first_of(board, (spent for spent in trial), repair)

    def _search(self, job: Job) -> value_search.ValueSearch:
        return value_search.ValueSearch(job.board, self.knapsack, self._multipliers, job.rng)

    def in_shares(self, form: Form[Any], job: Job, others: Beside) -> Task:
        is_on = job.board.has_plan and repacking.Tuning.get("on", job.params)
        if is_on and job.board.num_bins >= value_search.Tuning.many_bins:
            yield from repacking.repacking_in_shares(
                job, self._search, form.related, partial(others, without=repacking.Tuning)
            )

    def algorithms(self, form: Form[Any], job: Job, solver: Solver) -> Sequence[Algorithm]:
        board, knapsack, search = job.board, self.knapsack, self._search(job)
        has_core = knapsack.is_classic and board.has_plan and search.layout.outside == 1
        breadth = len(board.problem.capacities) / Tuning.even_resources if has_core else 1
        has_best_bin = knapsack.has_one_bin and knapsack.has_conflicts
        patience = Tuning.best_bin_patience if has_best_bin else math.inf

        def annealing(job: Job) -> Worker:
            if not has_core:
                return Worker(search.of_the_whole())
            return Worker(search.near_the_margin(self._selections(self.cuts)), breadth)

        return [
            Algorithm(value_search.Tuning, annealing),
            fewest_first(knapsack.ballasted.items, solver, knapsack.best_bins),
            Algorithm(
                CoreSearch,
                lambda job: core_search(board, self._selections(self.cuts), job.rng),
                lambda job: has_core,
            ),
            Algorithm(
                repacking.Tuning,
                partial(repacking.repacking_search, release=search, related=form.related),
                lambda job: search.layout.outside > 3,
            ),
            Algorithm(
                Tuning,
                lambda job: fading(self._prove(board, job), 1 / breadth, patience, 0),
                lambda job: job.is_last,
                False,
            ),
        ]

    def _selections(self, cuts: Sequence[Cut]) -> Selections:
        budgets = self.knapsack.budgets(cuts)
        return Selections(self.knapsack, budgets, best_multipliers(self.knapsack, budgets))

    def _prove(self, board: Board[Graph], job: Job) -> Task:
        knapsack, params, rng = self.knapsack, job.params, job.rng
        ballasted, cuts, workers = knapsack.ballasted, list(self.cuts), []
        if knapsack.has_one_bin:
            suits_table = knapsack.has_conflicts or not has_several(board.problem)
            if BestBin.get("on", params) and knapsack.size <= params.matrix_limit and suits_table:
                workers.append(Worker(best_bin(board, knapsack, rng)))
        elif params.columns and (members := knapsack.kinds(Tuning.most_kinds)):
            lp = LeaveOutLP(board, knapsack, members, rng)
            yield from limited(self._relax(board, lp, cuts), Tuning.lp_work)
            dives = (spent for dive in lp.dives(ballasted.stock) for spent in dive)
            workers += [Worker(dives, Tuning.dive_share)] * params.dive
        if choice_trials.Tuning.get("on", params) and not (
            workers and knapsack.has_one_bin and knapsack.has_conflicts
        ):
            workers.append(
                Worker(ChoiceTrials(board, knapsack, params, rng).run(self._selections(cuts)))
            )
            yield work.adding_columns(knapsack.size * len(cuts))
        yield from share_work(board, workers)

    def _relax(self, board: Board[Graph], lp: LeaveOutLP, cuts: list[Cut]) -> Task:
        def post(cut: Cut) -> None:
            board.post(value_bound(self.knapsack, cut))

        _, cut = yield from lp.relax(
            self.knapsack.ballasted.stock,
            post,
            lambda value: self.knapsack.misfits + value <= board.bound,
        )
        post(cut)
        cuts.append(cut)
