"""Bounds that stated groups and categories give directly, at any size."""

import numpy as np

from hybrid.bounds.clique import clique_bound
from hybrid.core.events import Bound, Proof
from hybrid.core.problem import set_members
from hybrid.kernels.adjacency import Graph
from hybrid.kernels.types import Ints, ints
from hybrid.kernels.weights import capacity_of, weights_of
from hybrid.model.arrays import Lists


def group_bound(graph: Graph) -> Bound:
    """The largest group is a clique."""
    opposed = Lists(*graph.opposed)
    members = set_members(graph)
    groups = opposed.members[opposed.owners == opposed.members]
    return clique_bound(
        members.at(groups[np.argmax(members.sizes[groups])]) if len(groups) else ints(0)
    )


def category_bound(graph: Graph, row: int = 0) -> Bound:
    """Disjoint sets that are all opposed to one another share no bin, so their weight bounds add
    up.
    """
    opposed = Lists(*graph.opposed)
    members = set_members(graph)
    weights = np.zeros(members.length, np.int64)
    np.add.at(weights, members.owners, weights_of(graph, row)[members.members])
    needs = np.maximum(-(-weights // capacity_of(graph, row)), members.sizes > 0)
    candidates = np.flatnonzero(needs)
    part_of = ints(graph.size, fill=-1)
    chosen = list[int]()
    while len(candidates):
        best = int(candidates[np.argmax(needs[candidates])])
        candidates = np.intersect1d(candidates[candidates != best], opposed.at(best))
        if (part_of[members.at(best)] < 0).all():
            part_of[members.at(best)] = len(chosen)
            chosen.append(best)
    items: Ints = np.flatnonzero(part_of >= 0)
    proof = Proof("categories", {"items": items}, {"parts": part_of[items]}, row=row)
    return Bound(int(needs[chosen].sum()), "categories", proof)
