"""Martello and Toth's bound L2."""

import numpy as np

from hybrid.core.events import Bound, Proof
from hybrid.core.problem import Shape
from hybrid.kernels.weights import capacity_of, weights_of


def l2_bound(shape: Shape, row: int = 0) -> Bound:
    """Items over half a bin each need their own.

    For a threshold t, the items from t to half a bin can use only the room beside those large items
    that leave at least t.
    """
    capacity = capacity_of(shape, row)
    weights = np.sort(weights_of(shape, row))
    totals = np.concatenate([[0], np.cumsum(weights)])
    half = int(np.searchsorted(weights, capacity // 2, side="right"))
    thresholds = np.concatenate([[0], weights[:half]])
    small_from = np.searchsorted(weights, thresholds)
    roomy_to = np.searchsorted(weights, capacity - thresholds, side="right")
    # Each large item weighs over half a bin, so their bins' capacity is under twice the total: no
    # overflow.
    spill = totals[roomy_to] - totals[small_from] - (roomy_to - half) * capacity
    best = int(np.argmax(spill))
    value = len(weights) - half + max(0, -(-int(spill[best]) // capacity))
    return Bound(value, "l2", Proof("l2", numbers={"threshold": int(thresholds[best])}, row=row))
