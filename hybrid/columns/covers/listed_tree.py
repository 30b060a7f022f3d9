"""Branch on pairs of items among listed bins.

Nothing is priced, so a node costs a few dual simplex iterations.
"""

from typing import NamedTuple

import numpy as np

from hybrid.columns.branching import FRACTIONAL, joined_pairs
from hybrid.columns.lp.highs import Basis, Mask, Partition
from hybrid.core import work
from hybrid.core.schedule import Routine, counted, luby
from hybrid.kernels.price.covering import FOUND, OPEN, REFUTED
from hybrid.kernels.types import Floats, Ints, ints
from hybrid.model.arrays import Lists

UNIT = 2**30  # the slack is scaled to about this, so that duals lose little by rounding
NOISE = 0.1
# Times the Luby sequence; a wrong choice near the root is otherwise never undone.
RESTART_NODES = 25


class Node(NamedTuple):
    allowed: Mask  # of the bins
    start: Basis | None = None  # its parent's, unless that was the last node solved


class ListedTree:
    """A depth-first search for at most `target` bins that hold each item once, and cost no more
    than the slack.
    """

    def __init__(
        self,
        bins: Lists,
        costs: Ints,
        slack: int,
        target: int,
        prices: Ints,
        rng: np.random.Generator,
    ) -> None:
        factor = max(1, UNIT // max(1, slack))
        divisor = max(1, slack // UNIT)
        self.bins = bins
        self.costs = costs * factor // divisor
        self.slack = slack * factor // divisor
        self.target = target
        self.prices = prices
        self.rng = rng
        self.holders = Lists.grouped(bins.members, len(prices), bins.owners)
        self.lp = Partition(bins, len(prices), self.costs / UNIT, cutoff=self.slack / UNIT)
        self.chosen = ints(0)
        self.root_basis: Basis | None = None
        self.starts = 0
        self._restart()

    def _restart(self) -> None:
        self.starts += 1
        self.nodes_left = RESTART_NODES * luby(self.starts)
        self.open = [Node(np.ones(self.bins.length, bool), self.root_basis)]
        self.is_complete = True  # no node was dropped without a proof

    def search(self, budget: int) -> Routine[int]:
        """Go on for about so much work. After FOUND, the bins are `chosen`."""
        while self.open and budget > 0:
            if not self.nodes_left:
                self._restart()
            self.nodes_left -= 1
            is_found, spent = yield from counted(self._process(self.open.pop()))
            if is_found:
                return FOUND
            budget -= spent
        return REFUTED if self.is_complete and not self.open else OPEN

    def _process(self, node: Node) -> Routine[bool]:
        amounts, duals = yield from self.lp.solve(node.allowed, node.start)
        self.root_basis = self.root_basis or self.lp.basis()
        yield work.listed_node(len(self.bins.members))
        self.chosen = np.flatnonzero(amounts > 0.5)
        if self._is_cover(self.chosen):
            return True
        allowed = self._affordable(node.allowed, duals)
        if allowed.any():
            children = self._children(allowed, amounts)
            self.open += children
            self.is_complete &= bool(children)
        return False

    def _affordable(self, allowed: Mask, duals: Floats) -> Mask:
        """A cover costs the sum of any duals plus its bins' reduced costs.

        This is exact, whatever the LP returned.
        """
        whole = (duals * UNIT).astype(np.int64)
        reduced = self.costs - np.add.reduceat(whole[self.bins.members], self.bins.starts[:-1])
        least = int(reduced.min(where=allowed, initial=0))
        spare = self.slack - int(whole.sum()) - self.target * least
        return allowed & (reduced - least <= max(-1, min(spare, 2**62)))

    def _is_cover(self, chosen: Ints) -> bool:
        counts = np.bincount(self.bins.take(chosen).members, minlength=len(self.prices))
        return len(chosen) <= self.target and bool((counts == 1).all())

    def _children(self, allowed: Mask, amounts: Floats) -> list[Node]:
        """Keep apart, or put together, two dear items that the LP joins by about a half.

        None if no pair splits it.
        """
        size = len(self.prices)
        used = np.flatnonzero((amounts > FRACTIONAL) & allowed)
        ones, others, shares = joined_pairs(self.bins.take(used), amounts[used])
        pairs, pair_of = np.unique(
            np.minimum(ones, others) * size + np.maximum(ones, others), return_inverse=True
        )
        joined = np.bincount(pair_of, shares)
        balance = np.minimum(joined, 1 - joined)
        if not (balance > FRACTIONAL).any():
            return []
        cheaper = np.minimum(self.prices[pairs // size], self.prices[pairs % size])
        score = (
            (balance > FRACTIONAL)
            * balance
            * (1 + cheaper)
            * (1 + NOISE * self.rng.random(len(pairs)))
        )
        held = np.zeros(self.bins.length, np.int8)
        for item in divmod(int(pairs[np.argmax(score)]), size):
            held[self.holders.at(item)] += 1
        apart = allowed & (held != 2)
        together = allowed & (held != 1)
        return (
            []
            if np.array_equal(together, allowed)
            else [Node(apart, self.lp.basis()), Node(together)]
        )
