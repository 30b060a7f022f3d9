"""The least value that a cut leaves out, if items could be packed in part."""

from typing import NamedTuple

import numpy as np

from hybrid.core.events import Bound, Cut, Proof
from hybrid.kernels.types import Ints
from hybrid.variants.leave_out.knapsack import Knapsack


class Margin(NamedTuple):
    """The items in order of value for their price, after those that must be packed, and how many
    fit whole.
    """

    order: Ints
    fitting: int


def margin_of(knapsack: Knapsack, cut: Cut) -> Margin:
    density = np.where(
        knapsack.musts | (cut.prices == 0), np.inf, knapsack.values / np.maximum(1, cut.prices)
    )
    order = np.lexsort((-knapsack.values, -density, ~knapsack.musts))
    return Margin(
        order,
        int(
            np.searchsorted(np.cumsum(cut.prices[order]), min(2**62, knapsack.worth(cut)), "right")
        ),
    )


def value_bound(knapsack: Knapsack, cut: Cut) -> Bound:
    """Any rate of value to price gives a true bound, so the order in floats only needs to be about
    right.
    """
    order, fitting = margin_of(knapsack, cut)
    if fitting == knapsack.size:
        return Bound(knapsack.misfits, "what fits in no bin", Proof("none"))
    first_out = order[fitting]
    value, price = int(knapsack.values[first_out]), int(cut.prices[first_out])
    if knapsack.musts[first_out]:
        value, price = knapsack.total + 1, 1
    kind = np.int64 if max(value * cut.total, price * knapsack.total) < 2**62 else object
    rated = value * cut.prices.astype(kind)
    lesser = np.where(
        knapsack.musts, rated, np.minimum(price * knapsack.values.astype(kind), rated)
    )
    least = -((value * knapsack.worth(cut) - int(lesser.sum())) // price)
    return Bound(
        knapsack.bound_from(least),
        cut.kind,
        Proof("value", numbers={"value": value, "price": price}, cuts=(cut,)),
    )
