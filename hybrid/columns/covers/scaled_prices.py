"""The LP over listed bins with no LP solver: its prices, their bound, and a dive."""

import numpy as np

from hybrid.columns.lp.pricer import ONE_BIN, integer_prices
from hybrid.core import work
from hybrid.core.events import Prices
from hybrid.core.partner_graphs import new_lists, transposed, trimmed
from hybrid.core.schedule import Routine
from hybrid.core.settings import Settings, Share
from hybrid.kernels.adjacency import ShortLists
from hybrid.kernels.partners import scaling
from hybrid.kernels.types import Floats, Ints, ints


class Tuning(Settings, name="scaling"):
    """Prices of listed bins by iterative scaling, and dives that follow them."""

    first_sharpness: float = 6.0  # so blunt that any prices are a good start
    growth: float = 1.4  # of the sharpness from one stage to the next
    most_step: float = 40.0  # by which it grows in a stage, since the prices must keep up
    sweeps: int = 12  # in a stage
    reach: float = 9.0  # a bin whose level is below exp(-reach) sits a stage out
    crowded_sharpness: float = 3.0  # more at first, for each unit of `crowding`
    few_bins: int = 50  # for each item, up to which levels are not thinned by their number
    trend_gain: Share = 0.6  # of the last stage in the prices' trend; with more they swing
    # For each item in a bin. Blunt prices say how many good packings hold a bin.
    dive_sharpness: float = 12.0
    dive_step: Share = 0.1  # of the bins that are left, which one step of a dive takes
    hurried_items: int = 100_000  # with so many the step is twice as large, and never over thrice
    least_step: Share = 0.01  # of all the bins, since each step goes through all the items
    dive_sweeps: int = 8  # after each step
    noise: float = 0.1  # in the choice of a bin, so that dives differ


SLICE = 10_000_000  # of work
CEILING = 600.0  # of the sharpness that a level's exponent holds


def crowding(bins: ShortLists, size: int) -> float:
    """Where an item has many bins, each one's level is lower by so much in its logarithm."""
    return float(np.log1p(len(bins.members) / (Tuning.few_bins * size)))


class ScaledPrices:
    """Items whose price is negative are packed already."""

    def __init__(self, bins: ShortLists, prices: Floats, sharpness: float) -> None:
        self.bins, self.sharpness, self.logs = bins, sharpness, prices * sharpness
        # How the logarithms grew with the sharpness. As prices these lack the bias of the blunting.
        self.trend = prices
        self.crowding = crowding(bins, len(prices))
        self.likely, self.levels = bins, np.zeros(0)

    @property
    def prices(self) -> Floats:
        return self.logs / self.sharpness

    def within(self, reach: float) -> tuple[ShortLists, Floats]:
        """The bins whose level is above exp(-reach), and those levels."""
        count = len(self.bins.starts) - 1
        target, levels = new_lists(count, len(self.bins.members)), np.empty(count)
        count = scaling.take_likely(
            self.bins, self.logs, self.sharpness, -reach - self.crowding, target, levels
        )
        return trimmed(ShortLists(target.starts[: count + 1], target.members)), levels[:count]

    def settle(self, sweeps: int) -> Routine[None]:
        items = np.flatnonzero(self.logs >= 0)
        self.likely, self.levels = self.within(Tuning.reach)
        entries = len(self.likely.members)
        yield work.walking(len(self.logs), len(self.bins.members) + 2 * entries)
        # A level this low counts for nothing, and only its changes matter.
        lowest = np.exp(-min(self.sharpness, CEILING))
        start = np.exp(np.clip(self.logs - self.sharpness, -CEILING, scaling.MOST_LOG))
        state = scaling.Scaling(
            transposed(self.likely, len(start)), self.levels, start.copy(), lowest
        )
        cost = 20 * len(items) + 3 * entries + 1
        each = max(1, min(sweeps, SLICE // cost))
        for _ in range(sweeps // each):
            scaling.scale(state, items, each)
            yield each * cost + work.KERNEL_CALL
        self.logs[items] = np.maximum(0, self.logs + np.log(state.alone / start))[items]

    def sharpen(self, sweeps: int) -> Routine[None]:
        step, before = min(Tuning.most_step, (Tuning.growth - 1) * self.sharpness), self.logs
        self.sharpness += step
        self.logs = np.maximum(0, before + step * self.trend)
        yield from self.settle(sweeps)
        self.trend = self.trend + Tuning.trend_gain * ((self.logs - before) / step - self.trend)


def blunt_prices(bins: ShortLists, size: int) -> Routine[ScaledPrices]:
    """From even ones, sharpened as far as suits a dive."""
    sharpness = Tuning.first_sharpness + Tuning.crowded_sharpness * crowding(bins, size)
    per_bin = len(bins.members) / (len(bins.starts) - 1)
    even = max(0.1, 1 - np.log(len(bins.members) / size) / sharpness) / per_bin
    lp = ScaledPrices(bins, np.full(size, even), sharpness)
    yield from lp.settle(Tuning.sweeps)
    while lp.sharpness * Tuning.growth**0.5 < Tuning.dive_sharpness * per_bin:
        yield from lp.sharpen(Tuning.sweeps)
    return lp


def safe_prices(bins: ShortLists, holders: ShortLists, prices: Floats) -> Routine[Prices]:
    """Integer prices near these, with the most that a bin is worth."""
    whole, values = np.minimum(integer_prices(prices), ONE_BIN), ints(len(bins.starts) - 1)
    scaling.add_up(bins, whole, values)
    for parts in (4, 3, 2, 1, 1):
        scaling.level_off(holders, whole, values, ONE_BIN, parts)
        yield work.walking(len(whole), len(bins.members))
    scaling.add_up(bins, whole, values)
    return Prices(whole, max(ONE_BIN, int(values.max(initial=0))))


def dive(root: ScaledPrices, rng: np.random.Generator) -> Routine[Ints]:
    """Take the bins with the highest levels, and price the rest again."""
    node = ScaledPrices(root.bins, root.prices, root.sharpness)
    assignment, count = ints(len(root.logs), fill=-1), 0
    yield from node.settle(Tuning.sweeps)
    step = Tuning.dive_step * (1 + min(2, len(root.logs) / Tuning.hurried_items))
    fewest = Tuning.least_step * node.levels.sum()
    while len(node.bins.starts) > 1:
        if not len(node.levels):
            node.likely, node.levels = node.within(np.inf)
        chances = node.levels * (1 + Tuning.noise * rng.random(len(node.levels)))
        most = min(len(chances) - 1, int(max(fewest, step * node.levels.sum())))
        best = np.argpartition(-chances, most)[: most + 1]
        count = scaling.choose_bins(
            node.likely, best[np.argsort(-chances[best])], assignment, count
        )
        node.logs[assignment >= 0] = -1
        node.bins = node.within(np.inf)[0]
        yield from node.settle(Tuning.dive_sweeps)
    return np.where(assignment < 0, count + np.arange(len(assignment)), assignment)
