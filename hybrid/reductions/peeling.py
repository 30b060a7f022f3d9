"""Peeling: an item that fewer than L bins can refuse finds a place in any packing of the rest into
L bins.
"""

import numpy as np

from hybrid.core import work
from hybrid.core.problem import Shape, degrees, most_conflicts
from hybrid.core.schedule import LONGEST_SLICE, Routine
from hybrid.kernels.adjacency import Graph
from hybrid.kernels.reduce.degeneracy import Degeneracy, new_degeneracy, take_away
from hybrid.kernels.reduce.matrix_peeling import peel
from hybrid.kernels.types import Ints, full_bitset, ints
from hybrid.kernels.weights import loads_of, resource_rows


def degeneracy(graph: Graph) -> Routine[Degeneracy]:
    """Beside its conflicts, an item counts the bins that the others' weight can make too full for
    it.
    """
    refusals = most_conflicts(graph)
    for row in resource_rows(graph):
        weights = graph.weights[row]
        refusals = refusals + np.minimum(
            graph.size, (weights.sum() - weights) // (graph.capacities[row] - weights + 1)
        )
    state = new_degeneracy(np.minimum(refusals, np.diff(graph.starts) + graph.size))
    yield work.classing(graph.size)
    done = 0
    while done < graph.size:
        done, spent = take_away(graph, state, done, LONGEST_SLICE)
        yield spent
    return state


def peeled_items(shape: Shape, bins: int) -> Routine[Ints]:
    """In an order in which first fit can put them back without passing `bins` bins."""
    if isinstance(shape, Graph):
        state = yield from degeneracy(shape)
        return state.order[state.core[state.order] < bins][::-1].copy()
    peeled = ints(shape.size)
    totals = loads_of(shape, ints(shape.size), bins=1)
    count = peel(shape, bins, degrees(shape.conflicts), totals, full_bitset(shape.size), peeled)
    yield work.search_setup(shape.size)
    return peeled[:count][::-1].copy()
