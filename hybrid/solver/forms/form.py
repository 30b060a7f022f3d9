"""The questions that the pipeline asks of a problem's conflicts. A form with nothing to offer keeps the default."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any, Generic, NamedTuple

import numpy as np

from hybrid.core.board import Board
from hybrid.core.problem import ShapeT
from hybrid.core.residual import Exact
from hybrid.core.schedule import Routine, Solver, Task, Worker, at_once
from hybrid.kernels.types import Problem
from hybrid.model.arrays import Lists
from hybrid.model.params import Params
from hybrid.solver.portfolio import Team, Thread

Smaller = Exact[Any] | Lists | None  # what is left, or parts that can share no bin


class Reductions(NamedTuple):
    """Those that keep an objective's optimum."""

    fixing: bool = False  # the paper's procedures and the crown, with the bit matrix on which they run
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

    @property
    def repacks_in_shares(self) -> bool:
        """Whether neighbourhoods do most of the work, so that threads should share out the bins."""
        return False

    @abstractmethod
    def team(self, thread: Thread) -> Team: ...

    def retriggering(self, thread: Thread, solver: Solver) -> list[Worker]:
        """The exact rules on the whole problem, after each improving move."""
        return []
