"""One search on all threads, each of which has some bins to itself, so that their gains add up.

They work in rounds of a fixed amount of work, after each of which their packings are merged.
"""

from collections import deque
from collections.abc import Callable, Sequence
from inspect import GEN_CLOSED, getgeneratorstate
from typing import Any

import numpy as np

from hybrid.core import work
from hybrid.core.board import Board
from hybrid.core.events import Event, Packing
from hybrid.core.schedule import Tally, Task, Worker, limited, share_work
from hybrid.core.settings import Settings
from hybrid.core.threads import side_by_side
from hybrid.kernels.types import Ints, ints

# The workers beside that search, with their shares against 1 for it.
Others = Callable[[Board[Any]], list[Worker]]


class Tuning(Settings, name="rounds"):
    """A search on several threads, which share out the bins."""

    round_work: int = 50_000_000  # of each thread; a time limit waits for the end of a round
    others_every: int = 12  # rounds, in one of which the minor workers get a thread


class Rounds:
    """Each share is searched on a twin of the board, and the other workers have one more."""

    def __init__(self, board: Board[Any], others: Others, threads: int) -> None:
        self.board = board
        self.logs = [list[Event]() for _ in range(threads + 1)]
        self.aside, *self.twins = (board.twin(log.append) for log in self.logs)
        self.workers = others(self.aside)
        self.other_work = share_work(self.aside, self.workers)
        self.owners = ints(board.problem.size)
        self.count, self.is_stalled = 0, False

    def deal(self, owners: Ints | None) -> None:
        """Give each item to a thread. With None all have every item, and the best packing wins."""
        self.owners = ints(self.board.problem.size) if owners is None else owners
        for share, twin in enumerate(self.twins):
            twin.follow(self.board)
            twin.held = ints(0) if owners is None else np.flatnonzero(owners != share)

    def run(self, tasks: Sequence[Task], source: str) -> Task:
        """A task for each twin, and a slice for each round, until one of them ends."""
        waiting = deque(tasks)
        while not self.board.done:
            has_others = self._is_the_others_turn()
            running = [waiting.popleft() for _ in range(len(tasks) - has_others)]
            tallies = [Tally() for _ in running]
            turns = [tally.count(task) for tally, task in zip(tallies, running, strict=True)]
            turns += [self.other_work] * has_others
            turns = [limited(turn, Tuning.round_work) for turn in turns]
            spent = sum(side_by_side(turns, len(tasks), 2**62))
            yield spent + self._gather(source)
            if any(tally.spent < Tuning.round_work for tally in tallies):
                return
            waiting.extend(running)

    def _is_the_others_turn(self) -> bool:
        """A worker with a larger share than the search's has a thread until it ends.

        One with as large a share has it when the last round gained nothing.
        """
        self.count += 1
        shares = [
            worker.share() if callable(worker.share) else worker.share
            for worker in self.workers
            if getgeneratorstate(worker.task) != GEN_CLOSED
        ]
        most = max(shares, default=0)
        is_due = most > 0 and self.count % Tuning.others_every == 1
        return most > 1 or (most == 1 and self.is_stalled) or is_due

    def _gather(self, source: str) -> int:
        board, before = self.board, self.board.value
        size, shares = board.problem.size, len(self.twins)
        own = np.stack([twin.assignment for twin in self.twins])[self.owners, np.arange(size)]
        merged = np.where(own < 0, own, own * shares + self.owners)
        # Two shares may both have used the last bin of a type. Then the best of them wins, below.
        board.offer(merged, source, ties=True)
        for log in self.logs:
            packings = [event for event in log if isinstance(event, Packing)]
            for event in (*packings[-1:], *(e for e in log if not isinstance(e, Packing))):
                board.post(event)
            log.clear()
        self.aside.follow(board)
        self.is_stalled = board.value == before
        return 2 * work.lifting(size)
