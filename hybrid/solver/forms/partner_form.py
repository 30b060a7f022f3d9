"""Conflicts as lists of who may share.

An item that a rule adds, such as ballast, may share with any. The reductions and the list of bins
need a problem with no such item.
"""

from collections.abc import Sequence
from functools import cached_property, partial
from typing import Any

import numpy as np

from hybrid.bounds.cheap import weight_bounds
from hybrid.bounds.clique import clique_bound
from hybrid.bounds.strangers import mutual_strangers
from hybrid.bounds.weight import weight_bound
from hybrid.columns.covers import covering
from hybrid.columns.lp.listing import maximal_bins_of_partners
from hybrid.core import work
from hybrid.core.algorithm import Algorithm, Job
from hybrid.core.board import Board
from hybrid.core.kin import Kin
from hybrid.core.partner_graphs import is_all_partners, linked_parts
from hybrid.core.schedule import Routine, Solver, Task, Worker, at_once, finish
from hybrid.core.settings import Settings, Share
from hybrid.kernels.types import Ints, Problem
from hybrid.model.arrays import Flags, Lists, ranges
from hybrid.reductions.on_partners import close_together, guessed_packing, reduce_partners
from hybrid.search import partner_retrigger, repacking
from hybrid.search.greedy.on_lists import first_packing
from hybrid.solver.forms.form import Beside, Form, Smaller
from hybrid.solver.forms.list_form import IteratedGreedy, OnLists


class Tuning(Settings, name="partners"):
    """What runs on conflicts that are held as lists of partners."""

    most_parts: int = 300  # that are solved one by one; more are covered all at once
    giant: Share = 0.9  # of the items; a part so large is not worth splitting from the others
    covering_share: float = 20.0  # of the work, against 1 for the searches that need no list
    retrigger_share: float = 1.0  # of the work, on the same scale


class OnPartners(OnLists):
    classes = None

    @cached_property
    def _says_all(self) -> bool:
        return is_all_partners(self.board.problem)

    @cached_property
    def _linked(self) -> Lists:
        return linked_parts(self.board.problem.partners)

    @cached_property
    def _parts(self) -> Lists | None:
        if not (self.may_split and self._says_all and 1 < self._linked.length <= Tuning.most_parts):
            return None
        return (
            self._linked
            if self._linked.sizes.max() < Tuning.giant * self.board.problem.size
            else None
        )

    @property
    def _lister(self) -> covering.Lister:
        return partial(maximal_bins_of_partners, self.board.problem)

    def start(self, rng: np.random.Generator) -> Task:
        yield finish(first_packing(self.board))[1] if self.params.construct else work.TRIFLE

    def reduced(self) -> Routine[Form[Any]]:
        rest = self
        if (
            self.holding.fixing
            and self.params.reductions
            and self._says_all
            and not self.board.done
        ):
            sorted_ = yield from close_together(self.board.problem)
            board = self.board.enter(sorted_) if sorted_ else self.board
            residual = yield from reduce_partners(board.problem, self.params, self.holding.folding)
            rest = OnPartners(board.enter(residual), self.params, self.holding)
            rest.board.post(weight_bound(residual.problem))
        return (
            (yield from OnLists.reduced(rest))
            if rest._is_small and rest.board.problem.size
            else rest
        )

    def bound(self) -> Task:
        yield weight_bounds(self.board)
        for clique in (yield from self.cliques()):
            self.board.post(clique_bound(clique))

    def first_fit(self) -> Task:
        if self._says_all and self.params.swcr and not self.board.done:
            self.board.offer((yield from guessed_packing(self.board.problem, self.params)), "SWCR")

    def smaller(self) -> Routine[Smaller]:
        return at_once(self._parts)

    def warm_up(self, rngs: Sequence[np.random.Generator]) -> Task:
        yield from ()

    def as_matrix(self) -> Routine[Board[Problem] | None]:
        return at_once(None) if self._says_all else super().as_matrix()

    def in_shares(self, job: Job, others: Beside) -> Task:
        def minor(board: Board[Any]) -> list[Worker]:
            return [own.scaled(1 / Tuning.covering_share) for own in others(board, covering.Tuning)]

        is_on = all(own.get("on", job.params) for own in (covering.Tuning, covering.RowWeighting))
        if self._says_all and is_on:
            yield from covering.covering_in_shares(job, self._lister, self._linked, minor)

    def searches(self) -> Sequence[Algorithm]:
        return [
            own for own in super().searches() if own.settings in (IteratedGreedy, repacking.Tuning)
        ]

    def retriggering(self, solver: Solver) -> Sequence[Algorithm]:
        return [
            Algorithm(
                partner_retrigger.Tuning,
                lambda job: Worker(
                    partner_retrigger.partner_retrigger(job), Tuning.retrigger_share
                ),
                lambda job: self._says_all,
            )
        ]

    def provers(self) -> Sequence[Algorithm]:
        return [
            Algorithm(
                covering.Tuning,
                lambda job: Worker(
                    covering.covering(job, self._lister, self._linked), Tuning.covering_share
                ),
                lambda job: self._says_all and job.leads_the_lp,
                is_search=False,
            )
        ]

    def cliques(self, among: Flags | None = None) -> Routine[list[Ints]]:
        return [(yield from mutual_strangers(self.board.problem, among))]

    def kin(self) -> Kin:
        starts, partners = self.board.problem.partners
        return Kin(Lists(starts, partners.astype(np.int64)), np.arange(self.board.problem.size))

    def related(self, assignment: Ints, bins: Ints, items: int) -> Ints:
        """The first bin, the bins of its items' partners, and so on."""
        (starts, partners), found = self.board.problem.partners, bins[:1]
        reached = seen = np.flatnonzero(assignment == bins[0])[:items]
        sizes = np.bincount(assignment + 1, minlength=bins[0] + 2)
        while len(reached) and sizes[found + 1].sum() < items:
            entries = ranges(starts[reached], starts[reached + 1] - starts[reached])
            seen = np.append(seen, reached := np.setdiff1d(partners[entries], seen))
            found = np.append(found, np.setdiff1d(assignment[reached], [-1, *found]))
        return np.append(found, bins[~np.isin(bins, found)])
