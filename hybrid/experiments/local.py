"""Run jobs in local processes, such that a dead worker takes only its own run with it."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Generator, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from contextlib import suppress
from typing import Any

from hybrid.experiments.records import execute, failure
from hybrid.experiments.runs import Contents, Run

POLL_SECONDS = 0.5  # on Windows, a wait without a timeout ignores Ctrl-C
Job = tuple[Run, Contents]


def _follow_parent(lifeline: Any) -> None:
    """Leave Ctrl-C to the parent, and end when its end of the pipe closes, even after a `kill
    -9`.
    """

    def watch() -> None:
        with suppress(EOFError, OSError):
            lifeline.recv()
        os._exit(0)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()


def run_locally(jobs: Iterator[Job], workers: int) -> Generator[tuple[Run, str], None, None]:
    """Each run with its record, as they finish.

    A worker is a pool of one, since a death breaks a whole pool.
    """
    context = multiprocessing.get_context("spawn")
    lifeline, parents_end = context.Pipe(duplex=False)
    running: dict[Future[str], tuple[Run, ProcessPoolExecutor]] = {}
    pools: list[ProcessPoolExecutor] = []

    def feed(pool: ProcessPoolExecutor | None) -> None:
        if (job := next(jobs, None)) is None:
            return
        if pool:
            with suppress(BrokenProcessPool):
                running[pool.submit(execute, *job)] = job[0], pool
                return
        pools.append(ProcessPoolExecutor(1, context, _follow_parent, (lifeline,)))
        running[pools[-1].submit(execute, *job)] = job[0], pools[-1]

    try:
        for _ in range(workers):
            feed(None)
        while running:
            for future in wait(running, POLL_SECONDS, FIRST_COMPLETED).done:
                run, pool = running.pop(future)
                died = isinstance(future.exception(), BrokenProcessPool)
                feed(None if died else pool)
                yield run, failure(run, "its worker process died") if died else future.result()
    finally:
        parents_end.close()
        for pool in pools:
            pool.shutdown()
