"""What the pipeline asks of an objective. This one counts bins, and any other overrides what differs."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from hybrid.bounds.weight import weight_bound
from hybrid.core.board import Board, Score
from hybrid.core.problem import ShapeT, graph_of, part_of
from hybrid.core.schedule import Routine, Task
from hybrid.kernels.adjacency import Graph
from hybrid.kernels.types import Ints
from hybrid.model.instances.encoded import Encoded
from hybrid.solver.forms.form import Form, Reductions, Smaller
from hybrid.solver.portfolio import Team, Thread


class Objective:
    score: Score | None = None  # of a packing, unless that is its number of bins
    reductions = Reductions(fixing=True, peeling=True, splitting=True)

    def graph(self, encoded: Encoded) -> Graph:
        """The problem that the run's board holds."""
        return graph_of(encoded.merged())

    def post_first_bound(self, board: Board[Any]) -> None:
        """From the weights alone."""
        board.post(weight_bound(board.problem))

    def start(self, form: Form[Any], rng: np.random.Generator) -> Task:
        """First-fit decreasing. The first slice ends with a packing wherever one is easy."""
        return form.start(rng)

    def bound(self, form: Form[Any]) -> Task:
        return form.bound()

    def first_fit(self, form: Form[Any]) -> Task:
        return form.first_fit()

    def smaller(self, form: Form[Any]) -> Routine[Smaller]:
        return form.smaller()

    def of_part(self, items: Ints) -> "Objective":
        """The same aim for one part of a split problem."""
        return self

    def problem_of_part(self, whole: ShapeT, items: Ints) -> ShapeT | Graph:
        """Asked of the part's own objective."""
        return part_of(whole, items)

    def warm_up(self, form: Form[Any], rngs: Sequence[np.random.Generator]) -> Task:
        return form.warm_up(rngs)

    def repacks_in_shares(self, form: Form[Any]) -> bool:
        return form.repacks_in_shares

    def team(self, form: Form[Any], thread: Thread) -> Team:
        return form.team(thread)


class ByTrials(Objective):
    """One that asks whether so many bins suffice for other instances, each of which goes through the pipeline.

    A form's own bounds and packings count bins, so they serve it only within those trials. So do the rules that
    fix bins: a fixed bin keeps the least number of bins, but it may be a dear or a heavy one.
    """

    reductions = Reductions()

    def repacks_in_shares(self, form: Form[Any]) -> bool:
        return False

    def start(self, form: Form[Any], rng: np.random.Generator) -> Task:
        yield from ()

    def bound(self, form: Form[Any]) -> Task:
        yield from ()

    def first_fit(self, form: Form[Any]) -> Task:
        yield from ()

    def warm_up(self, form: Form[Any], rngs: Sequence[np.random.Generator]) -> Task:
        yield from ()


FEWEST_BINS = Objective()
