"""The algorithms by name, and a run's `tuning` checked against their settings."""

import inspect
import re
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from importlib import import_module
from typing import Any

import numpy as np

from hybrid.core.settings import TUNED, Settings, Share
from hybrid.model.errors import InputError, shown, suggestion
from hybrid.model.params import Params, described

RETIRED: frozenset[str] = frozenset()  # settings that an earlier release had
WIDEST = 1000  # the factor by which a number may differ from its default
_REASON = re.compile(
    r"((?:^    # .*\n)*)^    (\w+): [^#]*?(?:  # (.*))?\n(?=    [\w#]|\n|\Z)", re.MULTILINE
)


def _all() -> dict[str, type[Settings]]:
    import_module("hybrid.driver.solving")  # which reaches every algorithm
    own = (
        settings
        for settings in Settings.__subclasses__()
        if settings.__module__.startswith("hybrid.")
    )
    return {settings.name: settings for settings in sorted(own, key=lambda settings: settings.name)}


def algorithms() -> dict[str, dict[str, Any]]:
    """The name of each algorithm, with a dict of its settings at their defaults.

    `tuning` can change any of them.
    """
    params = Params()
    return {
        name: {field: own.untuned(field, params) for field in (*own.aliases, *own.defaults)}
        for name, own in _all().items()
    }


def reasons(name: str) -> tuple[str, dict[str, str]]:
    """What an algorithm does, and what each of its settings means."""
    settings, texts = _all()[name], {}
    for field, others in settings.aliases.items():
        meaning = {"on": "whether it runs", "share": "a factor on its share of the work"}.get(field)
        texts[field] = (
            meaning or described()[others]
        ) + f" (by default as {' and '.join(others.split())})" * bool(others)
    for above, field, beside in _REASON.findall(inspect.getsource(settings)):
        texts[field] = beside or " ".join(above.replace("# ", "").split())
    return inspect.getdoc(settings) or "", texts


def _checked(key: str, value: Any, default: Any, annotation: Any) -> Any:
    value = value.item() if isinstance(value, np.generic) else value
    if isinstance(default, tuple):
        may_vary = Ellipsis in annotation.__dict__.get("__args__", ())
        if (
            not isinstance(value, list | tuple)
            or not value
            or not (may_vary or len(value) == len(default))
        ):
            raise InputError(
                f"tuning: {key} must be a list like {list(default)}, not {shown(value)}"
            )
        like = [default[min(at, len(default) - 1)] for at in range(len(value))]
        part = annotation.__args__[0] if may_vary else None
        return getattr(default, "_make", tuple)(
            _checked(key, *pair, part) for pair in zip(value, like, strict=True)
        )
    if isinstance(default, bool):
        if not isinstance(value, bool):
            raise InputError(f"tuning: {key} must be true or false, not {shown(value)}")
        return value
    is_whole = isinstance(default, int) and annotation is not float
    least = -(-default // WIDEST) if is_whole else default / WIDEST
    most = 0.99 if annotation is Share else (default or 1) * WIDEST
    if (
        isinstance(value, bool)
        or not isinstance(value, int | float)
        or not least <= value <= most
        or (is_whole and value % 1)
    ):
        raise InputError(
            f"tuning: {key} must be a {'whole ' * is_whole}number from {least:g} to {most:g}, not "
            f"{shown(value)}"
        )
    return int(value) if is_whole else float(value)


def resolved(params: Params) -> Params:
    """With only the tuning that changes something.

    A setting that is just another name for a parameter is moved there.
    """
    known, tuning = _all() if params.tuning else {}, {}
    names = [
        f"{name}.{field}" for name, own in known.items() for field in (*own.aliases, *own.defaults)
    ]
    for key, value in sorted(params.tuning.items()):
        name, _, field = key.partition(".")
        if key in RETIRED:
            warnings.warn(f"the setting {key} is retired, and does nothing", stacklevel=2)
        elif key not in names:
            raise InputError(f"tuning: there is no setting {shown(key)}{suggestion(key, names)}")
        elif (other := known[name].aliases.get(field)) and (
            other == name or field not in ("on", "share")
        ):
            params = params.updated({other: value})
            continue
        else:
            value = _checked(
                key,
                value,
                known[name].untuned(field, Params()),
                known[name].__annotations__.get(field),
            )
        tuning[key] = value
    changes = {
        key: v for key, v in tuning.items() if key in RETIRED or v != _untuned(known, key, params)
    }
    return replace(params, tuning=changes)


def _untuned(known: Mapping[str, type[Settings]], key: str, params: Params) -> Any:
    name, field = key.split(".")
    return known[name].untuned(field, params)


@contextmanager
def tuned(params: Params) -> Iterator[None]:
    """Within this, the algorithms have the settings of these resolved parameters."""
    token = TUNED.set(params.tuning)
    try:
        yield
    finally:
        TUNED.reset(token)
