"""A plan's legend and patterns as markup, for the page and for notebooks."""

from collections.abc import Iterator, Sequence
from html import escape

from hybrid.model.errors import counted
from hybrid.model.results.patterns import Pattern
from hybrid.model.results.result import Result, harm_of, patterns_of
from hybrid.model.rules.overlap import Overlap
from hybrid.model.rules.soft import as_stated
from hybrid.plans.bars import Bars
from hybrid.plans.legend import FILLS, MOST_NAMED, legend_of
from hybrid.plans.text import bin_facts, bin_title

MOST_PIECES = 60  # in one bar
MANY_PATTERNS = 1000  # with more, bars show colours alone
MOST_LABELS = 30  # of the bins of one pattern
UNMET_MARK = ' <em title="in an unmet wish">!</em>'
COLOUR_STYLE = "".join(
    f".plan .c{index} {{ background: {fill}; }}\n" for index, fill in enumerate(FILLS)
)


class BinMarkup:
    def __init__(self, result: Result) -> None:
        self.result = result
        self.patterns = patterns_of(result)
        self.legend = legend_of(self.patterns)
        self.bars = Bars(self.patterns, self.legend)
        rules = map(as_stated, self.patterns.encoded.rules)
        timed = (rule for rule in rules if isinstance(rule, Overlap) and len(rule.places))
        self.windows = next(timed, None) if len(self.patterns.all) <= MANY_PATTERNS else None
        harm = harm_of(result)
        self.harmed = {item for unmet in harm.unmet for item in unmet.items} if harm else set()

    def _tag(self, name: str, value: int, text: str, attributes: str = "") -> str:
        colour = f' class="c{value % len(FILLS)}"' if value >= 0 else ""
        letter = f"<b>{letter}</b>" if (letter := self.legend.letter(value)) else ""
        return f"<{name}{colour}{attributes}>{letter}{text}</{name}>"

    def key(self) -> str:
        names = self.legend.names
        if not names:
            return ""
        chips = " ".join(
            self._tag("span", value, escape(name)) for value, name in enumerate(names[:MOST_NAMED])
        )
        more = f" and {len(names) - MOST_NAMED:,} more" if len(names) > MOST_NAMED else ""
        return f'<p class="chips">Colours show the {escape(self.legend.title)}: {chips}{more}</p>'

    def _bar(self, pattern: Pattern) -> str:
        if not self.patterns.encoded.has_weights:
            return ""
        pieces = self.bars.pieces(
            pattern, MOST_PIECES if len(self.patterns.all) <= MANY_PATTERNS else 0
        )
        drawn = (
            self._tag("i", p.value, escape(p.name), f' style="width:{p.share:.2%}"') for p in pieces
        )
        return (
            '<div class="bar" aria-hidden="true" '
            f'style="width:{self.bars.length(pattern):.1%}">{"".join(drawn)}</div>'
        )

    def axis(self) -> str:
        """All bins share one, from the first start to the last end."""
        if self.windows is None:
            return ""
        first, last = (escape(self._moment(at)) for at in (0, -1))
        return (
            f'<p class="note">Each timeline runs from {first} to {last}. Point at an item to '
            "see its times.</p>"
        )

    def _moment(self, at: int) -> str:
        assert self.windows is not None
        moment, tracks = self.windows.moments[at], self.windows.tracks
        return ("an open end" if moment is None else str(moment)) + (
            f" on {tracks[at]}" if tracks else ""
        )

    def _timeline(self, pattern: Pattern) -> str:
        if (rule := self.windows) is None:
            return ""
        first, span = rule.places[0], (rule.places[-1] - rule.places[0]) or 1
        drawn = []
        for item, start, end in rule.listed(pattern.items):
            name = escape(self.patterns.name(item))
            left, width = (
                (rule.places[start] - first) / span,
                (rule.places[end] - rule.places[start]) / span,
            )
            title = escape(f": {self._moment(start)} to {self._moment(end)}")
            attributes = f' style="left:{left:.2%};width:{width:.2%}" title="{name}{title}"'
            drawn.append(self._tag("i", int(self.legend.of_item[item]), name, attributes))
        return f'<div class="bar times" aria-hidden="true">{"".join(drawn)}</div>'

    def _chips(self, sorts: Sequence[tuple[int, int]], items: Sequence[int] = ()) -> Iterator[str]:
        harmed = {self.patterns.samples[item] for item in items if item in self.harmed}
        for item, copies in sorts:
            times = f"<small> \xd7{copies}</small>" if copies > 1 else ""
            text = f"<u>{escape(self.patterns.name(item))}</u>{times}" + UNMET_MARK * (
                item in harmed
            )
            yield self._tag("span", int(self.legend.of_item[item]), text, f' data-i="{item}"')

    def left_out(self, most: int) -> str:
        """A row like a bin's, so that the page's search finds these items too."""
        if not (sorts := self.patterns.left_out):
            return ""
        more = (
            f" and {len(sorts) - most:,} more, which a plan as CSV lists"
            if len(sorts) > most
            else ""
        )
        head = f"<h3>Left out</h3> {counted(len(self.result.left_out), 'item')}"
        chips = " ".join(self._chips(sorts[:most]))
        return f'<div class="bin out"><div>{head}</div><p class="chips">{chips}{more}</p></div>'

    def row(self, pattern: Pattern) -> str:
        facts = bin_facts(self.result, pattern)
        if len(pattern.bins) > 1:
            labels = ", ".join(
                str(self.result.labels[index]) for index in pattern.bins[:MOST_LABELS]
            )
            facts.append(f"numbers {labels}{', …' * (len(pattern.bins) > MOST_LABELS)}")
        head = f"<h3>{escape(bin_title(self.result, pattern))}</h3> {escape(' · '.join(facts))}"
        chips, bars = (
            " ".join(self._chips(pattern.contents, pattern.items)),
            self._bar(pattern) + self._timeline(pattern),
        )
        return f'<div class="bin"><div>{head}</div>{bars}<p class="chips">{chips}</p></div>'
