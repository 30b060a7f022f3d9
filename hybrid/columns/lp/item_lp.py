"""The master over single items.

A node is a residual, and its bound is found in integer arithmetic.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from hybrid.bounds.weight import weight_bound
from hybrid.columns.lp.highs import Columns
from hybrid.columns.lp.master import TOLERANCE, Effort, Fractional, Master
from hybrid.columns.lp.pricer import ListPricer, Priced, Pricer
from hybrid.core import work
from hybrid.core.events import Bound, Prices, Proof
from hybrid.core.problem import positions, ragged
from hybrid.core.residual import Residual
from hybrid.core.schedule import Routine
from hybrid.core.settings import Settings
from hybrid.kernels.price.pricing import mark_feasible, take_disjoint
from hybrid.kernels.types import Floats, Ints, Problem, bitsets, ints
from hybrid.kernels.weights import new_loads, volume
from hybrid.model.arrays import Lists


class Tuning(Settings, name="item_lp"):
    """The choice between the simplex and the first-order method."""

    first_order_rows: int = 200  # with fewer, the simplex method is always faster
    first_order_bin: float = 3.3  # items; with more in a bin, the bases factorise densely
    many_rows: int = 250  # with more they do so whatever the bins hold
    # Of the distance to a whole number; ten rounds that gain this much have not stalled.
    near_whole: float = 0.1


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
    """No bin is worth more than `most`, and the bins of a packing are together worth all the
    prices.
    """
    value = -(-int(prices.sum()) // most) if most else 0
    return Bound(
        value, "column generation", Proof("prices", numbers={"prices": prices, "most": most})
    )


def rounded(solution: Fractional, size: int, order: Ints | None = None) -> Ints:
    """The bin of each item if the LP's bins are taken, largest amount first, while they do not
    overlap.
    """
    assignment = ints(size, fill=-1)
    order = np.argsort(-solution.amounts, kind="stable") if order is None else order
    take_disjoint(ragged(solution.bins), order, bitsets(size), assignment)
    return assignment


class ItemLP(Master):
    """Columns are sets of the root problem's items.

    At a node, one root item stands for each of the node's items and only their rows count. A column
    means its projection on those items, and is usable if that is a feasible bin of the node. Bins,
    prices and solutions come and go in the node's items.
    """

    pricer: Pricer | ListPricer

    def __init__(
        self, problem: Problem, centre: Floats, bins: int, rng: np.random.Generator, exact: bool
    ) -> None:
        self.first_order = not exact and problem.size > max(
            Tuning.first_order_rows, min(Tuning.many_rows, Tuning.first_order_bin * bins)
        )
        super().__init__(problem.size, rng, first_order=self.first_order)
        self.problem = problem
        self.centre = centre
        self.listed: Lists | None = None  # the bins to choose from, at nodes that only remove items
        self._focus(Residual.whole(problem))
        self.add(Lists.grouped(np.arange(problem.size)))

    def _focus(self, node: Residual) -> int:
        """Returns the work."""
        self.node = node
        self.representatives = node.representatives()
        self.parts = Lists.grouped(node.route, node.problem.size)
        self.local = positions(self.representatives, self.rows)
        self.usable = self._feasible(self.columns.renamed(self.local))
        self.restrict((self.local >= 0).astype(np.int64))
        return work.restricting_columns(len(self.columns.members))

    def _feasible(self, bins: Lists) -> np.ndarray:
        feasible = ints(bins.length)
        problem = self.node.problem
        mark_feasible(problem, ragged(bins), new_loads(problem, 1), feasible)
        return (feasible > 0) & (bins.sizes > 0)

    def add(self, patterns: Lists) -> int:
        bins = patterns.take(np.flatnonzero(self._feasible(patterns)))
        parts = self.parts.take(bins.members)
        return super().add(Lists(parts.starts[bins.starts], parts.members))

    def _entries(self, patterns: Lists) -> Columns:
        """No item has copies to count, and no bin a type."""
        return Columns.of_ones(patterns)

    def projected(self, node: Residual) -> Lists:
        """The columns in the items of `node`, for seeding another master."""
        return self.columns.renamed(positions(node.representatives(), self.rows))

    def solve(self, may_trim: bool) -> Routine[Fractional]:
        value, bins, amounts, duals = yield from super().solve(may_trim)
        return Fractional(value, bins.renamed(self.local), amounts, duals[self.representatives])

    def price(self, prices: Ints, proof_work: float, insist: bool = False) -> Routine[Priced]:
        return self.pricer.price(prices, proof_work, insist)

    def recentred(self, prices: Ints, most: int) -> tuple[Floats, float]:
        total = prices.sum()
        return (prices / most, total / most) if most and total else (np.zeros(0), -math.inf)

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
        """Near a whole number small gains count: they decide the bound, and how few bins can meet
        it.
        """
        return (
            stopping.stall
            if self.first_order
            else min(stopping.stall, Tuning.near_whole * abs(value - round(value)))
        )

    def relax(
        self, node: Residual, stopping: StoppingRule, report: Callable[[Bound], None] | None = None
    ) -> Routine[Relaxed]:
        """`report` hears of each bound on the node's problem."""
        yield self._focus(node)
        inside = node.route >= 0
        centre = np.bincount(node.route[inside], self.centre[inside], node.problem.size).astype(
            float
        )
        self.pricer = yield from self._pricer(node)
        least_value = volume(node.problem)
        history = list[float]()
        bound = 0
        best: Prices | None = None

        def learn(prices: Ints, most: int) -> None:
            nonlocal bound, best
            proven = price_bound(prices, most)
            bound = max(bound, proven.value)
            if best is None or Prices(prices, most).bins > best.bins:
                best = Prices(prices, most)
            if report:
                report(proven)

        def enough(value: float) -> bool:
            history.append(value)
            stalled = len(history) > 10 and history[-11] - value < self._least_gain(stopping, value)
            settled = value <= max(least_value, stopping.enough() - node.num_fixed) + TOLERANCE
            return stalled or (settled and not self.first_order)

        def closed() -> bool:
            return node.num_fixed + bound >= stopping.cutoff()

        effort = Effort(stopping.rounds, stopping.proof_work, enough, stopping.insist, closed)
        solution, centre = yield from self.generate(centre, effort, learn)
        self.centre = np.where(inside, 0, self.centre)
        self.centre[self.representatives] = centre
        return Relaxed(
            solution, node.num_fixed + max(bound, weight_bound(node.problem).value), best
        )
