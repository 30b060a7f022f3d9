"""Dives by belief propagation, where conflicts are so dense that the good bins can be listed."""

import numpy as np

from hybrid.columns.covers.decimation import Decimation
from hybrid.columns.covers.valuable import ValuableBins
from hybrid.columns.lp.master import values
from hybrid.columns.lp.pricer import ONE_BIN, density, integer_prices
from hybrid.core import work
from hybrid.core.board import Board
from hybrid.core.residual import Residual
from hybrid.core.schedule import Routine, Tally, Task, luby
from hybrid.core.settings import Settings
from hybrid.kernels.types import Floats, Problem
from hybrid.kernels.weights import item_shares
from hybrid.model.arrays import Lists
from hybrid.model.params import Params
from hybrid.search.local.tabu import solve_briefly
from hybrid.search.traits import has_large_bins, items_per_bin

SOURCE = "belief propagation"


class Tuning(Settings, name="beliefs", on="columns dive", share="column_share"):
    """Dives by belief propagation, where conflicts are dense."""

    dense: float = 0.55  # the share of pairs in conflict from which this is tried
    most_items: int = 4000  # listing takes work for each pair
    first_sharpness: float = 16.0  # of the first list, from which the prices are learnt
    sharpness: tuple[float, ...] = (5.5, 9.0)  # of a descent, for each item in a bin
    reach: float = 12.0  # over the sharpness: the most that a listed bin lacks of being worth 1
    bins_per_item: int = 100  # in a list, since each sweep goes through all
    listing_work: int = 500  # for each pair of items
    stage: float = 0.8  # of the items, left when the bins are listed again
    end_items: int = 120  # are left to the tabu searches
    end_work: int = 50_000_000  # that those get


class BeliefDive:
    def __init__(
        self, board: Board[Problem], prices: Floats, params: Params, rng: np.random.Generator
    ) -> None:
        self.board = board
        self.params = params
        self.rng = rng
        self.path = [(Residual.whole(board.problem), prices)]  # the stages of the best descent
        self.record = board.problem.size
        self.root: Lists | None = None
        self.descents = 0

    def _list(
        self, problem: Problem, prices: Floats, sharpness: float, most: int
    ) -> Routine[Lists | None]:
        floor = int(ONE_BIN * (1 - Tuning.reach / sharpness))
        budget = Tuning.listing_work * problem.size**2
        return (
            yield from ValuableBins(problem, integer_prices(prices), floor, most, self.rng).sample(
                budget
            )
        )

    def prepare(self) -> Routine[bool]:
        """List the bins of the whole, and let the beliefs correct the prices.

        False if that takes too long.
        """
        node, prices = self.path[0]
        self.root = yield from self._list(
            node.problem,
            prices,
            Tuning.first_sharpness,
            8 * Tuning.bins_per_item * node.problem.size,
        )
        if self.root is None or not self.root.length:
            return False
        decimation = Decimation(
            self._best_of(self.root, prices, Tuning.first_sharpness),
            prices,
            Tuning.first_sharpness,
            self.rng,
        )
        yield from decimation.settle()
        self.path[0] = node, decimation.implied_prices()
        return True

    def _best_of(self, bins: Lists, prices: Floats, sharpness: float) -> Lists:
        most = Tuning.bins_per_item * len(prices)
        if bins.length <= most:
            return bins
        score = sharpness * values(bins, prices) + self.rng.gumbel(size=bins.length)
        return bins.take(np.sort(np.argpartition(-score, most)[:most]))

    def descend(self) -> Task:
        """From a stage of the best descent so far, mostly a late one."""
        rng = self.rng
        self.descents += 1
        path = self.path[: max(1, len(self.path) - 2 * luby(self.descents))]
        node, prices = path[-1]
        low, high = Tuning.sharpness
        sharpness = items_per_bin(self.board) * low * (high / low) ** rng.random()
        while (size := node.problem.size) > Tuning.end_items:
            bins = (
                self.root
                if len(path) == 1
                else (
                    yield from self._list(
                        node.problem, prices, sharpness, 2 * Tuning.bins_per_item * size
                    )
                )
            )
            if bins is None or not bins.length:
                break
            yield work.restricting_list(len(bins.members))
            decimation = Decimation(self._best_of(bins, prices, sharpness), prices, sharpness, rng)
            yield from decimation.settle()
            yield from decimation.descend(max(Tuning.end_items, int(Tuning.stage * size)))
            child = Residual.after_fixing(node.problem, decimation.assignment)
            node = node.then(child)
            prices = decimation.implied_prices()[child.representatives()]
            path.append((node, prices))
            yield work.sorted_matrix(size)
        rest = self.board.below(node, SOURCE)
        yield from solve_briefly(rest, self.params, rng, Tuning.end_work)
        if (bins_used := node.num_fixed + rest.num_bins) <= self.record:
            self.path = path
            self.record = bins_used


def _even_prices(board: Board[Problem]) -> Floats:
    """Where conflicts bind, an item takes about one place in a bin whatever it weighs."""
    shares = item_shares(board.problem)
    bins = max(board.volume, 0.93 * board.num_bins)
    by_weight = min(1, board.volume / bins) ** 8
    return bins * (by_weight * shares / max(1e-9, shares.sum()) + (1 - by_weight) / len(shares))


def is_dense(problem: Problem) -> bool:
    return density(problem) >= Tuning.dense


def belief_dives(
    board: Board[Problem], params: Params, rng: np.random.Generator, descents: Tally
) -> Task:
    """`descents` gets the work of those after the first."""
    if (
        not Tuning.end_items < board.problem.size <= Tuning.most_items
        or has_large_bins(board)
        or not is_dense(board.problem)
    ):
        return
    dive = BeliefDive(board, _even_prices(board), params, rng)
    if (yield from dive.prepare()):
        yield from dive.descend()
        while True:
            yield from descents.count(dive.descend())
