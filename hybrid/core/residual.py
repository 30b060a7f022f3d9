"""A smaller problem with the way back to its parent.

Its type says whether bounds may travel that way.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Generic, Self

import numpy as np

from hybrid.core.problem import Shape, ShapeT, induce, positions
from hybrid.kernels.adjacency import Graph
from hybrid.kernels.types import Ints, IntTable, Problem, ints

RULES = ("icfr", "dominance", "q_dominance", "swcr", "crown", "folding", "small_part", "matching")
ALWAYS_COUNTED = RULES[:5]  # the others are only for lists of partners
EXACT_RULES = ("icfr", "dominance", "crown")


def route_of(items: Ints, fixed_assignment: Ints) -> Ints:
    """`items` are those that are left, in their new order."""
    return np.where(
        fixed_assignment < 0, positions(items, len(fixed_assignment)), -1 - fixed_assignment
    )


@dataclass(frozen=True)
class Smaller(Generic[ShapeT]):
    """A guess: its packings are packings of the parent, but its bounds say nothing about the
    parent.
    """

    problem: ShapeT
    route: Ints  # for each item of the parent, its item here, or -1 - b if it is in fixed bin b
    num_fixed: int = 0
    rules: Ints = field(default_factory=lambda: ints(0))  # for each fixed bin, an index into RULES
    # And the parent's item that the rule was tested on.
    pivots: Ints = field(default_factory=lambda: ints(0))

    def lift(self, assignment: Ints) -> Ints:
        """A packing of this problem as one of the parent. Items at -1 stay there."""
        lifted = -1 - self.route
        inside = self.route >= 0
        lifted[inside] = np.where(assignment < 0, -1, assignment + self.num_fixed)[
            self.route[inside]
        ]
        return lifted

    def representatives(self) -> Ints:
        """For each item here, one item of the parent that is part of it."""
        inside = np.flatnonzero(self.route >= 0)
        items = ints(self.problem.size)
        items[self.route[inside]] = inside
        return items

    def counts(self) -> dict[str, int]:
        """How many bins each rule fixed."""
        counts = zip(RULES, np.bincount(self.rules, minlength=len(RULES)).tolist(), strict=True)
        return {rule: count for rule, count in counts if count or rule in ALWAYS_COUNTED}


@dataclass(frozen=True)
class Exact(Smaller[ShapeT]):
    """If the parent has a packing with fewer than `ceiling` bins, an optimal one holds the fixed
    bins.
    """

    ceiling: int | None = None

    def lift_bound(self, bound: int) -> int:
        lifted = bound + self.num_fixed
        return lifted if self.ceiling is None else min(lifted, self.ceiling)


@dataclass(frozen=True, kw_only=True)
class Peeled(Exact[ShapeT]):
    """Some of the parent's items, which need no more bins than all of them.

    The others have the route -1.
    """

    reinsert: Callable[[Ints], Ints]  # finds bins for the parent's items at -1

    def lift(self, assignment: Ints) -> Ints:
        return self.reinsert(np.append(assignment, -1)[self.route])


@dataclass(frozen=True, kw_only=True)
class Stepwise(Peeled[Graph]):
    """What the reductions on lists of partners leave. Folding may have given its items more
    partners.
    """

    steps: IntTable  # of the work list, which come before the small parts and the matching
    searched: Ints  # the items of the small parts, in the order of their search
    matched: Ints  # the items of the parts in which no three can share
    barrier: Ints  # the items without which the matched parts fall into odd sets


@dataclass(frozen=True)
class Residual(Smaller[Problem]):
    """One with a bit matrix."""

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
        route = route_of(items, fixed_assignment)
        count = int(fixed_assignment.max(initial=-1)) + 1
        return cls(problem, route, count, **details)  # type: ignore[arg-type]

    def then(self, child: "Residual") -> "Residual":
        """The way from this residual's parent straight to its child."""
        onward = np.where(child.route < 0, child.route - self.num_fixed, child.route)
        route = self.route.copy()
        route[route >= 0] = onward[route[route >= 0]]
        return Residual(child.problem, route, self.num_fixed + child.num_fixed)


@dataclass(frozen=True)
class ExactResidual(Residual, Exact[Problem]):
    """One with a bit matrix, whose bounds hold for the parent."""
