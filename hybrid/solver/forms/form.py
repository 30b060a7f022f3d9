"""The questions that the pipeline asks of a problem's conflicts.

A form with nothing to offer keeps the default.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any, Generic, NamedTuple, Protocol

import numpy as np

from hybrid.bounds.cheap import sparse_bounds
from hybrid.bounds.window_flow import Chosen
from hybrid.core.algorithm import Algorithm, Job
from hybrid.core.board import Board
from hybrid.core.events import Bound, Event
from hybrid.core.kin import Kin
from hybrid.core.problem import ShapeT, subgraph
from hybrid.core.residual import Exact
from hybrid.core.schedule import Routine, Solver, Task, Worker, at_once
from hybrid.kernels.adjacency import Graph
from hybrid.kernels.pack.list_fit import WORST
from hybrid.kernels.types import Ints, Problem, ints
from hybrid.kernels.weights import weights_of
from hybrid.model.arrays import Flags, Lists
from hybrid.model.params import Params
from hybrid.search.greedy.on_lists import by_weight, fit

Smaller = Exact[Any] | Lists | None  # what is left, or parts that can share no bin


class Beside(Protocol):
    """One thread's workers on a board, without the algorithm that has these settings."""

    def __call__(self, board: Board[Any], without: object) -> list[Worker]: ...


class Reductions(NamedTuple):
    """Those that keep an objective's optimum."""

    # The paper's procedures and the crown, with the bit matrix on which they run.
    fixing: bool = False
    folding: bool = False  # whose items are no longer the user's
    peeling: bool = False
    splitting: bool = False


class Form(ABC, Generic[ShapeT]):
    def __init__(self, board: Board[ShapeT], params: Params, holding: Reductions) -> None:
        self.board: Board[ShapeT] = board
        self.params = params
        self.holding = holding
        self.may_peel = holding.peeling and params.reductions and params.peel
        self.may_split = holding.splitting and params.reductions and params.split

    def start(self, rng: np.random.Generator) -> Task:
        """A first packing, in one slice."""
        yield from ()

    @abstractmethod
    def reduced(self) -> "Routine[Form[Any]]":
        """What is left once the exact rules have fixed all the bins that they can."""

    @abstractmethod
    def bound(self) -> Task:
        """The bounds that need no LP."""

    @abstractmethod
    def first_fit(self) -> Task:
        """First-fit decreasing, in the orders that suit the conflicts."""

    @abstractmethod
    def parts(self) -> Lists | None:
        """Two or more that can share no bin, if splitting is on and finds them."""

    @abstractmethod
    def smaller(self) -> Routine[Smaller]:
        """The reductions that need a bound or a packing."""

    @abstractmethod
    def warm_up(self, rngs: Sequence[np.random.Generator]) -> Task:
        """What is worth trying before any thread starts."""

    def as_matrix(self) -> Routine[Board[Problem] | None]:
        """A board below with a bit matrix, if the searches would do better there."""
        return at_once(None)

    def in_shares(self, job: Job, others: Beside) -> Task:
        """As `Objective.in_shares`, for fewer bins."""
        return at_once(None)

    @abstractmethod
    def searches(self) -> Sequence[Algorithm]:
        """For fewer bins."""

    def retriggering(self, solver: Solver) -> Sequence[Algorithm]:
        """The exact rules on the whole problem, after each improving move."""
        return ()

    @abstractmethod
    def provers(self) -> Sequence[Algorithm]:
        """They raise the bound on the bins, and may find packings on the way."""

    # Every objective asks the questions below, of a problem that is held as lists.

    def first_plan(self, graph: Graph, bins: int) -> Routine[Ints]:
        """The items spread over so many bins, or more if need be.

        `graph` is the problem at some capacity.
        """
        return fit(graph, by_weight(graph), WORST, bins, hurried=True)

    def cliques(self, among: Flags | None = None) -> Routine[list[Ints]]:
        """Items of which no two share a bin of any size.

        Each objective makes its own bound of them.
        """
        events: list[Event] = []
        graph: Any = self.board.problem
        items = np.arange(graph.size) if among is None else np.flatnonzero(among)
        graph = graph if among is None else subgraph(graph, items)
        weightless = graph._replace(weights=ints(1, graph.size), capacities=ints(1, fill=1))
        yield from sparse_bounds(Board(weightless, events.append))
        proofs = [event.proof for event in events if isinstance(event, Bound) and event.proof]
        return [items[proof.items["clique"]] for proof in proofs if "clique" in proof.items][-1:]

    @property
    def is_swept(self) -> bool:
        """Whether windows are all the conflicts, so that a sweep beats first fit by far."""
        return False

    def placing_order(self) -> Ints:
        """In which items best look for a place among given bins."""
        graph: Any = self.board.problem
        return by_weight(graph)

    def keeping_order(self) -> Ints:
        """In which the most items stay, if each stays where its bin still takes it."""
        return np.argsort(weights_of(self.board.problem), kind="stable")

    def most_together(self, groups: Lists) -> Ints:
        """For each group of items, a limit on how many of them can share one bin."""
        problem, most = self.board.problem, groups.sizes
        for row, capacity in zip(problem.weights, problem.capacities.tolist(), strict=True):
            weights = row[groups.members]
            loads = np.append(0, np.cumsum(weights[np.lexsort((weights, groups.owners))]))
            fitting = loads[1:] - loads[groups.starts[groups.owners]] <= capacity
            most = np.minimum(most, np.bincount(groups.owners[fitting], minlength=groups.length))
        return most

    def most_valuable(self, values: Ints, bins: int) -> Routine[Chosen | None]:
        """The items that so many bins of any size should hold, if the conflicts' form can tell."""
        return at_once(None)

    def kin(self) -> Kin:
        """For each item, some items among which are all that could share its bin."""
        return Kin.of_parts(Lists.grouped(ints(self.board.problem.size)))

    def related(self, assignment: Ints, bins: Ints, items: int) -> Ints:
        """The bins to release, of which the first are to hold so many items.

        The objective would take `bins`.
        """
        return bins
