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
from hybrid.experiments.runs import FIRST_SETTINGS, RUN_OPTIONS, Contents, Origin, Run, Settings
from hybrid.model.errors import InputError
from hybrid.model.instances.instance import Instance, encoded_of
from hybrid.model.results.result import jsonable, solution_of
from hybrid.model.results.verifier import verify

FORMAT, VERSION = "hybrid-record", 4
Record = dict[str, Any]
_RESULT_FIELDS = (
    "status",
    "objective",
    "num_bins",
    "lower_bound",
    "certified_bound",
    "seconds",
    "work",
    "stopped_by",
    "fixed",
    "bins",
    "trace",
)
_THIRD_FIELDS = ("left_out", "penalty", "penalties")  # that came with version 3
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


def solve_run(instance: Instance, settings: Settings, seed: int) -> Record:
    from hybrid.driver.solving import solve
    from hybrid.reductions.standalone import reduce

    for name in (
        name
        for name in ("balance", "gather")
        if getattr(settings, name) and settings.reduce is not None
    ):
        raise InputError(
            f"{name} would act only on what the reductions leave, so it cannot go with reduce_rules"
        )
    reduction = (
        None
        if settings.reduce is None
        else reduce(instance, params=settings.params, **settings.reduce)
    )
    limits = {name: getattr(settings, name) for name in RUN_OPTIONS}
    rest = instance if reduction is None else reduction.residual
    result = solution_of(solve(rest, seed=seed, params=settings.params, **limits))
    if result["stopped_by"] == "interrupt":
        raise KeyboardInterrupt
    outcome: Record = {name: result[name] for name in _RESULT_FIELDS} | {"num_items": len(instance)}
    outcome |= {
        name: result[name]
        for name in ("minimises", "bin_types", "warnings", *_THIRD_FIELDS)
        if result.get(name)
    }
    outcome |= {"labels": result["labels"]} if result["penalties"] else {}
    if reduction is not None:
        # After an approximate fixing, the residual's bound says nothing about the instance.
        encoded, fixed = encoded_of(instance).merged(), len(reduction.fixed_bins)
        by_weight = int((-(-encoded.weights.sum(axis=1) // encoded.capacities)).max())
        for point in (outcome, *outcome["trace"]):
            point["num_bins"] += fixed
            point["seconds"] += reduction.seconds
            point["lower_bound"] = point["lower_bound"] + fixed if reduction.exact else by_weight
        outcome["certified_bound"] = by_weight
        outcome["objective"] = outcome["num_bins"]
        outcome["status"] = (
            "optimal" if outcome["num_bins"] == outcome["lower_bound"] else "feasible"
        )
        outcome["bins"] = reduction.fixed_bins + outcome["bins"]
        verify(instance, outcome["bins"])
        removed = len(instance) - len(rest)
        outcome["reduction"] = {
            "bins": fixed,
            "items": removed,
            "seconds": reduction.seconds,
            "exact": reduction.exact,
        }
    return outcome


def _version(run: Run, outcome: Record) -> int:
    """The earliest that can hold the record."""
    minimises, later = (
        outcome.get("minimises", "bins"),
        run.settings.identity().keys() - FIRST_SETTINGS,
    )
    if "tuning" in run.settings.params:
        return 4
    if (
        later - {"balance"}
        or outcome.keys() & _THIRD_FIELDS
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
        return _record(run, solve_run(instance, run.settings, run.seed))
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
    )
