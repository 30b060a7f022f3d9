"""The LP of priced types of bin.

Its prices are cuts, and dives through its patterns are packings.
"""

from collections.abc import Callable, Iterator

import numpy as np

from hybrid.columns.descents import Descents
from hybrid.columns.lp.master import Effort, Fractional
from hybrid.columns.lp.pattern_lp import PatternLP
from hybrid.columns.lp.pricer import ONE_BIN, integer_prices
from hybrid.core import work
from hybrid.core.board import Board
from hybrid.core.events import Cut
from hybrid.core.kinds import Kinds
from hybrid.core.problem import renumbered
from hybrid.core.schedule import Routine, Task
from hybrid.core.settings import Settings
from hybrid.kernels.adjacency import Graph
from hybrid.kernels.types import Ints
from hybrid.kernels.weights import item_shares
from hybrid.model.arrays import Lists
from hybrid.variants.priced.ballast import Ballasted
from hybrid.variants.priced.fill_types import fill_types, type_orders

SOURCE = "dive"


class Tuning(Settings, name="fleet_lp"):
    """The LP of priced types of bin."""

    penalty: int = 4  # the cost of a bin that does not exist, against the dearest that does
    proof_work: float = 1e8  # for exact pricing in one round
    most_exact_types: int = 30  # with more, the worth of each is not found on its own


class FleetLP:
    def __init__(
        self, board: Board[Graph], ballasted: Ballasted, members: Lists, rng: np.random.Generator
    ) -> None:
        self.board = board
        self.ballasted = ballasted
        self.kinds = Kinds(ballasted.graph, members)
        self.costs = np.array(ballasted.fleet.costs, float)
        self.unit = Tuning.penalty * max(1.0, self.costs.max())  # a cost of 1 in the LP
        shares = item_shares(self.kinds.sample)
        rooms = np.maximum(1e-9, 1 - shares[-len(self.costs) :])
        centre = shares * (self.costs / rooms).min() / self.unit
        self.lp = lp = PatternLP(self.kinds, centre, rng, types=len(self.costs))
        self.raise_penalty(1)
        self.everything = np.concatenate([members.sizes[: lp.goods], ballasted.stock])

    def _learn(self, assignment: Ints) -> None:
        if (types := self.ballasted.types_of(assignment)) is not None:
            bins = np.concatenate([assignment, np.arange(len(types))])
            kinds = np.concatenate([self.kinds.of_item[: len(assignment)], self.lp.goods + types])
            self.lp.add(Lists.grouped(bins, 0, kinds))

    def _cut(self, prices: Ints, most: int) -> Cut:
        """A type is worth no more than any bin, less the price of its ballast."""
        worths = np.maximum(0, most - prices[self.lp.goods :])
        return Cut(
            prices[self.kinds.of_item[: self.ballasted.size]], tuple(worths.tolist()), "prices"
        )

    def relax(
        self, stock: Ints, report: Callable[[Cut], None], enough: Callable[[float], bool]
    ) -> Routine[tuple[Fractional, Cut]]:
        """The LP with this stock, and the cut from its last prices.

        `enough` is asked about its cost.
        """
        lp = self.lp
        self._learn(self.board.assignment)
        yield from lp.focus(np.concatenate([self.everything[: lp.goods], stock]))
        effort = Effort(
            proof_work=Tuning.proof_work, enough=lambda value: enough(value * self.unit)
        )
        solution = yield from lp.relax(effort, lambda prices, most: report(self._cut(prices, most)))
        return solution, (yield from self._exact_cut(integer_prices(solution.duals)))

    def _exact_cut(self, prices: Ints) -> Routine[Cut]:
        """With a price on one piece of ballast alone, the best bin of its type is worth that much
        less than any.
        """
        lp = self.lp
        yield from lp.focus(np.maximum(1, self.everything))
        cut = self._cut(prices, (yield from lp.price(prices, Tuning.proof_work, insist=True)).most)
        worths = list(cut.worths)
        for kind in range(len(worths)) if len(worths) <= Tuning.most_exact_types else ():
            prices[lp.goods :] = 0
            prices[lp.goods + kind] = 2 * ONE_BIN
            most = (yield from lp.price(prices, Tuning.proof_work / len(worths), insist=True)).most
            worths[kind] = min(worths[kind], most - 2 * ONE_BIN)
        return cut._replace(worths=tuple(worths))

    def lacks_stock(self, solution: Fractional) -> bool:
        """Whether the LP uses bins that do not exist."""
        _, bins, amounts, _ = solution
        typeless = amounts[self.lp.costs_of(bins) >= 1]
        return bool(typeless.sum() + self.lp.beyond_stock(bins, amounts).sum() > 1e-4)

    def raise_penalty(self, factor: float) -> None:
        lp = self.lp
        self.unit *= factor
        lp.centre /= factor
        lp.set_costs(self.costs / self.unit)
        lp.centre[lp.goods :] = lp.savings

    def dives(self, stock: Ints) -> Iterator[Task]:
        descents = Descents(self.lp, np.concatenate([self.everything[: self.lp.goods], stock]))
        while True:
            yield self._dive(descents)

    def _dive(self, descents: Descents) -> Task:
        if (taken := (yield from descents.descend(self._hopeless))) is not None:
            start = renumbered(self.kinds.packing(taken)[: self.ballasted.size])
            assignment = yield from fill_types(
                self.ballasted, start, next(type_orders(self.ballasted))
            )
            if assignment is not None:
                self.board.offer(assignment, SOURCE)
        yield work.scoring(self.ballasted.size)

    def _hopeless(self, taken: Lists, value: float) -> bool:
        spent = np.bincount(taken.members, minlength=self.lp.rows)[self.lp.goods :] @ self.costs
        return bool(spent + value * self.unit > self.board.value - 0.5)
