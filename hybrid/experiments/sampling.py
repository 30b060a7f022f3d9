"""Random search over settings: the [sample] table of a sweep file."""

import math
import random
from collections.abc import Callable, Iterator, Mapping
from typing import Any

from hybrid.model.errors import InputError
from hybrid.model.stopping import check_run_options

MOST_POINTS = 100_000
_ENDS = (("low", "high"), ("min", "max"), ("from", "to"))
DIGITS = 4  # of a number that is drawn from a range, so that its label stays short


def _flat(table: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in table.items():
        if isinstance(value, dict) and not any(low in value for low, _ in _ENDS):
            yield from _flat(value, "" if key == "tuning" else f"{prefix}{key}.")
        else:
            yield prefix + key, value


def _drawer(key: str, domain: Any) -> Callable[[random.Random], Any]:
    if isinstance(domain, list) and domain:
        return lambda rng: domain[int(rng.random() * len(domain))]
    names = set(domain) - {"log"} if isinstance(domain, dict) else set()
    ends: list[Any] = next(
        ([domain[end] for end in pair] for pair in _ENDS if names == set(pair)), [None]
    )
    if not all(type(end) in (int, float) and math.isfinite(end) for end in ends):
        raise InputError(
            f"[sample]: {key} must be a list, or a range as in {{ low = 1, high = 9 }}"
        )
    (low, high), is_log = ends, domain.get("log", False)
    if low > high or (is_log and low <= 0):
        raise InputError(f"[sample]: the range of {key} must rise, and with log start above 0")
    is_whole = isinstance(low, int) and isinstance(high, int)

    def draw(rng: random.Random) -> float:
        share, top = rng.random(), high + is_whole
        value = low * (top / low) ** share if is_log else low + (top - low) * share
        return max(low, min(high, math.floor(value) if is_whole else float(f"{value:.{DIGITS}g}")))

    return draw


def sampled(table: Mapping[str, Any]) -> list[dict[str, Any]]:
    """Different points. A larger count keeps the first ones, so that a sweep can grow."""
    domains = dict(_flat(table))
    count, seed = domains.pop("count", None), domains.pop("seed", 0)
    if type(count) is not int or not 1 <= count <= MOST_POINTS or not domains:
        raise InputError(f"[sample] needs a setting, and a count from 1 to {MOST_POINTS:,}")
    check_run_options(seed=seed)
    drawers = [
        (key, _drawer(key, own), random.Random(f"{seed} {key}")) for key, own in domains.items()
    ]
    points: dict[str, dict[str, Any]] = {}
    for _ in range(1000 + 20 * count):
        point = {key: draw(rng) for key, draw, rng in drawers}
        points[repr(point)] = point
        if len(points) == count:
            break
    return list(points.values())
