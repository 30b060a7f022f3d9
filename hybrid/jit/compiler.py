"""What the kernels of a process share: the lock under which they load, and the workers."""

import math
import os
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any

from numba.core import event

from hybrid.jit.stopwatch import RUNNING, Stopwatch
from hybrid.jit.workers import Workers


class _Compiler(event.Listener):
    def __init__(self) -> None:
        self.notice: Callable[[], None] | None = None  # called once, when real compiling starts
        # Hears how many of the expected kernels are ready.
        self.progress: Callable[[int, int], None] | None = None
        self.has_waited = False
        self.is_kept = True  # false where no folder has room for what is compiled
        self.interpreted = 0.0  # seconds
        self.start_afresh()

    def start_afresh(self) -> None:
        """A forked child has neither its parent's other threads nor its workers."""
        self.loading = threading.RLock()  # held for as long as a kernel compiles
        self.expected: list[Any] = []  # the kernels that were not in the cache
        self._lock = threading.Lock()  # held briefly
        self._workers = Workers()
        self._runs: list[Stopwatch] = []

    @contextmanager
    def running(self, size: float = math.inf) -> Iterator[Stopwatch]:
        """One run, on an instance of this size. Workers end with the last run."""
        token = RUNNING.set(watch := Stopwatch(size))
        with self._lock:
            self._runs.append(watch)
        try:
            yield watch
        finally:
            RUNNING.reset(token)
            with self._lock:
                self._runs[:] = [other for other in self._runs if other is not watch]
                if not self._runs:
                    self._workers.stop()
                    self.expected = []

    def expect(self, kernels: Iterable[Any]) -> None:
        """Have workers compile those of these kernels that nobody has yet."""
        with self._lock:
            new = [
                kernel for kernel in kernels if kernel not in self.expected and kernel.is_missing
            ]
            if new and self._runs:
                self.expected = self.expected + new
                self._workers.ask([kernel.name for kernel in new], new[0].folder.parent)

    def report(self) -> None:
        if self.progress and (expected := self.expected):
            self.progress(sum(not kernel.is_missing for kernel in expected), len(expected))

    def on_start(self, _: object) -> None:
        notice, self.notice = self.notice, None
        if notice:
            notice()

    def on_end(self, _: object) -> None:
        """Only the start matters."""


compiler = _Compiler()
if hasattr(os, "register_at_fork"):
    # A child that was forked in the middle of loading would find Numba's own lock taken for good.
    os.register_at_fork(
        before=lambda: compiler.loading.acquire(),
        after_in_parent=lambda: compiler.loading.release(),
        after_in_child=compiler.start_afresh,
    )
