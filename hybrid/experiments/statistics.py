"""Tables and curves from a sweep's rows."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass
from importlib.util import find_spec
from itertools import combinations
from statistics import fmean, geometric_mean, stdev
from typing import Any, TypeVar

import numpy as np

from hybrid.experiments.store import Row
from hybrid.model.errors import InputError

Key = TypeVar("Key", bound=Hashable)
Table = list[dict[str, Any]]
Curves = dict[str, list[tuple[float, float]]]
MOST_FOR_ALL_PAIRS = 5  # with more configurations, each is compared with the first
_NO_PLAN = ("infeasible", "unknown")
_TICK = 1e-6  # seconds


@dataclass(frozen=True)
class Summary:
    classes: Table
    pairs: Table
    solved: Curves
    convergence: Curves
    notes: list[str]


def _grouped(rows: Iterable[Row], key: Callable[[Row], Key]) -> dict[Key, list[Row]]:
    groups = defaultdict(list)
    for row in rows:
        groups[key(row)].append(row)
    return groups


def _gap(value: float, row: Row) -> float:
    return 100 * (value - row["best"]) / (row["best"] or 1)


def _mean(values: Iterable[float], digits: int) -> float | None:
    listed = list(values)
    return round(fmean(listed), digits) if listed else None


def _line(
    group: str, configuration: str, rows: list[Row], reducing: bool, limited: bool
) -> dict[str, Any]:
    done = [row for row in rows if row["objective"] is not None]
    seeded = [
        runs for runs in _grouped(done, lambda row: row["instance"]).values() if len(runs) > 1
    ]
    line = {
        "class": group,
        "configuration": configuration,
        "runs": len(rows),
        "failed": sum(row["status"] == "failed" for row in rows),
        "hits": sum(row["objective"] <= row["best"] for row in done),
        "proofs": sum(row["status"] == "optimal" for row in done),
        "excess": round(sum(row["objective"] - row["best"] for row in done), 9),
        "gap %": _mean((_gap(row["objective"], row) for row in done), 3),
        "seconds": _mean((row["seconds"] for row in done), 3),
        "sd bins": _mean((stdev(row["objective"] for row in runs) for runs in seeded), 2),
        "sd seconds": _mean((stdev(row["seconds"] for row in runs) for runs in seeded), 3),
    }
    if limited:
        line |= {status: sum(row["status"] == status for row in rows) for status in _NO_PLAN}
    if reducing:
        reduced = [row for row in done if row["reduced_bins"] is not None]
        line["items removed %"] = _mean(
            (100 * r["reduced_items"] / max(1, r["num_items"]) for r in reduced), 1
        )
        line["bins fixed"] = _mean((r["reduced_bins"] for r in reduced), 1)
        line["bins fixed %"] = _mean(
            (100 * r["reduced_bins"] / max(1, r["best"]) for r in reduced), 1
        )
        line["reduction ms"] = _mean((1000 * r["reduction_seconds"] for r in reduced), 1)
    return line


def _p_value(differences: list[float]) -> float | None:
    if not find_spec("scipy"):
        return None
    from scipy.stats import wilcoxon

    changed = [difference for difference in differences if difference]
    return float(f"{wilcoxon(changed).pvalue:.2g}") if len(changed) > 1 else 1.0


def _pairs(configurations: dict[str, list[Row]]) -> Table:
    """An instance is one observation, its mean over the seeds: seeds of one instance are not
    independent.
    """
    means = {
        name: {
            instance: (
                fmean(row["objective"] for row in runs),
                fmean(row["seconds"] for row in runs) + _TICK,
            )
            for instance, runs in _grouped(rows, lambda row: row["instance"]).items()
        }
        for name, rows in configurations.items()
    }
    pairs, table = list(combinations(means, 2)), []
    for one, other in pairs if len(means) <= MOST_FOR_ALL_PAIRS else pairs[: len(means) - 1]:
        if shared := [
            (means[one][name], means[other][name]) for name in means[one] if name in means[other]
        ]:
            bins, ratios = [b[0] - a[0] for a, b in shared], [b[1] / a[1] for a, b in shared]
            table.append(
                {
                    "A": one,
                    "B": other,
                    "instances": len(shared),
                    "A fewer bins": sum(difference > 0 for difference in bins),
                    "B fewer bins": sum(difference < 0 for difference in bins),
                    "p bins": _p_value(bins),
                    "time B/A": round(geometric_mean(ratios), 2),
                    "p time": _p_value(np.log(ratios).tolist()),
                }
            )
    return table


def _solved(rows: list[Row]) -> list[tuple[float, float]]:
    times = sorted(row["seconds"] for row in rows if row["status"] == "optimal")
    return [(time, count) for count, time in enumerate(times, 1)]


def _convergence(rows: list[Row]) -> list[tuple[float, float]]:
    """The mean gap over time, from the moment at which every run has a packing."""
    rows = [row for row in rows if row["trace"]]
    if not rows:
        return []
    start = max(_TICK, *(row["trace"][0][0] for row in rows))
    times = np.geomspace(start, max(start, *(row["seconds"] for row in rows)), 60).tolist()

    def gap_at(row: Row, time: float) -> float:
        return _gap(
            row["trace"][max(0, bisect_right(row["trace"], time, key=lambda p: p[0]) - 1)][1], row
        )

    return [(time, fmean(gap_at(row, time) for row in rows)) for time in times]


def summarise(rows: list[Row]) -> Summary:
    if not rows:
        raise InputError("the sweep has no records yet")
    done = [row for row in rows if row["objective"] is not None]
    for runs in _grouped(done, lambda row: row["instance"]).values():
        found = min(row["objective"] for row in runs)
        for row in runs:
            row["best"] = found if row["best_known"] is None else row["best_known"]
    reducing = any(row["reduced_bins"] is not None for row in done)
    limited = any(row["status"] in _NO_PLAN for row in rows)
    groups = _grouped(rows, lambda row: (row["class"], row["configuration"]))
    classes = [_line(*key, members, reducing, limited) for key, members in groups.items()]
    if len({group for group, _ in groups}) > 1:
        totals = _grouped(rows, lambda row: row["configuration"])
        classes += [
            _line("all", name, members, reducing, limited) for name, members in totals.items()
        ]
    notes = [
        (
            "Hits, excess and gap are against the best known value, or without one the sweep's own "
            "best."
        )
    ]
    notes.append("An sd is the standard deviation over seeds, averaged over the instances.")
    if any(row["objective"] != row["num_bins"] for row in done):
        notes.append(
            "Where the objective is not the number of bins, the columns that speak of bins are in "
            "that unit."
        )
    configurations = _grouped(done, lambda row: row["configuration"])
    if pairs := _pairs(configurations):
        test = (
            "A p is from Wilcoxon's signed-rank test over instances, two-sided and not "
            "corrected for multiple tests."
        )
        notes.append(
            test
            if find_spec("scipy")
            else "The paired tests need SciPy, from the package's 'stats' extra."
        )
    solved = {name: _solved(members) for name, members in configurations.items()}
    return Summary(
        classes, pairs, solved, {name: _convergence(m) for name, m in configurations.items()}, notes
    )
