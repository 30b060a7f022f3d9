"""Solve one run's instance: with our solver or another, and perhaps behind the reductions."""

import sys
from collections.abc import Mapping, Sequence
from dataclasses import replace
from importlib import import_module
from typing import Any

from hybrid.experiments.peers import run_peer
from hybrid.experiments.runs import RUN_OPTIONS, Run
from hybrid.model.errors import InputError, shown
from hybrid.model.instances.instance import Instance, encoded_of
from hybrid.model.results.result import solution_of
from hybrid.model.results.valuation import valuation_of
from hybrid.model.stopping import LATER_AIMS

Record = dict[str, Any]
_FIELDS = (
    *("status", "objective", "num_bins", "lower_bound", "certified_bound"),
    *("seconds", "work", "stopped_by", "fixed", "bins", "trace"),
)
THIRD_FIELDS = ("left_out", "penalty", "penalties")  # that came with version 3


def extras_of(names: Sequence[str], folder: str) -> list[Any]:
    """Each name is of a `Search`, a `Bound` or a `Reducer`, or of a list of them."""
    from hybrid.driver.users.extras import Extra

    extras: list[Any] = []
    sys.path.insert(0, folder)
    try:
        for name in names:
            module, _, member = name.partition(":")
            try:
                found = getattr(import_module(module), member)
            except Exception as error:
                cause = f"{type(error).__name__}: {error}"
                raise InputError(f"extra: {shown(name)} is no module:name here; {cause}") from None
            extras += found if isinstance(found, list | tuple) else [found]
            if not all(isinstance(extra, Extra) for extra in extras):
                raise InputError(f"extra: {shown(name)} is no Search, Bound or Reducer")
    finally:
        sys.path.remove(folder)
    return extras


def _solved(instance: Instance, run: Run) -> Record:
    from hybrid.driver.solving import solve

    settings = run.settings
    if settings.command and len(instance):
        return run_peer(instance, run)
    limits = {name: getattr(settings, name) for name in RUN_OPTIONS}
    extra = extras_of(settings.extra, run.folder) if settings.extra else None
    result = solution_of(
        solve(instance, seed=run.seed, params=settings.params, extra=extra, **limits)
    )
    if result["stopped_by"] == "interrupt":
        raise KeyboardInterrupt
    has_slots = result["penalties"] or encoded_of(instance).numbering
    optional = ("minimises", "bin_types", *THIRD_FIELDS)
    outcome = {name: result[name] for name in _FIELDS}
    outcome |= {name: result[name] for name in optional if result.get(name)}
    return outcome | ({"labels": result["labels"]} if has_slots else {})


def _behind_reductions(instance: Instance, run: Run, options: Mapping[str, Any]) -> Record:
    from hybrid.reductions.standalone import reduce

    settings = run.settings
    reduction = reduce(instance, params=settings.params, **options)
    fixed = len(reduction.fixed_bins)
    if settings.target is not None:
        target = valuation_of(encoded_of(instance)).target(settings.target)
        settings = replace(settings, target=max(0, int(target) - fixed))
    outcome = _solved(reduction.residual, replace(run, settings=settings))
    merged = encoded_of(instance).merged()
    by_weight = int((-(-merged.weights.sum(axis=1) // merged.capacities)).max())

    def lifted_bound(bound: int) -> int:
        """After an approximate fixing, the residual's bound says nothing about the instance."""
        return max(by_weight, bound + fixed) if reduction.exact else by_weight

    for point in (outcome, *outcome["trace"]):
        point["num_bins"] += fixed
        point["work"] = None if settings.command else point["work"]
        point["seconds"] += reduction.seconds
        point["lower_bound"] = lifted_bound(point["lower_bound"])
    return outcome | {
        "status": "optimal" if outcome["num_bins"] == outcome["lower_bound"] else "feasible",
        "objective": outcome["num_bins"],
        "certified_bound": lifted_bound(outcome["certified_bound"]),
        "bins": reduction.lift(outcome["bins"]),
        "reduction": {
            "bins": fixed,
            "items": len(instance) - len(reduction.residual),
            "seconds": reduction.seconds,
            "exact": reduction.exact,
        },
    }


def solve_run(instance: Instance, run: Run) -> Record:
    options = run.settings.reduce
    for name in LATER_AIMS:
        if getattr(run.settings, name) and options is not None:
            raise InputError(
                f"{name} would act only on what the reductions leave, so it cannot go with "
                "reduce_rules"
            )
    outcome = (
        _solved(instance, run) if options is None else _behind_reductions(instance, run, options)
    )
    warnings = {"warnings": list(instance.warnings)} if instance.warnings else {}
    return outcome | {"num_items": len(instance)} | warnings
