"""The counting bound on the heaviest load.

Of the n heaviest items in m bins, the r = n mod m bins with the most hold at least r times ⌈n / m⌉
of them. So one of those bins carries at least an r-th of the lightest so many among the n.
"""

import numpy as np

from hybrid.core.events import Proof
from hybrid.kernels.types import Ints


def counting_bound(weights: Ints, bins: int, resource: int) -> tuple[int, Proof]:
    """A load that some bin must reach in this resource, for the best n."""
    order = np.argsort(-weights, kind="stable")
    sums = np.concatenate([[0], np.cumsum(weights[order])])
    taken = np.arange(1, len(weights) + 1)
    fullest = (taken - 1) % bins + 1
    held = fullest * -(-taken // bins)
    loads = -(-(sums[taken] - sums[taken - held]) // fullest)
    best = int(np.argmax(loads))
    proof = Proof(
        "counting", items={"items": order[: best + 1]}, numbers={"bins": bins, "resource": resource}
    )
    return int(loads[best]), proof
