"""The cheapest priced types of bin."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from hybrid.core import work
from hybrid.core.algorithm import Algorithm, Job
from hybrid.core.board import Board
from hybrid.core.problem import Shape
from hybrid.core.schedule import Routine, Solver, Task, Worker, at_once, fading, finish, limited
from hybrid.core.settings import Settings
from hybrid.kernels.adjacency import Graph
from hybrid.kernels.fitting import has_several
from hybrid.kernels.types import Ints, ints
from hybrid.model.arrays import Lists, components
from hybrid.model.instances.encoded import Encoded
from hybrid.model.instances.merged import Merged
from hybrid.reductions.splitting import batched
from hybrid.search import repair
from hybrid.search.repacking import repacking
from hybrid.search.repair import first_of
from hybrid.solver.forms.form import Form, Reductions, Smaller
from hybrid.solver.objective import Objective
from hybrid.variants.fewest_first import fewest_first
from hybrid.variants.priced import dissolving, fleet_trials, levelled_fleets
from hybrid.variants.priced.ballast import Ballasted
from hybrid.variants.priced.cheapest_fleet import FleetTree, clique_cut, weight_cuts
from hybrid.variants.priced.exchanges import PoorValue
from hybrid.variants.priced.fill_types import construct_fleet, repair_fleet
from hybrid.variants.priced.totals_lp import Totals
from hybrid.variants.priced.type_classes import class_cuts, sweep_types


class Tuning(Settings, name="cost", on="", share=""):
    """The stages of the least cost. Its own worker asks whether the stock suffices at all."""

    # With more they go in batches, which split again; a part's set-up passes over all items.
    most_parts: int = 100
    many_items: int = 1500  # from which dissolving bins gains faster than trials of fleets
    most_cells: int = 4_000_000  # items times types, for first fit into one type after another
    repair_work: int = 20_000  # for each item, of the repair that takes its place
    tree_work: int = 20_000_000  # for the cheapest fleet that all the first cuts allow
    # At first, since it comes far closer than first fit where items are small.
    levelling_share: float = 8.0
    levelling_patience: int = 200_000  # work for each item, after which that share has halved


class LeastCost(Objective):
    reductions = Reductions(splitting=True)

    def __init__(self, merged: Merged, no_plan: int) -> None:
        self.ballasted = Ballasted(merged, no_plan)
        self.score = self.ballasted.score
        self.cuts = weight_cuts(self.ballasted)

    def graph(self, encoded: Encoded) -> Graph:
        return self.ballasted.items

    def post_first_bound(self, board: Board[Any]) -> None:
        FleetTree(board, self.ballasted, self.cuts)  # which posts the bound of each cut

    def first_plan(self, form: Form[Any], rng: np.random.Generator) -> Task:
        board, is_large = form.board, self.ballasted.size > form.params.matrix_limit
        if self.ballasted.size * len(self.ballasted.stock) > Tuning.most_cells:
            repairing = repair_fleet(form, self.ballasted, rng)
            yield finish(limited(repairing, Tuning.repair_work * self.ballasted.size))[1]
            yield from construct_fleet(board, self.ballasted, None) if not board.has_plan else ()
            return
        if form.params.construct and not board.done and form.is_swept:
            sweep = sweep_types(board, self.ballasted)
            yield from sweep if is_large else [finish(sweep)[1]]
        if (
            form.params.construct
            and not board.done
            and not (is_large and board.has_plan and form.is_swept)
        ):
            yield finish(construct_fleet(form.board, self.ballasted, form.parts()))[1]

    def bound(self, form: Form[Any]) -> Task:
        """A cut from all resources at once, and one from the largest clique."""
        if form.board.done:
            return
        ballasted = self.ballasted
        if has_several(ballasted.graph) and form.params.columns:
            self.cuts += filter(None, [Totals(ballasted).cut()])
            yield work.adding_columns(len(ballasted.stock)) + work.lifting(ballasted.size)
        self.cuts += [clique_cut(ballasted, clique) for clique in (yield from form.cliques())]
        self.cuts += yield from class_cuts(form, ballasted)
        self.post_first_bound(form.board)
        yield from limited(
            (spent for spent in FleetTree(form.board, ballasted, self.cuts).cheapest()),
            Tuning.tree_work,
        )

    def smaller(self, form: Form[Any]) -> Routine[Smaller]:
        if not form.may_split or not self.ballasted.usable.any(axis=0).all():
            return at_once(None)
        parts = priced_parts(self.ballasted, form.parts())
        if parts.length > Tuning.most_parts:
            parts = batched(parts, 1 + self.ballasted.size // Tuning.most_parts)
        return at_once(parts if parts.length > 1 else None)

    def of_part(self, items: Ints) -> "LeastCost":
        part = self.ballasted.part(items)
        return LeastCost(part, part.size * max(part.limited_fleet.costs) + 1)

    def problem_of_part(self, whole: Shape, items: Ints) -> Graph:
        return self.ballasted.items

    def algorithms(self, form: Form[Any], job: Job, solver: Solver) -> Sequence[Algorithm]:
        ballasted = self.ballasted
        trials = fleet_trials.FleetTrials(job.board, ballasted, self.cuts, job.params, job.rng)
        return [
            Algorithm(
                levelled_fleets.Tuning, self._levelling, lambda job: has_several(ballasted.graph)
            ),
            Algorithm(
                dissolving.Tuning,
                lambda job: fading(
                    dissolving.dissolving(form, ballasted, job),
                    dissolving.Tuning.first_share,
                    dissolving.Tuning.patience * ballasted.size,
                    0,
                ),
                lambda job: ballasted.size > Tuning.many_items,
            ),
            fewest_first(ballasted.items, solver, lambda packing: packing),
            repacking(PoorValue(ballasted, lambda: trials.cuts, job.params), form.related),
            Algorithm(
                repair.Tuning,
                lambda job: first_of(job.board, repair_fleet(form, ballasted, job.rng)),
            ),
            Algorithm(Tuning, lambda job: trials.suffices_at_all(), is_search=False),
            Algorithm(fleet_trials.Tuning, lambda job: Worker(trials.run(), 3.0), is_search=False),
        ]

    def _levelling(self, job: Job) -> Worker:
        task = levelled_fleets.levelled_fleets(
            job.board, self.ballasted, Totals(self.ballasted).fleet, job.rng
        )
        return fading(
            task, Tuning.levelling_share, Tuning.levelling_patience * self.ballasted.size, 0
        )


def priced_parts(ballasted: Ballasted, apart: Lists | None) -> Lists:
    """Items with no type in common cannot share either.

    But parts that compete for a limited stock stay together.

    `apart` holds the parts by conflicts, if there are any.
    """
    labels = ints(ballasted.size)
    if apart is not None:
        labels[apart.members] = apart.owners
    usable = ballasted.usable
    is_plentiful = ballasted.stock >= usable.sum(axis=1)
    ties = [
        np.where(takes, labels * plenty, -1)
        for takes, plenty in zip(usable, is_plentiful, strict=True)
    ]
    return Lists.grouped(components(ballasted.size, ties))
