"""What peeling leaves of a problem, with the way back."""

from typing import Any

import numpy as np

from hybrid.core import work
from hybrid.core.problem import ShapeT, part_of, positions, renumbered
from hybrid.core.residual import Peeled, Smaller
from hybrid.core.schedule import Routine, finish
from hybrid.kernels.types import Ints, Problem
from hybrid.reductions.peeling import peeled_items
from hybrid.search.greedy.on_lists import PROBES, refit
from hybrid.search.greedy.on_matrix import complete


def core_of(shape: ShapeT, bins: int) -> Routine[Peeled[ShapeT]]:
    """A packing of the core lifts to one with no more bins, or with `bins` if that is more."""
    peeled = yield from peeled_items(shape, bins)
    kept = np.flatnonzero(positions(peeled, shape.size) < 0)
    order = np.concatenate([kept, peeled])

    def reinsert(start: Ints) -> Ints:
        if not len(peeled):
            return start
        if isinstance(shape, Problem):
            return complete(shape, renumbered(start), order)[0]
        return finish(refit(shape, renumbered(start), order, PROBES + bins))[0]

    if len(peeled):
        yield (
            work.matrix(len(kept))
            if isinstance(shape, Problem)
            else work.subgraph(shape.size, len(shape.neighbours))
        )
    return Peeled(
        part_of(shape, kept) if len(peeled) else shape,
        positions(kept, shape.size),
        reinsert=reinsert,
    )


def is_worth_entering(smaller: Smaller[Any]) -> bool:
    """Whether enough has gone to start afresh on the rest.

    That also keeps the chain of such starts short.
    """
    return bool(smaller.problem.size <= 0.95 * len(smaller.route) > 0)
