"""Many copies of few kinds of item: the cutting-stock LP, with a row for each kind instead of each item."""

import math
from itertools import chain
from typing import NamedTuple

import numpy as np

from hybrid.columns.highs import Simplex
from hybrid.columns.pricer import Pricer, integer_prices
from hybrid.columns.relaxation import TOLERANCE, price_bound
from hybrid.core import work
from hybrid.core.board import Board
from hybrid.core.problem import induce, positions, reordered, sorted_problem
from hybrid.core.residual import Residual
from hybrid.core.schedule import Routine, Task
from hybrid.kernels.bits import conflict
from hybrid.kernels.capacity import most_copies
from hybrid.kernels.sparse import Graph
from hybrid.kernels.types import Floats, Ints, Problem, ints
from hybrid.model.arrays import Lists
from hybrid.model.params import Params
from hybrid.search.tabu import solve_briefly

SOURCE = "cutting-stock LP"
LEAST_ITEMS = 1000
MOST_KINDS = 300
LEAST_COPIES = 8
MOST_SETS = 32
MOST_ROUNDS = 300
PROOF_WORK = 2e7
KEPT_BACK = 1  # bins of each pattern that are left to the search, so that it has room to manoeuvre
MOST_LEFT = 4000
SEARCH_WORK = 200_000


def kinds_of(graph: Graph) -> Lists | None:
    """Items of one weight, in the same sets and with no pairs are one kind. None unless kinds are few."""
    sets = Lists(*graph.sets)
    paired = np.diff(graph.starts) > 0
    if graph.size <= LEAST_ITEMS or paired.sum() > MOST_KINDS or sets.sizes.max() > MOST_SETS:
        return None
    label = np.where(paired, np.cumsum(paired), 0)
    padded = np.append(sets.members, -1)
    memberships = (padded[np.where(sets.sizes > slot, sets.starts[:-1] + slot, -1)] for slot in range(sets.sizes.max()))
    for feature in chain(graph.weights, memberships):
        values, label = np.unique(label * graph.size + np.unique(feature, return_inverse=True)[1], return_inverse=True)
        if len(values) > min(MOST_KINDS, graph.size // LEAST_COPIES):
            return None
    return Lists.grouped(label)


class _Bundles(NamedTuple):
    """1, 2, 4, ... copies of a kind as single items, whose subsets make any number that a bin can hold."""

    problem: Problem
    kind: Ints
    copies: Ints


def _bundles(graph: Graph, kinds: Lists) -> _Bundles:
    firsts = kinds.members[kinds.starts[:-1]]
    lasts = kinds.members[kinds.starts[1:] - 1]
    sample, items = induce(graph, np.union1d(firsts, lasts))
    local = positions(items, graph.size)
    listed = []
    for kind, (first, last) in enumerate(zip(local[firsts], local[lasts], strict=True)):
        apart = conflict(sample.conflicts, first, last)
        left = 1 if apart else min(int(kinds.sizes[kind]), most_copies(sample, first))
        copies = 1
        while left:
            listed.append((kind, min(copies, left)))
            left -= min(copies, left)
            copies *= 2
    kind_of, sizes = np.array(listed).T.copy()
    singles = reordered(sample, local[firsts][kind_of])
    problem, order = sorted_problem(singles._replace(weights=singles.weights * sizes))
    return _Bundles(problem, kind_of[order], sizes[order])


def _relax(board: Board[Graph], kinds: Lists, rng: np.random.Generator) -> Routine[tuple[Ints, Floats]]:
    """Patterns, as copies of each kind, and how often the LP takes each. Bounds go to the board."""
    bundles = _bundles(board.problem, kinds)
    count = kinds.length
    pricer = Pricer(bundles.problem, rng)
    lp = Simplex(count, kinds.sizes)
    yield from pricer.prepare()
    kind_of = ints(board.problem.size)
    kind_of[kinds.members] = kinds.owners
    patterns = ints(0, count)
    new = np.eye(count, dtype=np.int64)
    for _ in range(MOST_ROUNDS):
        patterns = np.concatenate([patterns, new])
        lp.append(_columns(new), new[new > 0])
        amounts, duals = yield from lp.solve(_columns(patterns), np.ones(count, bool), np.ones(len(patterns), bool))
        prices = integer_prices(duals)
        priced = yield from pricer.price(prices[bundles.kind] * bundles.copies, PROOF_WORK)
        if -(-int(prices @ kinds.sizes) // max(1, priced.most)) > board.certified.value:
            board.post(price_bound(prices[kind_of], priced.most)._replace(source=SOURCE))
        new = ints(priced.bins.length, count)
        np.add.at(new, (priced.bins.owners, bundles.kind[priced.bins.members]), bundles.copies[priced.bins.members])
        new = np.unique(new[new @ duals > 1 + TOLERANCE / 10], axis=0)
        if not len(new) or board.done:
            break
    return patterns, amounts


def _columns(patterns: Ints) -> Lists:
    return Lists.sized(np.count_nonzero(patterns, axis=1), np.nonzero(patterns)[1])


def _rounded_down(size: int, kinds: Lists, patterns: Ints, amounts: Floats) -> Ints:
    assignment = ints(size, fill=-1)
    used = ints(kinds.length)
    bins = 0
    for pattern, amount in zip(patterns, amounts, strict=True):
        if (times := math.floor(amount + TOLERANCE) - KEPT_BACK) <= 0:
            continue
        for kind in np.flatnonzero(pattern).tolist():
            items = kinds.at(kind)[used[kind] : used[kind] + times * pattern[kind]]
            assignment[items] = bins + np.arange(len(items)) // pattern[kind]
            used[kind] += len(items)
        bins = int(assignment.max()) + 1
    return assignment


def solve_by_kinds(board: Board[Graph], kinds: Lists, params: Params, rng: np.random.Generator) -> Task:
    """Take the LP's patterns in whole numbers, and leave the few items that remain to the tabu search."""
    patterns, amounts = yield from _relax(board, kinds, rng)
    assignment = _rounded_down(board.problem.size, kinds, patterns, amounts)
    if not board.done and (left := int((assignment < 0).sum())) <= MOST_LEFT:
        rest = board.below(Residual.after_fixing(board.problem, assignment), SOURCE)
        yield work.sorted_matrix(left) + work.rounding_patterns(board.problem.size)
        yield from solve_briefly(rest, params, rng, SEARCH_WORK * left)
