"""Words on what the bins hold and how much of that a packing uses."""

from typing import NamedTuple

import numpy as np

from hybrid.model.arrays import Indices
from hybrid.model.errors import counted, printable
from hybrid.model.instances.encoded import Encoded
from hybrid.model.instances.loads import rooms_of

MOST_NAMED = 6  # resources in one line


class Use(NamedTuple):
    name: str
    share: float  # of what all the bins together hold


def bins_text(encoded: Encoded) -> str:
    """To follow "3 bins for 12 items"."""
    limits = [
        f"{r.name} {r.scale.text(r.capacity)}".lstrip()
        for r in encoded.resources
        if not r.limitless
    ]
    text = f" at capacity {', '.join(limits)}" if limits else ""
    if not encoded.has_weights:
        text = (
            f", at most {encoded.resources[0].capacity} to a bin"
            if limits and encoded.weights.any()
            else ""
        )
    elif len(limits) > MOST_NAMED:
        text = f" with {len(limits)} resources"
    if encoded.fleet is not None:
        text = f" and {counted(len(encoded.fleet.names), 'type')} of bin"
    if encoded.most_bins is not None:
        text = f" in at most {counted(encoded.most_bins, 'bin')}{text}"
    if encoded.kerf:
        text += f" with a kerf of {encoded.resources[0].scale.text(encoded.kerf)}"
    if encoded.items_per_bin is not None:
        text += f", at most {counted(encoded.items_per_bin, 'item')} each"
    return printable(text)


def uses(encoded: Encoded, assignment: Indices, types: Indices | None) -> list[Use]:
    """Of each resource that has a limit, a cap on items included. The kerf counts as used."""
    plain = encoded.basic.as_resources()
    packed = plain.weights[:, assignment >= 0].sum(axis=1)
    shares = packed / np.maximum(1, rooms_of(plain, assignment, types).sum(axis=1, dtype=float))
    return [
        Use(resource.name or "weight", share)
        for resource, share in zip(plain.resources, shares.tolist(), strict=True)
        if not resource.limitless
    ]


def usage_text(encoded: Encoded, assignment: Indices, types: Indices | None) -> str:
    """Which of several resources binds; nothing if there is only one."""
    first, *others = sorted(uses(encoded, assignment, types), key=lambda use: -use.share) or [
        Use("", 0)
    ]
    rest = ", ".join(f"{use.name} {use.share:.0%}" for use in others[:MOST_NAMED])
    return (
        printable(f"Binding resource: {first.name}, {first.share:.0%} used; then {rest}.")
        if others
        else ""
    )
