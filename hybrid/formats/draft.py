"""Items as a file gave them, before the rules from other files are added."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from hybrid.model.arrays import Indices
from hybrid.model.builder import Builder


@dataclass
class Draft:
    builder: Builder
    weights: Sequence[Any] | np.ndarray
    capacity: Any = None
    quantities: Indices | None = None
    heading: str = ""  # of the weights, which may name their unit
    capacity_optional: bool = False  # without one, a bin holds any number of items
    weightless: bool = False  # the file gave no weights
