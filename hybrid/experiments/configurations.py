"""The configurations of a sweep file: named ones, a grid and a random sample, each with each."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from dataclasses import fields
from itertools import product
from math import prod
from typing import Any

from hybrid.experiments.peers import check_command
from hybrid.experiments.runs import RUN_OPTIONS, Settings
from hybrid.experiments.sampling import sampled
from hybrid.model.errors import InputError, listing, shown, suggestion
from hybrid.model.params import Params, flat_tuning
from hybrid.model.stopping import DEFAULT_TIME_LIMIT, LATER_AIMS, check_run_options

MAX_RUNS = 1_000_000
_REDUCE = ("reduce_rules", "reduce_q", "reduce_enumeration")
_SETTINGS = (*RUN_OPTIONS, *_REDUCE, "extra", "command", *(field.name for field in fields(Params)))
_OF_REDUCE = {
    "icfr",
    "dominance",
    "strengthened",
    "max_items",
    "dominance_budget",
    "t",
    "matrix_limit",
}
# The switches without which a parameter is never read.
_NEEDS = {
    "q": ("reductions", "retrigger", "neighbourhoods"),
    "t": ("swcr",),
    "tenure": ("tabu", "overflow"),
    "ejection_tenure": ("tabu", "ejection"),
    "colouring_tenure": ("tabu", "colouring"),
    "max_items": ("reductions", "dominance"),
}


def table_of(value: Any, name: str, keys: Collection[str] | None) -> dict[str, Any]:
    if not isinstance(value, dict):
        raise InputError(f"{name} must be a table")
    for key in value if keys else ():
        if keys and key not in keys:
            hint = (
                "; a parameter goes under [params]"
                if not name and key in _SETTINGS
                else suggestion(key, keys)
            )
            raise InputError(f"there is no key {shown(key)}{name and f' in {name}'}{hint}")
    return value


def listed(value: Any, name: str) -> list[Any]:
    values = value if isinstance(value, list) else [value]
    if not values or len(set(map(repr, values))) < len(values):
        raise InputError(f"{name} must list at least one value, and none twice")
    return values


def combinations_of(table: Mapping[str, Any]) -> Iterator[dict[str, Any]]:
    axes = [listed(values, key) for key, values in table.items()]
    check_runs(prod(map(len, axes)))
    return (dict(zip(table, values, strict=True)) for values in product(*axes))


def check_runs(runs: int) -> None:
    if runs > MAX_RUNS:
        raise InputError(f"{runs:,} runs are more than the limit of {MAX_RUNS:,}")


def label_of(values: Mapping[str, Any]) -> str:
    texts = (
        "+".join(map(str, v)) or "none" if isinstance(v, list) else str(v).lower()
        for v in values.values()
    )
    return " ".join(f"{key}={text}" for key, text in zip(values, texts, strict=True))


def _settings(values: dict[str, Any]) -> Settings:
    limits = {key: values.pop(key) for key in RUN_OPTIONS if key in values}
    check_run_options(**limits)
    limits |= {"work_limit": int(limits["work_limit"])} if "work_limit" in limits else {}
    if "time_limit" in limits or "work_limit" not in limits:
        limits["time_limit"] = float(limits.get("time_limit", DEFAULT_TIME_LIMIT))
    if "command" in values:
        check_command(values["command"])
        if "time_limit" not in limits:
            raise InputError("a command counts no work, so it needs a time_limit")
        limits["command"] = values.pop("command")
    if extra := values.pop("extra", None):
        limits["extra"] = [str(name) for name in listed(extra, "extra")]
    reduce = {key.removeprefix("reduce_"): values.pop(key) for key in _REDUCE if key in values}
    if reduce:
        from hybrid.reductions.standalone import check_options

        check_options(**reduce)
        reduce |= {"q": min(reduce["q"], 2**40)} if "q" in reduce else {}  # JSON has no infinity
    tuning = {key: values.pop(key) for key in list(values) if "." in key}
    params = Params().updated(values | {"tuning": tuning})
    if tuning:
        from hybrid.core.registry import resolved

        params = resolved(params)
    return Settings(params.to_dict(), reduce=reduce or None, **limits)


def _with_tuning(table: Any, name: str) -> dict[str, Any]:
    """The keys of its `tuning` stand beside the others, from which their point tells them apart."""
    tuning = flat_tuning(table_of(table, name, _SETTINGS).get("tuning", {}))
    others = {key: value for key, value in table.items() if key != "tuning"}
    return others | {key if "." in key else f"{key}.": value for key, value in tuning.items()}


def _is_axis(key: str, value: Any) -> bool:
    """A list under [tuning] is swept over, unless the setting is itself such a list."""
    from hybrid.core.registry import algorithms

    name, _, field = key.partition(".")
    is_list = isinstance(algorithms().get(name, {}).get(field), tuple)
    return isinstance(value, list) and (
        not is_list or any(isinstance(part, list) for part in value)
    )


def configurations_of(document: dict[str, Any]) -> Iterator[tuple[str, Settings]]:
    base = {key: document[key] for key in RUN_OPTIONS if key in document}
    base |= _with_tuning(document.get("params", {}), "[params]")
    grid = _with_tuning(document.get("grid", {}), "[grid]")
    for key, value in flat_tuning(document.get("tuning", {})).items():
        (grid if _is_axis(key, value) else base)[key if "." in key else f"{key}."] = value
    samples = (
        sampled(table_of(document["sample"], "[sample]", None)) if "sample" in document else [{}]
    )
    for key in samples[0]:
        if "." not in key:
            table_of({key: None}, "[sample]", _SETTINGS)
        if key in grid:
            raise InputError(f"{shown(key)} is set both in [grid] and in [sample]")
    points = list(combinations_of(grid))
    check_runs(len(points) * len(samples))
    for name, table in (
        table_of(document.get("configurations", {}), "[configurations]", None) or {"": {}}
    ).items():
        own = _with_tuning(table, f"[configurations.{name}]")
        for key in {*grid, *samples[0]} & own.keys():
            table = "[grid]" if key in grid else "[sample]"
            raise InputError(f"{shown(key)} is set both in {table} and in [configurations.{name}]")
        for point in (fixed | drawn for fixed in points for drawn in samples):
            yield f"{name} {label_of(point)}".strip() or "default", _settings(base | own | point)


def _doubts(settings: Settings) -> Iterator[str]:
    reduce, defaults = settings.reduce or {}, Params().to_dict()
    changed = {name for name, value in settings.params.items() if value != defaults.get(name)}
    rules = reduce.get("rules", "dominance")
    if reduce and "q" in changed:
        yield "q tunes only the search of the residual; reduce_q tunes the reduction"
    if reduce.get("q") and "dominance" not in rules:
        yield 'reduce_q does nothing without "dominance" in reduce_rules'
    if reduce.get("enumeration") and "swcr" not in rules:
        yield 'reduce_enumeration does nothing without "swcr" in reduce_rules'
    if reduce and settings.gap is not None:
        yield "beside reduce_rules, gap is that of the residual"
    if settings.command:
        unused = changed - _OF_REDUCE if reduce else changed
        unused |= {
            name
            for name in (*LATER_AIMS, "work_limit", "gap", "target", "extra")
            if getattr(settings, name)
        }
        yield from (f"{name} does not reach a command" for name in sorted(unused))
    for name, switches in _NEEDS.items():
        for switch in (own for own in switches if not settings.params[own]):
            if name in changed and not (reduce and name in _OF_REDUCE):
                yield f"{name} does nothing with {switch} = false"


def misleading(configurations: Mapping[str, Settings]) -> list[str]:
    """A warning for each setting that does not do what it seems to."""
    names = defaultdict(list)
    for name, settings in configurations.items():
        for doubt in _doubts(settings):
            names[doubt].append(name)
    return [f"{doubt} (in {listing(own, 3)})" for doubt, own in names.items()]
