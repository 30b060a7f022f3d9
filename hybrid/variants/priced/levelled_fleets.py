"""Fix a fleet that covers the totals with a little to spare, spread the items over it, and level
the overflow.
"""

import math
from collections.abc import Callable
from itertools import count

import numpy as np

from hybrid.core import work
from hybrid.core.board import Board
from hybrid.core.schedule import Routine, Task
from hybrid.core.settings import Settings
from hybrid.kernels.adjacency import Graph
from hybrid.kernels.types import Ints, ints
from hybrid.search.local.levelling_search import SOURCE, levelled
from hybrid.variants.priced.ballast import Ballasted


class Tuning(Settings, name="levelled_fleets", on="tabu overflow columns", share="overflow_share"):
    """Fix a fleet that covers the totals, and level its overflow."""

    # The least and the most that is tried, as a share of the totals.
    slacks: tuple[float, float] = (0.0003, 0.5)
    steps: int = 6  # of one bisection between them
    # A lopsided type is cheaper on paper, and harder to fill.
    skews: tuple[float, ...] = (1.5, 2.5, 4.0)


def _fits(
    board: Board[Graph], ballasted: Ballasted, types: Ints, rng: np.random.Generator, effort: int
) -> Routine[bool]:
    """Each bin starts with its type's ballast."""
    if not len(types) or not ballasted.can_load(len(types)):
        return False
    graph = ballasted.with_fleet(np.arange(ballasted.size), types)
    start = np.concatenate([ints(ballasted.size, fill=-1), np.arange(len(types))])
    yield work.subgraph(graph.size, len(graph.neighbours))
    if (assignment := (yield from levelled(graph, start, len(types), rng, effort))) is None:
        return False
    board.offer(assignment[: ballasted.size], SOURCE)
    yield work.scoring(ballasted.size)
    return True


def levelled_fleets(
    board: Board[Graph],
    ballasted: Ballasted,
    fleet_with: Callable[[float, float], Ints | None],
    rng: np.random.Generator,
) -> Task:
    """Bisect on the slack, in each round with more patience.

    It ends when no such fleet would be cheaper.
    """
    for turn in count():
        failed = set[bytes]()
        for skew in Tuning.skews:
            low, high = Tuning.slacks
            for _ in range(Tuning.steps):
                slack = math.sqrt(low * high)
                counts = fleet_with(slack, skew)
                yield work.adding_columns(len(ballasted.stock))
                types = None if counts is None else np.repeat(np.arange(len(counts)), counts)
                if types is None or ballasted.fleet.cost_of(types) >= board.value:
                    high = slack
                elif types.tobytes() in failed or not (
                    yield from _fits(board, ballasted, types, rng, 2**turn)
                ):
                    failed.add(types.tobytes())
                    low = slack
                else:
                    high = slack
        if not failed:
            return
