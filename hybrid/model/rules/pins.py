"""Items that must stay in a labelled bin."""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from itertools import count

import numpy as np

from hybrid.model.arrays import Indices
from hybrid.model.instances.bin_types import key_of
from hybrid.model.values import is_blank


@dataclass(frozen=True)
class Pins:
    """The instance's units and conflicts already keep a label's items together, and two labels apart."""

    labels: Sequence[Hashable]
    of_item: Indices  # each item's label, or -1

    @classmethod
    def of(cls, values: Iterable[Hashable]) -> "Pins":
        """Labels that are numbers come first and in order, and the others as they appear."""
        listed = [int(value) if isinstance(value, float) and value.is_integer() else value for value in values]
        keys = [None if is_blank(value) else key_of(value) for value in listed]
        spelling = dict(zip(reversed(keys), reversed(listed), strict=True))
        known = [key for key in dict.fromkeys(keys) if key is not None]
        known.sort(key=lambda key: (0, len(key), key) if key.isdecimal() else (1, 0, ""))
        numbers: dict[str | None, int] = {key: number for number, key in enumerate(known)}
        return cls([spelling[key] for key in known], np.array([numbers.get(key, -1) for key in keys], np.int64))

    def of_bins(self, assignment: Indices) -> Indices:
        """Each bin's label, or -1."""
        labels = np.full(int(assignment.max(initial=-1)) + 1, -1)
        np.maximum.at(labels, assignment, self.of_item)
        return labels

    def bin_labels(self, assignment: Indices) -> list[Hashable]:
        """A bin with no pinned item gets a number that is no label yet."""
        taken = set(map(key_of, self.labels))
        free = (number for number in count(1) if str(number) not in taken)
        return [next(free) if label < 0 else self.labels[label] for label in self.of_bins(assignment).tolist()]
