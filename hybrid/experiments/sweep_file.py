"""Read and check a sweep file, and list its runs."""

import glob
import inspect
import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, fields
from itertools import product
from math import prod
from pathlib import Path
from typing import Any

from hybrid.experiments.best_known import Known, read_best_known
from hybrid.experiments.generator import check_recipe, generate
from hybrid.experiments.runs import RUN_OPTIONS, Origin, Run, Settings, keyed_files
from hybrid.formats.options import RULE_FILES, ReadOptions
from hybrid.formats.reader import read_options
from hybrid.model.errors import InputError, shown, suggestion
from hybrid.model.params import Params, flat_tuning, read_toml
from hybrid.model.stopping import DEFAULT_TIME_LIMIT, check_run_options
from hybrid.model.versions import check_format

FORMAT, VERSION = "hybrid-sweep", 1
MAX_RUNS = 1_000_000
_REDUCE = ("reduce_rules", "reduce_q", "reduce_enumeration")
_SETTINGS = (*RUN_OPTIONS, *_REDUCE, *(field.name for field in fields(Params)))
_KEYS = (
    "version",
    "instances",
    "generate",
    "read",
    "seeds",
    "params",
    "tuning",
    "grid",
    "configurations",
    "best_known",
    "class_pattern",
    *RUN_OPTIONS,
)


@dataclass(frozen=True)
class Sweep:
    runs: list[Run]
    known: dict[str, Known]  # by instance; for scoring only, and never part of a run


def load_sweep(path: Path, data: str | None = None) -> Sweep:
    """Paths in the file start from `data`, or else from the file's own folder."""
    document = read_toml(path)
    check_format(
        {"format": FORMAT, "version": document.get("version", 1)}, FORMAT, VERSION, str(path)
    )
    try:
        return _sweep(_table(document, "", _KEYS), Path(data or path.parent).resolve())
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _table(value: Any, name: str, keys: Collection[str] | None) -> dict[str, Any]:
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


def _listed(value: Any, name: str) -> list[Any]:
    values = value if isinstance(value, list) else [value]
    if not values or len(set(map(repr, values))) < len(values):
        raise InputError(f"{name} must list at least one value, and none twice")
    return values


def _combinations(table: Mapping[str, Any]) -> Iterator[dict[str, Any]]:
    axes = [_listed(values, key) for key, values in table.items()]
    _check_count(prod(map(len, axes)))
    return (dict(zip(table, values, strict=True)) for values in product(*axes))


def _check_count(runs: int) -> None:
    if runs > MAX_RUNS:
        raise InputError(f"{runs:,} runs are more than the limit of {MAX_RUNS:,}")


def _label(values: Mapping[str, Any]) -> str:
    texts = (
        "+".join(map(str, v)) if isinstance(v, list) else str(v).lower() for v in values.values()
    )
    return " ".join(f"{key}={text}" for key, text in zip(values, texts, strict=True))


def _settings(values: dict[str, Any]) -> Settings:
    limits = {key: values.pop(key) for key in RUN_OPTIONS if key in values}
    check_run_options(**limits)
    limits |= {"work_limit": int(limits["work_limit"])} if "work_limit" in limits else {}
    if "time_limit" in limits or "work_limit" not in limits:
        limits["time_limit"] = float(limits.get("time_limit", DEFAULT_TIME_LIMIT))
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
    tuning = flat_tuning(_table(table, name, _SETTINGS).get("tuning", {}))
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


def _configurations(document: dict[str, Any]) -> Iterator[tuple[str, Settings]]:
    base = {key: document[key] for key in RUN_OPTIONS if key in document}
    base |= _with_tuning(document.get("params", {}), "[params]")
    grid = _with_tuning(document.get("grid", {}), "[grid]")
    for key, value in flat_tuning(document.get("tuning", {})).items():
        (grid if _is_axis(key, value) else base)[key if "." in key else f"{key}."] = value
    for name, table in (
        _table(document.get("configurations", {}), "[configurations]", None) or {"": {}}
    ).items():
        own = _with_tuning(table, f"[configurations.{name}]")
        for key in grid.keys() & own.keys():
            raise InputError(f"{shown(key)} is set both in [grid] and in [configurations.{name}]")
        for point in _combinations(grid):
            yield f"{name} {_label(point)}".strip() or "default", _settings(base | own | point)


def _matches(pattern: Any, folder: Path) -> list[str]:
    if not isinstance(pattern, str):
        raise InputError(f"{shown(pattern)} is not a path")
    found = (
        [pattern]
        if (folder / pattern).is_file()
        else glob.glob(pattern, root_dir=folder, recursive=True)
    )
    if not (
        files := sorted(Path(name).as_posix() for name in found if not (folder / name).is_dir())
    ):
        raise InputError(f"{shown(pattern)} matches no file in {folder}")
    return files


def _file_origins(document: dict[str, Any], folder: Path) -> Iterator[tuple[str, str, Origin]]:
    options = dict(
        _table(
            document.get("read", {}),
            "[read]",
            [*(f.name for f in fields(ReadOptions)), "as_groups"],
        )
    )
    role = "groups" if options.pop("as_groups", False) else "source"
    read_options(options)
    patterns = {
        keyword: _listed(options.pop(keyword), keyword)
        for keyword in RULE_FILES
        if keyword in options
    }
    rules = {
        key: [name for pattern in own for name in _matches(pattern, folder)]
        for key, own in patterns.items()
    }
    for pattern in _listed(document["instances"], "instances") if document.get("instances") else ():
        for name in _matches(pattern, folder):
            files = keyed_files({**rules, role: [name, *rules.get(role, ())]})
            yield name, (folder / name).parent.name, Origin(str(folder), files, options)


def _generated_origins(document: dict[str, Any]) -> Iterator[tuple[str, str, Origin]]:
    """The instances of one recipe that differ only in their seed make a class."""
    signature = inspect.signature(generate)
    for table in _listed(document["generate"], "[[generate]]") if "generate" in document else ():
        if "items" not in _table(table, "[[generate]]", signature.parameters):
            raise InputError("[[generate]] needs items")
        for recipe in _combinations(table):
            arguments = signature.bind(**recipe)
            arguments.apply_defaults()
            check_recipe(**arguments.arguments)
            yield (
                _label(recipe),
                _label({k: v for k, v in recipe.items() if k != "seed"}),
                Origin(recipe=recipe),
            )


def _hash(origin: Origin) -> str:
    try:
        return origin.hash(origin.contents())
    except InputError:
        return ""  # its runs fail one by one, and say why


def _classifier(document: dict[str, Any]) -> re.Pattern[str] | None:
    try:
        return re.compile(document["class_pattern"]) if "class_pattern" in document else None
    except (re.error, TypeError) as error:
        raise InputError(f"class_pattern is not a regular expression: {error}") from None


def _sweep(document: dict[str, Any], folder: Path) -> Sweep:
    seeds, configurations = (
        _listed(document.get("seeds", [0]), "seeds"),
        dict(_configurations(document)),
    )
    for seed in seeds:
        check_run_options(seed=seed)
    origins = {
        name: rest
        for name, *rest in (*_file_origins(document, folder), *_generated_origins(document))
    }
    if not origins:
        raise InputError("a sweep needs `instances` or a [[generate]] table")
    _check_count(len(origins) * len(configurations) * len(seeds))
    tables = _matches(document["best_known"], folder) if "best_known" in document else []
    table = {
        key: entry
        for name in reversed(tables)
        for key, entry in read_best_known(folder / name).items()
    }
    pattern, runs, known = _classifier(document), list[Run](), {}
    for name, (group, origin) in origins.items():
        assert isinstance(origin, Origin)
        best, stated = next(
            (table[k] for k in (name, Path(name).name, Path(name).stem) if k in table), (None, "")
        )
        match = pattern.search(name) if pattern else None
        known[name] = Known(
            best,
            " ".join(filter(None, match.groups())) or match[0] if match else stated or str(group),
        )
        hashed = _hash(origin)
        runs += [
            Run(name, hashed, origin, *configuration, seed)
            for configuration in configurations.items()
            for seed in seeds
        ]
    return Sweep(runs, known)
