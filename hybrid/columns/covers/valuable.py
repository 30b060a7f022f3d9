"""List the bins that are worth at least so much, with the pricing search."""

import numpy as np

from hybrid.columns.lp.listing import ITEMS_PER_BIN
from hybrid.columns.lp.pricer import Pricer
from hybrid.core import work
from hybrid.core.schedule import LONGEST_SLICE, Routine
from hybrid.kernels.price.pricing import ALL_PAIRS, PricingSearch, is_list_full, maximise
from hybrid.kernels.rng import stream
from hybrid.kernels.types import Ints, Problem, Ragged, full_bitset, ints
from hybrid.model.arrays import Lists

PILOT = 16  # of ALL_PAIRS, for a run that tells how long the whole would take
PILOT_ITEMS = 300  # with fewer there is no such run


class ValuableBins:
    def __init__(
        self, problem: Problem, prices: Ints, floor: int, most: int, rng: np.random.Generator
    ) -> None:
        self.pricer = Pricer(problem, rng)
        self.pricing = self.pricer.pricing_problem(prices)
        self.floor = floor
        self.rng = rng
        levels = self.pricer.levels
        self.space = Ragged(
            ints(most + 1), np.empty(min(levels, ITEMS_PER_BIN) * most + levels, np.int64)
        )

    def every_one(self, budget: int) -> Routine[Lists | None]:
        """None if they are too many, or take too long."""
        search = yield from self._start(ALL_PAIRS)
        return self._found(search) if (yield from self._go_on(search, budget)) else None

    def sample(self, budget: int) -> Routine[Lists | None]:
        """The best that there is space for, of as large a random part as the budget allows.

        None if that is tiny.
        """
        sampled = ALL_PAIRS
        if self.pricer.problem.size >= PILOT_ITEMS:
            pilot = yield from self._start(PILOT)
            if not (yield from self._keep_the_best(pilot, budget // 4)):
                return None
            sampled = min(ALL_PAIRS, PILOT * budget // max(1, int(pilot.work[0])))
        search = yield from self._start(sampled)
        return self._found(search) if (yield from self._keep_the_best(search, 2 * budget)) else None

    def _start(self, sampled: int) -> Routine[PricingSearch]:
        size = self.pricer.problem.size
        search = self.pricer.new_search()._replace(
            listed=self.space, sampled=sampled, rng=stream(self.rng)
        )
        search.open[0] = full_bitset(size)
        search.best_value[0] = self.floor - 1
        yield work.pricing_setup(size, self.pricing.table.size, reordered=not self.pricer.nested)
        return search

    def _go_on(self, search: PricingSearch, budget: int) -> Routine[bool]:
        """True at the end of the search, and false once the list is full or the budget spent."""
        while (before := int(search.work[0])) < budget and not is_list_full(search):
            complete = maximise(self.pricing, search, before + LONGEST_SLICE)
            yield int(search.work[0]) - before + work.TRIFLE
            if complete:
                return True
        return False

    def _keep_the_best(self, search: PricingSearch, budget: int) -> Routine[bool]:
        while not (yield from self._go_on(search, budget)):
            if not is_list_full(search):
                return False
            bins = self._listed(search)
            worth = np.add.reduceat(self.pricing.prices[bins.members], bins.starts[:-1])
            search.best_value[0] = np.partition(worth, bins.length // 3)[bins.length // 3]
            kept = bins.take(np.flatnonzero(worth > search.best_value[0]))
            self.space.starts[: kept.length + 1] = kept.starts
            self.space.members[: len(kept.members)] = kept.members
            search.num_listed[0] = kept.length
            yield work.restricting_list(len(bins.members))
        return True

    def _listed(self, search: PricingSearch) -> Lists:
        count = int(search.num_listed[0])
        return Lists(self.space.starts[: count + 1], self.space.members[: self.space.starts[count]])

    def _found(self, search: PricingSearch) -> Lists:
        bins = self._listed(search)
        return Lists(bins.starts.copy(), self.pricer.order[bins.members])
