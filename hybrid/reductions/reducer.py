"""Apply the three procedures and the crown rule to one problem, and keep track of which rule fixed
which bin.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from hybrid.bounds.clique import greedy_clique
from hybrid.core import work
from hybrid.core.algorithm import Algorithm
from hybrid.core.problem import weight_extended
from hybrid.core.residual import EXACT_RULES, RULES, ExactResidual, Residual
from hybrid.core.schedule import LONGEST_SLICE, Routine
from hybrid.core.settings import Settings
from hybrid.kernels.bitset.bits import has
from hybrid.kernels.bitset.stable_sets import Enumeration, new_enumeration
from hybrid.kernels.fitting import has_several
from hybrid.kernels.reduce.dominance import DominanceTest, Rule, dominance_pass, new_dominance_test
from hybrid.kernels.reduce.fixing import new_fixing
from hybrid.kernels.reduce.icfr import icfr_pass
from hybrid.kernels.reduce.swcr import SwcrSettings, new_classes, swcr_guess
from hybrid.kernels.types import Bits, Ints, Problem, bitset_of, bitsets, ints
from hybrid.kernels.weights import (
    bins_by_weight,
    capacity_of,
    least_loads,
    new_loads,
    no_least_loads,
    weights_of,
)
from hybrid.model.params import Params
from hybrid.reductions.completions import only_completion
from hybrid.reductions.crown import find_crown

PAUSE = LONGEST_SLICE
UNLIMITED_MISSES = 2**40


class Tuning(
    Settings,
    name="dominance",
    on="dominance",
    max_items="max_items",
    budget="dominance_budget",
    q="q",
):
    """Procedure 1: fix a bin that dominates its rivals."""

    few_rivals: int = 12  # looked through for a champion when the greedy choice fails
    # Of dominance, for proposing a champion, which settles a full pair with no rivals.
    step_budgets: int = 4
    patience: int = 5000  # budgets that a pass may spend without fixing a bin
    # Of the capacity; subset sums pay only where every bin must be fuller.
    nearly_full: float = 0.995


class Icfr(Settings, name="icfr", on="icfr"):
    """Procedure 2: fix an item with all that it can share with, where they make one bin."""


class Swcr(Settings, name="swcr", on="swcr", t="t"):
    """Procedure 3: guess a heavy bin through an item."""


class Crown(Settings, name="crown", on="crown"):
    """Fix the bins of a clique, where all that could join them fits."""


class Scope(NamedTuple):
    """Where a problem is one batch of a larger one."""

    pivotal: Bits  # the items that can share with none outside
    outside: Ints | int = 0  # the weight of the items there in each row, which only a ceiling needs


class Reducer:
    """With a `ceiling`, only packings of fewer bins than that are of interest, which tightens
    dominance.
    """

    def __init__(
        self,
        problem: Problem,
        params: Params,
        ceiling: int | None = None,
        scope: Scope | None = None,
    ) -> None:
        self.given = problem
        self.params = params
        self.ceiling = ceiling
        self.problem = weight_extended(problem) if params.strengthened else problem
        self.fixing = new_fixing(problem.size)
        self.outside = 0 if scope is None else scope.outside
        if scope is not None:
            self.fixing.pivotal[:] = scope.pivotal
        self.rules = ints(problem.size, fill=-1)
        self.hopeless = False  # proven: no packing has fewer bins than the ceiling

    @property
    def num_fixed(self) -> int:
        return int(self.fixing.bins[0])

    @cached_property
    def _enumeration(self) -> Enumeration:
        return new_enumeration(self.problem)

    @cached_property
    def _test(self) -> DominanceTest:
        return new_dominance_test(self.problem, len(self._enumeration.chosen))

    def _credit(self, rule: str, before: int) -> None:
        self.rules[before : self.num_fixed] = RULES.index(rule)

    def icfr(self) -> Routine[None]:
        """One pass over the items."""
        scratch = bitsets(self.problem.size)
        loads = new_loads(self.problem, 1)
        before = self.num_fixed
        pivot = 0
        while pivot >= 0:
            pivot, spent = icfr_pass(self.problem, self.fixing, scratch, loads, pivot, PAUSE)
            self._credit("icfr", before)
            yield spent + work.LIGHT_KERNEL_CALL

    def dominance(self, misses: int = 0) -> Routine[None]:
        """One pass over the items, which is given up after many budgets spent in vain."""
        params = self.params
        spent = self._enumeration.work
        test = self._test
        budget = params.dominance_budget
        step = min(Tuning.step_budgets * budget, LONGEST_SLICE)
        rule = Rule(
            max_items=params.max_items,
            misses=misses,
            strengthened=params.strengthened,
            least=self._least_loads(),
            budget=budget,
            step=step,
            few=Tuning.few_rivals,
        )
        test.pivot[0] = test.size[0] = in_vain = 0
        while (
            test.pivot[0] < self.problem.size
            and in_vain < Tuning.patience * budget
            and not self.hopeless
        ):
            before = self.num_fixed
            start = int(spent[0])
            self.hopeless = not dominance_pass(
                self.problem, self.fixing, self._enumeration, test, rule, start + PAUSE
            )
            self._credit("q_dominance" if misses else "dominance", before)
            in_vain = 0 if self.num_fixed > before else in_vain + int(spent[0]) - start
            yield int(spent[0]) - start + work.KERNEL_CALL

    def completions(self) -> Routine[None]:
        """One pass, where a bin may waste next to nothing.

        Rivals of many small items are too many to walk through.
        """
        problem, fixing = self.problem, self.fixing
        capacity = capacity_of(problem)
        least = int(self._least_loads()[0])
        if (
            not Tuning.nearly_full * capacity <= least <= capacity
            or has_several(problem)
            or self.given.conflicts.any()
        ):
            return
        left = np.flatnonzero(fixing.assignment < 0)
        for pivot in left[3 * weights_of(problem)[left] > capacity].tolist():
            if has(fixing.pivotal, pivot):
                at = int(np.searchsorted(left, pivot))
                if partners := (
                    yield from only_completion(weights_of(problem)[left], at, capacity, least)
                ):
                    bins = ints(problem.size, fill=-1)
                    bins[left[[at, *partners]]] = 0
                    self._fix("dominance", np.array([pivot]), bins)
                    left = np.flatnonzero(fixing.assignment < 0)

    def _fix(self, rule: str, pivots: Ints, bins: Ints) -> None:
        """`bins` gives each item's new bin, from 0, or -1."""
        fixing = self.fixing
        before = self.num_fixed
        fixing.assignment[bins >= 0] = before + bins[bins >= 0]
        fixing.alive[:] = bitset_of(fixing.assignment < 0)
        fixing.pivotal[:] &= fixing.alive
        fixing.pivots[before : before + len(pivots)] = pivots
        fixing.bins[0] += len(pivots)
        self._credit(rule, before)

    def crown(self) -> Routine[None]:
        """From a clique of the given graph, and failing that from one of the weight-extended
        graph.
        """
        fixing = self.fixing
        extended = self.problem if self.params.strengthened else weight_extended(self.problem)
        for graph in (self.given, extended):
            clique = yield from greedy_clique(graph, ints(0), fixing.pivotal)
            clique = yield from greedy_clique(extended, clique, fixing.pivotal)
            members, bins = yield from find_crown(extended, fixing.alive, clique)
            if len(members):
                self._fix("crown", members, bins)
                return

    def _least_loads(self) -> Ints:
        if self.ceiling is None:
            return no_least_loads(self.problem)
        return least_loads(
            self.problem,
            self.fixing.assignment < 0,
            self.ceiling - 1 - self.num_fixed,
            self.outside,
        )

    def to_fixed_point(self, misses: int = 0, thorough: bool = False) -> Routine[None]:
        """Run the rules until none fixes a bin. Exact, unless dominance may miss conflicts.

        Only a `thorough` run has the rules that take milliseconds: the crown, and dominance by
        subset sums.
        """
        self.misses, self.is_thorough, self.before = misses, thorough, -1
        while self.before < self.num_fixed and self.fixing.pivotal.any() and not self.hopeless:
            self.before = self.num_fixed
            for reduction in (reduction for reduction in REDUCTIONS if reduction.applies(self)):
                yield from reduction.worker(self).task

    @property
    def is_stuck(self) -> bool:
        """The quicker rules have fixed nothing in this round."""
        return self.num_fixed == self.before

    def swcr(self, pivots: Ints, listing_work: int, effort: int = LONGEST_SLICE) -> Routine[None]:
        """Guess a bin through each of `pivots` in turn, with ICFR before every guess and `effort`
        for each.
        """
        classes = new_classes(self.problem)
        spent = self._enumeration.work
        settings = SwcrSettings(
            min(self.params.t, max(1, effort // (self.problem.size + 1))),
            self.params.strengthened,
            listing_work,
        )
        while len(pivots) and self.fixing.alive.any():
            before = -1
            while self.params.icfr and before < self.num_fixed:
                before = self.num_fixed
                yield from self.icfr()
            start = int(spent[0])
            before = self.num_fixed
            used = swcr_guess(
                self.problem,
                self.fixing,
                pivots,
                self._enumeration,
                classes,
                settings,
                start + PAUSE,
            )
            pivots = pivots[used:]
            self._credit("swcr", before)
            yield int(spent[0]) - start + work.KERNEL_CALL

    def residual(self) -> Residual:
        """An ExactResidual if only exact rules have fired."""
        rules = self.rules[: self.num_fixed]
        pivots = self.fixing.pivots[: self.num_fixed]
        if any(RULES[rule] not in EXACT_RULES for rule in set(rules.tolist())):
            return Residual.after_fixing(
                self.given, self.fixing.assignment, rules=rules, pivots=pivots
            )
        ceiling = {} if self.ceiling is None else {"ceiling": self.ceiling}
        return ExactResidual.after_fixing(
            self.given, self.fixing.assignment, rules=rules, pivots=pivots, **ceiling
        )


REDUCTIONS = (
    Algorithm(Icfr, Reducer.icfr),
    Algorithm(
        Tuning,
        Reducer.completions,
        lambda r: r.is_thorough and r.params.strengthened and r.params.max_items >= 3,
    ),
    Algorithm(Tuning, Reducer.dominance, lambda r: r.is_stuck),
    Algorithm(Tuning, lambda r: r.dominance(r.misses), lambda r: r.is_stuck and r.misses),
    Algorithm(Crown, Reducer.crown, lambda r: r.is_stuck and r.is_thorough and not r.hopeless),
)


def reduce_exactly(
    problem: Problem, params: Params, ceiling: int | None = None, thorough: bool = False
) -> Routine[Residual | None]:
    """The residual under the exact rules; None if they prove that no packing stays below
    `ceiling`.
    """
    if ceiling is not None and ceiling <= bins_by_weight(problem).max():
        return None
    if not params.reductions or (ceiling is not None and not params.retrigger):
        return ExactResidual(problem, np.arange(problem.size), ceiling=ceiling)
    reducer = Reducer(problem, params, ceiling)
    yield from reducer.to_fixed_point(thorough=thorough)
    if reducer.hopeless:
        return None
    residual = reducer.residual()
    yield work.residual(residual.problem.size if reducer.num_fixed else 0)
    return residual
