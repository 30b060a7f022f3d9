"""First packings on a bit matrix."""

import numpy as np

from hybrid.core import work
from hybrid.core.board import Board
from hybrid.core.problem import degrees
from hybrid.core.schedule import LONGEST_SLICE, Task
from hybrid.kernels.pack.matrix_fit import dsatur, first_fit, new_open_bins
from hybrid.kernels.types import Ints, Problem
from hybrid.search.traits import is_colouring_like


def complete(
    problem: Problem, assignment: Ints | None = None, order: Ints | None = None
) -> tuple[Ints, int]:
    """First fit, by default by decreasing weight, around the items that have a bin.

    Also returns the work.
    """
    bins = new_open_bins(problem)
    if assignment is not None:
        bins.assignment[:] = assignment
    spent = first_fit(problem, bins, np.arange(problem.size) if order is None else order)
    return bins.assignment, spent + work.GREEDY_SETUP


def by_degree(problem: Problem) -> Ints:
    return np.argsort(-degrees(problem.conflicts), kind="stable")


def construct(board: Board[Problem]) -> Task:
    """First-fit decreasing by weight and by degree, and DSATUR where conflicts matter most."""
    problem = board.problem
    for source, order in (
        ("first fit by weight", None),
        ("first fit by degree", by_degree(problem)),
    ):
        if not board.done:
            assignment, spent = complete(problem, order=order)
            board.offer(assignment, source)
            yield spent
    if not board.done and is_colouring_like(board):
        bins = new_open_bins(problem)
        urgency = degrees(problem.conflicts)
        batch = 1 + LONGEST_SLICE // problem.size
        for done in range(0, problem.size, batch):
            count = min(batch, problem.size - done)
            dsatur(problem, bins, urgency, count)
            yield count * problem.size
        board.offer(bins.assignment, "dsatur")
        yield work.GREEDY_SETUP
