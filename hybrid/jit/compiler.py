"""The decorators of this package: `kernel` for entry points, and `step` or `view` for their parts.

All compile without Numba's runtime. A kernel therefore cannot allocate and counts no references: its caller
hands it all the memory it needs. Kernels return or count *work*, in units of roughly a nanosecond.
"""

import gc
import math
import shutil
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property, partial, update_wrapper
from importlib import import_module
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.extending import register_jitable

from hybrid.jit.cache import Account, cache_folder, is_cached
from hybrid.jit.interpreter import compile_seconds, interpret
from hybrid.jit.step_compiler import StepCompiler
from hybrid.jit.workers import Helpers, claimed
from hybrid.kernels.forecast import FIRST, FOLLOWERS, MOST_INTERPRETED, SEARCHES

Function = TypeVar("Function", bound=Callable[..., Any])
_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
_SCALARS = {int: numba.int64, float: numba.float64, bool: numba.boolean}
MEDIUM_PROBLEM = 1200  # items; with more, a single interpreted call can take longer than compiling
PATIENCE = 0.6  # of the time to compile a kernel, for which it is interpreted; the helpers start halfway
HEAVY_SECONDS = 3.0  # to compile; a run that has waited so long for one kernel will need others
WAITING_SECONDS = 0.02  # between two looks at a kernel that another process is compiling


class _Compiler(event.Listener):
    """Keeps the time spent on compiling, loading and interpreting kernels, which no time limit is charged for."""

    def __init__(self) -> None:
        self.lock = threading.RLock()
        self.notice: Callable[[], None] | None = None  # called once, when real compiling starts
        self.progress: Callable[[int, int], None] | None = None  # hears how many of the expected kernels are ready
        self.expected: dict[str, Kernel] = {}  # those that were not in the cache
        self.has_waited = False
        self._helpers = Helpers()
        self._workers = 0
        self._clock: tuple[float, float | None] = (0.0, None)
        self.problem_size = math.inf  # of the latest run
        self.interpreted = 0.0  # seconds

    @contextmanager
    def working(self) -> Iterator[None]:
        """Helpers may run within this, and no longer."""
        with self.lock:
            self._workers += 1
        try:
            yield
        finally:
            with self.lock:
                self._workers -= 1
                if not self._workers:
                    self._helpers.stop()
                    self.expected.clear()

    def expect(self, names: Sequence[str]) -> None:
        """Have helpers compile those of these kernels that nobody has yet."""
        kernels = (getattr(import_module(m), n) for m, n in (name.rsplit(".", 1) for name in names))
        with self.lock:
            new = {kernel.name: kernel for kernel in kernels if kernel.name not in self.expected and kernel.is_missing}
            if new and self._workers and (folder := next(iter(new.values())).folder):
                self.expected |= new
                self._helpers.ask(list(new), folder.parent)

    def report(self) -> None:
        if self.progress and self.expected:
            self.progress(sum(not kernel.is_missing for kernel in self.expected.values()), len(self.expected))

    @property
    def seconds(self) -> float:
        total, since = self._clock
        return total if since is None else total + time.perf_counter() - since

    def timed(self, function: Callable[[], Any]) -> Any:
        self._clock = (self.seconds, time.perf_counter())
        was_collecting = gc.isenabled()
        gc.disable()  # the compiler makes millions of objects, and looking through them takes a tenth of its time
        try:
            with event.install_listener("numba:compile", self):
                return function()
        finally:
            if was_collecting:
                gc.enable()
            self._clock = (self.seconds, None)

    def on_start(self, _: object) -> None:
        notice = self.notice
        self.notice = None
        if notice:
            notice()

    def on_end(self, _: object) -> None:
        """Only the start matters."""


compiler = _Compiler()


def _numba_type(annotation: Any) -> Any:
    if hasattr(annotation, "_fields"):
        members = [_numba_type(member) for member in annotation.__annotations__.values()]
        return numba.types.BaseTuple.from_types(members, annotation)
    if hasattr(annotation, "__metadata__"):
        dtype, dimensions = annotation.__metadata__
        return numba.types.Array(getattr(numba, dtype), dimensions, "C")
    return _SCALARS[annotation]


class Kernel:
    """Loaded from the cache on its first call. If it is not there, it is compiled, for its annotated signature
    alone, as soon as that pays. Until then it is interpreted."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self.function = function
        self.signature = tuple(_numba_type(a) for name, a in function.__annotations__.items() if name != "return")
        self._dispatcher: Any = None
        self._interpreted = 0.0  # seconds
        update_wrapper(self, function)

    def __call__(self, *arguments: Any) -> Any:
        if self._dispatcher is None and not self._is_due:
            return self._interpret(*arguments)
        return (self._dispatcher or self.load())(*arguments)

    @property
    def _module(self) -> str:
        return self.function.__module__

    @property
    def name(self) -> str:
        return f"{self._module}.{self.function.__name__}"

    @cached_property
    def folder(self) -> Path | None:
        return None if numba.config.DISABLE_JIT else cache_folder(self._module)

    @property
    def is_missing(self) -> bool:
        """Whether it could be in the cache, and is not."""
        folder = None if self._dispatcher else self.folder
        return folder is not None and not is_cached(folder, self._module, self.function.__name__)

    @property
    def _is_due(self) -> bool:
        """Whether to stop interpreting it."""
        if numba.config.DISABLE_JIT or compiler.problem_size > MOST_INTERPRETED.get(self.name, MEDIUM_PROBLEM):
            return True
        if self._account.is_cached or (self.name in compiler.expected and (compiler.has_waited or not self.is_missing)):
            return True
        cost = compile_seconds(self.function)
        return self._interpreted >= PATIENCE * cost or self._account.earlier >= 2 * PATIENCE * cost

    @cached_property
    def _account(self) -> Account:
        return Account(self._module, self.function.__name__)

    def _interpret(self, *arguments: Any) -> Any:
        with compiler.lock:
            if compiler.problem_size > MOST_INTERPRETED[SEARCHES[0]] and self.name == FIRST:
                compiler.expect(SEARCHES)
            before = compiler.seconds
            result = compiler.timed(partial(interpret, self.function, *arguments))
            self._interpreted += compiler.seconds - before
            compiler.interpreted += compiler.seconds - before
            self._account.note(self._interpreted)
            is_slow = self._interpreted > PATIENCE / 2 * compile_seconds(self.function)
            if compiler.has_waited or is_slow:
                compiler.expect(FOLLOWERS.get(self.name, ()))
        return result

    def load(self) -> Any:
        with compiler.lock:
            self._dispatcher = self._dispatcher or compiler.timed(self._load)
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
                compile_seconds(self.function) > HEAVY_SECONDS or compiler.problem_size > MEDIUM_PROBLEM
            )
            compiler.expect([name for name in FOLLOWERS.get(self.name, ()) if name != self.name])
            compiler.report()
            while not self.prepare():  # meanwhile this process does another, from the end that the helpers reach last
                if not any(k.is_missing and k.prepare() for k in reversed(compiler.expected.values())):
                    time.sleep(WAITING_SECONDS)
                compiler.report()
            compiler.report()
        return self._dispatcher or self._from_cache()

    def _from_cache(self) -> Any:
        if self.folder:
            try:
                return self.compile(str(self.folder))
            except Exception:  # a damaged cache or a full disk; a fault in the kernel is raised again below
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
    return cast(Function, register_jitable(forceinline=True, pipeline_class=StepCompiler, **_OPTIONS)(function))


def view(function: Function) -> Function:
    """A step that returns a slice. Without the runtime, only inlining before typing allows that."""
    return cast(Function, numba.njit(inline="always", **_OPTIONS)(function))
