"""Repack a large instance on all threads.

In each round they share out the bins, so that their gains add up.
"""

from collections.abc import Callable, Sequence
from inspect import GEN_CLOSED, getgeneratorstate
from itertools import count
from typing import Any

import numpy as np

from hybrid.core import work
from hybrid.core.board import Board
from hybrid.core.events import Event, Fixed
from hybrid.core.schedule import OVERHEAD, Task, Worker, limited, share_work
from hybrid.core.settings import Settings
from hybrid.core.threads import side_by_side
from hybrid.kernels.types import Floats, Ints
from hybrid.model.arrays import Flags
from hybrid.model.params import Params
from hybrid.search.repacking import EmptiestBins, Repacker
from hybrid.solver.forms.form import Form


class Tuning(Settings, name="rounds"):
    """Repacking on several threads, which share out the bins."""

    round_work: int = 80_000_000  # of each thread; a time limit waits for the end of a round
    others_every: int = 12  # rounds, in one of which the minor workers get a thread


class _Share(EmptiestBins):
    """Only the bins of some items, which hold no others."""

    def __init__(self, board: Board[Any], params: Params, items: Flags) -> None:
        super().__init__(board, params)
        self.others = np.flatnonzero(~items)

    def waste(self, assignment: Ints) -> Floats:
        waste = super().waste(assignment)
        waste[assignment[self.others]] = -1
        return waste


def _repack_share(twin: Board[Any], items: Flags, repacker: Repacker) -> Task:
    """One slice, which ends between two neighbourhoods."""
    release, spent = _Share(twin, repacker.params, items), 0
    while spent < Tuning.round_work and not twin.done:
        spent += sum(done + OVERHEAD for done in repacker.once(twin, release))
    yield spent


def in_rounds(
    form: Form[Any],
    others: Callable[[Board[Any]], list[Worker]],
    rngs: Sequence[np.random.Generator],
) -> Task:
    """`others` are the workers beside repacking.

    They run on a board of their own, as every share does.

    They have a thread for as long as one of them with a full share of the work has anything left to
    do.
    """
    board, params, found = form.board, form.params, list[Event]()
    aside = board.twin(found.append)
    workers = others(aside)
    major = [worker.task for worker in workers if callable(worker.share) or worker.share >= 1]
    other_work = share_work(aside, workers)
    repackers = [Repacker(form.related, params, rng) for rng in rngs[0].spawn(len(rngs))]
    for turn in count():
        has_others = turn % Tuning.others_every == 0 or any(
            getgeneratorstate(task) != GEN_CLOSED for task in major
        )
        shares = max(1, min(len(rngs) - has_others, board.num_bins // 8))
        owners = (rngs[-1].permutation(board.num_bins) % shares)[board.assignment]
        logs: list[list[Event]] = [[] for _ in range(shares)]
        twins = [board.twin(log.append) for log in logs]
        tasks = [
            _repack_share(twin, owners == share, repackers[share])
            for share, twin in enumerate(twins)
        ]
        tasks += [limited(other_work, Tuning.round_work)] * has_others
        spent = sum(side_by_side(tasks, len(rngs), 2**62))
        merged = np.select(
            [owners == share for share in range(shares)],
            [t.assignment * shares + s for s, t in enumerate(twins)],
        )
        board.offer(merged, EmptiestBins.source, ties=True)
        for event in (
            *found,
            *(event for log in logs for event in log if isinstance(event, Fixed)),
        ):
            board.post(event)
        aside.offer(board.assignment, EmptiestBins.source, ties=True)
        found.clear()
        yield spent + work.lifting(board.problem.size)
        if board.done:
            return
