"""An instance as a file or a caller gave it, to which options may still add rules and a capacity."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import time, timedelta
from typing import Any

import numpy as np

from hybrid.model.arrays import Indices
from hybrid.model.errors import InputError
from hybrid.model.instances.bin_types import BinType
from hybrid.model.instances.builder import Builder
from hybrid.model.instances.encoded import Encoded
from hybrid.model.instances.sizes import Sizes, check_count, columns_of
from hybrid.model.numbers.amounts import Amount
from hybrid.model.numbers.units import heading_unit


@dataclass
class Draft:
    builder: Builder
    weights: Sequence[Any] | np.ndarray  # for each row a weight, or one for each resource
    capacity: Any = None
    quantities: Indices | None = None
    headings: Sequence[str] = ()  # of the weights, which may name their units
    capacity_optional: bool = False  # without one, a bin holds any number of items
    weightless: bool = False  # the file gave no weights
    signed: bool = False  # weights may be negative
    kerf: Any = None
    items_per_bin: Any = None
    bin_types: Sequence[BinType] | None = None
    bins: Any = None

    @property
    def lacks_capacity(self) -> bool:
        limits = (self.capacity, self.items_per_bin, self.bin_types, self.bins)
        return all(limit is None for limit in limits) and not (self.capacity_optional or self.weightless)

    @property
    def units(self) -> list[str]:
        """For each heading, the unit that it names, or a mark that the weights under it have their own."""
        rows = (row if isinstance(row, tuple) and len(self.headings) > 1 else (row,) for row in self.weights)
        own = {at for row in rows for at, weight in enumerate(row) if isinstance(weight, Amount | time | timedelta)}
        return ["their own" if at in own else heading_unit(heading) for at, heading in enumerate(self.headings)]

    def build(self) -> Encoded:
        weights, capacities, items_per_bin = self.weights, self._capacities(), self.items_per_bin
        if self.kerf is not None and (self.weightless or not (capacities or self.bins)):
            raise InputError("a kerf needs lengths and a capacity")
        if self.weightless and self.bin_types is not None:
            weights = np.ones(len(weights), np.int64)
        elif self.weightless and items_per_bin is not None:
            check_count(items_per_bin, "the items per bin")
            weights, capacities, items_per_bin = np.ones(len(weights), np.int64), [items_per_bin], None
        columns, form = columns_of(weights, capacities, self.builder.locate)
        if len(self.headings) == len(columns):
            columns = [column._replace(heading=text) for column, text in zip(columns, self.headings, strict=True)]
        if self.signed and self.bin_types is None and self.bins is None:
            columns = [column._replace(signed=True) for column in columns]
        sizes = Sizes(columns, form, self.kerf, items_per_bin, self.bin_types, self.bins)
        return self.builder.build(sizes, self.quantities)

    def _capacities(self) -> list[Any]:
        if self.bin_types is None:
            return [] if self.capacity is None else [self.capacity]
        if self.capacity is not None:
            raise InputError("--bin-types gives each type's capacity, so leave out --capacity")
        if self.bins is not None:
            raise InputError("--bins minimises the heaviest load and --bin-types the cost; give the types a count")
        return [kind.capacity for kind in self.bin_types]
