"""Anneal the penalty of wishes, in ever longer runs on the whole or in neighbourhoods of a large instance."""

from collections.abc import Iterator
from itertools import count

import numpy as np

from hybrid.core import work
from hybrid.core.algorithm import Job
from hybrid.core.board import Board
from hybrid.core.problem import induce, positions, renumbered
from hybrid.core.schedule import Routine, Task, until_planned
from hybrid.core.settings import Settings
from hybrid.kernels.adjacency import Graph
from hybrid.kernels.types import Ints
from hybrid.model.arrays import Lists
from hybrid.model.results.penalty import matched_slots
from hybrid.search.annealing.cooling import LEAST_STAGES
from hybrid.search.annealing.slot_tables import Layout
from hybrid.search.repacking import Related, Release, Released, repacking_search
from hybrid.variants.wishes.annealing_schedule import Climate
from hybrid.variants.wishes.hardening import hardened
from hybrid.variants.wishes.soft_problem import Wishing

SOURCE = "annealing"


class Tuning(Settings, name="wish_annealing", on="tabu overflow", share="overflow_share"):
    """Anneal the penalty of wishes."""

    # one long run beats many short ones, and the last ends within the default limit
    lengths: tuple[float, ...] = (4e6, 4e7, 4e8, 6e9)
    growth: float = 2.0  # of each later run
    most_cells: int = 8_000_000  # items times slots, for a run on the whole
    released: int = 2000  # items in the slots of a neighbourhood
    neighbourhood_length: int = 15_000  # work for each of them in the first pass; later passes take longer
    trial_every: int = 16  # neighbourhoods, in one of which the reductions try to meet every wish
    unvisited: float = 0.1  # the share of the items at which a pass ends


def _lengths() -> Iterator[int]:
    yield from map(int, Tuning.lengths)
    yield from (int(Tuning.lengths[-1] * Tuning.growth ** min(turn, 5)) for turn in count(1))


class WishSearch(Release):
    source = "repacking with the wishes as rules"

    def __init__(self, board: Board[Graph], wishing: Wishing, rng: np.random.Generator) -> None:
        self.board = board
        self.wishing = wishing
        self.rng = rng
        self.is_strict = False
        self.sizes, self.trial_every = (Tuning.released, Tuning.released), Tuning.trial_every
        self.fresh, self.passes = np.zeros(wishing.size, bool), 0  # the items that this pass has yet to visit
        pairs = wishing.together.pairs.astype(np.int64)
        self.friends = Lists.grouped(pairs.ravel(), wishing.size, pairs[:, ::-1].ravel())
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

    def wanted(self, places: Ints, items: int, rng: np.random.Generator) -> Ints:
        """The slot of a fresh item, the slots that its items would like, and others, of which the fresh come first."""
        if self.fresh.mean() <= Tuning.unvisited:
            self.fresh[:], self.passes = True, self.passes + 1
        wishing, members = self.wishing, Lists.grouped(places, self.wishing.count)
        order = places[rng.choice(np.flatnonzero(self.fresh), 1)]
        for _ in range(4):
            held = rng.permutation(members.take(order).members)[:items]
            liked = np.concatenate([order, wishing.first_homes[held], places[self.friends.take(held).members]])
            order = liked[np.sort(np.unique(liked, return_index=True)[1])]
            order = order[order >= 0][:items]
        usable = wishing.open_slots(places)
        others = rng.permutation(np.setdiff1d(usable, order))
        return np.append(
            order[np.isin(order, usable)], others[np.argsort(~np.isin(others, places[self.fresh]), kind="stable")]
        )

    def released(self, places: Ints, bins: Ints, rng: np.random.Generator) -> Routine[Released | None]:
        wishing, items = self.wishing, np.flatnonzero(np.isin(places, bins))
        is_plain = not (wishing.is_typed or wishing.barred.any()) and 0 < len(items) <= 2 * Tuning.released
        stricter = hardened(wishing, 1, items, bins) if is_plain else None
        yield work.classing(wishing.size) + work.penalty(wishing.penalty.size)
        if stricter is None:
            return None
        problem, order = induce(stricter[0], np.arange(stricter[0].size))
        units = positions(order, problem.size)[stricter[1]]
        yield work.sorted_matrix(problem.size)

        def put_back(packing: Ints) -> Ints:
            whole, own = places.copy(), renumbered(packing[units])
            homes = np.append(positions(bins, wishing.count), -1)[wishing.first_homes[items]]
            whole[items] = bins[matched_slots(own, homes, 0)[own]]
            return whole

        return Released(problem, np.arange(problem.size), len(bins), len(bins), put_back)

    def anneal(self, places: Ints, bins: Ints, items: int, rng: np.random.Generator) -> Task:
        moving, whole = np.flatnonzero(np.isin(places, bins)), self.board.assignment.copy()
        self.fresh[moving] = False
        yield work.classing(len(places)) // 4 + work.penalty(self.wishing.penalty.size)
        length = Tuning.neighbourhood_length * 4 ** min(self.passes - 1, 3) * len(moving)
        yield from self._run(Climate(self.layout.within(moving, bins)), moving, bins, whole, length)

    def run(self, job: Job, related: Related) -> Task:
        wishing = self.wishing
        yield from until_planned(self.board)
        is_small = wishing.size * wishing.most <= Tuning.most_cells
        yield from self._of_the_whole() if is_small or wishing.spaced else repacking_search(job, self, related)
