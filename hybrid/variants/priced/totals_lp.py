"""The cheapest types whose capacities cover the totals of all resources at once, if bins could be
bought in part.
"""

import numpy as np

from hybrid.columns.lp.highs import cheapest_cover
from hybrid.core.events import Cut
from hybrid.kernels.types import Floats, Ints
from hybrid.variants.priced.ballast import Ballasted

FINEST_WORTH = 2**40  # of all the items together, so that rounding the multipliers loses little


class Totals:
    def __init__(self, ballasted: Ballasted) -> None:
        self.ballasted = ballasted
        self.totals = np.maximum(1.0, ballasted.merged.weights.sum(axis=1, dtype=float))
        self.shares = ballasted.fleet.capacities / self.totals[:, None]  # [resource, type]
        self.costs = np.array(ballasted.fleet.costs, float)

    def _solved(self, slack: float, shares: Floats) -> tuple[Floats, Floats] | None:
        size = self.ballasted.size  # the rows are scaled to it, which keeps the entries near 1
        costs = self.costs / max(1.0, self.costs.max())
        return cheapest_cover(shares * size, (1 + slack) * size, costs, self.ballasted.stock)

    def fleet(self, slack: float, skew: float) -> Ints | None:
        """Counts that cover so much more than the totals. None if the stock does not.

        Room that a type has beyond `skew` times its scarcest resource does not count, as too few
        items could use it.
        """
        solved = self._solved(slack, np.minimum(self.shares, skew * self.shares.min(axis=0)))
        return (
            None
            if solved is None
            else np.minimum(np.ceil(solved[0] - 1e-6).astype(np.int64), self.ballasted.stock)
        )

    def cut(self) -> Cut | None:
        """The duals weigh the resources into one.

        Any whole multipliers give a true cut, so they need not be exact.
        """
        if (solved := self._solved(0, self.shares)) is None or (solved[1] > 0).sum() < 2:
            return None
        return weighed_cut(self.ballasted, solved[1] / solved[1].sum() / self.totals)


def weighed_cut(ballasted: Ballasted, multipliers: Floats) -> Cut | None:
    """At these rates for each resource, all the items together are worth about 1."""
    scaled = (multipliers * FINEST_WORTH).astype(np.int64)
    if not scaled.any():
        return None
    factors = scaled.tolist()
    worths = (
        sum(map(int.__mul__, factors, rooms)) for rooms in ballasted.fleet.capacities.T.tolist()
    )
    return Cut(
        scaled @ ballasted.merged.weights, tuple(worths), "weights", multipliers=tuple(factors)
    )
