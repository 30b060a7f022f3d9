"""A problem whose maximal bins can all be listed, as one of covering the items with them."""

from collections.abc import Callable
from itertools import count

import numpy as np

from hybrid.columns.covers import scaled_prices
from hybrid.columns.covers.scaled_prices import ScaledPrices, blunt_prices, dive, safe_prices
from hybrid.core import work
from hybrid.core.algorithm import Algorithm, Job, portfolio
from hybrid.core.events import Bound, Prices, Proof
from hybrid.core.partner_graphs import transposed
from hybrid.core.problem import renumbered
from hybrid.core.schedule import Routine, Task, Worker, luby, share_work, slices
from hybrid.core.settings import Settings
from hybrid.kernels.adjacency import ShortLists
from hybrid.kernels.partners import row_weighting
from hybrid.kernels.rng import stream
from hybrid.kernels.types import Floats, Ints, ints
from hybrid.model.arrays import Lists


class Tuning(Settings, name="covering", on="columns", share="column_share"):
    """List the maximal bins, price them by scaling, and dive."""

    most_bins: int = 3_000_000  # in the list, and
    bins_per_item: int = 12  # so many more for each item, which bounds the memory
    listing_work: int = 1000  # for each bin that the list has room for
    bound_every: int = 4  # stages, since making the prices safe costs as much as one
    least_gain: float = 2e-5  # of the bound, in so many stages, for the pricing to go on
    least_bins: float = 0.02  # the same, in bins
    pricing_share: float = 1.0  # of the work, against 1 for the row-weighting search


class RowWeighting(Settings, name="row_weighting", on="tabu", share=""):
    """Cover the items with one listed bin fewer, giving weight to those that stay uncovered."""

    reach: float = 12.0  # a bin whose level is below exp(-reach) is left out
    first_weight: int = 1000  # of an item whose price is a whole bin; a step adds 1
    samples: int = 10  # of the chosen bins, among which a cheap one to drop is sought
    patience: int = 20  # steps for each item without a gain, before it starts afresh
    dive_every: int = 4  # fresh starts, of which one is from a new dive


SOURCE = "prices of the listed bins"
Lister = Callable[[int, int], Routine[ShortLists | None]]  # from the most bins and the most work


def _bound(prices: Prices, parts: Lists | None) -> Bound:
    """Each part that shares no bin with another is rounded up by itself."""
    totals = (
        np.add.reduceat(prices.of_item[parts.members], parts.starts[:-1])
        if parts
        else prices.of_item.sum()
    )
    proof = Proof(
        "cover" if parts else "prices", numbers={"prices": prices.of_item, "most": prices.most}
    )
    return Bound(int((-(-totals // prices.most)).sum()), SOURCE, proof)


class Covering:
    def __init__(self, job: Job, lp: ScaledPrices, parts: Lists | None) -> None:
        self.job, self.board, self.lp, self.parts = job, job.board, lp, parts
        self.holders = transposed(lp.bins, job.board.problem.size)

    def post(self, prices: Floats) -> Routine[float]:
        safe = yield from safe_prices(self.lp.bins, self.holders, prices)
        self.board.post(_bound(safe, self.parts))
        return safe.bins

    def pricing(self) -> Task:
        """Until the bound has come to rest, or is as near to the LP's value as counts."""
        best, sweeps = 0.0, scaled_prices.Tuning.sweeps
        while True:
            for _ in range(Tuning.bound_every):
                yield from self.lp.sharpen(sweeps)
            value = max(
                (yield from self.post(self.lp.prices)), (yield from self.post(self.lp.trend))
            )
            if value < best + max(Tuning.least_bins, Tuning.least_gain * best):
                return
            best = value

    def dive(self, start: ScaledPrices) -> Routine[Ints]:
        if not self.job.params.dive:
            return self.board.assignment
        assignment = renumbered((yield from dive(start, self.job.rng)))
        self.board.offer(assignment, "dive through the listed bins")
        return assignment

    def searching(self, start: ScaledPrices, assignment: Ints) -> Task:
        """From a dive, and then mostly from the best packing."""
        board, within = self.board, start.within(RowWeighting.reach)[0]
        likely = Lists(within.starts, within.members.astype(np.int64))
        weights = (1 + RowWeighting.first_weight * start.prices).astype(np.int64)
        for turn in count(1):
            starts, members = likely.joined(Lists.grouped(assignment))
            bins = ShortLists(starts, members.astype(np.int32))
            cover = row_weighting.new_cover(
                bins, transposed(bins, len(weights)), weights, stream(self.job.rng)
            )
            row_weighting.start_cover(cover, assignment)
            yield 4 * work.walking(len(weights), len(members))
            yield from self._shrink(cover, RowWeighting.patience * luby(turn) * len(weights))
            assignment = (
                board.assignment
                if turn % RowWeighting.dive_every
                else (yield from self.dive(start))
            )

    def _shrink(self, cover: row_weighting.Cover, patience: int) -> Task:
        """Until so many steps bring no gain, or another search overtakes it."""
        board, counters, size = self.board, cover.counters, len(cover.items)
        offered, posted, gained, credit = board.num_bins, size + 1, 0, 0
        for length in slices():
            row_weighting.shrink_cover(cover, max(1, board.enough), RowWeighting.samples, length)
            spent, counters[row_weighting.WORK] = int(counters[row_weighting.WORK]), 0
            best, steps = counters[row_weighting.BEST], counters[row_weighting.STEPS]
            credit += spent
            # Reading a cover and lifting it costs as much as many steps.
            if best < posted and (credit > 20 * work.lifting(size) or best <= board.enough):
                row_weighting.read_cover(cover, assignment := ints(size))
                board.offer(assignment, "row weighting", ties=True)
                offered, posted, gained, credit = board.num_bins, best, steps, 0
                spent += 2 * work.lifting(size)
            yield spent + work.KERNEL_CALL
            if board.num_bins < min(offered, best) or (
                best >= posted and steps > gained + patience
            ):
                return


def covering(job: Job, lister: Lister, parts: Lists | None = None, packs: bool = True) -> Task:
    """With `parts` the bound is of a kind that only lists of partners have."""
    most = Tuning.most_bins + Tuning.bins_per_item * job.board.problem.size
    if (bins := (yield from lister(most, Tuning.listing_work * most))) is None:
        return
    own = Covering(job, (yield from blunt_prices(bins, job.board.problem.size)), parts)
    yield from own.post(own.lp.trend)
    if not packs:
        yield from own.pricing()
        return
    start = ScaledPrices(bins, own.lp.prices, own.lp.sharpness)
    dived = yield from own.dive(start)
    stages = (
        Algorithm(Tuning, lambda job: Worker(own.pricing(), Tuning.pricing_share)),
        Algorithm(RowWeighting, lambda job: own.searching(start, dived)),
    )
    yield from share_work(job.board, portfolio(stages, job))
