"""Open a bin for each item of a clique, pour in what else fits, and count bins for the rest."""

import numpy as np

from hybrid.core import work
from hybrid.core.board import Bound, Proof
from hybrid.core.problem import degrees
from hybrid.kernels.capacity import capacity_of, weights_of
from hybrid.kernels.flow import Network, maximum_flow
from hybrid.kernels.types import Ints, Problem, bitset_of, bitsets, ints, mask_of

WORK_LIMIT = 60_000_000
MAX_CELLS = 10_000_000


def flow_bound(extended: Problem, clique: Ints, row: int = 0) -> tuple[Bound, int]:
    """The bound and the work. It is computed from the cut alone, so it holds for any cut."""
    cut, spent = _minimum_cut(extended, clique, row)
    weights = weights_of(extended, row)
    capacity = capacity_of(extended, row)
    spill = int(weights[cut].sum())
    spill -= sum((capacity - weights[open_to(extended, clique, cut)]).tolist())
    value = len(clique) + max(0, -(-spill // capacity))
    return Bound(value, "clique and flow", Proof("flow", {"clique": clique, "cut": cut}, row=row)), spent


def open_to(extended: Problem, clique: Ints, cut: Ints) -> Ints:
    """The clique's items that can share a bin with some item of the cut."""
    closed = np.bitwise_and.reduce(extended.conflicts[cut], axis=0)
    return clique[~mask_of(closed, extended.size)[clique]]


def _minimum_cut(problem: Problem, clique: Ints, row: int) -> tuple[Ints, int]:
    size = problem.size
    is_bin = np.zeros(size, bool)
    is_bin[clique] = True
    sources = np.flatnonzero(~is_bin)
    if len(sources) * len(clique) > MAX_CELLS:
        return sources, work.TRIFLE
    bins = bitset_of(is_bin)
    # Pouring the choosiest items first leaves few paths to reroute.
    sources = sources[np.argsort(-degrees(problem.conflicts[sources] & bins), kind="stable")]
    slot = ints(size)
    slot[clique] = np.arange(len(clique))
    slot[sources] = np.arange(len(sources))
    spare = np.where(is_bin, capacity_of(problem, row) - weights_of(problem, row), weights_of(problem, row))
    flow = ints(len(clique), len(sources))
    net = Network(
        conflicts=problem.conflicts,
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
