"""Conflicts as adjacency lists and sets.

Every instance starts so, and one too large for a bit matrix stays.
"""

from collections.abc import Sequence
from functools import cached_property, partial
from typing import Any

import numpy as np

from hybrid.bounds.cheap import sparse_bounds
from hybrid.bounds.clique import class_clique
from hybrid.bounds.clique_search import list_clique, sparse_clique_search
from hybrid.bounds.weight import weight_bound
from hybrid.columns import cutting
from hybrid.columns.cutting import kinds_of, solve_by_kinds, solve_rounded
from hybrid.core import work
from hybrid.core.algorithm import Algorithm, Job
from hybrid.core.board import Board
from hybrid.core.classes import Classes, classes_of
from hybrid.core.intervals import has_windows
from hybrid.core.kin import Kin
from hybrid.core.kinds import group_kinds
from hybrid.core.problem import DENSE, most_conflicts
from hybrid.core.residual import Exact, ExactResidual
from hybrid.core.schedule import Routine, Solver, Task, Worker, at_once, finish, limited
from hybrid.core.settings import Settings
from hybrid.kernels.adjacency import Graph
from hybrid.kernels.fitting import has_several
from hybrid.kernels.reduce.degeneracy import Degeneracy
from hybrid.kernels.types import Ints, Problem, ints
from hybrid.model.arrays import Lists
from hybrid.model.params import Params
from hybrid.reductions.batches import reduce_in_batches
from hybrid.reductions.crown import class_companions, packed_crown
from hybrid.reductions.peeling import degeneracy
from hybrid.reductions.splitting import batched, class_parts, sided_parts
from hybrid.search import repacking
from hybrid.search.greedy.on_lists import by_conflicts, first_packing, iterated_greedy, worst_fit
from hybrid.search.greedy.on_matrix import complete
from hybrid.search.greedy.reinsertion import core_of, is_worth_entering
from hybrid.search.local import colouring_search, levelling_search
from hybrid.search.local.levelling_search import spread_start
from hybrid.search.repacking import EmptiestBins
from hybrid.search.retrigger import retriggering
from hybrid.search.traits import is_loose, items_per_bin
from hybrid.solver.forms.form import Beside, Form, Smaller
from hybrid.solver.forms.matrix_form import OnMatrix


class Tuning(Settings, name="lists"):
    """What runs on conflicts that are held as lists."""

    dense_factor: int = 2  # on `matrix_limit`, for dense conflicts
    # Of the pairs; the lists are then sixteen times as large as a matrix, at any size.
    half_listed: float = 0.5
    small_bin: int = 3  # items; with no more in a bin, the tabu searches do better than spreading
    large_bin: int = 100  # items; a neighbourhood then holds too few bins
    large_bin_factor: int = 5  # on `matrix_limit`, for large bins
    # With more, they go in batches, and one pass of the reductions serves a whole batch.
    many_parts: int = 300
    batch_items: int = 500  # a larger matrix costs more for each item
    few_kinds: int = 200  # their LP takes a fraction of a second
    many_copies: int = 50  # of the mean kind, from which rounding the LP loses little
    kinds_work: int = 2_000_000_000  # after which the other starts get their turn
    many_kinds: int = 1000  # with more, a coarse LP goes first
    grid_steps: tuple[int, ...] = (300, 900, 2000)  # between the lightest and the heaviest weight
    shared_bins: int = 1000  # from which each thread's share of them has enough for a neighbourhood
    retrigger_share: float = 0.1  # a pass over all the items costs as much as many neighbourhoods
    clique_work: int = 1_000_000_000  # about a second, since packings have to wait for it


class IteratedGreedy(Settings, name="iterated_greedy", on="construct", share=""):
    """First fit again and again, with the bins in a new order."""


class OnLists(Form[Graph]):
    ordered: Degeneracy | None = None  # which the bounds find, and first fit uses again

    @cached_property
    def classes(self) -> Classes | None:
        return classes_of(self.board.problem)

    @cached_property
    def _sides(self) -> Lists | None:
        if not len(self.board.problem.sets.members):
            return None
        parts = class_parts(self.classes) if self.classes else sided_parts(self.board.problem)
        return parts if parts.length > 1 else None

    @cached_property
    def _parts(self) -> Lists | None:
        return self._sides if self.may_split else None

    @cached_property
    def _kin(self) -> Kin:
        return super().kin() if self._sides is None else Kin.of_parts(self._sides)

    def kin(self) -> Kin:
        return self._kin

    def related(self, assignment: Ints, bins: Ints, items: int) -> Ints:
        """All the bins of the first one's part, then those of the next part to occur, and so on."""
        if self._sides is None:
            return bins
        # An empty bin goes with any part.
        parts = np.arange(max(assignment.max(), bins.max()) + 2) % self._sides.length
        parts[assignment] = self._kin.rows
        _, firsts, own = np.unique(parts[bins], return_index=True, return_inverse=True)
        return bins[np.argsort(firsts[own], kind="stable")]

    def parts(self) -> Lists | None:
        return self._parts

    @property
    def _is_small(self) -> bool:
        return self.board.problem.size <= self.params.matrix_limit

    def start(self, rng: np.random.Generator) -> Task:
        """A small problem gets its first packing on the matrix.

        With several resources, spreading does better.
        """
        board, params = self.board, self.params
        if self._is_small and not has_several(board.problem):
            return
        yield finish(self.first_packing())[1] if params.construct else work.TRIFLE
        if self._is_small:
            yield from sparse_bounds(board) if params.bounds else ()
            yield from self.warm_up([rng])

    def first_packing(self) -> Task:
        return first_packing(self.board, None if self._is_small else self._parts)

    def reduced(self) -> Routine[Form[Any]]:
        board, params = self.board, self.params
        if not self.holding.fixing or (board.done and has_several(board.problem)):
            return self
        if self._is_small:
            return (
                yield from OnMatrix((yield from self._matrix()), params, self.holding).reduced()
            )
        if board.done or not params.reductions or self._parts:
            return self
        residual = yield from self.reduce_exactly(None)
        if residual is None or not is_worth_entering(residual):
            return self
        kind = type(self) if has_windows(residual.problem) else OnLists
        rest = kind(board.enter(residual), params, self.holding)
        rest.board.post(weight_bound(residual.problem))
        return (yield from rest.reduced()) if rest._is_small else rest

    def reduce_exactly(self, ceiling: int | None) -> Routine[Exact[Graph] | None]:
        return reduce_in_batches(self.board.problem, self.classes, self.params, ceiling)

    def bound(self) -> Task:
        board = self.board
        graph = board.problem
        classes = self.classes if not board.done else None
        yield work.classing(graph.size) if classes else work.TRIFLE
        yield from sparse_bounds(board, classes)
        if not board.done and (len(graph.neighbours) or not (classes or self._parts)):
            yield from limited(list_clique(board), Tuning.clique_work)
        if not board.done and not self._parts and len(graph.neighbours) and is_loose(board):
            self.ordered = yield from degeneracy(graph)
            yield from limited(sparse_clique_search(board, self.ordered), Tuning.clique_work)

    def first_fit(self) -> Task:
        """Parts get packings of their own."""
        graph = self.board.problem
        has_conflicts = len(graph.neighbours) or len(graph.sets.members)
        if has_conflicts and not self.board.done and not self._parts:
            yield from by_conflicts(self.board, self.ordered)

    def smaller(self) -> Routine[Smaller]:
        board, params = self.board, self.params
        if parts := self._parts:
            batches = (
                batched(parts, Tuning.batch_items) if parts.length > Tuning.many_parts else parts
            )
            return batches if batches.length > 1 else parts
        if self.may_peel and is_worth_entering(
            core := (yield from core_of(board.problem, board.enough))
        ):
            return core
        if self.holding.fixing and params.reductions and params.crown:
            rest = yield from self.packed_crown()
            if rest and is_worth_entering(rest):
                return rest
        return None

    def packed_crown(self) -> Routine[Exact[Graph] | None]:
        graph, assignment = self.board.problem, self.board.assignment
        if classes := self.classes:
            return packed_crown(
                graph, class_companions(graph, classes), class_clique(classes), assignment
            )
        return at_once(None)

    def warm_up(self, rngs: Sequence[np.random.Generator]) -> Task:
        """Where a few kinds have many copies, one dive through their LP comes closer than any
        greedy packing.
        """
        board, params = self.board, self.params
        most_kinds = min(Tuning.few_kinds, board.problem.size // Tuning.many_copies)
        if (
            cutting.Tuning.get("on", params)
            and params.dive
            and not self._is_small
            and not is_loose(board)
        ):
            if kinds := group_kinds(board.problem, most_kinds):
                yield from limited(
                    solve_by_kinds(board, kinds, params, rngs[0], dives=1), Tuning.kinds_work
                )
            yield work.classing(board.problem.size)
        if board.done:
            return
        if self.params.construct and not has_several(self.board.problem):
            yield from worst_fit(self.board)
        elif self.params.construct and items_per_bin(self.board) > Tuning.small_bin:
            yield from spread_start(self.board, rngs[0])

    def as_matrix(self) -> Routine[Board[Problem] | None]:
        """Past `matrix_limit`, it still pays where conflicts are dense, or bins too large for a
        neighbourhood.
        """
        board, limit = self.board, self.params.matrix_limit
        size = board.problem.size
        if not self.holding.fixing or board.done:
            return None
        is_dense = (
            size <= Tuning.dense_factor * limit
            and most_conflicts(board.problem).mean() > DENSE * size
        )
        is_dense |= len(board.problem.neighbours) > Tuning.half_listed * size * size and limit > 1
        has_large_bins = size <= Tuning.large_bin_factor * limit and (
            items_per_bin(board) > Tuning.large_bin or is_loose(board)
        )
        return (yield from self._matrix()) if is_dense or has_large_bins else None

    def _matrix(self) -> Routine[Board[Problem]]:
        graph = self.board.problem
        whole = self.board.enter(ExactResidual.after_fixing(graph, ints(graph.size, fill=-1)))
        if self.params.construct:
            whole.offer(complete(whole.problem)[0], "first fit by weight")
        yield work.first_matrix(graph.size, len(graph.neighbours))
        return whole

    def retriggering(self, solver: Solver) -> Sequence[Algorithm]:
        return [retriggering(self.reduce_exactly, solver, Tuning.retrigger_share)]

    def in_shares(self, job: Job, others: Beside) -> Task:
        board, params = self.board, self.params
        has_better = (
            has_several(board.problem) or is_loose(board) or items_per_bin(board) > Tuning.large_bin
        )
        is_on = self.holding.fixing and repacking.Tuning.get("on", params)
        if is_on and not has_better and board.num_bins >= Tuning.shared_bins:
            yield from repacking.repacking_in_shares(
                job,
                lambda job: EmptiestBins(job.board, params),
                self.related,
                partial(others, without=repacking.Tuning),
            )

    def searches(self) -> Sequence[Algorithm]:
        board, params = self.board, self.params
        has_large_bins = items_per_bin(board) > Tuning.large_bin
        return [
            Algorithm(
                levelling_search.Tuning,
                lambda job: Worker(levelling_search.levelling_search(board, job.rng), 4.0),
                lambda job: has_several(board.problem),
            ),
            Algorithm(
                colouring_search.Tuning,
                lambda job: Worker(
                    colouring_search.colouring_search(board, params, job.rng),
                    4.0 if is_loose(board) else 0.5,
                ),
            ),
            Algorithm(
                IteratedGreedy,
                lambda job: Worker(
                    iterated_greedy(board, job.rng), 2.0 if has_large_bins else 0.05
                ),
            ),
            repacking.repacking(
                EmptiestBins(board, params), self.related, 0.2 if has_large_bins else 1.0
            ),
        ]

    def provers(self) -> Sequence[Algorithm]:
        share = 0.2 if items_per_bin(self.board) > Tuning.large_bin else 4.0
        return [
            Algorithm(
                cutting.Tuning,
                lambda job: Worker(
                    _linear_programme(job.board, job.params, job.rng), job.lean * share
                ),
                lambda job: job.leads_the_lp and not is_loose(job.board),
                is_search=False,
            )
        ]


def _linear_programme(board: Board[Graph], params: Params, rng: np.random.Generator) -> Task:
    kinds = kinds_of(board.problem)
    yield work.classing(board.problem.size)
    if (kinds is None or kinds.length > Tuning.many_kinds) and not has_several(board.problem):
        yield from solve_rounded(
            board, params, rng, Tuning.grid_steps if kinds is None else Tuning.grid_steps[:1]
        )
    if kinds is not None:
        yield from solve_by_kinds(board, kinds, params, rng, dives=2**62)
