"""Run the bounds that need no LP. To add one, write its file and list it here."""

from functools import partial
from itertools import product
from typing import Any

import numpy as np

from hybrid.bounds.clique import clique_bound, greedy_clique
from hybrid.bounds.flow import flow_bound
from hybrid.bounds.groups import category_bound, group_bound
from hybrid.bounds.martello_toth import l2_bound
from hybrid.bounds.weight import weight_bound
from hybrid.core import work
from hybrid.core.board import Board
from hybrid.core.problem import degrees, induce, weight_extended
from hybrid.core.schedule import Task
from hybrid.kernels.capacity import tightest_rows
from hybrid.kernels.sparse import Graph
from hybrid.kernels.types import Ints, Problem, ints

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
    """Try a clique of the given graph, the same grown in the weight-extended graph, and one of that graph."""
    yield weight_bounds(board)
    if board.done:
        return
    extended = weight_extended(board.problem)
    given = yield from greedy_clique(board.problem, ints(0))
    grown = yield from greedy_clique(extended, given)
    own = yield from greedy_clique(extended, ints(0))
    cliques = {tuple(sorted(clique.tolist())): clique for clique in (given, grown, own)}
    board.post(clique_bound(max(cliques.values(), key=len)))
    yield work.KERNEL_CALL
    for clique, row in product(cliques.values(), tightest_rows(extended, BOUNDED_RESOURCES)):
        if not board.done:
            bound, spent = flow_bound(extended, clique, row)
            board.post(bound)
            yield spent


def sparse_bounds(board: Board[Graph]) -> Task:
    graph = board.problem
    yield weight_bounds(board)
    by_row = [partial(bound, row=row) for bound in SET_BOUNDS for row in tightest_rows(graph, BOUNDED_RESOURCES)]
    for bound in [partial(group_bound), *by_row]:
        if not board.done and len(graph.opposed.members):
            board.post(bound(graph))
            yield work.set_bound(len(graph.sets.members))
    if not board.done and len(graph.neighbours):
        core, items = induce(graph, np.argsort(graph.starts[:-1] - graph.starts[1:], kind="stable")[:CORE_ITEMS])
        clique = yield from greedy_clique(core, ints(0))
        board.post(clique_bound(items[clique]))
        yield CORE_ITEMS**2


def clique_search(board: Board[Problem], rng: np.random.Generator) -> Task:
    """Keep looking for a larger clique: force a random item into the current one, and regrow it."""
    extended = weight_extended(board.problem)
    counts = degrees(extended.conflicts)
    clique: Ints = ints(0)
    while len(candidates := np.flatnonzero(counts >= board.bound)) > board.bound:
        item = rng.choice(candidates)
        row = extended.conflicts[item]
        kept = clique[(row[clique >> 6] >> (clique & 63)) & 1 == 1]
        clique = yield from greedy_clique(extended, np.append(kept[rng.random(len(kept)) < 0.7], item))
        board.post(clique_bound(clique))
        yield work.CLIQUE_RESTART
