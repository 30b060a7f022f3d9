"""Run a kernel as the plain Python that it is written in, some hundred times slower and with the same outcome."""

from collections.abc import Callable
from functools import cache
from types import FunctionType
from typing import Any

import numpy as np

_PACKAGE = __name__.rpartition(".")[0]


@cache
def _plain(function: Any) -> Callable[..., Any]:
    """A copy of the function whose calls reach no jitted function, which would start the compiler."""
    names = dict(function.__globals__)
    for name in function.__code__.co_names:
        called = getattr(names.get(name), "py_func", names.get(name))
        if isinstance(called, FunctionType) and called.__module__.startswith(_PACKAGE):
            names[name] = _plain(called)
    return FunctionType(function.__code__, names, argdefs=function.__defaults__)


def _as_python(value: Any) -> Any:
    return value.item() if isinstance(value, np.generic) else value


def interpret(function: Callable[..., Any], *arguments: Any) -> Any:
    with np.errstate(all="ignore"):  # hashes and random numbers wrap around on purpose
        result = _plain(function)(*arguments)
    return tuple(map(_as_python, result)) if isinstance(result, tuple) else _as_python(result)
