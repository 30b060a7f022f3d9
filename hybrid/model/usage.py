"""Words on what the bins hold and how much of that a packing uses."""

from typing import NamedTuple

from hybrid.model.encoded import Encoded
from hybrid.model.errors import counted, printable

MOST_NAMED = 6  # resources in one line


class Use(NamedTuple):
    name: str
    share: float  # of what all the bins together hold


def bins_text(encoded: Encoded) -> str:
    """To follow "3 bins for 12 items"."""
    limits = [f"{r.name} {r.scale.text(r.capacity)}".lstrip() for r in encoded.resources if not r.limitless]
    text = f" at capacity {', '.join(limits)}" if limits else ""
    if len(limits) > MOST_NAMED:
        text = f" with {len(limits)} resources"
    if encoded.kerf:
        text += f" with a kerf of {encoded.resources[0].scale.text(encoded.kerf)}"
    if encoded.items_per_bin is not None:
        text += f", at most {counted(encoded.items_per_bin, 'item')} each"
    return printable(text)


def uses(encoded: Encoded, num_bins: int) -> list[Use]:
    """Of each resource that has a limit, a cap on items included. The kerf counts as used."""
    plain = encoded.as_resources()
    return [
        Use(resource.name or "weight", total / (resource.capacity * max(1, num_bins)))
        for resource, total in zip(plain.resources, plain.weights.sum(axis=1).tolist(), strict=True)
        if not resource.limitless
    ]


def usage_text(encoded: Encoded, num_bins: int) -> str:
    """Which of several resources binds; nothing if there is only one."""
    first, *others = sorted(uses(encoded, num_bins), key=lambda use: -use.share) or [Use("", 0)]
    rest = ", ".join(f"{use.name} {use.share:.0%}" for use in others[:MOST_NAMED])
    return printable(f"Binding resource: {first.name}, {first.share:.0%} used; then {rest}.") if others else ""
