"""Bin packing with conflicts: pack weighted items into the fewest bins, never two conflicting items
together.

The names in `__all__` are the public interface; every submodule is private. Each name is imported
on first use, so that reading, verifying and `hybrid --help` never load Numba.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from hybrid.certificates.checker import Verdict, check_certificate
    from hybrid.core.registry import algorithms
    from hybrid.driver.solving import solve
    from hybrid.driver.users.extras import Bound, Reducer, Search, SearchRun
    from hybrid.experiments.generator import generate
    from hybrid.formats.reader import read
    from hybrid.formats.stored.plans import read_solution
    from hybrid.kernels.ahead import warmup
    from hybrid.model.errors import InputError, InvalidPacking, ReadWarning
    from hybrid.model.instances.instance import Instance
    from hybrid.model.params import Params
    from hybrid.model.results.result import Progress, Result
    from hybrid.model.results.verifier import verify
    from hybrid.plans.output import write
    from hybrid.reductions.standalone import Reduction, dominates, reduce

    __version__: str

_MODULES = {
    "certificates.checker": ("Verdict", "check_certificate"),
    "core.registry": ("algorithms",),
    "driver.users.extras": ("Bound", "Reducer", "Search", "SearchRun"),
    "experiments.generator": ("generate",),
    "formats.reader": ("read",),
    "formats.stored.plans": ("read_solution",),
    "kernels.ahead": ("warmup",),
    "model.errors": ("InputError", "InvalidPacking", "ReadWarning"),
    "model.instances.instance": ("Instance",),
    "model.params": ("Params",),
    "model.results.result": ("Progress", "Result"),
    "model.results.verifier": ("verify",),
    "reductions.standalone": ("Reduction", "dominates", "reduce"),
    "plans.output": ("write",),
    "driver.solving": ("solve",),
}

__all__ = [
    "Bound",
    "InputError",
    "Instance",
    "InvalidPacking",
    "Params",
    "Progress",
    "ReadWarning",
    "Reducer",
    "Reduction",
    "Result",
    "Search",
    "SearchRun",
    "Verdict",
    "__version__",
    "algorithms",
    "check_certificate",
    "dominates",
    "generate",
    "read",
    "read_solution",
    "reduce",
    "solve",
    "verify",
    "warmup",
    "write",
]


def __getattr__(name: str) -> Any:
    if name == "__version__":
        return import_module("hybrid.version").version()
    for module, names in _MODULES.items():
        if name in names:
            globals()[name] = getattr(import_module(f"hybrid.{module}"), name)
            return globals()[name]
    raise AttributeError(f"module 'hybrid' has no attribute {name!r}")


def __dir__() -> list[str]:
    return list(__all__)
