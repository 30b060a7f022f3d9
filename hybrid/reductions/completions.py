"""Dominance by subset sums, for one resource, no conflicts and a tightened target.

Let an item and two partners fill a bin exactly. A rival that holds one of the partners has no more
beside it than the other weighs, so it is dominated. If no rival that is full enough does without
both, the three are fixed.
"""

import numpy as np

from hybrid.core import work
from hybrid.core.schedule import Routine
from hybrid.kernels.types import Ints

MOST_ROOM = 1 << 18  # beside an item, in bits of the table of sums


def only_completion(
    weights: Ints, item: int, capacity: int, least: int
) -> Routine[list[int] | None]:
    """The item's partners, if they are such.

    `weights` fall, and a bin must weigh at least `least`.
    """
    room = capacity - int(weights[item])
    waste = capacity - least
    first = int(np.searchsorted(-weights, -room))
    others = weights[first:] if item < first else np.delete(weights[first:], item - first)
    # The last that could be the other partner.
    lighter = np.searchsorted(-others, others - room, side="right") - 1
    pairs = np.flatnonzero((others + others[lighter] == room) & (lighter > np.arange(len(others))))
    yield work.weight_bounds(len(others)) // 2
    if not len(pairs) or others[pairs[0]] != others[pairs[-1]] or not waste < room <= MOST_ROOM:
        return None
    heavy, light = int(others[pairs[0]]), room - int(others[pairs[0]])
    sums = 1
    mask = (2 << room) - 1
    for done, weight in enumerate(others[(others != heavy) & (others != light)].tolist()):
        sums |= (sums << weight) & mask
        if sums >> (room - waste):
            yield work.subset_sums(done, room)
            return None
    yield work.subset_sums(len(others), room)
    partners = [
        at for at in np.flatnonzero((weights == heavy) | (weights == light)).tolist() if at != item
    ]
    return [partners[0], partners[-1]]
