"""`kernel` for entry points, and `step` or `view` for their parts.

A kernel must not allocate: its caller hands it all the memory that it needs. Kernels return or
count *work*, in units of roughly a nanosecond.
"""

import shutil
import time
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property, partial, update_wrapper
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.extending import register_jitable

from hybrid.garbage import without_collecting
from hybrid.jit.cache import (
    SUFFIX,
    Account,
    cache_folder,
    is_in_numbas_cache,
    read_code,
    stored_files,
    write_code,
)
from hybrid.jit.compiler import compiler
from hybrid.jit.interpreter import compile_seconds, interpret
from hybrid.jit.stopwatch import RUNNING
from hybrid.jit.workers import claimed

try:
    from hybrid.jit.private_hooks import FOR_ALL, FOR_STEPS, as_bytes, restore
except (ImportError, AttributeError):  # Plain njit gives the same results, more slowly.
    FOR_ALL, FOR_STEPS = {}, {}

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS = {"error_model": "numpy", **FOR_ALL}
_SCALARS = {int: numba.int64, float: numba.float64, bool: numba.boolean}
MEDIUM_PROBLEM = 1200  # items; with more, a single interpreted call can take longer than compiling
# Of the time to compile a kernel, for which it is interpreted; the workers start halfway.
PATIENCE = 0.6
HEAVY_SECONDS = 3.0  # to compile; a run that has waited so long for one kernel will need others
WAITING_SECONDS = 0.02  # between two looks at a kernel that another process is compiling


def _numba_type(annotation: Any) -> Any:
    if hasattr(annotation, "_fields"):
        members = [_numba_type(member) for member in annotation.__annotations__.values()]
        return numba.types.BaseTuple.from_types(members, annotation)
    if hasattr(annotation, "__metadata__"):
        dtype, dimensions = annotation.__metadata__
        return numba.types.Array(getattr(numba, dtype), dimensions, "C")
    return _SCALARS[annotation]


class Kernel:
    """Loaded from the cache on its first call.

    If it is not there, it is compiled, for its annotated signature alone, as soon as that pays.
    Until then it is interpreted.
    """

    most_interpreted = MEDIUM_PROBLEM  # items
    followers: Sequence["Kernel"] = ()  # which a run that needs this one will soon need too

    def __init__(self, function: Callable[..., Any]) -> None:
        self.function = function
        self.name = f"{function.__module__}.{function.__name__}"
        self.signature = tuple(
            _numba_type(a) for name, a in function.__annotations__.items() if name != "return"
        )
        self._dispatcher: Any = None
        self._interpreted = 0.0  # seconds
        update_wrapper(self, function)

    def __call__(self, *arguments: Any) -> Any:
        if self._dispatcher is None and not self._is_due:
            return self._interpret(*arguments)
        return (self._dispatcher or self.load())(*arguments)

    @cached_property
    def folder(self) -> Path | None:
        return (
            None
            if numba.config.DISABLE_JIT
            else cache_folder(self.function.__module__, str(_OPTIONS))
        )

    def _files(self) -> Iterator[Path]:
        return stored_files(self.function.__module__, str(_OPTIONS), self.function.__name__)

    @property
    def is_stored(self) -> bool:
        if FOR_ALL:
            return any(self._files())
        return self.folder is not None and is_in_numbas_cache(self.folder, self.function.__name__)

    @cached_property
    def _was_stored(self) -> bool:
        return self.is_stored

    @property
    def is_missing(self) -> bool:
        """Whether it could be in the cache, and is not."""
        return not (self._dispatcher or self.is_stored) and self.folder is not None

    @property
    def _is_due(self) -> bool:
        """Whether to stop interpreting it."""
        if numba.config.DISABLE_JIT or RUNNING.get().size > self.most_interpreted:
            return True
        if self._was_stored or (
            self in compiler.expected and (compiler.has_waited or not self.is_missing)
        ):
            return True
        cost = compile_seconds(self.function)
        return self._interpreted >= PATIENCE * cost or self._account.earlier >= 2 * PATIENCE * cost

    @cached_property
    def _account(self) -> Account:
        return Account(self.folder, self.function.__name__)

    def _interpret(self, *arguments: Any) -> Any:
        watch, started = RUNNING.get(), time.perf_counter()
        with watch.paused():
            result = interpret(self.function, *arguments)
            self._interpreted += (seconds := time.perf_counter() - started)
            compiler.interpreted += seconds
            self._account.note(self._interpreted)
            is_slow = compiler.has_waited or self._interpreted > PATIENCE / 2 * compile_seconds(
                self.function
            )
            compiler.expect(
                other for other in self.followers if is_slow or watch.size > other.most_interpreted
            )
        return result

    def load(self) -> Any:
        listening = event.install_listener("numba:compile", compiler)
        with RUNNING.get().paused(), compiler.loading, without_collecting(), listening:
            self._dispatcher = self._dispatcher or self._load()
        return self._dispatcher

    def prepare(self) -> bool:
        """Compile it into the cache, unless it is there. False if another process is doing so."""
        if self.folder is None or not self.is_missing:
            return True
        if (lock := claimed(self.folder / f"{self.function.__name__}.lock")) is None:
            return False
        try:
            self._dispatcher = self._from_cache()
        finally:
            lock.release()
        return True

    def _load(self) -> Any:
        if numba.config.DISABLE_JIT:
            return partial(interpret, self.function)
        if self.is_missing:
            compiler.on_start(None)
            compiler.has_waited |= (
                compile_seconds(self.function) > HEAVY_SECONDS
                or RUNNING.get().size > MEDIUM_PROBLEM
            )
            compiler.expect(other for other in self.followers if other is not self)
            compiler.report()
            # Meanwhile this process does another, from the end that the workers reach last.
            while not self.prepare():
                if not any(
                    other.is_missing and other.prepare() for other in reversed(compiler.expected)
                ):
                    time.sleep(WAITING_SECONDS)
                compiler.report()
            compiler.report()
        return self._dispatcher or self._from_cache()

    def _from_cache(self) -> Any:
        return self._from_own_cache() if FOR_ALL else self._from_numbas_cache()

    def _from_own_cache(self) -> Any:
        for code in filter(None, map(read_code, self._files())):
            restore(dispatcher := numba.njit(nogil=True, **_OPTIONS)(self.function), code)
            dispatcher.disable_compile()
            return dispatcher
        compiler.is_kept = self.folder is not None
        dispatcher = self.compile(None)
        if self.folder:
            write_code(self.folder / f"{self.function.__name__}{SUFFIX}", as_bytes(dispatcher))
        return dispatcher

    def _from_numbas_cache(self) -> Any:
        if self.folder:
            try:
                return self.compile(str(self.folder))
            # A damaged cache or a full disk; a fault in the kernel is raised again below.
            except Exception:
                shutil.rmtree(self.folder, ignore_errors=True)
        return self.compile(None)

    def compile(self, folder: str | None) -> Any:
        users_folder = numba.config.CACHE_DIR
        numba.config.CACHE_DIR = folder or ""
        try:
            dispatcher = numba.njit(nogil=True, cache=folder is not None, **_OPTIONS)(self.function)
        finally:
            numba.config.CACHE_DIR = users_folder
        dispatcher.compile(self.signature)
        dispatcher.disable_compile()
        return dispatcher


def kernel(function: Function) -> Function:
    """Make `function` callable from Python as machine code that releases the GIL."""
    return cast(Function, Kernel(function))


def step(function: Function) -> Function:
    """Make `function` callable from kernels, which inline it."""
    return cast(Function, register_jitable(**FOR_STEPS, **_OPTIONS)(function))


def view(function: Function) -> Function:
    """A step that returns a slice. Without the runtime, only inlining before typing allows that."""
    return cast(Function, numba.njit(inline="always", **_OPTIONS)(function))
