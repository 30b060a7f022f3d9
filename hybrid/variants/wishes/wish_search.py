"""Anneal the penalty of wishes, in ever longer runs on the whole or in neighbourhoods of a large
instance.
"""

import math
from collections.abc import Iterator
from itertools import count

import numpy as np

from hybrid.core import work
from hybrid.core.algorithm import Job
from hybrid.core.board import Board
from hybrid.core.problem import induce, positions, renumbered
from hybrid.core.schedule import Routine, Task, until_planned
from hybrid.core.settings import Settings, Share
from hybrid.kernels.adjacency import Graph
from hybrid.kernels.types import Ints, ints
from hybrid.model.arrays import Lists
from hybrid.model.results.slot_matching import matched_slots
from hybrid.search.annealing.cooling import LEAST_STAGES
from hybrid.search.annealing.slot_tables import Layout
from hybrid.search.repacking import Related, Release, Released, repacking_search
from hybrid.variants.wishes.annealing_schedule import AnnealingSchedule
from hybrid.variants.wishes.hardening import hardened
from hybrid.variants.wishes.soft_problem import SoftProblem

SOURCE = "annealing"


class Tuning(Settings, name="wish_annealing", on="tabu overflow", share="overflow_share"):
    """Anneal the penalty of wishes."""

    # one long run beats many short ones, and the last ends within the default limit
    lengths: tuple[float, ...] = (4e6, 4e7, 4e8, 6e9)
    growth: float = 2.0  # of each later run
    # Under a spacing, work for each linked pair. Luck then decides more than length does, so runs
    # get no longer than this.
    spaced_length: int = 70_000
    spaced_haste: Share = 0.5  # on the lengths, since a run that is cut off while hot ends far out
    spaced_growth: float = 1.05  # of that limit, from run to run
    coolest: Share = 0.05  # of the first temperature, for such a run that starts from the best plan
    most_cells: int = 8_000_000  # items times slots, for a run on the whole
    released: int = 2000  # items in the slots of a neighbourhood
    # Work for each of them in the first pass; later passes take longer.
    neighbourhood_length: int = 15_000
    trial_every: int = 16  # neighbourhoods, in one of which the reductions try to meet every wish
    unvisited: float = 0.1  # the share of the items at which a pass ends


def _lengths() -> Iterator[int]:
    yield from map(int, Tuning.lengths)
    yield from (int(Tuning.lengths[-1] * Tuning.growth ** min(turn, 5)) for turn in count(1))


class WishSearch(Release):
    source = "repacking with the wishes as rules"

    def __init__(
        self,
        board: Board[Graph],
        soft: SoftProblem,
        rng: np.random.Generator,
        is_cold: bool = False,
    ) -> None:
        """A cold search keeps the shape of the plan that it starts from."""
        self.is_cold = is_cold
        self.board = board
        self.soft = soft
        self.rng = rng
        self.is_strict = is_cold
        self.sizes, self.trial_every = (Tuning.released, Tuning.released), Tuning.trial_every
        # The items that this pass has yet to visit.
        self.fresh, self.passes = np.zeros(soft.size, bool), 0
        pairs = soft.together.pairs.astype(np.int64)
        self.friends = Lists.grouped(pairs.ravel(), soft.size, pairs[:, ::-1].ravel())
        self.layout = Layout(
            weights=soft.merged.weights,
            rooms=soft.rooms,
            barred=soft.barred,
            types=soft.types,
            conflicts=soft.merged.conflicts,
            own_costs=soft.preferred * np.array([[1], [1], [-1]]),
            links=soft.apart.joined(soft.together.times(-1)),
            spaced=soft.spaced,
            spacing=soft.penalty.spacing_table if soft.spaced else ints(0, 0),
        )

    def _run(
        self,
        schedule: AnnealingSchedule,
        items: Ints,
        slots: Ints,
        whole: Ints,
        length: int,
        warmth: float = 1.0,
    ) -> Task:
        """Anneal the items in the slots, from where `whole` has them.

        A fruitless run whose last stages all had faults is followed by strict ones, for as long as
        those gain.
        """
        state = schedule.tables.slots(positions(slots, self.soft.count)[whole[items]])
        cooling, before = schedule.cooling(state, self.is_strict, self.rng), self.board.value
        scoring = work.penalty(self.soft.penalty.size)
        wanted = self.soft.score.of(whole) - self.board.enough
        yield work.annealing_tables(schedule.tables.cells) + scoring

        def offer(best: Ints) -> int:
            whole[items] = slots[best]
            self.board.offer(whole, SOURCE)
            return scoring

        yield from cooling.run(
            2 * schedule.cold if self.is_cold else max(warmth * schedule.hot, 1.5 * schedule.cold),
            schedule.cold,
            length,
            offer,
            wanted,
        )
        if self.board.value == before and not self.is_cold:
            self.is_strict = (
                not self.is_strict and cooling.stages_without_a_plan >= LEAST_STAGES // 2
            )

    def _at_home(self) -> Ints:
        """Every item at home as far as that slot is open, whatever overflows."""
        soft, preferred = self.soft, self.soft.first_preferred
        slots = soft.open_slots(preferred)
        away = (
            self.board.assignment
            if soft.most == soft.count
            else self.rng.choice(slots, len(preferred))
        )
        may_stay = (
            np.isin(preferred, slots)
            & ~soft.barred[soft.types[preferred], np.arange(len(preferred))]
        )
        return np.where(may_stay, preferred, away)

    def _runs(self, schedule: AnnealingSchedule | None) -> Iterator[tuple[int, float]]:
        """The length of each, and a factor on its first temperature."""
        links = len(schedule.tables.spaced.strengths) if schedule else 0
        longest, turn = Tuning.spaced_length * links or math.inf, 0
        for length in (own * (Tuning.spaced_haste if links else 1) for own in _lengths()):
            turn += length > longest
            warmth = Tuning.coolest ** self.rng.random() if turn > 1 and turn % 3 else 1.0
            yield int(min(length, longest * Tuning.spaced_growth ** min(turn, 100))), warmth

    def _of_the_whole(self) -> Task:
        soft, items = self.soft, np.arange(self.soft.size)
        whole = AnnealingSchedule(self.layout) if soft.most == soft.count else None
        for length, warmth in self._runs(whole):
            if soft.spaced:  # a longer run gives the pairs' fines more time
                self.is_strict = self.is_cold
            for _ in range(2):
                was_strict = self.is_strict
                start = (
                    self._at_home()
                    if soft.preferred.size and not was_strict
                    else self.board.assignment.copy()
                )
                slots = soft.open_slots(start)
                yield from self._run(
                    whole or AnnealingSchedule(self.layout.within(items, slots)),
                    items,
                    slots,
                    start,
                    length,
                    warmth,
                )
                if was_strict or not self.is_strict:
                    break

    def wanted(self, places: Ints, items: int, rng: np.random.Generator) -> Ints:
        """The slot of a fresh item, the slots that its items would like, and others, of which the
        fresh come first.
        """
        if self.fresh.mean() <= Tuning.unvisited:
            self.fresh[:], self.passes = True, self.passes + 1
        soft, members = self.soft, Lists.grouped(places, self.soft.count)
        order = places[rng.choice(np.flatnonzero(self.fresh), 1)]
        for _ in range(4):
            held = rng.permutation(members.take(order).members)[:items]
            liked = np.concatenate(
                [order, soft.first_preferred[held], places[self.friends.take(held).members]]
            )
            order = liked[np.sort(np.unique(liked, return_index=True)[1])]
            order = order[order >= 0][:items]
        usable = soft.open_slots(places)
        others = rng.permutation(np.setdiff1d(usable, order))
        return np.append(
            order[np.isin(order, usable)],
            others[np.argsort(~np.isin(others, places[self.fresh]), kind="stable")],
        )

    def released(
        self, places: Ints, bins: Ints, rng: np.random.Generator
    ) -> Routine[Released | None]:
        soft, items = self.soft, np.flatnonzero(np.isin(places, bins))
        is_plain = (
            not (soft.is_typed or soft.barred.any()) and 0 < len(items) <= 2 * Tuning.released
        )
        stricter = hardened(soft, 1, items, bins) if is_plain else None
        yield work.classing(soft.size) + work.penalty(soft.penalty.size)
        if stricter is None:
            return None
        problem, order = induce(stricter[0], np.arange(stricter[0].size))
        units = positions(order, problem.size)[stricter[1]]
        yield work.sorted_matrix(problem.size)

        def put_back(packing: Ints) -> Ints:
            whole, own = places.copy(), renumbered(packing[units])
            preferred = np.append(positions(bins, soft.count), -1)[soft.first_preferred[items]]
            whole[items] = bins[matched_slots(own, preferred, 0)[own]]
            return whole

        return Released(problem, np.arange(problem.size), len(bins), len(bins), put_back)

    def anneal(self, places: Ints, bins: Ints, items: int, rng: np.random.Generator) -> Task:
        moving, whole = np.flatnonzero(np.isin(places, bins)), self.board.assignment.copy()
        self.fresh[moving] = False
        yield work.classing(len(places)) // 4 + work.penalty(self.soft.penalty.size)
        length = Tuning.neighbourhood_length * 4 ** min(self.passes - 1, 3) * len(moving)
        yield from self._run(
            AnnealingSchedule(self.layout.within(moving, bins)), moving, bins, whole, length
        )

    def run(self, job: Job, related: Related) -> Task:
        soft = self.soft
        yield from until_planned(self.board)
        is_small = soft.size * soft.most <= Tuning.most_cells
        yield from (
            self._of_the_whole()
            if is_small or soft.spaced
            else repacking_search(job, self, related)
        )
