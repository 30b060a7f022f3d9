"""Lists beside which the items have windows of time.

Those give a clique, a packing and a crown at any size.
"""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from hybrid.bounds.cheap import weight_bounds
from hybrid.bounds.clique import clique_bound
from hybrid.bounds.window_flow import Chosen, best_windows
from hybrid.core import work
from hybrid.core.algorithm import Algorithm
from hybrid.core.board import Board
from hybrid.core.intervals import has_only_overlaps, window_clique
from hybrid.core.residual import Exact
from hybrid.core.schedule import Routine, Task, Worker
from hybrid.kernels.adjacency import Graph
from hybrid.kernels.price.time_line import most_disjoint
from hybrid.kernels.types import Ints, Ragged, ints
from hybrid.model.arrays import Flags, Lists
from hybrid.reductions.crown import packed_crown, window_companions
from hybrid.search.greedy import value_correction
from hybrid.search.greedy.on_windows import sweep_packing
from hybrid.solver.forms.list_form import OnLists


class OnWindows(OnLists):
    classes = None  # nearly every item is in sets of its own

    @cached_property
    def _has_other_conflicts(self) -> bool:
        return not has_only_overlaps(self.board.problem).all()

    def first_packing(self) -> Task:
        return sweep_packing(self.board)

    def bound(self) -> Task:
        board = self.board
        board.post(clique_bound(window_clique(board.problem)))
        yield weight_bounds(board) + work.lifting(board.problem.size)
        if not board.done and self._has_other_conflicts:
            yield from super().bound()

    def first_fit(self) -> Task:
        """First fit is slow on the sets that stand for windows, but not on listed pairs."""
        if len(self.board.problem.neighbours):
            yield from super().first_fit()

    def packed_crown(self) -> Routine[Exact[Graph] | None]:
        graph = self.board.problem
        return packed_crown(
            graph, window_companions(graph), window_clique(graph), self.board.assignment
        )

    def searches(self) -> Sequence[Algorithm]:
        tuning, board = value_correction.Tuning, self.board
        correction = Algorithm(
            tuning,
            lambda job: Worker(value_correction.value_correction(board), tuning.first_share),
            lambda job: job.thread == 0 and self.is_swept and value_correction.suits(board.problem),
        )
        return [correction, *super().searches()]

    def cliques(self, among: Flags | None = None) -> Routine[list[Ints]]:
        clique = window_clique(self.board.problem, True if among is None else among)
        yield work.lifting(self.board.problem.size)
        return [clique, *((yield from super().cliques(among)) if self._has_other_conflicts else ())]

    def first_plan(self, graph: Graph, bins: int) -> Routine[Ints]:
        """Spreading is blind to time, so where it needs more bins a sweep gets a try."""
        spread = yield from super().first_plan(graph, bins)
        if spread.max() < bins:
            return spread
        yield from sweep_packing(board := Board(graph))
        return board.assignment

    @property
    def is_swept(self) -> bool:
        return not self._has_other_conflicts

    def placing_order(self) -> Ints:
        return np.argsort(self.board.problem.windows[0], kind="stable")

    def keeping_order(self) -> Ints:
        return np.argsort(self.board.problem.windows[1], kind="stable")

    def most_together(self, groups: Lists) -> Ints:
        (starts, ends), counts = self.board.problem.windows, ints(groups.length)
        members = groups.members[np.lexsort((ends[groups.members], groups.owners))]
        most_disjoint(Ragged(groups.starts, members), starts, ends, counts)
        return np.minimum(counts, super().most_together(groups))

    def most_valuable(self, values: Ints, bins: int) -> Routine[Chosen | None]:
        return best_windows(self.board.problem.windows, values, bins)
