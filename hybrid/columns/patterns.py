"""The covering LP over kinds: a row for each kind, and a column for each pattern of copies.

The last kinds may be the ballast of priced types of bin. Every column costs 1, and a type gives a rebate for each
column with its ballast, up to its stock. A column without ballast is then a bin that does not exist, at a price
that keeps it out of the solution wherever the stock suffices.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from hybrid.columns.highs import Simplex
from hybrid.columns.master import COLUMNS_PER_ROW, Fractional, promising, values
from hybrid.columns.pricer import ONE_BIN, Priced, Pricer, integer_prices
from hybrid.columns.relaxation import SMOOTHED_PROOF_WORK, SMOOTHING, TOLERANCE, TRIM_ROUNDS
from hybrid.core import work
from hybrid.core.kinds import Kinds
from hybrid.core.schedule import Routine
from hybrid.kernels.types import Floats, Ints, ints
from hybrid.model.arrays import Lists


class Effort(NamedTuple):
    rounds: float = math.inf
    proof_work: float = 0  # for exact pricing, in a round whose heuristic finds nothing
    enough: Callable[[float], bool] = lambda value: False  # whether a lower LP value would be of no use


class PatternLP:
    """A pattern lists a kind once for each copy. `centre` holds prices to start from."""

    def __init__(self, kinds: Kinds, centre: Floats, rng: np.random.Generator, types: int = 0) -> None:
        self.kinds = kinds
        self.rng = rng
        self.centre = centre
        self.rows = rows = kinds.members.length
        self.goods = rows - types  # the kinds that are no ballast
        self.rebates = np.zeros(types)
        self.lp = Simplex(rows, rebates=types)
        self.salt = rng.integers(0, 2**63, rows)
        self.patterns = Lists.of([])
        self.keys = ints(0)
        self.usable = np.zeros(0, bool)
        self.wanted = kinds.members.sizes
        self.add(Lists.grouped(np.arange(self.goods)))

    def add(self, patterns: Lists) -> int:
        """Add those that are new, and return how many."""
        sums = np.concatenate([[0], np.cumsum(self.salt[patterns.members])])
        keys, firsts = np.unique(sums[patterns.starts[1:]] - sums[patterns.starts[:-1]], return_index=True)
        fresh = ~np.isin(keys, self.keys) & (patterns.sizes[firsts] > 0)
        new = patterns.take(firsts[fresh])
        self.patterns = self.patterns.joined(new)
        self.keys = np.concatenate([self.keys, keys[fresh]])
        self.usable = np.concatenate([self.usable, np.ones(new.length, bool)])
        self.lp.append(*new.counted())
        return new.length

    def focus(self, wanted: Ints) -> Routine[None]:
        """Ask for so many copies of each kind, from so many bins of each type."""
        self.wanted = wanted
        demands = np.where(np.arange(self.rows) < self.goods, wanted, 0)
        distinct, copies = self.patterns.counted()
        # A pattern with more copies than are wanted would count for more than any bin can.
        limits = demands[distinct.members]
        improper = np.bincount(distinct.owners, (copies > limits) & (limits > 0), distinct.length) > 0
        self.usable = ~improper
        kept = np.minimum(copies, wanted[distinct.members]) * improper[distinct.owners]
        self.add(Lists.grouped(np.repeat(distinct.owners, kept), 0, np.repeat(distinct.members, kept)))
        self.lp.restrict(demands.astype(float), self.usable)
        self.lp.set_rebates(self.rebates, wanted[self.goods :])
        self.bundles = self.kinds.bundles(np.where(np.arange(self.rows) < self.goods, wanted, np.minimum(1, wanted)))
        self.pricer = Pricer(self.bundles.problem, self.rng)
        yield work.restricting_columns(len(self.patterns.members)) + work.sorted_matrix(self.bundles.problem.size)
        yield from self.pricer.prepare()

    def price(self, prices: Ints, proof_work: float, insist: bool = False) -> Routine[Priced]:
        """As `Pricer.price`, in kinds."""
        bundles = self.bundles
        priced = yield from self.pricer.price(prices[bundles.kind] * bundles.copies, proof_work, insist)
        copies = bundles.copies[priced.bins.members]
        starts = np.concatenate([[0], np.cumsum(copies)])[priced.bins.starts]
        return priced._replace(bins=Lists(starts, np.repeat(bundles.kind[priced.bins.members], copies)))

    def relax(self, effort: Effort, report: Callable[[Ints, int], None] | None = None) -> Routine[Fractional]:
        """`report` hears of each set of prices, and of the most that a bin is worth under them."""
        record = -math.inf
        rounds = 0
        while True:
            solution = yield from self._solve(may_trim=rounds < TRIM_ROUNDS)
            rounds += 1
            if rounds > effort.rounds or effort.enough(solution.value):
                return solution
            for smoothing in (1.0, *SMOOTHING) if rounds == 1 else SMOOTHING:
                prices = integer_prices(smoothing * self.centre + (1 - smoothing) * solution.duals) * (self.wanted > 0)
                budget = min(effort.proof_work, SMOOTHED_PROOF_WORK) if smoothing else effort.proof_work
                priced = yield from self.price(prices, budget)
                if report:
                    report(prices, priced.most)
                centre, estimate = self._scaled(prices, priced.found or min(priced.most, ONE_BIN))
                if estimate > record:
                    self.centre = centre
                    record = estimate
                added = self.add(priced.bins.take(np.flatnonzero(values(priced.bins, solution.duals) > 1 + TOLERANCE)))
                yield work.adding_columns(self.patterns.length)
                if added and smoothing < 1:
                    break
            else:
                return solution

    def _scaled(self, prices: Ints, most: int) -> tuple[Floats, float]:
        """The prices, lowered until no bin is worth more than 1, and about the bound that they give."""
        scaled = prices / ONE_BIN
        ballast = scaled[self.goods :]
        dearest = ballast.max(initial=0)
        scaled[: self.goods] *= (1 - dearest) / max(1e-9, most / ONE_BIN - dearest) if dearest < 1 else 0
        refund = np.maximum(0, self.rebates - ballast) @ self.wanted[self.goods :]
        return scaled, float(scaled[: self.goods] @ self.wanted[: self.goods] - refund)

    def _solve(self, may_trim: bool) -> Routine[Fractional]:
        amounts, duals = yield from self.lp.solve(self.patterns, self.wanted > 0, self.usable)
        used = np.flatnonzero(amounts > 1e-7)
        solution = Fractional(self.lp.value, self.patterns.take(used), amounts[used], duals)
        if may_trim and self.patterns.length > COLUMNS_PER_ROW * self.rows + 500:
            kept = promising(self.patterns, duals, self.usable, self.lp.needed(amounts), self.goods)
            self.patterns = self.patterns.take(np.flatnonzero(kept))
            self.keys = self.keys[kept]
            self.usable = self.usable[kept]
            self.lp.keep(kept)
        return solution
