"""Packings of instances that are too large for a bit matrix."""

import numpy as np

from hybrid.core import work
from hybrid.core.board import Board
from hybrid.core.problem import most_conflicts, positions
from hybrid.core.schedule import Routine, Task
from hybrid.kernels.adjacency import Graph, has_partners
from hybrid.kernels.pack.list_fit import FIRST, WORST, Packer, has_few_sets, new_packer, pack
from hybrid.kernels.reduce.degeneracy import Degeneracy
from hybrid.kernels.types import Ints, bitset_of, ints
from hybrid.kernels.weights import fullness, weights_of
from hybrid.model.arrays import Lists, stable_order

PROBES = 40
SLICE = 20_000_000


def _cost_of_a_try(graph: Graph) -> float:
    if has_few_sets(graph):
        return 1
    facing = np.diff(graph.opposed.starts)[graph.sets.members]
    return 1 + int(facing.sum()) / max(1, 2 * graph.size)


def fit(
    graph: Graph, order: Ints, rule: int, opened: int = 0, *, hurried: bool = False
) -> Routine[Ints]:
    """A try costs more for an item that faces many sets.

    Unless `hurried`, it gets as many tries all the same.
    """
    probes = PROBES if hurried else round(PROBES * _cost_of_a_try(graph))
    packer = new_packer(graph, rule, opened)
    yield work.packer_setup(graph.size)
    return (yield from _pack(graph, packer, order, probes))


def fit_by_parts(graph: Graph, order: Ints, parts: Lists | None) -> Routine[Ints]:
    """First fit, one part after another if there are any, so that no item tries the bins of the
    other parts.
    """
    if parts is None:
        return (yield from fit(graph, order, FIRST, hurried=True))
    labels = ints(graph.size)
    labels[parts.members] = parts.owners
    order = order[stable_order(labels[order])]
    packer = new_packer(graph, FIRST, 0)
    packer.closing[:] = bitset_of(
        positions(order[np.diff(labels[order], prepend=-1) > 0], graph.size) >= 0
    )
    yield 2 * work.packer_setup(graph.size)
    return (yield from _pack(graph, packer, order, PROBES))


def refit(graph: Graph, start: Ints, order: Ints, probes: int = PROBES) -> Routine[Ints]:
    """Items keep their bin in `start` if it takes them.

    The others follow first fit, in the `order` of all items.
    """
    packer = new_packer(graph, FIRST, int(start.max(initial=-1)) + 1)
    packer.wish[:] = start
    yield work.packer_setup(graph.size)
    yield from _pack(graph, packer, order[start[order] >= 0], probes)
    packer.wish[:] = -1
    return (yield from _pack(graph, packer, order[packer.assignment[order] < 0], probes))


def _pack(graph: Graph, packer: Packer, order: Ints, probes: int) -> Routine[Ints]:
    done = 0
    if has_partners(
        graph
    ):  # Beside the bins of its partners, only an empty one is likely to take an item.
        probes = 2 * int(packer.bins[0] > 0 or not graph.is_listed.all())
    while done < len(order):
        before = int(packer.work[0])
        done = pack(graph, packer, order, done, probes, before + SLICE)
        yield int(packer.work[0]) - before
    return packer.assignment


def _first_set(graph: Graph) -> Ints:
    sets = Lists(*graph.sets)
    return np.where(
        sets.sizes > 0, np.append(sets.members, 0)[sets.starts[:-1]], len(graph.opposed.starts)
    )


def by_weight(graph: Graph) -> Ints:
    """Heaviest first, with items of one kind side by side."""
    return np.lexsort((_first_set(graph), -weights_of(graph)))


def first_packing(board: Board[Graph], parts: Lists | None = None) -> Task:
    board.offer(
        (yield from fit_by_parts(board.problem, by_weight(board.problem), parts)),
        "first fit by weight",
    )


def by_conflicts(board: Board[Graph], ordered: Degeneracy | None) -> Task:
    """First fit with the most conflicts first, and in the order in which peeled items go back."""
    graph = board.problem
    order = np.lexsort((-weights_of(graph), _first_set(graph), -most_conflicts(graph)))
    board.offer((yield from fit(graph, order, FIRST)), "first fit by degree")
    if ordered is not None and not board.done:
        board.offer(
            (yield from fit(graph, ordered.order[::-1].copy(), FIRST)), "first fit by degeneracy"
        )


def worst_fit(board: Board[Graph]) -> Task:
    """It spreads out groups, into as few bins as bisection finds.

    Where items face many sets it is slow and poor.
    """
    graph = board.problem
    if _cost_of_a_try(graph) > 2:
        return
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
    """First fit again, taking the bins in a new order, which tends to need no more of them
    (Culberson).
    """
    while True:
        filled = fullness(board.problem, board.assignment)
        sizes = np.bincount(board.assignment)
        rank = (-np.arange(len(sizes)), -sizes, -filled, rng.random(len(sizes)))[rng.integers(4)]
        order = np.lexsort((board.assignment, rank[board.assignment]))
        board.offer((yield from fit(board.problem, order, FIRST)), "iterated greedy", ties=True)
