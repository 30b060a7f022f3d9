"""An instance as a file or a caller gave it, row by row.

Options may still add rules and a capacity.
"""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field, replace
from datetime import time, timedelta
from fractions import Fraction
from typing import Any

import numpy as np

from hybrid.model.arrays import Indices
from hybrid.model.errors import InputError, flag_of, shown
from hybrid.model.instances.bin_types import BinType, check_bin_types, fleet_of
from hybrid.model.instances.contradictions import check_slots, check_use_all, placeable
from hybrid.model.instances.encoded import Encoded, Form, Origin
from hybrid.model.instances.merged import Resource
from hybrid.model.instances.oversize import with_oversize_split
from hybrid.model.instances.sizes import check_resource_count, columns_of, with_reserves
from hybrid.model.limits import check_count, check_item_count
from hybrid.model.notes import Note
from hybrid.model.numbers.amounts import Amount
from hybrid.model.numbers.scaling import Column, Locate, Scale, scaled
from hybrid.model.numbers.units import heading_unit
from hybrid.model.rules.item_cap import ItemCap
from hybrid.model.rules.leave_out import LeaveOut
from hybrid.model.rules.overlap import Overlap
from hybrid.model.rules.rule import Rule
from hybrid.model.rules.soft import as_stated, with_soft_homes


@dataclass
class Draft:
    ids: Sequence[Hashable]
    weights: Sequence[Any] | np.ndarray  # for each row a weight, or one for each resource
    capacity: Any = None
    rules: list[Rule] = field(default_factory=list)  # which name rows by position
    quantities: Indices | None = None
    headings: Sequence[str] = ()  # of the weights, which may name their units
    scales: Sequence[Scale] = ()  # with the units of bare weights, as a stored instance has them
    capacity_optional: bool = False  # without one, a bin holds any number of items
    weightless: bool = False  # the file gave no weights
    signed: bool = False  # weights may be negative
    kerf: Any = None
    reserve: Any = None  # a number, or one for each resource, or for some by their names
    split_oversize: bool | None = None
    bin_types: Sequence[BinType] | None = None
    bins: Any = None
    origin: Origin | None = None
    notes: Sequence[Note] = ()  # the reader's
    located: Locate | None = None

    @classmethod
    def of(cls, encoded: Encoded) -> "Draft":
        """One that builds the same instance again, with a row for each item."""
        first, fleet = encoded.resources[0], encoded.fleet
        draft = cls(
            encoded.ids,
            encoded.for_users(encoded.weights),
            rules=list(encoded.rules),
            bins=encoded.most_bins,
        )
        draft.scales = [resource.scale for resource in encoded.resources]
        draft.kerf = first.scale.number(encoded.kerf) or None
        draft.origin, draft.notes, draft.capacity_optional = (
            encoded.origin,
            encoded.notes,
            first.limitless,
        )
        if fleet is not None:
            costs = (Fraction(cost, fleet.scale.factor) for cost in fleet.costs)
            draft.bin_types = list(
                map(BinType, fleet.names, encoded.for_users(fleet.capacities), costs, fleet.counts)
            )
        elif not first.limitless:
            (draft.capacity,) = encoded.for_users(encoded.capacities[:, None])
        return draft

    def locate(self, row: int) -> tuple[str, object]:
        return self.located(row) if self.located else ("", self.ids[row])

    def set_rule(self, rule: Rule) -> None:
        """In place of any other of its kind."""
        self.rules = [*(other for other in self.rules if type(other) is not type(rule)), rule]

    @property
    def _cap(self) -> ItemCap | None:
        return next((rule for rule in self.rules if isinstance(rule, ItemCap)), None)

    @property
    def lacks_capacity(self) -> bool:
        limits = (self.capacity, self._cap, self.bin_types, self.bins)
        has_windows = (
            any(isinstance(as_stated(rule), Overlap) for rule in self.rules) and self.origin is None
        )
        return all(limit is None for limit in limits) and not (
            self.capacity_optional or self.weightless or has_windows
        )

    @property
    def units(self) -> list[str]:
        """For each heading, the unit that it names, or a mark that the weights under it have their
        own.
        """
        rows = (
            row if isinstance(row, tuple) and len(self.headings) > 1 else (row,)
            for row in self.weights
        )
        own = {
            at
            for row in rows
            for at, weight in enumerate(row)
            if isinstance(weight, Amount | time | timedelta)
        }
        return [
            "their own" if at in own else heading_unit(heading)
            for at, heading in enumerate(self.headings)
        ]

    def build(self) -> Encoded:
        given, form, rules = self._columns()
        rows = self.item_rows()
        self._check(given, len(rows))
        kerfs = [self.kerf or 0, *[0] * (len(given) - 1)]
        columns = [
            scaled(c, self.locate, self.quantities, kerf)
            for c, kerf in zip(given, kerfs, strict=True)
        ]
        notes = [*self.notes, *(note for column in columns for note in column.notes)]
        if columns[0].kerf and len(columns) > 1:
            notes.append(
                Note(
                    "capacity",
                    "",
                    f"the kerf is lost from the first resource, {shown(given[0].name)}",
                )
            )
        has_copies = self.quantities is not None and (self.quantities != 1).any()
        items = Encoded(
            ids=[self.ids[row] for row in rows.tolist()] if has_copies else self.ids,
            weights=np.stack([column.weights[rows] for column in columns]),
            resources=tuple(
                Resource(
                    own.name, max(column.capacities), column.scale, limitless=not own.capacities
                )
                for own, column in zip(given, columns, strict=True)
            ),
            origin=self.origin and replace(self.origin, row_of=self.origin.row_of[rows]),
            notes=notes,
            form=form,
            kerf=columns[0].kerf,
            fleet=None if self.bin_types is None else fleet_of(self.bin_types, columns),
            most_bins=None if self.bins is None else int(self.bins),
        )

        def place(item: int) -> str:
            return self.locate(int(rows[item]))[0]

        encoded = items.under([rule.at(rows) for rule in rules] if has_copies else rules, place)
        if self.split_oversize:
            encoded, sources = with_oversize_split(encoded)
            rows = rows[sources]
        if encoded.further_rules:
            encoded.refuse_negatives(flag_of(encoded.further_rules[0].keyword))
        check_slots(encoded)
        check_use_all(encoded)
        return placeable(encoded, place)

    def item_rows(self) -> Indices:
        """The row of each item."""
        check_item_count(len(self.ids))
        if self.quantities is None or not len(self.ids):
            return np.arange(len(self.ids))
        check_item_count(
            int(self.quantities.sum()), self.locate(int(np.argmax(self.quantities)))[0]
        )
        return np.repeat(np.arange(len(self.ids)), self.quantities)

    def _columns(self) -> tuple[list[Column], Form, list[Rule]]:
        """Items with no weights weigh 1 where bins count them, and a cap on items is then the
        capacity.
        """
        weights, capacities, rules = self.weights, self._capacities(), with_soft_homes(self.rules)
        if self.kerf is not None and (self.weightless or not (capacities or self.bins)):
            raise InputError("a kerf needs lengths and a capacity")
        if self.weightless and self.bin_types is not None:
            weights = np.ones(len(weights), np.int64)
        elif self.weightless and (cap := self._cap):
            weights, capacities = np.ones(len(weights), np.int64), [cap.most]
            rules.remove(cap)
        columns, form = columns_of(weights, capacities, self.locate)
        if len(self.headings) == len(columns):
            columns = [
                column._replace(heading=text)
                for column, text in zip(columns, self.headings, strict=True)
            ]
        if len(self.scales) == len(columns):
            columns = [
                column._replace(scale=scale)
                for column, scale in zip(columns, self.scales, strict=True)
            ]
        if self.signed and self.bin_types is None and self.bins is None:
            columns = [column._replace(signed=True) for column in columns]
        if self.reserve is not None:
            columns = with_reserves(columns, self.reserve)
        if self.split_oversize or any(isinstance(rule, LeaveOut) for rule in rules):
            columns = [column._replace(may_exceed=True) for column in columns]
        return columns, form, rules

    def _capacities(self) -> list[Any]:
        if self.bin_types is None:
            return [] if self.capacity is None else [self.capacity]
        if self.capacity is not None:
            raise InputError("--bin-types gives each type's capacity, so leave out --capacity")
        if self.bins is not None:
            raise InputError(
                "--bins minimises the heaviest load and --bin-types the cost; give the types a "
                "count"
            )
        return [kind.capacity for kind in self.bin_types]

    def _check(self, columns: list[Column], items: int) -> None:
        check_resource_count(len(columns), items)
        if self.bin_types is not None:
            check_bin_types(self.bin_types, items)
        if self.bins is not None:
            check_count(self.bins, "the number of bins")
            if len(columns) > 1 and not columns[0].capacities:
                raise InputError(
                    "with several resources, --bins evens out shares of their capacities; give "
                    "those"
                )
