"""The package's own JSON instance, which keeps names, copies and unexpanded rules."""

import json
from collections.abc import Mapping
from typing import Any

from hybrid.formats.draft import Draft
from hybrid.formats.source import Source
from hybrid.model.arrays import Lists
from hybrid.model.builder import Builder
from hybrid.model.encoded import Encoded
from hybrid.model.errors import InputError, shown
from hybrid.model.numbers import plain
from hybrid.model.result import jsonable
from hybrid.model.versions import check_format

FORMAT, VERSION = "hybrid-instance", 1


def native_text(encoded: Encoded) -> str:
    """Weights are written as text, so that no reader rounds them. Rules name items by position, from 0."""
    conflicts = encoded.conflicts
    document = {
        "format": FORMAT,
        "version": VERSION,
        "capacity": plain(encoded.scale.number(encoded.capacity)),
        "ids": list(encoded.ids),
        "weights": [plain(encoded.scale.number(weight)) for weight in encoded.weights.tolist()],
        "pairs": conflicts.pairs.tolist(),
        "sets": conflicts.sets.tolist(),
        "opposed": conflicts.opposed.tolist(),
        "units": None if encoded.units is None else encoded.units.tolist(),
    }
    return json.dumps(document, default=jsonable)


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
        return Draft(builder, weights, document["capacity"])
    except (KeyError, TypeError, ValueError) as error:
        raise source.error(None, f"a damaged instance ({shown(error)})") from None
