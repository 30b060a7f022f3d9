"""Packings of instances that are too large for a bit matrix."""

from collections.abc import Iterator

import numpy as np

from hybrid.core import work
from hybrid.core.board import Board
from hybrid.core.schedule import Routine, Task
from hybrid.kernels.capacity import fullness, weights_of
from hybrid.kernels.sparse import Graph
from hybrid.kernels.sparse_fit import BEST, FIRST, WORST, new_packer, pack
from hybrid.kernels.types import Ints
from hybrid.model.arrays import Lists

PROBES = 40
SLICE = 20_000_000


def _cost_of_a_try(graph: Graph) -> float:
    facing = np.diff(graph.opposed.starts)[graph.sets.members]
    return 1 + int(facing.sum()) / max(1, 2 * graph.size)


def fit(graph: Graph, order: Ints, rule: int, opened: int = 0, *, hurried: bool = False) -> Routine[Ints]:
    """A try costs more for an item that faces many sets. Unless `hurried`, it gets as many tries all the same."""
    probes = PROBES if hurried else round(PROBES * _cost_of_a_try(graph))
    packer = new_packer(graph, rule, opened)
    done = 0
    yield work.packer_setup(graph.size)
    while done < len(order):
        before = int(packer.work[0])
        done = pack(graph, packer, order, done, probes, before + SLICE)
        yield int(packer.work[0]) - before
    return packer.assignment


def _first_set(graph: Graph) -> Ints:
    sets = Lists(*graph.sets)
    return np.where(sets.sizes > 0, np.append(sets.members, 0)[sets.starts[:-1]], len(graph.opposed.starts))


def most_conflicts(graph: Graph) -> Ints:
    """An upper bound on each item's number of conflicts."""
    sets = Lists(*graph.sets)
    opposed = Lists(*graph.opposed)
    sizes = np.bincount(sets.members, minlength=opposed.length)
    facing = np.bincount(opposed.owners, sizes[opposed.members], opposed.length)
    return np.diff(graph.starts) + np.bincount(sets.owners, facing[sets.members], graph.size).astype(np.int64)


def by_weight(graph: Graph) -> Ints:
    """Heaviest first, with items of one kind side by side."""
    return np.lexsort((_first_set(graph), -weights_of(graph)))


def first_packing(board: Board[Graph]) -> Task:
    board.offer((yield from fit(board.problem, by_weight(board.problem), FIRST, hurried=True)), "first fit by weight")


def _other_orders(graph: Graph) -> Iterator[tuple[str, Ints, int]]:
    if _cost_of_a_try(graph) > 2:
        yield "first fit by weight", by_weight(graph), FIRST
    yield "best fit by weight", by_weight(graph), BEST
    if len(graph.opposed.members):
        yield "first fit by category", np.lexsort((-weights_of(graph), _first_set(graph))), FIRST
    yield "first fit by degree", np.lexsort((-weights_of(graph), -most_conflicts(graph))), FIRST


def more_packings(board: Board[Graph]) -> Task:
    """Other orders, and then worst fit, which spreads out groups, into as few bins as bisection finds."""
    graph = board.problem
    for source, order, rule in _other_orders(graph):
        if not board.done:
            board.offer((yield from fit(graph, order, rule)), source)
    order = by_weight(graph)
    low = board.bound
    stride = 0
    while low < board.num_bins and not board.done:
        opened = min(low + stride, (low + board.num_bins) // 2)
        assignment = yield from fit(graph, order, WORST, opened)
        better = board.offer(assignment, "worst fit")
        if assignment.max() >= opened:
            low = opened + 1
            stride = 2 * stride + 1
            if not better and assignment.max() - board.num_bins > (board.num_bins - opened):
                break  # far worse than first fit: worst fit does not suit these weights


def iterated_greedy(board: Board[Graph], rng: np.random.Generator) -> Task:
    """First fit again, taking the bins in a new order, which tends to need no more of them (Culberson)."""
    while True:
        filled = fullness(board.problem, board.assignment)
        sizes = np.bincount(board.assignment)
        rank = (-np.arange(len(sizes)), -sizes, -filled, rng.random(len(sizes)))[rng.integers(4)]
        order = np.lexsort((board.assignment, rank[board.assignment]))
        board.offer((yield from fit(board.problem, order, FIRST)), "iterated greedy", ties=True)
