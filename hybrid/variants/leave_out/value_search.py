"""Packings that leave items out: a greedy start, and annealing with one more slot for what is out."""

from itertools import count

import numpy as np

from hybrid.core import work
from hybrid.core.board import Board
from hybrid.core.problem import positions
from hybrid.core.schedule import IDLE, Task
from hybrid.core.settings import Settings
from hybrid.kernels.adjacency import Graph
from hybrid.kernels.types import Floats, Ints, ints
from hybrid.model.arrays import Lists
from hybrid.search.annealing.cooling import Cooling, Style
from hybrid.search.annealing.slot_tables import Layout, Tables, slots_for
from hybrid.search.greedy.on_lists import by_weight
from hybrid.variants.leave_out.knapsack import Knapsack
from hybrid.variants.leave_out.value_bound import Margin
from hybrid.variants.priced.fill_types import fill_stock, type_orders

SOURCE = "annealing"


class Tuning(Settings, name="value_annealing", on="tabu overflow", share="overflow_share"):
    """Anneal the value left out."""

    first_length: int = 20_000  # work for each item, of the first run
    growth: float = 1.3  # of the length, from run to run
    longest: int = 12  # runs, after which they grow no more
    hot: tuple[float, float] = (0.01, 0.12)  # the range of first temperatures, as shares of the mean value
    hot_with_conflicts: tuple[float, float] = (0.03, 0.2)  # where an item must leave before another can come
    repeating: float = 0.5  # the chance that a run starts about as hot as the last that gained
    span: float = 2.0  # by which a run cools
    clash: float = 0.15  # the least fine for one, as a share of the mean value
    one_bin: Style = Style(hinting=0, swapping=13, kicking=0, pace=0.1, faulty=0.85)  # the moves and fines in one bin
    several_bins: Style = Style(hinting=4, swapping=13, kicking=4, pace=0.1, faulty=0.6)  # and in several
    released: tuple[int, int] = (20, 300)  # items in the bins of a neighbourhood
    neighbourhood_length: int = 40_000  # work for each of its items
    most_cells: int = 4_000_000  # items times bins, for a run on the whole


def pack_by_value(board: Board[Graph], knapsack: Knapsack, margin: Margin) -> Task:
    """First fit by value for the price; and with the items within the margin first, the heaviest first."""
    ballasted, (order, fitting) = knapsack.ballasted, margin
    inside = by_weight(ballasted.items)
    inside = inside[positions(order, knapsack.size)[inside] < fitting]
    decreasing = np.concatenate([inside[np.argsort(~knapsack.musts[inside], kind="stable")], order[fitting:]])
    *_, smallest_first = type_orders(ballasted)
    for ranked in (order, decreasing):
        assignment = yield from fill_stock(ballasted, ints(knapsack.size, fill=-1), smallest_first, ranked)
        if assignment is not None:
            board.offer(assignment, "first fit by value")


class LeavingSearch:
    def __init__(self, board: Board[Graph], knapsack: Knapsack, rates: Floats, rng: np.random.Generator) -> None:
        """`rates` are about what a unit of each resource is worth."""
        self.board = board
        self.knapsack = knapsack
        self.rng = rng
        ballasted, items = knapsack.ballasted, np.arange(knapsack.size)
        weights = ballasted.merged.weights
        types = np.repeat(np.arange(len(ballasted.stock)), np.minimum(ballasted.stock, ballasted.usable.sum(axis=1)))
        self.layout = Layout(
            weights=weights,
            rooms=np.column_stack([ballasted.fleet.capacities, weights.sum(axis=1)]),
            barred=np.vstack([~ballasted.usable, knapsack.musts]),
            types=np.append(types, len(ballasted.stock)),
            conflicts=ballasted.merged.conflicts,
            own_costs=np.stack([items, np.full(knapsack.size, len(types)), knapsack.values]),
            outside=len(types),
        )
        self.mean = max(1, knapsack.total) / max(1, int(np.count_nonzero(knapsack.values)))
        even = knapsack.total / np.maximum(1.0, weights.sum(axis=1, dtype=float)) / len(weights)
        self.rates = rates + 0.2 * even
        self.gains = knapsack.values - rates @ weights
        self.style = Tuning.one_bin if knapsack.has_one_bin else Tuning.several_bins
        self.hot = self.mean * np.array(Tuning.hot_with_conflicts if knapsack.has_conflicts else Tuning.hot)
        self.lucky = 0.0  # the first temperature of the last run that gained

    def _start(self) -> Ints:
        """The slot of each item in the best plan."""
        assignment, slots = self.board.assignment, self.layout.types
        types = self.knapsack.ballasted.types_of(assignment)
        assert types is not None
        return np.append(slots_for(types, slots), self.layout.outside)[assignment]

    def _run(self, items: Ints, slots: Ints, length: int, tables: Tables | None = None) -> Task:
        """Anneal the items in the slots, of which the last is the outside."""
        whole, before = self._start(), self.board.value
        tables = tables or Tables(self.layout.within(items, slots))
        state = tables.slots(positions(slots, len(self.layout.types))[whole[items]])
        yield work.annealing_tables(tables.cells + self.knapsack.size // 10)

        def offer(best: Ints) -> int:
            whole[items] = slots[best]
            self.board.offer(np.where(whole == self.layout.outside, -1, whole), SOURCE)
            return work.scoring(len(whole))

        hints = Lists.sized(ints(len(items), fill=1), ints(len(items), fill=~(len(slots) - 1)))
        hot = float(np.exp(self.rng.uniform(*np.log(self.hot))))
        if self.lucky and self.rng.random() < Tuning.repeating:
            hot = self.lucky * self.rng.uniform(0.8, 1.25)
        cooling = Cooling(tables, state, hints, self.style, self.rates, Tuning.clash * self.mean, self.rng)
        yield from cooling.run(hot, hot / Tuning.span, length, offer, before - self.board.enough)
        if self.board.value < before:
            self.lucky = hot

    def _until_planned(self) -> Task:
        while not self.board.has_plan:
            yield IDLE

    def of_the_whole(self) -> Task:
        layout, size = self.layout, self.knapsack.size
        if size * len(layout.types) > Tuning.most_cells or len(layout.types) < 2:
            return
        yield from self._until_planned()
        tables, slots = Tables(layout), np.arange(len(layout.types))
        for turn in count():
            length = int(Tuning.first_length * Tuning.growth ** min(turn, Tuning.longest))
            yield from self._run(np.arange(size), slots, length * size, tables)

    def of_neighbourhoods(self) -> Task:
        """Some bins, with about as many of the items that are out as they hold."""
        layout, rng = self.layout, self.rng
        if len(layout.types) < 5:
            return
        yield from self._until_planned()
        while True:
            whole, wanted = self._start(), int(np.exp(rng.uniform(*np.log(Tuning.released))))
            sizes = np.bincount(whole, minlength=len(layout.types))[:-1]
            slots = rng.permutation(layout.outside)
            slots = slots[: max(2, int(np.searchsorted(np.cumsum(np.maximum(1, sizes[slots])), wanted)))]
            out = np.flatnonzero(whole == layout.outside)
            merit = self.gains[out] + self.mean * rng.exponential(0.2 * rng.random(), len(out))
            items = np.append(np.flatnonzero(np.isin(whole, slots)), out[np.argsort(-merit, kind="stable")[:wanted]])
            if len(items):
                length = Tuning.neighbourhood_length * min(len(items), 4 * wanted)
                yield from self._run(items, np.append(slots, layout.outside), length)
            yield work.classing(len(whole))
