"""A smaller problem with the way back to its parent. Its type says whether bounds may travel that way."""

from dataclasses import dataclass, field
from typing import Self

import numpy as np

from hybrid.core.problem import Shape, induce, positions
from hybrid.kernels.types import Ints, Problem, ints

RULES = ("icfr", "dominance", "q_dominance", "swcr")


@dataclass(frozen=True)
class Residual:
    """A guess: its packings are packings of the parent, but its bounds say nothing about the parent."""

    problem: Problem
    route: Ints  # for each item of the parent, its item here, or -1 - b if it is in fixed bin b
    num_fixed: int = 0
    rules: Ints = field(default_factory=lambda: ints(0))  # for each fixed bin, an index into RULES
    pivots: Ints = field(default_factory=lambda: ints(0))  # and the parent's item that the rule was tested on

    @classmethod
    def whole(cls, problem: Problem) -> Self:
        """The problem as a residual of itself."""
        return cls(problem, np.arange(problem.size))

    @classmethod
    def after_fixing(cls, parent: Shape, fixed_assignment: Ints, **details: Ints | int) -> Self:
        """What is left of `parent` once the items with a bin, numbered without gaps, are gone."""
        left = np.flatnonzero(fixed_assignment < 0)
        if isinstance(parent, Problem) and len(left) == parent.size:
            problem = parent
            items = left
        else:
            problem, items = induce(parent, left)
        route = np.where(fixed_assignment < 0, positions(items, parent.size), -1 - fixed_assignment)
        return cls(problem, route, int(fixed_assignment.max(initial=-1)) + 1, **details)  # type: ignore[arg-type]

    def lift(self, assignment: Ints) -> Ints:
        """A packing of this problem as one of the parent. Items at -1 stay there."""
        lifted = -1 - self.route
        inside = self.route >= 0
        lifted[inside] = np.where(assignment < 0, -1, assignment + self.num_fixed)[self.route[inside]]
        return lifted

    def representatives(self) -> Ints:
        """For each item here, one item of the parent that is part of it."""
        inside = np.flatnonzero(self.route >= 0)
        items = ints(self.problem.size)
        items[self.route[inside]] = inside
        return items

    def then(self, child: "Residual") -> "Residual":
        """The way from this residual's parent straight to its child."""
        onward = np.where(child.route < 0, child.route - self.num_fixed, child.route)
        route = self.route.copy()
        route[route >= 0] = onward[route[route >= 0]]
        return Residual(child.problem, route, self.num_fixed + child.num_fixed)

    def counts(self) -> dict[str, int]:
        """How many bins each rule fixed."""
        return dict(zip(RULES, np.bincount(self.rules, minlength=len(RULES)).tolist(), strict=True))


@dataclass(frozen=True)
class ExactResidual(Residual):
    """If the parent has a packing with fewer than `ceiling` bins, an optimal one holds the fixed bins."""

    ceiling: int | None = None

    def lift_bound(self, bound: int) -> int:
        lifted = bound + self.num_fixed
        return lifted if self.ceiling is None else min(lifted, self.ceiling)
