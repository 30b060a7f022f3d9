"""Configurations side by side: by instance, in paired tests, and in a performance profile."""

import math
from importlib.util import find_spec
from itertools import combinations
from statistics import fmean, geometric_mean
from typing import Any

from hybrid.experiments.store import Row
from hybrid.experiments.tables import TICK, Best, Curves, Table, grouped, mean, millions

MOST_FOR_ALL_PAIRS = 5  # with more configurations, each is compared with the first
FACTORS = (1, 2, 4, 10, 100)
INSTANCE_COLUMNS = ("instance", "class", "best", "bound")
OWN_COLUMNS = ("value", "bound", "hits", "proofs", "s to best", "M to best")


def by_instance(rows: list[Row]) -> Table:
    """A value and a bound are the best over the seeds, and time and work are means."""
    names, table = list(dict.fromkeys(row["configuration"] for row in rows)), []
    for instance, runs in grouped(rows, lambda row: row["instance"]).items():
        done = [row for row in runs if row["objective"] is not None]
        found = min((row["objective"] for row in done), default=None)
        bound = max((row["lower_bound"] for row in done), default=None)
        shared = (instance, runs[0]["class"], done[0]["best"] if done else None, bound)
        line = dict(zip(INSTANCE_COLUMNS, shared, strict=True))
        configurations = grouped(done, lambda row: row["configuration"])
        for name, own in ((name, configurations.get(name, [])) for name in names):
            value = min((row["objective"] for row in own), default=None)
            cells = (
                Best(value) if value is not None and value == found else value,
                max((row["lower_bound"] for row in own), default=None),
                sum(row["objective"] <= row["best"] for row in own),
                sum(row["is_proven"] for row in own),
                mean((row["seconds_to_best"] for row in own), 3),
                millions(row["work_to_best"] for row in own),
            )
            line |= {f"{name}: {key}": cell for key, cell in zip(OWN_COLUMNS, cells, strict=True)}
        table.append(line)
    return table


def _p_value(differences: list[float]) -> float | None:
    if not find_spec("scipy") or not differences:
        return None
    from scipy.stats import wilcoxon

    changed = [difference for difference in differences if difference]
    return float(wilcoxon(changed).pvalue) if len(changed) > 1 else 1.0


def holm(p_values: list[float | None]) -> list[float | None]:
    """The k-th smallest of m counts m - k + 1 times, and no less than the one before it."""
    ranked = sorted((p, at) for at, p in enumerate(p_values) if p is not None)
    corrected, highest = list(p_values), 0.0
    for rank, (p, at) in enumerate(ranked):
        corrected[at] = highest = min(1.0, max(highest, (len(ranked) - rank) * p))
    return corrected


def _ratios(shared: list[tuple[list[Row], list[Row]]], key: str) -> list[float]:
    return [
        (fmean(row[key] for row in other) + TICK) / (fmean(row[key] for row in one) + TICK)
        for one, other in shared
        if one[0][key] is not None and other[0][key] is not None
    ]


def _pair(shared: list[tuple[list[Row], list[Row]]]) -> dict[str, Any]:
    means = [[fmean(row["objective"] for row in runs) for runs in both] for both in shared]
    line: dict[str, Any] = {
        "instances": len(shared),
        "A fewer bins": sum(one < other for one, other in means),
        "B fewer bins": sum(one > other for one, other in means),
        "p bins": _p_value([other - one for one, other in means]),
    }
    for title, key in (("time", "seconds"), ("work", "work")):
        ratios = _ratios(shared, key)
        line[f"{title} B/A"] = round(geometric_mean(ratios), 2) if ratios else None
        line[f"p {title}"] = _p_value(list(map(math.log, ratios)))
    return line


def compared(configurations: dict[str, list[Row]]) -> Table:
    """An instance is one observation, its mean over the seeds, since those are not independent."""
    runs = {
        name: grouped(rows, lambda row: row["instance"]) for name, rows in configurations.items()
    }
    pairs, table = list(combinations(runs, 2)), Table()
    for one, other in pairs if len(runs) <= MOST_FOR_ALL_PAIRS else pairs[: len(runs) - 1]:
        if shared := [(own, runs[other][at]) for at, own in runs[one].items() if at in runs[other]]:
            table.append({"A": one, "B": other} | _pair(shared))
    for title in ("bins", "time", "work"):
        p_values = [line[f"p {title}"] for line in table]
        for line, *both in zip(table, p_values, holm(p_values), strict=True):
            line[f"p {title}"], line[f"Holm {title}"] = (p and float(f"{p:.2g}") for p in both)
    return table


def performance_profile(rows: list[Row]) -> tuple[Table, Curves]:
    """Of Dolan and Moré (2002), for the time to a hit. A run that misses never counts."""
    ratios: dict[str, list[float]] = {row["configuration"]: [] for row in rows}
    trials = grouped(rows, lambda row: (row["instance"], row["seed"]))
    for runs in trials.values():
        hits = [r for r in runs if r["objective"] is not None and r["objective"] <= r["best"]]
        quickest = min((row["seconds_to_best"] for row in hits), default=0) + TICK
        for row in hits:
            ratios[row["configuration"]].append((row["seconds_to_best"] + TICK) / quickest)
    table, curves = [], {}
    for name, own in ratios.items():
        shares = {f"within {f}x, %": sum(ratio <= f for ratio in own) for f in FACTORS}
        shares["at all, %"] = len(own)
        percents = {key: round(100 * count / len(trials), 1) for key, count in shares.items()}
        table.append({"configuration": name, **percents})
        steps = {ratio: 100 * count / len(trials) for count, ratio in enumerate(sorted(own), 1)}
        curves[name] = list(({1.0: 0.0} | steps).items())
    return table, curves
