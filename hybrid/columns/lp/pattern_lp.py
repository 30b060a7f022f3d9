"""The master over kinds with many copies. A node asks for fewer copies, from less stock."""

import numpy as np

from hybrid.columns.lp.master import Effort, Fractional, Master, Report
from hybrid.columns.lp.pricer import ONE_BIN, Priced, Pricer, integer_prices
from hybrid.core import work
from hybrid.core.kinds import Kinds
from hybrid.core.schedule import Routine
from hybrid.kernels.types import Floats, Ints
from hybrid.model.arrays import Lists


class PatternLP(Master):
    def __init__(
        self, kinds: Kinds, centre: Floats, rng: np.random.Generator, types: int = 0
    ) -> None:
        """`centre` holds prices to start from."""
        super().__init__(kinds.members.length, rng, types)
        self.kinds = kinds
        self.centre = centre
        self.wanted = kinds.members.sizes
        self.add(Lists.grouped(np.arange(self.goods)))

    def focus(self, wanted: Ints) -> Routine[None]:
        """Ask for so many copies of each kind, from so many bins of each type."""
        demands = np.where(np.arange(self.rows) < self.goods, wanted, 0)
        distinct, copies = self.columns.counted()
        # A pattern with more copies than are wanted would count for more than any bin can.
        limits = demands[distinct.members]
        improper = (
            np.bincount(distinct.owners, (copies > limits) & (limits > 0), distinct.length) > 0
        )
        self.usable = ~improper
        kept = np.minimum(copies, wanted[distinct.members]) * improper[distinct.owners]
        self.add(
            Lists.grouped(np.repeat(distinct.owners, kept), 0, np.repeat(distinct.members, kept))
        )
        self.restrict(wanted)
        self.bundles = self.kinds.bundles(
            np.where(np.arange(self.rows) < self.goods, wanted, np.minimum(1, wanted))
        )
        self.pricer = Pricer(self.bundles.problem, self.rng)
        yield work.restricting_columns(len(self.columns.members)) + work.sorted_matrix(
            self.bundles.problem.size
        )
        yield from self.pricer.prepare()

    def price(self, prices: Ints, proof_work: float, insist: bool = False) -> Routine[Priced]:
        bundles = self.bundles
        priced = yield from self.pricer.price(
            prices[bundles.kind] * bundles.copies, proof_work, insist
        )
        copies = bundles.copies[priced.bins.members]
        starts = np.concatenate([[0], np.cumsum(copies)])[priced.bins.starts]
        return priced._replace(
            bins=Lists(starts, np.repeat(bundles.kind[priced.bins.members], copies))
        )

    def whole_prices(self, duals: Floats) -> Ints:
        return integer_prices(duals) * (self.wanted > 0)

    def relax(self, effort: Effort, report: Report | None = None) -> Routine[Fractional]:
        solution, self.centre = yield from self.generate(self.centre, effort, report)
        return solution

    def recentred(self, prices: Ints, most: int) -> tuple[Floats, float]:
        scaled = prices / ONE_BIN
        ballast = scaled[self.goods :]
        dearest = ballast.max(initial=0)
        scaled[: self.goods] *= (
            (1 - dearest) / max(1e-9, most / ONE_BIN - dearest) if dearest < 1 else 0
        )
        scarcity = np.maximum(0, self.savings - ballast) @ self.wanted[self.goods :]
        return scaled, float(scaled[: self.goods] @ self.wanted[: self.goods] - scarcity)
