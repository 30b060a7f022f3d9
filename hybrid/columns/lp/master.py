"""The covering LP and its column generation: a row for each kind, and a column for each pattern of
copies.

An item is a kind with one copy. The last kinds may be the ballast of priced types of bin. A column
with a type's ballast has that type's cost, and the type's row holds such columns to its stock. Any
other column costs 1, and so does a bin beyond the stock: under costs, that is a penalty which keeps
both out wherever the stock suffices. Where items may be left out, an item's own column costs its
value.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from hybrid.columns.lp.first_order import FirstOrder
from hybrid.columns.lp.highs import Columns, Simplex
from hybrid.columns.lp.pricer import ONE_BIN, Priced, integer_prices
from hybrid.core import work
from hybrid.core.schedule import Routine
from hybrid.core.settings import Settings, Share
from hybrid.kernels.types import Floats, Ints, ints
from hybrid.model.arrays import Lists

TOLERANCE = 1e-6


class Tuning(Settings, name="master_lp"):
    """The covering LP."""

    columns_per_row: int = 6  # above this many, the least promising third go
    trim_rounds: int = 300  # after this many rounds no column is dropped, which guarantees an end
    # the centre's part in the prices; the next is tried when one gives no column
    smoothing: tuple[Share, ...] = (0.7, 0.3, 0.0)
    # Smoothed prices only steer, so little goes into proving their bound.
    smoothed_proof_work: float = 1e7


class Fractional(NamedTuple):
    """An LP solution."""

    value: float
    bins: Lists
    amounts: Floats
    duals: Floats  # a bin improves the LP if these make it worth more than 1


class Effort(NamedTuple):
    rounds: float = math.inf
    proof_work: float = 0  # for exact pricing, in a round whose heuristic finds nothing
    # Whether a lower LP value would be of no use.
    enough: Callable[[float], bool] = lambda value: False
    insist: bool = False  # price exactly in every round, and stop if that proves too hard
    # Whether the bounds reported so far are all that is wanted.
    closed: Callable[[], bool] = lambda: False


# Hears of each set of prices, and of the most that a bin is worth under them.
Report = Callable[[Ints, int], None]


def values(bins: Lists, prices: Floats) -> Floats:
    return np.bincount(bins.owners, prices[bins.members], bins.length).astype(float)


class Master(ABC):
    """One LP serves every node of a search. A subclass says what a node is, and prices its bins.

    The columns of single items come first and are never dropped, so the LP is always feasible.
    """

    def __init__(
        self, rows: int, rng: np.random.Generator, types: int = 0, first_order: bool = False
    ) -> None:
        self.rng = rng
        self.rows = rows
        self.goods = rows - types  # the kinds that are no ballast
        self.savings = np.zeros(types)  # what a bin of each type costs less than 1
        # For each kind, the cost of its column of one item, if that is not 1.
        self.alone: Floats | None = None
        self.solver = FirstOrder(rows) if first_order else Simplex(rows, stocks=types)
        self.salt = rng.integers(0, 2**63, rows)
        self.columns = Lists.of([])  # each lists a kind once for each copy
        self.keys = ints(0)
        self.usable = np.zeros(0, bool)
        self.wanted = ints(rows, fill=1)  # copies of each kind, and then the stock of each type
        self.value = 0.0  # of the last solution

    @abstractmethod
    def price(self, prices: Ints, proof_work: float, insist: bool = False) -> Routine[Priced]:
        """As `Pricer.price`, at the node."""

    @abstractmethod
    def recentred(self, prices: Ints, most: int) -> tuple[Floats, float]:
        """The prices, lowered until no bin is worth more than 1, and about the bound that they
        give.
        """

    def costs_of(self, patterns: Lists) -> Floats:
        costs = 1 - values(patterns, np.concatenate([np.zeros(self.goods), self.savings]))
        if self.alone is not None:
            singles = np.flatnonzero(patterns.sizes == 1)
            costs[singles] = np.append(self.alone, 1 - self.savings)[
                patterns.members[patterns.starts[singles]]
            ]
        return costs

    def set_costs(self, costs: Floats) -> None:
        """Of each type, below 1."""
        assert isinstance(self.solver, Simplex)
        self.savings = 1 - costs
        self.solver.set_costs(self.savings, self.costs_of(self.columns))

    def add(self, patterns: Lists) -> int:
        """Add those that are new, and return how many."""
        sums = np.concatenate([[0], np.cumsum(self.salt[patterns.members])])
        keys, firsts = np.unique(
            sums[patterns.starts[1:]] - sums[patterns.starts[:-1]], return_index=True
        )
        known = np.sort(self.keys)
        fresh = (np.searchsorted(known, keys) == np.searchsorted(known, keys, "right")) & (
            patterns.sizes[firsts] > 0
        )
        new = patterns.take(firsts[fresh])
        self.columns = self.columns.joined(new)
        self.keys = np.concatenate([self.keys, keys[fresh]])
        self.usable = np.concatenate([self.usable, np.ones(new.length, bool)])
        self.solver.append(self._entries(new))
        return new.length

    def _entries(self, patterns: Lists) -> Columns:
        """Every row is a least sum, so those of the stock are negated."""
        kinds, copies = patterns.counted()
        return Columns(
            kinds, np.where(kinds.members < self.goods, copies, -copies), self.costs_of(patterns)
        )

    def restrict(self, wanted: Ints) -> None:
        """Ask the usable columns for so much."""
        self.wanted = wanted
        self.solver.restrict(
            np.where(np.arange(self.rows) < self.goods, wanted, -wanted).astype(float), self.usable
        )

    def beyond_stock(self, bins: Lists, amounts: Floats) -> Floats:
        """Of each type."""
        used = np.bincount(bins.members, amounts[bins.owners], self.rows)
        return np.maximum(0, used - self.wanted)[self.goods :]

    def solve(self, may_trim: bool) -> Routine[Fractional]:
        active = self.wanted > 0
        amounts, duals = yield from self.solver.solve(self.columns, active, self.usable)
        duals[self.goods :] = (
            np.maximum(0, self.savings - duals[self.goods :]) * active[self.goods :]
        )
        used = np.flatnonzero(amounts > 1e-7)
        bins = self.columns.take(used)
        self.value = float(amounts.sum())
        if len(self.savings):
            beyond = self.beyond_stock(bins, amounts[used]) @ self.savings
            self.value = float(amounts[used] @ self.costs_of(bins) + beyond)
        solution = Fractional(self.value, bins, amounts[used], duals)
        if may_trim and self.columns.length > Tuning.columns_per_row * self.rows + 500:
            self._trim(amounts, duals)
        return solution

    def _trim(self, amounts: Floats, duals: Floats) -> None:
        worth = values(self.columns, duals) - 0.05 * ~self.usable
        worth[self.solver.needed(amounts)] = worth[: self.goods] = np.inf
        doomed = np.argsort(worth, kind="stable")[: len(worth) // 3]
        kept = np.ones(len(worth), bool)
        kept[doomed[worth[doomed] < np.inf]] = False
        self.columns = self.columns.take(np.flatnonzero(kept))
        self.keys = self.keys[kept]
        self.usable = self.usable[kept]
        self.solver.keep(kept)

    def generate(
        self, centre: Floats, effort: Effort, report: Report | None = None
    ) -> Routine[tuple[Fractional, Floats]]:
        """Column generation.

        Prices are smoothed towards the best ones seen, the centre, as Wentges proposed.
        """
        record = -math.inf
        rounds = 0
        while True:
            solution = yield from self.solve(may_trim=rounds < Tuning.trim_rounds)
            rounds += 1
            if rounds > effort.rounds or effort.enough(solution.value):
                return solution, centre
            for smoothing in (1.0, *Tuning.smoothing) if rounds == 1 else Tuning.smoothing:
                prices = self.whole_prices(smoothing * centre + (1 - smoothing) * solution.duals)
                budget = min(
                    effort.proof_work,
                    Tuning.smoothed_proof_work if smoothing and not effort.insist else math.inf,
                )
                priced = yield from self.price(prices, budget, effort.insist)
                if report:
                    report(prices, priced.most)
                lowered, estimate = self.recentred(
                    prices, priced.found or min(priced.most, ONE_BIN)
                )
                if estimate > record:
                    centre, record = lowered, estimate
                added = self.add(
                    priced.bins.take(
                        np.flatnonzero(values(priced.bins, solution.duals) > 1 + TOLERANCE)
                    )
                )
                yield work.adding_columns(self.columns.length)
                if effort.closed() or (effort.insist and priced.found < priced.most):
                    return solution, centre
                if added and smoothing < 1:
                    break
            else:
                return solution, centre

    def whole_prices(self, duals: Floats) -> Ints:
        return integer_prices(duals)
