"""The total weight over the capacity."""

from hybrid.core.events import Bound, Proof
from hybrid.core.problem import Shape
from hybrid.kernels.weights import bins_by_weight, resource_rows


def weight_bound(shape: Shape) -> Bound:
    needs, totals = bins_by_weight(shape), shape.weights.sum(axis=1) / shape.capacities
    row = max(resource_rows(shape), key=lambda row: (needs[row], totals[row]))
    value = max(int(needs[row]), min(1, shape.size))
    return Bound(value, "weight", Proof("weight", row=row))
