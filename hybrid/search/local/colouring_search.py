"""The colouring search, which wins where only conflicts bind.

Two packings with conflicts are crossed and improved by tabu search again and again, and an earlier
elite comes back at intervals to keep them apart: the scheme of Moalic and Gondran's HEAD.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from hybrid.core import work
from hybrid.core.board import Board
from hybrid.core.problem import Shape, ShapeT, most_conflicts, ragged, set_members, unconflicted
from hybrid.core.schedule import IDLE, Routine, Task, slices
from hybrid.core.settings import Settings
from hybrid.kernels.adjacency import Graph
from hybrid.kernels.pack.colouring import (
    Conflicts,
    Moves,
    cross,
    new_colouring,
    run_colouring,
    start_colouring,
)
from hybrid.kernels.rng import stream
from hybrid.kernels.types import Ints, Problem, ints
from hybrid.model.params import Params
from hybrid.search.greedy.reinsertion import core_of
from hybrid.search.local.overflow_search import without_bins
from hybrid.search.traits import is_colouring_like


class Tuning(
    Settings,
    name="colouring",
    on="tabu colouring",
    share="colouring_share",
    tenure="colouring_tenure",
):
    """Tabu search in which conflicts are allowed."""

    tenure_percent: int = 60  # of the items in conflict, added to the tenure as Galinier and Hao do
    # Of one tabu run, at first; doubled each time the two parents converge.
    iterations_per_item: int = 12
    most_iterations: int = 2**29  # the tabu table counts in 32 bits
    elite_cycle: int = 10  # generations before an elite comes back, as in HEAD
    max_table: int = 20_000_000  # cells of items by bins, which bounds the memory
    max_listed: int = 40_000_000  # conflicts, which a start goes through in one slice


class _Individual(NamedTuple):
    conflicts: int
    assignment: Ints


def moves_for(params: Params) -> Moves:
    return Moves(params.colouring_tenure, Tuning.tenure_percent)


def conflicts_of(shape: Shape) -> Conflicts:
    if isinstance(shape, Problem):
        matrix, graph = shape.conflicts, unconflicted(shape.weights, shape.capacities)
    else:
        matrix, graph = ints(shape.size, 0), shape
    return Conflicts(shape.weights, shape.capacities, matrix, graph, ragged(set_members(graph)))


def most_neighbours(shape: Shape) -> int:
    return shape.size if isinstance(shape, Problem) else int(most_conflicts(shape).max(initial=0))


class _MemeticSearch:
    """The search for a packing of one problem into a given number of bins."""

    def __init__(
        self,
        shape: Shape,
        bins: int,
        moves: Moves,
        rng: np.random.Generator,
        lengths: Iterator[int],
    ) -> None:
        self.moves = moves
        self.size = shape.size
        self.problem = conflicts_of(shape)
        self.bins = bins
        self.rng = rng
        self.lengths = lengths
        self.search = new_colouring(self.problem, bins, most_neighbours(shape), stream(rng))
        self.iterations = Tuning.iterations_per_item * shape.size

    def improve(self, assignment: Ints) -> Routine[_Individual | None]:
        search = self.search
        before = int(self.search.work[0])
        if not start_colouring(self.problem, search, assignment):
            yield work.colouring_setup(search.clashes.size)
            return None
        while True:
            limit = int(search.work[0]) + next(self.lengths)
            solved = run_colouring(self.problem, search, self.moves, self.iterations, limit)
            yield int(search.work[0]) - before + work.TRIFLE
            before = int(search.work[0])
            if solved or search.iteration[0] >= self.iterations:
                return _Individual(int(search.cost[1]), search.best_assignment.copy())

    def child_of(self, one: _Individual, other: _Individual) -> Ints:
        parents = np.stack([one.assignment, other.assignment])
        child = ints(self.size, fill=-1)
        cross(
            parents,
            np.stack([np.bincount(p, minlength=self.bins) for p in parents]),
            child,
            self.search.rng,
        )
        return child

    def alike(self, one: _Individual, other: _Individual) -> bool:
        return (
            len(np.unique(one.assignment * self.bins + other.assignment))
            <= self.bins + self.size // 100
        )

    def evolve(self, start: Ints) -> Routine[Ints | None]:
        """A packing without conflicts, or None once the parents have converged."""
        founders = []
        for kept in (1.0, 0.0, 0.0):
            founder = yield from self.improve(
                np.where(self.rng.random(len(start)) < kept, start, -1)
            )
            if founder is None or founder.conflicts == 0:
                return founder and founder.assignment
            founders.append(founder)
        one, other, old_elite = founders
        elite = None
        generation = 0
        while not self.alike(one, other):
            children = []
            for parent, mate in ((one, other), (other, one)):
                child = (yield from self.improve(self.child_of(parent, mate))) or parent
                if child.conflicts == 0:
                    return child.assignment
                children.append(child)
                elite = child if elite is None or child.conflicts < elite.conflicts else elite
            (one, other), generation = children, generation + 1
            if generation % Tuning.elite_cycle == 0 and elite:
                if self.alike(old_elite, other):
                    other = old_elite
                else:
                    one = old_elite
                old_elite = elite
                elite = None
        return None


def _drop_a_bin(
    board: Board[ShapeT], params: Params, rng: np.random.Generator, lengths: Iterator[int]
) -> Task:
    """Ends without a packing if the core is too large."""
    bins = board.num_bins - 1
    core = yield from core_of(board.problem, bins)
    problem = core.problem
    if problem.size * bins > Tuning.max_table or (
        isinstance(problem, Graph) and most_conflicts(problem).sum() > Tuning.max_listed
    ):
        return
    start = board.assignment[core.representatives()]
    start = without_bins(start, np.argmin(np.bincount(start, minlength=bins + 1)))
    memetic = _MemeticSearch(problem, bins, moves_for(params), rng, lengths)
    while (found := (yield from memetic.evolve(start))) is None:
        memetic.iterations = min(Tuning.most_iterations, 2 * memetic.iterations)
    board.offer(core.lift(found), "colouring search")
    yield work.lifting(board.problem.size)


def colouring_search(board: Board[ShapeT], params: Params, rng: np.random.Generator) -> Task:
    lengths = slices()
    while not board.done:
        incumbent = board.num_bins
        if not is_colouring_like(board):
            yield IDLE
            continue
        for spent in _drop_a_bin(board, params, rng, lengths):
            yield spent
            if board.num_bins < incumbent:
                break
        else:
            yield IDLE
