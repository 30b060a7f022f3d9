"""An LP of single items whose bases factorise too densely for the simplex method."""

import numpy as np

from hybrid.columns.lp.highs import Columns, Mask
from hybrid.core import work
from hybrid.core.schedule import Routine
from hybrid.core.settings import Settings
from hybrid.kernels.adjacency import ShortLists
from hybrid.kernels.price.primal_dual import Side, iterate
from hybrid.kernels.types import Floats, Ints
from hybrid.model.arrays import Lists


class Tuning(Settings, name="first_order"):
    """The first-order method for the LP over items."""

    iterations: int = 50  # between two restarts
    restarts: int = 3  # in one solve, which goes on from the last
    balance: float = 0.5  # a factor on the amounts' steps, and a divisor of the duals'


class FirstOrder:
    """Its solutions are rough. A bound is recomputed in integers from whatever duals it gives."""

    def __init__(self, rows: int) -> None:
        self.amounts = np.zeros(0)
        self.duals = np.zeros(rows)

    def append(self, columns: Columns) -> None:
        self.amounts = np.concatenate([self.amounts, np.zeros(len(columns.costs))])

    def restrict(self, demands: Floats, usable: Mask) -> None:
        self.amounts = self.amounts * usable
        self.duals = self.duals * demands

    def needed(self, amounts: Floats) -> Ints:
        return np.flatnonzero(amounts > 1e-3)

    def keep(self, kept: Mask) -> None:
        self.amounts = self.amounts[kept]

    def solve(self, columns: Lists, active: Mask, usable: Mask) -> Routine[tuple[Floats, Floats]]:
        chosen = np.flatnonzero(usable)
        model = columns.take(chosen).renamed(np.where(active, np.cumsum(active) - 1, -1))
        bins = ShortLists(model.starts, model.members.astype(np.int32))
        amounts, duals = self.amounts[chosen], self.duals[active]
        bin_steps = Tuning.balance / np.maximum(1, model.sizes)
        item_steps = 1 / Tuning.balance / np.bincount(model.members, minlength=len(duals)).clip(1)
        for _ in range(Tuning.restarts):
            sides = Side(amounts, amounts.copy(), bin_steps), Side(duals, duals.copy(), item_steps)
            iterate(bins, *sides, np.zeros(len(duals)), Tuning.iterations)
            yield work.first_order_run(model.length, len(model.members), Tuning.iterations)
        self.amounts[chosen], self.duals[active] = amounts, duals
        return self.amounts.copy(), self.duals.copy()
