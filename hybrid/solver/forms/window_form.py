"""Lists beside which the items have windows of time.

Those give a clique, a packing and a crown at any size.
"""

from functools import cached_property

from hybrid.bounds.cheap import weight_bounds
from hybrid.bounds.clique import clique_bound
from hybrid.core import work
from hybrid.core.intervals import has_only_overlaps, window_clique
from hybrid.core.residual import Exact
from hybrid.core.schedule import Routine, Task
from hybrid.kernels.adjacency import Graph
from hybrid.reductions.crown import packed_crown, window_companions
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
