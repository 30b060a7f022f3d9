"""Find the items that can be in no bin at all, alone or with those that they must be with."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cache

import numpy as np

from hybrid.model.arrays import Indices, Lists
from hybrid.model.errors import InputError, flag_of, listing, shown
from hybrid.model.instances.encoded import Encoded
from hybrid.model.instances.loads import excesses, suitable_types
from hybrid.model.numbers.scaling import LEAVE_OUT_HINT
from hybrid.model.rules.leave_out import MUST
from hybrid.model.rules.pinned import Pinned, PreferIn, slot_of
from hybrid.model.rules.rule import Plan
from hybrid.model.rules.soft import as_stated
from hybrid.model.rules.wishes import Spacing

SOFT_HINT = "; --soft makes a rule a wish"


def placeable(encoded: Encoded, place: Callable[[int], str]) -> Encoded:
    """A bin for each unit must break no rule, unless it may be left out.

    `place` says where an item was read.
    """
    units = np.arange(encoded.size) if encoded.units is None else encoded.units
    values = encoded.leave_out and encoded.leave_out.values
    if values is None:
        for _, cause in _misfits(encoded, units, place):
            raise InputError(cause)
        return encoded
    for rule in (rule for rule in encoded.rules if rule.needs_all_items):
        raise InputError(
            f"{flag_of(rule.keyword)} counts on all items being packed, so it cannot go with "
            "--leave-out"
        )
    musts, misfits = set(units[values == MUST].tolist()), []
    for unit, cause in _misfits(encoded, units, place):
        if unit in musts:
            raise InputError(
                f"{cause.removesuffix(LEAVE_OUT_HINT)}; with no value or with a pin, it cannot be "
                "left out"
            )
        misfits.append(unit)
    return replace(encoded, misfits=np.isin(units, misfits) if misfits else None)


def check_slots(encoded: Encoded) -> None:
    soft_pins = [wish for wish in encoded.wishes if isinstance(as_stated(wish), Pinned)]
    if soft_pins[1:]:
        raise InputError("--prefer-in cannot go with --soft pinned; an item has one wish to stay")
    if soft_pins and encoded.pins and encoded.fleet:
        raise InputError("--prefer-in cannot go with both --pinned and --bin-types")
    is_spaced = any(isinstance(rule, Spacing) for rule in encoded.rules)
    if is_spaced and all(rule.pairs() is None for rule in encoded.rules):
        raise InputError(
            "--spacing keeps items in conflict far apart, so it needs a rule such as --groups"
        )
    pins = (rule for rule in map(as_stated, encoded.rules) if isinstance(rule, Pinned))
    if (numbering := encoded.numbering) is None:
        return
    flag, slots = flag_of(numbering.keyword), encoded.most_bins or 0
    for label in (name for rule in pins for name in rule.names if slot_of(name, slots) < 0):
        raise InputError(f"under {flag} a pin is a slot from 1 to {slots}, not {shown(label)}")


def check_use_all(encoded: Encoded) -> None:
    if not encoded.uses_all:
        return
    if not encoded.has_limited_bins:
        raise InputError("--use-all needs a count for every type of bin, or --each-once")
    for wish in encoded.wishes:
        flag = flag_of("prefer_in" if isinstance(as_stated(wish), PreferIn) else wish.keyword)
        raise InputError(f"--use-all cannot go with the wishes of {flag}")


def _misfits(
    encoded: Encoded, units: Indices, place: Callable[[int], str]
) -> Iterator[tuple[int, str]]:
    """Each such unit, and why."""
    members = cache(lambda: Lists.grouped(units))

    def subject(items: Sequence[int]) -> str:
        ties = " and ".join(rule.name for rule in encoded.rules if rule.ties_items)
        pins = (
            np.unique(encoded.pins.labels[members().at(units[items[0]])]).tolist()
            if encoded.pins
            else []
        )
        labels = [encoded.pins.names[pin] for pin in pins if encoded.pins and pin >= 0]
        why = f"{ties}, to {listing(labels)}" if labels else ties
        return (
            f"{place(items[0])}{listing([encoded.ids[item] for item in items])} must share a "
            f"bin ({why})"
        )

    def item(position: int) -> str:
        return f"{place(position)}item {shown(encoded.ids[position])}"

    for rule in encoded.rules if encoded.units is not None else ():
        for breach in rule.breaches(Plan(encoded.ids, units)):
            yield (
                int(units[breach.items[0]]),
                (
                    f"{subject(breach.items)} but may not "
                    f"({rule.name}){SOFT_HINT * (rule.pairs() is not None)}"
                ),
            )
    for unit, excess in (
        excesses(encoded, units) if encoded.units is not None or encoded.leave_out else ()
    ):
        items = members().at(unit).tolist()
        weighs = (
            f"{subject(items)}, but they weigh" if len(items) > 1 else f"{item(items[0])} weighs"
        )
        yield unit, f"{weighs} {excess.load} and a bin holds {excess.capacity}{LEAVE_OUT_HINT}"
    if encoded.barred_slots is not None:
        barred = encoded.limited_fleet.barred_from(units, int(units.max(initial=-1)) + 1)
        for unit in np.flatnonzero(barred.all(axis=0)).tolist():
            items = members().at(unit).tolist()
            who = f"{subject(items)}, but have" if len(items) > 1 else f"{item(items[0])} has"
            yield unit, f"{who} no slot that --allowed and any pin both allow"
    for unit in (
        np.flatnonzero(~suitable_types(encoded, units).any(axis=0)).tolist()
        if encoded.fleet
        else ()
    ):
        assert encoded.fleet is not None
        items = members().at(unit).tolist()
        if len(items) > 1:
            yield (
                unit,
                (
                    f"{subject(items)}, but no type of bin has room for them and takes them "
                    f"all{LEAVE_OUT_HINT}"
                ),
            )
        else:
            kinds = (
                "that it may go in"
                if encoded.fleet.barred[:, items[0]].any()
                else "in every resource"
            )
            yield unit, f"{item(items[0])} fits no type of bin {kinds}{LEAVE_OUT_HINT}"
