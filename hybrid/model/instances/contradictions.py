"""Refuse items that can be in no bin at all, alone or with those that they must be with."""

from collections.abc import Callable
from itertools import islice

import numpy as np

from hybrid.model.arrays import Indices
from hybrid.model.errors import InputError, listing, shown
from hybrid.model.instances.encoded import Encoded
from hybrid.model.instances.loads import excesses, suitable_types
from hybrid.model.rules.clashes import clashes


def check_placeable(encoded: Encoded, together: str, place: Callable[[int], str]) -> None:
    """`together` names the rules behind the units, and `place` says where an item was read."""
    units = np.arange(encoded.size) if encoded.units is None else encoded.units

    def subject(items: Indices, unit: int) -> str:
        names = listing([encoded.ids[item] for item in items.tolist()])
        pins = np.unique(encoded.pins.of_item[units == unit]).tolist() if encoded.pins else []
        labels = [encoded.pins.labels[pin] for pin in pins if encoded.pins and pin >= 0]
        rule = f"{together}, to {listing(labels)}" if labels else together
        return f"{place(int(items[0]))}{names} must share a bin ({rule})"

    if encoded.units is not None:
        for a, b, row in clashes(encoded.conflicts, units):
            raise InputError(f"{subject(np.array([a, b]), units[a])} but may not ({encoded.rule_of(row)})")
        for unit, excess in islice(excesses(encoded, units), 1):
            cause = f"but they weigh {excess.load} and a bin holds {excess.capacity}"
            raise InputError(f"{subject(np.flatnonzero(units == unit), unit)}, {cause}")
    if encoded.fleet is not None:
        for unit in np.flatnonzero(~suitable_types(encoded, units).any(axis=0))[:1].tolist():
            items = np.flatnonzero(units == unit)
            if len(items) > 1:
                raise InputError(f"{subject(items, unit)}, but no type of bin has room for them and takes them all")
            kinds = "that it may go in" if encoded.fleet.barred[:, items[0]].any() else "in every resource"
            raise InputError(f"{place(int(items[0]))}item {shown(encoded.ids[items[0]])} fits no type of bin {kinds}")
