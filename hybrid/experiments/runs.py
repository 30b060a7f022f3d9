"""What one run of a sweep consists of, and how it is identified."""

import hashlib
import io
import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from functools import cached_property
from pathlib import Path
from typing import Any

from hybrid.experiments.generator import generate
from hybrid.formats.reader import read_quietly
from hybrid.model.errors import InputError
from hybrid.model.instances.instance import Instance
from hybrid.model.limits import MAX_FILE_BYTES
from hybrid.model.params import Params
from hybrid.model.stopping import LATER_AIMS

Contents = dict[str, bytes]
# Of `solve`.
RUN_OPTIONS = ("time_limit", "work_limit", "threads", "gap", "target", *LATER_AIMS)
FIRST_SETTINGS = ("params", "time_limit", "work_limit", "threads", "reduce")
FIRST_PARAMETERS = (  # those of the first release, which are in every run's id
    *(
        "reductions",
        "dominance",
        "icfr",
        "strengthened",
        "max_items",
        "dominance_budget",
        "retrigger",
    ),
    *(
        "neighbourhoods",
        "swcr",
        "t",
        "q",
        "bounds",
        "construct",
        "tabu",
        "overflow",
        "ejection",
        "colouring",
    ),
    *("columns", "dive", "branching", "matrix_limit"),
)


def digest(value: Any) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True, default=str).encode()).hexdigest()


def keyed_files(files: Mapping[str, list[str]]) -> dict[str, str]:
    """A keyword's first file goes under the keyword, and the others under "groups 2" and so on."""
    numbered = (
        (keyword, *entry)
        for keyword, names in files.items()
        for entry in enumerate(dict.fromkeys(names), 1)
    )
    return {
        keyword if number == 1 else f"{keyword} {number}": name
        for keyword, number, name in numbered
    }


@dataclass(frozen=True)
class Origin:
    """Where an instance comes from: files under `folder`, or a recipe for the generator."""

    folder: str = ""
    # By keyword of `read`; the items are "source".
    files: Mapping[str, str] = field(default_factory=dict)
    options: Mapping[str, Any] = field(default_factory=dict)
    recipe: Mapping[str, Any] | None = None

    def contents(self) -> Contents:
        """The files' bytes, which travel with a run so that a worker needs no shared disk."""
        contents = {}
        for keyword, name in self.files.items():
            path = Path(self.folder, name)
            try:
                if path.stat().st_size > MAX_FILE_BYTES:
                    raise InputError(f"{path}: larger than the limit of {MAX_FILE_BYTES:,} bytes")
                contents[keyword] = path.read_bytes()
            except OSError as error:
                raise InputError(f"{path}: {error.strerror}") from None
        return contents

    def hash(self, contents: Contents) -> str:
        files = {keyword: hashlib.sha256(data).hexdigest() for keyword, data in contents.items()}
        return digest([files, self.options, self.recipe])

    def instance(self, contents: Contents) -> Instance:
        if self.recipe is not None:
            return generate(**self.recipe)
        streams: dict[str, Any] = {}
        for key, data in contents.items():
            stream: Any = io.BytesIO(data)
            stream.name = self.files[key]
            streams.setdefault(key.split()[0], []).append(stream)
        return read_quietly(streams.pop("source", None), {**streams, **self.options})


@dataclass(frozen=True)
class Settings:
    """With `reduce`, the run fixes bins by those options of `hybrid.reduce` and then solves the
    residual.
    """

    params: Mapping[str, Any]
    time_limit: float | None = None
    work_limit: int | None = None
    threads: int = 1
    reduce: Mapping[str, Any] | None = None
    balance: bool = False
    gap: float | None = None
    gather: bool = False
    few_patterns: bool = False
    target: float | str | None = None
    extra: Sequence[str] | None = None  # each as "module:name"
    command: Sequence[str] | None = None  # another solver, in place of ours

    def identity(self) -> dict[str, Any]:
        """What came after the first release counts only away from its default, so that finished
        runs keep their ids.
        """
        defaults = Params().to_dict()
        params = {
            n: value
            for n, value in self.params.items()
            if n in FIRST_PARAMETERS or value != defaults.get(n)
        }
        later = {
            option.name: option.default
            for option in fields(self)
            if option.name not in FIRST_SETTINGS
        }
        own = {
            name: value
            for name, value in vars(self).items()
            if name not in later or value is not later[name]
        }
        return own | {"params": params}


@dataclass(frozen=True)
class Run:
    instance: str
    instance_hash: str
    origin: Origin
    configuration: str
    settings: Settings
    seed: int
    folder: str = ""  # of the sweep file, from which a `command` and an `extra` are found

    @cached_property
    def id(self) -> str:
        """Changes with anything that could change the result."""
        return digest(
            [
                self.instance,
                self.instance_hash,
                self.configuration,
                self.settings.identity(),
                self.seed,
            ]
        )[:16]
