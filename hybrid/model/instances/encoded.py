"""An instance as the rest of the package sees it: integer arrays over item positions."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Literal

import numpy as np

from hybrid.model.arrays import Indices, summed
from hybrid.model.errors import InputError
from hybrid.model.instances.fleet import Fleet
from hybrid.model.notes import Note
from hybrid.model.numbers.scaling import Scale
from hybrid.model.rules.compact import Conflicts
from hybrid.model.rules.item_cap import ItemCap
from hybrid.model.rules.pinned import Pinned
from hybrid.model.rules.rule import Limit, Lowering, Rule

Form = Literal["number", "list", "dict"]  # in which the user gives and gets a weight, a capacity or a load


@dataclass(frozen=True)
class Origin:
    """The table that the items came from, kept so that a plan can repeat the user's own columns."""

    columns: Sequence[str]
    rows: Sequence[Sequence[Any]]
    row_of: Indices  # for each item
    name_column: int | None
    weight_columns: Sequence[int]  # for each resource; empty if they have no columns of their own
    quantity_column: int | None


@dataclass(frozen=True)
class Resource:
    name: str  # empty if there is just the weight
    capacity: int
    scale: Scale = field(default_factory=Scale)
    limitless: bool = False  # no capacity was given, so it is one that holds all the items


@dataclass(frozen=True)
class Encoded:
    """The solver reads what the rules lowered to. The verifier, the page and stored files read the rules."""

    ids: Sequence[Hashable]  # copies share an id, and are interchangeable
    weights: Indices  # [resource, item]
    resources: tuple[Resource, ...]
    conflicts: Conflicts = field(default_factory=Conflicts)
    units: Indices | None = None  # items with one number share a bin; numbered by first appearance
    limits: Sequence[Limit] = ()
    rules: Sequence[Rule] = ()
    origin: Origin | None = None
    notes: Sequence[Note] = ()
    form: Form = "number"
    kerf: int = 0  # of the first resource, lost between two items
    fleet: Fleet | None = None  # with it, a resource's capacity is that of its largest type
    most_bins: int | None = None

    def under(self, rules: Sequence[Rule], place: Callable[[int], str] = lambda item: "") -> "Encoded":
        """The same items and bins, with these rules and what they lower to. `place` says where an item was read."""
        lowering = Lowering(self.size, None if self.fleet is None else self.fleet.names, place)
        for rule in rules:
            rule.lower(lowering)
        return replace(
            self,
            rules=rules,
            conflicts=lowering.conflicts,
            units=lowering.units(),
            limits=lowering.limits,
            fleet=self.fleet and replace(self.fleet, barred=lowering.barred),
            notes=list(dict.fromkeys([*self.notes, *lowering.notes])),
        )

    @cached_property
    def pins(self) -> Pinned | None:
        return next((rule for rule in self.rules if isinstance(rule, Pinned)), None)

    @property
    def items_per_bin(self) -> int | None:
        return next((rule.most for rule in self.rules if isinstance(rule, ItemCap)), None)

    @property
    def size(self) -> int:
        return len(self.ids)

    @property
    def capacities(self) -> Indices:
        return np.array([resource.capacity for resource in self.resources], np.int64)

    @property
    def is_plain(self) -> bool:
        """The textbook problem, which version 1 of each stored format can hold."""
        extras = (self.items_per_bin, self.fleet, self.most_bins, self.pins)
        return self.form == "number" and not self.kerf and all(extra is None for extra in extras)

    @cached_property
    def has_weights(self) -> bool:
        """False where items weigh nothing, or just count as 1 each."""
        (first, *others), weights = self.resources, self.weights
        counted = not others and first.scale == Scale() and (weights == 1).all()
        return bool(self.kerf or (weights.any() and not counted))

    @cached_property
    def has_negatives(self) -> bool:
        """Only a .vbp file of several resources can."""
        return bool(self.weights.min(initial=0) < 0)

    def refuse_negatives(self, what: str) -> None:
        if self.has_negatives:
            raise InputError(f"{what} cannot take negative weights")

    @property
    def counts_bins(self) -> bool:
        """Whether the objective is the number of bins."""
        return self.fleet is None and self.most_bins is None

    def for_users(self, table: Indices) -> list[Any]:
        """Each column of [resource, anything] in the user's units and form."""
        rows = []
        for resource, values in zip(self.resources, table.tolist(), strict=True):
            numbers = {value: resource.scale.number(value) for value in set(values)}
            rows.append([numbers[value] for value in values])
        if self.form == "number":
            return rows[0]
        names = [resource.name for resource in self.resources]
        return [list(v) if self.form == "list" else dict(zip(names, v, strict=True)) for v in zip(*rows, strict=True)]

    def text(self, values: Sequence[int] | Indices) -> str:
        """A value for each resource, as in "cpu 4, memory 8 Gi"."""
        pairs = zip(self.resources, values, strict=True)
        return ", ".join(f"{resource.name} {resource.scale.text(value)}".lstrip() for resource, value in pairs)

    def restricted(self, kept: Indices) -> "Encoded":
        """The items at the increasing positions `kept`."""
        origin = self.origin and replace(self.origin, row_of=self.origin.row_of[kept])
        items = replace(self, ids=[self.ids[at] for at in kept.tolist()], weights=self.weights[:, kept], origin=origin)
        return items.under([rule.at(kept) for rule in self.rules])

    def as_resources(self) -> "Encoded":
        """The same problem, with its limits as resources and no kerf.

        Each item carries one cut, and a bin has room for one more than it needs.
        """
        weights, resources, fleet = self.weights, self.resources, self.fleet
        if self.kerf:
            weights = np.vstack([weights[0] + self.kerf, weights[1:]])
            resources = (replace(resources[0], capacity=resources[0].capacity + self.kerf), *resources[1:])
        if self.limits:
            weights = np.vstack([weights, *(limit.weights for limit in self.limits)])
            resources = (*resources, *(Resource(limit.name, limit.capacity) for limit in self.limits))
        if fleet is not None:
            capacities = np.array([[resource.capacity] * len(fleet.costs) for resource in resources], np.int64)
            capacities[: len(self.resources)] = fleet.capacities
            capacities[0] += self.kerf
            fleet = replace(fleet, capacities=capacities)
        return replace(self, weights=weights, resources=resources, kerf=0, limits=(), fleet=fleet)

    def merged(self) -> "Encoded":
        """As the solver sees it: resources alone, and one item for each unit, named after its first item."""
        plain = self.as_resources()
        if self.units is None:
            return plain
        firsts = self.unit_firsts()
        ids = [self.ids[position] for position in firsts.tolist()]
        weights = summed(plain.weights, self.units, len(firsts))
        fleet = plain.fleet and plain.fleet.merged(self.units, len(firsts))
        conflicts = self.conflicts.renamed(self.units)
        return Encoded(ids, weights, plain.resources, conflicts, form=self.form, fleet=fleet, most_bins=self.most_bins)

    def unmerged(self, assignment: Indices) -> Indices:
        """A packing of the merged items as one of all the items."""
        return assignment if self.units is None else assignment[self.units]

    def unit_firsts(self) -> Indices:
        """For each item of `merged`, the position of its first item here."""
        return np.arange(self.size) if self.units is None else np.unique(self.units, return_index=True)[1]
