"""The board on which algorithms post the best packing and the best bound of one problem."""

from collections import deque
from collections.abc import Callable
from functools import cached_property
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from hybrid.core.events import Bound, Event, Fixed, Packing, Prices, Proof
from hybrid.core.lifts import Lift, Through
from hybrid.core.problem import ShapeT, renumbered
from hybrid.core.residual import Exact, Smaller
from hybrid.kernels.adjacency import Graph
from hybrid.kernels.types import Ints, Problem, ints
from hybrid.kernels.weights import volume

RECENT_PACKINGS = 6
OtherT = TypeVar("OtherT", Problem, Graph)


class Score(NamedTuple):
    """An objective other than the number of bins."""

    of: Callable[[Ints], int]
    no_plan: int  # the value of a packing that the bins do not suffice for
    keeps_numbers: bool = False  # it matters which number a bin has


class Board(Generic[ShapeT]):
    """Bounds and the goal are in the unit of `value`: bins, unless there is a `score`."""

    def __init__(
        self,
        problem: ShapeT,
        listener: Callable[[Event], None] | None = None,
        score: Score | None = None,
    ) -> None:
        self.problem: ShapeT = problem
        self.listener = listener
        self.assignment: Ints = np.arange(problem.size)
        self.items: Ints = self.assignment  # their numbers on the board where the pipeline began
        self.num_bins: int = problem.size
        self.score = score
        self.value: int = problem.size
        if score:
            self.value = score.no_plan if problem.size else score.of(self.assignment)
        self.bound: int = 0
        self.certified: Bound = Bound(0, "")  # the best bound that has a proof
        self.prices: Prices | None = None  # the best of an LP that has come to rest
        self.goal = 0  # a packing of this value is good enough
        self.recent: deque[Ints] = deque(maxlen=RECENT_PACKINGS)  # their bins seed the LP
        self.held: Ints = ints(0)  # items whose bins another thread is changing meanwhile
        self.parent_done: Callable[[], bool] = lambda: False

    @cached_property
    def volume(self) -> float:
        return volume(self.problem)

    @property
    def enough(self) -> int:
        """A packing of this value ends the search."""
        return max(self.bound, self.goal)

    @property
    def done(self) -> bool:
        return self.value <= self.enough or self.parent_done()

    @property
    def has_plan(self) -> bool:
        return self.score is None or self.value < self.score.no_plan

    def offer(self, assignment: Ints, source: str, *, ties: bool = False) -> bool:
        """Post a valid packing.

        True if it is better; with `ties`, one as good replaces the best too.
        """
        compact = renumbered(assignment)
        count = int(compact.max(initial=-1)) + 1
        assignment = assignment.copy() if self.score and self.score.keeps_numbers else compact
        value = self.score.of(assignment) if self.score else count
        better = value < self.value
        if better or (ties and value == self.value):
            self.value = value
            self.assignment = assignment
            self.num_bins = count
        if better:
            self.recent.append(assignment)
            self._tell(Packing(assignment, source))
        return better

    def post(self, event: Event) -> None:
        if isinstance(event, Packing):
            self.offer(*event)
        elif isinstance(event, Fixed):
            self._tell(event)
        elif isinstance(event, Prices):
            if self.prices is None or event.bins > self.prices.bins:
                self.prices = event
                self._tell(event)
        else:
            self._raise_bound(event)

    def _raise_bound(self, bound: Bound) -> None:
        if bound.value > (self.certified.value if bound.proof else self.bound):
            self.bound = max(self.bound, bound.value)
            self.certified = bound if bound.proof else self.certified
            self._tell(bound)

    def _tell(self, event: Event) -> None:
        if self.listener:
            self.listener(event)

    def child(self, problem: OtherT, lift: Lift, score: Score | None = None) -> "Board[OtherT]":
        """A board for another problem, whose findings come here by `lift`.

        It is done when this one is.
        """

        def pass_on(event: Event) -> None:
            if (lifted := lift.lifted(event)) is not None:
                self.post(lifted)

        child = Board(problem, pass_on, score)
        child.parent_done = lambda: self.done
        return child

    def below(self, residual: Smaller[OtherT], source: str = "") -> "Board[OtherT]":
        """A board for a residual of this problem."""
        child = self.child(residual.problem, Through(residual, source))
        child.goal = self.enough - residual.num_fixed
        if residual.num_fixed or not residual.problem.size:
            child._tell(Packing(child.assignment, "reductions"))
        if residual.problem.size == 0:
            child._tell(Bound(0, "reductions", Proof("weight")))
        return child

    def enter(self, residual: Exact[OtherT]) -> "Board[OtherT]":
        """A board below, which starts from this one's packing of its items."""
        if residual.num_fixed:
            self.post(Fixed("root", residual.counts()))
        board = self.below(residual)
        board.items = self.items[kept := residual.representatives()]
        if not board.offer(self.assignment[kept], "reductions") and len(kept) < self.problem.size:
            # A bin each may be optimal there, and then nothing better would ever come.
            board._tell(Packing(board.assignment, "reductions"))
        return board

    def trial(self, problem: OtherT, bins: int, lift: Lift) -> "Board[OtherT]":
        """A board that is done once it is known whether `bins` bins suffice for another problem."""
        trial = self.child(problem, lift)
        trial.goal = bins
        trial.parent_done = lambda: trial.bound > bins or self.done
        trial._tell(Packing(trial.assignment, "a bin each"))
        return trial

    def twin(self, listener: Callable[[Event], None]) -> "Board[ShapeT]":
        """A separate board that starts from what this one knows."""
        twin = Board(self.problem, listener, self.score)
        twin.items, twin.goal = self.items, self.goal
        twin.follow(self)
        return twin

    def follow(self, leader: "Board[ShapeT]") -> None:
        """Take over the packing and the bounds of a board that knows all that this one does."""
        self.assignment, self.num_bins = leader.assignment, leader.num_bins
        self.value, self.recent = leader.value, leader.recent.copy()
        self.bound, self.certified = leader.bound, leader.certified
