"""A problem whose maximal bins can all be listed, as one of covering the items with them."""

from collections.abc import Callable
from functools import cached_property, partial
from itertools import count
from typing import Any

import numpy as np

from hybrid.columns.covers import cover_search, scaled_prices
from hybrid.columns.covers.cover_search import RowWeighting, shrink
from hybrid.columns.covers.scaled_prices import ScaledPrices, blunt_prices, dive, safe_prices
from hybrid.core import rounds
from hybrid.core.algorithm import Algorithm, Job, portfolio
from hybrid.core.board import Board
from hybrid.core.events import Bound, Prices, Proof
from hybrid.core.partner_graphs import transposed
from hybrid.core.problem import positions, renumbered
from hybrid.core.rounds import Rounds
from hybrid.core.schedule import Routine, Task, Worker, luby, share_work, until_done
from hybrid.core.settings import Settings
from hybrid.core.threads import side_by_side
from hybrid.kernels.adjacency import ShortLists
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
        self.job, self.lp, self.parts = job, lp, parts
        self.holders = transposed(lp.bins, job.board.problem.size)
        # The blunt prices, which the pricing leaves behind.
        self.start = ScaledPrices(lp.bins, lp.prices, lp.sharpness)

    def post(self, board: Board[Any], prices: Floats) -> Routine[float]:
        safe = yield from safe_prices(self.lp.bins, self.holders, prices)
        board.post(_bound(safe, self.parts))
        return safe.bins

    def pricing(self, board: Board[Any]) -> Task:
        """Until the bound has come to rest, or is as near to the LP's value as counts."""
        best, sweeps = 0.0, scaled_prices.Tuning.sweeps
        while True:
            for _ in range(Tuning.bound_every):
                yield from self.lp.sharpen(sweeps)
            sharp = yield from self.post(board, self.lp.prices)
            value = max(sharp, (yield from self.post(board, self.lp.trend)))
            if value < best + max(Tuning.least_bins, Tuning.least_gain * best):
                return
            best = value

    @cached_property
    def likely(self) -> Lists:
        within = self.start.within(RowWeighting.reach)[0]
        return Lists(within.starts, within.members.astype(np.int64))

    def regions(self) -> Ints | None:
        """For each item a thread, such that partners mostly have the same. None if few would."""
        if self.job.threads == 1 or self.parts is None:
            return None
        size, likely = len(self.parts.members), self.likely
        ranks = (positions(self.parts.members, size) + self.job.rng.integers(size)) % size
        owners = ranks * self.job.threads // size
        is_cut = owners[likely.members] != owners[likely.members[likely.starts[likely.owners]]]
        return owners if is_cut.sum() < RowWeighting.most_cut * len(is_cut) else None

    def dive(self) -> Routine[Ints]:
        job, start = self.job, self.start
        if not job.params.dive:
            return job.board.assignment
        if (owners := self.regions()) is None:
            assignment = yield from dive(start, job.rng)
        else:
            assignment = ints(len(owners))

            def in_region(share: int, rng: np.random.Generator) -> Task:
                is_own = owners == share
                own = ScaledPrices(start.bins, np.where(is_own, start.prices, -1), start.sharpness)
                assignment[is_own] = (yield from dive(own, rng))[is_own] * job.threads + share

            dives = list(map(in_region, count(), job.rng.spawn(job.threads)))
            yield from side_by_side(dives, job.threads, rounds.Tuning.round_work)
        job.board.offer(assignment := renumbered(assignment), "dive through the listed bins")
        return assignment

    def searching(self, assignment: Ints, shared: Rounds | None = None) -> Task:
        """From a dive, and then mostly from the best packing."""
        board, rng = self.job.board, self.job.rng
        weights = (1 + RowWeighting.first_weight * self.start.prices).astype(np.int64)
        for turn in count(1):
            search = partial(shrink, self.likely, weights, assignment, luby(turn))
            if shared is None:
                yield from search(board, stream(rng))
            else:
                owners, firsts = self.regions(), ints(board.num_bins)
                firsts[board.assignment] = np.arange(len(weights))
                shared.deal(None if owners is None else owners[firsts[board.assignment]])
                searches = [search(twin, stream(rng)) for twin in shared.twins]
                yield from shared.run(searches, cover_search.SOURCE)
            is_fresh = turn % RowWeighting.dive_every == 0
            assignment = (yield from self.dive()) if is_fresh else board.assignment


def _priced(job: Job, lister: Lister, parts: Lists | None) -> Routine[Covering | None]:
    most = Tuning.most_bins + Tuning.bins_per_item * job.board.problem.size
    if (bins := (yield from lister(most, Tuning.listing_work * most))) is None:
        return None
    own = Covering(job, (yield from blunt_prices(bins, job.board.problem.size)), parts)
    yield from own.post(job.board, own.lp.trend)
    return own


def covering(job: Job, lister: Lister, parts: Lists | None = None, packs: bool = True) -> Task:
    """With `parts` the bound is of a kind that only lists of partners have."""
    if (own := (yield from _priced(job._replace(threads=1), lister, parts))) is None:
        return
    if not packs:
        yield from own.pricing(job.board)
        return
    dived = yield from own.dive()
    stages = (
        Algorithm(Tuning, lambda job: Worker(own.pricing(job.board), Tuning.pricing_share)),
        Algorithm(RowWeighting, lambda job: own.searching(dived)),
    )
    yield from share_work(job.board, portfolio(stages, job))


def covering_in_shares(job: Job, lister: Lister, parts: Lists, others: rounds.Others) -> Task:
    """On all of the job's threads. It ends at once if the bins are too many to list."""
    if (own := (yield from _priced(job, lister, parts))) is None:
        return

    def beside(board: Board[Any]) -> list[Worker]:
        return [Worker(own.pricing(board), job.threads * Tuning.pricing_share), *others(board)]

    dived = yield from own.dive()
    yield from until_done(job.board, own.searching(dived, Rounds(job.board, beside, job.threads)))
