"""Prove a value left out: each choice of items that the cuts allow is tried, as an ordinary
instance.
"""

import heapq
import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from hybrid.core import work
from hybrid.core.board import Board
from hybrid.core.events import Bound, Packing
from hybrid.core.lifts import Lift
from hybrid.core.problem import subgraph
from hybrid.core.schedule import Routine, Task, counted, limited, until_done
from hybrid.core.settings import Settings
from hybrid.kernels.adjacency import Graph
from hybrid.kernels.types import Ints, ints
from hybrid.model.arrays import Flags
from hybrid.model.params import Params
from hybrid.solver.pipeline import pipeline
from hybrid.variants.leave_out.core_search import Selections
from hybrid.variants.leave_out.knapsack import Knapsack

SOURCE = "trial of a choice of items"


class Tuning(Settings, name="choice_trials", on="branching"):
    """Try each choice of items that the cuts allow."""

    # For each item, of a choice's first trial; each later one gets twice as much.
    trial_work: int = 100_000
    # Choices whose trials ran out of work, before each new one takes turns with one of them.
    most_waiting: int = 30
    widening: float = 0.2  # of the range of values so far, by which each pass goes further


HOPELESS = 1000  # in place of the failures of a trial that has nothing left to try


@dataclass(frozen=True)
class _OfChoice(Lift):
    size: int  # of the whole instance
    items: Ints
    bins: int
    otherwise: Bound | None  # what follows if they do not fit

    def packing(self, packing: Packing) -> Packing | None:
        if packing.assignment.max(initial=-1) >= self.bins:
            return None
        assignment = ints(self.size, fill=-1)
        assignment[self.items] = packing.assignment[: len(self.items)]
        return Packing(assignment, SOURCE)

    def bound(self, bound: Bound) -> Bound | None:
        return self.otherwise if bound.value > self.bins else None


def trial_of(
    board: Board[Graph],
    knapsack: Knapsack,
    chosen: Flags,
    params: Params,
    rngs: Sequence[np.random.Generator],
    budget: float = math.inf,
    otherwise: Bound | None = None,
) -> Routine[bool]:
    """Ask the pipeline whether these items fit in the stock. True if it has decided."""
    ballasted, items = knapsack.ballasted, np.flatnonzero(chosen)
    usable = ballasted.usable[:, items]
    types = np.repeat(np.arange(len(usable)), np.minimum(ballasted.stock, usable.sum(axis=1)))
    if not len(items) or not usable.any(axis=0).all():
        board.offer(ints(knapsack.size, fill=-1), SOURCE)
        if len(items) and otherwise:
            board.post(otherwise)
        return True
    if types[0] == types[-1]:
        graph = subgraph(ballasted.of_type(int(types[0])), items)
    elif ballasted.can_load(len(types)) and len(types) <= params.matrix_limit + 2 * len(items):
        graph = ballasted.with_fleet(items, types)
    else:
        return False
    trial = board.trial(graph, len(types), _OfChoice(knapsack.size, items, len(types), otherwise))
    yield work.subgraph(graph.size, len(graph.neighbours)) + work.NODE_BOOKKEEPING
    if not trial.done:
        yield from limited(until_done(trial, pipeline(trial, rngs, params)), budget)
    return trial.value <= trial.goal or trial.bound > trial.goal


class _Waiting(NamedTuple):
    failures: int
    value: int
    chosen: bytes


class ChoiceTrials:
    """The choices are listed in passes over ever higher values.

    One that is not yet decided holds the bound down.
    """

    def __init__(
        self, board: Board[Graph], knapsack: Knapsack, params: Params, rng: np.random.Generator
    ) -> None:
        self.board = board
        self.knapsack = knapsack
        self.params = params
        self.rng = rng
        self.listed = board.bound  # every choice of a lower value is ruled out, or is waiting
        self.waiting: list[_Waiting] = []

    def _post(self) -> None:
        self.board.post(
            Bound(min(self.board.value, self.listed, *(w.value for w in self.waiting)), SOURCE)
        )

    def _try(self, chosen: Flags, failures: int) -> Task:
        knapsack = self.knapsack
        value = knapsack.misfits + int(knapsack.values[~chosen].sum())
        if knapsack.is_classic:
            self.board.offer(np.where(chosen, 0, -1), "search of the choices")
        yield work.scoring(knapsack.size)
        budget = Tuning.trial_work * knapsack.size << failures
        if self.board.bound <= value < self.board.value:
            trial = counted(trial_of(self.board, knapsack, chosen, self.params, [self.rng], budget))
            is_decided, spent = yield from trial
            if not is_decided:
                failures = failures + 1 if spent >= budget else HOPELESS
                heapq.heappush(self.waiting, _Waiting(failures, value, chosen.tobytes()))

    def _retry(self) -> Routine[bool]:
        """False if more work would decide nothing."""
        self.waiting = sorted(
            w for w in self.waiting if self.board.bound <= w.value < self.board.value
        )
        if not self.waiting or self.waiting[0].failures == HOPELESS:
            return False
        failures, _, chosen = heapq.heappop(self.waiting)
        yield from self._try(np.frombuffer(chosen, bool), failures)
        self._post()
        return True

    def run(self, selections: Selections) -> Task:
        board, knapsack = self.board, self.knapsack
        members = knapsack.kinds(knapsack.ballasted.graph.size)
        assert members is not None
        kinds = members.owners[np.argsort(members.members)][: knapsack.size]
        self.listed = first = max(board.bound, selections.bound)
        self._post()
        yield work.classing(knapsack.size)
        while self.listed < board.value:
            end = self.listed + knapsack.step + int(Tuning.widening * (self.listed - first))
            for found in selections.between(
                self.listed, partial(self._below, end), kinds, knapsack.musts, knapsack.musts
            ):
                if isinstance(found, int):
                    yield found
                    continue
                yield from self._try(found, 0)
                if (
                    len(self.waiting) > Tuning.most_waiting
                    and not (yield from self._retry())
                    and self.waiting
                ):
                    return
            self.listed = max(board.bound, knapsack.bound_from(end - knapsack.misfits))
            self._post()
        while (yield from self._retry()):
            pass
        self._post()

    def _below(self, end: int) -> int:
        return min(end, self.board.value) - 1
