"""Open a bin for each item of a clique, pour in what else fits, and count bins for the rest."""

import numpy as np

from hybrid.bounds.clique import clique_bound
from hybrid.core import work
from hybrid.core.classes import Classes
from hybrid.core.events import Bound, Proof
from hybrid.core.problem import Shape, degrees
from hybrid.kernels.adjacency import Graph
from hybrid.kernels.bitset.max_flow import Network, maximum_flow
from hybrid.kernels.types import BitRows, Ints, Problem, bitset_of, bitsets, ints, mask_of
from hybrid.kernels.weights import capacity_of, weights_of
from hybrid.model.limits import MAX_WEIGHT

WORK_LIMIT = 60_000_000
MAX_CELLS = 10_000_000


def flow_bound(extended: Problem, clique: Ints, row: int = 0) -> tuple[Bound, int]:
    """The bound and the work."""
    spare = weights_of(extended, row).copy()
    spare[clique] = capacity_of(extended, row) - spare[clique]
    cut, spent = _minimum_cut(extended.conflicts, clique, spare)
    return _of_cut(extended, clique, cut, open_to(extended, clique, cut), row), spent


def class_flow_bound(
    graph: Graph, classes: Classes, clique: Ints, row: int = 0
) -> tuple[Bound, int]:
    """The same flow between whole classes.

    A class with items in the clique has no part in the cut.
    """
    weights = weights_of(graph, row)
    if len(clique) * capacity_of(graph, row) > MAX_WEIGHT:
        return clique_bound(clique), work.TRIFLE
    bins = np.unique(classes.of_item[clique])
    spare = classes.sums(weights, np.arange(graph.size))
    spare[bins] = classes.sums(capacity_of(graph, row) - weights, clique)[bins]
    stuck, spent = _minimum_cut(classes.conflicts, bins, spare)
    reached = clique[classes.can_share()[stuck].sum(axis=0)[classes.of_item[clique]] > 0]
    bound = _of_cut(graph, clique, classes.members.take(stuck).members, reached, row)
    return bound, spent + work.class_matrix(len(spare), graph.size)


def _of_cut(shape: Shape, clique: Ints, cut: Ints, reached: Ints, row: int) -> Bound:
    """It holds for any cut, if `reached` has all of the clique's items that can share a bin with
    one of it.
    """
    weights = weights_of(shape, row)
    capacity = capacity_of(shape, row)
    spill = int(weights[cut].sum()) - sum((capacity - weights[reached]).tolist())
    value = len(clique) + max(0, -(-spill // capacity))
    return Bound(value, "clique and flow", Proof("flow", {"clique": clique, "cut": cut}, row=row))


def open_to(extended: Problem, clique: Ints, cut: Ints) -> Ints:
    """The clique's items that can share a bin with some item of the cut."""
    closed = np.bitwise_and.reduce(extended.conflicts[cut], axis=0)
    return clique[~mask_of(closed, extended.size)[clique]]


def _minimum_cut(conflicts: BitRows, clique: Ints, spare: Ints) -> tuple[Ints, int]:
    size = len(conflicts)
    is_bin = np.zeros(size, bool)
    is_bin[clique] = True
    sources = np.flatnonzero(~is_bin)
    if len(sources) * len(clique) > MAX_CELLS:
        return sources, work.TRIFLE
    bins = bitset_of(is_bin)
    # Pouring the choosiest items first leaves few paths to reroute.
    sources = sources[np.argsort(-degrees(conflicts[sources] & bins), kind="stable")]
    slot = ints(size)
    slot[clique] = np.arange(len(clique))
    slot[sources] = np.arange(len(sources))
    flow = ints(len(clique), len(sources))
    net = Network(
        conflicts=conflicts,
        bins=bins,
        slot=slot,
        spare=spare,
        flow=flow,
        sources=sources,
        reached=bitsets(size),
        unreached_bins=bitsets(size),
        scratch=bitsets(size),
        parent=ints(size),
        queue=ints(size),
    )
    cut = bitsets(size)
    spent = ints(1)
    maximum_flow(net, cut, spent, WORK_LIMIT)
    return np.flatnonzero(mask_of(cut, size)), int(spent[0]) + work.flow_setup(flow.size)
