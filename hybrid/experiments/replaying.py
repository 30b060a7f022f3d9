"""Repeat a recorded run from its seed and work."""

import json
from dataclasses import replace
from pathlib import Path

from hybrid.experiments.outcomes import Record, solve_run
from hybrid.experiments.records import environment, run_of
from hybrid.experiments.store import Store, load_record
from hybrid.model.errors import InputError, counted, shown
from hybrid.model.results.result import jsonable


def chosen_records(path: Path, runs: list[str]) -> list[Record]:
    """The record in a file; or of a sweep's folder, those of `runs`, and by default all that
    finished.
    """
    if path.is_dir() and not runs:
        records = [record for record in Store(path).records() if record["status"] != "failed"]
        if not records:
            raise InputError(f"{path}: no run has finished")
        return records
    found = (
        {run: Store(path).get(run) for run in runs} if path.is_dir() else {"": load_record(path)}
    )
    for run, record in found.items():
        if record is None:
            raise InputError(
                f"{path}: there is no readable record{run and f' of the run {shown(run)}'}"
            )
        if record["status"] == "failed":
            raise InputError(
                f"{path}: the run {record['run']} failed, so it has no packing: {record['error']}"
            )
    return list(filter(None, found.values()))


def replay(record: Record, data: str | None = None) -> tuple[bool, str]:
    """Whether the packing is identical, and a sentence that says so."""
    try:
        run = run_of(record)
    except TypeError as error:
        raise InputError(f"the record of the run {record['run']} is damaged: {error}") from None
    if run.settings.command:
        return True, "passed over, since another solver counts no work to repeat"
    origin = replace(run.origin, folder=data or run.origin.folder)
    contents = origin.contents()
    if origin.hash(contents) != run.instance_hash:
        raise InputError(
            f"{Path(origin.folder, run.instance)}: the instance has changed since the run {run.id}"
        )
    settings = replace(run.settings, time_limit=None, work_limit=record["work"])
    outcome = solve_run(origin.instance(contents), replace(run, settings=settings))
    if json.loads(json.dumps(outcome["bins"], default=jsonable)) == record["bins"]:
        return True, f"identical, {counted(outcome['num_bins'], 'bin')}"
    then, now = record.get("versions", {}), environment()["versions"]
    changes = [
        f"{name} was {then.get(name)} and is {now[name]}"
        for name in now
        if then.get(name) != now[name]
    ]
    return False, "; ".join(
        [
            (
                f"different: {counted(outcome['num_bins'], 'bin')} against "
                f"{record['num_bins']} recorded"
            ),
            *changes,
        ]
    )
