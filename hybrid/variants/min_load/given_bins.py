"""The lightest load in bins that are not alike: slots that only some items may have, or hosts of
unequal size.

An assignment gives each item's bin among all that there are. A trial has ballast for each of them.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from hybrid.core import work
from hybrid.core.board import Score
from hybrid.core.events import Bound, Packing, Proof
from hybrid.core.lifts import Lift
from hybrid.core.problem import positions
from hybrid.core.schedule import Task, at_once, finish, limited
from hybrid.kernels.adjacency import Graph
from hybrid.kernels.pack.list_fit import WORST
from hybrid.kernels.types import Ints, IntTable, ints
from hybrid.model.arrays import Flags, summed
from hybrid.model.instances.merged import Resource
from hybrid.model.results.valuation import FullestShare, HeaviestLoad
from hybrid.search.greedy.on_lists import by_weight, fit
from hybrid.search.local import levelling_search
from hybrid.search.repair import first_of
from hybrid.solver.forms.form import Form
from hybrid.variants.min_load.lightest_load import LightestLoad
from hybrid.variants.priced.ballast import Ballasted
from hybrid.variants.priced.fill_types import repair_fleet

FIRST_BISECTIONS = 6
REPAIR_WORK = 100_000  # for each item, before a trial runs beside the repair


@dataclass(frozen=True)
class _InGivenBins(Lift):
    size: int
    bins: int
    above: int  # the bound if they do not suffice

    def packing(self, packing: Packing) -> Packing | None:
        if packing.assignment.max() >= self.bins:
            return None
        items, pieces = np.split(packing.assignment, [self.size])
        return packing._replace(assignment=positions(pieces, self.bins)[items])

    def bound(self, bound: Bound) -> Bound | None:
        return Bound(self.above, "trial of a load") if bound.value > self.bins else None


class LoadOfGivenBins(LightestLoad):
    def __init__(self, valuation: HeaviestLoad) -> None:
        super().__init__(valuation)
        self.fleet = fleet = self.merged.limited_fleet
        self.types = np.repeat(np.arange(len(fleet.costs)), fleet.stock(self.merged.size))
        self.bins, self.helpers = len(self.types), 0
        self.score = Score(self.value_of, valuation.no_plan, keeps_numbers=True)

    def value_of(self, assignment: Ints) -> int:
        items = np.arange(self.merged.size)
        if assignment.max() >= self.bins or self.fleet.barred[self.types[assignment], items].any():
            return self.valuation.no_plan
        loads = summed(self.merged.weights, assignment, self.bins)
        if (loads > self.fleet.capacities[:, self.types]).any():
            return self.valuation.no_plan
        return self._value_of_loads(loads)

    def _value_of_loads(self, loads: IntTable) -> int:
        return self.valuation.value_of(loads)

    def _rooms_at(self, value: int) -> IntTable:
        """[resource, type]"""
        return np.repeat(self.valuation.capacities(value)[:, None], len(self.fleet.costs), axis=1)

    def barred(self) -> Flags | None:
        return self.fleet.barred[self.types] if self.fleet.barred.any() else None

    def graph_within(self, value: int) -> Graph | None:
        return None

    def _question(self, value: int) -> tuple[Graph, Lift]:
        rooms, size = self._rooms_at(value), self.merged.size
        largest = np.maximum(1, rooms.max(axis=1)).tolist()
        merged = replace(
            self.merged,
            resources=tuple(map(Resource, (own.name for own in self.merged.resources), largest)),
            fleet=replace(self.fleet, capacities=rooms),
        )
        graph = Ballasted(merged, 0).with_fleet(np.arange(size), self.types)
        return graph, _InGivenBins(size, self.bins, self.valuation.above(value))

    def _start(self, assignment: Ints) -> Ints:
        return np.append(assignment, np.arange(self.bins))

    def first_plan(self, form: Form[Any], rng: np.random.Generator) -> Task:
        if form.params.construct and not form.board.done:
            graph, lift = self._question(self.valuation.no_plan - 1)
            order = by_weight(graph)
            order = order[np.argsort(order < self.merged.size, kind="stable")]  # ballast first
            assignment, spent = finish(fit(graph, order, WORST, self.bins, hurried=True))
            if packing := lift.packing(Packing(assignment, "worst fit")):
                form.board.post(packing)
            yield spent + work.subgraph(graph.size, len(graph.neighbours))

    def warm_up(self, form: Form[Any], rngs: Sequence[np.random.Generator]) -> Task:
        """The repair knows which bins an item may have, and need not find that out by ballast."""
        if not form.board.has_plan:
            ballasted = Ballasted(replace(self.merged, fleet=self.fleet), 0)
            repairing = repair_fleet(
                form,
                ballasted,
                rngs[0].spawn(1)[0],
                counts=np.bincount(self.types, minlength=len(self.fleet.costs)),
            )
            yield from limited(repairing, REPAIR_WORK * self.merged.size)
            yield from first_of(form.board, super().warm_up(form, rngs), repairing)


class LeastShare(LoadOfGivenBins):
    valuation: FullestShare

    def _value_of_loads(self, loads: IntTable) -> int:
        return self.valuation.shares.fullest(loads, self.types)

    def _rooms_at(self, value: int) -> IntTable:
        return self._with_limits(self.valuation.shares.rooms(value))

    def _with_limits(self, rooms: IntTable) -> IntTable:
        """Every load is a multiple of its weights' common divisor."""
        steps = np.maximum(1, np.gcd.reduce(self.merged.weights, axis=1, keepdims=True))
        return np.vstack([rooms, self.fleet.capacities[len(rooms) :]]) // steps * steps

    def _first_bound(self) -> Bound:
        """The least share at which each item has a bin, and all the bins hold the totals."""
        weights, fleet = self.merged.weights, self.fleet
        counts, items = (
            np.bincount(self.types, minlength=len(fleet.costs)),
            np.arange(self.merged.size),
        )

        def suffices(own: IntTable) -> bool:
            rooms = self._with_limits(own)
            return bool(
                (rooms.astype(object) @ counts >= weights.sum(axis=1)).all()
                and replace(fleet, capacities=rooms)
                .suitable(weights, items)[counts > 0]
                .any(0)
                .all()
            )

        return Bound(self.valuation.shares.least(suffices), "weight", Proof("share"))

    def bound(self, form: Form[Any]) -> Task:
        return at_once(None)

    def first_fit(self, form: Form[Any]) -> Task:
        """Bisect by levelling alone, since worst fit evens out the free room and not the shares."""
        board, low, rng = form.board, form.board.bound, np.random.default_rng(0)
        start = self._start(ints(self.merged.size, fill=-1))
        for _ in range(FIRST_BISECTIONS if levelling_search.Tuning.get("on", form.params) else 0):
            if board.done or (value := low + (board.value - low) // 4) >= board.value:
                return
            graph, lift = self._question(value)
            yield work.subgraph(graph.size, len(graph.neighbours))
            found = yield from levelling_search.levelled(graph, start, self.bins, rng)
            if found is None:
                low = max(board.bound, self.valuation.above(value))
            elif packing := lift.packing(Packing(found, levelling_search.SOURCE)):
                board.post(packing)
