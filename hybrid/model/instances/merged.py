"""An instance as the solver sees it, and what that shares with the stated one."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from hybrid.model.arrays import Flags, Indices, summed
from hybrid.model.errors import InputError
from hybrid.model.instances.fleet import Fleet, barred_from
from hybrid.model.numbers.scaling import Scale
from hybrid.model.rules.compact import Conflicts


@dataclass(frozen=True)
class Resource:
    name: str  # empty if there is just the weight
    capacity: int
    scale: Scale = field(default_factory=Scale)
    limitless: bool = False  # no capacity was given, so it is one that holds all the items


@dataclass(frozen=True)
class ItemsAndBins:
    ids: Sequence[Hashable]  # copies share an id, and are interchangeable
    weights: Indices  # [resource, item]
    resources: tuple[Resource, ...]
    conflicts: Conflicts = field(default_factory=Conflicts)
    fleet: Fleet | None = field(
        default=None, kw_only=True
    )  # with it, a resource's capacity is that of its largest type
    most_bins: int | None = field(default=None, kw_only=True)
    # [slot, item], where some items may have only some of so many bins.
    barred_slots: Flags | None = field(default=None, kw_only=True)

    @property
    def size(self) -> int:
        return len(self.ids)

    @property
    def capacities(self) -> Indices:
        return np.array([resource.capacity for resource in self.resources], np.int64)

    @property
    def limited_fleet(self) -> Fleet:
        """The types of bin, or a fixed number of bins as one type that is free.

        Slots that not every item may have are a type each.
        """
        if self.fleet is None and self.barred_slots is not None:
            slots = len(self.barred_slots)
            rooms = np.repeat(self.capacities[:, None], slots, axis=1)
            return Fleet(
                range(1, slots + 1), rooms, [0] * slots, [1] * slots, Scale(), self.barred_slots
            )
        barred = np.zeros((1, self.size), bool)
        return self.fleet or Fleet(
            ["bin"], self.capacities[:, None], [0], [self.most_bins], Scale(), barred
        )

    @property
    def counts_bins(self) -> bool:
        """Whether the objective is the number of bins."""
        return self.fleet is None and self.most_bins is None

    @cached_property
    def has_negatives(self) -> bool:
        """Only a .vbp file of several resources can."""
        return bool(self.weights.min(initial=0) < 0)

    def refuse_negatives(self, what: str) -> None:
        if self.has_negatives:
            raise InputError(f"{what} cannot take negative weights")


@dataclass(frozen=True)
class Merged(ItemsAndBins):
    """It has no rules, kerf or limits.

    Items that belong together are one, with the id of their first.
    """

    def united(self, units: Indices, ids: Sequence[Hashable]) -> "Merged":
        """Item i becomes part of item units[i], or goes where that is -1."""
        weights, fleet = (
            summed(self.weights, units, len(ids)),
            self.fleet and self.fleet.merged(units, len(ids)),
        )
        barred = (
            None if self.barred_slots is None else barred_from(self.barred_slots, units, len(ids))
        )
        conflicts = self.conflicts.renamed(units)
        return replace(
            self, ids=ids, weights=weights, conflicts=conflicts, fleet=fleet, barred_slots=barred
        )

    def part(self, items: Indices) -> "Merged":
        """Some of the items, in rising order."""
        local = np.full(self.size, -1)
        local[items] = np.arange(len(items))
        return self.united(local, range(len(items)))
