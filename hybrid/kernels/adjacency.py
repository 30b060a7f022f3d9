"""Conflicts as lists, for instances of any size."""

from typing import NamedTuple

import numpy as np

from hybrid.jit.decorators import kernel, step, view
from hybrid.kernels.bitset.bits import add, conflict, discard, unsigned
from hybrid.kernels.types import BitRows, Ints, IntTable, Ragged, Shorts, ShortTable


class ShortLists(NamedTuple):
    """As `Ragged`, in half the memory."""

    starts: Ints
    members: Shorts


class Graph(NamedTuple):
    weights: IntTable
    capacities: Ints
    starts: Ints  # item i is paired with neighbours[starts[i]:starts[i + 1]]
    neighbours: Shorts
    sets: Ragged  # for each item, the sets that it is in
    opposed: Ragged  # for each set, the sets whose items conflict with its own
    # [start or end, item], if any are known to keep items apart; -1 for an item with none.
    windows: IntTable
    # If `is_listed` is not empty: two items that have a 1 there conflict unless they are partners.
    is_listed: Shorts = np.zeros(0, np.int32)
    partners: ShortLists = ShortLists(
        np.zeros(1, np.int64), np.zeros(0, np.int32)
    )  # each in rising order

    @property
    def size(self) -> int:
        return len(self.starts) - 1


@view
def entries(lists: Ragged, index: int) -> Ints:
    return lists.members[lists.starts[index] : lists.starts[index + 1]]


@view
def paired(graph: Graph, item: int) -> Shorts:
    return graph.neighbours[graph.starts[item] : graph.starts[item + 1]]


@view
def listed(lists: ShortLists, index: int) -> Shorts:
    return lists.members[lists.starts[index] : lists.starts[index + 1]]


@step
def has_partners(graph: Graph) -> bool:
    return len(graph.is_listed) > 0


@step
def holds(rising: Shorts, item: int) -> bool:
    low, size = 0, len(rising)
    while size > 1:
        half = size >> 1
        low += half if rising[unsigned(low + half)] <= item else 0
        size -= half
    return size > 0 and rising[unsigned(low)] == item


@step
def are_strangers(graph: Graph, one: int, other: int) -> bool:
    """Whether two different items conflict because they are not listed as partners."""
    if not has_partners(graph) or not (graph.is_listed[one] and graph.is_listed[other]):
        return False
    return not holds(listed(graph.partners, one), other)


@kernel
def list_neighbours(pairs: ShortTable, starts: Ints, neighbours: Shorts) -> None:
    """A counting sort of both directions of each pair.

    `starts` holds zeros, one more than there are items.
    """
    for row in range(len(pairs)):
        starts[pairs[row, 0]] += 1
        starts[pairs[row, 1]] += 1
    for item in range(1, len(starts)):
        starts[item] += starts[item - 1]
    for row in range(len(pairs)):
        for side in range(2):
            starts[pairs[row, side]] -= 1
            neighbours[starts[pairs[row, side]]] = pairs[row, 1 - side]


@kernel
def fill_matrix(graph: Graph, items: Ints, local: Ints, members: Ragged, target: BitRows) -> int:
    """The bit matrix among `items`.

    `local` numbers them and `members` lists them by set. Returns the work.
    """
    work = 0
    for row in range(len(items)):
        for other in paired(graph, items[row]):
            if local[other] >= 0:
                add(target[row], local[other])
        work += 20 + 2 * len(paired(graph, items[row]))
        for own in entries(graph.sets, items[row]):
            for facing in entries(graph.opposed, own):
                for column in entries(members, facing):
                    add(target[row], column)
                work += 5 + len(entries(members, facing))
        if conflict(target, row, row):
            discard(target[row], row)
    return work
