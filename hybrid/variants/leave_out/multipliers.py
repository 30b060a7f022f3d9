"""The best rates of value to each of several prices, from the LP in which items may be packed in
part.
"""

from collections.abc import Sequence

import numpy as np

from hybrid.columns.lp.highs import cheapest_cover
from hybrid.core.events import Cut
from hybrid.kernels.types import Floats, ints
from hybrid.variants.leave_out.knapsack import Budget, Knapsack
from hybrid.variants.priced.totals_lp import weighed_cut

MOST_ITEMS, MOST_CELLS = 4000, 100_000  # with more, a sample of the items sets the rates


def best_multipliers(knapsack: Knapsack, budgets: Sequence[Budget]) -> Floats:
    """What one unit of each price is worth.

    Any rates from 0 give a true bound, so they need not be exact.
    """
    excess = np.array([budget.excess for budget in budgets], float)
    free, over = np.flatnonzero(~knapsack.musts), np.flatnonzero(excess > 0)
    multipliers = np.zeros(len(budgets))
    if len(over) and knapsack.total:
        stride = 1 + max(len(free) // MOST_ITEMS, len(free) * len(over) // MOST_CELLS)
        entries = np.stack(
            [budgets[row].prices[free[::stride]] / excess[row] for row in over.tolist()]
        )
        values = knapsack.values[free[::stride]]
        unit = max(1.0, float(values.max()))
        if solved := cheapest_cover(
            entries * len(free), len(free) / stride, values / unit, ints(len(values), fill=1)
        ):
            multipliers[over] = solved[1] * unit * len(free) / excess[over]
    return multipliers


def combined_cut(knapsack: Knapsack, multipliers: Floats) -> Cut | None:
    """The resources weighed into one, at about these rates."""
    totals = knapsack.ballasted.merged.weights.sum(axis=1, dtype=float)
    return (
        weighed_cut(knapsack.ballasted, multipliers / (multipliers @ totals))
        if (multipliers > 0).sum() > 1
        else None
    )
