"""Conflicts as a bit matrix, on which every algorithm runs."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from hybrid.bounds import clique_search
from hybrid.bounds.cheap import matrix_bounds
from hybrid.bounds.weight import weight_bound
from hybrid.columns import engine
from hybrid.columns.covers import beliefs, covering, exact_cover
from hybrid.columns.covers.beliefs import is_dense
from hybrid.columns.lp.listing import listed_bins
from hybrid.columns.lp.pricer import density
from hybrid.core.algorithm import Algorithm, Job
from hybrid.core.board import Board
from hybrid.core.problem import NEARLY_ALL
from hybrid.core.residual import ExactResidual
from hybrid.core.schedule import Routine, Solver, Tally, Task, Worker, fading
from hybrid.core.settings import Settings, Share
from hybrid.kernels.types import Problem
from hybrid.model.arrays import Lists
from hybrid.reductions.reducer import reduce_exactly
from hybrid.reductions.splitting import matrix_parts
from hybrid.search import exact_colouring
from hybrid.search.greedy.on_matrix import construct
from hybrid.search.greedy.reinsertion import core_of, is_worth_entering
from hybrid.search.local.tabu import TABU_SEARCHES, tabu_search
from hybrid.search.repacking import EmptiestBins, repacking
from hybrid.search.retrigger import retriggering
from hybrid.search.traits import is_colouring_like, is_snug, items_per_bin, tightness
from hybrid.solver.forms.form import Form, Smaller


class Tuning(Settings, name="matrix"):
    """What runs on conflicts that are held as a bit matrix."""

    # Of search before any thread is started, which is all that an easy instance needs.
    solo_work: int = 5_000_000
    lp_delay: int = 6_000_000  # of tabu work before the LP starts, since easy instances need no LP
    lp_delay_per_item: int = 20_000  # the LP takes longer to start on more items
    second_lp_delay_per_item: int = 3_000_000  # before even threads dive too
    # Items; a large dense problem with fewer waits as long, since the searches gain far more.
    small_bin: float = 3
    # The larger a dense problem, the less hope the LP has of a proof.
    items_per_belief_share: int = 40
    belief_patience: int = 1_500_000  # work for each item, after which their share has halved
    first_descent: float = 6.0  # a factor on that share until it ends, as it gives nothing before
    few_partners: Share = 0.66  # of the pairs in conflict, from which all the bins may be listed
    covering_share: float = 20.0  # of the work, against 1 for the tabu searches
    covered_items: int = 400  # with no more, column generation soon has the same bound
    covered_tightness: Share = 0.85  # of the bins, from which the weights give a good bound
    neighbourhood_delay: int = 20_000_000  # the searches of the whole make the early gains
    backtracking_delay: int = 60_000_000  # after the LP, whose bounds can be certified
    many_items: int = 1500  # from here on, neighbourhoods do as much as a search of the whole


class OnMatrix(Form[Problem]):
    def reduced(self) -> "Routine[OnMatrix]":
        residual = yield from reduce_exactly(self.board.problem, self.params, thorough=True)
        assert isinstance(residual, ExactResidual)
        rest = self.board.enter(residual)
        rest.post(weight_bound(rest.problem))
        return OnMatrix(rest, self.params, self.holding)

    def bound(self) -> Task:
        return matrix_bounds(self.board)

    def first_fit(self) -> Task:
        return construct(self.board)

    def smaller(self) -> Routine[Smaller]:
        board = self.board
        if self.may_peel and is_worth_entering(
            core := (yield from core_of(board.problem, board.enough))
        ):
            return core
        return self.parts()

    def parts(self) -> Lists | None:
        return (
            parts
            if self.may_split and (parts := matrix_parts(self.board.problem)).length > 1
            else None
        )

    def warm_up(self, rngs: Sequence[np.random.Generator]) -> Task:
        if len(rngs) > 1:
            yield from tabu_search(self.board, self.params, rngs[0], Tuning.solo_work)

    def searches(self) -> Sequence[Algorithm]:
        board = self.board
        share = 0.1 if board.problem.size <= Tuning.many_items or is_colouring_like(board) else 1.0
        return [
            *TABU_SEARCHES,
            repacking(
                EmptiestBins(board, self.params), self.related, share, Tuning.neighbourhood_delay
            ),
        ]

    def retriggering(self, solver: Solver) -> Sequence[Algorithm]:
        return [
            retriggering(
                partial(reduce_exactly, self.board.problem, self.params, thorough=True), solver, 0.5
            )
        ]

    def provers(self) -> Sequence[Algorithm]:
        return PROVERS


def _lp_delay(board: Board[Problem]) -> int:
    size = board.problem.size
    if (
        size > Tuning.many_items
        and items_per_bin(board) < Tuning.small_bin
        and is_dense(board.problem)
    ):
        return Tuning.second_lp_delay_per_item * size
    return Tuning.lp_delay + Tuning.lp_delay_per_item * size


def _covers(job: Job) -> Worker:
    covers = exact_cover.CoverSearches(job.board, job.rng)
    return Worker(
        covers.run(), covers.share, turn=0 if is_snug(job.board) else _lp_delay(job.board)
    )


def _beliefs(job: Job) -> Worker:
    size, later = job.board.problem.size, Tally()
    worker = fading(
        beliefs.belief_dives(job.board, job.params, job.rng, later),
        size / Tuning.items_per_belief_share,
        Tuning.belief_patience * size,
        _lp_delay(job.board),
    )
    share = worker.share
    assert callable(share)
    return replace(worker, share=lambda: share() * (1 if later.spent else Tuning.first_descent))


def _suits_covering(job: Job) -> bool:
    """Where the conflicts and not the weights bind, and the LP over items would be too slow."""
    board, share = job.board, density(job.board.problem)
    is_hard = (
        board.problem.size > Tuning.covered_items and tightness(board) < Tuning.covered_tightness
    )
    return job.leads_the_lp and (share > NEARLY_ALL or (is_hard and share > Tuning.few_partners))


def _covering(job: Job) -> Worker:
    """Unless partners are very few, belief propagation packs better, and only the bound counts."""
    problem = job.board.problem
    packs = density(problem) > NEARLY_ALL
    task = covering.covering(job, partial(listed_bins, problem), packs=packs)
    worker = Worker(task, Tuning.covering_share, 0 if packs else _lp_delay(job.board))
    return worker.scaled(job.lean)


def _columns(job: Job) -> Worker:
    """Every thread dives. Of several, the odd ones lean on the LP, and one of those branches."""
    lp = engine.ColumnEngine(job.board, job.params, job.rng, job.leads_the_lp)
    if job.thread % 2:
        return Worker(lp.run(), lp.share).scaled(job.lean)
    late = Tuning.second_lp_delay_per_item * job.board.problem.size
    return Worker(lp.run(), lp.share, turn=_lp_delay(job.board) if job.threads == 1 else late)


PROVERS = (
    Algorithm(
        clique_search.Tuning,
        lambda job: Worker(clique_search.clique_search(job.board, job.rng), 0.04),
        lambda job: job.thread == 0 and is_colouring_like(job.board),
    ),
    Algorithm(
        exact_colouring.Tuning,
        lambda job: Worker(
            exact_colouring.backtracking_search(job.board), 0.3, Tuning.backtracking_delay
        ),
        lambda job: job.is_last,
    ),
    Algorithm(exact_cover.Tuning, _covers, is_search=False),
    Algorithm(covering.Tuning, _covering, _suits_covering, is_search=False),
    Algorithm(beliefs.Tuning, _beliefs, is_search=False),
    Algorithm(engine.Tuning, _columns, is_search=False),
)
