"""Settle the parts of a graph of partners that are small, and find those in which no three items
can share.
"""

from typing import NamedTuple

from hybrid.jit.decorators import kernel, step
from hybrid.kernels.adjacency import Graph, holds, listed
from hybrid.kernels.fitting import Loads, empty, fits, load, load_copy, room, unload
from hybrid.kernels.types import Ints, ints
from hybrid.kernels.weights import new_loads

OPEN, SOLVED, PAIRS = 0, 1, 2  # what a part turns out to be
MOST_ITEMS = 62  # of a small part, so that a set of them is a word


class PartSearch(NamedTuple):
    """A depth-first search that gives each item in turn a bin."""

    outcomes: Ints  # of the parts
    bins: Ints  # of each item of a solved part, counted within that part
    sharing: Ints  # for each item of the current part, its partners as bits
    held: Ints  # and for each bin, its items
    tried: Ints  # the bin that each item is in
    used: Ints  # how many bins the items before each are in
    loads: Loads
    done: Ints  # parts


def new_part_search(graph: Graph, parts: int) -> PartSearch:
    sharing, held, tried, used = ints(4, MOST_ITEMS + 1)
    return PartSearch(
        ints(parts),
        ints(graph.size),
        sharing,
        held,
        tried,
        used,
        new_loads(graph, MOST_ITEMS + 1),
        ints(1),
    )


@step
def _search(graph: Graph, search: PartSearch, first: int, size: int, most_nodes: int) -> int:
    """The nodes that it took to find the fewest bins for the items from `first` on, or more than
    the most.
    """
    for at in range(size):
        search.sharing[at] = search.held[at] = 0
        empty(search.loads, at)
        for other in listed(graph.partners, first + at):
            search.sharing[at] |= 1 << (other - first)
    best, at, nodes = size + 1, 0, 0
    search.tried[0] = -1
    while at >= 0 and nodes <= most_nodes:
        bin_ = search.tried[at]
        if bin_ >= 0:
            search.held[bin_] ^= 1 << at
            unload(graph, search.loads, bin_, first + at)
        bin_ += 1
        while bin_ < search.used[at] and (
            search.held[bin_] & ~search.sharing[at]
            or not fits(graph, search.loads, bin_, first + at)
        ):
            bin_ += 1
        used = max(search.used[at], bin_ + 1)
        if bin_ > search.used[at] or used >= best:
            at -= 1
            continue
        search.tried[at] = bin_
        search.held[bin_] |= 1 << at
        load(graph, search.loads, bin_, first + at)
        nodes += 1
        if at + 1 < size:
            at += 1
            search.tried[at], search.used[at] = -1, used
        else:
            best = used
            for item in range(size):
                search.bins[first + item] = search.tried[item]
    return nodes


@step
def _has_three(graph: Graph, loads: Loads, item: int, lightest: int) -> bool:
    """Whether a bin of three holds the item and a partner that has more partners."""
    empty(loads, 0)
    load(graph, loads, 0, item)
    ours = listed(graph.partners, item)
    for second in ours:
        load_copy(graph, loads, 1, 0, second)
        theirs = listed(graph.partners, second)
        for third in ours[
            : len(ours) if room(graph, loads, 1) >= lightest and len(theirs) >= len(ours) else 0
        ]:
            if fits(graph, loads, 1, third) and holds(theirs, third):
                return True
    return False


@kernel
def settle_parts(
    graph: Graph,
    starts: Ints,
    search: PartSearch,
    most_items: int,
    most_nodes: int,
    lightest: int,
    work_limit: int,
) -> int:
    """Go on through the parts, of which part p has the items from starts[p] to before starts[p +
    1]. Returns the work.
    """
    work = 0
    while search.done[0] < len(search.outcomes) and work < work_limit:
        part = search.done[0]
        first, size = starts[part], starts[part + 1] - starts[part]
        search.done[0] += 1
        search.outcomes[part] = PAIRS
        for item in range(first, first + size):
            work += 20 + 10 * len(listed(graph.partners, item))
            if _has_three(graph, search.loads, item, lightest):
                search.outcomes[part] = OPEN
                break
        if search.outcomes[part] == OPEN and size <= min(most_items, MOST_ITEMS):
            nodes = _search(graph, search, first, size, most_nodes)
            search.outcomes[part] = SOLVED if nodes <= most_nodes else OPEN
            work += 25 * nodes
    return work
