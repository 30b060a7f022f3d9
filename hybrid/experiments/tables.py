"""What the tables of a report share."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable
from statistics import fmean
from typing import Any, NamedTuple, TypeVar

from hybrid.experiments.store import Row

Key = TypeVar("Key", bound=Hashable)
Table = list[dict[str, Any]]
Curves = dict[str, list[tuple[float, float]]]
TICK = 1e-6  # seconds


class Best(NamedTuple):
    """A cell that is shown in bold."""

    value: float


def grouped(rows: Iterable[Row], key: Callable[[Row], Key]) -> dict[Key, list[Row]]:
    groups = defaultdict(list)
    for row in rows:
        groups[key(row)].append(row)
    return groups


def mean(values: Iterable[float], digits: int) -> float | None:
    listed = list(values)
    return round(fmean(listed), digits) if listed else None


def millions(works: Iterable[int | None]) -> float | None:
    """The mean. Another solver's runs have no work."""
    return mean((work / 1e6 for work in works if work is not None), 2)
