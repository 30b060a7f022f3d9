"""The rules as the user stated them, kept so that a plan can show them. The solver never reads these."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from hybrid.model.arrays import Indices

SENTENCES = {
    "category": "Some values of {} never share a bin",
    "unmixed": "A bin holds only one value of {}",
    "apart": "Items with the same {} never share a bin",
    "groups": "Items of one {} never share a bin",
    "together": "Items with the same {} share a bin",
}  # in the order in which they are preferred for colouring a plan


def first_spellings(labels: Indices, values: Sequence[Any]) -> list[Any]:
    """For each label, the value in its first row."""
    numbers, firsts = np.unique(labels, return_index=True)
    return [values[row] for row in firsts[numbers >= 0].tolist()]


@dataclass(frozen=True)
class Stated:
    kind: str  # a key of SENTENCES
    title: str  # the column, or what its values are
    labels: Indices | None  # for each item its value, or -1; None if an item can have several
    names: Sequence[Hashable]  # of the values
    opposed: Sequence[tuple[int, int]] = ()  # of a category

    @classmethod
    def of(cls, kind: str, title: str, labels: Indices, values: Sequence[Any], **more: Any) -> "Stated":
        return cls(kind, title, labels, first_spellings(labels, values), **more)

    def at(self, items: Indices) -> "Stated":
        return self if self.labels is None else replace(self, labels=self.labels[items])
