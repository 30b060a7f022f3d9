"""What repacking releases under a cost: bins that are poor value, in exchange for a cheaper
fleet.
"""

from collections.abc import Callable

import numpy as np

from hybrid.core import work
from hybrid.core.events import Cut
from hybrid.core.problem import renumbered
from hybrid.core.schedule import Routine
from hybrid.core.settings import Settings
from hybrid.kernels.types import Ints, Problem, ints
from hybrid.model.params import Params
from hybrid.search.greedy.on_matrix import complete
from hybrid.search.repacking import Release, Released, by_waste, without
from hybrid.variants.priced.ballast import Ballasted


class Tuning(Settings, name="exchanges"):
    """Repacking under a cost, which exchanges types of bin."""

    least_divisor: int = 5  # on `least_released`, since an exchange of a few bins can already save
    most_divisor: int = 4  # on `most_released`, since a tight fleet is hard to fill
    draws: int = 600  # of exchanges between types, judged at once in NumPy
    most_exchanged: int = 4  # bins that leave the fleet in one exchange
    level_share: float = 0.3  # of the exchanges, in which the cost may stay as it is


def carried_over(problem: Problem, places: Ints, bins: Ints, old: Ints, new: Ints) -> Ints:
    """A packing of a trial.

    The items keep their `bins`, of the types `old`, as far as `new` has such bins too.
    """
    pieces = np.full(len(new), -1)
    for kind in np.unique(new).tolist():
        wanted = np.flatnonzero(new == kind)
        kept = np.flatnonzero(old == kind)[: len(wanted)]
        pieces[wanted[: len(kept)]] = kept
    start = ints(problem.size)
    start[places] = np.concatenate([np.where(np.isin(bins, pieces), bins, -1), pieces])
    lone = places[len(bins) :][pieces < 0]
    start[lone] = len(old) + np.arange(len(lone))
    return complete(problem, renumbered(start))[0]


def into_fleet(
    ballasted: Ballasted, kept: Ints, items: Ints, bins: Ints, old: Ints, new: Ints
) -> Routine[Released | None]:
    """Items that were in `bins` of the types `old` are to go in bins of the types `new`, beside
    those that are `kept`.
    """
    if not ballasted.can_load(len(new)):
        return None
    problem, places = ballasted.trial(items, new)
    yield work.sorted_matrix(problem.size) + work.NODE_BOOKKEEPING

    def put_back(packing: Ints) -> Ints:
        whole = kept.copy()
        whole[items] = kept.max() + 1 + packing[places[: len(items)]]
        return whole

    return Released(
        problem, carried_over(problem, places, bins, old, new), len(new), len(new), put_back
    )


class PoorValue(Release):
    source = "cheaper fleet"
    patience = 16

    def __init__(self, ballasted: Ballasted, cuts: Callable[[], list[Cut]], params: Params) -> None:
        self.ballasted = ballasted
        self.cuts = cuts  # the strongest comes first
        self.costs = np.array(ballasted.fleet.costs, float)
        least = max(1, params.least_released // Tuning.least_divisor)
        self.sizes = (
            least,
            max(least, min(params.most_released // Tuning.most_divisor, ballasted.size)),
        )
        self.limit = 4 * params.most_released
        self.typed = ints(0), ints(0)  # the last packing that was asked about, and its types

    def _types(self, assignment: Ints) -> Ints:
        if self.typed[0] is not assignment:
            types = self.ballasted.types_of(assignment)
            assert types is not None
            self.typed = assignment, types
        return self.typed[1]

    def wanted(self, places: Ints, items: int, rng: np.random.Generator) -> Ints:
        """A bin's waste is what it costs beyond the worth of its items."""
        types, cut = self._types(places), self.cuts()[0]
        worths = np.array(cut.worths, float)[types]
        rate = np.median(self.costs[types] / np.maximum(1, worths))
        held = np.bincount(places, cut.prices)
        waste = np.maximum(0, np.maximum(self.costs[types], rate * worths) - rate * held)
        return by_waste(waste / max(1, self.costs.max()), items, rng)

    def _draw_fleet(
        self, items: Ints, old: Ints, spare: Ints, rng: np.random.Generator
    ) -> Ints | None:
        """Exchange a few of the `old` bins for others that cost less, or failing that no more, and
        meet the cuts.
        """
        kinds = len(self.costs)
        draws = np.arange(Tuning.draws)[:, None]
        leaving = rng.integers(1, Tuning.most_exchanged + 1, (Tuning.draws, 1))
        coming = leaving + rng.integers(-1, 2, (Tuning.draws, 1))
        slots = np.arange(Tuning.most_exchanged + 1)
        change = ints(Tuning.draws, kinds)
        np.add.at(
            change, (draws, rng.choice(old, (Tuning.draws, len(slots)))), -1 * (slots < leaving)
        )
        np.add.at(
            change, (draws, rng.integers(kinds, size=(Tuning.draws, len(slots)))), slots < coming
        )
        fleets = np.bincount(old, minlength=kinds) + change
        slack = np.full(Tuning.draws, np.inf)
        for cut in self.cuts():
            worths = np.array(cut.worths, float)
            slack = np.minimum(
                slack, (fleets @ worths - int(cut.prices[items].sum())) / max(1, worths.max())
            )
        saving = -(change @ self.costs)
        possible = (
            (slack >= 0)
            & (fleets >= 0).all(axis=1)
            & (change <= spare).all(axis=1)
            & change.any(axis=1)
        )
        chosen = np.flatnonzero(possible & (saving > 0))
        if not len(chosen) or rng.random() < Tuning.level_share:
            chosen = np.flatnonzero(possible & (saving >= 0))
        if not len(chosen):
            return None
        best = chosen[np.argmax((slack[chosen] + 1e-9) * rng.random(len(chosen)) ** 2)]
        return np.repeat(np.arange(kinds), fleets[best])

    def released(
        self, places: Ints, bins: Ints, rng: np.random.Generator
    ) -> Routine[Released | None]:
        ballasted, types, kept = self.ballasted, self._types(places), without(places, bins)
        items = np.flatnonzero(kept < 0)
        old, local = np.unique(places[items], return_inverse=True)
        spare = ballasted.stock - np.bincount(types, minlength=len(self.costs))
        new = self._draw_fleet(items, types[old], spare, rng)
        yield work.scoring(ballasted.size) + work.drawing_fleets(
            Tuning.draws * (len(self.costs) + len(self.cuts()))
        )
        if new is None or len(items) > self.limit:
            return None
        return (yield from into_fleet(ballasted, kept, items, local, types[old], new))

    def work_to_score(self, size: int) -> int:
        return work.scoring(size)
