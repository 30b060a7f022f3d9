"""Every kernel of the package, for compiling them ahead of their first use."""

import importlib
import pkgutil

import hybrid.kernels
from hybrid.jit.compiler import compiler
from hybrid.jit.decorators import Kernel


def all_kernels() -> list[Kernel]:
    names = [
        module.name for module in pkgutil.walk_packages(hybrid.kernels.__path__, "hybrid.kernels.")
    ]
    values = (value for name in names for value in vars(importlib.import_module(name)).values())
    return list(dict.fromkeys(value for value in values if isinstance(value, Kernel)))


def warmup() -> None:
    """Compile every kernel now, on all cores, or load it from the cache."""
    kernels = all_kernels()
    with compiler.running():
        compiler.expect(reversed(kernels))
        for kernel in kernels:
            kernel.load()
