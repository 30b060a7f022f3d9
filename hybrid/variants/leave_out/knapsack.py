"""Items with values, and limited bins of some types. What is left out of a packing is at -1."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from hybrid.core.board import Score
from hybrid.core.events import Cut
from hybrid.core.kinds import group_kinds
from hybrid.core.problem import positions
from hybrid.kernels.adjacency import has_partners
from hybrid.kernels.types import Ints, ints
from hybrid.model.arrays import Flags, Lists, summed
from hybrid.model.results.valuation import LeftOut
from hybrid.model.rules.leave_out import MUST
from hybrid.variants.priced.ballast import Ballasted


class Budget(NamedTuple):
    """The prices of the packed items add up to at most `room`."""

    prices: Ints
    room: int

    @property
    def excess(self) -> int:
        return int(self.prices.sum()) - self.room


class Knapsack:
    def __init__(self, valuation: LeftOut) -> None:
        encoded = valuation.encoded
        merged = encoded.merged()
        self.ballasted = Ballasted(replace(merged, fleet=merged.limited_fleet), valuation.no_plan)
        self.size = size = merged.size
        merging = np.arange(size) if encoded.merging is None else encoded.merging
        sums = summed(np.stack([valuation.values == MUST, valuation.values]), merging, size)
        self.musts: Flags = sums[0] > 0
        self.values: Ints = np.where(self.musts, 0, sums[1])
        self.misfits = int(valuation.values[merging < 0].sum())  # the value that is out in any case
        self.total = int(self.values.sum())
        self.step = math.gcd(*np.unique(self.values).tolist()) or 1
        self.score = Score(self._score, valuation.no_plan)

    @property
    def has_one_bin(self) -> bool:
        return int(self.ballasted.stock.sum()) == 1

    @property
    def has_conflicts(self) -> bool:
        return bool(
            has_partners(self.ballasted.items)
            or len(self.ballasted.items.neighbours)
            or len(self.ballasted.items.opposed.members)
        )

    @cached_property
    def is_classic(self) -> bool:
        """One bin and no conflicts, so that any choice of items within the budgets is a packing."""
        return self.has_one_bin and not self.has_conflicts

    def _score(self, assignment: Ints) -> int:
        if self.musts[assignment < 0].any() or self.ballasted.types_of(assignment) is None:
            return self.score.no_plan
        return self.misfits + int(self.values[assignment < 0].sum())

    def best_bins(self, packing: Ints) -> Ints:
        """The most valuable of its bins, as many as there are in stock."""
        worth = np.bincount(packing + 1, self.values + self.musts * float(self.total))[1:]
        best = np.argsort(-worth, kind="stable")[: self.ballasted.stock.sum()]
        return np.append(positions(best, len(worth)), -1)[packing]

    def worth(self, cut: Cut) -> int:
        """Of all the bins."""
        return sum(map(int.__mul__, self.ballasted.stock.tolist(), cut.worths))

    def budgets(self, cuts: Sequence[Cut]) -> list[Budget]:
        """Those that bind, of the cuts', that on the number of items, and that on what no bin in
        stock takes.
        """
        budgets = [
            Budget(cut.prices, self.worth(cut)) for cut in cuts if self.worth(cut) < cut.total
        ]
        counts = (
            np.searchsorted(np.cumsum(np.sort(prices)), room, "right") for prices, room in budgets
        )
        budgets.append(Budget(ints(self.size, fill=1), int(min(counts, default=self.size))))
        budgets.append(Budget(np.where(self.ballasted.usable.any(axis=0), 0, 1), 0))
        return [budget for budget in budgets if budget.excess > 0]

    def kinds(self, most: int) -> Lists | None:
        """Of the items and then the ballast. Those of one kind have one value too."""
        graph, types = self.ballasted.graph, len(self.ballasted.stock)
        values = np.append(np.where(self.musts, MUST, self.values), ints(types))
        return group_kinds(graph._replace(weights=np.vstack([graph.weights, values])), most, types)

    def bound_from(self, left_out: int) -> int:
        """From a bound on the value of these items that is left out."""
        return (
            self.score.no_plan
            if left_out > self.total
            else self.misfits - (-max(0, left_out) // self.step) * self.step
        )
