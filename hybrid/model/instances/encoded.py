"""An instance as the rest of the package sees it: integer arrays over item positions."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Literal

import numpy as np

from hybrid.model.arrays import Flags, Indices, summed
from hybrid.model.errors import InputError, flag_of
from hybrid.model.instances.merged import ItemsAndBins, Merged, Resource
from hybrid.model.notes import Note
from hybrid.model.numbers.scaling import Scale
from hybrid.model.rules.compact import Conflicts
from hybrid.model.rules.counts import lower_counts
from hybrid.model.rules.days import Days
from hybrid.model.rules.item_cap import ItemCap
from hybrid.model.rules.item_floor import ItemFloor
from hybrid.model.rules.leave_out import MUST, LeaveOut
from hybrid.model.rules.pinned import Pinned
from hybrid.model.rules.rule import Count, Limit, Lowering, Rule
from hybrid.model.rules.soft import as_stated
from hybrid.model.rules.spread import Spread
from hybrid.model.rules.use_all import UseAll
from hybrid.model.rules.wishes import Wish

# In which the user gives and gets a weight, a capacity or a load.
Form = Literal["number", "list", "dict"]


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
class Encoded(ItemsAndBins):
    """The stated instance.

    The solver reads what its rules lowered to. The verifier, the page and stored files read the
    rules.
    """

    units: Indices | None = None  # items with one number share a bin; numbered by first appearance
    limits: Sequence[Limit] = ()
    rules: Sequence[Rule] = ()
    origin: Origin | None = None
    notes: Sequence[Note] = ()
    form: Form = "number"
    kerf: int = 0  # of the first resource, lost between two items
    # [limit, helper]: further items, which weigh nothing but in the last limits.
    helpers: Indices | None = None
    # If the limits say too little: further conflicts, which say too much.
    stricter: Conflicts | None = None
    unlowered: Sequence[Count] = ()  # the limits that those stand in for
    misfits: Flags | None = None  # the items that fit in no bin, and that the solver never sees

    def under(
        self, rules: Sequence[Rule], place: Callable[[int], str] = lambda item: ""
    ) -> "Encoded":
        """The same items and bins, with these rules and what they lower to.

        `place` says where an item was read.
        """
        lowering = Lowering(
            self.size, None if self.fleet is None else self.fleet.names, place, self.most_bins
        )
        lowering.leaves_out = any(isinstance(rule, LeaveOut) for rule in rules)
        for rule in rules:
            rule.lower(lowering)
        for rule in rules:
            if isinstance(rule, Pinned) and lowering.barred_slots is not None:
                lowering.barred_slots |= rule.barred_slots(len(lowering.barred_slots))
        lowered = replace(
            self,
            rules=rules,
            barred_slots=lowering.barred_slots,
            conflicts=lowering.conflicts,
            units=lowering.units(),
            limits=lowering.limits,
            fleet=self.fleet and replace(self.fleet, barred=lowering.barred),
            notes=list(dict.fromkeys([*self.notes, *lowering.notes])),
            helpers=None,
            stricter=None,
            unlowered=(),
        )
        return lowered._with_counts(lowering) if lowering.counts else lowered

    def _with_counts(self, lowering: Lowering) -> "Encoded":
        plain = self.as_resources()
        fitting = np.cumsum(np.sort(plain.weights, axis=1), axis=1) <= plain.capacities[:, None]
        counts = lower_counts(
            lowering, self.ids, self.weights[0], max(1, int(fitting.sum(axis=1).min()))
        )
        return replace(
            self,
            conflicts=self.conflicts.with_groups(counts.groups),
            limits=[*self.limits, *counts.limits],
            unlowered=counts.unlowered,
            helpers=counts.helpers if counts.helpers.size else None,
            stricter=Conflicts().with_groups(counts.stricter) if counts.stricter.length else None,
        )

    @property
    def further_rules(self) -> list[Rule]:
        return [rule for rule in self.rules if not rule.is_basic or self._is_of_slots(rule)]

    def _is_of_slots(self, rule: Rule) -> bool:
        return rule.numbers_slots and self.most_bins is not None

    @cached_property
    def numbering(self) -> Rule | None:
        """A rule under which the bins are slots, each with its number."""
        return next(filter(self._is_of_slots, self.rules), None)

    @cached_property
    def uses_all(self) -> bool:
        return any(isinstance(rule, UseAll) for rule in self.rules)

    @cached_property
    def slots_per_day(self) -> int | None:
        return next((rule.slots for rule in self.rules if isinstance(rule, Days)), None)

    @cached_property
    def basic(self) -> "Encoded":
        """Without the further rules, whose lowering means nothing to a user."""
        return (
            self.under([r for r in self.rules if r.is_basic and not self._is_of_slots(r)])
            if self.further_rules
            else self
        )

    def refuse_further_rules(self, what: str) -> None:
        for rule in (rule for rule in self.further_rules if not rule.is_pairwise):
            raise InputError(f"{what} cannot hold {flag_of(rule.keyword)}")

    @property
    def spreads_a_choice(self) -> bool:
        """Whether a spread waits for the choice of items, so that the lowering lacks it."""
        return self.leave_out is not None and any(isinstance(rule, Spread) for rule in self.rules)

    def strict(self) -> "Encoded":
        """The same items, lowered so that every packing is valid."""
        return (
            replace(self, conflicts=self.conflicts.joined(self.stricter), stricter=None)
            if self.stricter
            else self
        )

    def without_floors(self) -> "Encoded":
        """The same items without the rules that give each bin a least number of some.

        Their limits, and any others that the lowering lacks, are then in `unlowered`.
        """
        lowering = Lowering(self.size, bins=self.most_bins)
        floors = [rule for rule in self.rules if isinstance(rule, Spread | ItemFloor)]
        for rule in floors:
            rule.lower(lowering)
        others = self.under([r for r in self.rules if not isinstance(r, Spread | ItemFloor)])
        return replace(others, unlowered=[*others.unlowered, *lowering.counts])

    @cached_property
    def leave_out(self) -> LeaveOut | None:
        """With a value for each item. One that is pinned must be packed."""
        if (
            rule := next((rule for rule in self.rules if isinstance(rule, LeaveOut)), None)
        ) is None:
            return None
        values, scale = rule.values, rule.scale
        if values is None and self.has_weights:
            values, scale = self.weights[0], self.resources[0].scale
        values = np.ones(self.size, np.int64) if values is None else values
        return LeaveOut(
            values if self.pins is None else np.where(self.pins.labels >= 0, MUST, values), scale
        )

    @property
    def may_stay_out(self) -> Flags:
        values = self.leave_out.values if self.leave_out else None
        if values is None or not self.has_limited_bins:
            return np.zeros(self.size, bool) if self.misfits is None else self.misfits
        return np.not_equal(values, MUST)

    @property
    def has_limited_bins(self) -> bool:
        return self.most_bins is not None or (
            self.fleet is not None and None not in self.fleet.counts
        )

    @cached_property
    def pins(self) -> Pinned | None:
        return next((rule for rule in self.rules if isinstance(rule, Pinned)), None)

    @cached_property
    def wishes(self) -> list[Wish]:
        return [rule for rule in self.rules if isinstance(rule, Wish)]

    @cached_property
    def any_pins(self) -> Pinned | None:
        """Hard, or else soft."""
        stated = map(as_stated, self.rules)
        return self.pins or next((rule for rule in stated if isinstance(rule, Pinned)), None)

    @property
    def has_named_bins(self) -> bool:
        """Whether a plan says more of its bins than what they hold."""
        return bool(self.pins or self.fleet or self.wishes or self.numbering)

    @property
    def items_per_bin(self) -> int | None:
        return next((rule.most for rule in self.rules if isinstance(rule, ItemCap)), None)

    @property
    def is_plain(self) -> bool:
        """The textbook problem, which version 1 of each stored format can hold."""
        extras = (self.items_per_bin, self.fleet, self.most_bins, self.pins)
        return (
            self.form == "number"
            and not self.kerf
            and all(e is None for e in extras)
            and not self.further_rules
        )

    @property
    def version(self) -> int:
        """The earliest version of the stored formats that can hold it."""
        first = 1 if self.is_plain else 2 if self.barred_slots is None else 4
        return max([first, *(rule.version for rule in self.rules)])

    @cached_property
    def has_weights(self) -> bool:
        """False where items weigh nothing, or just count as 1 each."""
        (first, *others), weights = self.resources, self.weights
        counted = not others and first.scale == Scale() and (weights == 1).all()
        return bool(self.kerf or (weights.any() and not counted))

    def for_users(self, table: Indices) -> list[Any]:
        """Each column of [resource, anything] in the user's units and form."""
        rows = []
        for resource, values in zip(self.resources, table.tolist(), strict=True):
            numbers = {value: resource.scale.number(value) for value in set(values)}
            rows.append([numbers[value] for value in values])
        if self.form == "number":
            return rows[0]
        names = [resource.name for resource in self.resources]
        return [
            list(v) if self.form == "list" else dict(zip(names, v, strict=True))
            for v in zip(*rows, strict=True)
        ]

    def text(self, values: Sequence[int] | Indices) -> str:
        """A value for each resource, as in "cpu 4, memory 8 Gi"."""
        pairs = zip(self.resources, values, strict=True)
        return ", ".join(
            f"{resource.name} {resource.scale.text(value)}".lstrip() for resource, value in pairs
        )

    def restricted(self, kept: Indices) -> "Encoded":
        """The items at these positions, in this order."""
        origin = self.origin and replace(self.origin, row_of=self.origin.row_of[kept])
        items = replace(
            self,
            ids=[self.ids[at] for at in kept.tolist()],
            weights=self.weights[:, kept],
            origin=origin,
        )
        items = replace(items, misfits=None if self.misfits is None else self.misfits[kept])
        return items.under([rule.at(kept) for rule in self.rules])

    def as_resources(self) -> "Encoded":
        """The same problem, with its limits as resources and no kerf.

        Each item carries one cut, and a bin has room for one more than it needs.
        """
        weights, resources, fleet = self.weights, self.resources, self.fleet
        if self.kerf:
            weights = np.vstack([weights[0] + self.kerf, weights[1:]])
            resources = (
                replace(resources[0], capacity=resources[0].capacity + self.kerf),
                *resources[1:],
            )
        if self.limits:
            weights = np.vstack([weights, *(limit.weights for limit in self.limits)])
            resources = (
                *resources,
                *(Resource(limit.name, limit.capacity) for limit in self.limits),
            )
        if fleet is not None:
            capacities = np.array(
                [[resource.capacity] * len(fleet.costs) for resource in resources], np.int64
            )
            capacities[: len(self.resources)] = fleet.capacities
            capacities[0] += self.kerf
            fleet = replace(fleet, capacities=capacities)
        return replace(self, weights=weights, resources=resources, kerf=0, limits=(), fleet=fleet)

    @cached_property
    def merging(self) -> Indices | None:
        """For each item its item in `merged`, or -1 for a misfit. None if they are the same."""
        if self.misfits is None:
            return self.units
        units = np.arange(self.size) if self.units is None else self.units
        merging = np.full(self.size, -1)
        merging[~self.misfits] = np.unique(units[~self.misfits], return_inverse=True)[1]
        return merging

    def without(self, absent: Flags) -> "Encoded":
        """The same lowering, of which the solver sees only the other items."""
        return replace(self, misfits=absent) if absent.any() else self

    def merged(self) -> Merged:
        """As the solver sees it: resources alone, an item for each unit, and the helpers."""
        plain = self.as_resources()
        items = Merged(
            self.ids,
            plain.weights,
            plain.resources,
            self.conflicts,
            fleet=plain.fleet,
            most_bins=self.most_bins,
            barred_slots=self.barred_slots,
        )
        if self.merging is None and self.helpers is None:
            return items
        ids = [
            self.ids[position] if position < self.size else None
            for position in self.unit_firsts().tolist()
        ]
        merged = items.united(np.arange(self.size) if self.merging is None else self.merging, ids)
        if self.helpers is not None:
            merged.weights[-len(self.helpers) :, -self.helpers.shape[1] :] = self.helpers
        return merged

    def unmerged(self, assignment: Indices) -> Indices:
        """A packing of the merged items as one of all the items."""
        return (
            assignment[: self.size]
            if self.merging is None
            else np.append(assignment, -1)[self.merging]
        )

    def merged_assignment(self, assignment: Indices) -> Indices:
        """A valid packing of all the items as one of the merged items.

        The helpers fill each bin up to its limit.
        """
        firsts = self.unit_firsts()
        bins = [assignment[firsts[firsts < self.size]]]
        if self.helpers is not None:
            for row in np.unique(self.helpers.argmax(axis=0)).tolist():
                limit = self.limits[row - len(self.helpers)]
                lacking = (
                    limit.capacity - summed(limit.weights[None], assignment, self.most_bins or 0)[0]
                )
                bins.append(np.repeat(np.arange(len(lacking)), lacking))
        return np.concatenate(bins)

    def unit_firsts(self) -> Indices:
        """For each item of `merged`, the position of its first item here.

        The helpers count on from the last.
        """
        firsts = np.arange(self.size)
        if self.merging is not None:
            units, firsts = np.unique(self.merging, return_index=True)
            firsts = firsts[units >= 0]
        return (
            firsts
            if self.helpers is None
            else np.append(firsts, self.size + np.arange(self.helpers.shape[1]))
        )
