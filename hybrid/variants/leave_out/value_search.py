"""Packings that leave items out: a greedy start, and annealing with one more slot for what is
out.
"""

from dataclasses import replace
from itertools import count

import numpy as np

from hybrid.core import work
from hybrid.core.board import Board
from hybrid.core.problem import most_conflicts, positions
from hybrid.core.schedule import Routine, Task, until_planned
from hybrid.core.settings import Settings
from hybrid.kernels.adjacency import Graph
from hybrid.kernels.types import Floats, Ints, ints
from hybrid.model.arrays import Lists
from hybrid.search.annealing.cooling import Cooling, Style
from hybrid.search.annealing.slot_tables import Layout, Tables, slots_for
from hybrid.search.greedy.on_lists import by_weight, fit_by_parts
from hybrid.search.repacking import Release, Released, without
from hybrid.variants.leave_out.core_search import Selections
from hybrid.variants.leave_out.knapsack import Knapsack
from hybrid.variants.leave_out.value_bound import Margin
from hybrid.variants.priced.exchanges import into_fleet
from hybrid.variants.priced.fill_types import fill_stock, type_orders

SOURCE = "annealing"


class Tuning(Settings, name="value_annealing", on="tabu overflow", share="overflow_share"):
    """Anneal the value left out."""

    first_length: int = 20_000  # work for each item, of the first run
    growth: float = 1.3  # of the length, from run to run
    longest: int = 12  # runs, after which they grow no more
    # The range of first temperatures, as shares of the mean value.
    hot: tuple[float, float] = (0.01, 0.12)
    # Where an item must leave before another can come.
    hot_with_conflicts: tuple[float, float] = (0.03, 0.12)
    hot_in_one_bin: tuple[float, float] = (0.035, 0.1)  # the same, in a single bin
    dense_heat: float = 35.0  # more there, as a factor, times the square of the conflicts' density
    densest: float = 0.33  # above which it gets no hotter
    repeating: float = 0.5  # the chance that a run starts about as hot as the last that gained
    span: float = 2.0  # by which a run cools
    clash: float = 0.15  # the least fine for one, as a share of the mean value
    clash_in_one_bin: float = 1.2  # where it then never pays to keep both items
    # The moves and fines in one bin.
    one_bin: Style = Style(hinting=0, swapping=13, kicking=0, pace=0.1, faulty=0.85)
    # And in several.
    several_bins: Style = Style(hinting=4, swapping=13, kicking=4, pace=0.1, faulty=0.6)
    core: tuple[int, int] = (35, 65)  # items near the margin of one bin, which a run may move
    core_length: int = 200_000  # work for each of them
    hot_in_core: tuple[float, float] = (0.02, 0.06)  # the first temperatures there
    released: tuple[int, int] = (30, 150)  # items in the bins of a neighbourhood
    neighbourhood_length: int = 20_000  # work for each of its items
    # Neighbourhoods, in one of which the reductions try to fit in one more item.
    trial_every: int = 4
    most_cells: int = 4_000_000  # items times bins, for a run on the whole
    many_bins: int = 120  # from which neighbourhoods gain several times as fast as such a run


def pack_by_value(board: Board[Graph], knapsack: Knapsack, margin: Margin) -> Task:
    """First fit by value for the price; and with the items within the margin first, the heaviest
    first.
    """
    ballasted, (order, fitting) = knapsack.ballasted, margin
    inside = by_weight(ballasted.items)
    inside = inside[positions(order, knapsack.size)[inside] < fitting]
    decreasing = np.concatenate(
        [inside[np.argsort(~knapsack.musts[inside], kind="stable")], order[fitting:]]
    )
    *_, smallest_first = type_orders(ballasted)
    for ranked in (order, decreasing):
        assignment = yield from fill_stock(
            ballasted, ints(knapsack.size, fill=-1), smallest_first, ranked
        )
        if assignment is not None:
            board.offer(assignment, "first fit by value")
    if knapsack.has_conflicts and len(ballasted.stock) == 1 and not board.done:
        # Where few items can share, the first bins to be opened stay nearly empty.
        packed = yield from fit_by_parts(
            ballasted.of_type(0), order[ballasted.usable[0, order]], None
        )
        board.offer(knapsack.best_bins(packed), "first fit by value")


class ValueSearch(Release):
    """Its places are slots, with -1 for what is out."""

    source = "repacking with one more item"

    def __init__(
        self, board: Board[Graph], knapsack: Knapsack, multipliers: Floats, rng: np.random.Generator
    ) -> None:
        """`multipliers` are about what a unit of each resource is worth."""
        self.board = board
        self.knapsack = knapsack
        self.rng = rng
        self.sizes, self.trial_every = Tuning.released, Tuning.trial_every
        ballasted, items = knapsack.ballasted, np.arange(knapsack.size)
        weights = ballasted.merged.weights
        types = np.repeat(
            np.arange(len(ballasted.stock)),
            np.minimum(ballasted.stock, ballasted.usable.sum(axis=1)),
        )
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
        self.multipliers = multipliers + 0.25 * even
        self.gains = knapsack.values - multipliers @ weights
        if knapsack.has_one_bin:
            self.style, self.clash = Tuning.one_bin, Tuning.clash_in_one_bin * self.mean
            hot = Tuning.hot_in_one_bin if knapsack.has_conflicts else Tuning.hot_in_core
        else:
            self.style, self.clash = Tuning.several_bins, Tuning.clash * self.mean
            hot = Tuning.hot_with_conflicts if knapsack.has_conflicts else Tuning.hot
        density = min(Tuning.densest, most_conflicts(board.problem).mean() / knapsack.size)
        heat = 1 + Tuning.dense_heat * density**2 * knapsack.has_one_bin
        self.hot = heat * self.mean * np.array(hot)
        self.lucky = 0.0  # the first temperature of the last run that gained
        self.placed = ints(0), ints(0)  # the last packing that was asked about, and its places

    def places(self, assignment: Ints) -> Ints:
        if self.placed[0] is not assignment:
            types = self.knapsack.ballasted.types_of(assignment)
            assert types is not None
            self.placed = assignment, np.append(slots_for(types, self.layout.types), -1)[assignment]
        return self.placed[1]

    def _run(self, items: Ints, slots: Ints, length: int, tables: Tables | None = None) -> Task:
        """Anneal the items in the slots, of which the last is the outside."""
        whole, before = (
            self.places(self.board.assignment) % len(self.layout.types),
            self.board.value,
        )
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
        cooling = Cooling(tables, state, hints, self.style, self.multipliers, self.clash, self.rng)
        yield from cooling.run(hot, hot / Tuning.span, length, offer, before - self.board.enough)
        if self.board.value < before:
            self.lucky = hot

    def of_the_whole(self) -> Task:
        layout, size = self.layout, self.knapsack.size
        is_small = size * len(layout.types) <= Tuning.most_cells
        if not (is_small and 0 < layout.outside < Tuning.many_bins):
            return
        yield from until_planned(self.board)
        tables, slots = Tables(layout), np.arange(len(layout.types))
        for turn in count():
            length = int(Tuning.first_length * Tuning.growth ** min(turn, Tuning.longest))
            yield from self._run(np.arange(size), slots, length * size, tables)

    def near_the_margin(self, selections: Selections) -> Task:
        """For one bin with no conflicts. Items that plainly gain or lose stay where they are."""
        layout, slots = self.layout, np.arange(2)
        while True:
            stays = self.board.assignment >= 0
            items = selections.core(self.board, int(self.rng.uniform(*Tuning.core)), self.rng)
            if not len(items):
                return
            stays[items] = False
            rooms = layout.rooms.copy()
            rooms[:, layout.types[0]] -= layout.weights[:, stays].sum(axis=1)
            core = Tables(replace(layout.within(items, slots), rooms=rooms))
            yield from self._run(items, slots, Tuning.core_length * len(items), core)

    def wanted(self, places: Ints, items: int, rng: np.random.Generator) -> Ints:
        return rng.permutation(self.layout.outside)

    def _candidates(self, places: Ints, most: int) -> Ints:
        """Of the items that are out, those that would gain most, under noise."""
        is_free = places < 0
        is_free[self.board.held] = False
        out = np.flatnonzero(is_free)
        merit = self.gains[out] + self.mean * self.rng.exponential(
            0.2 * self.rng.random(), len(out)
        )
        return out[np.argsort(-merit, kind="stable")[:most]]

    def released(
        self, places: Ints, bins: Ints, rng: np.random.Generator
    ) -> Routine[Released | None]:
        """One item comes in, and perhaps one of less value goes.

        Of such exchanges, that with the most room is tried.
        """
        knapsack, layout, types = self.knapsack, self.layout, self.layout.types[bins]
        inside, coming = np.flatnonzero(np.isin(places, bins)), self._candidates(places, len(bins))
        going = np.append(inside[~knapsack.musts[inside]], -1)
        weights, values = np.pad(layout.weights, ((0, 0), (0, 1))), np.append(knapsack.values, 0)
        room = layout.rooms[:, types].sum(axis=1, dtype=float) - weights[:, inside].sum(axis=1)
        left = room[:, None, None] - weights[:, coming, None] + weights[:, None, going]
        ease = np.where(
            (left >= 0).all(axis=0) & (values[coming, None] > values[going]),
            np.tensordot(self.multipliers, left, 1),
            -1,
        )
        yield work.classing(len(places))
        if ease.max(initial=-1) < 0 or len(inside) > 4 * self.sizes[1]:
            return None
        one, other = np.unravel_index(ease.argmax(), ease.shape)
        items = np.append(inside[inside != going[other]], coming[one])
        local = np.append(positions(bins, layout.outside), -1)[places[items]]
        return (
            yield from into_fleet(
                knapsack.ballasted, without(places, bins), items, local, types, types
            )
        )

    def anneal(self, places: Ints, bins: Ints, items: int, rng: np.random.Generator) -> Task:
        """The bins, with about as many of the items that are out as they hold."""
        if len(
            moving := np.append(
                np.flatnonzero(np.isin(places, bins)), self._candidates(places, items)
            )
        ):
            length = Tuning.neighbourhood_length * min(len(moving), 4 * items)
            yield from self._run(moving, np.append(bins, self.layout.outside), length)
        yield work.classing(len(places))

    def work_to_score(self, size: int) -> int:
        return work.scoring(size)
