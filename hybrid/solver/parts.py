"""Solve the parts of a split problem apart, and add up their packings and bounds."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from hybrid.core import work
from hybrid.core.board import Board
from hybrid.core.events import Bound, Event, Fixed, Packing, Proof
from hybrid.core.problem import unconflicted
from hybrid.core.schedule import LONGEST_SLICE, Task
from hybrid.core.threads import side_by_side
from hybrid.kernels.weights import weights_at
from hybrid.model.arrays import Lists
from hybrid.solver.objective import Objective

SOURCE = "independent parts"
TURN = 5 * LONGEST_SLICE


class _Part:
    """It has a board of its own only once its turn comes."""

    def __init__(self, parent: Board[Any], items: np.ndarray, objective: Objective) -> None:
        self.items = items
        self.whole = parent.problem
        self.objective = objective.of_part(items)
        self.events: list[Event] = []
        weights = unconflicted(weights_at(parent.problem, items), parent.problem.capacities)
        self.board: Board[Any] = Board(weights, self.events.append, self.objective.score)
        self.board.items = parent.items[items]
        self.objective.post_first_bound(self.board)
        self.board.offer(np.unique(parent.assignment[items], return_inverse=True)[1], SOURCE)

    def solve(self, solver: Callable[..., Task], rngs: Sequence[np.random.Generator]) -> Task:
        self.board.problem = self.objective.problem_of_part(self.whole, self.items)
        yield work.subgraph(len(self.items), 0) + self.whole.size
        yield from solver(self.board, rngs, objective=self.objective)

    def rules_out_all(self, bound: int) -> bool:
        return self.board.score is not None and bound >= self.board.score.no_plan


def solve_parts(
    board: Board[Any],
    members: Lists,
    objective: Objective,
    solver: Callable[..., Task],
    rngs: Sequence[np.random.Generator],
) -> Task:
    parts = []
    for index in range(members.length):
        parts.append(_Part(board, members.at(index), objective))
        yield work.NODE_BOOKKEEPING
    unsettled = [part for part in parts if not part.board.done]
    if len(unsettled) == 1:
        task = unsettled[0].solve(solver, rngs)
    else:
        own = zip(unsettled, rngs[0].spawn(len(unsettled)), strict=True)
        task = side_by_side(
            [part.solve(solver, [rng]) for part, rng in own],
            1 if objective.credited else len(rngs),
            TURN,
        )
    cost = work.lifting(board.problem.size) + work.LIGHT_KERNEL_CALL * len(parts)
    credit = 0
    _add_up(board, parts)
    yield cost
    for spent in task:
        credit += spent
        if credit >= 5 * cost and any(part.events for part in parts):
            _add_up(board, parts)
            credit = 0
        yield spent
        if board.done:
            return
    _add_up(board, parts)
    yield cost


def _add_up(board: Board[Any], parts: list[_Part]) -> None:
    assignment = np.empty(board.problem.size, np.int64)
    bins, source = 0, SOURCE
    for part in parts:
        assignment[part.items] = bins + part.board.assignment
        bins += part.board.num_bins
        for event in part.events:
            if isinstance(event, Fixed):
                board.post(event)
            elif isinstance(event, Packing | Bound) and event.source in part.objective.credited:
                source = event.source
        part.events.clear()
    board.offer(assignment, source)
    proof = Proof("parts", parts=tuple((part.items, part.board.certified) for part in parts))
    board.post(
        Bound(_total(board, parts, [part.board.certified.value for part in parts]), SOURCE, proof)
    )
    board.post(Bound(_total(board, parts, [part.board.bound for part in parts]), source))


def _total(board: Board[Any], parts: list[_Part], bounds: list[int]) -> int:
    """If one part has no plan, the whole has none."""
    if board.score is not None and any(map(_Part.rules_out_all, parts, bounds)):
        return board.score.no_plan
    return sum(bounds)
