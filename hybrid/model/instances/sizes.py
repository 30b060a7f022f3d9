"""What items weigh and bins hold, as the user gave it: in one resource or in several."""

import re
from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import numpy as np

from hybrid.model.errors import InputError, shown, suggestion
from hybrid.model.instances.encoded import Form
from hybrid.model.limits import MAX_CELLS, MAX_RESOURCES, MAX_WEIGHT
from hybrid.model.numbers.scaling import Column, Locate
from hybrid.model.values import as_list, as_mapping, is_scalar, key_of


def check_resource_count(resources: int, items: int) -> None:
    if not 1 <= resources <= MAX_RESOURCES:
        raise InputError(
            f"there are {resources:,} resources, and there may be 1 to {MAX_RESOURCES:,}"
        )
    if resources * items > MAX_CELLS:
        raise InputError(
            f"{items:,} items times {resources:,} resources pass the limit of {MAX_CELLS:,}"
        )


def named_values(value: Any, what: str) -> tuple[Form, dict[Hashable, Any]]:
    """A capacity or a weight by resource. A list's resources are called by their positions."""
    if value is None or is_scalar(value):
        return "number", {"": value}
    if (named := as_mapping(value)) is not None:
        return "dict", dict(named)
    return "list", dict(enumerate(as_list(value, what)))


def resource_name(form: Form, key: Hashable) -> str:
    return f"resource {key + 1}" if form == "list" and isinstance(key, int) else str(key)


def split_by_resource(
    weights: Sequence[Any] | np.ndarray, form: Form, keys: list[Hashable], locate: Locate
) -> list[Any]:
    """From a weight for each item to a sequence for each resource."""
    if form == "number":
        if len(weights) and not is_scalar(weights[0]):
            place, name = locate(0)
            raise InputError(
                f"{place}item {shown(name)} has several weights, so a capacity is a list or a dict "
                "too"
            )
        return [weights]
    if isinstance(weights, np.ndarray) and weights.shape[1:] == (len(keys),):
        return list(weights.T)
    rows = [_row(weight, form, keys, locate, row) for row, weight in enumerate(weights)]
    columns = [[row[at] for row in rows] for at in range(len(keys))]
    return [
        np.array(c, np.int64) if all(type(v) is int and abs(v) <= MAX_WEIGHT for v in c) else c
        for c in columns
    ]


def _row(weight: Any, form: Form, keys: list[Hashable], locate: Locate, row: int) -> Sequence[Any]:
    if isinstance(weight, list | tuple) and len(weight) == len(keys):
        return weight
    given, values = named_values(weight, "a weight")
    place, name = locate(row)
    if given != "dict":
        if len(values) != len(keys):
            raise InputError(
                f"{place}item {shown(name)} has {len(values)} weights for {len(keys)} resources"
            )
        return list(values.values())
    if form != "dict":
        raise InputError(
            f"{place}item {shown(name)} names its resources, so a capacity is a dict too"
        )
    for key in values.keys() - set(keys):
        raise InputError(
            f"{place}item {shown(name)} needs {shown(key)}, which has no "
            f"capacity{suggestion(key, keys)}"
        )
    return [values.get(key, 0) for key in keys]


def columns_of(
    weights: Sequence[Any] | np.ndarray, capacities: Sequence[Any], locate: Locate
) -> tuple[list[Column], Form]:
    """`capacities` are those of the bins, all in one form.

    With none, the first weight gives the form.
    """
    given = [named_values(capacity, "the capacity") for capacity in capacities]
    form, first = given[0] if given else named_values(weights[0] if len(weights) else 0, "a weight")
    keys = list(first)
    for other_form, other in given:
        if other_form != form or other.keys() != first.keys():
            raise InputError("every type of bin needs a capacity for the same resources")
    if form == "dict" and len(weights) and isinstance(weights[0], Mapping):
        for key in (
            key for key in keys if not any(isinstance(w, Mapping) and key in w for w in weights)
        ):
            raise InputError(f"no item has the resource {shown(key)}{suggestion(key, weights[0])}")
    split = split_by_resource(weights, form, keys, locate)
    return [
        Column(values, [capacity[key] for _, capacity in given], resource_name(form, key))
        for key, values in zip(keys, split, strict=True)
    ], form


def with_reserves(columns: list[Column], reserve: Any) -> list[Column]:
    form, given = named_values(reserve, "the reserve")
    if form != "dict":
        if len(given) != len(columns):
            raise InputError("--reserve must name its resource here, as in --reserve cpu=1")
        return [c._replace(reserve=own) for c, own in zip(columns, given.values(), strict=True)]
    # A heading may go on with its unit.
    names = [key_of(re.split(r"[(\[]", column.name or column.heading)[0]) for column in columns]
    columns = list(columns)
    for name, amount in given.items():
        if (key := key_of(re.split(r"[(\[]", str(name))[0])) not in names:
            raise InputError(
                f"--reserve: there is no resource {shown(name)}{suggestion(name, names)}"
            )
        columns[names.index(key)] = columns[names.index(key)]._replace(reserve=amount)
    return columns
