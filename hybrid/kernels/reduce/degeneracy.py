"""Take away the item with the fewest conflicts, again and again, in linear time (Batagelj and
Zaversnik).
"""

from typing import NamedTuple

import numpy as np

from hybrid.jit.decorators import kernel
from hybrid.kernels.adjacency import Graph, paired
from hybrid.kernels.types import Ints


class Degeneracy(NamedTuple):
    # Each item's conflicts that are left; in the end, the most that any item up to it had when it
    # went.
    core: Ints
    order: Ints  # by `core`
    place: Ints  # of each item in `order`
    first: Ints  # for each value of `core`, where its items start in `order`


def new_degeneracy(degrees: Ints) -> Degeneracy:
    order = np.argsort(degrees, kind="stable")
    place = np.empty_like(order)
    place[order] = np.arange(len(order))
    first = np.searchsorted(degrees[order], np.arange(degrees.max(initial=0) + 1))
    return Degeneracy(core=degrees.copy(), order=order, place=place, first=first)


@kernel
def take_away(graph: Graph, state: Degeneracy, done: int, work_limit: int) -> tuple[int, int]:
    """Go on from position `done`.

    Only pairs leave with an item. Returns the new position and the work.
    """
    work = 0
    while done < len(state.order) and work < work_limit:
        item = state.order[done]
        work += 20 + 8 * len(paired(graph, item))
        for other in paired(graph, item):
            degree = state.core[other]
            if degree > state.core[item]:
                front = state.first[degree]
                displaced = state.order[front]
                state.order[state.place[other]] = displaced
                state.place[displaced] = state.place[other]
                state.order[front] = other
                state.place[other] = front
                state.first[degree] += 1
                state.core[other] -= 1
        done += 1
    return done, work


@kernel
def drop_repeats(graph: Graph, seen_by: Ints) -> None:
    """List each neighbour once, in place. `seen_by` starts at -1."""
    kept = start = 0
    for item in range(len(seen_by)):
        end = graph.starts[item + 1]
        seen_by[item] = item
        for other in graph.neighbours[start:end]:
            if seen_by[other] != item:
                seen_by[other] = item
                graph.neighbours[kept] = other
                kept += 1
        start = end
        graph.starts[item + 1] = kept
