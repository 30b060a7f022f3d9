"""Find the bins that are worth most under given item prices."""

from typing import NamedTuple

import numpy as np

from hybrid.columns.lp.listing import expected_bins, maximal_bins
from hybrid.core import work
from hybrid.core.problem import degrees, selected, weight_extended
from hybrid.core.schedule import LONGEST_SLICE, Routine
from hybrid.core.settings import Settings
from hybrid.kernels.fitting import has_several
from hybrid.kernels.price.pricing import (
    ALL_PAIRS,
    PricingProblem,
    PricingSearch,
    fill_table,
    find_followers,
    maximise,
    price_heuristically,
    scan,
)
from hybrid.kernels.types import (
    Floats,
    Ints,
    IntTable,
    Problem,
    Ragged,
    bitset_of,
    bitsets,
    full_bitset,
    ints,
)
from hybrid.kernels.weights import capacity_of, most_items, new_loads, weights_at, weights_of
from hybrid.model.arrays import Lists

ONE_BIN = 2**30  # the integer price of a bin


class Tuning(Settings, name="pricing"):
    """The search for valuable bins."""

    max_listed: int = 60_000  # maximal bins; scanning more is slower than searching
    listing_work: int = 40_000_000  # after which the list is given up
    # on nested, sparse and dense conflicts, of which it ignores ever more
    table_cells: tuple[int, int, int] = (4_000_000, 1_000_000, 100_000)
    most_columns: int = 12_000  # of the table, for a problem of few items
    mixed_cells: int = 500  # of a table over several resources
    # The share of pairs in conflict from which conflicts prune more than capacity does.
    dense: float = 0.2
    uses: int = 3  # bins of one round that an item may be in
    effort: int = 20_000  # work for each item's heuristic search
    leads_per_slice: int = 2000  # items that lead a heuristic search in one round


class Priced(NamedTuple):
    bins: Lists  # some bins worth more than ONE_BIN
    found: int  # the greatest value seen
    most: int  # proven: no feasible bin is worth more


def integer_prices(duals: Floats) -> Ints:
    return (np.fmin(np.fmax(duals, 0), 2) * ONE_BIN).astype(np.int64)


def density(problem: Problem) -> float:
    return float(degrees(problem.conflicts).sum()) / max(1, problem.size * (problem.size - 1))


class ListPricer:
    """Scans a list that holds a superset of each bin of interest."""

    def __init__(self, listed: Lists) -> None:
        self.listed = listed

    def price(self, prices: Ints, proof_work: float = 0, insist: bool = False) -> Routine[Priced]:
        best_value = ints(len(prices))
        best_bin = ints(len(prices))
        most = scan(Ragged(*self.listed), prices, ONE_BIN, best_value, best_bin)
        yield work.scanning(len(self.listed.members))
        return Priced(self.listed.take(best_bin[best_bin >= 0]), found=most, most=most)


class Pricer:
    """Scans a list of all maximal bins where they are few, and otherwise searches under a knapsack
    table.

    On a threshold graph in order of falling degree the table is exact, so the search never
    backtracks far.
    """

    def __init__(self, problem: Problem, rng: np.random.Generator) -> None:
        self.problem = problem = weight_extended(problem) if has_several(problem) else problem
        self.rng = rng
        self.listed: Lists | None = None
        self.density = density(problem)
        self.order = np.argsort(-degrees(problem.conflicts), kind="stable")
        self.follower = ints(problem.size)
        self.nested = self._arrange() and not has_several(problem)
        most_cells = Tuning.table_cells[
            0 if self.nested else 2 if self.density > Tuning.dense else 1
        ]
        cells = min(most_cells, Tuning.most_columns * problem.size)
        unit = max(1, int(np.gcd.reduce(weights_of(problem))))
        room = min(capacity_of(problem), int(weights_of(problem).sum()))
        self.unit = unit * max(1, -(-(room // unit) // max(32, cells // (problem.size + 1))))
        width = (
            min(Tuning.mixed_cells, most_cells // (problem.size + 1) + 32)
            if has_several(problem)
            else room // self.unit
        )
        self.table = ints(problem.size + 1, width + 1)
        self.levels = most_items(problem) + 2
        self.effort = Tuning.effort

    def prepare(self) -> Routine[None]:
        yield work.pricer_setup(self.problem.size)
        if not self.nested and expected_bins(self.problem, self.density) <= Tuning.max_listed:
            self.listed = yield from maximal_bins(
                self.problem, Tuning.max_listed, Tuning.listing_work
            )

    def price(self, prices: Ints, proof_work: float, insist: bool = False) -> Routine[Priced]:
        """Up to `proof_work` goes into proving the greatest value; unless told to, little if bins
        were found.
        """
        if self.listed is not None:
            return (yield from ListPricer(self.listed).price(prices))
        pricing = self.pricing_problem(prices)
        search = self.new_search()
        bins = yield from self._price_heuristically(pricing, search)
        found = (
            int(np.add.reduceat(pricing.prices[bins.members], bins.starts[:-1]).max())
            if bins.length
            else 0
        )
        most = int(pricing.table[0, -1])
        if bins.length and not insist:
            proof_work = min(proof_work, int(search.work[0]))
        if proof_work and found < most:
            search.open[0] = pricing.priced
            search.best_value[0] = found
            search.best_size[0] = 0
            search.depth[0] = 0
            if (yield from self._maximise(pricing, search, proof_work)):
                most = int(search.best_value[0])
            found = int(search.best_value[0])
            if search.best_size[0]:
                bins = bins.joined(Lists.of([search.best_bin[: search.best_size[0]].tolist()]))
        return Priced(Lists(bins.starts, self.order[bins.members]), found, most)

    def _arrange(self) -> bool:
        self.conflicts = selected(self.problem.conflicts, self.order)
        everyone = full_bitset(self.problem.size)
        return find_followers(self.conflicts, self.follower, bitsets(self.problem.size), everyone)

    def pricing_problem(self, prices: Ints) -> PricingProblem:
        if not self.nested:
            self.order = np.argsort(-prices, kind="stable")
            self._arrange()
        weights = weights_at(self.problem, self.order)
        pricing = PricingProblem(
            weights=weights,
            capacities=self.problem.capacities,
            conflicts=self.conflicts,
            prices=prices[self.order],
            priced=bitset_of(prices[self.order] > 0),
            cells=self._cells(weights, prices[self.order]),
            follower=self.follower,
            table=self.table,
            use_cover=not self.nested and self.density > Tuning.dense / 4 and self.levels > 8,
        )
        fill_table(pricing)
        return pricing

    def _cells(self, weights: IntTable, prices: Ints) -> Ints:
        """With several resources, the table is over the sum of them that explains the prices best.

        Any weights from 0 give a valid table: a feasible bin takes at most all of each resource.
        """
        if not has_several(self.problem):
            return weights[0] // self.unit
        shares = weights[1:] / self.problem.capacities[1:, None]
        mix = np.linalg.lstsq(shares.T, prices / ONE_BIN, rcond=None)[0].clip(min=0).round(3) + 1e-3
        # A feasible bin's cells stay below the table's width, by a margin that outweighs all
        # rounding.
        return (mix / mix.sum() @ shares * (self.table.shape[1] - 1e-6)).astype(np.int64)

    def new_search(self) -> PricingSearch:
        size = self.problem.size
        levels = self.levels
        search = PricingSearch(
            chosen=ints(levels),
            value=ints(levels),
            loads=new_loads(self.problem, levels),
            cells=ints(levels),
            open=bitsets(size, levels),
            scratch=bitsets(size, 3),
            best_bin=ints(levels),
            best_size=ints(1),
            best_value=ints(1),
            listed=Ragged(ints(1), ints(0)),
            num_listed=ints(1),
            sampled=ALL_PAIRS,
            rng=ints(1),
            depth=ints(1),
            work=ints(1),
        )
        search.cells[0] = self.table.shape[1] - 1
        return search

    def _price_heuristically(
        self, pricing: PricingProblem, search: PricingSearch
    ) -> Routine[Lists]:
        size = self.problem.size
        bins = Ragged(ints(size + 1), np.empty(Tuning.uses * size, np.int64))
        leads = self.rng.permutation(size)[: Tuning.leads_per_slice]
        count = price_heuristically(
            pricing,
            search,
            leads,
            ONE_BIN + ONE_BIN // 10**6,
            ints(size, fill=Tuning.uses),
            self.effort,
            bins,
        )
        yield int(search.work[0]) + work.pricing_setup(
            size, pricing.table.size, reordered=not self.nested
        )
        return Lists(bins.starts[: count + 1], bins.members[: bins.starts[count]])

    @staticmethod
    def _maximise(pricing: PricingProblem, search: PricingSearch, budget: float) -> Routine[bool]:
        while budget > 0:
            before = int(search.work[0])
            proven = maximise(pricing, search, before + int(min(budget, LONGEST_SLICE)))
            budget -= int(search.work[0]) - before
            yield int(search.work[0]) - before + work.TRIFLE
            if proven:
                return True
        return False
