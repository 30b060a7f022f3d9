"""The least value left out of limited bins."""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from hybrid.core import work
from hybrid.core.board import Board
from hybrid.core.events import Bound, Cut
from hybrid.core.schedule import Task, Worker, fading, finish, limited, share_work
from hybrid.kernels.adjacency import Graph
from hybrid.kernels.fitting import has_several
from hybrid.kernels.types import Floats, ints
from hybrid.model.instances.encoded import Encoded
from hybrid.model.results.valuation import LeftOut
from hybrid.solver.forms.form import Form
from hybrid.solver.objective import ByTrials
from hybrid.solver.portfolio import Team, Thread
from hybrid.variants.leave_out.choice_trials import ChoiceTrials, trial_of
from hybrid.variants.leave_out.core_search import Selections, core_search
from hybrid.variants.leave_out.knapsack import Budget, Knapsack
from hybrid.variants.leave_out.leave_out_lp import LeavingLP, best_bin
from hybrid.variants.leave_out.multipliers import best_rates, combined_cut
from hybrid.variants.leave_out.value_bound import margin_of, value_bound
from hybrid.variants.leave_out.value_search import LeavingSearch, pack_by_value
from hybrid.variants.priced.cheapest_fleet import clique_cuts, weight_cuts


class _Tuning(NamedTuple):
    most_kinds: int = 1500  # with more rows the LP is too slow to be of use
    lp_work: int = 3_000_000_000  # after which the choices are listed without its cut
    classic_share: float = (
        0.2  # of annealing in one bin without conflicts, where the search near the margin does better
    )
    best_bin_patience: float = 2e9  # work after which that search's share has halved, as it ends early or not at all
    dive_share: float = 0.5  # against 1 for the trials of choices


TUNING = _Tuning()


class LeastLeftOut(ByTrials):
    def __init__(self, valuation: LeftOut) -> None:
        self.knapsack = Knapsack(valuation)
        self.score = self.knapsack.score
        self.cuts = weight_cuts(self.knapsack.ballasted)

    def graph(self, encoded: Encoded) -> Graph:
        return self.knapsack.ballasted.items

    @cached_property
    def _rates(self) -> Floats:
        """What a unit of each resource is worth at the margin."""
        knapsack, cuts = self.knapsack, weight_cuts(self.knapsack.ballasted)
        if len(cuts) > 1:
            return best_rates(knapsack, [Budget(cut.prices, knapsack.worth(cut)) for cut in cuts])
        order, fitting = margin_of(knapsack, cuts[0])
        first_out = order[fitting : fitting + 1]
        return np.array([knapsack.values[first_out].sum() / max(1, cuts[0].prices[first_out].sum())])

    def post_first_bound(self, board: Board[Any]) -> None:
        for cut in self.cuts:
            board.post(value_bound(self.knapsack, cut))

    def start(self, form: Form[Any], rng: np.random.Generator) -> Task:
        board, knapsack = form.board, self.knapsack
        board.offer(ints(knapsack.size, fill=-1), "nothing packed")
        if not board.done and form.params.bounds and (cut := combined_cut(knapsack, self._rates)):
            self.cuts.append(cut)
            board.post(value_bound(knapsack, cut))
        if not board.done and form.params.construct:
            strongest = max(
                self.cuts, key=lambda cut: (value_bound(knapsack, cut).value, cut.total / (1 + knapsack.worth(cut)))
            )
            yield finish(pack_by_value(board, knapsack, margin_of(knapsack, strongest)))[1]

    def bound(self, form: Form[Any]) -> Task:
        if not form.board.done:
            self.cuts += yield from clique_cuts(self.knapsack.ballasted)
            self.post_first_bound(form.board)

    def warm_up(self, form: Form[Any], rngs: Sequence[np.random.Generator]) -> Task:
        """Until there is a plan, all threads ask whether the items that must be packed fit."""
        board, no_plan = form.board, Bound(self.knapsack.score.no_plan, "trial of the items that must be packed")
        if not board.has_plan:
            yield from trial_of(board, self.knapsack, self.knapsack.musts, form.params, rngs, otherwise=no_plan)

    def team(self, form: Form[Any], thread: Thread) -> Team:
        board, params, knapsack = form.board, form.params, self.knapsack
        search, searches = LeavingSearch(board, knapsack, self._rates, thread.rng), []
        if params.tabu and params.overflow:
            share = TUNING.classic_share if knapsack.is_classic else 1
            searches.append(Worker(search.of_the_whole(), share * params.overflow_share))
        if params.tabu and params.neighbourhoods and knapsack.is_classic and board.has_plan:
            task = core_search(board, self._selections(self.cuts), thread.rng)
            searches.append(Worker(task, params.neighbourhood_share))
        elif params.tabu and params.neighbourhoods:
            searches.append(Worker(search.of_neighbourhoods(), params.neighbourhood_share))
        is_prover = thread.number == thread.of - 1
        patience = TUNING.best_bin_patience if knapsack.has_one_bin and knapsack.has_conflicts else math.inf
        prover = fading(self._prove(board, thread), params.column_share, patience, 0)
        return Team(searches, provers=[prover] * is_prover)

    def _selections(self, cuts: Sequence[Cut]) -> Selections:
        budgets = self.knapsack.budgets(cuts)
        return Selections(self.knapsack, budgets, best_rates(self.knapsack, budgets))

    def _prove(self, board: Board[Graph], thread: Thread) -> Task:
        knapsack, params, rng = self.knapsack, thread.params, thread.rng
        ballasted, cuts, workers = knapsack.ballasted, list(self.cuts), []
        if knapsack.has_one_bin:
            suits_table = knapsack.has_conflicts or not has_several(board.problem)
            if params.branching and knapsack.size <= params.matrix_limit and suits_table:
                workers.append(Worker(best_bin(board, knapsack, rng)))
        elif params.columns and (members := knapsack.kinds(TUNING.most_kinds)):
            lp = LeavingLP(board, knapsack, members, rng)
            yield from limited(self._relax(board, lp, cuts), TUNING.lp_work)
            dives = (spent for dive in lp.dives(ballasted.stock) for spent in dive)
            workers += [Worker(dives, TUNING.dive_share)] * params.dive
        if params.branching and not (workers and knapsack.has_one_bin and knapsack.has_conflicts):
            workers.append(Worker(ChoiceTrials(board, knapsack, params, rng).run(self._selections(cuts))))
            yield work.adding_columns(knapsack.size * len(cuts))
        yield from share_work(board, workers)

    def _relax(self, board: Board[Graph], lp: LeavingLP, cuts: list[Cut]) -> Task:
        def post(cut: Cut) -> None:
            board.post(value_bound(self.knapsack, cut))

        _, cut = yield from lp.relax(
            self.knapsack.ballasted.stock, post, lambda value: self.knapsack.misfits + value <= board.bound
        )
        post(cut)
        cuts.append(cut)
