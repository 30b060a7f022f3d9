"""Run jobs on a Dask Distributed cluster.

Instances travel with their runs, and records come back.
"""

import time
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import CancelledError
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice
from queue import Empty, SimpleQueue
from typing import Any

from hybrid.experiments.local import POLL_SECONDS, Job
from hybrid.experiments.records import execute, failure
from hybrid.experiments.runs import Run
from hybrid.model.errors import InputError

CONNECT_SECONDS, CLOSE_SECONDS = 10, 3
SPARE_JOBS = 4  # sent ahead, beyond two for each worker thread


def _execute(packed: "_Packed") -> str:
    return execute(*packed.job)


class _Packed:
    """Keeps Dask from walking through a job's fields in search of tasks."""

    def __init__(self, job: Job) -> None:
        self.job = job


@dataclass(frozen=True)
class Cluster:
    address: str
    # By default it waits, since a batch queue may take hours to start workers.
    worker_timeout: float | None = None
    say: Callable[[str], None] = lambda message: None


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            "--scheduler needs Dask Distributed, from the package's 'cluster' extra"
        ) from None
    try:
        return Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, RuntimeError) as error:
        raise InputError(f"no Dask scheduler answers at {address}: {error}") from None


class _Watch:
    """Dask itself would wait for ever, and in silence, on a scheduler that has no workers or has
    stopped.
    """

    def __init__(self, client: Any, cluster: Cluster) -> None:
        self.client, self.cluster = client, cluster
        self.idle_since: float | None = None

    def worker_threads(self) -> int:
        if self.client.status != "running":
            raise OSError("it has stopped")
        threads = sum(self.client.nthreads(callback_timeout=CONNECT_SECONDS).values())
        address, timeout = self.cluster.address, self.cluster.worker_timeout
        if threads:
            self.idle_since = None
        elif self.idle_since is None:
            self.idle_since = time.monotonic()
            self.cluster.say(
                f"the scheduler at {address} has no workers; waiting for one (see --worker-timeout)"
            )
        elif timeout is not None and time.monotonic() > self.idle_since + timeout:
            raise InputError(
                f"the scheduler at {address} had no workers for {timeout:g} s; the same command "
                "resumes"
            )
        return threads


def _record_of(run: Run, future: Any) -> str:
    try:
        return str(future.result(timeout=CONNECT_SECONDS))
    except (CancelledError, OSError):
        raise
    except Exception as error:
        return failure(run, f"{type(error).__name__}: {error}")


def run_on_cluster(jobs: Iterator[Job], cluster: Cluster) -> Generator[tuple[Run, str], None, None]:
    """Each run with its record, as they finish. Dask itself reruns what a lost worker held."""
    client = _connect(cluster.address)
    watch, running, finished = _Watch(client, cluster), dict[Any, Run](), SimpleQueue[Any]()
    try:
        while True:
            for job in islice(jobs, max(0, 2 * watch.worker_threads() + SPARE_JOBS - len(running))):
                future = client.submit(_execute, _Packed(job), pure=False)
                running[future] = job[0]
                future.add_done_callback(finished.put)
            if not running:
                return
            with suppress(Empty):
                future = finished.get(timeout=POLL_SECONDS)
                run = running.pop(future)
                yield run, _record_of(run, future)
    except (CancelledError, OSError, RuntimeError) as error:
        raise InputError(
            f"lost the scheduler at {cluster.address} ({error}); the same command resumes"
        ) from None
    finally:
        with suppress(OSError):  # a timeout is one
            client.close(timeout=CLOSE_SECONDS)
