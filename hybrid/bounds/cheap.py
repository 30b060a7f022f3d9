"""Run the bounds that need no LP. To add one, write its file and list it here."""

from dataclasses import replace
from functools import partial
from itertools import product
from typing import Any

import numpy as np

from hybrid.bounds.clique import class_clique, clique_bound, greedy_clique, likely_cliques
from hybrid.bounds.flow import class_flow_bound, flow_bound
from hybrid.bounds.martello_toth import l2_bound
from hybrid.bounds.stated_sets import category_bound, group_bound
from hybrid.bounds.weight import weight_bound
from hybrid.core import work
from hybrid.core.board import Board
from hybrid.core.classes import Classes
from hybrid.core.problem import induce, most_conflicts, weight_extended
from hybrid.core.schedule import Task
from hybrid.kernels.adjacency import Graph
from hybrid.kernels.types import Problem, ints
from hybrid.kernels.weights import tightest_rows

WEIGHT_BOUNDS = (l2_bound,)  # each takes a problem and a row of its weights
SET_BOUNDS = (category_bound,)
BOUNDED_RESOURCES = 4  # the tightest
CORE_ITEMS = 2000  # of a large instance, searched for a clique


def weight_bounds(board: Board[Any]) -> int:
    board.post(weight_bound(board.problem))
    rows = tightest_rows(board.problem, BOUNDED_RESOURCES)
    for bound, row in product(WEIGHT_BOUNDS, rows):
        board.post(bound(board.problem, row))
    return len(rows) * work.weight_bounds(board.problem.size)


def matrix_bounds(board: Board[Problem]) -> Task:
    yield weight_bounds(board)
    if board.done:
        return
    extended = weight_extended(board.problem)
    cliques = yield from likely_cliques(board.problem, extended)
    board.post(clique_bound(max(cliques, key=len)))
    yield work.KERNEL_CALL
    for clique, row in product(cliques, tightest_rows(extended, BOUNDED_RESOURCES)):
        if not board.done:
            bound, spent = flow_bound(extended, clique, row)
            board.post(bound)
            yield spent


def sparse_bounds(board: Board[Graph], classes: Classes | None = None) -> Task:
    graph = board.problem
    yield weight_bounds(board)
    by_row = [
        partial(bound, row=row)
        for bound in SET_BOUNDS
        for row in tightest_rows(graph, BOUNDED_RESOURCES)
    ]
    for bound_of in [partial(group_bound), *by_row]:
        if not board.done and len(graph.opposed.members):
            board.post(bound_of(graph))
            yield work.set_bound(len(graph.sets.members))
    if not board.done and classes is not None:
        clique = class_clique(classes)
        board.post(clique_bound(clique))
        yield 10 * work.class_matrix(classes.members.length, graph.size)
        for row in tightest_rows(graph, BOUNDED_RESOURCES):
            bound, spent = class_flow_bound(graph, classes, clique, row)
            board.post(bound)
            yield spent
    if not board.done and (len(graph.neighbours) or (classes is None and len(graph.sets.members))):
        core, items = induce(graph, np.argsort(-most_conflicts(graph), kind="stable")[:CORE_ITEMS])
        clique = yield from greedy_clique(core, ints(0))
        board.post(clique_bound(items[clique]))
        yield work.sorted_matrix(core.size)
        bound, spent = flow_bound(core, clique)
        assert bound.proof is not None
        board.post(
            bound._replace(
                proof=replace(
                    bound.proof, items={k: items[v] for k, v in bound.proof.items.items()}
                )
            )
        )
        yield spent
