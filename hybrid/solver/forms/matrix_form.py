"""Conflicts as a bit matrix, on which every algorithm runs."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from hybrid.bounds.cheap import matrix_bounds
from hybrid.bounds.clique_search import clique_search
from hybrid.bounds.weight import weight_bound
from hybrid.columns.covers.beliefs import belief_dives, is_dense
from hybrid.columns.covers.exact_cover import CoverSearches
from hybrid.columns.engine import ColumnEngine
from hybrid.core.residual import ExactResidual
from hybrid.core.schedule import Routine, Solver, Task, Worker, fading, limited, share_work
from hybrid.kernels.types import Problem
from hybrid.model.arrays import Lists
from hybrid.reductions.reducer import reduce_exactly
from hybrid.reductions.splitting import matrix_parts
from hybrid.search.exact_colouring import backtracking_search
from hybrid.search.greedy.on_matrix import construct
from hybrid.search.greedy.reinsertion import core_of, is_worth_entering
from hybrid.search.local.tabu import tabu_searches
from hybrid.search.repacking import EmptiestBins
from hybrid.search.retrigger import retrigger
from hybrid.search.traits import is_colouring_like, is_snug, items_per_bin
from hybrid.solver.forms.form import Form, Smaller
from hybrid.solver.portfolio import Repacking, Team, Thread


class _Tuning(NamedTuple):
    solo_work: int = 5_000_000  # of search before any thread is started, which is all that an easy instance needs
    lp_delay: int = 10_000_000  # of tabu work before the LP starts, since easy instances need no LP
    lp_delay_per_item: int = 30_000  # the LP takes longer to start on more items
    second_lp_delay_per_item: int = 3_000_000  # before even threads dive too
    small_bin: float = 3  # items; a large dense problem with fewer waits as long, since the searches gain far more
    items_per_belief_share: int = 40  # the larger a dense problem, the less hope the LP has of a proof
    belief_patience: int = 1_500_000  # work for each item, after which their share has halved
    neighbourhood_delay: int = 20_000_000  # the searches of the whole make the early gains
    backtracking_delay: int = 60_000_000  # after the LP, whose bounds can be certified
    many_items: int = 1500  # from here on, neighbourhoods do as much as a search of the whole


TUNING = _Tuning()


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
        if self.may_peel and is_worth_entering(core := (yield from core_of(board.problem, board.enough))):
            return core
        return self.parts()

    def parts(self) -> Lists | None:
        return parts if self.may_split and (parts := matrix_parts(self.board.problem)).length > 1 else None

    def warm_up(self, rngs: Sequence[np.random.Generator]) -> Task:
        if len(rngs) > 1:
            yield from limited(
                share_work(self.board, tabu_searches(self.board, self.params, rngs[0])), TUNING.solo_work
            )

    def team(self, thread: Thread) -> Team:
        board = self.board
        share = 0.1 if board.problem.size <= TUNING.many_items or is_colouring_like(board) else 1.0
        return Team(
            searches=tabu_searches(board, self.params, thread.rng),
            repacking=Repacking(EmptiestBins(board, self.params), share, TUNING.neighbourhood_delay),
            provers=[
                *thread.paced(list(self._exact_searches(thread))),
                *(worker.scaled(self.params.column_share) for worker in self._column_generation(thread)),
            ],
        )

    def retriggering(self, thread: Thread, solver: Solver) -> list[Worker]:
        reduce = partial(reduce_exactly, self.board.problem, self.params, thorough=True)
        task = retrigger(self.board, reduce, self.params, thread.rng, solver)
        return [Worker(task, 0.5 * self.params.retrigger_share)]

    def _exact_searches(self, thread: Thread) -> Iterator[Worker]:
        if thread.number == 0 and self.params.bounds and is_colouring_like(self.board):
            yield Worker(clique_search(self.board, thread.rng), share=0.04)
        if thread.number == thread.of - 1 and self.params.backtracking:
            yield Worker(backtracking_search(self.board), share=0.3, turn=TUNING.backtracking_delay)

    def _column_generation(self, thread: Thread) -> Iterator[Worker]:
        """Every thread dives. Of several, the odd ones lean on the LP, and one of those branches."""
        board, params = self.board, self.params
        size = board.problem.size
        if not params.columns:
            return
        delay = TUNING.lp_delay + TUNING.lp_delay_per_item * size
        if size > TUNING.many_items and items_per_bin(board) < TUNING.small_bin and is_dense(board.problem):
            delay = TUNING.second_lp_delay_per_item * size
        branches = thread.number == min(1, thread.of - 1) or not params.dive
        engine = ColumnEngine(board, params if branches else params.updated({"branching": False}), thread.rng)
        if params.dive:
            covers = CoverSearches(board, thread.rng)
            yield Worker(covers.run(), covers.share, turn=0 if is_snug(board) else delay)
            beliefs = belief_dives(board, params, thread.rng)
            yield fading(beliefs, size / TUNING.items_per_belief_share, TUNING.belief_patience * size, delay)
        if thread.lean > 1:
            yield Worker(engine.run(), lambda: thread.lean * engine.share())
        else:
            yield Worker(
                engine.run(), engine.share, turn=delay if thread.of == 1 else TUNING.second_lp_delay_per_item * size
            )
