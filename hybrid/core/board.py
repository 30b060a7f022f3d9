"""The board on which algorithms post the best packing and the best bound of one problem."""

from collections import deque
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Generic, NamedTuple, TypeVar

import numpy as np

from hybrid.core.problem import ShapeT, renumbered
from hybrid.core.residual import Exact, Smaller
from hybrid.kernels.sparse import Graph
from hybrid.kernels.types import Ints, Problem
from hybrid.kernels.weights import volume

RECENT_PACKINGS = 6
OtherT = TypeVar("OtherT", Problem, Graph)


@dataclass(frozen=True)
class Proof:
    """A bound's evidence, in terms of the problem that the exact reductions of `chain` lead to."""

    kind: str
    items: Mapping[str, Ints] = field(default_factory=dict)  # named lists of items
    numbers: Mapping[str, int | Ints] = field(default_factory=dict)
    row: int = 0  # of the weights that it reasons about
    chain: tuple[Exact[Any], ...] = ()
    parts: tuple[tuple[Ints, "Bound"], ...] = ()  # that share no bin: the items of each, and its own bound
    cuts: tuple["Cut", ...] = ()  # of a bound on the cost of a fleet


class Cut(NamedTuple):
    """Prices of the items, and the most that a bin of each type can be worth. A fleet must be worth all the prices."""

    prices: Ints
    worths: tuple[int, ...]
    kind: str  # "weight", "clique" or "prices"
    resource: int = 0  # whose weights the prices are

    @property
    def total(self) -> int:
        return int(self.prices.sum())


class Prices(NamedTuple):
    of_item: Ints
    most: int  # proven: no bin is worth more

    @property
    def bins(self) -> float:
        return int(self.of_item.sum()) / max(1, self.most)


class Packing(NamedTuple):
    assignment: Ints
    source: str


class Bound(NamedTuple):
    value: int
    source: str
    proof: Proof | None = None  # none where the bound rests on a search


class Fixed(NamedTuple):
    """Bins that the rules fixed, at the "root" or when "retriggered"."""

    stage: str
    counts: Mapping[str, int]


Event = Packing | Bound | Prices | Fixed


def _lifted(bound: Bound, residual: Exact[Any], source: str) -> Bound:
    """Fixings that assume a ceiling are part of a search, so a bound that crosses them loses its proof."""
    proof = bound.proof if residual.ceiling is None else None
    proof = proof and replace(proof, chain=(residual, *proof.chain))
    return Bound(residual.lift_bound(bound.value), source or bound.source, proof)


class Score(NamedTuple):
    """An objective other than the number of bins."""

    of: Callable[[Ints], int]
    no_plan: int  # the value of a packing that the bins do not suffice for


class Board(Generic[ShapeT]):
    """Bounds and the goal are in the unit of `value`: bins, unless there is a `score`."""

    def __init__(
        self, problem: ShapeT, listener: Callable[[Event], None] | None = None, score: Score | None = None
    ) -> None:
        self.problem: ShapeT = problem
        self.listener = listener
        self.assignment: Ints = np.arange(problem.size)
        self.num_bins: int = problem.size
        self.score = score
        self.value: int = score.no_plan if score and problem.size else problem.size
        self.bound: int = 0
        self.certified: Bound = Bound(0, "")  # the best bound that has a proof
        self.prices: Prices | None = None  # the best of an LP that has come to rest
        self.goal = 0  # a packing of this value is good enough
        self.recent: deque[Ints] = deque(maxlen=RECENT_PACKINGS)  # their bins seed the LP
        self.parent_done: Callable[[], bool] = lambda: False

    @cached_property
    def volume(self) -> float:
        return volume(self.problem)

    @property
    def done(self) -> bool:
        return self.value <= max(self.bound, self.goal) or self.parent_done()

    @property
    def has_plan(self) -> bool:
        return self.score is None or self.value < self.score.no_plan

    def offer(self, assignment: Ints, source: str, *, ties: bool = False) -> bool:
        """Post a valid packing. True if it is better; with `ties`, one as good replaces the best too."""
        assignment = renumbered(assignment)
        count = int(assignment.max(initial=-1)) + 1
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

    def below(self, residual: Smaller[OtherT], source: str = "") -> "Board[OtherT]":
        """A board for a residual of this problem. It passes on packings, and bounds if it is exact."""

        def pass_on(event: Event) -> None:
            if isinstance(event, Packing):
                self.offer(residual.lift(event.assignment), source or event.source)
            elif isinstance(event, Fixed):
                self.post(event)
            elif isinstance(event, Bound) and isinstance(residual, Exact):
                self.post(_lifted(event, residual, source))

        child = Board(residual.problem, pass_on)
        child.goal = max(self.bound, self.goal) - residual.num_fixed
        child.parent_done = lambda: self.done
        if residual.num_fixed or not residual.problem.size:
            pass_on(Packing(child.assignment, "reductions"))
        if residual.problem.size == 0:
            pass_on(Bound(0, "reductions", Proof("weight")))
        return child

    def enter(self, residual: Exact[OtherT]) -> "Board[OtherT]":
        """A board below, which starts from this one's packing of its items."""
        if residual.num_fixed:
            self.post(Fixed("root", residual.counts()))
        board = self.below(residual)
        board.offer(self.assignment[residual.representatives()], "reductions")
        return board

    def trial(self, problem: OtherT, bins: int, listener: Callable[[Event], None] | None = None) -> "Board[OtherT]":
        """A board that is done once it is known whether `bins` bins suffice for another problem."""
        trial = Board(problem, listener)
        trial.goal = bins
        trial.parent_done = lambda: trial.bound > bins or self.done
        return trial

    def twin(self, listener: Callable[[Event], None]) -> "Board[ShapeT]":
        """A separate board that starts from what this one knows."""
        twin = Board(self.problem, listener, self.score)
        twin.assignment = self.assignment
        twin.num_bins = self.num_bins
        twin.value = self.value
        twin.goal = self.goal
        twin.bound = self.bound
        twin.certified = self.certified
        twin.recent = self.recent.copy()
        return twin
