"""Conflicts as adjacency lists and sets. Every instance starts so, and one too large for a bit matrix stays."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from hybrid.bounds.cheap import sparse_bounds
from hybrid.bounds.clique import class_clique
from hybrid.bounds.clique_search import list_clique, sparse_clique_search
from hybrid.bounds.weight import weight_bound
from hybrid.columns.cutting import kinds_of, solve_by_kinds, solve_rounded
from hybrid.core import work
from hybrid.core.board import Board
from hybrid.core.classes import Classes, classes_of
from hybrid.core.intervals import has_windows
from hybrid.core.kinds import group_kinds
from hybrid.core.problem import DENSE, most_conflicts
from hybrid.core.residual import Exact, ExactResidual
from hybrid.core.schedule import Routine, Solver, Task, Worker, at_once, finish, limited
from hybrid.kernels.adjacency import Graph
from hybrid.kernels.fitting import has_several
from hybrid.kernels.reduce.degeneracy import Degeneracy
from hybrid.kernels.types import Problem, ints
from hybrid.model.arrays import Lists
from hybrid.model.params import Params
from hybrid.reductions.batches import reduce_in_batches
from hybrid.reductions.crown import class_companions, packed_crown
from hybrid.reductions.peeling import degeneracy
from hybrid.reductions.splitting import batched, class_parts, sided_parts
from hybrid.search.greedy.on_lists import by_conflicts, first_packing, iterated_greedy, worst_fit
from hybrid.search.greedy.on_matrix import complete
from hybrid.search.greedy.reinsertion import core_of, is_worth_entering
from hybrid.search.local.colouring_search import colouring_search
from hybrid.search.local.levelling_search import levelling_search, spread_start
from hybrid.search.repacking import EmptiestBins
from hybrid.search.retrigger import retrigger
from hybrid.search.traits import is_loose, items_per_bin
from hybrid.solver.forms.form import Form, Smaller
from hybrid.solver.forms.matrix_form import OnMatrix
from hybrid.solver.portfolio import Repacking, Team, Thread


class _Tuning(NamedTuple):
    dense_factor: int = 2  # on `matrix_limit`, for dense conflicts
    half_listed: float = 0.5  # of the pairs; the lists are then sixteen times as large as a matrix, at any size
    small_bin: int = 3  # items; with no more in a bin, the tabu searches do better than spreading
    large_bin: int = 100  # items; a neighbourhood then holds too few bins
    large_bin_factor: int = 5  # on `matrix_limit`, for large bins
    many_parts: int = 300  # with more, they go in batches, and one pass of the reductions serves a whole batch
    batch_items: int = 500  # a larger matrix costs more for each item
    few_kinds: int = 200  # their LP takes a fraction of a second
    many_copies: int = 50  # of the mean kind, from which rounding the LP loses little
    kinds_work: int = 2_000_000_000  # after which the other starts get their turn
    many_kinds: int = 1000  # with more, a coarse LP goes first
    grid_steps: tuple[int, ...] = (300, 900, 2000)  # between the lightest and the heaviest weight
    shared_bins: int = 1000  # from which each thread's share of them has enough for a neighbourhood
    retrigger_share: float = 0.1  # a pass over all the items costs as much as many neighbourhoods
    clique_work: int = 1_000_000_000  # about a second, since packings have to wait for it


TUNING = _Tuning()


class OnLists(Form[Graph]):
    ordered: Degeneracy | None = None  # which the bounds find, and first fit uses again

    @cached_property
    def classes(self) -> Classes | None:
        return classes_of(self.board.problem)

    @cached_property
    def _parts(self) -> Lists | None:
        if not self.may_split or not len(self.board.problem.sets.members):
            return None
        parts = class_parts(self.classes) if self.classes else sided_parts(self.board.problem)
        return parts if parts.length > 1 else None

    def parts(self) -> Lists | None:
        return self._parts

    @property
    def _is_small(self) -> bool:
        return self.board.problem.size <= self.params.matrix_limit

    def start(self, rng: np.random.Generator) -> Task:
        """A small problem gets its first packing on the matrix. With several resources, spreading does better."""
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
            return (yield from OnMatrix((yield from self._matrix()), params, self.holding).reduced())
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
            yield from limited(list_clique(board), TUNING.clique_work)
        if not board.done and not self._parts and len(graph.neighbours) and is_loose(board):
            self.ordered = yield from degeneracy(graph)
            yield from limited(sparse_clique_search(board, self.ordered), TUNING.clique_work)

    def first_fit(self) -> Task:
        """Parts get packings of their own."""
        graph = self.board.problem
        has_conflicts = len(graph.neighbours) or len(graph.sets.members)
        if has_conflicts and not self.board.done and not self._parts:
            yield from by_conflicts(self.board, self.ordered)

    def smaller(self) -> Routine[Smaller]:
        board, params = self.board, self.params
        if parts := self._parts:
            batches = batched(parts, TUNING.batch_items) if parts.length > TUNING.many_parts else parts
            return batches if batches.length > 1 else parts
        if self.may_peel and is_worth_entering(core := (yield from core_of(board.problem, board.enough))):
            return core
        if self.holding.fixing and params.reductions and params.crown:
            rest = yield from self.packed_crown()
            if rest and is_worth_entering(rest):
                return rest
        return None

    def packed_crown(self) -> Routine[Exact[Graph] | None]:
        graph, assignment = self.board.problem, self.board.assignment
        if classes := self.classes:
            return packed_crown(graph, class_companions(graph, classes), class_clique(classes), assignment)
        return at_once(None)

    def warm_up(self, rngs: Sequence[np.random.Generator]) -> Task:
        """Where a few kinds have many copies, one dive through their LP comes closer than any greedy packing."""
        board, params = self.board, self.params
        most_kinds = min(TUNING.few_kinds, board.problem.size // TUNING.many_copies)
        if params.columns and params.dive and not self._is_small and not is_loose(board):
            if kinds := group_kinds(board.problem, most_kinds):
                yield from limited(solve_by_kinds(board, kinds, params, rngs[0], dives=1), TUNING.kinds_work)
            yield work.classing(board.problem.size)
        if board.done:
            return
        if self.params.construct and not has_several(self.board.problem):
            yield from worst_fit(self.board)
        elif self.params.construct and items_per_bin(self.board) > TUNING.small_bin:
            yield from spread_start(self.board, rngs[0])

    def as_matrix(self) -> Routine[Board[Problem] | None]:
        """Past `matrix_limit`, it still pays where conflicts are dense, or bins too large for a neighbourhood."""
        board, limit = self.board, self.params.matrix_limit
        size = board.problem.size
        if not self.holding.fixing or board.done:
            return None
        is_dense = size <= TUNING.dense_factor * limit and most_conflicts(board.problem).mean() > DENSE * size
        is_dense |= len(board.problem.neighbours) > TUNING.half_listed * size * size and limit > 1
        has_large_bins = size <= TUNING.large_bin_factor * limit and (
            items_per_bin(board) > TUNING.large_bin or is_loose(board)
        )
        return (yield from self._matrix()) if is_dense or has_large_bins else None

    def _matrix(self) -> Routine[Board[Problem]]:
        graph = self.board.problem
        whole = self.board.enter(ExactResidual.after_fixing(graph, ints(graph.size, fill=-1)))
        if self.params.construct:
            whole.offer(complete(whole.problem)[0], "first fit by weight")
        yield work.first_matrix(graph.size, len(graph.neighbours))
        return whole

    def retriggering(self, thread: Thread, solver: Solver) -> list[Worker]:
        if not self.holding.fixing:
            return []
        task = retrigger(self.board, self.reduce_exactly, self.params, thread.rng, solver)
        return [Worker(task, TUNING.retrigger_share * self.params.retrigger_share)]

    @property
    def repacks_in_shares(self) -> bool:
        board, params = self.board, self.params
        has_better = has_several(board.problem) or is_loose(board) or items_per_bin(board) > TUNING.large_bin
        return params.tabu and params.neighbourhoods and not has_better and board.num_bins >= TUNING.shared_bins

    def team(self, thread: Thread) -> Team:
        board, params, rng = self.board, self.params, thread.rng
        large_bins = items_per_bin(board) > TUNING.large_bin
        searches, provers = [], []
        if params.tabu and params.overflow and has_several(board.problem):
            searches.append(Worker(levelling_search(board, rng), 4.0 * params.overflow_share))
        if params.tabu and params.colouring:
            share = (4.0 if is_loose(board) else 0.5) * params.colouring_share
            searches.append(Worker(colouring_search(board, params, rng), share))
        if params.construct:
            searches.append(Worker(iterated_greedy(board, rng), share=2.0 if large_bins else 0.05))
        if params.columns and not is_loose(board) and thread.number == min(1, thread.of - 1):
            share = thread.lean * (0.2 if large_bins else 4.0) * params.column_share
            provers.append(Worker(_linear_programme(board, params, rng), share))
        return Team(searches, Repacking(EmptiestBins(board, params), share=0.2 if large_bins else 1.0), provers)


def _linear_programme(board: Board[Graph], params: Params, rng: np.random.Generator) -> Task:
    kinds = kinds_of(board.problem)
    yield work.classing(board.problem.size)
    if (kinds is None or kinds.length > TUNING.many_kinds) and not has_several(board.problem):
        yield from solve_rounded(board, params, rng, TUNING.grid_steps if kinds is None else TUNING.grid_steps[:1])
    if kinds is not None:
        yield from solve_by_kinds(board, kinds, params, rng, dives=2**62)
