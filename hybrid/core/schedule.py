"""Share work between algorithms. The clock plays no part here.

An algorithm is a task: a generator that does a bounded slice of its job and yields the work it
took. One that has nothing to do until the board changes yields IDLE.
"""

from collections.abc import Callable, Generator, Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import takewhile
from typing import Any, TypeVar

import numpy as np

from hybrid.core.board import Board

Outcome = TypeVar("Outcome")
Task = Generator[int, None, None]
Routine = Generator[int, None, Outcome]  # a task that ends with a value
# With a generator for each thread.
Solver = Callable[[Board[Any], Sequence[np.random.Generator]], Task]

IDLE = 0
OVERHEAD = 15_000  # the work of one slice's Python
FIRST_SLICE = 100_000
LONGEST_SLICE = 4_000_000
LEADER_BOOST = 2.0  # for the task that last improved the packing


@dataclass
class Worker:
    task: Task
    share: float | Callable[[], float] = 1.0
    turn: float = 0.0  # work done, over the share; a worker that starts above 0 joins late

    def scaled(self, factor: float) -> "Worker":
        """With so many times the share."""
        share = self.share
        return replace(
            self, share=(lambda: factor * share()) if callable(share) else factor * share
        )


class Tally:
    """The work that tasks have done so far, for a share that depends on it."""

    def __init__(self) -> None:
        self.spent = 0

    def count(self, task: Task) -> Task:
        for work in task:
            self.spent += work
            yield work


def fading(task: Task, share: float, patience: float, turn: float) -> Worker:
    """A worker whose share has halved after `patience` of its own work, and falls ever faster."""
    tally = Tally()
    return Worker(tally.count(task), lambda: share / (1 + (tally.spent / patience) ** 3), turn)


def slices() -> Generator[int, None, None]:
    """Slice lengths, growing so that an easy problem waits for nobody and a hard one has little
    overhead.
    """
    length = FIRST_SLICE
    while True:
        yield length
        length = min(LONGEST_SLICE, length + length // 4)


def share_work(board: Board[Any], portfolio: Iterable[Worker]) -> Task:
    """Always run the worker that is furthest behind its share, until the board is done or all are
    idle.
    """
    workers = list(portfolio)
    idle = set[int]()
    leader = None
    while len(idle) < len(workers) and not board.done:
        worker = min((w for w in workers if id(w) not in idle), key=lambda w: w.turn)
        before = board.value
        bound = board.bound
        prices = board.prices
        work = next(worker.task, IDLE)
        if work == IDLE:
            idle.add(id(worker))
            continue
        leader = worker if board.value < before else leader
        share = worker.share() if callable(worker.share) else worker.share
        now = worker.turn
        worker.turn += (work + OVERHEAD) / (share * (LEADER_BOOST if worker is leader else 1))
        yield work + OVERHEAD
        if board.value < before or board.bound > bound or board.prices is not prices:
            for waking in workers:
                waking.turn = max(waking.turn, now)
            idle.clear()


def limited(task: Task, budget: float) -> Task:
    """The task, until it has used the budget or falls idle."""
    for work in takewhile(lambda work: work != IDLE, task):
        yield work
        budget -= work
        if budget <= 0:
            return


def until_done(board: Board[Any], task: Task) -> Task:
    for work in task:
        yield work
        if board.done:
            return


def until_planned(board: Board[Any]) -> Task:
    while not board.has_plan:
        yield IDLE


def weighted(task: Task, factor: float) -> Task:
    """The task, with its work counted `factor` times."""
    for work in task:
        yield round(work * factor)


def finish(routine: Routine[Outcome]) -> tuple[Outcome, int]:
    """Run to the end without a pause. Returns the outcome and the work."""
    total = 0
    while True:
        try:
            total += next(routine)
        except StopIteration as stop:
            return stop.value, total


def at_once(outcome: Outcome) -> Routine[Outcome]:
    yield from ()
    return outcome


def counted(routine: Routine[Outcome]) -> Routine[tuple[Outcome, int]]:
    """The same routine, which also returns its total work."""
    total = 0
    while True:
        try:
            work = next(routine)
        except StopIteration as stop:
            return stop.value, total
        total += work
        yield work


def luby(index: int) -> int:
    """1, 1, 2, 1, 1, 2, 4, ... from index 1: budgets that spend about as much on each power of
    two.
    """
    while (index + 1) & index:
        index -= (1 << (index.bit_length() - 1)) - 1
    return (index + 1) // 2
