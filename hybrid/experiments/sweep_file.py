"""Read and check a sweep file, and list its runs."""

import glob
import inspect
import re
from collections.abc import Iterator
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any

from hybrid.experiments.best_known import Known, read_best_known
from hybrid.experiments.configurations import (
    check_runs,
    combinations_of,
    configurations_of,
    label_of,
    listed,
    misleading,
    table_of,
)
from hybrid.experiments.generator import check_recipe, generate
from hybrid.experiments.outcomes import extras_of
from hybrid.experiments.runs import RUN_OPTIONS, Origin, Run, keyed_files
from hybrid.formats.options import RULE_FILES, ReadOptions
from hybrid.formats.reader import read_options
from hybrid.model.errors import InputError, shown
from hybrid.model.params import read_toml
from hybrid.model.stopping import check_run_options
from hybrid.model.versions import check_format

FORMAT, VERSION = "hybrid-sweep", 1
_KEYS = (
    "version",
    "instances",
    "generate",
    "read",
    "seeds",
    "params",
    "tuning",
    "grid",
    "sample",
    "configurations",
    "best_known",
    "class_pattern",
    *RUN_OPTIONS,
)


@dataclass(frozen=True)
class Sweep:
    runs: list[Run]
    known: dict[str, Known]  # by instance; for scoring only, and never part of a run
    warnings: list[str]


def load_sweep(path: Path, data: str | None = None) -> Sweep:
    """Paths in the file start from `data`, or else from the file's own folder."""
    document = read_toml(path)
    check_format(
        {"format": FORMAT, "version": document.get("version", 1)}, FORMAT, VERSION, str(path)
    )
    try:
        return _sweep(
            table_of(document, "", _KEYS),
            Path(data or path.parent).resolve(),
            str(path.parent.resolve()),
        )
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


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
        table_of(
            document.get("read", {}),
            "[read]",
            [*(f.name for f in fields(ReadOptions)), "as_groups"],
        )
    )
    role = "groups" if options.pop("as_groups", False) else "source"
    read_options(options)
    patterns = {
        keyword: listed(options.pop(keyword), keyword)
        for keyword in RULE_FILES
        if keyword in options
    }
    rules = {
        key: [name for pattern in own for name in _matches(pattern, folder)]
        for key, own in patterns.items()
    }
    for pattern in listed(document["instances"], "instances") if document.get("instances") else ():
        for name in _matches(pattern, folder):
            files = keyed_files({**rules, role: [name, *rules.get(role, ())]})
            yield name, (folder / name).parent.name, Origin(str(folder), files, options)


def _generated_origins(document: dict[str, Any]) -> Iterator[tuple[str, str, Origin]]:
    """The instances of one recipe that differ only in their seed make a class."""
    signature = inspect.signature(generate)
    for table in listed(document["generate"], "[[generate]]") if "generate" in document else ():
        if "items" not in table_of(table, "[[generate]]", signature.parameters):
            raise InputError("[[generate]] needs items")
        for recipe in combinations_of(table):
            arguments = signature.bind(**recipe)
            arguments.apply_defaults()
            check_recipe(**arguments.arguments)
            yield (
                label_of(recipe),
                label_of({k: v for k, v in recipe.items() if k != "seed"}),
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


def _sweep(document: dict[str, Any], folder: Path, own_folder: str) -> Sweep:
    seeds, configurations = (
        listed(document.get("seeds", [0]), "seeds"),
        dict(configurations_of(document)),
    )
    for settings in configurations.values():
        if settings.extra:
            extras_of(settings.extra, own_folder)
    for seed in seeds:
        check_run_options(seed=seed)
    origins = {
        name: rest
        for name, *rest in (*_file_origins(document, folder), *_generated_origins(document))
    }
    if not origins:
        raise InputError("a sweep needs `instances` or a [[generate]] table")
    check_runs(len(origins) * len(configurations) * len(seeds))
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
            Run(name, hashed, origin, *configuration, seed, own_folder)
            for configuration in configurations.items()
            for seed in seeds
        ]
    return Sweep(runs, known, misleading(configurations))
