"""What colours a plan's items, and the rules behind that in words."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from hybrid.model.arrays import Indices
from hybrid.model.errors import counted
from hybrid.model.instances.encoded import Encoded
from hybrid.model.results.patterns import Patterns
from hybrid.model.rules.stated import SENTENCES, Stated

FILLS = ("#9cc5f0", "#f6bd7c", "#9bd6ae", "#f0a8bb", "#c7b4ee", "#eadd85", "#8fd6dc", "#d3b79c", "#c3dc8d", "#e5b2e3")
NO_FILL = "#d5dae1"
MOST_NAMED = 40  # values in a legend, or pairs in a sentence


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
    """By the most telling rule that gives each item one value, or else by the item itself if there are few sorts."""
    encoded = patterns.encoded
    for rule in sorted(encoded.stated, key=lambda rule: list(SENTENCES).index(rule.kind)):
        if rule.labels is not None and (rule.labels >= 0).any():
            names = list(map(str, rule.names))
            values = zip(rule.labels.tolist(), encoded.ids, strict=True)
            return Legend(rule.title, rule.labels, names, any(v >= 0 and names[v] != str(n) for v, n in values))
    samples, sorts = np.unique(patterns.samples, return_inverse=True)
    if len(samples) <= len(FILLS) and len(samples) < encoded.size:
        return Legend("item", sorts, [patterns.name(item) for item in samples.tolist()], lettered=False)
    return Legend("", np.full(encoded.size, -1), [], lettered=False)


def _sentence(rule: Stated) -> str:
    sentence = SENTENCES[rule.kind].format(rule.title)
    if rule.kind != "category":
        return f"{sentence} ({counted(len(rule.names), 'group' if rule.kind == 'groups' else 'value')})."
    pairs = [f"{rule.names[a]} and {rule.names[b]}" for a, b in sorted({tuple(sorted(pair)) for pair in rule.opposed})]
    more = f"; and {len(pairs) - MOST_NAMED:,} more pairs" if len(pairs) > MOST_NAMED else ""
    return f"{sentence}: {'; '.join(pairs[:MOST_NAMED]) or 'none that the items have'}{more}."


def rule_sentences(encoded: Encoded) -> Iterator[str]:
    yield from map(_sentence, encoded.stated)
    conflicts = encoded.conflicts
    sets = [encoded.rule_of(row) for row in range(min(len(conflicts.opposed), 10_000))]
    if len(conflicts.pairs) or "conflicts" in sets or any(rule.startswith("--avoid") for rule in sets):
        yield "Items that are listed as in conflict never share a bin."
    if encoded.pins:
        yield f"Items are pinned to {counted(len(encoded.pins.labels), 'bin')}."
    elif encoded.units is not None and not any(rule.kind == "together" for rule in encoded.stated):
        yield "Some items must share a bin."
    if encoded.fleet and encoded.fleet.barred.any():
        yield "Some items may go only in some types of bin."
    if encoded.kerf:
        yield f"Each cut between two items loses {encoded.resources[0].scale.text(encoded.kerf)}."
    if encoded.items_per_bin is not None:
        yield f"A bin holds at most {counted(encoded.items_per_bin, 'item')}."
