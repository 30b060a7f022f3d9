"""Dives through the patterns of the LP over kinds."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from hybrid.columns.lp.master import TOLERANCE, Effort, Fractional
from hybrid.columns.lp.pattern_lp import PatternLP
from hybrid.core.schedule import Routine, luby
from hybrid.core.settings import Settings
from hybrid.kernels.types import Ints
from hybrid.model.arrays import Lists


class Tuning(Settings, name="descents"):
    """Dives through the patterns of the LP over kinds."""

    rounds: int = 8  # of pricing after each step
    proof_work: float = 1e6  # for exact pricing there, which needs no proof
    step_share: float = 0.07  # of the fractional bins, taken in one step
    slack_share: float = 0.05  # of the slack to the bound, which a step may use up
    noise: float = 0.6  # in the choices of later descents
    backtrack_items: int = 30  # times the Luby sequence


class Step(NamedTuple):
    taken: Lists  # the patterns of the bins so far
    wanted: Ints
    value: float  # of the LP before the last bins were taken, with the bins before them


class Descents:
    """Each descent after the first goes back along the last one by a Luby sequence, and makes other
    choices.
    """

    def __init__(
        self, lp: PatternLP, wanted: Ints, goal: Callable[[], float] = lambda: -np.inf
    ) -> None:
        self.lp = lp
        self.goal = goal  # in bins; below it, pricing may stop early
        self.path = [Step(Lists.of([]), wanted, lp.value)]
        self.count = 0

    def items_left(self, step: Step) -> int:
        return int(step.wanted[: self.lp.goods].sum())

    def descend(
        self, hopeless: Callable[[Lists, float], bool], few: int = 0
    ) -> Routine[Lists | None]:
        """The bins taken when at most `few` items are left.

        None if a later descent finds its LP value hopeless.
        """
        path = self.path
        self.count += 1
        depth = self.items_left(path[-1]) + Tuning.backtrack_items * luby(self.count)
        while len(path) > 1 and self.items_left(path[-1]) < depth:
            path.pop()
        while self.items_left(path[-1]) > few:
            yield from self.lp.focus(path[-1].wanted)
            solution = yield from self.lp.relax(self._effort(path[-1]))
            if self.count > 1 and hopeless(path[-1].taken, solution.value):
                return None
            more, wanted = self._take(solution)
            if not more.length:
                break
            path.append(
                Step(path[-1].taken.joined(more), wanted, path[-1].taken.length + solution.value)
            )
        return path[-1].taken

    def _effort(self, step: Step) -> Effort:
        """A step may use up a small part of the slack. Later descents are more thrifty."""
        slack = self.goal() - step.value
        if slack <= 0:
            return Effort(Tuning.rounds, Tuning.proof_work)
        allowed = step.value + Tuning.slack_share / self.count * slack - step.taken.length
        return Effort(Tuning.rounds, Tuning.proof_work, enough=lambda value: value < allowed)

    def _take(self, solution: Fractional) -> tuple[Lists, Ints]:
        """The bins that the LP takes whole, and the largest of the others; and what is then
        wanted.
        """
        lp = self.lp
        later = self.count > 1
        times = np.floor(solution.amounts + TOLERANCE).astype(np.int64)
        rest = solution.amounts - times
        times = np.maximum(0, times - later * lp.rng.integers(0, 2, len(times)))
        chosen = np.repeat(np.arange(len(times)), times)
        wanted = lp.wanted - np.bincount(solution.bins.take(chosen).members, minlength=lp.rows)
        count = max(0 if len(chosen) else 1, int(Tuning.step_share * rest.sum()))
        score = (solution.amounts - times) * (1 + later * Tuning.noise * lp.rng.random(len(rest)))
        extra: list[int] = []
        for index in np.argsort(-score, kind="stable")[: 3 * count].tolist():
            pattern = solution.bins.at(index)
            pattern = pattern[lp.wanted[pattern] > 0]
            left = wanted - np.bincount(pattern, minlength=lp.rows)
            if len(extra) < count and (left[pattern] >= 0).all():
                extra.append(index)
                wanted = left
        return solution.bins.take(np.concatenate([chosen, extra]).astype(np.int64)), np.maximum(
            0, wanted
        )
