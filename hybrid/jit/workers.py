"""Processes that compile kernels into the cache, since Numba compiles under one lock in a process.

A worker is a new interpreter, so it needs no guard in the user's script. It ends when its input
does.
"""

import os
import subprocess
import sys
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from filelock import BaseFileLock

MOST_WORKERS = 7  # each takes some 300 MB, and the longest kernel bounds the gain


def spare_cores() -> int:
    cores = (
        len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    )
    return min(MOST_WORKERS, cores - 1)


def claimed(path: Path) -> "BaseFileLock | None":
    """The lock, unless another process holds it. The system frees it however a process ends."""
    from filelock import FileLock, Timeout  # which only a run that compiles needs

    lock = FileLock(path, timeout=0, thread_local=False)
    try:
        lock.acquire()
    except Timeout:
        return None
    # A file system without locks, on which work may be done twice.
    except (OSError, NotImplementedError):
        pass
    return lock


class Workers:
    """Processes that share a cache share its seats for workers, so that a sweep's workers do not
    crowd the cores.
    """

    def __init__(self) -> None:
        self.running: list[tuple[subprocess.Popen[str], BaseFileLock]] = []

    def ask(self, names: Sequence[str], root: Path) -> None:
        """Each worker tries all the kernels, and skips those that another process has taken."""
        for seat in range(
            spare_cores() if sys.executable and not getattr(sys, "frozen", False) else 0
        ):
            if len(self.running) < len(names) and (lock := claimed(root / f"worker-{seat}.lock")):
                self._start(lock)
        for process, _ in self.running:
            assert process.stdin is not None
            with suppress(OSError):
                print(*names, sep="\n", file=process.stdin, flush=True)

    def _start(self, lock: "BaseFileLock") -> None:
        paths = [str(Path(__file__).parents[2]), *filter(None, map(str, sys.path))]
        try:
            process = subprocess.Popen(
                [sys.executable, "-P", "-m", "hybrid.jit.worker_main"],
                stdin=subprocess.PIPE,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
                env=os.environ
                | {"PYTHONPATH": os.pathsep.join(paths), "OPENBLAS_NUM_THREADS": "1"},
                text=True,
            )
        except OSError:
            lock.release()
        else:
            self.running.append((process, lock))

    def stop(self) -> None:
        while self.running:
            process, lock = self.running.pop()
            process.kill()
            with suppress(OSError):
                process.communicate()
            process.wait()
            lock.release()
