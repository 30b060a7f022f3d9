"""Gather the free room of a finished packing in one bin.

The work is fixed in advance, as for balancing.

The offcut is one more item. Each trial asks whether the roomiest bins can hold it beside their own
items.
"""

from dataclasses import replace
from itertools import count

import numpy as np

from hybrid.core import work
from hybrid.core.board import Board
from hybrid.core.problem import positions, renumbered
from hybrid.core.schedule import Routine, Task, finish, limited, until_done
from hybrid.core.settings import Settings
from hybrid.kernels.types import Ints, ints
from hybrid.model.arrays import summed
from hybrid.model.errors import InputError
from hybrid.model.instances.encoded import Encoded
from hybrid.model.instances.merged import Merged
from hybrid.model.params import Params
from hybrid.solver.pipeline import pipeline
from hybrid.variants.aims import Plan, Polish
from hybrid.variants.priced.ballast import Ballasted


class Tuning(Settings, name="gathering"):
    """Gather the free room, as a later aim."""

    work: int = 400_000_000  # in all; under half a second
    trial_work: int = 15_000_000  # of one length of the offcut, at first
    most_items: int = 150  # in the bins of one round


class _Gathering:
    def __init__(self, merged: Merged, assignment: Ints, types: Ints, params: Params) -> None:
        self.merged = replace(merged, fleet=merged.limited_fleet)
        self.fleet = merged.limited_fleet
        self.assignment = assignment.copy()
        self.types = types
        self.params = params
        self.step = max(
            1, int(np.gcd.reduce(np.append(merged.weights[0], self.fleet.capacities[0, types])))
        )

    def _free(self) -> Ints:
        loads = summed(self.merged.weights[:1], self.assignment, len(self.types))[0]
        return np.subtract(self.fleet.capacities[0, self.types], loads)

    def _holds(
        self, bins: Ints, length: int, rng: np.random.Generator, budget: int
    ) -> Routine[bool | None]:
        """Whether the bins can hold their items and such an offcut, which they then do.

        None if that stays open.
        """
        items = np.flatnonzero(np.isin(self.assignment, bins))
        part, types = self.merged.part(items), self.types[bins]
        assert part.fleet is not None
        offcut = np.pad([[length]], ((0, len(part.resources) - 1), (0, 0)))
        fleet = replace(part.fleet, barred=np.pad(part.fleet.barred, ((0, 0), (0, 1))))
        part = replace(
            part, ids=range(len(items) + 1), weights=np.hstack([part.weights, offcut]), fleet=fleet
        )
        ballasted, pieces = Ballasted(part, 0), types if len(self.fleet.costs) > 1 else types[:0]
        if not ballasted.can_load(len(pieces)):
            return None
        trial = Board(ballasted.with_fleet(np.arange(part.size), pieces))
        trial.goal, trial.parent_done = len(bins), lambda: trial.bound > len(bins)
        kept = positions(bins, len(self.types))[self.assignment[items]]
        trial.offer(np.concatenate([kept, [len(bins)], np.arange(len(pieces))]), "")
        yield work.classing(self.merged.size)
        yield from limited(until_done(trial, pipeline(trial, [rng], self.params)), budget)
        if trial.value > len(bins):
            return False if trial.bound > len(bins) else None
        named = bins[np.argsort(trial.assignment[part.size :])] if len(pieces) else bins
        self.assignment[items] = named[trial.assignment[: len(items)]]
        return True

    def run(self, rng: np.random.Generator) -> Task:
        """Each round bisects on some bins.

        One that decides every trial on all of them is the last.
        """
        sizes = np.bincount(self.assignment)
        for turn in count():
            free = self._free()
            order = np.argsort(
                -(free + 1.0) * np.where(free == free.max(), 2, rng.random(len(free))),
                kind="stable",
            )
            bins = order[: max(2, int(np.searchsorted(np.cumsum(sizes[order]), Tuning.most_items)))]
            low, is_decided = int(free.max()), True
            room = int(
                self.fleet.capacities[0, self.types[bins]].max() - self.merged.weights[0].min()
            )
            length = high = min(int(free[bins].sum(dtype=object)), room) // self.step * self.step
            while low < high:
                holds = yield from self._holds(bins, length, rng, Tuning.trial_work * (1 + turn))
                is_decided &= holds is not None
                low, high = (int(self._free().max()), high) if holds else (low, length - self.step)
                length = -(-(low + high) // (2 * self.step)) * self.step
            if low >= min(room, free.sum(dtype=float)) or (is_decided and len(bins) == len(free)):
                return
            yield work.classing(self.merged.size)


def gathering(encoded: Encoded, params: Params) -> Polish:
    """The bins keep their types, and the offcut is of the first resource."""
    if encoded.wishes:
        raise InputError("--gather would undo the wishes, so it cannot go with them")
    if encoded.resources[0].limitless or not encoded.weights.any():
        raise InputError("--gather gathers the free room, so it needs weights and a capacity")

    def gathered(plan: Plan, rng: np.random.Generator) -> Ints:
        types = plan.placed().types
        types = ints(int(plan.assignment.max()) + 1) if types is None else types
        search = _Gathering(plan.packed.merged(), plan.assignment, types, params)
        finish(limited(search.run(rng), Tuning.work))
        return renumbered(search.assignment)

    return Polish(Tuning.work, gathered)
