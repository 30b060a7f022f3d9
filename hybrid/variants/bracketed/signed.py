"""The fewest bins where negative weights give room back.

The trials are a looser and a stricter instance.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from hybrid.bounds.weight import weight_bound
from hybrid.core.algorithm import Algorithm, Job
from hybrid.core.board import Board
from hybrid.core.events import Bound
from hybrid.core.problem import graph_of
from hybrid.core.schedule import Solver, Worker
from hybrid.core.settings import Settings
from hybrid.kernels.adjacency import Graph
from hybrid.kernels.types import Ints
from hybrid.model.arrays import summed
from hybrid.model.instances.encoded import Encoded
from hybrid.model.instances.merged import Merged, Resource
from hybrid.model.limits import MAX_WEIGHT
from hybrid.model.results.valuation import Valuation
from hybrid.solver.forms.form import Form
from hybrid.solver.objective import FEWEST_BINS
from hybrid.variants.bracketed.subsets import subset_search
from hybrid.variants.bracketed.two_sides import Bracketed, Side


class Tuning(Settings, name="subsets", on="branching", share=""):
    """The optimum of a tiny instance with negative weights, from all subsets of its items."""

    delay: int = 2_000_000  # the trials mostly settle a tiny instance sooner


def stricter(merged: Merged) -> Merged:
    """Its packings are all valid."""
    return replace(merged, weights=np.maximum(0, merged.weights))


def looser(merged: Merged) -> Merged:
    """Its bounds are all true.

    A resource with negative weights gives way to a multiple of it plus all resources.
    """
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
    return replace(
        merged, weights=weights, resources=tuple(Resource("", capacity) for capacity in capacities)
    )


class SignedBins(Bracketed):
    strict_share = 0.25  # its packings are only a fallback

    def __init__(self, valuation: Valuation) -> None:
        self.merged = merged = valuation.encoded.merged()
        super().__init__(
            valuation, *(Side(FEWEST_BINS, graph_of(side(merged))) for side in (stricter, looser))
        )

    def is_valid(self, merged_assignment: Ints) -> bool:
        return bool(
            (
                summed(self.merged.weights, merged_assignment, self.merged.size)
                <= self.merged.capacities[:, None]
            ).all()
        )

    def lift_bound(self, bound: Bound) -> Bound:
        """A proof would speak of other weights than the instance has."""
        return Bound(bound.value, "looser weights")

    def graph(self, encoded: Encoded) -> Graph:
        return graph_of(self.merged)

    def post_first_bound(self, board: Board[Any]) -> None:
        board.post(weight_bound(board.problem))

    def algorithms(self, form: Form[Any], job: Job, solver: Solver) -> Sequence[Algorithm]:
        subsets = Algorithm(
            Tuning,
            lambda job: Worker(subset_search(job.board, self.merged), turn=Tuning.delay),
            lambda job: job.thread == 0,
            is_search=False,
        )
        return [*super().algorithms(form, job, solver), subsets]
