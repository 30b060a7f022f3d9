"""A plan as a PNG or SVG picture, through matplotlib."""

from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator, PercentFormatter

from hybrid.formats.files import PathLike, replacing
from hybrid.markup.document import COLOURS
from hybrid.model.errors import printable
from hybrid.model.instances.instance import encoded_of
from hybrid.model.results.result import Result, course_of, patterns_of
from hybrid.model.results.valuation import valuation_of
from hybrid.plans.bars import Bars
from hybrid.plans.legend import FILLS, legend_of
from hybrid.plans.summary import headline
from hybrid.plans.text import bin_title

MOST_BARS, MOST_PIECES = 60, 30
_LETTERS_ACROSS = 105


def _draw_bars(axes: Axes, result: Result, bars: Bars) -> None:
    patterns, legend = bars.patterns.all, bars.legend
    for row, pattern in enumerate(patterns):
        length, left = bars.length(pattern), 0.0
        axes.barh(row, length, color="white", edgecolor="#7b8594")
        for piece in bars.pieces(pattern, MOST_PIECES):
            share = piece.share * length
            axes.barh(
                row,
                share,
                left=left,
                color=legend.fill(piece.value),
                edgecolor="#566170",
                linewidth=0.6,
            )
            name = printable(f"{legend.letter(piece.value)} {piece.name}".strip())
            if (letters := int(share * _LETTERS_ACROSS)) >= min(len(name), 4):
                label = name if len(name) <= letters else name[: letters - 1] + "…"
                axes.text(
                    left + share / 2, row, label, ha="center", va="center", size=8, parse_math=False
                )
            left += share
    types = [f" ({result.bin_types[p.bins[0]]})" if result.bin_types else "" for p in patterns]
    titles = [
        printable(bin_title(result, pattern) + kind)
        for pattern, kind in zip(patterns, types, strict=True)
    ]
    axes.set_yticks(range(len(patterns)), titles, parse_math=False)
    measure = (bars.resource.name or "load") if bars.patterns.encoded.has_weights else "items"
    axes.set(xlim=(0, 1.002), ylim=(max(1, len(patterns)) - 0.4, -0.6))
    axes.set_xlabel(printable(measure), parse_math=False)
    axes.xaxis.set_major_formatter(PercentFormatter(1))
    if 0 < len(legend.names) <= len(FILLS):
        patches = [Patch(facecolor=legend.fill(value)) for value in range(len(legend.names))]
        names = [
            printable(f"{legend.letter(value)} {name}".strip()[:30])
            for value, name in enumerate(legend.names)
        ]
        for text in axes.legend(
            patches, names, loc="upper left", bbox_to_anchor=(1, 1), frameon=False
        ).get_texts():
            text.set_parse_math(False)


def _draw_profile(axes: Axes, result: Result, bars: Bars) -> None:
    axes.stairs(bars.fills(), fill=True, color=FILLS[0])
    axes.set(xlim=(0, result.num_bins), ylim=(0, 1), xlabel="bins, fullest first", ylabel="load")
    axes.yaxis.set_major_formatter(PercentFormatter(1))


def write_picture(result: Result, path: PathLike) -> None:
    patterns = patterns_of(result)
    drawn = len(patterns.all) <= MOST_BARS
    height = 1.2 + 0.27 * len(patterns.all) if drawn else 4
    figure = Figure((10, height + 2.5), layout="constrained")
    bins, progress = figure.subplots(2, height_ratios=(height, 2))
    (_draw_bars if drawn else _draw_profile)(bins, result, Bars(patterns, legend_of(patterns)))
    bins.set_title(headline(result), parse_math=False)
    points = [point for point in course_of(result) if point.objective is not None]
    times = [*(point.seconds for point in points), *[result.seconds] * bool(points)]
    for label, field, colour in (
        ("best packing", "objective", COLOURS[0]),
        ("lower bound", "lower_bound", COLOURS[1]),
    ):
        values = [float(getattr(point, field)) for point in (*points, *points[-1:])]
        progress.step(times, values, ".-", where="post", label=label, color=colour)
    progress.set(xlabel="seconds", ylabel=valuation_of(encoded_of(result.instance)).name)
    progress.yaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    progress.legend()
    with replacing(path) as stream:
        figure.savefig(stream, format=Path(path).suffix.lower()[1:], dpi=120)
