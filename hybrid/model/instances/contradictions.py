"""Refuse items that can be in no bin at all, alone or with those that they must be with."""

from collections.abc import Callable, Sequence
from itertools import islice

import numpy as np

from hybrid.model.errors import InputError, listing, shown
from hybrid.model.instances.encoded import Encoded
from hybrid.model.instances.loads import excesses, suitable_types
from hybrid.model.rules.rule import Plan


def check_placeable(encoded: Encoded, place: Callable[[int], str]) -> None:
    """A bin for each unit must break no rule. `place` says where an item was read."""
    units = np.arange(encoded.size) if encoded.units is None else encoded.units

    def subject(items: Sequence[int]) -> str:
        ties = " and ".join(rule.name for rule in encoded.rules if rule.ties_items)
        pins = np.unique(encoded.pins.labels[units == units[items[0]]]).tolist() if encoded.pins else []
        labels = [encoded.pins.names[pin] for pin in pins if encoded.pins and pin >= 0]
        why = f"{ties}, to {listing(labels)}" if labels else ties
        return f"{place(items[0])}{listing([encoded.ids[item] for item in items])} must share a bin ({why})"

    if encoded.units is not None:
        for rule in encoded.rules:
            for breach in rule.breaches(Plan(encoded.ids, units)):
                raise InputError(f"{subject(breach.items)} but may not ({rule.name})")
        for unit, excess in islice(excesses(encoded, units), 1):
            cause = f"but they weigh {excess.load} and a bin holds {excess.capacity}"
            raise InputError(f"{subject(np.flatnonzero(units == unit).tolist())}, {cause}")
    if encoded.fleet is not None:
        for unit in np.flatnonzero(~suitable_types(encoded, units).any(axis=0))[:1].tolist():
            items = np.flatnonzero(units == unit).tolist()
            if len(items) > 1:
                raise InputError(f"{subject(items)}, but no type of bin has room for them and takes them all")
            kinds = "that it may go in" if encoded.fleet.barred[:, items[0]].any() else "in every resource"
            raise InputError(f"{place(items[0])}item {shown(encoded.ids[items[0]])} fits no type of bin {kinds}")
