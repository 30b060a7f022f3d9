"""Where the bound leaves little slack, few bins can be in a packing that meets it.

List them all, and search those.

If no bin is worth more than M, then k bins lack exactly kM less the sum of the prices, and none can
lack more.
"""

from itertools import count

import numpy as np

from hybrid.columns.covers.decimation import Decimation
from hybrid.columns.covers.listed_tree import ListedTree
from hybrid.columns.covers.valuable import ValuableBins
from hybrid.columns.lp.pricer import ONE_BIN, Pricer, density
from hybrid.core import work
from hybrid.core.board import Board
from hybrid.core.events import Bound, Prices
from hybrid.core.kinds import group_kinds
from hybrid.core.problem import ragged
from hybrid.core.schedule import IDLE, LONGEST_SLICE, Routine, Tally, Task, counted
from hybrid.core.settings import Settings, Share
from hybrid.kernels.price.covering import FOUND, OPEN, CoverSearch, cover, new_cover_search
from hybrid.kernels.types import Ints, Problem, ints
from hybrid.kernels.weights import capacity_of, weights_of
from hybrid.model.arrays import Lists
from hybrid.search.traits import has_large_bins, is_loose, is_snug

SOURCE = "exact cover"


class Tuning(Settings, name="exact_cover", on="columns dive", share="column_share"):
    """List the bins that could meet the bound, and search those."""

    most_items: int = 4000  # listing takes work for each pair
    most_in_large_bins: int = 200  # items, since large bins are too many to list
    most_slack: float = 0.5  # of a bin; with more, too many bins qualify
    most_bins: int = 200_000  # in the list, since each sweep goes through all
    short_list: int = 100  # bins for each item; a longer list is seldom the quickest way
    long_list_handicap: int = 8  # times the patience, which a longer list starts with as spent
    dense: Share = 0.6  # of the pairs in conflict; with more, or none, a long list has no handicap
    listing_work: int = 10_000_000  # after which the list is given up
    listing_work_per_pair: int = 500  # more, for each pair of items
    large_bin_work: int = 300_000_000  # more, where only conflicts limit a bin
    fork_share: float = 0.4  # of the items, left where a descent's endings part
    fork_items: int = 90  # the fewest that are left there
    tail_work: int = 2  # of the endings, against 1 for their start
    first_sweeps: int = 14  # for the messages to settle
    # After a step, for each descent that has failed; a tight clique is felt only slowly.
    more_sweeps: int = 2
    most_sweeps: int = 20  # after a step
    momentum: float = 0.55  # of the messages; with more they swing
    sample_per_item: int = 15  # bins that the first descent starts from; later ones get more
    # Of a snug cover, since the overflow search is often done before the list is.
    early_share: float = 0.3
    early_work: int = 24  # for each pair of items, after which the cover has its full share
    items_per_choice: int = 50  # one more bin is chosen in a step for so many items left
    end_items: int = 45  # are left to the exact search at the end of a descent
    end_work: int = 3_000_000  # that it gets for them
    sharpness: tuple[float, ...] = (0.7, 3.0)  # over the mean slack of a bin
    most_pace: int = 40  # of the exact search, against 1 for the descents
    few_items: int = 180  # up to here the exact search may well end
    tree_bins_per_item: int = 40  # with a longer list the tree's LP is too slow
    tree_pace: int = 10  # against 1 for the other searches of the list
    first_share: float = 80.0  # of the work, against 1 for the tabu searches
    patience: int = 400_000_000  # its own work, after which a quarter of that share is left
    early_patience: int = 300  # the same for each pair of items, before the LP has prices
    widest_gap: float = 0.08  # as a share of the bins, and 3 more


def slack_of(prices: Prices, bins: int) -> int:
    return bins * prices.most - int(prices.of_item.sum())


class ExactCover:
    def __init__(
        self, board: Board[Problem], prices: Prices, bins: Lists, rng: np.random.Generator
    ) -> None:
        self.board = board
        self.prices = prices
        self.rng = rng
        self.target = board.bound
        self.slack = slack_of(prices, board.bound)
        costs = prices.most - np.add.reduceat(prices.of_item[bins.members], bins.starts[:-1])
        order = np.argsort(costs, kind="stable")
        self.bins = bins.take(order)
        self.costs = costs[order]

    @classmethod
    def listed(
        cls, board: Board[Problem], prices: Prices, most: int, rng: np.random.Generator
    ) -> Routine["ExactCover | None"]:
        """None if the bins are too many."""
        slack, target = slack_of(prices, board.bound), board.bound
        if not 0 <= slack <= Tuning.most_slack * prices.most:
            return None
        budget = (
            Tuning.listing_work
            + Tuning.listing_work_per_pair * board.problem.size**2
            + Tuning.large_bin_work * is_loose(board)
        )
        bins = yield from ValuableBins(
            board.problem, prices.of_item, prices.most - slack, most, rng
        ).every_one(budget)
        return None if bins is None or board.bound != target else cls(board, prices, bins, rng)

    def run(self) -> Task:
        """Descents take turns with the exact searches."""
        size = self.board.problem.size
        whole = new_cover_search(ragged(self.bins), self.costs, self.slack, ints(size))
        tree = self._tree()
        for turn in count():
            spent = (
                (yield from counted(self._descend(turn)))[1]
                if size > Tuning.end_items
                else Tuning.end_work
            )
            budget = max(Tuning.end_work, int(spent * self._pace(turn)))
            outcome = yield from self._search(whole, ints(size, fill=-1), budget)
            if outcome == OPEN and tree is not None:
                outcome = yield from tree.search(Tuning.tree_pace * (spent + budget))
                if outcome == FOUND:
                    self._offer(ints(size, fill=-1), self.bins.take(tree.chosen))
            if outcome != OPEN:
                self.board.post(Bound(self.target + (outcome != FOUND), SOURCE))
                yield work.TRIFLE
                return

    def _tree(self) -> ListedTree | None:
        """Where every bin must be just full, the LP prunes too little for its cost."""
        size = self.board.problem.size
        if not 0 < self.bins.length <= Tuning.tree_bins_per_item * size or is_snug(self.board):
            return None
        kinds = np.arange(size)
        if twins := group_kinds(self.board.problem, size):
            kinds[twins.members] = twins.owners
        prices = self.prices.of_item
        return ListedTree(self.bins, self.costs, self.slack, self.target, prices, kinds, self.rng)

    def _pace(self, turn: int) -> float:
        """Of the exact search, against the descents.

        Where they keep failing, there may be nothing to find.
        """
        return (
            min(Tuning.most_pace, (1 + turn) / 3)
            if self.board.problem.size <= Tuning.few_items
            else 0.2
        )

    def _descend(self, turn: int) -> Task:
        """The first steps cost most and the last ones fail most, so one start gets several
        endings.
        """
        low, high = Tuning.sharpness
        sharpness = (
            low
            * (high / low) ** self.rng.random()
            * self.target
            * self.prices.most
            / max(1, self.slack)
        )
        sample, sweeps, momentum = self.bins, 1, 0.0
        # The bins are then many and all as good, and only the conflicts tell them apart.
        if is_snug(self.board):
            sample, momentum = (
                self._sample(Tuning.sample_per_item * (1 + turn) ** 2),
                Tuning.momentum,
            )
            sweeps = min(Tuning.most_sweeps, 1 + Tuning.more_sweeps * turn)
        start = Decimation(
            sample, self.prices.of_item / self.prices.most, min(1e9, sharpness), self.rng, momentum
        )
        fork = max(Tuning.fork_items, int(Tuning.fork_share * self.board.problem.size))
        _, settling = yield from counted(start.settle(Tuning.first_sweeps))
        _, descending = yield from counted(start.descend(fork, sweeps, Tuning.items_per_choice))
        left = np.flatnonzero(
            np.add.reduceat(start.beliefs.covered[self.bins.members], self.bins.starts[:-1]) == 0
        )
        yield work.restricting_list(len(self.bins.members))
        decimation = start.going_on_with(self.bins.take(left))
        yield from decimation.settle(Tuning.first_sweeps)
        credit = Tuning.tail_work * (settling + descending)
        while credit > 0:
            credit -= (
                yield from counted(self._finish(decimation.copy(), self.costs[left], sweeps + 1))
            )[1]

    def _sample(self, per_item: int) -> Lists:
        """The bins of an item that has few, and about so many for each of the others."""
        counts = np.bincount(self.bins.members)
        fewest = np.minimum.reduceat(counts[self.bins.members], self.bins.starts[:-1])
        return self.bins.take(np.flatnonzero(self.rng.random(self.bins.length) * fewest < per_item))

    def _finish(self, decimation: Decimation, costs: Ints, sweeps: int) -> Task:
        yield work.scanning(len(decimation.bins.members))
        yield from decimation.descend(Tuning.end_items, sweeps, Tuning.items_per_choice)
        covered = decimation.beliefs.covered
        rest = Prices(self.prices.of_item * (1 - covered), self.prices.most)
        if (slack := slack_of(rest, self.target - decimation.num_chosen)) >= 0:
            search = new_cover_search(ragged(decimation.bins), costs, slack, covered)
            yield from self._search(search, decimation.assignment, Tuning.end_work)

    def _search(self, search: CoverSearch, assignment: Ints, budget: int) -> Routine[int]:
        """Go on with a search for the items that `assignment` leaves."""
        end = int(search.work[0]) + budget
        outcome = OPEN
        while outcome == OPEN and (before := int(search.work[0])) < end:
            outcome = cover(search, min(end, before + LONGEST_SLICE))
            if outcome == FOUND:
                self._offer(assignment, Lists(*search.bins).take(search.chosen[: search.depth[0]]))
            yield int(search.work[0]) - before + work.KERNEL_CALL
        return outcome

    def _offer(self, assignment: Ints, bins: Lists) -> None:
        assignment[bins.members] = assignment.max() + 1 + bins.owners
        self.board.offer(assignment, SOURCE)


class CoverSearches:
    """An exact cover for each new bound or better set of prices.

    One that does not end soon loses its share.
    """

    def __init__(self, board: Board[Problem], rng: np.random.Generator) -> None:
        self.board = board
        self.rng = rng
        self.whole = Tally()
        self.tally = Tally()  # of the latest cover
        self.simple = [Prices(weights_of(board.problem), capacity_of(board.problem))]

    def share(self) -> float:
        """Until the LP has had its say, the bound that a cover aims at may be too low."""
        board, patience = self.board, Tuning.patience
        if self.whole.spent < Tuning.early_work * board.problem.size**2 and is_snug(board):
            return Tuning.early_share
        if board.prices is None:
            patience = min(patience, Tuning.early_patience * board.problem.size**2)
        return (1 if has_large_bins(board) else Tuning.first_share) / (
            1 + self.tally.spent / patience
        ) ** 2

    def _prices(self) -> Prices:
        """The LP's, unless simple ones are as good: its corner solutions leave many items without a
        price.
        """
        return max(
            [*self.simple, *filter(None, [self.board.prices])],
            key=lambda prices: round(prices.bins, 6),
        )

    def _count_items(self) -> Task:
        """Add the prices under which every item is worth the same."""
        ones = np.full(self.board.problem.size, ONE_BIN // self.board.problem.size)
        priced = yield from Pricer(self.board.problem, self.rng).price(
            ones, Tuning.large_bin_work, insist=True
        )
        self.simple.append(Prices(ones, priced.most))

    def _listed(self, prices: Prices) -> Routine[ExactCover | None]:
        board, most = self.board, Tuning.most_bins
        self.tally = Tally()
        if 0 < density(board.problem) <= Tuning.dense and not (is_snug(board) or is_loose(board)):
            short = min(most, Tuning.short_list * board.problem.size)
            if exact := (yield from ExactCover.listed(board, prices, short, self.rng)):
                return exact
            self.tally.spent = Tuning.long_list_handicap * Tuning.patience
            yield work.TRIFLE
        return (yield from ExactCover.listed(board, prices, most, self.rng))

    def run(self) -> Task:
        return self.whole.count(self._run())

    def _run(self) -> Task:
        board = self.board
        tried = None
        if board.problem.size > (
            Tuning.most_in_large_bins if has_large_bins(board) else Tuning.most_items
        ):
            return
        if is_loose(board):
            yield from self._count_items()
        while True:
            prices = self._prices()
            is_far = board.num_bins > 3 + (1 + Tuning.widest_gap) * board.bound
            if tried == (board.bound, prices.bins) or (is_far and not is_snug(board)):
                yield IDLE
                continue
            tried = (board.bound, prices.bins)
            known = board.prices
            if exact := (yield from self._listed(prices)):
                for spent in self.tally.count(exact.run()):
                    yield spent
                    if board.bound > exact.target or (
                        board.prices is not known and self._prices().bins > prices.bins
                    ):
                        break
