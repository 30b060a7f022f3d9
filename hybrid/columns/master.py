"""The restricted set-covering LP: its columns, and the node of the search that it stands for."""

from typing import NamedTuple

import numpy as np

from hybrid.columns.highs import FirstOrder, Mask, Simplex
from hybrid.core import work
from hybrid.core.problem import positions, ragged
from hybrid.core.residual import Residual
from hybrid.core.schedule import Routine
from hybrid.kernels.pricing import mark_feasible
from hybrid.kernels.types import Floats, Ints, Problem, ints
from hybrid.kernels.weights import new_loads
from hybrid.model.arrays import Lists

COLUMNS_PER_ROW = 6  # above this many, the least promising third go


class Fractional(NamedTuple):
    """An LP solution in the node's items."""

    value: float
    bins: Lists
    amounts: Floats
    duals: Floats


def values(bins: Lists, prices: Floats) -> Floats:
    return np.bincount(bins.owners, prices[bins.members], bins.length).astype(float)


def promising(columns: Lists, duals: Floats, usable: Mask, needed: Ints, singles: int) -> Mask:
    """All but the third that is worth least. The first `singles` columns and the `needed` ones stay."""
    worth = values(columns, duals) - 0.05 * ~usable
    worth[needed] = worth[:singles] = np.inf
    doomed = np.argsort(worth, kind="stable")[: len(worth) // 3]
    kept = np.ones(len(worth), bool)
    kept[doomed[worth[doomed] < np.inf]] = False
    return kept


class Master:
    """Columns are sets of the root problem's items, and one LP serves every node below that root.

    At a node, one root item stands for each of the node's items and only their rows count. A column means
    its projection on those items, and is usable if that is a feasible bin of the node. The columns of single
    items come first and are never dropped, so the LP is always feasible.
    """

    def __init__(self, problem: Problem, rng: np.random.Generator, first_order: bool) -> None:
        size = self.size = problem.size
        self.lp = FirstOrder(size) if first_order else Simplex(size)
        self.salt = rng.integers(0, 2**63, size)
        self.columns = Lists.of([])
        self.keys = ints(0)
        self.focus(Residual.whole(problem))
        self.add(Lists(np.arange(size + 1), np.arange(size)))

    def focus(self, node: Residual) -> int:
        """Make the LP that of `node`, a residual of the root problem. Returns the work."""
        self.node = node
        self.rows = node.representatives()
        self.parts = Lists.grouped(node.route, node.problem.size)
        self.local = positions(self.rows, self.size)
        self.usable = self._feasible(self.columns.renamed(self.local))
        self.lp.restrict((self.local >= 0).astype(float), self.usable)
        return work.restricting_columns(len(self.columns.members))

    def _feasible(self, bins: Lists) -> np.ndarray:
        feasible = ints(bins.length)
        problem = self.node.problem
        mark_feasible(problem, ragged(bins), new_loads(problem, 1), feasible)
        return (feasible > 0) & (bins.sizes > 0)

    def add(self, bins: Lists) -> int:
        """Add those of the node's bins that are feasible and new, and return how many."""
        bins = bins.take(np.flatnonzero(self._feasible(bins)))
        parts = self.parts.take(bins.members)
        whole = Lists(parts.starts[bins.starts], parts.members)
        sums = np.concatenate([[0], np.cumsum(self.salt[whole.members])])
        keys, firsts = np.unique(sums[whole.starts[1:]] - sums[whole.starts[:-1]], return_index=True)
        known = np.sort(self.keys)
        fresh = np.searchsorted(known, keys) == np.searchsorted(known, keys, side="right")
        new = whole.take(firsts[fresh])
        self.columns = self.columns.joined(new)
        self.keys = np.concatenate([self.keys, keys[fresh]])
        self.usable = np.concatenate([self.usable, np.ones(new.length, bool)])
        self.lp.append(new)
        return new.length

    def solve(self, may_trim: bool) -> Routine[Fractional]:
        amounts, duals = yield from self.lp.solve(self.columns, self.local >= 0, self.usable)
        used = np.flatnonzero(amounts > 1e-7)
        bins = self.columns.take(used).renamed(self.local)
        solution = Fractional(float(amounts.sum()), bins, amounts[used], duals[self.rows])
        if may_trim and self.columns.length > COLUMNS_PER_ROW * self.size + 500:
            self._trim(amounts, duals)
        return solution

    def _trim(self, amounts: Floats, duals: Floats) -> None:
        kept = promising(self.columns, duals, self.usable, self.lp.needed(amounts), self.size)
        self.columns = self.columns.take(np.flatnonzero(kept))
        self.keys = self.keys[kept]
        self.usable = self.usable[kept]
        self.lp.keep(kept)

    def projected(self, node: Residual) -> Lists:
        """The columns in the items of `node`, for seeding another master."""
        return self.columns.renamed(positions(node.representatives(), self.size))
