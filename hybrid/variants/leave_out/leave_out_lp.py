"""The LP of limited bins that are free, in which leaving an item out is one more column."""

import numpy as np

from hybrid.columns.descents import Descents
from hybrid.columns.lp.pricer import Pricer
from hybrid.core import work
from hybrid.core.board import Board
from hybrid.core.events import Bound, Cut
from hybrid.core.problem import induce
from hybrid.core.schedule import LONGEST_SLICE, Task
from hybrid.kernels.adjacency import Graph
from hybrid.kernels.price.pricing import maximise
from hybrid.kernels.types import ints
from hybrid.kernels.weights import capacity_of, weights_of
from hybrid.model.arrays import Lists
from hybrid.model.limits import MAX_WEIGHT
from hybrid.variants.leave_out.knapsack import Knapsack
from hybrid.variants.leave_out.value_bound import value_bound
from hybrid.variants.priced.fleet_lp import SOURCE, FleetLP


def _richest_bin(knapsack: Knapsack) -> float:
    """About the most value that a bin can hold, and no less."""
    items = knapsack.ballasted.items
    order = np.argsort(-knapsack.values / np.maximum(1e-9, weights_of(items)), kind="stable")
    count = np.searchsorted(np.cumsum(weights_of(items)[order]), capacity_of(items), "right")
    return float(knapsack.values[order[: count + 1]].sum() + knapsack.values.max())


class LeaveOutLP(FleetLP):
    def __init__(
        self, board: Board[Graph], knapsack: Knapsack, members: Lists, rng: np.random.Generator
    ) -> None:
        super().__init__(board, knapsack.ballasted, members, rng)
        self.knapsack = knapsack
        firsts = members.members[members.starts[: self.lp.goods]]
        self.costs = np.zeros(len(self.costs))
        self.unit = 2 * max(1.0, _richest_bin(knapsack))
        self.lp.alone = np.where(knapsack.musts[firsts], 1, knapsack.values[firsts] / self.unit)
        self.lp.centre[: self.lp.goods] = self.lp.alone
        self.raise_penalty(1)

    def _dive(self, descents: Descents) -> Task:
        if (taken := (yield from descents.descend(self._hopeless))) is not None:
            typed = np.unique(taken.owners[taken.members >= self.lp.goods])
            self.board.offer(self.kinds.packing(taken.take(typed))[: self.knapsack.size], SOURCE)
        yield work.scoring(self.knapsack.size)

    def _hopeless(self, taken: Lists, value: float) -> bool:
        left_out = (self.lp.costs_of(taken).sum() + value) * self.unit
        return bool(self.knapsack.misfits + left_out > self.board.value - 0.5)


def best_bin(board: Board[Graph], knapsack: Knapsack, rng: np.random.Generator) -> Task:
    """With one bin, the whole problem is the pricing problem.

    An item that must be packed outweighs all others.
    """
    ballasted, musts = knapsack.ballasted, int(knapsack.musts.sum())
    kind, premium = int(ballasted.stock.argmax()), knapsack.total + 1
    if premium * (musts + 1) > MAX_WEIGHT:
        return
    problem, items = induce(ballasted.of_type(kind), np.flatnonzero(ballasted.usable[kind]))
    prices = np.where(knapsack.musts, premium, knapsack.values)
    everything = knapsack.misfits + int(prices.sum())
    pricer = Pricer(problem, rng)
    pricing, search = pricer.pricing_problem(prices[items]), pricer.new_search()
    search.open[0] = pricing.priced
    yield work.pricer_setup(problem.size) + pricing.table.size
    is_proven = False
    while not is_proven:
        before, search.best_size[0] = int(search.work[0]), 0
        search.best_value[0] = max(search.best_value[0], everything - board.value)
        is_proven = maximise(pricing, search, before + LONGEST_SLICE)
        if search.best_size[0]:
            assignment = ints(knapsack.size, fill=-1)
            assignment[items[pricer.order[search.best_bin[: search.best_size[0]]]]] = 0
            board.offer(assignment, "search for the best bin")
        yield int(search.work[0]) - before + work.KERNEL_CALL
    worths = tuple(int(search.best_value[0]) * count for count in ballasted.stock.tolist())
    board.post(value_bound(knapsack, Cut(prices, worths, "prices")))
    board.post(Bound(board.value, "search for the best bin"))
