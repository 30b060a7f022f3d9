"""Fix the number of bins, spread the items over them, and level the overflow.

First fit fills a bin in one resource and strands the others. Where items are small, this comes much
closer.
"""

import numpy as np

from hybrid.core import work
from hybrid.core.board import Board
from hybrid.core.problem import renumbered
from hybrid.core.schedule import LONGEST_SLICE, Routine, Task
from hybrid.core.settings import Settings
from hybrid.kernels.adjacency import Graph
from hybrid.kernels.pack.bin_state import bins_of
from hybrid.kernels.pack.levelling import level, new_levelling, spread_items
from hybrid.kernels.rng import stream
from hybrid.kernels.types import Ints, ints
from hybrid.kernels.weights import fullness, weights_of

SOURCE = "levelling"


class Tuning(Settings, name="levelling", on="tabu overflow", share="overflow_share"):
    """Spread the items over the bins, and level the overflow."""

    choices: int = 40  # random bins for each item
    shuffling: int = 4  # one exchange in so many starts from any bin, which moves free room about
    many_items: int = 50_000  # with more, the first try has some bins to spare
    first_slack: float = 0.04  # so many, as a share of the bound
    patience: int = 3000  # work for each item, in which the overflow must fall by a tenth


def _total_overflow(graph: Graph, loads: Ints) -> int:
    return int(np.maximum(0, loads - graph.capacities[:, None]).sum(dtype=float))


def levelled(
    graph: Graph, start: Ints, count: int, rng: np.random.Generator, effort: int = 1
) -> Routine[Ints | None]:
    """A packing into `count` bins that begins with the items that `start` places, or None if it
    stalls.
    """
    patience = effort * Tuning.patience * graph.size
    bins = bins_of(graph, start, count, expected_size=2 * graph.size // count)
    search = new_levelling(graph, bins, stream(rng))
    order = np.flatnonzero(start < 0)
    order = order[np.argsort(-weights_of(graph)[order], kind="stable")]
    yield work.packer_setup(graph.size)
    done = 0
    while 0 <= done < len(order):
        before = int(search.work[0])
        done = spread_items(graph, search, order, done, Tuning.choices, before + LONGEST_SLICE)
        yield int(search.work[0]) - before
    record, deadline = _total_overflow(graph, bins.loads), int(search.work[0]) + patience
    while done >= 0 and (before := int(search.work[0])) < deadline:
        if level(graph, search, Tuning.shuffling, before + min(LONGEST_SLICE, patience)):
            return bins.assignment
        yield int(search.work[0]) - before + bins.loads.size
        if (left := _total_overflow(graph, bins.loads)) < 0.9 * record:
            record, deadline = left, int(search.work[0]) + patience
    return None


def spread_start(board: Board[Graph], rng: np.random.Generator) -> Task:
    """Bisect on the number of bins, trying the bound first unless a failure would take long."""
    graph = board.problem
    count = low = max(1, board.bound)
    if graph.size > Tuning.many_items:
        count = min(board.num_bins - 1, round(low * (1 + Tuning.first_slack)))
    while low < board.num_bins and not board.done:
        assignment = yield from levelled(graph, ints(graph.size, fill=-1), count, rng)
        if assignment is None:
            low = count + 1 + (board.num_bins - count) // 4
        else:
            board.offer(assignment, SOURCE)
        count = (low + board.num_bins - 1) // 2


def levelling_search(board: Board[Graph], rng: np.random.Generator) -> Task:
    """Dissolve the emptiest bins: more of them after a success, and after a failure fewer, or with
    more patience.
    """
    graph = board.problem
    stride, effort = 1 + (board.num_bins - board.bound) // 8, 1
    while not board.done:
        count = max(1, board.bound, board.num_bins - stride)
        dropped = np.argsort(fullness(graph, board.assignment), kind="stable")[
            : board.num_bins - count
        ]
        start = renumbered(np.where(np.isin(board.assignment, dropped), -1, board.assignment))
        assignment = yield from levelled(graph, start, count, rng, effort)
        if assignment is not None:
            board.offer(assignment, SOURCE)
            stride += 1 + stride // 4
        elif stride > 1:
            stride //= 2
        else:
            effort *= 2
        yield work.lifting(graph.size)
