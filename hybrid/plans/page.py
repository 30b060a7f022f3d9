"""A plan as one self-contained page, for the planner first, and as a short view for notebooks."""

import json
from collections.abc import Iterator
from html import escape
from importlib.resources import files

import numpy as np

from hybrid.markup.chart import step_chart
from hybrid.markup.document import page, paragraph, table
from hybrid.model.errors import counted
from hybrid.model.instances.encoded import Encoded
from hybrid.model.instances.instance import encoded_of
from hybrid.model.instances.loads import rooms_of
from hybrid.model.numbers.exact import plain
from hybrid.model.results.patterns import Patterns
from hybrid.model.results.result import Result, assignment_of, course_of, harm_of, types_of
from hybrid.model.results.usage import bins_text
from hybrid.model.results.valuation import valuation_of
from hybrid.plans.bars import Bars
from hybrid.plans.bins import COLOUR_STYLE, BinMarkup
from hybrid.plans.legend import rule_sentences
from hybrid.plans.summary import (
    headline,
    later_text,
    left_out_text,
    open_text,
    strain_text,
    warning_lines,
)

FOLD = 250  # patterns; each further so many are folded, so that the browser lays out few at a time
MOST_ENTRIES = 250_000  # items named in the patterns
MOST_LEFT_OUT = 5000  # sorts of item that are named
OPEN_UNMET, MOST_UNMET = 10, 2000  # wishes that are listed at first sight, and in all
MOST_PAIRS = 100_000  # of conflicts that the page can point out
PROFILE_FROM, PROFILE_POINTS = 40, 500  # patterns, and columns
NOTEBOOK_PATTERNS, NOTEBOOK_ENTRIES = 30, 2000
_RULE_NAMES = {
    "icfr": "ICFR",
    "dominance": "dominance",
    "crown": "crown",
    "q_dominance": "q-approximate dominance",
    "swcr": "SWCR",
}


def _asset(name: str) -> str:
    return files(__package__).joinpath(name).read_text(encoding="utf-8")


def _answer(result: Result) -> Iterator[str]:
    yield from (paragraph(line, "warning") for line in warning_lines(result))
    yield paragraph(
        f"For {counted(len(result.instance), 'item')}{bins_text(encoded_of(result.instance))}."
    )
    if out := left_out_text(result):
        yield paragraph(out, "warning")
    yield from (paragraph(text, "open") for text in (open_text(result), later_text(result)) if text)
    if strain := strain_text(result):
        yield paragraph(strain)


def _totals(result: Result) -> Iterator[str]:
    encoded = encoded_of(result.instance)
    if encoded.has_weights:
        rooms = (
            rooms_of(encoded, assignment_of(result), types_of(result)).astype(object).sum(axis=1)
        )
        packed = encoded.weights[:, assignment_of(result) >= 0]
        cuts = [encoded.kerf * (packed.shape[1] - result.num_bins), *[0] * (len(rooms) - 1)]
        rows = []
        for resource, used, room, cut in zip(
            encoded.resources, packed.sum(axis=1), rooms, cuts, strict=True
        ):
            text, used = resource.scale.text, int(used)
            spare = (
                []
                if resource.limitless
                else [text(room), text(room - used - cut), f"{used / max(1, room):.1%}"]
            )
            rows.append([resource.name or "load", text(used), *spare])
        yield table(("", "packed", "capacity", "left over", "used")[: len(rows[0])], rows)
    if result.order:
        yield table(
            ("type", "count", "cost"),
            ((o["type"], o["count"], plain(o["cost"])) for o in result.order),
        )


def _offcuts(result: Result) -> Iterator[str]:
    """Only a job with a saw is likely to want them."""
    if encoded_of(result.instance).kerf and (offcuts := result.offcuts):
        rows = table(("", "count"), ((own["name"], own["count"]) for own in offcuts[:FOLD]))
        yield f"<details><summary>Offcuts, the longest first</summary>{rows}</details>"


def _unmet(result: Result) -> Iterator[str]:
    if not (harm := harm_of(result)):
        return
    yield "<h2>Unmet wishes</h2>"
    yield paragraph(
        next(harm.lines(0)) + " Their items are marked with ! below." * bool(harm.total)
    )
    items = [f"<li>{escape(harm.sentence(unmet))}</li>" for unmet in harm.unmet[:MOST_UNMET]]
    yield f"<ul>{''.join(items[:OPEN_UNMET])}</ul>"
    if len(items) > OPEN_UNMET:
        title = f"The next {len(items) - OPEN_UNMET:,} of {len(harm.unmet):,}"
        yield f"<details><summary>{title}</summary><ul>{''.join(items[OPEN_UNMET:])}</ul></details>"


def _profile(bars: Bars) -> Iterator[str]:
    fills = bars.fills()
    heights = fills[np.linspace(0, len(fills) - 1, PROFILE_POINTS).astype(int)]
    outline = "".join(f"V{60 * (1 - height):.1f}h2" for height in heights)
    width = 2 * PROFILE_POINTS
    yield (
        f'<svg viewBox="0 0 {width} 60" role="img" aria-label="How full the bins are">'
        f'<rect width="{width}" height="60" fill="#eef1f5"/><path d="M0 60{outline}V60" '
        'fill="#6f9fd3"/></svg>'
    )
    yield paragraph(
        f"All bins, from the fullest ({fills[0]:.1%}) to the emptiest ({fills[-1]:.1%}).", "note"
    )


def _conflict_pairs(encoded: Encoded, patterns: Patterns) -> list[int]:
    """Flat pairs of the items that stand for their copies; none if they are too many."""
    conflicts = encoded.basic.conflicts.renamed(patterns.samples)
    sizes = conflicts.sets.sizes[conflicts.opposed].astype(float)
    return (
        conflicts.expanded().ravel().tolist()
        if len(conflicts.pairs) + sizes.prod(axis=1).sum() <= MOST_PAIRS
        else []
    )


def _rows(markup: BinMarkup, most_entries: int, most_patterns: int | None = None) -> list[str]:
    patterns = markup.patterns.all[:most_patterns]
    entries = np.cumsum([len(pattern.contents) for pattern in patterns])
    return [
        markup.row(pattern)
        for pattern in patterns[: np.searchsorted(entries, most_entries, side="right")]
    ]


def _not_shown(markup: BinMarkup, shown: int, advice: str) -> Iterator[str]:
    if left := sum(len(pattern.bins) for pattern in markup.patterns.all[shown:]):
        yield paragraph(f"Not shown here: {counted(left, 'bin')}. {advice}", "open")


def _bins(markup: BinMarkup) -> Iterator[str]:
    pairs = _conflict_pairs(markup.patterns.encoded, markup.patterns)
    hint = "Click an item to see what it must stay apart from." if pairs else ""
    yield markup.key() + markup.axis()
    if len(markup.patterns.encoded.resources) > 1:
        yield paragraph(f"Bars show {markup.bars.resource.name}, the most used resource.", "note")
    yield (
        '<div id="finder"><input id="find" type="search" placeholder="Find an item" '
        'aria-label="Find an item">'
        f'<p id="status" class="note" role="status">{hint}</p></div><div id="found"></div>'
        f'<div id="bins" data-pairs="{json.dumps(pairs, separators=(",", ":"))}">'
    )
    rows = _rows(markup, MOST_ENTRIES)
    yield markup.left_out(MOST_LEFT_OUT)
    yield from rows[:FOLD]
    for start in range(FOLD, len(rows), FOLD):
        title = f"Patterns {start + 1:,} to {min(len(rows), start + FOLD):,}"
        yield f"<details><summary>{title}</summary>{''.join(rows[start : start + FOLD])}</details>"
    yield "</div>"
    yield from _not_shown(markup, len(rows), "A plan as CSV lists them all.")


def _statistics(result: Result) -> Iterator[str]:
    series = {
        "best packing": [
            (p.seconds, float(p.objective)) for p in course_of(result) if p.objective is not None
        ],
        "lower bound": [(p.seconds, float(p.lower_bound)) for p in course_of(result)],
    }
    counts = [
        (name, result.fixed["root"][r], result.fixed["retriggered"][r])
        for r, name in _RULE_NAMES.items()
    ]
    yield '<details id="statistics"><summary>How the solver got there</summary>'
    yield paragraph(f"Why: {result.reason}.")
    yield paragraph(f"It took {result.seconds:.3f} s, with seed {result.seed}.", "note")
    yield table(("bins fixed by", "at the root", "on re-triggering"), counts)
    yield paragraph(
        "Re-triggering counts every sub-problem that the search tried, so it can exceed the bins.",
        "note",
    )
    yield (
        step_chart(series, valuation_of(encoded_of(result.instance)).name, result.seconds)
        + "</details>"
    )


def _listed(title: str, sentences: list[str]) -> Iterator[str]:
    if sentences:
        items = "".join(f"<li>{escape(sentence)}</li>" for sentence in sentences)
        yield f"<h2>{title}</h2><ul>{items}</ul>"


def plan_page(result: Result) -> str:
    encoded, markup = encoded_of(result.instance), BinMarkup(result)
    count = len(markup.patterns.all)
    parts = [
        '<main class="plan">',
        *_answer(result),
        *_totals(result),
        *(_profile(markup.bars) if count >= PROFILE_FROM and encoded.has_weights else ()),
        *_offcuts(result),
        *_unmet(result),
        *_listed("Rules", list(rule_sentences(encoded))),
        *_listed("How the input was read", list(result.instance.notes)),
        f"<h2>Bins, in {counted(count, 'pattern')}</h2>"
        if count < result.num_bins
        else "<h2>Bins</h2>",
        *_bins(markup),
        *_statistics(result),
        f'</main><script type="module">{_asset("finder.js")}</script>',
    ]
    return page(headline(result), parts, _asset("plan.css") + COLOUR_STYLE)


def notebook_view(result: Result) -> str:
    """The answer and the first patterns. It has no script, and styles nothing outside itself."""
    parts = [
        f"<p><b>{escape(headline(result))}</b></p>",
        *_answer(result),
        paragraph(f"Why: {result.reason}."),
    ]
    if result.num_bins:
        markup = BinMarkup(result)
        rows = _rows(markup, NOTEBOOK_ENTRIES, NOTEBOOK_PATTERNS)
        advice = "hybrid.write(result, 'plan.html') has the whole plan."
        harm = harm_of(result)
        parts += [
            *map(paragraph, harm.lines(OPEN_UNMET) if harm else ()),
            *_totals(result),
            markup.key() + markup.axis(),
            *rows,
            *_not_shown(markup, len(rows), advice),
        ]
    return (
        f'<div class="plan"><style>{_asset("plan.css")}{COLOUR_STYLE}</style>{"".join(parts)}</div>'
    )
