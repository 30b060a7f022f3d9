"""A spread of the items that are packed, where some may be left out.

Its limits depend on the choice of items. So the instance without it gives the bound, and each
choice is an ordinary instance with it.
"""

import heapq
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import count
from typing import Any

import numpy as np

from hybrid.core import work
from hybrid.core.algorithm import Algorithm, Job
from hybrid.core.board import Board
from hybrid.core.events import Bound
from hybrid.core.problem import graph_of, renumbered
from hybrid.core.schedule import IDLE, Routine, Solver, Task, limited, until_done
from hybrid.core.settings import Settings, Share
from hybrid.kernels.types import Ints, ints
from hybrid.model.arrays import Flags
from hybrid.model.errors import InputError
from hybrid.model.results.valuation import LeftOut, Valuation, valuation_of
from hybrid.model.rules.leave_out import LeaveOut
from hybrid.model.rules.wishes import Wish
from hybrid.solver.forms.form import Form
from hybrid.solver.objective import Objective
from hybrid.solver.pipeline import pipeline
from hybrid.variants.bracketed import floors, mending
from hybrid.variants.bracketed.two_sides import Bracketed, Side
from hybrid.variants.leave_out.least_left_out import LeastLeftOut

SOURCE = "trial of a choice of items with their spread"


class Tuning(Settings, name="spread_choice", on="", share=""):
    """Try choices of items under a spread."""

    trial_work: int = 300_000  # for each item, of a choice's first trial
    loose_work: int = 30_000  # for each item, of the choice without the spread that is trimmed
    mending_share: Share = 0.05  # of that work, where the counts of a packing are mended instead
    most_listed: int = 100  # items, up to which every choice is tried in order of its value


class SpreadChoice(Bracketed):
    def __init__(
        self,
        valuation: LeftOut,
        loose: LeastLeftOut,
        objective_for: Callable[[Valuation], Objective],
    ) -> None:
        side = Side(loose, loose.graph(valuation.encoded))
        super().__init__(valuation, side, side)
        self.knapsack, self.objective_for = loose.knapsack, objective_for

    def first_plan(self, form: Form[Any], rng: np.random.Generator) -> Task:
        form.board.offer(ints(self.knapsack.size, fill=-1), "nothing packed")
        yield work.TRIFLE

    def _try(
        self, chosen: Flags, job: Job, budget: float, start: Ints | None = None
    ) -> Routine[bool | None]:
        """Whether these items have a plan. None if the work did not suffice to tell.

        `start` packs them without the spread.
        """
        encoded = self.valuation.encoded
        kept = np.flatnonzero(encoded.unmerged(np.where(chosen, 0, -1)) >= 0)
        rules = [rule for rule in encoded.rules if not isinstance(rule, LeaveOut | Wish)]
        yield 5 * work.classing(encoded.size)
        if not len(kept):
            return True
        try:
            own = replace(encoded, rules=rules, misfits=None).restricted(kept)
        except InputError:  # items that belong together are too many for the spread
            return False
        if start is None or len(kept) <= floors.FEW_ITEMS:
            objective = self.objective_for(valuation := valuation_of(own))
            trial = Board(objective.graph(own), score=objective.score)
            trial.goal = valuation.no_plan - 1
            solving = until_done(trial, pipeline(trial, [job.rng], job.params, objective))
            yield from limited(solving, budget)
            if not trial.has_plan:
                return False if trial.bound >= valuation.no_plan else None
            found = trial.assignment
        else:
            own = own.without_floors()
            graph, first = graph_of(own.merged()), renumbered(encoded.unmerged(start)[kept])
            first, work_limit = own.merged_assignment(first), int(budget * Tuning.mending_share)
            units = own.unmerged(np.arange(graph.size))
            mended = yield from mending.mended(
                graph,
                units,
                own.unlowered,
                own.most_bins or 0,
                first,
                ints(graph.size),
                job,
                work_limit,
            )
            if mended is None:
                return None
            found = mended
        whole = ints(encoded.size, fill=-1)
        whole[kept] = renumbered(own.unmerged(found))
        job.board.offer(encoded.merged_assignment(whole), SOURCE)
        return True

    def _in_order(self, job: Job) -> Task:
        """Every choice from the loose bound on. One that is undecided holds the bound down."""
        board, knapsack = job.board, self.knapsack
        free = np.flatnonzero(~knapsack.musts)
        free = free[np.argsort(knapsack.values[free], kind="stable")]
        values, is_exact = knapsack.values[free].tolist(), True
        heap: list[tuple[int, tuple[int, ...]]] = [(knapsack.misfits, ())]
        while heap and heap[0][0] < board.value and len(heap) < 10**6:
            value, out = heapq.heappop(heap)
            board.post(Bound(value * is_exact, SOURCE))
            if (after := out[-1] + 1 if out else 0) < len(free):
                heapq.heappush(heap, (value + values[after], (*out, after)))
                if out:
                    heapq.heappush(
                        heap, (value + values[after] - values[out[-1]], (*out[:-1], after))
                    )
            if value >= board.bound:
                chosen = ~np.isin(np.arange(knapsack.size), free[list(out)])
                is_exact &= (
                    yield from self._try(chosen, job, 100 * Tuning.trial_work * knapsack.size)
                ) is not None
            yield work.LIGHT_KERNEL_CALL
        if is_exact:
            board.post(Bound(min([board.value, *(value for value, _ in heap[:1])]), SOURCE))

    def _trimming(self, job: Job) -> Task:
        """The best choice without the spread, less ever more of its items.

        Those that belong together go first or the cheapest, by turns.
        """
        board, knapsack, encoded = job.board, self.knapsack, self.valuation.encoded
        loose = Board(self.loose.graph, score=self.score)
        search = pipeline(loose, [job.rng], job.params, self.loose.objective)
        sizes = np.bincount(encoded.unmerged(np.arange(knapsack.size)) + 1)[1:]
        for turn in count():
            effort = (knapsack.size + 100) * 2 ** min(30, turn // 2)
            yield from limited(search, Tuning.loose_work * effort)
            free = np.flatnonzero((loose.assignment >= 0) & ~knapsack.musts)
            free = free[np.lexsort((knapsack.values[free], -sizes[free] * (turn % 2)))]
            low, high = 0, len(free) + 1  # so many dropped may fail, and so many need no trial
            while high > low + low // 8:
                # Few items are tried from the best choice on, and many from a safe one.
                dropped = low if knapsack.size <= floors.FEW_ITEMS else (3 * low + high) // 4
                chosen = knapsack.musts | (loose.assignment >= 0)
                chosen[free[:dropped]] = False
                is_better = knapsack.misfits + knapsack.values[~chosen].sum() < board.value
                budget = Tuning.trial_work * effort
                if not is_better or (yield from self._try(chosen, job, budget, loose.assignment)):
                    high = dropped
                elif knapsack.size <= floors.FEW_ITEMS and dropped < len(free):
                    low = min(len(free), max(1, 2 * dropped))
                else:
                    low = dropped + 1
            yield work.classing(knapsack.size) if turn < 40 else IDLE

    def algorithms(self, form: Form[Any], job: Job, solver: Solver) -> Sequence[Algorithm]:
        return [
            Algorithm(Tuning, lambda job: self._solve(job.board, self.loose, job), is_search=False),
            Algorithm(Tuning, self._trimming, is_search=False),
            Algorithm(
                Tuning,
                self._in_order,
                lambda job: self.knapsack.size <= Tuning.most_listed,
                is_search=False,
            ),
        ]
