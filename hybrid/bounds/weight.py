"""The total weight over the capacity."""

from hybrid.core.board import Bound, Proof
from hybrid.core.problem import Shape
from hybrid.kernels.capacity import bins_by_weight


def weight_bound(shape: Shape) -> Bound:
    value = max(int(bins_by_weight(shape).max()), min(1, shape.size))
    return Bound(value, "weight", Proof("weight"))
