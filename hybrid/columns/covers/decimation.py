"""Choose listed bins one after another, each time those that belief propagation finds likeliest.

The LP's answer is a corner, and says little of how many packings hold a bin. The beliefs estimate
just that.
"""

from copy import copy

import numpy as np

from hybrid.columns.lp.master import values
from hybrid.core import work
from hybrid.core.problem import ragged
from hybrid.core.schedule import Routine
from hybrid.core.settings import Settings
from hybrid.kernels.price.covering import Beliefs, propagate
from hybrid.kernels.types import Floats, Ints, ints
from hybrid.model.arrays import Lists

_CHANGING = ("messages", "growth", "totals", "odds", "alive", "num_alive", "covered")


class Tuning(Settings, name="decimation"):
    """Choose listed bins by belief propagation."""

    first_sweeps: int = 20  # for the messages to settle
    sweeps: int = 3  # after each step
    items_per_choice: int = 100  # one more bin is chosen in a step for so many items left
    noise: float = 0.15  # in the choice of a bin, so that descents differ


class Decimation:
    """A bin's merit falls with what it lacks of being worth 1, the faster the greater `sharpness`
    is.
    """

    def __init__(
        self,
        bins: Lists,
        prices: Floats,
        sharpness: float,
        rng: np.random.Generator,
        momentum: float = 0.0,
    ) -> None:
        self.momentum = momentum
        self.bins = bins
        self.prices = prices
        self.sharpness = sharpness
        self.rng = rng
        self.assignment = ints(len(prices), fill=-1)
        self.num_chosen = 0
        merits = self._merits(values(bins, prices))
        self.beliefs = Beliefs(
            bins=ragged(bins),
            merits=merits,
            alone=self._merits(prices),
            messages=np.repeat(merits, bins.sizes),
            growth=np.zeros(len(bins.members)),
            totals=np.zeros(len(prices)),
            odds=np.zeros(bins.length),
            alive=np.arange(bins.length),
            num_alive=ints(1, fill=bins.length),
            covered=ints(len(prices)),
        )

    def copy(self) -> "Decimation":
        twin = copy(self)
        twin.assignment = self.assignment.copy()
        twin.beliefs = self.beliefs._replace(
            **{name: getattr(self.beliefs, name).copy() for name in _CHANGING}
        )
        return twin

    def going_on_with(self, bins: Lists) -> "Decimation":
        """The same choices so far, and other bins to choose from."""
        other = Decimation(bins, self.prices, self.sharpness, self.rng, self.momentum)
        other.assignment = self.assignment.copy()
        other.num_chosen = self.num_chosen
        other.beliefs.covered[:] = self.beliefs.covered
        return other

    def _merits(self, worth: Floats) -> Floats:
        return np.exp(np.clip(self.sharpness * (worth - 1), -25, 15))

    def _sweep(self, sweeps: int) -> Routine[None]:
        each = sweeps if self.beliefs.num_alive[0] < 50_000 else 1
        for _ in range(sweeps // each):
            yield propagate(self.beliefs, each, self.momentum) + work.KERNEL_CALL

    def settle(self, sweeps: int = 0) -> Routine[None]:
        yield work.restricting_list(len(self.bins.members))
        yield from self._sweep(sweeps or Tuning.first_sweeps)

    def implied_prices(self) -> Floats:
        """Those under which the same beliefs would need no messages.

        An item with few good bins gets dearer.
        """
        return np.clip(self.prices - np.log(self.beliefs.totals) / self.sharpness, 0, 1)

    def alive(self) -> Ints:
        return self.beliefs.alive[: self.beliefs.num_alive[0]]

    def descend(self, items_left: int, sweeps: int = 0, items_per_choice: int = 0) -> Routine[None]:
        """Until no more than so many items are left, or no listed bin is."""
        covered = self.beliefs.covered
        left = len(covered) - int(covered.sum())
        while left > items_left and len(alive := self.alive()):
            odds = self.beliefs.odds[alive]
            count = 1 + left // (items_per_choice or Tuning.items_per_choice)
            best = np.argpartition(-odds, min(len(alive) - 1, 3 * count))[: 3 * count + 1]
            chances = (
                odds[best] / (1 + odds[best]) * (1 + Tuning.noise * self.rng.random(len(best)))
            )
            for bin_ in alive[best[np.argsort(-chances)[:count]]].tolist():
                if not covered[items := self.bins.at(bin_)].any():
                    covered[items] = 1
                    self.assignment[items] = self.num_chosen
                    self.num_chosen += 1
                    left -= len(items)
            yield work.scanning(3 * len(alive))
            yield from self._sweep(sweeps or Tuning.sweeps)
