"""Drive the pipeline slice by slice: watch the limits and Ctrl-C, and keep the record."""

import math
from collections import Counter
from collections.abc import Callable
from contextlib import closing
from fractions import Fraction
from typing import NamedTuple

from hybrid.columns.lp.highs import release_highs
from hybrid.core.board import Board
from hybrid.core.events import Bound, Event, Fixed, Packing
from hybrid.core.residual import ALWAYS_COUNTED
from hybrid.core.schedule import OVERHEAD, Task, limited
from hybrid.interrupts import Interrupts
from hybrid.jit.stopwatch import RUNNING
from hybrid.kernels.adjacency import Graph
from hybrid.kernels.types import Ints
from hybrid.model.results.result import Progress, ScoredProgress
from hybrid.model.results.valuation import Valuation

REPORT_INTERVAL = 0.1
WORK_FOR_A_PROOF = 100_000_000  # before a gap that is mere noise ends the run


class State(NamedTuple):
    """The board at the end of a slice. A slice that is cut short leaves no mark."""

    assignment: Ints | None  # None while there is no plan
    bound: Bound
    certified: Bound
    work: int


def _plan(board: Board[Graph]) -> Ints | None:
    return board.assignment if board.has_plan else None


def _is_within(value: int, bound: int, gap: float) -> bool:
    """A float counts as its shortest decimal, so that 103 is within 0.03 of 100."""
    return gap == math.inf or value - bound <= Fraction(str(gap)) * bound


class Limits(NamedTuple):
    seconds: float
    work: float
    gap: float | None
    stop: Callable[[Progress], object] | None


class Run:
    def __init__(
        self,
        valuation: Valuation,
        limits: Limits,
        on_progress: Callable[[Progress], None] | None,
        threads: int,
        interrupts: Interrupts,
    ) -> None:
        self.interrupts = interrupts
        self.threads = threads
        self.watch = RUNNING.get()
        self.valuation = valuation
        self.limits = limits
        self.noise = valuation.noise
        self.on_progress = on_progress
        self.stopped_by = ""
        self.reported = -math.inf
        self.events: list[Event] = []
        self.trace: list[Progress] = []
        self.fixed = {
            stage: Counter(dict.fromkeys(ALWAYS_COUNTED, 0)) for stage in ("root", "retriggered")
        }
        self.told_to_stop = False

    @property
    def seconds(self) -> float:
        return self.watch.seconds

    def commit(self, board: Board[Graph], work: int) -> None:
        bound, before, found_by = self.state.bound, self.state.bound, ""
        for event in self.events:
            if isinstance(event, Fixed):
                self.fixed[event.stage].update(event.counts)
            elif isinstance(event, Packing):
                found_by = event.source
            elif isinstance(event, Bound) and event.value > bound.value:
                bound = event
        self.events.clear()
        self.state: State = State(_plan(board), bound, board.certified, self.state.work + work)
        if found_by and bound is not before:  # each gets a point, and so its own credit
            self._report(found_by, before)
        self._report(found_by if bound is before else bound.source)

    def _report(self, source: str, bound: Bound | None = None) -> None:
        if source or (
            (self.on_progress or self.limits.stop)
            and self.seconds > self.reported + REPORT_INTERVAL
        ):
            point = self._progress(source, (bound or self.state.bound).value)
            self.trace += [point] if source else []
            self.reported = point.seconds
            if self.on_progress:
                self.on_progress(point)
            self.told_to_stop |= bool(self.limits.stop and self.limits.stop(point))

    def _is_close(self, board: Board[Graph]) -> str:
        if (gap := self.limits.gap) is not None:
            return "gap" * _is_within(board.value, board.bound, gap)
        may_stop = self.noise and self.state.work >= WORK_FOR_A_PROOF
        return "precision" if may_stop and _is_within(board.value, board.bound, self.noise) else ""

    def _limit_reached(self) -> str:
        if self.told_to_stop or self.state.work >= self.limits.work:
            return "stop" if self.told_to_stop else "work_limit"
        return "time_limit" if self.seconds >= self.limits.seconds else ""

    def _progress(self, source: str, bound: int) -> Progress:
        board = self.board
        if board.score is None:
            return Progress(self.seconds, self.state.work, board.num_bins, bound, source)
        bins = board.num_bins if board.has_plan else 0
        point = ScoredProgress(
            self.seconds, self.state.work, bins, self.valuation.bound(bound), source
        )
        point.score = self.valuation.scale.number(board.value) if board.has_plan else None
        return point

    def drive(self, board: Board[Graph], task: Task) -> str:
        """Run slices until something says stop, and return what did."""
        self.board = board
        self.state = State(_plan(board), board.certified, board.certified, work=0)
        try:
            with closing(task):
                for work in task:
                    # Every slice counts, so a work limit always ends the run.
                    self.commit(board, work or OVERHEAD)
                    if board.done or self.interrupts.noted:
                        break
                    if board.has_plan and (reason := self._is_close(board)):
                        return reason
                    if limit := self._limit_reached():
                        return limit
                else:
                    self.commit(board, 1)
        except (KeyboardInterrupt, Exception) as error:
            # Numba and HiGHS sometimes wrap the KeyboardInterrupt in an error of their own.
            if not self.interrupts.noted and not isinstance(error, KeyboardInterrupt):
                raise
            return "interrupt"
        finally:
            self.interrupts.are_raised = False
            release_highs()
        if board.done:
            return "proof" if board.value <= board.bound else "target"
        return "interrupt" if self.interrupts.noted else "exhausted"

    def go_on(self, task: Task, free_work: int, uses_the_limits: bool) -> None:
        """Pursue a later aim for some work that is not counted, and then perhaps with what is left
        of the limits.
        """
        goes_on = uses_the_limits and self.stopped_by in ("proof", "exhausted")
        try:
            for work in task if goes_on else limited(task, free_work):
                if self.interrupts.noted:
                    raise KeyboardInterrupt
                counted, free_work = max(0, min(work, work - free_work)), free_work - work
                self.state = self.state._replace(work=self.state.work + counted * goes_on)
                if goes_on and free_work <= 0:
                    self._report("")
                    if limit := self._limit_reached():
                        self.stopped_by = limit
                        return
        finally:
            task.close()
            release_highs()
