"""The cheapest priced types of bin."""

from typing import Any, NamedTuple

import numpy as np

from hybrid.core import work
from hybrid.core.board import Board
from hybrid.core.problem import Shape
from hybrid.core.schedule import Routine, Task, Worker, at_once, fading, finish
from hybrid.kernels.adjacency import Graph
from hybrid.kernels.fitting import has_several
from hybrid.kernels.types import Ints, ints
from hybrid.model.arrays import Lists, components
from hybrid.model.instances.encoded import Encoded
from hybrid.model.results.valuation import Cost
from hybrid.reductions.splitting import batched
from hybrid.solver.forms.form import Form, Reductions, Smaller
from hybrid.solver.objective import ByTrials
from hybrid.solver.portfolio import Repacking, Team, Thread
from hybrid.variants.priced.ballast import Ballasted
from hybrid.variants.priced.cheapest_fleet import FleetTree, clique_cuts, weight_cuts
from hybrid.variants.priced.exchanges import PoorValue
from hybrid.variants.priced.fill_types import construct_fleet
from hybrid.variants.priced.fleet_trials import FleetTrials
from hybrid.variants.priced.levelled_fleets import levelled_fleets
from hybrid.variants.priced.totals_lp import Totals


class _Tuning(NamedTuple):
    most_parts: int = 100  # with more they go in batches, which split again; a part's set-up passes over all items
    levelling_share: float = 8.0  # at first, since it comes far closer than first fit where items are small
    levelling_patience: int = 200_000  # work for each item, after which that share has halved


TUNING = _Tuning()


class LeastCost(ByTrials):
    reductions = Reductions(splitting=True)

    def __init__(self, valuation: Cost) -> None:
        self.ballasted = Ballasted(valuation.encoded.merged(), valuation.no_plan)
        self.score = self.ballasted.score
        self.cuts = weight_cuts(self.ballasted)

    def graph(self, encoded: Encoded) -> Graph:
        return self.ballasted.items

    def post_first_bound(self, board: Board[Any]) -> None:
        FleetTree(board, self.ballasted, self.cuts)  # which posts the bound of each cut

    def start(self, form: Form[Any], rng: np.random.Generator) -> Task:
        if form.params.construct and not form.board.done:
            yield finish(construct_fleet(form.board, self.ballasted, form.parts()))[1]

    def bound(self, form: Form[Any]) -> Task:
        """A cut from all resources at once, and one from the largest clique."""
        if form.board.done:
            return
        ballasted = self.ballasted
        if has_several(ballasted.graph) and form.params.columns:
            self.cuts += filter(None, [Totals(ballasted).cut()])
            yield work.adding_columns(len(ballasted.stock)) + work.lifting(ballasted.size)
        self.cuts += yield from clique_cuts(ballasted)
        self.post_first_bound(form.board)

    def smaller(self, form: Form[Any]) -> Routine[Smaller]:
        if not form.may_split or not self.ballasted.usable.any(axis=0).all():
            return at_once(None)
        parts = priced_parts(self.ballasted, form.parts())
        if parts.length > TUNING.most_parts:
            parts = batched(parts, 1 + self.ballasted.size // TUNING.most_parts)
        return at_once(parts if parts.length > 1 else None)

    def of_part(self, items: Ints) -> "LeastCost":
        return LeastCost(Cost(self.ballasted.part(items)))

    def problem_of_part(self, whole: Shape, items: Ints) -> Graph:
        return self.ballasted.items

    def team(self, form: Form[Any], thread: Thread) -> Team:
        trials = FleetTrials(form.board, self.ballasted, self.cuts, form.params, thread.rng)
        params, searches = form.params, []
        if has_several(self.ballasted.graph) and params.tabu and params.overflow and params.columns:
            task = levelled_fleets(form.board, self.ballasted, Totals(self.ballasted).fleet, thread.rng)
            searches.append(fading(task, TUNING.levelling_share, TUNING.levelling_patience * self.ballasted.size, 0))
        return Team(
            searches=[search.scaled(params.overflow_share) for search in searches],
            repacking=Repacking(PoorValue(self.ballasted, lambda: trials.cuts, form.params)),
            provers=[Worker(trials.suffices_at_all(), share=1.0), Worker(trials.run(), 3.0 * form.params.column_share)],
        )


def priced_parts(ballasted: Ballasted, apart: Lists | None) -> Lists:
    """Items with no type in common cannot share either. But parts that compete for a limited stock stay together.

    `apart` holds the parts by conflicts, if there are any.
    """
    labels = ints(ballasted.size)
    if apart is not None:
        labels[apart.members] = apart.owners
    usable = ballasted.usable
    is_plentiful = ballasted.stock >= usable.sum(axis=1)
    ties = [np.where(takes, labels * plenty, -1) for takes, plenty in zip(usable, is_plentiful, strict=True)]
    return Lists.grouped(components(ballasted.size, ties))
