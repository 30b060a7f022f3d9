"""Run portfolios of workers on several threads, with the same outcome however the threads are
timed.

Each thread has a board of its own, and stamps what it finds with its own work count. A thread reads
only findings whose stamps lie some way behind its count, and waits until the other threads have got
that far. So what it reads, and when, depends on work alone, and threads seldom wait.
"""

import math
import threading
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import copy_context
from typing import Any

from hybrid.core.board import Board
from hybrid.core.events import Event, Fixed
from hybrid.core.schedule import OVERHEAD, Task, Worker, finish, limited, share_work
from hybrid.model.errors import InputError

Portfolio = Callable[[Board[Any]], list[Worker]]
LEAST_LAG = 3_000_000
MOST_LAG = 1_000_000_000
LEAST_STEP = 500_000


class _SearchThread:
    def __init__(self, board: Board[Any], portfolio: Portfolio) -> None:
        self.pending: list[Event] = []
        self.board = board.twin(self.pending.append)
        self.portfolio = portfolio
        self.log: list[tuple[int, Event]] = []
        self.clock: float = 0  # the log is complete up to here; infinite once the thread has ended


class _Reader:
    """A place in each thread's log."""

    def __init__(self, threads: Sequence[_SearchThread]) -> None:
        self.threads = threads
        self.read = [0] * len(threads)

    def take(self, horizon: float) -> list[Event]:
        events = []
        for index, thread in enumerate(self.threads):
            while self.read[index] < len(thread.log) and thread.log[self.read[index]][0] <= horizon:
                events.append(thread.log[self.read[index]][1])
                self.read[index] += 1
        return events


class _Threads:
    def __init__(self, board: Board[Any], portfolios: Sequence[Portfolio]) -> None:
        self.threads = [_SearchThread(board, portfolio) for portfolio in portfolios]
        self.progress = threading.Condition()
        self.stopping = False
        self.failure: BaseException | None = None
        self.last_stamp = 0

    def wait_for(self, horizon: float) -> None:
        with self.progress:
            while not self.stopping and any(thread.clock < horizon for thread in self.threads):
                # On Windows, a wait without a timeout ignores Ctrl-C.
                self.progress.wait(timeout=0.2)

    def run(self, thread: _SearchThread) -> None:
        clock = 0
        reader = _Reader([other for other in self.threads if other is not thread])
        try:
            for work in share_work(thread.board, thread.portfolio(thread.board)):
                clock += work
                self._publish(thread, clock, clock)
                horizon = clock - min(MOST_LAG, LEAST_LAG + clock // 6)
                self.wait_for(horizon)
                if self.stopping:
                    break
                for event in reader.take(horizon):
                    if not isinstance(event, Fixed):
                        thread.board.post(event)
                thread.pending.clear()
        except BaseException as error:  # raised again in the caller's thread
            self.failure = error
        finally:
            self._publish(thread, clock + 1, math.inf)

    def _publish(self, thread: _SearchThread, stamp: int, clock: float) -> None:
        with self.progress:
            thread.log.extend((stamp, event) for event in thread.pending)
            thread.clock = clock
            self.last_stamp = max(self.last_stamp, stamp)
            self.progress.notify_all()


@contextmanager
def _starting(threads: int) -> Iterator[None]:
    try:
        yield
    except RuntimeError:
        raise InputError(
            f"the system cannot start {threads} threads, for lack of memory or processes; ask for "
            "fewer"
        ) from None


def cooperate(board: Board[Any], portfolios: Sequence[Portfolio]) -> Task:
    """Run each portfolio on a thread, and post their findings to `board` in the order of their
    stamps.
    """
    if len(portfolios) == 1:
        yield from share_work(board, portfolios[0](board))
        return
    shared = _Threads(board, portfolios)
    running = [
        threading.Thread(target=copy_context().run, args=(shared.run, thread), daemon=True)
        for thread in shared.threads
    ]
    reader = _Reader(shared.threads)
    clock = 0
    try:
        with _starting(len(running)):
            for thread in running:
                thread.start()
        while not board.done:
            step = min(LEAST_STEP + clock // 50, 40 * LEAST_STEP)
            clock += step
            shared.wait_for(clock)
            if shared.failure:
                raise shared.failure
            for event in reader.take(clock):
                board.post(event)
            yield step * len(portfolios)
            if (
                all(thread.clock == math.inf for thread in shared.threads)
                and shared.last_stamp < clock
            ):
                return
    finally:
        with shared.progress:
            shared.stopping = True
            shared.progress.notify_all()
        for thread in running:
            if thread.ident is not None:
                thread.join()


def side_by_side(tasks: Sequence[Task], threads: int, quantum: int) -> Task:
    """Take turns at independent tasks, `threads` at a time, until all have ended.

    Each turn is `quantum` work.
    """

    context = copy_context()  # which holds the run's stopwatch and settings

    def turn(task: Task) -> int:
        return context.copy().run(finish, limited(task, quantum))[1]

    waiting = deque(tasks)
    with ThreadPoolExecutor(threads) as pool:
        while waiting:
            running = [waiting.popleft() for _ in range(min(threads, len(waiting)))]
            with _starting(threads):
                turns = map(turn, running) if len(running) == 1 else pool.map(turn, running)
            spent = list(turns)
            waiting.extend(
                task for task, work in zip(running, spent, strict=True) if work >= quantum
            )
            yield sum(spent) + OVERHEAD
