"""Negative weights, which give room back: the pipeline runs on a looser and on a stricter instance that have none."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from hybrid.bounds.weight import weight_bound
from hybrid.core.board import Board
from hybrid.core.events import Bound, Packing
from hybrid.core.problem import graph_of
from hybrid.core.schedule import Task, Worker
from hybrid.core.threads import cooperate
from hybrid.core.ways import WayBack
from hybrid.kernels.sparse import Graph
from hybrid.model.instances.encoded import Encoded, Resource
from hybrid.model.instances.loads import free_room
from hybrid.model.limits import MAX_WEIGHT
from hybrid.model.params import Params
from hybrid.solver.pipeline import pipeline

STRICT_SHARE = 0.25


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


def negative_pipeline(
    board: Board[Graph], merged: Encoded, params: Params, rngs: Sequence[np.random.Generator]
) -> Task:
    def search(own: Board[Graph], graph: Graph, rng: np.random.Generator, bounds_hold: bool) -> Task:
        return pipeline(own.child(graph, _Checked(merged, bounds_hold)), [rng], params)

    def searches(rng: np.random.Generator, own: Board[Graph]) -> list[Worker]:
        return [
            Worker(search(own, strict, rng, bounds_hold=False), STRICT_SHARE),
            Worker(search(own, loose, rng, bounds_hold=True)),
        ]

    strict = graph_of(stricter(merged))
    loose = graph_of(looser(merged))
    board.post(weight_bound(board.problem))
    yield from cooperate(board, [partial(searches, rng) for rng in rngs])
