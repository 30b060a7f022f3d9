"""Branch on pairs of items among listed bins.

Nothing is priced, so a node costs a few dual simplex iterations.
"""

from typing import NamedTuple

import numpy as np

from hybrid.columns.branching import FRACTIONAL, split_pair
from hybrid.columns.lp.highs import Basis, Mask, Partition
from hybrid.core import work
from hybrid.core.schedule import Routine, counted, luby
from hybrid.core.settings import Settings
from hybrid.kernels.price.covering import FOUND, OPEN, REFUTED
from hybrid.kernels.types import Floats, Ints, ints
from hybrid.model.arrays import Lists

UNIT = 2**30  # the slack is scaled to about this, so that duals lose little by rounding


class Tuning(Settings, name="listed_tree"):
    """Branch on pairs of items among listed bins."""

    noise: float = 0.1  # in the choice of a pair, so that restarts differ
    # Times the Luby sequence; a wrong choice near the root is otherwise never undone.
    restart_nodes: int = 25


class Node(NamedTuple):
    allowed: Mask  # of the bins
    kinds: Ints  # items with the same one could still swap places in any packing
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
        kinds: Ints,
        rng: np.random.Generator,
    ) -> None:
        factor = max(1, UNIT // max(1, slack))
        divisor = max(1, slack // UNIT)
        self.bins = bins
        self.costs = costs * factor // divisor
        self.slack = slack * factor // divisor
        self.target = target
        self.prices = prices
        self.kinds = kinds
        self.rng = rng
        self.holders = Lists.grouped(bins.members, len(prices), bins.owners)
        self.lp = Partition(bins, len(prices), self.costs / UNIT, cutoff=self.slack / UNIT)
        self.chosen = ints(0)
        self.root_basis: Basis | None = None
        self.at_root = np.ones(bins.length, bool)  # the bins that any cover could have
        self.starts = 0
        self._restart()

    def _restart(self) -> None:
        self.starts += 1
        self.nodes_left = Tuning.restart_nodes * luby(self.starts)
        self.open = [Node(self.at_root, self.kinds, self.root_basis)]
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
        yield work.listed_node(len(self.bins.members))
        self.chosen = np.flatnonzero(amounts > 0.5)
        if self._is_cover(self.chosen):
            return True
        allowed = self._affordable(node.allowed, duals)
        if node.allowed is self.at_root:
            self.at_root, self.root_basis = allowed, self.lp.basis()
        if allowed.any():
            children = self._children(allowed, node.kinds, amounts)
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

    def _merit(self, ones: Ints, others: Ints, balance: Floats) -> Floats:
        cheaper = np.minimum(self.prices[ones], self.prices[others])
        return balance * (1 + cheaper) * (1 + Tuning.noise * self.rng.random(len(ones)))

    def _held(self, items: Ints) -> Ints:
        """How many of them each bin has."""
        return np.bincount(self.holders.take(items).members, minlength=self.bins.length)

    def _children(self, allowed: Mask, kinds: Ints, amounts: Floats) -> list[Node]:
        """Put together two dear items that the LP joins by about a half, or keep their kinds apart.

        None if no pair splits it.
        """
        used = np.flatnonzero((amounts > FRACTIONAL) & allowed)
        if not (pair := split_pair(self.bins.take(used), amounts[used], kinds, self._merit)):
            return []
        items = np.array(pair)
        together = allowed & (self._held(items) != 1)
        ones, others = (self._held(np.flatnonzero(kinds == kind)) for kind in kinds[items])
        apart = allowed & (ones < 2 if kinds[pair[0]] == kinds[pair[1]] else ones * others == 0)
        if np.array_equal(together, allowed) and np.isin(kinds, kinds[items]).sum() == 2:
            return []
        singled = kinds.copy()
        singled[items] = len(kinds) + items
        singled = np.unique(singled, return_inverse=True)[1]
        return [Node(apart, kinds, self.lp.basis()), Node(together, singled)]
