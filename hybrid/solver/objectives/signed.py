"""The fewest bins where negative weights give room back. The trials are a looser and a stricter instance."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from hybrid.core.events import Bound, Packing
from hybrid.core.problem import graph_of
from hybrid.core.schedule import Task, Worker
from hybrid.core.ways import WayBack
from hybrid.kernels.sparse import Graph
from hybrid.model.instances.encoded import Encoded, Resource
from hybrid.model.instances.loads import free_room
from hybrid.model.limits import MAX_WEIGHT
from hybrid.model.results.valuation import Valuation
from hybrid.search.subsets import subset_search
from hybrid.solver.forms.form import Form
from hybrid.solver.objectives.objective import ByTrials
from hybrid.solver.pipeline import pipeline
from hybrid.solver.team import Team, Thread

STRICT_SHARE = 0.25  # its packings are a fallback, and its bounds are of no use
SUBSET_DELAY = 2_000_000  # the trials mostly settle a tiny instance sooner


def stricter(merged: Encoded) -> Encoded:
    """Its packings are all valid."""
    return replace(merged, weights=np.maximum(0, merged.weights))


def looser(merged: Encoded) -> Encoded:
    """Its bounds are all true. A resource with negative weights gives way to a multiple of it plus all resources."""
    totals = merged.weights.sum(axis=0)
    capacities = merged.capacities.tolist()
    magnitude = sum(np.abs(merged.weights).ravel().tolist()) + sum(capacities)
    most = MAX_WEIGHT // magnitude - 1
    weights = merged.weights.copy()
    for row, own in enumerate(merged.weights):
        if own.min() >= 0:
            continue
        if most < 0 or totals.min() < 0:
            weights[row] = 0
            continue
        multiple = min(most, int((totals[own < 0] // -own[own < 0]).min()))
        weights[row] = multiple * own + totals
        capacities[row] = multiple * capacities[row] + int(merged.capacities.sum())
    return replace(merged, weights=weights, resources=tuple(Resource("", capacity) for capacity in capacities))


@dataclass(frozen=True)
class _Checked(WayBack):
    """From the stricter or the looser instance. A packing passes if it fits the true weights."""

    merged: Encoded
    bounds_hold: bool

    def packing(self, packing: Packing) -> Packing | None:
        return packing if free_room(self.merged, packing.assignment).min() >= 0 else None

    def bound(self, bound: Bound) -> Bound | None:
        return Bound(bound.value, "looser weights") if self.bounds_hold else None


class SignedBins(ByTrials):
    def __init__(self, valuation: Valuation) -> None:
        self.merged = valuation.encoded.merged()
        self.strict, self.loose = graph_of(stricter(self.merged)), graph_of(looser(self.merged))

    def team(self, form: Form[Any], thread: Thread) -> Team:
        def trial(graph: Graph, bounds_hold: bool) -> Task:
            return pipeline(form.board.child(graph, _Checked(self.merged, bounds_hold)), [thread.rng], form.params)

        provers = [Worker(trial(self.strict, False), STRICT_SHARE), Worker(trial(self.loose, True))]
        if form.params.branching and thread.number == 0:
            provers.append(Worker(subset_search(form.board, self.merged), turn=SUBSET_DELAY))
        return Team(provers=provers)
