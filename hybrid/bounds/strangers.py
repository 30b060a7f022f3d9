"""A clique of conflicts, where those are held as lists of partners."""

import numpy as np

from hybrid.core import work
from hybrid.core.schedule import Routine
from hybrid.kernels.adjacency import Graph
from hybrid.kernels.types import Ints
from hybrid.model.arrays import Flags


def mutual_strangers(graph: Graph, among: Flags | None) -> Routine[Ints]:
    """Listed items of which no two are partners. In each round, those with the fewest partners
    join.
    """
    starts, others = graph.partners
    ones = np.repeat(np.arange(graph.size), np.diff(starts))
    is_open, is_chosen = graph.is_listed > 0, np.zeros(graph.size, bool)
    is_open &= True if among is None else among
    kept = is_open[ones] & is_open[others]
    ones, others = ones[kept], others[kept]
    shuffled = np.arange(graph.size) * 2654435761 % 2**32  # keeps the rounds few on a path
    while is_open.any():
        rank = np.bincount(ones, minlength=graph.size) << 32 | shuffled
        joins = is_open.copy()
        joins[ones[rank[ones] > rank[others]]] = False
        is_chosen |= joins
        is_open &= ~joins
        is_open[others[joins[ones]]] = False
        yield 3 * work.walking(graph.size, len(ones))
        kept = is_open[ones] & is_open[others]
        ones, others = ones[kept], others[kept]
    return np.flatnonzero(is_chosen)
