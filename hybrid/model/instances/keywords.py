"""Encode the keyword arguments of `Instance`."""

from collections.abc import Hashable, Mapping, Sequence, Sized
from functools import cached_property
from typing import Any

import numpy as np

from hybrid.model.arrays import Indices, Lists
from hybrid.model.errors import InputError, shown, suggestion
from hybrid.model.instances.bin_types import bin_types_of
from hybrid.model.instances.builder import Builder
from hybrid.model.instances.draft import Draft
from hybrid.model.limits import check_item_count
from hybrid.model.rules.stated import Stated
from hybrid.model.values import as_list, as_mapping, as_rows_of_two, frame_rows, is_blank, is_frame, is_scalar, labelled


def ids_and_weights(weights: Any, capacity: Any) -> tuple[Sequence[Hashable], Sequence[Any] | np.ndarray]:
    if isinstance(weights, Sized) and getattr(weights, "shape", None) != ():
        check_item_count(len(weights))
    if is_frame(weights):
        return _frame_weights(weights, capacity)
    if (named := as_mapping(weights)) is not None:
        return list(named), list(named.values())
    listed = weights if isinstance(weights, np.ndarray) and weights.ndim in (1, 2) else as_list(weights, "weights")
    return range(len(listed)), listed


def _frame_weights(frame: Any, capacity: Any) -> tuple[Sequence[Hashable], Sequence[Any]]:
    """A column for each resource. The index of a pandas frame gives the ids."""
    if capacity is None or is_scalar(capacity):
        raise InputError("weights is a whole frame; pass one column, or use hybrid.read(frame, capacity=...)")
    names = list(as_mapping(capacity) or frame.columns)
    for name in (name for name in names if name not in frame.columns):
        raise InputError(f"there is no column for the resource {shown(name)}{suggestion(name, frame.columns)}")
    return list(as_mapping(frame[names[0]]) or range(len(frame))), frame_rows(frame[names])


class KeywordBuilder(Builder):
    """A builder whose rules name items by id."""

    @cached_property
    def _rows(self) -> dict[Hashable, int]:
        return {name: row for row, name in enumerate(self.ids)}

    def row(self, name: Any, what: str) -> int:
        try:
            return self._rows[name]
        except (KeyError, TypeError):
            raise InputError(f"{what}: there is no item {shown(name)}{suggestion(name, self.ids)}") from None

    def per_row(self, values: Any, what: str, default: Any = None) -> list[Any]:
        """One value for each row, from a sequence in the rows' order or a mapping from ids."""
        if (named := as_mapping(values)) is not None:
            listed = [default] * len(self.ids)
            for name, value in named.items():
                listed[self.row(name, what)] = value
            return listed
        listed = as_list(values, what)
        if len(listed) != len(self.ids):
            raise InputError(f"{what} has {len(listed)} values for {len(self.ids)} items")
        return listed

    def conflicts(self, pairs: Any) -> None:
        numeric = isinstance(pairs, np.ndarray) and pairs.dtype.kind in "iu" and pairs.shape[1:] == (2,)
        if numeric and self.ids == range(len(self.ids)) and ((pairs >= 0) & (pairs < len(self.ids))).all():
            self.add_pairs(pairs)
            return
        rows = as_rows_of_two(pairs, "conflicts")
        self.add_pairs([self.row(name, "conflicts") for pair in rows for name in pair])

    def groups(self, groups: Any) -> None:
        if is_frame(groups):
            rows = as_rows_of_two(groups, "groups")
            members = np.array([self.row(name, "groups") for _, name in rows], np.int64)
            labels, numbers = labelled(group for group, _ in rows)
            self.add_named_groups(Lists.grouped(labels, 0, members), list(numbers), "groups")
            return
        listed = as_list(groups.values() if isinstance(groups, Mapping) else groups, "groups")
        lists = [[self.row(name, "groups") for name in as_list(group, "each group")] for group in listed]
        names = list(groups) if isinstance(groups, Mapping) else [f"group {at + 1}" for at in range(len(lists))]
        self.add_named_groups(Lists.of(lists), names, "groups")

    def categories(self, category: Any, incompatible: Any) -> None:
        if category is None or incompatible is None:
            raise InputError("category and incompatible go together; give both or neither")
        labels, numbers = labelled(self.per_row(category, "category"))
        pairs = as_rows_of_two(incompatible, "incompatible")
        opposed = [(numbers[a], numbers[b]) for a, b in pairs if a in numbers and b in numbers]
        self.add_stated(Stated("category", "category", labels, list(numbers), opposed), "incompatible categories")

    def quantities(self, quantities: Any) -> Indices:
        counts = self.per_row(quantities, "quantities", default=1)
        for name, count in zip(self.ids, counts, strict=True):
            if isinstance(count, bool) or not isinstance(count, int | np.integer) or count < 0:
                raise InputError(f"the quantity of item {shown(name)} is {shown(count)}, not a whole number")
            check_item_count(int(count), f"item {shown(name)}: ")
        return np.array(counts, np.int64)


def draft_of(weights: Any, capacity: Any = None, conflicts: Any = None, **keywords: Any) -> Draft:
    """The keywords are those of `Instance`."""
    given = {name: value for name, value in keywords.items() if value is not None}
    types = bin_types_of(given["bin_types"]) if "bin_types" in given else None
    ids, values = ids_and_weights(weights, types[0].capacity if types else capacity)
    builder = KeywordBuilder(ids)
    if conflicts is not None:
        builder.conflicts(conflicts)
    if "groups" in given:
        builder.groups(given["groups"])
    for kind in ("apart", "together", "unmixed"):
        if kind in given:
            labels, numbers = labelled(builder.per_row(given[kind], kind))
            builder.add_stated(Stated(kind, f"'{kind}'", labels, list(numbers)), kind)
    if "category" in given or "incompatible" in given:
        builder.categories(given.get("category"), given.get("incompatible"))
    quantities = builder.quantities(given["quantities"]) if "quantities" in given else None
    if "pinned" in given:
        builder.add_pins(builder.per_row(given["pinned"], "pinned"))
    if "allowed" in given:
        builder.allowed = list(map(_type_names, builder.per_row(given["allowed"], "allowed")))
    limits: dict[str, Any] = {name: given.get(name) for name in ("kerf", "items_per_bin", "bins")}
    return Draft(builder, values, capacity, quantities, bin_types=types, **limits)


def _type_names(value: Any) -> list[Any]:
    return [] if is_blank(value) else [value] if is_scalar(value) else as_list(value, "allowed")
