"""The choices of items that the cuts allow, by how much value they leave out."""

import itertools
from collections.abc import Callable, Iterator, Sequence
from operator import mul

import numpy as np

from hybrid.core import work
from hybrid.core.board import Board
from hybrid.core.schedule import LONGEST_SLICE, Task, luby
from hybrid.core.settings import Settings
from hybrid.kernels.adjacency import Graph
from hybrid.kernels.price.selections import Flips, next_selection
from hybrid.kernels.types import Floats, Ints, ints
from hybrid.model.arrays import Flags
from hybrid.variants.leave_out.knapsack import Budget, Knapsack

FINEST = 2**58  # the values and the prices are scaled up to at most this in all


class Tuning(Settings, name="core_search", on="tabu neighbourhoods", share="neighbourhood_share"):
    """Search the items near the margin of one bin."""

    first_core: int = 16  # items that a search near the margin may flip
    core_work: int = 4_000_000  # of one such search, times the Luby sequence
    patience: int = 50  # searches at one step of that sequence
    # Of the gap, added to each stake so that the items at the very margin take turns too.
    blur: float = 0.005
    # On the stake of an item that the best plan has flipped, which is then likely to be free.
    odd: float = 0.05


class Selections:
    """Under whole multipliers, `scale` times what a choice leaves out is exactly `base` plus its
    loss.
    """

    def __init__(self, knapsack: Knapsack, budgets: Sequence[Budget], multipliers: Floats) -> None:
        self.knapsack = knapsack
        size = (
            1
            + knapsack.total
            + float(multipliers @ [float(budget.prices.sum()) for budget in budgets])
        )
        self.scale = max(1, int(FINEST / size))
        factors = [int(rate * self.scale) if size < FINEST else 0 for rate in multipliers.tolist()]
        rows, rooms = [budget.prices for budget in budgets], [budget.room for budget in budgets]
        self.prices = sum(map(mul, factors, rows), ints(knapsack.size))
        self.rooms = np.array([sum(map(mul, factors, rooms)), *rooms], np.int64)
        self.rows = np.stack([self.prices, *rows])
        self.gains = self.scale * knapsack.values - self.prices  # of packing each item
        self.chosen = knapsack.musts | (self.gains >= 0)
        unused = int(self.rooms[0] - self.prices[self.chosen].sum())
        self.base = self.scale * int(knapsack.values[~self.chosen].sum()) - unused

    def loss(self, value: int) -> int:
        """Of a choice with this value on the board."""
        return self.scale * (value - self.knapsack.misfits) - self.base

    @property
    def bound(self) -> int:
        return self.knapsack.bound_from(-(-self.base // self.scale))

    def core(self, board: Board[Graph], size: int, rng: np.random.Generator) -> Ints:
        """Some items near the margin, and most of those that the best plan has flipped."""
        stakes = np.abs(self.gains) / self.scale + (board.value - self.bound) * Tuning.blur
        is_odd = (board.assignment >= 0) != self.chosen
        keys = stakes * rng.random(len(stakes)) * np.where(is_odd, Tuning.odd, 1)
        free = np.flatnonzero(~self.knapsack.musts)
        return free[np.argsort(keys[free], kind="stable")[:size]]

    def between(
        self, least: int, most: Callable[[], int], kinds: Ints, fixed: Flags, start: Flags
    ) -> Iterator[int | Flags]:
        """The choices with values on the board in this range, which may narrow, and the work
        between them.

        They agree with `start` in the `fixed` items. Of choices that differ only in which items of
        a kind they have, one is listed.
        """
        first = np.where(fixed, start, self.chosen)
        flippable = np.flatnonzero(~fixed & (np.abs(self.gains) <= self.loss(most())))
        twins = np.column_stack([kinds, self.knapsack.values, self.rows.T])[flippable]
        order = np.lexsort((*twins.T, np.abs(self.gains)[flippable]))
        items, twins = flippable[order], twins[order]
        changes = (self.rows[:, items] * np.where(self.chosen[items], 1, -1)).T.copy()
        before = np.vstack([ints(len(self.rooms)), changes])
        flips = Flips(
            costs=np.abs(self.gains[items]),
            changes=changes,
            gains=np.cumsum(np.maximum(0, before), axis=0),
            uses=np.cumsum(np.maximum(0, -before[:, 0])),
            follows=np.append((twins[1:] == twins[:-1]).all(axis=1), 0).astype(np.int64),
            rooms=ints(len(items) + 1, len(self.rooms)),
            spent=ints(len(items) + 1),
            flipped=ints(len(items) + 1, fill=len(items)),
            depth=ints(1),
            work=ints(1),
        )
        flips.rooms[0] = self.rooms - self.rows[:, first].sum(axis=1)
        flips.spent[0] = np.abs(self.gains[first != self.chosen]).sum()
        yield work.selecting(self.rows.size)
        if flips.rooms[0].min() >= 0 and self.loss(least) <= flips.spent[0] + flips.rooms[
            0, 0
        ] <= self.loss(most()):
            yield first
        while flips.depth[0] >= 0:
            done = int(flips.work[0])
            loss = next_selection(flips, self.loss(least), self.loss(most()), done + LONGEST_SLICE)
            yield int(flips.work[0]) - done + work.KERNEL_CALL
            if loss >= 0:
                chosen = first.copy()
                chosen[items[flips.flipped[: flips.depth[0]]]] ^= True
                yield chosen


def core_search(board: Board[Graph], selections: Selections, rng: np.random.Generator) -> Task:
    """For one bin with no conflicts: all the choices among a few items near the margin, with the
    others as they are.

    Their number follows the work that the last search took.
    """
    knapsack, count = selections.knapsack, float(Tuning.first_core)
    kinds = np.arange(knapsack.size)
    for turn in itertools.count(1):
        start, budget = board.assignment >= 0, Tuning.core_work * luby(1 + turn // Tuning.patience)
        fixed = np.ones(knapsack.size, bool)
        fixed[selections.core(board, int(count), rng)] = False
        for found in selections.between(board.bound, lambda: board.value - 1, kinds, fixed, start):
            if isinstance(found, int):
                budget -= found
                yield found
            else:
                board.offer(np.where(found, 0, -1), "search near the margin")
                budget -= work.scoring(knapsack.size)
                yield work.scoring(knapsack.size)
            if budget <= 0:
                break
        count = min(knapsack.size, count + 0.3 if budget > 0 else max(Tuning.first_core, count - 1))
