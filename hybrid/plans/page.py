"""A plan as one self-contained page."""

from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
from html import escape

import numpy as np

from hybrid.markup.chart import step_chart
from hybrid.markup.page import page, paragraph, table
from hybrid.model.arrays import Lists, summed
from hybrid.model.errors import counted
from hybrid.model.instance import encoded_of
from hybrid.model.loads import loads_of, rooms_of
from hybrid.model.objective import objective_of
from hybrid.model.result import Result, assignment_of, headline, types_of
from hybrid.model.usage import bins_text, usage_text
from hybrid.plans.text import type_text

MOST_BARS, MOST_DRAWN_ITEMS = 150, 6000  # beyond these, a bin is a thin column of its load
MOST_LISTED_ITEMS = 200_000
_WALL_WIDTH = 1000
_RULE_NAMES = {
    "icfr": "ICFR",
    "dominance": "dominance",
    "q_dominance": "q-approximate dominance",
    "swcr": "SWCR",
    "crown": "crown",
}


def item_shares(result: Result) -> list[list[float]]:
    """Each item's part of its bin in the most used resource. With no capacity, the fullest bin is full."""
    encoded, assignment = encoded_of(result.instance), assignment_of(result)
    weights = encoded.weights if encoded.weights.any() else np.ones((1, encoded.size), np.int64)
    rooms = rooms_of(encoded, assignment, types_of(result))
    if encoded.resources[0].limitless or not encoded.weights.any():
        fullest = summed(weights, assignment, result.num_bins).max(axis=1, keepdims=True, initial=1)
        rooms = np.tile(fullest, result.num_bins)
    shares, bins = max(weights / np.maximum(1, rooms[:, assignment]), key=np.sum), Lists.grouped(assignment)
    return [shares[bins.at(index)].tolist() for index in range(bins.length)]


def _contents(names: Sequence[Hashable]) -> str:
    return ", ".join(f"{name} \xd7 {count}" if count > 1 else str(name) for name, count in Counter(names).items())


def _loads(result: Result) -> list[str]:
    """Each bin's load in each resource, beside the capacity."""
    encoded, assignment = encoded_of(result.instance), assignment_of(result)
    loads, rooms = loads_of(encoded, assignment).T.tolist(), rooms_of(encoded, assignment, types_of(result)).T.tolist()
    return [
        type_text(result, index)
        + ", ".join(
            f"{r.name} {r.scale.text(load)}{'' if r.limitless else f' / {r.scale.text(room)}'}".lstrip()
            for r, load, room in zip(encoded.resources, loads[index], rooms[index], strict=True)
        )
        for index in range(result.num_bins)
    ]


def _bars(result: Result) -> Iterator[str]:
    for number, (names, shares, load) in enumerate(
        zip(result.bins, item_shares(result), _loads(result), strict=True), 1
    ):
        spans = "".join(
            f'<span style="width:{share:.3%}" title="{name}">{name if share > 0.02 else ""}</span>'
            for name, share in zip(map(escape, map(str, names)), shares, strict=True)
        )
        fill, label = escape(load), escape(str(result.labels[number - 1]))
        yield f'<div class="bin"><b>{label}</b><div class="bar">{spans}</div>{fill}</div>'


def _wall(result: Result) -> Iterator[str]:
    """Rows of thin columns, fullest first, so that the free room shows at a glance."""
    fills = sorted(((sum(shares), index) for index, shares in enumerate(item_shares(result))), key=lambda f: -f[0])
    per_row = max(50, min(250, len(fills)))
    every = -(-len(fills) // (per_row * 40))
    fills, width, height, loads = fills[::every], _WALL_WIDTH / per_row, 40, _loads(result)
    sample = f" One bin in {every} is drawn." if every > 1 else ""
    yield paragraph(f"Each column is a bin, fullest first. Blue is its load and orange its free room.{sample}", "note")
    yield f'<svg viewBox="0 0 {_WALL_WIDTH} {-(-len(fills) // per_row) * (height + 6)}" width="100%" role="img">'
    for place, (fill, index) in enumerate(fills):
        left, top = place % per_row * width, place // per_row * (height + 6)
        box = f'x="{left:.1f}" y="{top}" width="{width * 0.8:.1f}"'
        yield (
            f'<g><title>bin {index + 1}: {escape(loads[index])}</title><rect {box} height="{height}" fill="#93bce8"/>'
            f'<rect {box} height="{max(0, height * (1 - fill)):.1f}" fill="#d9730d"/></g>'
        )
    yield "</svg>"


def _listing(result: Result) -> Iterator[str]:
    if len(result.instance) > MOST_LISTED_ITEMS:
        yield paragraph("There are too many items to list here; write the plan as CSV.", "note")
        return
    rows = zip(result.labels, _loads(result), map(_contents, result.bins), strict=True)
    yield f"<details{' open' if result.num_bins <= 20 else ''}><summary>What each bin holds</summary>"
    yield table(("bin", "load", "items"), rows, text_columns=(2,)) + "</details>"


def plan_page(result: Result) -> str:
    instance, fixed = result.instance, result.fixed
    drawn = result.num_bins <= MOST_BARS and len(instance) <= MOST_DRAWN_ITEMS
    facts = f"{counted(len(instance), 'item')}{bins_text(encoded_of(instance))}, {result.seconds:.3f} s"
    series = {
        "best packing": [
            (point.seconds, float(point.objective)) for point in result.trace if point.objective is not None
        ],
        "lower bound": [(point.seconds, float(point.lower_bound)) for point in result.trace],
    }
    counts = [(name, fixed["root"][rule], fixed["retriggered"][rule]) for rule, name in _RULE_NAMES.items()]
    parts = [
        paragraph(f"{facts}, seed {result.seed}.", "note"),
        paragraph(f"Why: {result.reason}."),
        paragraph(usage_text(encoded_of(instance), assignment_of(result), types_of(result))),
        *([table(("type", "count", "cost"), (list(line.values()) for line in result.order))] if result.order else []),
        *(["<h2>How the input was read</h2>"] if instance.notes else []),
        *(paragraph(note, "note") for note in instance.notes),
        "<h2>Bins</h2>",
        *(_bars(result) if drawn else _wall(result)),
        *_listing(result),
        "<h2>Bins fixed by the reductions</h2>",
        table(("rule", "at the root", "on re-triggering"), counts),
        paragraph("Re-triggering counts every sub-problem that the search tried, so it can exceed the bins.", "note"),
        "<h2>Packing and bound over time</h2>",
        step_chart(series, objective_of(encoded_of(instance)).name, result.seconds),
    ]
    return page(headline(result), parts)
