"""Keep looking for a larger clique, where conflicts bind."""

import numpy as np

from hybrid.bounds.clique import clique_bound, greedy_clique, larger_clique
from hybrid.core import work
from hybrid.core.board import Board
from hybrid.core.problem import (
    degrees,
    induce,
    most_conflicts,
    ragged,
    set_members,
    weight_extended,
)
from hybrid.core.schedule import Task
from hybrid.core.settings import Settings
from hybrid.kernels.adjacency import Graph
from hybrid.kernels.bitset.cliques import grow_on_lists
from hybrid.kernels.reduce.degeneracy import Degeneracy
from hybrid.kernels.types import Ints, Problem, ints


class Tuning(Settings, name="clique_search", on="bounds", share=""):
    """The search for a larger clique."""

    exact_items: int = 2000  # the most in a matrix that is searched exactly
    exact_work: int = 30_000_000  # for one matrix
    batch_items: int = 400  # in one matrix of neighbourhoods
    list_slice: int = 20_000_000  # work between two pauses on lists


def clique_search(board: Board[Problem], rng: np.random.Generator) -> Task:
    """Branch and bound.

    If that takes too long, force a random item into the current clique and regrow it.
    """
    extended = weight_extended(board.problem)
    counts = degrees(extended.conflicts)
    clique: Ints = ints(0)
    if extended.size <= Tuning.exact_items:
        clique, complete = yield from larger_clique(extended, board.bound, Tuning.exact_work)
        board.post(clique_bound(clique))
        yield work.TRIFLE
        if complete:
            return
    while len(candidates := np.flatnonzero(counts >= board.bound)) > board.bound:
        item = rng.choice(candidates)
        row = extended.conflicts[item]
        kept = clique[(row[clique >> 6] >> (clique & 63)) & 1 == 1]
        clique = yield from greedy_clique(
            extended, np.append(kept[rng.random(len(kept)) < 0.7], item)
        )
        board.post(clique_bound(clique))
        yield work.CLIQUE_RESTART


def sparse_clique_search(board: Board[Graph], ordered: Degeneracy) -> Task:
    """A clique lies among its first item's later neighbours, which are few.

    Several such lists share a matrix.
    """
    graph = board.problem
    batch = set[int]()
    for item in ordered.order[::-1].tolist():
        last = ordered.core[item] < board.bound or ordered.place[item] == 0
        others = graph.neighbours[graph.starts[item] : graph.starts[item + 1]]
        later = others[ordered.place[others] > ordered.place[item]]
        if board.bound <= len(later) < Tuning.exact_items:
            batch.update(later.tolist(), [item])
        yield work.LIGHT_KERNEL_CALL
        if batch and (last or len(batch) >= Tuning.batch_items):
            problem, items = induce(graph, np.array(sorted(batch)))
            clique, _ = yield from larger_clique(problem, board.bound, Tuning.exact_work)
            board.post(clique_bound(items[clique]))
            batch.clear()
            yield work.sorted_matrix(problem.size) + work.lifting(graph.size) // 10
        if last or board.done:
            return


def list_clique(board: Board[Graph]) -> Task:
    """Greedily by degree, for a clique that is too large for any matrix.

    On a threshold graph it is the largest.
    """
    graph = board.problem
    degrees = most_conflicts(graph)
    order = np.argsort(-degrees, kind="stable")[: np.count_nonzero(degrees >= board.bound)]
    if len(order) <= board.bound:
        return
    members = ragged(set_members(graph))
    met, clique, state = ints(graph.size), ints(graph.size), ints(2)
    while state[0] < len(order):
        spent = grow_on_lists(graph, members, order, met, clique, state, Tuning.list_slice)
        board.post(clique_bound(clique[: state[1]]))
        yield spent + work.KERNEL_CALL
