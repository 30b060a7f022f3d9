"""Cover each item exactly once with listed bins: an exact search, and belief propagation to guide a
quick one.
"""

from typing import NamedTuple

import numpy as np

from hybrid.jit.decorators import kernel, step
from hybrid.kernels.adjacency import entries
from hybrid.kernels.bitset.bits import fill, unsigned
from hybrid.kernels.types import Floats, Ints, Ragged, ints

OPEN, FOUND, REFUTED = 0, 1, 2
_NONE = 2**62
MOST_GROWTH = 0.1  # a greater step is a correction and no trend
# How much of a bin's own message is left out; less than 1 keeps the messages from running away.
CAVITY = 0.9


class CoverSearch(NamedTuple):
    """A depth-first search with its stack laid out. Level d has chosen d bins."""

    bins: Ragged
    costs: Ints
    shares: Ints  # each bin's cost for one of its items, rounded down
    covered: Ints
    urgency: Floats  # grows each time that an item is left with no bin
    choices: Ints  # for each item, the bins that could still cover it
    cheapest: Ints  # and their least share
    order: Ints  # the bins that level d may choose from come first, and there are
    alive: Ints  # this many; -1 until they are sorted out
    slack: Ints  # what the bins from level d on may cost
    branches: Ints  # a stack of the bins to try
    ends: Ints  # level d has branches[ends[d]:ends[d + 1]] still to try
    chosen: Ints
    depth: Ints
    work: Ints


def new_cover_search(bins: Ragged, costs: Ints, slack: int, covered: Ints) -> CoverSearch:
    size = len(covered)
    return CoverSearch(
        bins=bins,
        costs=costs,
        shares=costs // np.diff(bins.starts),
        covered=covered,
        urgency=np.ones(size),
        choices=ints(size),
        cheapest=ints(size),
        order=np.arange(len(costs)),
        alive=ints(size + 2, fill=-1),
        slack=ints(size + 2, fill=slack),
        branches=ints(len(costs)),
        ends=ints(size + 3),
        chosen=ints(size + 2, fill=-1),
        depth=ints(1),
        work=ints(1),
    )


@step
def _sort_out(search: CoverSearch, level: int) -> None:
    """Move the bins that are still possible to the front, and count them for each item."""
    bins = search.bins
    fill(search.choices, 0)
    fill(search.cheapest, _NONE)
    kept = 0
    before = search.alive[level - 1] if level else len(search.order)
    for slot in range(before):
        bin_ = unsigned(search.order[slot])
        taken = 0
        for entry in range(bins.starts[bin_], bins.starts[bin_ + unsigned(1)]):
            taken |= search.covered[unsigned(bins.members[unsigned(entry)])]
        if not taken and search.costs[bin_] <= search.slack[level]:
            search.order[slot] = search.order[unsigned(kept)]
            search.order[unsigned(kept)] = bin_
            kept += 1
            for entry in range(bins.starts[bin_], bins.starts[bin_ + unsigned(1)]):
                item = unsigned(bins.members[unsigned(entry)])
                search.choices[item] += 1
                search.cheapest[item] = min(search.cheapest[item], search.shares[bin_])
    search.alive[level] = kept
    search.work[0] += 40 + 4 * before + 8 * kept + 2 * len(search.choices)


@step
def _list_branches(search: CoverSearch, level: int) -> bool:
    """Those of the item with the fewest bins for its urgency, or none at a dead end.

    False if all is covered.
    """
    best = -1
    left = search.slack[level]
    for item in range(len(search.covered)):
        if not search.covered[item]:
            left = max(-1, left - search.cheapest[item])
            if search.choices[item] == 0:
                search.urgency[item] += 1
            if (
                best < 0
                or search.choices[item] * search.urgency[best]
                < search.choices[best] * search.urgency[item]
            ):
                best = item
    end = search.ends[level]
    for slot in range(search.alive[level] - 1 if left >= 0 else -1, -1, -1):
        for item in entries(search.bins, search.order[slot]):
            if item == best:
                search.branches[end] = search.order[slot]
                end += 1
    search.ends[level + 1] = end
    return best >= 0


@kernel
def cover(search: CoverSearch, work_limit: int) -> int:
    """Go on looking for a cover that costs no more than the slack. It is then `chosen[:depth]`."""
    while search.depth[0] >= 0 and search.work[0] < work_limit:
        level = search.depth[0]
        if search.alive[level] < 0:
            _sort_out(search, level)
            if not _list_branches(search, level):
                return FOUND
        else:
            for item in entries(search.bins, search.chosen[level]):
                search.covered[item] = 0
        if search.ends[level + 1] == search.ends[level]:
            search.depth[0] -= 1
            continue
        search.ends[level + 1] -= 1
        bin_ = search.chosen[level] = search.branches[search.ends[level + 1]]
        for item in entries(search.bins, bin_):
            search.covered[item] = 1
        search.slack[level + 1] = search.slack[level] - search.costs[bin_]
        search.alive[level + 1] = -1
        search.depth[0] += 1
    return REFUTED if search.depth[0] < 0 else OPEN


class Beliefs(NamedTuple):
    """Of a random cover, whose chance is in proportion to the product of its bins' `merits`."""

    bins: Ragged
    merits: Floats
    alone: Floats  # each item's merit in a bin of its own
    messages: Floats  # for each entry, the odds of its bin if only its other items had a say
    growth: Floats  # of each message in the last sweep, less 1
    totals: Floats  # for each item, `alone` and the messages to it
    odds: Floats  # of each bin
    alive: Ints  # the bins that hold no covered item come first, and there are
    num_alive: Ints  # this many
    covered: Ints


@step
def _without(total: float, message: float) -> float:
    return max(total - CAVITY * message, 1e-7 * total)


@kernel
def propagate(beliefs: Beliefs, sweeps: int, momentum: float) -> int:
    """Drop the bins with a covered item, and update the others' messages by half a step a sweep.

    Returns the work.

    Each also repeats `momentum` of its last step. Otherwise a shortage that all bins share is felt
    only very slowly.
    """
    starts = beliefs.bins.starts
    members = beliefs.bins.members
    messages = beliefs.messages
    totals = beliefs.totals
    work = 0
    for _ in range(sweeps):
        kept = 0
        for item in range(len(totals)):
            totals[item] = beliefs.alone[item]
        for bin_ in beliefs.alive[: beliefs.num_alive[0]]:
            taken = 0
            for entry in range(starts[bin_], starts[bin_ + 1]):
                taken |= beliefs.covered[unsigned(members[unsigned(entry)])]
            if not taken:
                beliefs.alive[kept] = bin_
                kept += 1
                for entry in range(starts[bin_], starts[bin_ + 1]):
                    totals[unsigned(members[unsigned(entry)])] += messages[unsigned(entry)]
        beliefs.num_alive[0] = kept
        for bin_ in beliefs.alive[:kept]:
            rivals = 1.0
            for entry in range(starts[bin_], starts[bin_ + 1]):
                rivals *= _without(
                    totals[unsigned(members[unsigned(entry)])], messages[unsigned(entry)]
                )
            odds = beliefs.odds[bin_] = beliefs.merits[bin_] / (rivals + 1e-200)
            for entry in range(starts[bin_], starts[bin_ + 1]):
                item = unsigned(members[unsigned(entry)])
                old = messages[unsigned(entry)]
                new = min(1e15, np.sqrt(old * odds * _without(totals[item], old))) + 1e-30
                if momentum:
                    new *= 1 + momentum * beliefs.growth[unsigned(entry)]
                    beliefs.growth[unsigned(entry)] = max(
                        -MOST_GROWTH, min(MOST_GROWTH, new / old - 1)
                    )
                totals[item] = max(totals[item] + new - old, new)
                messages[unsigned(entry)] = new
            work += 10 + (7 if momentum else 6) * (starts[bin_ + 1] - starts[bin_])
    return work
