"""Anneal the penalty of wishes, in ever longer runs on the whole or in neighbourhoods of a large instance."""

from collections.abc import Iterator
from itertools import count

import numpy as np

from hybrid.core import work
from hybrid.core.board import Board
from hybrid.core.problem import positions
from hybrid.core.schedule import IDLE, Task
from hybrid.core.settings import Settings
from hybrid.kernels.adjacency import Graph
from hybrid.kernels.types import Ints
from hybrid.model.arrays import Flags, Lists
from hybrid.search.annealing.cooling import LEAST_STAGES
from hybrid.search.annealing.slot_tables import Layout
from hybrid.variants.wishes.annealing_schedule import Climate
from hybrid.variants.wishes.soft_problem import Wishing

SOURCE = "annealing"


class Tuning(Settings, name="wish_annealing", on="tabu overflow", share="overflow_share"):
    """Anneal the penalty of wishes."""

    lengths: tuple[float, ...] = (
        4e6,
        4e7,
        4e8,
        6e9,
    )  # one long run beats many short ones, and the last ends within the default limit
    growth: float = 2.0  # of each later run
    most_cells: int = 8_000_000  # items times slots, for a run on the whole
    released: int = 2000  # items in the slots of a neighbourhood
    neighbourhood_length: int = 15_000  # work for each of them in the first pass; later passes take longer
    unvisited: float = 0.1  # the share of the items at which a pass ends


def _lengths() -> Iterator[int]:
    yield from map(int, Tuning.lengths)
    yield from (int(Tuning.lengths[-1] * Tuning.growth ** min(turn, 5)) for turn in count(1))


class WishSearch:
    def __init__(self, board: Board[Graph], wishing: Wishing, rng: np.random.Generator) -> None:
        self.board = board
        self.wishing = wishing
        self.rng = rng
        self.is_strict = False
        self.layout = Layout(
            weights=wishing.merged.weights,
            rooms=wishing.rooms,
            barred=wishing.barred,
            types=wishing.types,
            conflicts=wishing.merged.conflicts,
            own_costs=wishing.homes * np.array([[1], [1], [-1]]),
            links=wishing.apart.joined(wishing.together.times(-1)),
            spaced=wishing.spaced,
            spacing=wishing.penalty.spacing,
        )

    def _run(self, climate: Climate, items: Ints, slots: Ints, whole: Ints, length: int) -> Task:
        """Anneal the items in the slots, from where `whole` has them.

        A fruitless run whose last stages all had faults is followed by strict ones, for as long as those gain.
        """
        state = climate.tables.slots(positions(slots, self.wishing.count)[whole[items]])
        cooling, before = climate.cooling(state, self.is_strict, self.rng), self.board.value
        scoring = work.penalty(self.wishing.penalty.size)
        wanted = self.wishing.score.of(whole) - self.board.enough
        yield work.annealing_tables(climate.tables.cells) + scoring

        def offer(best: Ints) -> int:
            whole[items] = slots[best]
            self.board.offer(whole, SOURCE)
            return scoring

        yield from cooling.run(climate.hot, climate.cold, length, offer, wanted)
        if self.board.value == before:
            self.is_strict = not self.is_strict and cooling.stages_without_a_plan >= LEAST_STAGES // 2

    def _at_home(self) -> Ints:
        """Every item at home as far as that slot is open, whatever overflows."""
        wishing, homes = self.wishing, self.wishing.first_homes
        slots = wishing.open_slots(homes)
        away = self.board.assignment if wishing.most == wishing.count else self.rng.choice(slots, len(homes))
        may_stay = np.isin(homes, slots) & ~wishing.barred[wishing.types[homes], np.arange(len(homes))]
        return np.where(may_stay, homes, away)

    def _of_the_whole(self) -> Task:
        wishing, items = self.wishing, np.arange(self.wishing.size)
        whole = Climate(self.layout) if wishing.most == wishing.count else None
        for length in _lengths():
            for _ in range(2):
                was_strict = self.is_strict
                start = self._at_home() if wishing.homes.size and not was_strict else self.board.assignment.copy()
                slots = wishing.open_slots(start)
                yield from self._run(whole or Climate(self.layout.within(items, slots)), items, slots, start, length)
                if was_strict or not self.is_strict:
                    break

    def _neighbourhood(self, whole: Ints, members: Lists, friends: Lists, fresh: Flags) -> Ints:
        """The slot of a fresh item, the slots that its items would like, and others, of which the fresh come first."""
        wishing, rng = self.wishing, self.rng
        order = whole[rng.choice(np.flatnonzero(fresh), 1)]
        for _ in range(4):
            held = rng.permutation(members.take(order).members)[: Tuning.released]
            liked = np.concatenate([order, wishing.first_homes[held], whole[friends.take(held).members]])
            order = liked[np.sort(np.unique(liked, return_index=True)[1])]
            order = order[order >= 0][: Tuning.released]
        usable = wishing.open_slots(whole)
        others = rng.permutation(np.setdiff1d(usable, order))
        others = others[np.argsort(~np.isin(others, whole[fresh]), kind="stable")]
        order = np.append(order[np.isin(order, usable)], others)
        return order[: max(2, int(np.searchsorted(np.cumsum(1 + members.sizes[order]), Tuning.released)))]

    def _of_neighbourhoods(self) -> Task:
        wishing, pairs = self.wishing, self.wishing.together.pairs.astype(np.int64)
        friends = Lists.grouped(pairs.ravel(), wishing.size, pairs[:, ::-1].ravel())
        for turn in count():
            fresh, effort = np.ones(wishing.size, bool), Tuning.neighbourhood_length * 4 ** min(turn, 3)
            while fresh.mean() > Tuning.unvisited:
                whole = self.board.assignment.copy()
                members = Lists.grouped(whole, wishing.count)
                slots = self._neighbourhood(whole, members, friends, fresh)
                items = members.take(slots).members
                fresh[items] = False
                climate = Climate(self.layout.within(items, slots))
                yield work.classing(wishing.size) // 4 + work.penalty(wishing.penalty.size)
                yield from self._run(climate, items, slots, whole, effort * len(items))

    def run(self) -> Task:
        wishing = self.wishing
        if wishing.most < 2:
            return
        while not self.board.has_plan:
            yield IDLE
        is_small = wishing.size * wishing.most <= Tuning.most_cells
        yield from self._of_the_whole() if is_small or wishing.spaced else self._of_neighbourhoods()
