"""The aims that come after the objective. Each is the same pipeline, with the earlier ones held.

Each has some work of its own beyond the limits, so that a run that was cut short still pursues
them, and repeats.
"""

from collections.abc import Sequence
from dataclasses import replace
from itertools import chain, islice

import numpy as np

from hybrid.core import work
from hybrid.core.problem import renumbered
from hybrid.core.schedule import IDLE, LONGEST_SLICE, Routine, Task, limited, until_done
from hybrid.core.threads import side_by_side
from hybrid.driver.run import Run
from hybrid.model.instances.encoded import Encoded
from hybrid.model.params import Params
from hybrid.model.results.verifier import is_valid
from hybrid.solver.pipeline import pipeline
from hybrid.variants import ties
from hybrid.variants.aims import Aim, Cheaper, Plan, Polish


class Lexicographic:
    def __init__(self, run: Run, plan: Plan, params: Params) -> None:
        self.run, self.plan, self.params = run, plan, params
        self.value = 0  # of the plan, under the aim in hand
        self.is_proven = False  # the last aim can do no better, in the plan's own bins

    def pursue(self, aims: Sequence[Aim | Polish], rng: np.random.Generator) -> None:
        for aim in aims:
            if isinstance(aim, Aim):
                self.plan = aim.begun(self.plan)
                self.value = aim.value(self.plan)
            interrupts = self.run.interrupts
            try:
                if self.run.stopped_by != "interrupt" and not interrupts.noted:
                    interrupts.are_raised = True
                    self._pursue(aim, rng)
                    interrupts.are_raised = False
            except (KeyboardInterrupt, Exception) as error:
                if not interrupts.noted and not isinstance(error, KeyboardInterrupt):
                    raise
                self.run.stopped_by = "interrupt"

    def _pursue(self, aim: Aim | Polish, rng: np.random.Generator) -> None:
        if isinstance(aim, Aim):
            own = self._improve(
                aim, self.plan, rng.spawn(self.run.threads) if aim.uses_the_limits else [rng]
            )
            others = limited(self._among_ties(aim, self.plan, rng), ties.Tuning.work)
            self.run.go_on(
                side_by_side([own, others], 1, LONGEST_SLICE), aim.work, aim.uses_the_limits
            )
        elif len(self.plan.assignment):
            self._keep(self.plan._replace(assignment=aim.run(self.plan, rng)))

    def _keep(self, plan: Plan) -> bool:
        """Where the lowering is only a looser one, an invalid plan is dropped."""
        valuation, whole = self.run.valuation, renumbered(plan.packed.unmerged(plan.assignment))
        if is_kept := not (plan.packed.stricter or plan.packed.spreads_a_choice) or is_valid(
            valuation.encoded, whole, valuation.types(whole)
        ):
            self.plan = plan
        return is_kept

    def _improve(self, aim: Aim, plan: Plan, rngs: Sequence[np.random.Generator]) -> Task:
        """With the plan's items and bins, for as long as they could beat the best plan."""
        if (value := aim.value(plan)) < self.value and self._keep(plan):
            self.value = value
        if not len(plan.assignment):
            return
        board, objective = aim.search(plan)
        board.offer(plan.assignment, "")
        board.parent_done = lambda: board.bound >= self.value
        for spent in chain(
            until_done(board, pipeline(board, rngs, self.params, objective)), [IDLE]
        ):
            if board.value < self.value and self._keep(plan._replace(assignment=board.assignment)):
                self.value = board.value
            yield spent or work.TRIFLE
        self.is_proven = board.bound >= self.value

    def _among_ties(self, aim: Aim, plan: Plan, rng: np.random.Generator) -> Task:
        """The same for each other choice of items, and each other fleet, that keeps the earlier
        aims.
        """
        encoded, placed = self.run.valuation.encoded, plan.placed()
        if encoded.size > ties.Tuning.most_items:
            return
        types = (
            placed.types[np.unique(plan.assignment)]
            if placed.types is not None and aim.keeps_the_cost
            else None
        )
        frames = (
            frame
            for choice in ties.choices(encoded, placed.assignment < 0)
            for frame in ties.fleets(choice, types)
        )
        for frame in islice(frames, 1, None):
            if not self.value:
                return
            if other := (yield from self._any_plan(frame, rng)):
                yield from limited(
                    self._improve(aim, aim.begun(other), [rng]), ties.Tuning.work_for_each
                )

    def _any_plan(self, frame: Encoded, rng: np.random.Generator) -> Routine[Plan | None]:
        plan = Plan(frame, np.arange(len(frame.unit_firsts())))
        yield work.classing(frame.size) + work.NODE_BOOKKEEPING
        if not len(plan.assignment):
            return plan
        board, objective = Cheaper().search(
            plan._replace(packed=replace(frame, fleet=frame.limited_fleet))
        )
        board.parent_done = lambda: board.has_plan
        yield from limited(
            until_done(board, pipeline(board, [rng], self.params, objective)),
            ties.Tuning.work_for_each,
        )
        return plan._replace(assignment=board.assignment) if board.has_plan else None
