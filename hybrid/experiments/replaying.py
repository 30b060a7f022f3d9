"""Repeat a recorded run from its seed and work."""

import json
from collections.abc import Mapping
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from hybrid.experiments.outcomes import Record, solve_run
from hybrid.experiments.records import environment, run_of
from hybrid.experiments.runs import Origin, Run, Settings, keyed_files
from hybrid.experiments.store import Store, load_record
from hybrid.formats.options import RULE_FILES
from hybrid.model.errors import InputError, counted, listing, shown
from hybrid.model.instances.instance import Instance
from hybrid.model.results.result import SOLUTION_FORMAT, SOLUTION_VERSION, Result, jsonable, noted
from hybrid.model.stopping import LATER_AIMS
from hybrid.model.versions import check_format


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
    return _compared(outcome, record)


def _compared(outcome: Record, record: Record) -> tuple[bool, str]:
    bins = counted(outcome["num_bins"], "bin")
    if json.loads(json.dumps(outcome["bins"], default=jsonable)) == record["bins"]:
        return True, f"identical, {bins}"
    then, now = record.get("versions", {}), environment()["versions"]
    changes = [
        f"{name} was {then[name]} and is {now[name]}"
        for name in now
        if then.get(name, now[name]) != now[name]
    ]
    return False, "; ".join([f"different: {bins} against {record['num_bins']} recorded", *changes])


def with_origin(result: Result, sources: list[str], reading: Mapping[str, Any]) -> Result:
    """Its JSON then names the code and the files that it came from, unless one was a pipe.

    A plan travels, so of a full path it keeps only the file's name.
    """
    files = {key: reading[key] for key in RULE_FILES if key in reading} | {"source": sources}
    origin = Origin("", keyed_files(files), {k: v for k, v in reading.items() if k not in files})
    known: Record = {"versions": environment()["versions"]}
    if all(name != "-" and Path(name).is_file() for name in origin.files.values()):
        paths = {key: Path(name) for key, name in origin.files.items()}
        short = {key: path.name if path.is_absolute() else str(path) for key, path in paths.items()}
        known["origin"] = asdict(replace(origin, files=short))
        known["instance_hash"] = origin.hash(origin.contents())
    return noted(result, known)


def stored_solution(path: Path) -> Record | None:
    """None if the file is something else."""
    try:
        document = json.loads(path.read_bytes())
    except (OSError, ValueError):
        return None
    if not isinstance(document, dict) or document.get("format") != SOLUTION_FORMAT:
        return None
    check_format(document, SOLUTION_FORMAT, SOLUTION_VERSION, str(path))
    for key in {"work", "seed", "threads", "params", "bins", "num_bins"} - document.keys():
        raise InputError(f"{path}: there is no {shown(key)}, which a replay needs")
    for name in {"initial", "extra"} & set(document.get("options", ())):
        raise InputError(f"{path}: the run had an {name}, which the file does not hold")
    return document


def instance_of_solution(solution: Record, folders: list[str]) -> Instance:
    """From the first of the folders that has its files."""
    if "origin" not in solution:
        raise InputError("this solution does not name its files; give FILE and its flags after it")
    origin = Origin(**solution["origin"])
    found = (f for f in folders if all(Path(f, name).exists() for name in origin.files.values()))
    if (folder := next(found, None)) is None:
        raise InputError(
            f"{listing(list(origin.files.values()))} is not here; say where with --data"
        )
    origin = replace(origin, folder=folder)
    if origin.hash(contents := origin.contents()) != solution.get("instance_hash"):
        raise InputError(f"{listing(list(origin.files.values()))} has changed since the run")
    return origin.instance(contents)


def replay_solution(solution: Record, instance: Instance) -> tuple[bool, str]:
    aims: Record = {name: name in solution.get("options", ()) for name in LATER_AIMS}
    limits = {"work_limit": solution["work"], "threads": solution["threads"]}
    settings = Settings(solution["params"], **limits, **aims)
    run = Run("", "", Origin(), "", settings, solution["seed"])
    return _compared(solve_run(instance, run), solution)
