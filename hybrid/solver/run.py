"""Drive the pipeline: watch the limits and Ctrl-C, keep the record, and hand back a verified result."""

import math
import signal
import threading
import time
from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Iterator
from contextlib import closing, contextmanager
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from hybrid.certificates.writer import certificate, explanation
from hybrid.columns.highs import release_highs
from hybrid.core.board import Board, Bound, Event, Fixed
from hybrid.core.problem import graph_of
from hybrid.core.residual import RULES
from hybrid.core.schedule import Task
from hybrid.kernels.jit import compiler
from hybrid.kernels.sparse import Graph
from hybrid.kernels.types import Ints
from hybrid.model.encoded import Encoded
from hybrid.model.errors import InvalidPacking
from hybrid.model.instance import Instance, encoded_of
from hybrid.model.params import ParamsLike, as_params
from hybrid.model.result import Progress, Result
from hybrid.model.stopping import DEFAULT_TIME_LIMIT, check_run_options
from hybrid.model.verifier import check_assignment, checked_assignment
from hybrid.solver import pipeline

REPORT_INTERVAL = 0.1


class _State(NamedTuple):
    """The board at the end of a slice. A slice that is cut short leaves no mark."""

    assignment: Ints
    bound: Bound
    certified: Bound
    work: int


class _Run:
    def __init__(self, on_progress: Callable[[Progress], None] | None) -> None:
        self.started = time.perf_counter() - compiler.seconds
        self.on_progress, self.reported = on_progress, -math.inf
        self.events: list[Event] = []
        self.trace: list[Progress] = []
        self.fixed = {stage: Counter(dict.fromkeys(RULES, 0)) for stage in ("root", "retriggered")}
        self.interrupted = False

    @property
    def seconds(self) -> float:
        return time.perf_counter() - compiler.seconds - self.started

    def commit(self, board: Board[Graph], work: int) -> None:
        bound, source = self.state.bound, ""
        for event in self.events:
            if isinstance(event, Fixed):
                self.fixed[event.stage].update(event.counts)
            elif not isinstance(event, Bound):
                source = event.source
            elif event.value > bound.value:
                bound, source = event, event.source
        self.events.clear()
        self.state: _State = _State(board.assignment, bound, board.certified, self.state.work + work)
        if source or (self.on_progress and self.seconds > self.reported + REPORT_INTERVAL):
            point = Progress(self.seconds, self.state.work, board.num_bins, bound.value, source)
            self.trace += [point] if source else []
            self.reported = point.seconds
            if self.on_progress:
                self.on_progress(point)

    def drive(self, board: Board[Graph], task: Task, time_limit: float, work_limit: float) -> str:
        """Run slices until something says stop, and return what did."""
        try:
            with self._watching_interrupts(), closing(task):
                for work in task:
                    self.commit(board, work)
                    if board.done or self.interrupted:
                        break
                    if self.state.work >= work_limit:
                        return "work_limit"
                    if self.seconds >= time_limit:
                        return "time_limit"
                else:
                    self.commit(board, 1)
        except (KeyboardInterrupt, Exception) as error:
            # Numba and HiGHS sometimes wrap the KeyboardInterrupt in an error of their own.
            if not self.interrupted and not isinstance(error, KeyboardInterrupt):
                raise
            return "interrupt"
        finally:
            release_highs()
        if board.done:
            return "proof" if board.num_bins == board.bound else "target"
        return "interrupt" if self.interrupted else "exhausted"

    @contextmanager
    def _watching_interrupts(self) -> Iterator[None]:
        """Note Ctrl-C as well as raising it, because a callback of the compiler can swallow the exception."""

        def note(*_: object) -> None:
            self.interrupted = True
            raise KeyboardInterrupt

        ours = threading.current_thread() is threading.main_thread()
        if ours := ours and signal.getsignal(signal.SIGINT) is signal.default_int_handler:
            signal.signal(signal.SIGINT, note)
        try:
            yield
        finally:
            if ours:
                signal.signal(signal.SIGINT, signal.default_int_handler)


def solve(
    instance: Instance,
    time_limit: float | None = None,
    *,
    work_limit: int | None = None,
    seed: int = 0,
    threads: int = 1,
    target: int | None = None,
    initial: Result | Iterable[Iterable[Hashable]] | None = None,
    params: ParamsLike = None,
    on_progress: Callable[[Progress], None] | None = None,
    **overrides: Any,
) -> Result:
    """Pack the instance into as few bins as the limits allow; 10 s if no limit is given.

    It stops early at a proven optimum, at `target` bins, or on Ctrl-C. `initial` is a packing to start from.
    Any other keyword sets the field of `Params` with that name.
    """
    check_run_options(time_limit=time_limit, work_limit=work_limit, seed=seed, threads=threads, target=target)
    settings, encoded, run = as_params(params).updated(overrides), encoded_of(instance), _Run(on_progress)
    board = Board(graph_of(encoded.merged()), run.events.append)
    board.goal = target or 0
    if initial is not None:
        board.offer(_merged_assignment(encoded, initial.bins if isinstance(initial, Result) else initial), "initial")
    run.state = _State(board.assignment, board.certified, board.certified, 0)
    if time_limit is None:
        time_limit = DEFAULT_TIME_LIMIT if work_limit is None else math.inf
    task = pipeline(board, settings, int(seed), int(threads))
    stopped_by = run.drive(board, task, time_limit, math.inf if work_limit is None else work_limit)
    assignment, bound, certified, work = run.state
    assignment = _checked(encoded, assignment, bound)
    return Result(
        instance=instance,
        num_bins=int(assignment.max(initial=-1)) + 1,
        lower_bound=bound.value,
        certified_bound=certified.value,
        reason=explanation(encoded, bound, certified),
        seconds=run.seconds,
        work=work,
        seed=int(seed),
        threads=int(threads),
        stopped_by=stopped_by,
        fixed={stage: dict(counts) for stage, counts in run.fixed.items()},
        trace=run.trace,
        params=settings,
        _assignment=assignment,
        _certify=partial(certificate, encoded, certified, bound.value),
    )


def _merged_assignment(encoded: Encoded, bins: Iterable[Iterable[Hashable]]) -> Ints:
    assignment = checked_assignment(encoded, bins)
    return assignment if encoded.units is None else assignment[np.unique(encoded.units, return_index=True)[1]]


def _checked(encoded: Encoded, assignment: Ints, bound: Bound) -> Ints:
    """The packing over the user's items, with bins in order of their first item, after the verifier."""
    assignment = assignment if encoded.units is None else assignment[encoded.units]
    firsts = np.unique(assignment, return_index=True)[1]
    assignment = np.argsort(np.argsort(firsts))[assignment]
    try:
        check_assignment(encoded, assignment)
    except InvalidPacking as error:
        raise RuntimeError(f"a fault in hybrid made an invalid packing: {error}") from error
    if bound.value > len(firsts):
        raise RuntimeError(f"a fault in hybrid ({bound.source}) put the bound above a packing")
    return assignment
