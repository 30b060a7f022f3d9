"""An algorithm as a value, and the portfolio that one thread makes of a list of them."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from hybrid.core.board import Board
from hybrid.core.schedule import Task, Worker, weighted
from hybrid.core.settings import Settings
from hybrid.model.params import Params


class Tuning(Settings, name="threads"):
    """How several threads differ."""

    lp_lean: float = 20.0  # on the LP's share in odd threads, which do little else
    # By which search work is slower than LP work, since threads must keep step.
    search_pace: float = 1.5


class Job(NamedTuple):
    """What an algorithm gets: a board, and its place among the threads."""

    board: Board[Any]
    params: Params
    rng: np.random.Generator
    thread: int = 0
    threads: int = 1

    @property
    def lean(self) -> float:
        """A factor on the LP's share."""
        return Tuning.lp_lean if self.thread % 2 else 1

    @property
    def leads_the_lp(self) -> bool:
        return self.thread == min(1, self.threads - 1)

    @property
    def is_last(self) -> bool:
        return self.thread == self.threads - 1


@dataclass(frozen=True)
class Algorithm:
    """Its job is a `Job`, or for one of the reductions a `Reducer`."""

    settings: type[Settings]  # with its name, its switch and its share
    run: Callable[[Any], Task | Worker]  # a worker, where it sets its own share or joins late
    supports: Callable[[Any], object] = lambda job: True
    is_search: bool = True  # or else its work is mostly that of an LP

    def applies(self, job: Any) -> bool:
        return bool(self.settings.get("on", job.params) and self.supports(job))

    def worker(self, job: Any) -> Worker:
        started = self.run(job)
        return started if isinstance(started, Worker) else Worker(started)


def portfolio(algorithms: Iterable[Algorithm], job: Job) -> list[Worker]:
    """What one thread runs side by side.

    Shares are of the work, against 1 for the tabu searches together.
    """
    workers = []
    for algorithm in (algorithm for algorithm in algorithms if algorithm.applies(job)):
        worker = algorithm.worker(job).scaled(algorithm.settings.get("share", job.params))
        is_paced = algorithm.is_search and job.threads > 1
        workers.append(
            replace(worker, task=weighted(worker.task, Tuning.search_pace)) if is_paced else worker
        )
    return workers
