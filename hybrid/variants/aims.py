"""A finished plan, and the two kinds of aim that come after the objective."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from hybrid.core.board import Board
from hybrid.core.settings import Settings
from hybrid.kernels.adjacency import Graph
from hybrid.kernels.types import Ints, ints
from hybrid.model.instances.encoded import Encoded
from hybrid.model.results.penalty import Penalty
from hybrid.model.results.valuation import Cost, Placed, Valuation, valuation_of
from hybrid.solver.objective import Objective
from hybrid.variants.priced.least_cost import LeastCost
from hybrid.variants.wishes.least_penalty import LeastPenalty
from hybrid.variants.wishes.soft_problem import SoftProblem


class Tuning(Settings, name="later_aims"):
    """The cost and the penalty, where they come after the objective."""

    cost_work: int = 400_000_000  # for cheaper bins, beyond the limits
    # The same for the penalty, which also gets what the objective leaves of the limits.
    penalty_work: int = 300_000_000


class Plan(NamedTuple):
    packed: Encoded  # without the items that are left out
    assignment: Ints  # of the merged items: to bins, or with `soft` to its slots
    soft: SoftProblem | None = None

    def placed(self) -> Placed:
        """Of all the items. The bins may have gaps in their numbers."""
        whole, soft = self.packed.unmerged(self.assignment), self.soft
        packed = self.packed
        types = soft.types if soft and soft.is_typed else valuation_of(packed).types(whole)
        if soft is None and packed.numbering:
            return Placed(whole, types, Penalty(packed).slots_for(whole))
        return Placed(whole, types, soft.slots if soft else ints(0) if packed.wishes else None)


class Aim(ABC):
    """One that the pipeline pursues, in the bins of a plan and with its items."""

    work: int
    uses_the_limits = False
    keeps_the_cost = True

    def begun(self, plan: Plan) -> Plan:
        return plan

    @abstractmethod
    def value(self, plan: Plan) -> int: ...

    @abstractmethod
    def search(self, plan: Plan) -> tuple[Board[Graph], Objective]: ...


class Cheaper(Aim):
    keeps_the_cost = False

    def __init__(self) -> None:
        self.work = Tuning.cost_work

    def value(self, plan: Plan) -> int:
        return Cost(plan.packed).of(plan.placed())

    def search(self, plan: Plan) -> tuple[Board[Graph], Objective]:
        objective = LeastCost(plan.packed.merged(), Cost(plan.packed).no_plan)
        return Board(objective.graph(plan.packed), score=objective.score), objective


class Wished(Aim):
    uses_the_limits = True

    def __init__(self, valuation: Valuation) -> None:
        self.work, self.penalty = Tuning.penalty_work, valuation.penalty

    def begun(self, plan: Plan) -> Plan:
        """With slots in place of bins."""
        packed, assignment = plan.packed, plan.assignment
        if not len(assignment):
            return plan
        if (types := plan.placed().types) is not None:
            return plan._replace(
                soft=SoftProblem.of_fleet(packed, self.penalty, packed.unmerged(assignment), types)
            )
        soft = SoftProblem.of_bins(
            packed, self.penalty, packed.most_bins or int(assignment.max()) + 1
        )
        return Plan(packed, soft.slotted(assignment), soft)

    def value(self, plan: Plan) -> int:
        return self.penalty.value(plan.placed().item_slots)

    def search(self, plan: Plan) -> tuple[Board[Graph], Objective]:
        assert plan.soft is not None
        return Board(plan.soft.items, score=plan.soft.score), LeastPenalty(plan.soft)


class Polish(NamedTuple):
    """A last aim, which only moves items between the bins of a plan."""

    work: int
    run: Callable[[Plan, np.random.Generator], Ints]
