"""A plan as a PNG or SVG picture, through matplotlib."""

from itertools import accumulate
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter

from hybrid.formats.files import PathLike, replacing
from hybrid.markup.page import COLOURS
from hybrid.model.instance import encoded_of
from hybrid.model.objective import objective_of
from hybrid.model.result import Result, headline
from hybrid.plans.page import item_shares

MOST_BARS, MOST_DRAWN_ITEMS = 60, 2000
_LETTERS_ACROSS = 125


def _draw_bars(axes: Axes, result: Result) -> None:
    for number, (names, shares) in enumerate(zip(result.bins, item_shares(result), strict=True), 1):
        lefts = list(accumulate(shares, initial=0.0))[:-1]
        axes.barh([number] * len(shares), shares, left=lefts, color=["#b9d4f1", "#93bce8"], edgecolor="white")
        for name, left, share in zip(map(str, names), lefts, shares, strict=True):
            if (letters := int(share * _LETTERS_ACROSS)) >= min(len(name), 4):
                label = name if len(name) <= letters else name[: letters - 1] + "…"
                axes.text(left + share / 2, number, label, ha="center", va="center", size=8, parse_math=False)
    axes.set(xlim=(0, 1), ylim=(max(1, result.num_bins) + 0.6, 0.4), ylabel="bin", xlabel="load")
    axes.xaxis.set_major_formatter(PercentFormatter(1))
    axes.yaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))


def _draw_profile(axes: Axes, result: Result) -> None:
    fills = sorted(map(sum, item_shares(result)), reverse=True)
    axes.stairs(fills, fill=True, color="#93bce8")
    axes.set(xlim=(0, len(fills)), ylim=(0, 1), xlabel="bins, fullest first", ylabel="load")
    axes.yaxis.set_major_formatter(PercentFormatter(1))


def write_picture(result: Result, path: PathLike) -> None:
    drawn = result.num_bins <= MOST_BARS and len(result.instance) <= MOST_DRAWN_ITEMS
    height = 1 + 0.27 * result.num_bins if drawn else 4
    figure = Figure((10, height + 2.5), layout="constrained")
    bins, progress = figure.subplots(2, height_ratios=(height, 2))
    (_draw_bars if drawn else _draw_profile)(bins, result)
    bins.set_title(headline(result), parse_math=False)
    points = [point for point in result.trace if point.objective is not None]
    times = [*(point.seconds for point in points), *[result.seconds] * bool(points)]
    for label, field, colour in (("best packing", "objective", COLOURS[0]), ("lower bound", "lower_bound", COLOURS[1])):
        values = [float(getattr(point, field)) for point in (*points, *points[-1:])]
        progress.step(times, values, ".-", where="post", label=label, color=colour)
    progress.set(xlabel="seconds", ylabel=objective_of(encoded_of(result.instance)).name)
    progress.yaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    progress.legend()
    with replacing(path) as stream:
        figure.savefig(stream, format=Path(path).suffix.lower()[1:], dpi=120)
