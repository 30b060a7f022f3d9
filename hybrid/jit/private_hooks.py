"""All that is used of Numba's private interface. Importing this fails if a part of it is missing.

Kernels compile without Numba's runtime, so that they count no references. And Numba optimises every
function together with all that it calls, so a step would be optimised again at each level. Leaving
that to the kernel saves a third of the time.
"""

import pickle
from operator import attrgetter
from typing import Any

import numba
from numba.core import serialize
from numba.core.codegen import JITCodeLibrary, JITCPUCodegen
from numba.core.compiler import Compiler, CompileResult
from numba.core.options import DefaultOptions

attrgetter("_nrt", "no_cfunc_wrapper", "forceinline")(DefaultOptions)
attrgetter("_optimize_functions", "_optimize_final_module")(JITCodeLibrary)
attrgetter("_reduce", "_rebuild")(CompileResult)
attrgetter("_function_pass_manager")(JITCPUCodegen)


class _UnoptimisedLibrary(JITCodeLibrary):
    def _optimize_functions(self, module: Any) -> None:
        """Numba would build a pass manager for each mere declaration too."""
        module.data_layout = self._codegen._data_layout
        for function in (function for function in module.functions if not function.is_declaration):
            manager = self._codegen._function_pass_manager()
            manager[0].run(function, manager[1])

    def _optimize_final_module(self) -> None:
        """The kernel does it."""


if numba.version_info[:2] < (0, 62):  # whose pass managers are called in another way
    del _UnoptimisedLibrary._optimize_functions


class _StepCompiler(Compiler):
    def compile_extra(self, function: Any) -> Any:
        self.state.library = _UnoptimisedLibrary(
            self.state.targetctx.codegen(), function.__qualname__
        )
        return super().compile_extra(function)


FOR_ALL: dict[str, Any] = {"_nrt": False, "no_cfunc_wrapper": True}
FOR_STEPS: dict[str, Any] = {"forceinline": True, "pipeline_class": _StepCompiler}


def as_bytes(dispatcher: Any) -> bytes:
    """The machine code of its one signature. Numba's own cache ties that to a path and a time."""
    (compiled,) = dispatcher.overloads.values()
    return bytes(serialize.dumps(compiled._reduce()))


def restore(dispatcher: Any, code: bytes) -> None:
    dispatcher.add_overload(CompileResult._rebuild(dispatcher.targetctx, *pickle.loads(code)))
