"""Column generation: solve the covering LP of a node, and bound it in integer arithmetic."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from hybrid.bounds.weight import weight_bound
from hybrid.columns.master import Fractional, Master, values
from hybrid.columns.pricer import ONE_BIN, ListPricer, Priced, Pricer, integer_prices
from hybrid.core import work
from hybrid.core.events import Bound, Prices, Proof
from hybrid.core.problem import ragged
from hybrid.core.residual import Residual
from hybrid.core.schedule import Routine
from hybrid.kernels.pricing import take_disjoint
from hybrid.kernels.types import Floats, Ints, Problem, bitsets, ints
from hybrid.kernels.weights import volume
from hybrid.model.arrays import Lists

SMOOTHING = (0.7, 0.3, 0.0)  # the centre's part in the prices; the next is tried when one gives no column
FIRST_ORDER_ROWS, FIRST_ORDER_BIN = 200, 3.3  # from these sizes of problem and bin, or from
MANY_ROWS = 600
TRIM_ROUNDS = 300  # after this many rounds no column is dropped, which guarantees an end
SMOOTHED_PROOF_WORK = 1e7
TOLERANCE = 1e-6
NEAR_WHOLE = 0.1  # of the distance to a whole number; ten rounds that gain this much have not stalled


class StoppingRule(NamedTuple):
    """When to stop, in bins of the root problem."""

    cutoff: Callable[[], int]  # a bound of this much closes the node
    enough: Callable[[], float]  # an LP value this low cannot be improved in any way that matters
    rounds: float = math.inf
    proof_work: float = 0  # for exact pricing, in a round whose heuristic finds nothing
    insist: bool = False  # price exactly in every round, and stop if that proves too hard
    stall: float = 0.0  # stop when ten rounds gain less than this


class Relaxed(NamedTuple):
    solution: Fractional
    bound: int  # proven for the node, with its fixed bins
    prices: Prices | None  # the best that were seen


def price_bound(prices: Ints, most: int) -> Bound:
    """No bin is worth more than `most`, and the bins of a packing are together worth all the prices."""
    value = -(-int(prices.sum()) // most) if most else 0
    return Bound(value, "column generation", Proof("prices", numbers={"prices": prices, "most": most}))


def rounded(solution: Fractional, size: int, order: Ints | None = None) -> Ints:
    """The bin of each item if the LP's bins are taken, largest amount first, while they do not overlap."""
    assignment = ints(size, fill=-1)
    order = np.argsort(-solution.amounts, kind="stable") if order is None else order
    take_disjoint(ragged(solution.bins), order, bitsets(size), assignment)
    return assignment


@dataclass
class _PricingRounds:
    """The pricing rounds of one node. Prices are smoothed towards the best ones seen, as Wentges proposed."""

    pricer: Pricer | ListPricer
    master: Master
    centre: Floats
    stopping: StoppingRule
    report: Callable[[Bound], None] | None
    centre_value: float = 0.0
    bound: int = 0
    best: Prices | None = None

    def round(self, duals: Floats, first: bool) -> Routine[bool]:
        """Add columns that would improve the LP. False if there is no use in solving it again."""
        stopping = self.stopping
        for smoothing in (1.0, *SMOOTHING) if first else SMOOTHING:
            prices = integer_prices(smoothing * self.centre + (1 - smoothing) * duals)
            budget = (
                min(stopping.proof_work, SMOOTHED_PROOF_WORK)
                if smoothing and not stopping.insist
                else stopping.proof_work
            )
            priced = yield from self.pricer.price(prices, budget, stopping.insist)
            self._learn(prices, priced)
            added = self.master.add(priced.bins.take(np.flatnonzero(values(priced.bins, duals) > 1 + TOLERANCE)))
            yield work.adding_columns(self.master.columns.length)
            if self.master.node.num_fixed + self.bound >= stopping.cutoff() or (
                stopping.insist and priced.found < priced.most
            ):
                return False
            if added and smoothing < 1:
                return True
        return False

    def _learn(self, prices: Ints, priced: Priced) -> None:
        proven = price_bound(prices, priced.most)
        self.bound = max(self.bound, proven.value)
        if self.best is None or Prices(prices, priced.most).bins > self.best.bins:
            self.best = Prices(prices, priced.most)
        if self.report:
            self.report(proven)
        worth = priced.found or min(priced.most, ONE_BIN)  # an estimate, which only steers
        if worth and prices.sum() / worth > self.centre_value:
            self.centre = prices / worth
            self.centre_value = prices.sum() / worth


class Relaxation:
    """The LP of one problem, which serves any node below it."""

    def __init__(self, problem: Problem, centre: Floats, bins: int, rng: np.random.Generator, exact: bool) -> None:
        self.problem = problem
        self.centre = centre
        self.rng = rng
        self.first_order = not exact and problem.size > max(FIRST_ORDER_ROWS, min(MANY_ROWS, FIRST_ORDER_BIN * bins))
        self.master = Master(problem, rng, self.first_order)
        self.listed: Lists | None = None  # the bins to choose from, at nodes that only remove items

    def _pricer(self, node: Residual) -> Routine[Pricer | ListPricer]:
        if self.listed is not None:
            yield work.restricting_list(len(self.listed.members))
            return ListPricer(self.listed_in(node))
        pricer = Pricer(node.problem, self.rng)
        yield from pricer.prepare()
        return pricer

    def listed_in(self, node: Residual) -> Lists:
        """Each bin of the node is part of a listed one, so the listed bins' remains will do."""
        assert self.listed is not None
        return self.listed if node.problem is self.problem else self.listed.renamed(node.route)

    def _least_gain(self, stopping: StoppingRule, value: float) -> float:
        """Near a whole number small gains count: they decide the bound, and how few bins can meet it."""
        return stopping.stall if self.first_order else min(stopping.stall, NEAR_WHOLE * abs(value - round(value)))

    def relax(
        self, node: Residual, stopping: StoppingRule, report: Callable[[Bound], None] | None = None
    ) -> Routine[Relaxed]:
        """`report` hears of each bound on the node's problem."""
        yield self.master.focus(node)
        inside = node.route >= 0
        centre = np.bincount(node.route[inside], self.centre[inside], node.problem.size).astype(float)
        rounds = _PricingRounds((yield from self._pricer(node)), self.master, centre, stopping, report)
        least_value = volume(node.problem)
        history = list[float]()
        while True:
            solution = yield from self.master.solve(may_trim=len(history) < TRIM_ROUNDS)
            history.append(solution.value)
            stalled = len(history) > 10 and history[-11] - solution.value < self._least_gain(stopping, solution.value)
            settled = solution.value <= max(least_value, stopping.enough() - node.num_fixed) + TOLERANCE
            if (settled and not self.first_order) or stalled or len(history) > stopping.rounds:
                break
            if not (yield from rounds.round(solution.duals, first=len(history) == 1)):
                break
        self.centre = np.where(inside, 0, self.centre)
        self.centre[self.master.rows] = rounds.centre
        return Relaxed(solution, node.num_fixed + max(rounds.bound, weight_bound(node.problem).value), rounds.best)
