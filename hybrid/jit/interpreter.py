"""Run a kernel as the plain Python that it is written in, some hundred times slower and with the
same outcome.
"""

from collections.abc import Callable
from functools import cache
from types import FunctionType
from typing import Any

import numpy as np

_PACKAGE = "hybrid.kernels"
LEAST_SECONDS = 0.3  # to compile a kernel
SECONDS_PER_BYTE = 0.0008  # more, of its bytecode and that of its steps
# The same results on an index or on two numbers, several times sooner.
_QUICKER = {
    "unsigned": int,
    "max": lambda a, b: b if b > a else a,
    "min": lambda a, b: b if b < a else a,
}


def _steps(function: Any) -> dict[str, FunctionType]:
    """Those that the function calls, by name."""
    named = ((name, function.__globals__.get(name)) for name in function.__code__.co_names)
    plain = ((name, getattr(called, "py_func", called)) for name, called in named)
    return {
        name: f
        for name, f in plain
        if isinstance(f, FunctionType) and f.__module__.startswith(_PACKAGE)
    }


def _reached(function: Any) -> set[Any]:
    return {function}.union(*map(_reached, _steps(function).values()))


@cache
def compile_seconds(function: Any) -> float:
    """An estimate, from the amount of code."""
    return LEAST_SECONDS + SECONDS_PER_BYTE * sum(
        len(reached.__code__.co_code) for reached in _reached(function)
    )


@cache
def _plain(function: Any) -> Callable[..., Any]:
    """A copy of the function whose calls reach no jitted function, which would start the
    compiler.
    """
    steps = {name: _plain(step) for name, step in _steps(function).items()}
    return FunctionType(
        function.__code__, function.__globals__ | steps | _QUICKER, argdefs=function.__defaults__
    )


def _as_python(value: Any) -> Any:
    return value.item() if isinstance(value, np.generic) else value


def interpret(function: Callable[..., Any], *arguments: Any) -> Any:
    with np.errstate(all="ignore"):  # hashes and random numbers wrap around on purpose
        result = _plain(function)(*arguments)
    return tuple(map(_as_python, result)) if isinstance(result, tuple) else _as_python(result)
