"""Items that must stay in a labelled bin."""

from collections.abc import Hashable, Iterable, Iterator, Mapping
from itertools import count
from typing import Any, Self

import numpy as np

from hybrid.model.arrays import Flags, Indices, Lists
from hybrid.model.errors import counted, shown
from hybrid.model.notes import Note
from hybrid.model.rules.rows import Rows
from hybrid.model.rules.rule import Breach, Lowering, Plan
from hybrid.model.rules.together import Together
from hybrid.model.rules.valued import neighbours
from hybrid.model.values import is_blank, key_of


def slot_of(label: Hashable, slots: int) -> int:
    """The slot from 0 whose number the label is, or -1."""
    key = key_of(label)
    return int(key) - 1 if key.isdecimal() and len(key) < 10 and int(key) <= slots else -1


class Pinned(Together):
    """Its values are the bins' labels."""

    keyword = "pinned"
    rank = None

    @classmethod
    def of(cls, values: Iterable[Hashable]) -> Self:
        """Labels that are numbers come first and in order, and the others as they appear."""
        listed = [
            int(value) if isinstance(value, float) and value.is_integer() else value
            for value in values
        ]
        keys = [None if is_blank(value) else key_of(value) for value in listed]
        spelling = dict(zip(reversed(keys), reversed(listed), strict=True))
        known = [key for key in dict.fromkeys(keys) if key is not None]
        known.sort(key=lambda key: (0, len(key), key) if key.isdecimal() else (1, 0, ""))
        numbers: dict[str | None, int] = {key: number for number, key in enumerate(known)}
        return cls(
            np.array([numbers.get(key, -1) for key in keys], np.int64),
            [spelling[key] for key in known],
        )

    @classmethod
    def from_keywords(cls, given: Mapping[str, Any], rows: Rows) -> Self:
        return cls.of(rows.values(given[cls.keyword], cls.keyword))

    def lower(self, lowering: Lowering) -> None:
        """A label's items are tied, and one item of each label conflicts with one of every
        other.
        """
        super().lower(lowering)
        labels, firsts = np.unique(self.labels, return_index=True)
        lowering.conflicts = lowering.conflicts.with_groups(
            Lists.of([firsts[labels >= 0].tolist()])
        )
        types = {key_of(name): kind for kind, name in enumerate(lowering.type_names or ())}
        for number, label in enumerate(self.names):
            if (kind := types.get(key_of(label))) is not None:
                lowering.barred[np.ix_(np.arange(len(types)) != kind, self.labels == number)] = True
                lowering.notes.append(
                    Note(
                        "stock",
                        "",
                        "a pinned bin whose label is the name of a type of bin is of that type",
                    )
                )

    def breaches(self, plan: Plan) -> Iterator[Breach]:
        keys = list(map(key_of, self.names))
        placed = np.flatnonzero((self.labels >= 0) & (plan.assignment >= 0)).tolist()
        for item in placed if plan.labels or plan.types else ():
            label, bin_ = self.labels[item], plan.assignment[item]
            subject = f"{plan.name(item)} is pinned to {shown(self.names[label])}"
            if plan.labels and keys[label] != key_of(plan.labels[bin_]):
                yield Breach((item,), f"{subject} but is in {plan.bin(bin_)}")
            elif (
                plan.types
                and keys[label] in plan.known_types
                and keys[label] != key_of(plan.types[bin_])
            ):
                yield Breach(
                    (item,),
                    f"{subject}, which is a type, but its bin is of {shown(plan.types[bin_])}",
                )
        yield from self.meetings(plan, neighbours(plan.assignment, self.labels, same=False))
        yield from super().breaches(plan)

    def sentence(self) -> str:
        return f"Items are pinned to {counted(len(self.names), 'bin')}."

    def barred_slots(self, slots: int) -> Flags:
        """[slot, item], where the labels are the numbers of slots."""
        own = np.array([*(slot_of(name, slots) for name in self.names), -1])[self.labels]
        return (own >= 0) & (own != np.arange(slots)[:, None])

    def of_bins(self, assignment: Indices) -> Indices:
        """Each bin's label, or -1."""
        labels = np.full(int(assignment.max(initial=-1)) + 1, -1)
        np.maximum.at(labels, assignment[assignment >= 0], self.labels[assignment >= 0])
        return labels

    def bin_labels(self, assignment: Indices) -> list[Hashable]:
        """A bin with no pinned item gets a number that is no label yet."""
        taken = set(map(key_of, self.names))
        free = (number for number in count(1) if str(number) not in taken)
        return [
            next(free) if label < 0 else self.names[label]
            for label in self.of_bins(assignment).tolist()
        ]


class PreferIn(Pinned):
    """Pins that are always soft, and so can stand beside hard ones."""

    keyword = "prefer_in"

    @property
    def version(self) -> int:
        return 4
