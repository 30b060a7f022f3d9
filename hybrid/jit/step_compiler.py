"""Compile a step for inlining alone.

Numba optimises every function together with all that it calls, so a step would be optimised again at each level up to
its kernel. Leaving that to the kernel saves a third of the time. If Numba renames the hook, only the saving is lost.
"""

from typing import Any

import numba
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler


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


class StepCompiler(Compiler):
    def compile_extra(self, function: Any) -> Any:
        self.state.library = _UnoptimisedLibrary(self.state.targetctx.codegen(), function.__qualname__)
        return super().compile_extra(function)
