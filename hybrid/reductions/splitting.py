"""Splitting: if no item of one part can share a bin with any item of another, the parts' optima add
up.
"""

import numpy as np

from hybrid.core.classes import Classes
from hybrid.core.problem import set_members, weight_extended
from hybrid.kernels.adjacency import Graph
from hybrid.kernels.types import BitRows, Ints, Problem, full_bitset, ints, mask_of
from hybrid.model.arrays import Lists

MOST_SIDES = 64  # more than it takes to tell any number of values apart


def _components(conflicts: BitRows) -> Ints:
    """Of the complement, by breadth-first search."""
    size = len(conflicts)
    labels = ints(size, fill=-1)
    unseen = full_bitset(size)
    count = 0
    while unseen.any():
        frontier = np.flatnonzero(mask_of(unseen, size))[:1]
        found = []
        while len(frontier):
            found.append(frontier)
            reached = unseen & ~np.bitwise_and.reduce(conflicts[frontier], axis=0)
            unseen &= ~reached
            frontier = np.flatnonzero(mask_of(reached, size))
        labels[np.concatenate(found)] = count
        count += 1
    return labels


def matrix_parts(problem: Problem) -> Lists:
    return Lists.grouped(_components(weight_extended(problem).conflicts))


def class_parts(classes: Classes) -> Lists:
    return Lists.grouped(_components(classes.conflicts)[classes.of_item])


def sided_parts(graph: Graph) -> Lists:
    """Two opposed sets that hold each item once cut every part in two, and more such sets in more.

    This needs no matrix of classes.
    """
    members, opposed = set_members(graph), Lists(*graph.opposed)
    ones, others = opposed.owners, opposed.members
    sizes = members.sizes
    halves = (ones < others) & (sizes[ones] + sizes[others] == graph.size)
    labels = ints(graph.size)
    for one, other in zip(
        ones[halves][:MOST_SIDES].tolist(), others[halves].tolist(), strict=False
    ):
        side = ints(graph.size)
        side[members.at(one)] = 1
        if not side[members.at(other)].any():
            labels = np.unique(2 * labels + side, return_inverse=True)[1]
    faced = np.bincount(ones, sizes[others], len(sizes))
    for one in np.flatnonzero((sizes + faced == graph.size) & (opposed.sizes > 1))[:1].tolist():
        family = np.union1d(opposed.at(one), [one])
        held, facing = members.take(family), opposed.take(family)
        faces = np.isin(facing.members, family) & (facing.members != family[facing.owners])
        pairs = np.unique((facing.owners * len(sizes) + facing.members)[faces])
        is_cover = len(held.members) == len(np.unique(held.members)) == graph.size
        if is_cover and len(pairs) == len(family) * (len(family) - 1):
            labels[held.members] = labels[held.members] * len(family) + held.owners
            labels = np.unique(labels, return_inverse=True)[1]
    return Lists.grouped(labels)


def batched(parts: Lists, items: int) -> Lists:
    """Neighbouring parts joined to about so many items. The batches can share no bin either."""
    labels = ints(len(parts.members))
    labels[parts.members] = np.unique(parts.starts[:-1] // items, return_inverse=True)[1][
        parts.owners
    ]
    return Lists.grouped(labels)
