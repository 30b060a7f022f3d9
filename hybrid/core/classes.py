"""A large instance's groups and categories as a small matrix.

A class is the items that are in the same sets and on the same side of half a bin. Pairs are left
out, so two classes conflict only if all of their items do.
"""

import numpy as np

from hybrid.core.kinds import Kinds, group_kinds
from hybrid.core.problem import with_conflicts, without_pairs
from hybrid.kernels.adjacency import Graph, has_partners
from hybrid.kernels.types import BitRows, Ints, ints, mask_of
from hybrid.kernels.weights import capacity_of, weights_of
from hybrid.model.arrays import Lists

MOST_CLASSES = 3000


class Classes:
    def __init__(self, halves: Graph, members: Lists) -> None:
        kinds = Kinds(halves, members)
        heavy = np.flatnonzero(weights_of(kinds.sample))
        self.members = members
        self.of_item = kinds.of_item
        self.conflicts: BitRows = with_conflicts(kinds.sample, heavy, heavy).conflicts
        self.apart = kinds.most == 1  # no two of the class can share a bin

    def can_share(self) -> np.ndarray:
        """[class, class]: false only if no item of the one can share a bin with another item of the
        other.
        """
        sharing = ~mask_of(self.conflicts, len(self.conflicts))
        np.fill_diagonal(sharing, ~self.apart)
        return sharing

    def sums(self, values: Ints, items: Ints) -> Ints:
        """For each class, the sum of `values` over those of `items` that are in it."""
        sums = ints(self.members.length)
        np.add.at(sums, self.of_item[items], values[items])
        return sums


def classes_of(graph: Graph) -> Classes | None:
    """None if there are no sets, or too many classes."""
    if not len(graph.sets.members) or has_partners(graph):
        return None
    heavy = (weights_of(graph) > capacity_of(graph) // 2).astype(np.int64)
    halves = without_pairs(graph)._replace(weights=heavy[None], capacities=ints(1, fill=1))
    members = group_kinds(halves, MOST_CLASSES)
    return members and Classes(halves, members)
