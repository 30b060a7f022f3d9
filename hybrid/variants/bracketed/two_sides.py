"""An instance that the solver cannot hold as it is, between a stricter and a looser one that it
can.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import chain, repeat
from typing import Any, NamedTuple

import numpy as np

from hybrid.core import work
from hybrid.core.algorithm import Algorithm, Job
from hybrid.core.board import Board
from hybrid.core.events import Bound, Packing
from hybrid.core.lifts import Lift
from hybrid.core.problem import renumbered
from hybrid.core.schedule import Routine, Solver, Task, Worker, counted
from hybrid.core.settings import Settings
from hybrid.kernels.adjacency import Graph
from hybrid.kernels.types import Ints, ints
from hybrid.model.instances.encoded import Encoded
from hybrid.model.instances.fleet import barred_from
from hybrid.model.results.valuation import Valuation
from hybrid.model.results.verifier import is_valid
from hybrid.solver.forms.form import Form
from hybrid.solver.objective import Objective
from hybrid.solver.pipeline import pipeline
from hybrid.variants.bracketed import mending


class Tuning(Settings, name="two_sides", on="", share=""):
    """Solve a stricter and a looser instance side by side."""


class Side(NamedTuple):
    objective: Objective
    graph: Graph


@dataclass(frozen=True)
class _Checked(Lift):
    """From either side. A packing passes if it is valid for the true instance."""

    checked: Callable[[Ints], Ints | None]
    lift_bound: Callable[[Bound], Bound | None]

    def packing(self, packing: Packing) -> Packing | None:
        assignment = self.checked(packing.assignment)
        return None if assignment is None else packing._replace(assignment=assignment)

    def bound(self, bound: Bound) -> Bound | None:
        return self.lift_bound(bound)


class Bracketed(Objective):
    """Bounds come from the looser side, and packings from either."""

    strict_share = 1.0

    def __init__(self, valuation: Valuation, strict: Side, loose: Side) -> None:
        self.valuation = valuation
        self.strict, self.loose = strict, loose
        self.score = loose.objective.score
        self.unlowered = valuation.encoded.unlowered  # the limits that the looser side lacks

    def is_valid(self, merged_assignment: Ints) -> bool:
        encoded = self.valuation.encoded
        assignment = renumbered(encoded.unmerged(merged_assignment))
        return is_valid(encoded, assignment, self.valuation.types(assignment))

    def completed(self, assignment: Ints) -> Ints:
        """A valid packing of either side, as one of the board's own items."""
        return assignment

    def _checked(self, assignment: Ints) -> Ints | None:
        return self.completed(assignment) if self.is_valid(assignment) else None

    def lift_strict_bound(self, bound: Bound) -> Bound | None:
        return None

    def lift_bound(self, bound: Bound) -> Bound:
        """The certificate's checker reads the looser lowering too, so a proof stands."""
        return bound

    def graph(self, encoded: Encoded) -> Graph:
        return self.loose.graph

    def post_first_bound(self, board: Board[Any]) -> None:
        self.loose.objective.post_first_bound(self._child(board, self.loose))

    def _child(self, board: Board[Any], side: Side) -> Board[Graph]:
        lift = _Checked(
            self._checked, self.lift_bound if side is self.loose else self.lift_strict_bound
        )
        return board.child(side.graph, lift, side.objective.score)

    def _solve(self, board: Board[Any], side: Side, job: Job) -> Task:
        child = self._child(board, side)
        budget = mending.Tuning.first_work * (side.graph.size + 100)
        mended, credit, has_failed = child.assignment, 0, False
        may_mend = side is self.loose and self.unlowered and mending.Tuning.get("on", job.params)
        # At the end it waits for no credit, and goes on for as long as it could gain.
        for spent in chain(pipeline(child, [job.rng], job.params, side.objective), repeat(None)):
            # A looser packing that meets a target may be invalid, and worse once it is mended.
            child.goal = board.bound if side is self.loose else board.enough
            credit += spent or 0
            is_new = child.assignment is not mended or spent is None
            if (
                may_mend
                and is_new
                and child.has_plan
                and child.value < board.value
                and (credit >= 0 or spent is None)
            ):
                mended, before = child.assignment, board.value
                found, cost = yield from counted(self._mend(board, mended, job, budget, has_failed))
                has_failed |= not found
                budget, credit = budget * (1 if found else 2), -2 * cost
                may_mend = (
                    found and (spent is not None or board.value < before)
                ) or cost >= budget // 2
            elif spent is None:
                return
            yield work.TRIFLE if spent is None else spent

    def _mend(
        self, board: Board[Any], start: Ints, job: Job, budget: int, halfway: bool
    ) -> Routine[bool]:
        """A level packing has no room for a move, so `halfway` aims between it and the best."""
        objective = self.loose.objective
        value = objective.score.of(start) if objective.score else 0
        value = (value + board.value) // 2 if halfway else value
        graph = (objective.graph_within(value) if board.has_plan else None) or self.loose.graph
        units, found = self.valuation.encoded.unmerged(np.arange(graph.size)), None
        bins, barred = self.valuation.encoded.most_bins or 0, objective.barred()
        if board.has_plan and (held := objective.held_together(start)):
            coarse, groups = held
            first = ints(coarse.size)
            first[groups] = start
            yield 3 * work.classing(graph.size)
            found = yield from mending.mended(
                coarse,
                groups[units],
                self.unlowered,
                bins,
                first,
                ints(coarse.size),
                job,
                budget // 4,
                None if barred is None else barred_from(barred, groups, coarse.size),
            )
            found = None if found is None else found[groups]
        if found is None:
            stakes = objective.stakes(start)
            found = yield from mending.mended(
                graph, units, self.unlowered, bins, start, stakes, job, budget, barred
            )
        if found is not None and (plan := self._checked(found)) is not None:
            board.offer(plan, "mending the counts")
        yield work.classing(graph.size)
        return found is not None

    def algorithms(self, form: Form[Any], job: Job, solver: Solver) -> Sequence[Algorithm]:
        return [
            Algorithm(
                Tuning,
                lambda job: Worker(
                    self._solve(job.board, self.strict, job),
                    lambda: self.strict_share if job.board.has_plan else 1.0,
                ),
                is_search=False,
            ),
            Algorithm(Tuning, lambda job: self._solve(job.board, self.loose, job), is_search=False),
        ]
