"""The package's own JSON instance, which keeps names, copies and unexpanded rules."""

import json
from collections.abc import Mapping
from fractions import Fraction
from typing import Any

import numpy as np

from hybrid.formats.source import Source
from hybrid.model.arrays import Lists
from hybrid.model.errors import InputError, shown
from hybrid.model.instances.bin_types import bin_types_of
from hybrid.model.instances.builder import Builder
from hybrid.model.instances.draft import Draft
from hybrid.model.instances.encoded import Encoded
from hybrid.model.instances.fleet import Fleet
from hybrid.model.numbers.exact import plain
from hybrid.model.results.result import jsonable
from hybrid.model.versions import check_format

FORMAT, VERSION = "hybrid-instance", 2


def _texts(value: Any) -> Any:
    if isinstance(value, dict):
        return {name: plain(number) for name, number in value.items()}
    return list(map(_texts, value)) if isinstance(value, list) else plain(value)


def native_text(encoded: Encoded) -> str:
    """Weights are written as text, so that no reader rounds them. Rules name items by position, from 0."""
    encoded.refuse_negatives("a .json instance")
    conflicts = encoded.conflicts
    document: dict[str, Any] = {
        "format": FORMAT,
        "version": 1 if encoded.is_plain else VERSION,
        "capacity": _texts(encoded.for_users(encoded.capacities[:, None])[0]),
        "ids": list(encoded.ids),
        "weights": _texts(encoded.for_users(encoded.weights)),
        "pairs": conflicts.pairs.tolist(),
        "sets": conflicts.sets.tolist(),
        "opposed": conflicts.opposed.tolist(),
        "units": None if encoded.units is None else encoded.units.tolist(),
    }
    if not encoded.is_plain:
        document["kerf"] = _texts(encoded.resources[0].scale.number(encoded.kerf)) if encoded.kerf else None
        document["items_per_bin"] = encoded.items_per_bin
        document["bins"] = encoded.most_bins
        document |= _fleet(encoded, encoded.fleet) if encoded.fleet else {}
        if (pins := encoded.pins) is not None:
            document["pinned"] = [None if pin < 0 else pins.labels[pin] for pin in pins.of_item.tolist()]
        if encoded.fleet or (encoded.most_bins and encoded.resources[0].limitless):
            document["capacity"] = None
    return json.dumps(document, default=jsonable)


def _fleet(encoded: Encoded, fleet: Fleet) -> dict[str, Any]:
    rows = zip(fleet.names, encoded.for_users(fleet.capacities), fleet.costs, fleet.counts, strict=True)
    return {
        "bin_types": [
            {"name": name, "capacity": _texts(room), "cost": str(Fraction(cost, fleet.scale.factor)), "count": count}
            for name, room, cost, count in rows
        ],
        "allowed": [
            [fleet.names[kind] for kind in np.flatnonzero(~barred).tolist()] if barred.any() else []
            for barred in fleet.barred.T
        ],
    }


def hashable(value: Any) -> Any:
    """JSON has lists where Python had tuples."""
    if isinstance(value, dict):
        raise InputError(f"{shown(value)} cannot be an item's id")
    return tuple(map(hashable, value)) if isinstance(value, list) else value


def _positions(rows: Any, limit: int, width: int | None = None) -> Lists:
    if not all(type(value) is int and 0 <= value < limit for row in rows for value in row):
        raise ValueError("a position is out of range")
    if width and any(len(row) != width for row in rows):
        raise ValueError("a pair is not two positions")
    return Lists.of(rows)


def read_native(source: Source, document: Mapping[str, Any]) -> Draft:
    check_format(document, FORMAT, VERSION, source.name)
    try:
        ids, weights = list(map(hashable, document["ids"])), list(document["weights"])
        if len(ids) != len(weights):
            raise ValueError("ids and weights differ in length")
        builder = Builder(ids, lambda item: (f"{source.name}: ", ids[item]))
        builder.add_pairs(_positions(document["pairs"], len(ids), 2).members)
        sets = _positions(document["sets"], len(ids))
        builder.add_opposed(sets, _positions(document["opposed"], sets.length, 2).members, "conflicts")
        if document["units"] is not None:
            builder.add_together(_positions([document["units"]], len(ids), len(ids)).members, "together")
        limits: dict[str, Any] = {name: document.get(name) for name in ("kerf", "items_per_bin", "bins")}
        if "pinned" in document:
            builder.add_pins([hashable(label) for label, _ in zip(document["pinned"], ids, strict=True)])
        if "bin_types" in document:
            limits["bin_types"] = [k._replace(cost=Fraction(k.cost)) for k in bin_types_of(document["bin_types"])]
            builder.allowed = [list(names) for names, _ in zip(document["allowed"], ids, strict=True)]
        return Draft(builder, weights, document["capacity"], **limits)
    except (ArithmeticError, KeyError, TypeError, ValueError) as error:
        raise source.error(None, f"a damaged instance ({shown(error)})") from None
