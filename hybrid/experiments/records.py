"""Carry out one run and describe it completely. This is what a worker does."""

import gc
import json
import os
import platform
from contextlib import suppress
from dataclasses import asdict
from datetime import UTC, datetime
from functools import cache
from importlib import import_module
from importlib.metadata import version
from pathlib import Path
from typing import Any

from hybrid import version as code
from hybrid.experiments.generator import generate
from hybrid.experiments.outcomes import THIRD_FIELDS, Record, solve_run
from hybrid.experiments.peers import PeerFailure
from hybrid.experiments.runs import FIRST_SETTINGS, Contents, Origin, Run, Settings
from hybrid.model.errors import InputError
from hybrid.model.instances.instance import Instance
from hybrid.model.results.result import jsonable

FORMAT, VERSION = "hybrid-record", 4
_last_instance: dict[str, Instance] = {}  # runs come in order of instance


@cache
def environment() -> dict[str, Any]:
    processor = platform.machine()
    with suppress(OSError, IndexError):
        processor = (
            Path("/proc/cpuinfo").read_text().split("model name")[1].split("\n")[0].strip("\t :")
        )
    packages = {name: version(name) for name in ("numpy", "numba", "highspy")}
    return {
        "versions": {
            "hybrid": code.version(),
            "source": code.source_digest(),
            "python": platform.python_version(),
            **packages,
        },
        "hardware": {
            "processor": processor,
            "cores": os.cpu_count(),
            "system": platform.platform(),
        },
    }


@cache
def prepare() -> None:
    """Load and try all that a run may need, so that the first run's clock pays for none of it."""
    from hybrid.driver.solving import solve
    from hybrid.kernels.ahead import warmup
    from hybrid.reductions.standalone import reduce

    for name in ("highspy", "networkx"):
        import_module(name)
    warmup()
    environment()
    for options in ({}, {"tabu": False}):
        solve(
            instance := generate(60, weights="triplets"),
            None,
            work_limit=20_000_000,
            params=options,
        )
    reduce(instance, ["icfr", "dominance", "swcr"])
    gc.freeze()


def _version(run: Run, outcome: Record) -> int:
    """The earliest that can hold the record."""
    minimises, later = (
        outcome.get("minimises", "bins"),
        run.settings.identity().keys() - FIRST_SETTINGS,
    )
    if "tuning" in run.settings.params or later & {"target", "few_patterns", "extra", "command"}:
        return 4
    if (
        later - {"balance"}
        or outcome.keys() & THIRD_FIELDS
        or minimises not in ("bins", "cost", "heaviest load")
    ):
        return 3
    return 1 if minimises == "bins" and not later else 2


def _record(run: Run, outcome: Record) -> str:
    finished = datetime.now(UTC).isoformat(timespec="seconds")
    record = {
        "format": FORMAT,
        "version": _version(run, outcome),
        "run": run.id,
        **asdict(run),
        "finished": finished,
    }
    record["settings"] = run.settings.identity()
    return json.dumps(record | environment() | outcome, default=jsonable)


def failure(run: Run, cause: str) -> str:
    return _record(run, {"status": "failed", "error": cause})


def execute(run: Run, contents: Contents) -> str:
    """The run's record as JSON. Whatever goes wrong fails this run alone."""
    try:
        prepare()
        if (instance := _last_instance.get(run.instance_hash)) is None:
            if run.origin.hash(contents) != run.instance_hash:
                raise InputError(f"{run.instance}: the file changed while the sweep was running")
            _last_instance.clear()
            instance = _last_instance[run.instance_hash] = run.origin.instance(contents)
        gc.collect()
        return _record(run, solve_run(instance, run))
    except PeerFailure as error:
        return _record(run, {"status": "failed", "error": str(error), "final": True})
    except Exception as error:
        return failure(
            run, str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
        )


def run_of(record: Record) -> Run:
    origin, settings = Origin(**record["origin"]), Settings(**record["settings"])
    return Run(
        record["instance"],
        record["instance_hash"],
        origin,
        record["configuration"],
        settings,
        record["seed"],
        record.get("folder", ""),
    )
