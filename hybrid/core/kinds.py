"""Items that could swap places in any packing are copies of one kind."""

from itertools import chain
from typing import NamedTuple

import numpy as np

from hybrid.core.problem import Shape, induce, positions, reordered, sorted_problem
from hybrid.kernels.types import Ints, Problem, ints
from hybrid.kernels.weights import most_copies
from hybrid.model.arrays import Lists, ranges

MOST_SETS = 32  # of one item


def group_kinds(graph: Shape, most: int, singles: int = 0) -> Lists | None:
    """Items of one weight, in the same sets and in no pair; but each of the last `singles` items is
    a last kind.

    None if there are more than `most` kinds.
    """
    if isinstance(graph, Problem):
        return _matrix_kinds(graph, most)
    sets = Lists(*graph.sets)
    alone = (np.diff(graph.starts) > 0) | (sets.sizes > MOST_SETS)
    alone[np.flatnonzero(graph.is_listed)] = True
    alone[graph.size - singles :] = True
    if alone.sum() > most:
        return None
    label = np.where(alone, np.cumsum(alone), 0)
    padded = np.append(sets.members, -1)
    slots = range(sets.sizes[~alone].max(initial=0))
    memberships = (
        padded[np.where(sets.sizes > slot, sets.starts[:-1] + slot, -1)] for slot in slots
    )
    for feature in chain(graph.weights, memberships):
        values, label = np.unique(
            label * graph.size + np.unique(feature, return_inverse=True)[1], return_inverse=True
        )
        if len(values) > most:
            return None
    return Lists.grouped(label)


def _matrix_kinds(problem: Problem, most: int) -> Lists | None:
    """Neighbours in the order of items, with the same weights and the same row."""
    differs = (np.diff(problem.weights) != 0).any(axis=0) | (
        problem.conflicts[1:] != problem.conflicts[:-1]
    ).any(axis=1)
    return (
        Lists.grouped(np.concatenate([[0], np.cumsum(differs)])) if differs.sum() < most else None
    )


class Bundles(NamedTuple):
    """1, 2, 4, ... copies of a kind as single items, whose subsets make any number that a bin can
    hold.
    """

    problem: Problem
    kind: Ints
    copies: Ints


class Kinds:
    def __init__(self, graph: Shape, members: Lists) -> None:
        self.members = members
        self.of_item = ints(graph.size)
        self.of_item[members.members] = members.owners
        firsts = members.members[members.starts[:-1]]
        lasts = members.members[members.starts[1:] - 1]
        both, items = induce(graph, np.union1d(firsts, lasts))
        local = positions(items, graph.size)
        one, other = local[firsts], local[lasts]
        self.sample = reordered(both, one)  # an item of each kind, in their order
        apart = both.conflicts[one, other >> 6] >> (other & 63) & 1
        self.most = np.where(apart, 1, most_copies(self.sample))  # in a bin

    def bundles(self, demands: Ints) -> Bundles:
        most = np.minimum(demands, self.most)
        counts = np.frexp(most)[1]  # the bits of each
        kind = np.repeat(np.arange(len(most)), counts)
        powers = 1 << ranges(ints(len(most)), counts)
        copies = np.minimum(powers, most[kind] - powers + 1)
        singles = reordered(self.sample, kind)
        problem, order = sorted_problem(singles._replace(weights=singles.weights * copies))
        return Bundles(problem, kind[order], copies[order])

    def packing(self, patterns: Lists) -> Ints:
        """The bin of each item, where bin b holds the kinds `patterns.at(b)`.

        Surplus copies are left out.
        """
        by_kind = Lists.grouped(patterns.members, self.members.length, patterns.owners)
        used = np.minimum(by_kind.sizes, self.members.sizes)
        assignment = ints(len(self.of_item), fill=-1)
        items = self.members.members[ranges(self.members.starts[:-1], used)]
        assignment[items] = by_kind.members[ranges(by_kind.starts[:-1], used)]
        return assignment
