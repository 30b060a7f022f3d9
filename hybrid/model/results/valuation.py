"""What is minimised, such as the number of bins or their cost. Inside, each is a whole number."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from hybrid.model.arrays import Indices
from hybrid.model.errors import InputError, counted, shown
from hybrid.model.instances.encoded import Encoded
from hybrid.model.instances.loads import loads_of, suitable_types
from hybrid.model.numbers.exact import Number
from hybrid.model.numbers.scaling import Scale
from hybrid.model.numbers.units import WHOLE
from hybrid.model.results.penalty import ItemSlots, Penalty
from hybrid.model.results.shares import Shares
from hybrid.model.results.slot_matching import allowed_slots
from hybrid.model.rules.item_cap import ItemCap


class Placed(NamedTuple):
    """A valid packing, with no gaps in its bin numbers."""

    assignment: Indices
    types: Indices | None  # of each bin
    slots: Indices | None = None  # of each bin, where there are wishes

    @property
    def item_slots(self) -> ItemSlots:
        return ItemSlots(
            self.assignment if self.slots is None else np.append(self.slots, -1)[self.assignment]
        )


@dataclass(frozen=True)
class Valuation:
    """The number of bins."""

    encoded: Encoded
    name = "bins"

    @property
    def noise(self) -> float:
        """A gap, as a share of the bound, that is too small to mean anything."""
        return 0

    @property
    def scale(self) -> Scale:
        return Scale()

    @property
    def no_plan(self) -> int:
        """A value above that of any plan. As a lower bound, it says that there is none."""
        return self.encoded.size + 1

    def value(self, assignment: Indices, types: Indices | None) -> int:
        return int(assignment.max(initial=-1)) + 1

    def of(self, placed: Placed) -> int:
        return self.value(placed.assignment, placed.types)

    @cached_property
    def penalty(self) -> Penalty:
        """Of the wishes, whether or not they are the objective."""
        return Penalty(self.encoded)

    def types(self, assignment: Indices) -> Indices | None:
        """The best type for each bin, if bins have types."""
        fleet = self.encoded.fleet
        return (
            None
            if fleet is None
            else fleet.cheapest_types(suitable_types(self.encoded, assignment))
        )

    def bound(self, value: int) -> Number | float:
        """A lower bound in the user's unit."""
        return math.inf if value >= self.no_plan else self.scale.number(value)

    def amount(self, value: int) -> str:
        return self.scale.text(value)

    def text(self, value: int) -> str:
        return counted(value, "bin")

    def target(self, value: Any) -> Number:
        """A target as the user wrote it, in the unit of `bound`."""
        if (number := self._target_scale.read(value, "the target")) < 0:
            raise InputError(f"the target must be a number from 0, not {shown(value)}")
        return number

    @property
    def _target_scale(self) -> Scale:
        return self.scale

    def inner(self, number: Number) -> int:
        """The greatest value that is at most the user's number."""
        above, below = number.as_integer_ratio()
        return above * self.scale.factor // below


class Cost(Valuation):
    name = "cost"

    @property
    def scale(self) -> Scale:
        assert self.encoded.fleet is not None
        return self.encoded.fleet.scale

    @property
    def no_plan(self) -> int:
        assert self.encoded.fleet is not None
        return self.encoded.size * max(self.encoded.fleet.costs) + 1

    def value(self, assignment: Indices, types: Indices | None) -> int:
        assert self.encoded.fleet is not None
        assert types is not None
        return self.encoded.fleet.cost_of(types)

    def text(self, value: int) -> str:
        return f"a cost of {self.amount(value)}"


class LeftOut(Valuation):
    name = "value left out"

    @cached_property
    def values(self) -> Indices:
        """Of each item, or MUST."""
        assert self.encoded.leave_out is not None
        assert self.encoded.leave_out.values is not None
        return self.encoded.leave_out.values

    @property
    def scale(self) -> Scale:
        assert self.encoded.leave_out is not None
        return self.encoded.leave_out.scale

    @cached_property
    def no_plan(self) -> int:
        return int(np.maximum(0, self.values).sum()) + 1

    def value(self, assignment: Indices, types: Indices | None) -> int:
        return int(self.values[assignment < 0].sum())

    def text(self, value: int) -> str:
        if self.scale == Scale() and (np.abs(self.values) == 1).all():
            return f"{counted(value, 'item')} left out"
        is_weight = (
            self.scale == self.encoded.resources[0].scale
            and (self.values == self.encoded.weights[0]).all()
        )
        return f"a {'weight' if is_weight else 'value'} of {self.amount(value)} left out"


class PenaltyValuation(Valuation):
    """Its assignments are to slots."""

    name = "penalty"

    @property
    def scale(self) -> Scale:
        return self.penalty.scale

    @property
    def no_plan(self) -> int:
        return self.penalty.most + 1

    def of(self, placed: Placed) -> int:
        return self.penalty.value(placed.item_slots)

    def value(self, assignment: Indices, types: Indices | None) -> int:
        return self.penalty.value(ItemSlots(assignment))

    def text(self, value: int) -> str:
        return f"a penalty of {self.amount(value)}"


class Evened(NamedTuple):
    """A resource whose loads count."""

    row: int
    worth: int  # the value of one unit of load
    cut: int  # what the last item's kerf adds to a load
    step: int  # every load is a multiple of it


class HeaviestLoad(Valuation):
    """With the kerf.

    Of several resources it is the fullest share of a capacity, and of no weights the head count.
    """

    name = "heaviest load"

    @property
    def noise(self) -> float:
        """Weights with six decimals or more were measured, and no measure is as exact as that."""
        is_measured = any(own.scale.factor >= 10**6 for own in self.encoded.resources)
        return 1e-6 * is_measured

    @cached_property
    def counts_heads(self) -> bool:
        return not self.encoded.weights.any() and not self.encoded.kerf

    @cached_property
    def plain(self) -> Encoded:
        """Resources alone, with `rows` the ones that are evened out."""
        encoded = self.encoded
        if self.counts_heads and encoded.items_per_bin is None:  # a cap is the first limit
            encoded = replace(
                encoded, limits=[ItemCap(max(1, encoded.size)).limit(encoded.size), *encoded.limits]
            )
        return encoded.as_resources()

    @cached_property
    def rows(self) -> list[Evened]:
        resources = self.encoded.resources
        if self.counts_heads:
            return [Evened(len(resources), worth=1, cut=0, step=1)]
        whole = math.lcm(*(resource.capacity for resource in resources))
        steps = np.maximum(1, np.gcd.reduce(self.plain.weights, axis=1)).tolist()
        return [
            Evened(row, whole // resource.capacity, 0 if row else self.encoded.kerf, steps[row])
            for row, resource in enumerate(resources)
        ]

    @property
    def is_share(self) -> bool:
        return len(self.rows) > 1

    @property
    def scale(self) -> Scale:
        return (
            Scale(self.no_plan - 1)
            if self.is_share
            else self.plain.resources[self.rows[0].row].scale
        )

    @property
    def _target_scale(self) -> Scale:
        return Scale(unit=WHOLE) if self.is_share else self.scale

    @property
    def no_plan(self) -> int:
        row, worth, cut, _ = self.rows[0]
        return (self.plain.resources[row].capacity - cut) * worth + 1

    def value(self, assignment: Indices, types: Indices | None) -> int:
        return self.value_of(loads_of(self.plain, assignment))

    def value_of(self, loads: Indices) -> int:
        return max(
            (int(loads[row].max(initial=cut)) - cut) * worth for row, worth, cut, _ in self.rows
        )

    def capacities(self, value: int) -> Indices:
        """Of bins that hold just the loads of at most this value."""
        capacities = self.plain.capacities
        for row, worth, cut, step in self.rows:
            capacities[row] = min(capacities[row], value // worth + cut) // step * step
        return capacities

    def at(self, value: int) -> Encoded:
        """The instance of packing into such bins, which must hold each item."""
        resources = list(self.plain.resources)
        capacities = np.maximum(1, self.capacities(value)).tolist()
        for row, *_ in self.rows:
            resources[row] = replace(resources[row], capacity=capacities[row], limitless=False)
        return replace(self.plain, resources=tuple(resources))

    def above(self, value: int) -> int:
        """The next value that a load can have."""
        values = (
            (((value // worth + cut) // step + 1) * step - cut) * worth
            for _, worth, cut, step in self.rows
        )
        return min(self.no_plan, *values)

    def amount(self, value: int) -> str:
        return (
            f"{100 * value / self.scale.factor:.5g}%" if self.is_share else self.scale.text(value)
        )

    def text(self, value: int) -> str:
        if self.counts_heads:
            return f"{counted(value, 'item')} in the fullest bin"
        return f"a heaviest load of {self.amount(value)}"


class FullestShare(HeaviestLoad):
    """Of its own type's capacity, in any resource."""

    name = "fullest share"

    @cached_property
    def plain(self) -> Encoded:
        return self.encoded.as_resources()

    @cached_property
    def shares(self) -> Shares:
        return Shares(self.encoded.limited_fleet.capacities, self.encoded.kerf)

    @property
    def is_share(self) -> bool:
        return True

    @property
    def no_plan(self) -> int:
        return self.shares.whole + 1

    def value(self, assignment: Indices, types: Indices | None) -> int:
        assert types is not None
        return self.shares.fullest(loads_of(self.plain, assignment), types)

    def types(self, assignment: Indices) -> Indices | None:
        """Those under which the fullest share is the least."""
        fleet, loads = self.encoded.limited_fleet, loads_of(self.plain, assignment)
        stock = np.repeat(np.arange(len(fleet.costs)), fleet.stock(loads.shape[1]))
        nothing = np.full(loads.shape[1], -1)

        def within(rooms: Indices) -> Indices | None:
            suitable = replace(fleet, capacities=rooms).suitable(loads[: len(rooms)], assignment)
            places = allowed_slots(np.arange(loads.shape[1]), nothing, ~suitable[stock])
            return None if places is None else stock[places]

        share = self.shares.least(lambda rooms: within(rooms) is not None)
        return within(self.shares.rooms(share)) if share < self.no_plan else None

    def above(self, value: int) -> int:
        return self.shares.above(value)

    def text(self, value: int) -> str:
        return f"the fullest at {self.amount(value)}"


def valuation_of(encoded: Encoded) -> Valuation:
    if encoded.uses_all:
        return FullestShare(encoded)
    if encoded.leave_out and encoded.has_limited_bins:
        return LeftOut(encoded)
    if encoded.wishes and encoded.most_bins is not None:
        return PenaltyValuation(encoded)
    kind = (
        Cost
        if encoded.fleet is not None
        else Valuation
        if encoded.most_bins is None
        else HeaviestLoad
    )
    return kind(encoded)
