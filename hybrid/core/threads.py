"""Run teams of workers on several threads, with the same outcome however the threads are timed.

Each thread, a lane, has a board of its own, and stamps what it finds with its own work count. A lane reads
only findings whose stamps lie some way behind its count, and waits until the other lanes have got that far.
So what it reads, and when, depends on work alone, and lanes seldom wait.
"""

import math
import threading
from collections.abc import Callable, Sequence
from typing import Any

from hybrid.core.board import Board, Event, Fixed
from hybrid.core.schedule import Task, Worker, share_work

Team = Callable[[Board[Any]], list[Worker]]
LEAST_LAG, MOST_LAG = 3_000_000, 1_000_000_000
LEAST_STEP = 500_000


class _Lane:
    def __init__(self, board: Board[Any], team: Team) -> None:
        self.pending: list[Event] = []
        self.board = board.twin(self.pending.append)
        self.team = team
        self.log: list[tuple[int, Event]] = []
        self.clock: float = 0  # the log is complete up to here; infinite once the lane has ended


class _Reader:
    """A place in each lane's log."""

    def __init__(self, lanes: Sequence[_Lane]) -> None:
        self.lanes = lanes
        self.read = [0] * len(lanes)

    def take(self, horizon: float) -> list[Event]:
        events = []
        for index, lane in enumerate(self.lanes):
            while self.read[index] < len(lane.log) and lane.log[self.read[index]][0] <= horizon:
                events.append(lane.log[self.read[index]][1])
                self.read[index] += 1
        return events


class _Crew:
    def __init__(self, board: Board[Any], teams: Sequence[Team]) -> None:
        self.lanes = [_Lane(board, team) for team in teams]
        self.progress = threading.Condition()
        self.stopping = False
        self.failure: BaseException | None = None
        self.last_stamp = 0

    def wait_for(self, horizon: float) -> None:
        with self.progress:
            while not self.stopping and any(lane.clock < horizon for lane in self.lanes):
                self.progress.wait(timeout=0.2)  # on Windows, a wait without a timeout ignores Ctrl-C

    def run(self, lane: _Lane) -> None:
        clock, reader = 0, _Reader([other for other in self.lanes if other is not lane])
        try:
            for work in share_work(lane.board, lane.team(lane.board)):
                clock += work
                self._publish(lane, clock, clock)
                horizon = clock - min(MOST_LAG, LEAST_LAG + clock // 6)
                self.wait_for(horizon)
                if self.stopping:
                    break
                for event in reader.take(horizon):
                    if not isinstance(event, Fixed):
                        lane.board.post(event)
                lane.pending.clear()
        except BaseException as error:  # raised again in the caller's thread
            self.failure = error
        finally:
            self._publish(lane, clock + 1, math.inf)

    def _publish(self, lane: _Lane, stamp: int, clock: float) -> None:
        with self.progress:
            lane.log.extend((stamp, event) for event in lane.pending)
            lane.clock, self.last_stamp = clock, max(self.last_stamp, stamp)
            self.progress.notify_all()


def cooperate(board: Board[Any], teams: Sequence[Team]) -> Task:
    """Run each team on a thread, and post their findings to `board` in the order of their stamps."""
    if len(teams) == 1:
        yield from share_work(board, teams[0](board))
        return
    crew = _Crew(board, teams)
    threads = [threading.Thread(target=crew.run, args=(lane,), daemon=True) for lane in crew.lanes]
    reader, clock = _Reader(crew.lanes), 0
    try:
        for thread in threads:
            thread.start()
        while not board.done:
            step = min(LEAST_STEP + clock // 50, 40 * LEAST_STEP)
            clock += step
            crew.wait_for(clock)
            if crew.failure:
                raise crew.failure
            for event in reader.take(clock):
                board.post(event)
            yield step * len(teams)
            if all(lane.clock == math.inf for lane in crew.lanes) and crew.last_stamp < clock:
                return
    finally:
        with crew.progress:
            crew.stopping = True
            crew.progress.notify_all()
        for thread in threads:
            if thread.ident is not None:
                thread.join()
