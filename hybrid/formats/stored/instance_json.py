"""The package's own JSON instance, which keeps names, copies, units and unexpanded rules."""

import json
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from hybrid.formats.source import Source
from hybrid.model.errors import shown
from hybrid.model.instances.bin_types import bin_types_of
from hybrid.model.instances.draft import Draft
from hybrid.model.instances.encoded import Encoded
from hybrid.model.instances.fleet import Fleet
from hybrid.model.numbers.exact import plain
from hybrid.model.numbers.scaling import Scale
from hybrid.model.results.result import jsonable
from hybrid.model.rules.allowed import Allowed
from hybrid.model.rules.catalogue import BY_KEYWORD
from hybrid.model.rules.item_cap import ItemCap
from hybrid.model.rules.listed import Listed
from hybrid.model.rules.pinned import Pinned
from hybrid.model.rules.rule import Lowering, Rule, stored_positions
from hybrid.model.rules.together import Together
from hybrid.model.values import hashable
from hybrid.model.versions import check_format

FORMAT, VERSION = "hybrid-instance", 4
_OWN_KEYS = (Pinned, Allowed, ItemCap)  # the rules that version 2 has keys for


def _texts(value: Any) -> Any:
    if isinstance(value, dict):
        return {name: plain(number) for name, number in value.items()}
    return list(map(_texts, value)) if isinstance(value, list) else plain(value)


def native_text(encoded: Encoded) -> str:
    """Weights are written as text, so that no reader rounds them.

    Rules name items by position, from 0.

    The conflicts and units hold all the basic rules, and "rules" only says how those were stated.
    """
    encoded.refuse_negatives("a .json instance")
    document: dict[str, Any] = {
        "format": FORMAT,
        "version": encoded.version,
        "capacity": _texts(encoded.for_users(encoded.capacities[:, None])[0]),
        "ids": list(encoded.ids),
        "weights": _texts(encoded.for_users(encoded.weights)),
        **Listed(encoded.basic.conflicts).to_json(),
        "units": None if encoded.units is None else encoded.units.tolist(),
    }
    if not encoded.is_plain:
        document["kerf"] = (
            _texts(encoded.resources[0].scale.number(encoded.kerf)) if encoded.kerf else None
        )
        document["items_per_bin"] = encoded.items_per_bin
        document["bins"] = encoded.most_bins
        document |= _fleet(encoded, encoded.fleet) if encoded.fleet else {}
        if (pins := encoded.pins) is not None:
            document["pinned"] = [
                None if pin < 0 else pins.names[pin] for pin in pins.labels.tolist()
            ]
        if encoded.fleet or (encoded.most_bins and encoded.resources[0].limitless):
            document["capacity"] = None
    scales = [resource.scale for resource in encoded.resources]
    if any(scale.unit or scale.clock or scale.implied for scale in scales):
        document["measures"] = [
            {"unit": s.unit, "clock": s.clock, "implied": s.implied} for s in scales
        ]
    if not all(isinstance(rule, Listed | Allowed | ItemCap) for rule in encoded.basic.rules):
        document["rules"] = _stored(encoded.basic.rules)
    if encoded.further_rules:
        document["further_rules"] = _stored(encoded.further_rules)
    return json.dumps(document, default=jsonable)


def _stored(rules: Sequence[Rule]) -> list[dict[str, Any]]:
    return [{"kind": rule.keyword, **rule.to_json()} for rule in rules]


def _restored(entries: Any, size: int) -> list[Rule]:
    return [BY_KEYWORD[entry["kind"]].from_json(entry, size) for entry in entries]


def _fleet(encoded: Encoded, fleet: Fleet) -> dict[str, Any]:
    rows = zip(
        fleet.names, encoded.for_users(fleet.capacities), fleet.costs, fleet.counts, strict=True
    )
    return {
        "bin_types": [
            {
                "name": name,
                "capacity": _texts(room),
                "cost": str(Fraction(cost, fleet.scale.factor)),
                "count": count,
            }
            for name, room, cost, count in rows
        ],
        "allowed": [
            [fleet.names[kind] for kind in np.flatnonzero(~barred).tolist()] if barred.any() else []
            for barred in fleet.barred.T
        ],
    }


def _rules(document: Mapping[str, Any], size: int) -> list[Rule]:
    """As they were stated, unless an edit has made them differ from the conflicts and units that
    the file holds.
    """
    rules: list[Rule] = [Listed.from_json(document, size)]
    if document["units"] is not None:
        units = stored_positions([document["units"]], size, size).members
        rules.append(Together(units, range(1, int(units.max(initial=0)) + 2)))
    stated = _restored(document.get("rules", ()), size)
    if stated and _lowered(stated, size) == _lowered(rules, size):
        rules = [rule for rule in stated if not isinstance(rule, _OWN_KEYS)]
    if document.get("items_per_bin") is not None:
        rules.append(ItemCap.of(document["items_per_bin"]))
    if "pinned" in document:
        rules.append(
            Pinned.of(
                hashable(label) for label, _ in zip(document["pinned"], range(size), strict=True)
            )
        )
    if "bin_types" in document and any(document["allowed"]):
        rules.append(
            Allowed.of(
                hashable(names) for names, _ in zip(document["allowed"], range(size), strict=True)
            )
        )
    return rules + _restored(document.get("further_rules", ()), size)


def _lowered(rules: list[Rule], size: int) -> tuple[Any, ...]:
    lowering = Lowering(size)
    for rule in (rule for rule in rules if not isinstance(rule, Allowed)):
        rule.lower(lowering)
    conflicts, units = lowering.conflicts, lowering.units()
    return tuple(
        None if array is None else array.tobytes()
        for array in (conflicts.pairs, *conflicts.sets.distinct(), conflicts.opposed, units)
    )


def read_native(source: Source, document: Mapping[str, Any]) -> Draft:
    check_format(document, FORMAT, VERSION, source.name)
    try:
        ids, weights = list(map(hashable, document["ids"])), list(document["weights"])
        if len(ids) != len(weights):
            raise ValueError("ids and weights differ in length")
        draft = Draft(ids, weights, document["capacity"], _rules(document, len(ids)))
        draft.located = lambda item: (f"{source.name}: ", ids[item])
        draft.kerf, draft.bins = document.get("kerf"), document.get("bins")
        measures = document.get("measures", ())
        draft.scales = [
            Scale(unit=str(m["unit"]), clock=bool(m["clock"]), implied=str(m["implied"]))
            for m in measures
        ]
        if "bin_types" in document:
            draft.bin_types = [
                k._replace(cost=Fraction(k.cost)) for k in bin_types_of(document["bin_types"])
            ]
        return draft
    except (ArithmeticError, KeyError, TypeError, ValueError) as error:
        raise source.error(None, f"a damaged instance ({shown(error)})") from None
