"""Each run's own clock, which stands still while that run compiles, loads or interprets a
kernel.
"""

import math
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar


class Stopwatch:
    def __init__(self, size: float) -> None:
        self.size = size  # of the run's instance, which decides what is worth interpreting
        self._lock = threading.Lock()
        # Seconds counted, up to when, and threads in a pause.
        self._state = (0.0, time.perf_counter(), 0)

    @property
    def seconds(self) -> float:
        counted, since, pauses = self._state
        return counted if pauses else counted + time.perf_counter() - since

    def _change_pauses(self, change: int) -> None:
        with self._lock:
            self._state = (self.seconds, time.perf_counter(), self._state[2] + change)

    @contextmanager
    def paused(self) -> Iterator[None]:
        self._change_pauses(1)
        try:
            yield
        finally:
            self._change_pauses(-1)


# Nobody reads that one's time.
RUNNING = ContextVar("stopwatch", default=Stopwatch(math.inf))  # noqa: B039
