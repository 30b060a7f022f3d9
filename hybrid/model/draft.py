"""An instance as a file or a caller gave it, to which options may still add rules and a capacity."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from hybrid.model.arrays import Indices
from hybrid.model.builder import Builder
from hybrid.model.encoded import Encoded
from hybrid.model.errors import InputError
from hybrid.model.sizes import Sizes, check_count, columns_of


@dataclass
class Draft:
    builder: Builder
    weights: Sequence[Any] | np.ndarray  # for each row a weight, or one for each resource
    capacity: Any = None
    quantities: Indices | None = None
    headings: Sequence[str] = ()  # of the weights, which may name their units
    capacity_optional: bool = False  # without one, a bin holds any number of items
    weightless: bool = False  # the file gave no weights
    kerf: Any = None
    items_per_bin: Any = None

    @property
    def lacks_capacity(self) -> bool:
        return self.capacity is None and self.items_per_bin is None and not (self.capacity_optional or self.weightless)

    def build(self) -> Encoded:
        weights, capacity, items_per_bin = self.weights, self.capacity, self.items_per_bin
        if self.kerf is not None and capacity is None:
            raise InputError("a kerf needs lengths and a capacity")
        if self.weightless and items_per_bin is not None:
            check_count(items_per_bin, "the items per bin")
            weights, capacity, items_per_bin = np.ones(len(weights), np.int64), items_per_bin, None
        columns, form = columns_of(weights, [] if capacity is None else [capacity], self.builder.locate)
        if len(self.headings) == len(columns):
            columns = [column._replace(heading=text) for column, text in zip(columns, self.headings, strict=True)]
        return self.builder.build(Sizes(columns, form, self.kerf, items_per_bin), self.quantities)
