"""Run the runs of a sweep that have no record yet."""

import json
import time
from collections.abc import Callable, Iterator
from contextlib import closing, suppress
from dataclasses import dataclass, field
from datetime import timedelta
from pathlib import Path

from tqdm import tqdm

from hybrid.experiments.cluster import Cluster, run_on_cluster
from hybrid.experiments.local import Job, run_locally
from hybrid.experiments.records import failure
from hybrid.experiments.runs import Contents, Run
from hybrid.experiments.store import Row, Store, row_of
from hybrid.experiments.sweep_file import Sweep
from hybrid.model.errors import InputError, counted

RESULTS_INTERVAL = 2.0  # seconds between rewrites of results.csv, at least
WORK_PER_SECOND = 1e9


@dataclass
class Tally:
    reused: int
    ran: int = 0
    failures: list[str] = field(default_factory=list)
    earlier: list[str] = field(default_factory=list)  # failures among the reused runs
    warnings: dict[str, None] = field(default_factory=dict)  # of the reader, each once


def _failure_text(row: Row) -> str:
    return f"{row['instance']} ({row['configuration']}, seed {row['seed']}): {row['error']}"


def _finished_rows(sweep: Sweep, store: Store, retries: bool) -> dict[str, Row]:
    """A failed run is tried again, unless the failure was another solver's own."""
    found = ((run, store.get(run.id)) for run in sweep.runs)
    return {
        run.id: row_of(r, *sweep.known[run.instance])
        for run, r in found
        if r and (r["status"] != "failed" or (r.get("final") and not retries))
    }


def forecast(sweep: Sweep, out: Path | None, jobs: int, retries: bool = False) -> str:
    done = _finished_rows(sweep, Store(out), retries) if out else {}
    todo = [run.settings for run in sweep.runs if run.id not in done]
    limits = [
        (s.work_limit or 0) / WORK_PER_SECOND if s.time_limit is None else s.time_limit
        for s in todo
    ]
    configurations, seeds = (
        len({run.configuration for run in sweep.runs}),
        len({run.seed for run in sweep.runs}),
    )
    sizes = {"instance": len(sweep.known), "configuration": configurations, "seed": seeds}
    shape = ", ".join(counted(count, noun) for noun, count in sizes.items())
    # No job waits while runs are left, so the last one starts by the time the others are shared
    # out.
    seconds = min(1e12, (sum(limits) - max(limits, default=0)) / jobs + max(limits, default=0))
    how = (
        "at most"
        if all(s.time_limit is not None for s in todo)
        else "roughly, judging by the work limits, up to"
    )
    span = f"{seconds:.0f} s ({timedelta(seconds=round(seconds))})"
    heading = f"{counted(len(sweep.runs), 'run')} ({shape}), {len(todo)} to do"
    return f"{heading}\n{how} {span} of solving on {counted(jobs, 'job')}"


def interleaved(runs: list[Run]) -> list[Run]:
    """In an order that their ids seed, so that no configuration is always first or last.

    The runs of one instance stay together, since a worker keeps only one in memory.
    """
    return sorted(runs, key=lambda run: (run.instance_hash, run.instance, run.id))


def _jobs(runs: list[Run], fail: Callable[[Run, str], None]) -> Iterator[Job]:
    loaded, contents = None, Contents()
    for run in runs:
        try:
            contents, loaded = (
                contents if loaded is run.origin else run.origin.contents(),
                run.origin,
            )
        except InputError as error:
            fail(run, failure(run, str(error)))
        else:
            yield run, contents


def run_sweep(
    sweep: Sweep, out: Path, jobs: int = 1, cluster: Cluster | None = None, retries: bool = False
) -> Tally:
    store = Store(out)
    with store.opened_for(sweep):
        rows = _finished_rows(sweep, store, retries)
        todo, tally, due = [run for run in sweep.runs if run.id not in rows], Tally(len(rows)), 0.0
        tally.earlier = [_failure_text(row) for row in rows.values() if row["error"]]

        def write_results() -> None:
            store.write_results(rows[run.id] for run in sweep.runs if run.id in rows)

        def keep(run: Run, text: str) -> None:
            store.put(run.id, text)
            record = json.loads(text)
            row = rows[run.id] = row_of(record, *sweep.known[run.instance])
            tally.warnings.update(dict.fromkeys(record.get("warnings", ())))
            if row["error"] is None:
                tally.ran += 1
            else:
                tally.failures.append(_failure_text(row))
            bar.update()

        write_results()
        pending = _jobs(interleaved(todo), keep)
        finishing = run_on_cluster(pending, cluster) if cluster else run_locally(pending, jobs)
        try:
            with (
                tqdm(total=len(sweep.runs), initial=len(rows), unit="run", disable=None) as bar,
                closing(finishing),
            ):
                for run, text in finishing:
                    keep(run, text)
                    if time.monotonic() > due:
                        write_results()
                        due = time.monotonic() + max(RESULTS_INTERVAL, len(rows) / 2000)
        except BaseException:
            with suppress(InputError):
                write_results()
            raise
        write_results()
    return tally
