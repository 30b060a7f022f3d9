"""Checks on the options of one run."""

import math
from numbers import Integral, Real
from typing import Any

from hybrid.model.errors import InputError, shown
from hybrid.model.limits import MAX_THREADS

DEFAULT_TIME_LIMIT = 10.0
LATER_AIMS = ("balance", "gather", "few_patterns")  # that are keywords of `solve`
_RANGES = {"threads": (1, MAX_THREADS)}
_KINDS: dict[str, tuple[Any, str]] = {
    "time_limit": (Real, "number of seconds"),
    "gap": (Real, "number"),
    "target": (Real, "number"),
}
_OPTIONAL = ("time_limit", "work_limit", "gap")


def check_run_options(**options: Any) -> None:
    for name, value in options.items():
        if value is None and name in _OPTIONAL:
            continue
        if name == "target" and isinstance(value, str):  # which the instance's unit must read
            continue
        if name in LATER_AIMS:
            if not isinstance(value, bool):
                raise InputError(f"{name} must be true or false, not {shown(value)}")
            continue
        kind, noun = _KINDS.get(name, (Integral, "whole number"))
        least, most = _RANGES.get(name, (0, math.inf))
        number: Any = value
        if name == "work_limit" and isinstance(value, float) and value.is_integer():
            value = int(value)
        if isinstance(value, bool) or not isinstance(value, kind) or not least <= number <= most:
            span = f"from {least}" + (f" to {most}" if most < math.inf else "")
            raise InputError(f"{name} must be a {noun} {span}, not {shown(value)}")
