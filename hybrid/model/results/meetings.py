"""The linked items that a plan puts at some distance from each other, without expanding sets into
pairs.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from hybrid.model.arrays import Indices, Lists
from hybrid.model.rules.links import Links


class Meetings(NamedTuple):
    """Each row is a link and two cells, which are the items that one of its sets has in one
    slot.
    """

    links: Indices  # positions among the opposed sets
    ones: Indices  # cells
    others: Indices
    cells: Lists

    @property
    def counts(self) -> Indices:
        """Of the pairs in each row."""
        one, other = self.cells.sizes[self.ones], self.cells.sizes[self.others]
        return np.where(self.ones == self.others, one * (one - 1) // 2, one * other)


def pair_distances(links: Links, slots: Indices) -> Indices:
    """-1 where an item is in no slot."""
    one, other = slots[links.pairs].T
    return np.where((one < 0) | (other < 0), -1, np.abs(one - other))


def set_meetings(links: Links, slots: Indices, distances: range) -> Iterator[tuple[int, Meetings]]:
    if not len(links.opposed):
        return
    sets, span = links.sets, int(slots.max(initial=0)) + 1 + distances.stop
    placed = slots[sets.members] >= 0
    keys, index = np.unique((sets.owners * span + slots[sets.members])[placed], return_inverse=True)
    cells = Lists.grouped(index, len(keys), sets.members[placed])
    left, right = links.opposed.T.astype(np.int64)
    mine = Lists.grouped(keys // span, sets.length).take(left)
    rows, is_group = mine.owners, (left == right)[mine.owners]
    for distance in distances:
        for sign in (1, -1)[: 1 + (distance > 0)]:
            wanted = right[rows] * span + keys[mine.members] % span + sign * distance
            theirs = np.searchsorted(keys, wanted)
            found = (np.append(keys, -(2**62))[theirs] == wanted) & ~(is_group & (sign < 0))
            yield distance, Meetings(rows[found], mine.members[found], theirs[found], cells)


def weight_at(links: Links, slots: Indices, costs: Indices) -> int:
    """The sum of the links' weights, each times the cost at its distance.

    Past the costs, that is 0.
    """
    distances = pair_distances(links, slots)
    total = int(links.pair_weights @ np.append(costs, 0)[np.minimum(distances, len(costs))])
    for distance, meetings in set_meetings(links, slots, range(int(costs[0] == 0), len(costs))):
        total += int(costs[distance]) * int(links.set_weights[meetings.links] @ meetings.counts)
    return total
