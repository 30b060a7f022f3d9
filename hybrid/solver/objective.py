"""What the pipeline asks of an objective, and the one that counts bins."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Sequence
from typing import Any

import numpy as np

from hybrid.bounds.weight import weight_bound
from hybrid.core.algorithm import Algorithm, Job
from hybrid.core.board import Board, Score
from hybrid.core.problem import ShapeT, graph_of, part_of
from hybrid.core.schedule import Routine, Solver, Task, at_once
from hybrid.kernels.adjacency import Graph
from hybrid.kernels.types import Ints, ints
from hybrid.model.arrays import Flags
from hybrid.model.instances.encoded import Encoded
from hybrid.solver.forms.form import Beside, Form, Reductions, Smaller


class Objective(ABC):
    """A stage that an objective has nothing for does nothing.

    The rules that fix bins keep the least number of bins, but a fixed bin may be a dear or a heavy
    one. So any other objective uses them in its trials, which ask whether so many bins suffice for
    another instance.
    """

    score: Score | None = None  # of a packing, unless that is its number of bins
    reductions = Reductions()
    # Sources that keep their name when the parts' findings are added up.
    credited: Collection[str] = ()

    def graph(self, encoded: Encoded) -> Graph:
        """The problem that the run's board holds."""
        return graph_of(encoded.merged())

    @abstractmethod
    def post_first_bound(self, board: Board[Any]) -> None:
        """From the weights alone."""

    def first_plan(self, form: Form[Any], rng: np.random.Generator) -> Task:
        """The first slice ends with a packing wherever one is easy."""
        return at_once(None)

    def reduced(self, form: Form[Any], rng: np.random.Generator) -> Routine[Form[Any]]:
        return form.reduced()

    def bound(self, form: Form[Any]) -> Task:
        return at_once(None)

    def first_fit(self, form: Form[Any]) -> Task:
        """Further greedy packings, of what the reductions leave."""
        return at_once(None)

    def smaller(self, form: Form[Any]) -> Routine[Smaller]:
        return form.smaller()

    def stakes(self, assignment: Ints) -> Ints:
        """For each item, about what it would cost to move it to another bin."""
        return ints(len(assignment))

    def barred(self) -> Flags | None:
        """[bin, item], where the bins are numbered and an item may not go in some of them."""
        return None

    def held_together(self, assignment: Ints) -> tuple[Graph, Ints] | None:
        """A problem whose items are the groups that are dearest to part, and each item's group."""
        return None

    def graph_within(self, value: int) -> Graph | None:
        """A problem whose packings all have at most this value, where a capacity can say so."""
        return None

    def of_part(self, items: Ints) -> "Objective":
        """The same aim for one part of a split problem."""
        return self

    def problem_of_part(self, whole: ShapeT, items: Ints) -> ShapeT | Graph:
        """Asked of the part's own objective."""
        return part_of(whole, items)

    def warm_up(self, form: Form[Any], rngs: Sequence[np.random.Generator]) -> Task:
        """What is worth trying before any thread starts."""
        return at_once(None)

    def in_shares(self, form: Form[Any], job: Job, others: Beside) -> Task:
        """One search on all threads, if that does most of the work and can share out the bins."""
        return at_once(None)

    @abstractmethod
    def algorithms(self, form: Form[Any], job: Job, solver: Solver) -> Sequence[Algorithm]:
        """For one thread. `solver` is the pipeline for the fewest bins."""


class FewestBins(Objective):
    """The form has all that it needs."""

    reductions = Reductions(fixing=True, folding=True, peeling=True, splitting=True)

    def post_first_bound(self, board: Board[Any]) -> None:
        board.post(weight_bound(board.problem))

    def first_plan(self, form: Form[Any], rng: np.random.Generator) -> Task:
        return form.start(rng)

    def bound(self, form: Form[Any]) -> Task:
        return form.bound()

    def first_fit(self, form: Form[Any]) -> Task:
        return form.first_fit()

    def warm_up(self, form: Form[Any], rngs: Sequence[np.random.Generator]) -> Task:
        return form.warm_up(rngs)

    def in_shares(self, form: Form[Any], job: Job, others: Beside) -> Task:
        return form.in_shares(job, others)

    def algorithms(self, form: Form[Any], job: Job, solver: Solver) -> Sequence[Algorithm]:
        return [*form.searches(), *form.retriggering(solver), *form.provers()]


FEWEST_BINS = FewestBins()
