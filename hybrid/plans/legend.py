"""What colours a plan's items, and the rules behind that in words."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from hybrid.model.arrays import Indices
from hybrid.model.instances.encoded import Encoded
from hybrid.model.results.patterns import Patterns

FILLS = (
    "#9cc5f0",
    "#f6bd7c",
    "#9bd6ae",
    "#f0a8bb",
    "#c7b4ee",
    "#eadd85",
    "#8fd6dc",
    "#d3b79c",
    "#c3dc8d",
    "#e5b2e3",
)
NO_FILL = "#d5dae1"
MOST_NAMED = 40  # values in a legend


class Legend(NamedTuple):
    title: str
    of_item: Indices  # a value, or -1
    names: list[str]
    lettered: bool  # a letter stands for the colour in print, unless an item's name says it all

    def fill(self, value: int) -> str:
        return NO_FILL if value < 0 else FILLS[value % len(FILLS)]

    def letter(self, value: int) -> str:
        """A to Z, and then AA."""
        letters = ""
        while self.lettered and value >= 0:
            letters = chr(ord("A") + value % 26) + letters
            value = value // 26 - 1
        return letters


def legend_of(patterns: Patterns) -> Legend:
    """By the most telling rule that gives each item one value, or else by the item itself if there
    are few sorts.
    """
    encoded = patterns.encoded
    colourings = filter(None, (rule.colouring(encoded.size) for rule in encoded.rules))
    for _, title, labels, values in sorted(colourings, key=lambda colouring: colouring.rank):
        if (labels >= 0).any():
            names = list(map(str, values))
            pairs = zip(labels.tolist(), encoded.ids, strict=True)
            return Legend(
                title,
                labels,
                names,
                any(label >= 0 and names[label] != str(name) for label, name in pairs),
            )
    samples, sorts = np.unique(patterns.samples, return_inverse=True)
    if len(samples) <= len(FILLS) and len(samples) < encoded.size:
        return Legend(
            "item", sorts, [patterns.name(item) for item in samples.tolist()], lettered=False
        )
    return Legend("", np.full(encoded.size, -1), [], lettered=False)


def rule_sentences(encoded: Encoded) -> Iterator[str]:
    yield from filter(None, dict.fromkeys(rule.sentence() for rule in encoded.rules))
    if encoded.kerf:
        yield f"Each cut between two items loses {encoded.resources[0].scale.text(encoded.kerf)}."
