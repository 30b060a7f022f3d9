"""Tables and curves from a sweep's rows."""

from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import dataclass
from importlib.util import find_spec
from statistics import fmean, stdev
from typing import Any

import numpy as np

from hybrid.experiments.comparisons import by_instance, compared, performance_profile
from hybrid.experiments.store import Row
from hybrid.experiments.tables import TICK, Curves, Table, grouped, mean, millions
from hybrid.model.errors import InputError, listing

_NO_PLAN = ("infeasible", "unknown")


@dataclass(frozen=True)
class Summary:
    classes: Table
    pairs: Table
    solved: Curves
    convergence: Curves
    notes: list[str]
    instances: Table
    profile: Table
    profiles: Curves
    warnings: list[str]


def _gap(value: float, row: Row) -> float:
    return 100 * (value - row["best"]) / (row["best"] or 1)


def _line(
    group: str, configuration: str, rows: list[Row], reducing: bool, limited: bool
) -> dict[str, Any]:
    done = [row for row in rows if row["objective"] is not None]
    seeded = [runs for runs in grouped(done, lambda row: row["instance"]).values() if len(runs) > 1]
    line = {
        "class": group,
        "configuration": configuration,
        "runs": len(rows),
        "failed": sum(row["status"] == "failed" for row in rows),
        "hits": sum(row["objective"] <= row["best"] for row in done),
        "proofs": sum(row["is_proven"] for row in done),
        "excess": round(sum(row["objective"] - row["best"] for row in done), 9),
        "gap %": mean((_gap(row["objective"], row) for row in done), 3),
        "seconds": mean((row["seconds"] for row in done), 3),
        "sd bins": mean((stdev(row["objective"] for row in runs) for runs in seeded), 2),
        "sd seconds": mean((stdev(row["seconds"] for row in runs) for runs in seeded), 3),
    }
    if limited:
        line |= {status: sum(row["status"] == status for row in rows) for status in _NO_PLAN}
    if reducing:
        reduced = [row for row in done if row["reduced_bins"] is not None]
        line["items removed %"] = mean(
            (100 * r["reduced_items"] / max(1, r["num_items"]) for r in reduced), 1
        )
        line["bins fixed"] = mean((r["reduced_bins"] for r in reduced), 1)
        line["bins fixed %"] = mean(
            (100 * r["reduced_bins"] / max(1, r["best"]) for r in reduced), 1
        )
        line["reduction ms"] = mean((1000 * r["reduction_seconds"] for r in reduced), 1)
    return line | {
        "s to best": mean((row["seconds_to_best"] for row in done), 3),
        "work, M": millions(row["work"] for row in done),
    }


def _solved(rows: list[Row]) -> list[tuple[float, float]]:
    times = sorted(row["seconds"] for row in rows if row["is_proven"])
    return [(time, count) for count, time in enumerate(times, 1)]


def _convergence(rows: list[Row]) -> list[tuple[float, float]]:
    """The mean gap over time, from the moment at which every run has a packing."""
    rows = [row for row in rows if row["trace"]]
    if not rows:
        return []
    start = max(TICK, *(row["trace"][0][0] for row in rows))
    times = np.geomspace(start, max(start, *(row["seconds"] for row in rows)), 60).tolist()

    def gap_at(row: Row, time: float) -> float:
        return _gap(
            row["trace"][max(0, bisect_right(row["trace"], time, key=lambda p: p[0]) - 1)][1], row
        )

    return [(time, fmean(gap_at(row, time) for row in rows)) for time in times]


def _judge(done: list[Row]) -> Iterator[str]:
    """Give each row its instance's best value, and warn of each bound that a packing refutes."""
    for name, runs in grouped(done, lambda row: row["instance"]).items():
        found = min(row["objective"] for row in runs)
        for row in runs:
            row["best"] = found if row["best_known"] is None else row["best_known"]
            row["is_proven"] = row["status"] == "optimal" and row["objective"] == found
            if row["lower_bound"] > found:
                yield (
                    f"{row['configuration']} claims a bound of {row['lower_bound']} for {name}, "
                    f"where a run reached {found}. That bound is left out."
                )
                row["lower_bound"] = 0


def _mixtures(rows: list[Row]) -> Iterator[str]:
    versions = {(row["version"], row["source"]): row["version"] for row in rows}
    if len(versions) > 1:
        yield f"These runs mix versions of hybrid: {listing(list(versions.values()))}."
    if len(processors := list(dict.fromkeys(row["processor"] for row in rows))) > 1:
        yield f"These runs mix processors, so their times differ: {listing(processors)}."


def _notes(done: list[Row], has_pairs: bool) -> Iterator[str]:
    yield "A hit is a run that reaches the best known value, or without one the sweep's own best."
    yield "Excess and gap are against the same value. Work is in millions of units."
    yield "An sd is the standard deviation over seeds, averaged over the instances."
    if any(row["objective"] != row["num_bins"] for row in done):
        yield "Under another objective, the columns that speak of bins are in its unit."
    yield (
        "The profile gives the share of runs that hit within each multiple of the time that the "
        "quickest run of that instance and seed took."
    )
    if has_pairs and find_spec("scipy"):
        yield (
            "A p is from Wilcoxon's two-sided signed-rank test over instances. A Holm column has "
            "it corrected for the number of pairs."
        )
    elif has_pairs:
        yield "The paired tests need SciPy, from the package's 'stats' extra."


def summarise(rows: list[Row]) -> Summary:
    if not rows:
        raise InputError("the sweep has no records yet")
    done = [row for row in rows if row["objective"] is not None]
    warnings = [*_mixtures(rows), *dict.fromkeys(_judge(done))]
    reducing = any(row["reduced_bins"] is not None for row in done)
    limited = any(row["status"] in _NO_PLAN for row in rows)
    groups = grouped(rows, lambda row: (row["class"], row["configuration"]))
    classes = [_line(*key, members, reducing, limited) for key, members in groups.items()]
    if len({group for group, _ in groups}) > 1:
        totals = grouped(rows, lambda row: row["configuration"])
        classes += [
            _line("all", name, members, reducing, limited) for name, members in totals.items()
        ]
    configurations = grouped(done, lambda row: row["configuration"])
    pairs, (profile, profiles) = compared(configurations), performance_profile(rows)
    return Summary(
        classes,
        pairs,
        {name: _solved(members) for name, members in configurations.items()},
        {name: _convergence(members) for name, members in configurations.items()},
        list(_notes(done, bool(pairs))),
        by_instance(rows),
        profile,
        profiles,
        warnings,
    )
