"""Run a program that may hang, flood its output or start others, and leave none of it behind."""

import os
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import cache
from typing import IO, Any, NamedTuple

from hybrid.model.errors import printable

MOST_OUTPUT = 2**28  # bytes
POLL_SECONDS = 0.1
# It outlives a worker that is killed, and then ends the last group of processes that it heard of.
_GUARD = """
import os, signal, sys
group = int((sys.stdin.read().split() or [0])[-1])
if group:
    os.killpg(group, signal.SIGKILL)
"""


class Ended(NamedTuple):
    fault: str  # empty if the program ended well
    output: str
    seconds: float


@cache
def _guard() -> "subprocess.Popen[bytes]":
    command = [sys.executable, "-I", "-S", "-c", _GUARD]
    quiet: dict[str, Any] = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    return subprocess.Popen(command, 0, stdin=subprocess.PIPE, start_new_session=True, **quiet)


def _entrust(group: int) -> None:
    if hasattr(os, "killpg") and (pipe := _guard().stdin):
        with suppress(OSError):
            pipe.write(b"%d\n" % group)


def _kill(process: "subprocess.Popen[bytes]") -> None:
    with suppress(OSError):
        os.killpg(process.pid, signal.SIGKILL) if hasattr(os, "killpg") else process.kill()


def _watch(
    process: "subprocess.Popen[bytes]",
    files: Sequence[IO[bytes]],
    seconds: float,
    done: threading.Event,
) -> str:
    """Until it is done or has to be ended, and then why."""
    deadline, fault = time.monotonic() + seconds, ""
    while not fault and not done.wait(POLL_SECONDS):
        if time.monotonic() > deadline:
            fault = f"was still running after {seconds:g} s, and was ended"
        elif sum(os.fstat(file.fileno()).st_size for file in files) > MOST_OUTPUT:
            fault = f"printed more than {MOST_OUTPUT:,} bytes, and was ended"
    _kill(process)
    return fault


def run_program(command: Sequence[str], folder: str, seconds: float) -> Ended:
    """Raises OSError if it cannot be started."""
    _entrust(0)
    with tempfile.TemporaryFile() as output, tempfile.TemporaryFile() as errors:
        started, done = time.perf_counter(), threading.Event()
        process = subprocess.Popen(
            command,
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=errors,
            cwd=folder or None,
            start_new_session=True,
        )
        _entrust(process.pid)
        with ThreadPoolExecutor(1) as watcher:
            watching = watcher.submit(_watch, process, (output, errors), seconds, done)
            try:
                code, spent = process.wait(), time.perf_counter() - started
            finally:
                done.set()
        _entrust(0)
        if not (fault := watching.result()) and code:
            errors.seek(max(0, errors.seek(0, os.SEEK_END) - 300))
            last = errors.read().decode(errors="replace").strip().rpartition("\n")[2]
            fault = f"was killed by signal {-code}" if code < 0 else f"ended with exit code {code}"
            fault += f": {printable(last)}" * bool(last)
        output.seek(0)
        return Ended(fault, output.read(MOST_OUTPUT).decode(errors="replace"), spent)
