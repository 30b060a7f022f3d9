"""Types of bin as the user gave them, and their encoding as a fleet."""

from collections.abc import Hashable, Mapping, Sequence
from numbers import Integral
from typing import Any, NamedTuple

import numpy as np

from hybrid.model.errors import InputError, shown, suggestion
from hybrid.model.instances.fleet import Fleet
from hybrid.model.limits import MAX_BIN_TYPES, MAX_CELLS, MAX_COST
from hybrid.model.numbers.exact import exact, plain
from hybrid.model.numbers.scaling import Scale, Scaled, exact_factor
from hybrid.model.values import as_list, frame_headings, frame_rows, is_blank, is_frame, key_of

_KEYS = ("name", "capacity", "cost", "count")


class BinType(NamedTuple):
    name: Hashable  # None to be named after its capacity
    capacity: Any
    cost: Any
    stock: Any  # how many there are; None is any number
    place: str = ""


def bin_types_of(given: Any) -> list[BinType]:
    """From the keyword of `Instance`."""
    if is_frame(given):
        given = [dict(zip(frame_headings(given), row, strict=True)) for row in frame_rows(given)]
    elif isinstance(given, Mapping) and all(isinstance(row, Mapping) for row in given.values()):
        given = [{"name": name, **row} for name, row in given.items()]
    types = []
    for number, row in enumerate(as_list(given, "bin_types")):
        place = f"bin_types[{number}]: "
        if not isinstance(row, Mapping) or row.get("capacity") is None:
            raise InputError(
                f"{place}a type is a dict with a capacity, and perhaps a name, a cost and a count"
            )
        for key in (key for key in row if key not in _KEYS):
            raise InputError(f"{place}there is no key {shown(key)}{suggestion(key, _KEYS)}")
        name, capacity, cost, count = (
            None if is_blank(row.get(key)) else row[key] for key in _KEYS
        )
        types.append(BinType(name, capacity, cost, count, place))
    return types


def check_bin_types(types: Sequence[BinType], items: int) -> None:
    if not 1 <= len(types) <= MAX_BIN_TYPES:
        raise InputError(
            f"there are {len(types):,} types of bin, and there may be 1 to {MAX_BIN_TYPES:,}"
        )
    if len(types) * items > MAX_CELLS:
        raise InputError(
            f"{items:,} items times {len(types):,} types of bin pass the limit of {MAX_CELLS:,}"
        )


def fleet_of(types: Sequence[BinType], columns: Sequence[Scaled]) -> Fleet:
    """With no items yet."""
    capacities = np.array([column.capacities for column in columns], np.int64)
    lengths = [
        size * (kind.cost is None) for kind, size in zip(types, columns[0].stated, strict=True)
    ]
    costs, scale = _costs(types) or (lengths, columns[0].scale)
    sizes = [
        " x ".join(c.scale.text(c.stated[kind]) for c in columns[:3]) for kind in range(len(types))
    ]
    barred = np.zeros((len(types), 0), bool)
    return Fleet(_names(types, sizes), capacities, costs, list(map(_count, types)), scale, barred)


def _costs(types: Sequence[BinType]) -> tuple[list[int], Scale] | None:
    """None where each type costs its first capacity, or is free."""
    stated = [kind.cost for kind in types if kind.cost is not None]
    if len(stated) < len(types) and all(cost == 0 for cost in stated):
        return None
    ratios = []
    for kind in types:
        if kind.cost is None:
            raise InputError(
                f"{kind.place}the cost is missing; give every type one, and 0 for a bin that is "
                "free"
            )
        try:
            cost = exact(kind.cost)
        except InputError as error:
            raise InputError(f"{kind.place}the cost {error}") from None
        if cost < 0:
            raise InputError(f"{kind.place}the cost is {plain(cost)} and must not be negative")
        ratios.append(cost.as_integer_ratio())
    if (factor := exact_factor(ratios)) is None:
        raise InputError(f"{types[0].place}the costs have no common unit; write them as decimals")
    costs = [above * factor // below for above, below in ratios]
    if max(costs) > MAX_COST or factor > MAX_COST:
        finest = max(zip(types, ratios, strict=True), key=lambda pair: pair[1][1])[0]
        raise InputError(
            f"{finest.place}the cost {shown(finest.cost)} has too many decimals; round it"
        )
    return costs, Scale(factor)


def _count(kind: BinType) -> int | None:
    count = (
        int(kind.stock) if isinstance(kind.stock, float) and kind.stock.is_integer() else kind.stock
    )
    if count is not None and (
        isinstance(count, bool) or not isinstance(count, Integral) or int(count) < 0
    ):
        raise InputError(f"{kind.place}the count {shown(count)} is not a whole number from 0")
    return None if count is None else int(count)


def _names(types: Sequence[BinType], sizes: Sequence[str]) -> list[Hashable]:
    """A plan names the types, so they must differ as text, whatever the letter case."""
    names: dict[str, Hashable] = {}
    for number, (kind, size) in enumerate(zip(types, sizes, strict=True), 1):
        name = kind.name
        if name is None:
            name = size if key_of(size) not in names else f"{size} (type {number})"
        if key_of(name) in names or not isinstance(name, Hashable):
            raise InputError(
                f"{kind.place}the name {shown(name)} is taken, or is no text; rename the type"
            )
        names[key_of(name)] = name
    return list(names.values())
