"""Step charts against time as SVG, so that a page needs no plotting library."""

import math
from collections.abc import Mapping, Sequence
from html import escape

from hybrid.markup.document import COLOURS

Points = Sequence[tuple[float, float]]
_WIDTH, _HEIGHT, _LEFT, _TOP, _LEGEND = 620, 230, 64, 14, 250
_SHORTEST = 1e-4  # seconds


def _ticks(low: float, high: float, whole: bool) -> list[float]:
    rough = max((high - low) / 5, 1 if whole else 1e-3)
    power = 10 ** math.floor(math.log10(rough))
    step = next(factor * power for factor in (1, 2, 5, 10) if factor * power >= rough)
    first = math.floor(low / step) - (low == high > 0)
    return [
        round(index * step, 9)
        for index in range(first, max(math.floor(low / step) + 1, math.ceil(high / step)) + 1)
    ]


def step_chart(
    series: Mapping[str, Points], label: str, until: float = 0, axis: str = "seconds"
) -> str:
    """Each line holds its value until its next point. Time is on a logarithmic axis."""
    points = [point for line in series.values() for point in line]
    if not points:
        return (
            '<svg xmlns="http://www.w3.org/2000/svg" width="200" height="24"><text y="16">No '
            "data.</text></svg>"
        )
    until = max(until, *(time for time, _ in points), _SHORTEST)
    first = math.floor(math.log10(max(_SHORTEST, min(time for time, _ in points))))
    last = max(first + 1, math.ceil(math.log10(until)))
    values = [value for _, value in points]
    ticks = _ticks(min(values), max(values), all(float(value).is_integer() for value in values))

    def x(time: float) -> str:
        return f"{_LEFT + _WIDTH * (math.log10(max(time, _SHORTEST)) - first) / (last - first):.1f}"

    def y(value: float) -> str:
        return f"{_TOP + _HEIGHT * (ticks[-1] - value) / (ticks[-1] - ticks[0]):.1f}"

    bottom, right = _TOP + _HEIGHT, _LEFT + _WIDTH
    parts = ['<rect width="100%" height="100%" fill="#fff"/>']
    for tick in ticks:
        parts.append(f'<path d="M{_LEFT} {y(tick)}H{right}" stroke="#dde2e8"/>')
        parts.append(
            f'<text x="{_LEFT - 6}" y="{y(tick)}" dy="4" text-anchor="end">{tick:.10g}</text>'
        )
    for time in (10.0**power for power in range(first, last + 1)):
        parts.append(f'<path d="M{x(time)} {_TOP}V{bottom}" stroke="#dde2e8"/>')
        parts.append(f'<text x="{x(time)}" y="{bottom + 17}" text-anchor="middle">{time:g}</text>')
    parts.append(
        f'<text x="{_LEFT + _WIDTH // 2}" y="{bottom + 35}" text-anchor="middle">'
        f"{escape(axis)}</text>"
    )
    middle = _TOP + _HEIGHT // 2
    parts.append(
        f'<text transform="translate(13 {middle}) rotate(-90)" '
        f'text-anchor="middle">{escape(label)}</text>'
    )
    for index, (name, line) in enumerate(series.items()):
        colour, row = COLOURS[index % len(COLOURS)], _TOP + 8 + 18 * index
        style = f'fill="none" stroke="{colour}" stroke-width="2"' + (
            ' stroke-dasharray="6 3"' if index % 2 else ""
        )
        if line:
            steps = "".join(f"H{x(time)}V{y(value)}" for time, value in line)
            parts.append(f'<path d="M{x(line[0][0])} {y(line[0][1])}{steps}H{x(until)}" {style}/>')
            parts.append(f'<circle cx="{x(until)}" cy="{y(line[-1][1])}" r="3" fill="{colour}"/>')
        parts.append(f'<path d="M{right + 14} {row}h22" {style}/>')
        parts.append(f'<text x="{right + 42}" y="{row + 4}">{escape(name)}</text>')
    width, height = (
        right + max(_LEGEND, 50 + 7 * max(map(len, series))),
        max(bottom + 44, _TOP + 18 * len(series) + 10),
    )
    frame = f'width="{width}" height="{height}" viewBox="0 0 {width} {height}" role="img"'
    font = 'font-family="system-ui, sans-serif" font-size="12"'
    return f'<svg xmlns="http://www.w3.org/2000/svg" {frame} {font}>{"".join(parts)}</svg>'
