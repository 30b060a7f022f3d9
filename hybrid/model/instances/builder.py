"""Turn rows of items, and rules about those rows, into checked arrays."""

from collections.abc import Hashable, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from hybrid.model.arrays import Indices, Lists
from hybrid.model.errors import InputError, shown, suggestion
from hybrid.model.instances.bin_types import fleet_of, key_of
from hybrid.model.instances.contradictions import check_placeable
from hybrid.model.instances.encoded import Encoded, Resource
from hybrid.model.instances.fleet import Fleet
from hybrid.model.instances.sizes import Sizes
from hybrid.model.limits import check_item_count
from hybrid.model.notes import Note
from hybrid.model.numbers.scaling import Locate, Scaled, scaled
from hybrid.model.rules.conflicts import Conflicts
from hybrid.model.rules.pins import Pins
from hybrid.model.rules.stated import Stated

MOST_OPPOSED_LABELS = 300
NAMESAKE_NOTE = Note("stock", "", "a pinned bin whose label is the name of a type of bin is of that type")


class Builder:
    """Rules name rows by position. A label is a number for each row, or -1 for a blank."""

    def __init__(self, ids: Sequence[Hashable], locate: Locate | None = None) -> None:
        check_item_count(len(ids))
        self.ids = ids
        self.locate: Locate = locate or (lambda row: ("", ids[row]))
        self._conflicts = Conflicts()
        self._rules: dict[int, str] = {}
        self._together: list[tuple[Indices, str]] = []
        self._pins: Pins | None = None
        self.stated: list[Stated] = []
        self.allowed: Sequence[Sequence[Hashable]] | None = None  # for each row, names of types; none is any

    def add_pairs(self, pairs: ArrayLike) -> None:
        self._conflicts = self._conflicts.with_pairs(pairs)

    def add_groups(self, groups: Lists, rule: str) -> None:
        self._rules[len(self._conflicts.opposed)] = rule
        self._conflicts = self._conflicts.with_groups(groups)

    def add_opposed(self, sets: Lists, opposed: ArrayLike, rule: str) -> None:
        self._rules[len(self._conflicts.opposed)] = rule
        self._conflicts = self._conflicts.with_sets(sets, opposed)

    def _add_unmixed(self, labels: Indices, rule: str) -> None:
        """Rows with different labels conflict. Of many labels, any two differ in some bit, which takes few sets."""
        count = int(labels.max(initial=-1)) + 1
        if count <= MOST_OPPOSED_LABELS:
            self.add_opposed(Lists.grouped(labels, count), np.column_stack(np.triu_indices(count, 1)), rule)
            return
        for bit in range((count - 1).bit_length()):
            self.add_opposed(Lists.grouped(np.where(labels < 0, -1, labels >> bit & 1), 2), [0, 1], rule)

    def add_together(self, labels: Indices, rule: str) -> None:
        self._together.append((labels, rule))

    def add_stated(self, stated: Stated, rule: str) -> None:
        """A rule on one value for each row."""
        assert stated.labels is not None
        self.stated.append(stated)
        if stated.kind == "category":
            self.add_opposed(Lists.grouped(stated.labels, len(stated.names)), stated.opposed, rule)
        elif stated.kind == "apart":
            self.add_groups(Lists.grouped(stated.labels), rule)
        elif stated.kind == "unmixed":
            self._add_unmixed(stated.labels, rule)
        else:
            self.add_together(stated.labels, rule)

    def add_named_groups(self, groups: Lists, names: Sequence[Hashable], rule: str, title: str = "group") -> None:
        labels = np.full(len(self.ids), -1)
        labels[groups.members] = groups.owners
        disjoint = np.array_equal(labels[groups.members], groups.owners)
        self.stated.append(Stated("groups", title, labels if disjoint else None, names))
        self.add_groups(groups, rule)

    def add_pins(self, labels: Sequence[Hashable]) -> None:
        self._pins = Pins.of(labels)
        self.add_together(self._pins.of_item, "pinned")

    def build(self, sizes: Sizes, quantities: Indices | None = None) -> Encoded:
        ids, conflicts, rows = self.ids, self._conflicts, np.arange(len(self.ids))
        if quantities is not None:
            self._check_quantities(quantities)
        sizes.check(len(ids) if quantities is None else int(quantities.sum()))
        kerfs = [sizes.kerf or 0, *[0] * (len(sizes.columns) - 1)]
        columns = [scaled(c, self.locate, quantities, kerf) for c, kerf in zip(sizes.columns, kerfs, strict=True)]
        rules = {**self._rules, len(conflicts.opposed): "conflicts"}
        if quantities is not None and (quantities != 1).any():
            rows = np.repeat(rows, quantities)
            ids, conflicts = [ids[row] for row in rows.tolist()], conflicts.copied(quantities)
        pins = self._pins and replace(self._pins, of_item=self._pins.of_item[rows])
        if pins is not None:
            labels, firsts = np.unique(pins.of_item, return_index=True)
            rules[len(conflicts.opposed)] = "pinned to different bins"
            conflicts = conflicts.with_groups(Lists.of([firsts[labels >= 0].tolist()]))
        notes = [note for column in columns for note in column.notes]
        if columns[0].kerf and len(columns) > 1:
            first = shown(sizes.columns[0].name)
            notes.append(Note("capacity", "", f"the kerf is lost from the first resource, {first}"))
        encoded = Encoded(
            ids=ids,
            weights=np.stack([column.weights[rows] for column in columns]),
            resources=tuple(
                Resource(given.name, max(column.capacities), column.scale, limitless=not given.capacities)
                for given, column in zip(sizes.columns, columns, strict=True)
            ),
            conflicts=conflicts,
            units=_units([labels[rows] for labels, _ in self._together]) if self._together else None,
            rules=rules,
            notes=notes,
            form=sizes.form,
            kerf=columns[0].kerf,
            items_per_bin=None if sizes.items_per_bin is None else int(sizes.items_per_bin),
            fleet=self._fleet(sizes, columns, rows, notes),
            most_bins=None if sizes.bins is None else int(sizes.bins),
            pins=pins,
            stated=[rule.at(rows) for rule in self.stated],
        )
        together = " and ".join(rule for _, rule in self._together)
        check_placeable(encoded, together, lambda item: self.locate(int(rows[item]))[0])
        return encoded

    def _check_quantities(self, quantities: Indices) -> None:
        totals = np.cumsum(quantities)
        if len(totals):
            row = int(np.argmax(quantities))
            check_item_count(int(totals[-1]), self.locate(row)[0])

    def _fleet(self, sizes: Sizes, columns: Sequence[Scaled], rows: Indices, notes: list[Note]) -> Fleet | None:
        if sizes.bin_types is None:
            if self.allowed is not None:
                raise InputError("--allowed names types of bin, so it needs --bin-types")
            return None
        fleet = fleet_of(sizes.bin_types, columns, len(self.ids))
        types = {key_of(name): kind for kind, name in enumerate(fleet.names)}
        for row, names in enumerate(self.allowed or ()):
            fleet.barred[:, row] = len(names) > 0
            for name in names:
                if key_of(name) not in types:
                    hint = suggestion(name, fleet.names)
                    raise InputError(f"{self.locate(row)[0]}there is no type of bin {shown(name)}{hint}")
                fleet.barred[types[key_of(name)], row] = False
        for number, label in enumerate(self._pins.labels if self._pins else ()):
            if self._pins and (kind := types.get(key_of(label))) is not None:
                fleet.barred[np.ix_(np.arange(len(types)) != kind, self._pins.of_item == number)] = True
                notes += [] if NAMESAKE_NOTE in notes else [NAMESAKE_NOTE]
        return replace(fleet, barred=fleet.barred[:, rows])


def _units(labellings: Sequence[Indices]) -> Indices:
    """Connected components of 'shares a label', by passing each label's lowest position around."""
    lowest = np.arange(len(labellings[0]))
    while True:
        before = lowest.copy()
        for labels in labellings:
            held = np.flatnonzero(labels >= 0)
            least = np.full(int(labels.max(initial=0)) + 1, len(lowest))
            np.minimum.at(least, labels[held], lowest[held])
            np.minimum.at(lowest, lowest[held], least[labels[held]])
            lowest[held] = np.minimum(lowest[held], least[labels[held]])
        lowest = lowest[lowest]
        if np.array_equal(before, lowest):
            return np.unique(lowest, return_inverse=True)[1]
