"""Compile a step for inlining alone.

Numba optimises every function together with all that it calls, so a step would be optimised again at each level up to
its kernel. Leaving that to the kernel saves a third of the time. If Numba renames the hook, only the saving is lost.
"""

from typing import Any

from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler


class _UnoptimisedLibrary(JITCodeLibrary):
    def _optimize_final_module(self) -> None:
        """The kernel does it."""


class StepCompiler(Compiler):
    def compile_extra(self, function: Any) -> Any:
        self.state.library = _UnoptimisedLibrary(self.state.targetctx.codegen(), function.__qualname__)
        return super().compile_extra(function)
