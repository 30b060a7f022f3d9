"""Branch and price on pairs of items (Ryan and Foster), with the exact reductions at every node."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from hybrid.columns.lp.item_lp import ItemLP, StoppingRule, rounded
from hybrid.columns.lp.master import Fractional
from hybrid.core import work
from hybrid.core.board import Board
from hybrid.core.events import Bound, Fixed
from hybrid.core.problem import (
    positions,
    reordered,
    sorted_problem,
    weight_extended,
    with_conflicts,
)
from hybrid.core.residual import Residual
from hybrid.core.schedule import Task
from hybrid.kernels.types import Floats, Ints, Problem, mask_of
from hybrid.kernels.weights import weights_of
from hybrid.model.arrays import Lists, ranges
from hybrid.model.params import Params
from hybrid.reductions.reducer import reduce_exactly
from hybrid.search.greedy.on_matrix import complete

SOURCE = "branch and price"
FRACTIONAL = 1e-4
BALANCE = 0.3  # how much a pair that is joined by about a half is preferred


def together(problem: Problem, one: int, other: int) -> Residual:
    """The two items become one."""
    rivals = np.flatnonzero(mask_of(problem.conflicts[other], problem.size))
    weights = problem.weights.copy()
    weights[:, one] += weights[:, other]
    joined = with_conflicts(problem, np.array([one]), rivals)._replace(weights=weights)
    kept = np.delete(np.arange(problem.size), other)
    merged, order = sorted_problem(reordered(joined, kept))
    route = positions(kept[order], problem.size)
    route[other] = route[one]
    return Residual(merged, route)


def twins(problem: Problem, item: int) -> Ints:
    """The items, itself included, that could swap places with `item` in any packing."""
    alike = np.flatnonzero((problem.weights == problem.weights[:, [item]]).all(axis=0))
    differences = mask_of(problem.conflicts[alike] ^ problem.conflicts[item], problem.size)
    differences[:, item] = differences[np.arange(len(alike)), alike] = False
    return alike[~differences.any(axis=1)]


def apart(problem: Problem, one: int, other: int) -> Residual:
    """The two items conflict, and so do their twins: a packing that joins twins belongs to the
    other branch.
    """
    return Residual(
        with_conflicts(problem, twins(problem, one), twins(problem, other)), np.arange(problem.size)
    )


def _twin_classes(problem: Problem) -> Ints:
    """A label that twins share, by hashing their conflicts without and with themselves.

    It only steers.
    """
    salt = np.random.default_rng(0).integers(0, 2**62, problem.size)
    keys = mask_of(problem.conflicts, problem.size) @ salt + weights_of(problem)
    _, first, label, count = np.unique(
        keys, return_index=True, return_inverse=True, return_counts=True
    )
    _, first_closed, label_closed = np.unique(keys + salt, return_index=True, return_inverse=True)
    return np.where(count[label] > 1, first[label], first_closed[label_closed])


def pairs_within(bins: Lists) -> tuple[Ints, Ints, Ints]:
    """Every two items of each bin, and that bin."""
    owners = bins.owners
    later = bins.starts[owners + 1] - np.arange(len(owners)) - 1
    others = bins.members[ranges(np.arange(len(owners)) + 1, later)]
    return np.repeat(bins.members, later), others, np.repeat(owners, later)


def split_pair(
    bins: Lists, amounts: Floats, kinds: Ints, merit: Callable[[Ints, Ints, Floats], Floats]
) -> tuple[int, int] | None:
    """The best two items that the LP joins in part. `merit` also gets the distance from whole.

    Amounts are first summed over twins, since a split that only spreads over twins is no real
    choice.
    """
    (one, other, owners), size = pairs_within(bins), len(kinds)
    for label in (kinds, np.arange(size)):
        keys = np.minimum(label[one], label[other]) * size + np.maximum(label[one], label[other])
        _, first, pair_of = np.unique(keys, return_index=True, return_inverse=True)
        balance = 0.5 - np.abs(np.bincount(pair_of, amounts[owners]) % 1 - 0.5)
        if (is_split := balance > FRACTIONAL).any():
            score = merit(one[first], other[first], balance)
            best = first[np.argmax(np.where(is_split, score, -np.inf))]
            return int(one[best]), int(other[best])
    return None


def _choose_pair(problem: Problem, solution: Fractional) -> tuple[int, int] | None:
    """Two dear items that the LP joins in part; else any two that can share a bin; else None."""
    _, bins, amounts, duals = solution

    def merit(ones: Ints, others: Ints, balance: Floats) -> Floats:
        return np.minimum(duals[ones], duals[others]) + BALANCE * balance

    if pair := split_pair(bins, amounts, _twin_classes(problem), merit):
        return pair
    for bin_ in np.flatnonzero(bins.sizes > 1)[:1]:
        return int(bins.at(bin_)[0]), int(bins.at(bin_)[1])
    free = np.argwhere(np.triu(~mask_of(weight_extended(problem).conflicts, problem.size), 1))
    return (int(free[0, 0]), int(free[0, 1])) if len(free) else None


def _child(
    node: Residual, branch: Callable[[Problem, int, int], Residual], pair: tuple[int, int]
) -> Residual:
    return node.then(branch(node.problem, *pair))


class Tree:
    """A depth-first search for a packing with fewer bins than the board's.

    If there is none, that is optimal.
    """

    def __init__(self, board: Board[Problem], params: Params, lp: ItemLP) -> None:
        self.board = board
        self.params = params
        self.lp = lp
        self.open: list[Callable[[], Residual]] = [lambda: Residual.whole(board.problem)]

    def advance(self) -> Task:
        """Process one node."""
        yield from self._process(self.open.pop()())
        if not self.open:
            self.board.post(Bound(self.board.num_bins, SOURCE))

    def _process(self, node: Residual) -> Task:
        board = self.board
        yield work.sorted_matrix(node.problem.size) + work.NODE_BOOKKEEPING
        reduced = yield from reduce_exactly(
            node.problem, self.params, board.num_bins - node.num_fixed
        )
        if reduced is None:
            return
        board.post(Fixed("retriggered", reduced.counts()))
        node = node.then(reduced)
        problem = node.problem
        if problem.size == 0:
            board.offer(node.lift(np.arange(0)), SOURCE)
            return
        stopping = StoppingRule(
            lambda: board.num_bins, lambda: board.num_bins - 1, proof_work=math.inf
        )
        solution, bound, _ = yield from self.lp.relax(node, stopping)
        if bound >= board.num_bins:
            return
        assignment, spent = complete(problem, rounded(solution, problem.size))
        board.offer(node.lift(assignment), SOURCE)
        if bound < board.num_bins and (pair := _choose_pair(problem, solution)):
            self.open += [partial(_child, node, apart, pair), partial(_child, node, together, pair)]
        yield spent + work.NODE_BOOKKEEPING
