"""`hybrid sweep`."""

from pathlib import Path
from typing import Annotated

import typer

from hybrid.cli import common
from hybrid.cli.common import DataFolder
from hybrid.model.errors import InputError

EXAMPLE = "hybrid sweep runs/tiny.toml --out results --jobs 2"


def command(
    file: Annotated[Path, typer.Argument(metavar="FILE.toml", help="The sweep.")],
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="For the records; an earlier sweep resumes.")
    ] = None,
    jobs: Annotated[int, typer.Option(min=1, max=1024, help="Local worker processes.")] = 1,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask scheduler instead.")
    ] = None,
    worker_timeout: Annotated[
        float | None,
        typer.Option(min=0, metavar="SECONDS", help="Give up on a scheduler with no workers."),
    ] = None,
    data: DataFolder = None,
    retry_failed: Annotated[
        bool, typer.Option("--retry-failed", help="Also run again where a command failed.")
    ] = False,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Count the runs and bound their time.")
    ] = False,
) -> None:
    """Run every instance, configuration and seed of a sweep file."""
    from hybrid.experiments.cluster import Cluster
    from hybrid.experiments.runner import forecast, run_sweep
    from hybrid.experiments.sweep_file import load_sweep

    sweep = load_sweep(file, data)
    for warning in sweep.warnings:
        common.say(f"warning: {warning}")
    if dry_run:
        print(forecast(sweep, out, jobs, retry_failed))
        return
    if out is None:
        raise InputError("say where the records go with --out")
    cluster = Cluster(scheduler, worker_timeout, common.say) if scheduler else None
    tally = run_sweep(sweep, out, jobs, cluster, retry_failed)
    for warning in tally.warnings:
        common.say(f"warning: {warning}")
    for failure in tally.failures:
        common.say(f"failed: {failure}")
    for failure in tally.earlier:
        common.say(f"failed before, and runs again only with --retry-failed: {failure}")
    done = f"{tally.ran} run now, {tally.reused} already done, {len(tally.failures)} failed"
    print(f"{len(sweep.runs)} runs: {done}; see {out / 'results.csv'}")
    if tally.failures or tally.earlier:
        raise typer.Exit(common.FAILED)
