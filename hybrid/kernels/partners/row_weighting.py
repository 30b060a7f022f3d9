"""Cover the items with one listed bin fewer, again and again, by a search that weights the items.

A step covers one uncovered item with a bin and drops another bin. The items that stay uncovered
gain weight, so the search does not come back to where it was.
"""

from typing import NamedTuple

import numpy as np

from hybrid.jit.decorators import kernel, step
from hybrid.kernels.adjacency import ShortLists, listed
from hybrid.kernels.bitset.bits import unsigned
from hybrid.kernels.rng import below
from hybrid.kernels.types import Ints, IntTable, ints

STEPS, HOLES, CHOSEN, CHANGES, BEST, WORK = range(6)
_NONE = 2**62


class Cover(NamedTuple):
    bins: ShortLists
    holders: ShortLists  # for each item, the bins that hold it
    items: IntTable  # [item, COVERS or OWNER or WEIGHT or HOLE]
    marks: IntTable  # [bin, LOSS or STAMP or SLOT or LOGGED]
    holes: Ints  # the uncovered items
    chosen: Ints
    changes: Ints  # the bins that were taken or dropped since the last whole cover
    in_best: Ints  # for each bin, whether that cover has it
    random: Ints
    counters: Ints


# Of an item: the chosen bins that hold it, the exclusive or of those, and its place among the
# holes.
COVERS, OWNER, WEIGHT, HOLE = range(4)
# Of a bin: the weight that only it covers, its last change, and its place among the chosen or -1.
LOSS, STAMP, SLOT, LOGGED = range(4)


def new_cover(bins: ShortLists, holders: ShortLists, weights: Ints, random: Ints) -> Cover:
    size, count = len(weights), len(bins.starts) - 1
    items, marks, counters = ints(size, 4), ints(count, 4), ints(6)
    items[:, WEIGHT], items[:, HOLE], marks[:, SLOT] = weights, np.arange(size), -1
    counters[HOLES], counters[BEST] = size, size + 1
    return Cover(
        bins,
        holders,
        items,
        marks,
        np.arange(size),
        ints(size + 1),
        ints(count),
        ints(count),
        random,
        counters,
    )


@step
def _log(cover: Cover, bin_: int) -> None:
    cover.marks[bin_, STAMP] = cover.counters[STEPS]
    if not cover.marks[bin_, LOGGED]:
        cover.marks[bin_, LOGGED] = 1
        cover.changes[cover.counters[CHANGES]] = bin_
        cover.counters[CHANGES] += 1


@step
def _take(cover: Cover, bin_: int) -> None:
    items, marks, counters = cover.items, cover.marks, cover.counters
    marks[bin_, LOSS], marks[bin_, SLOT] = 0, counters[CHOSEN]
    cover.chosen[counters[CHOSEN]] = bin_
    counters[CHOSEN] += 1
    for item in listed(cover.bins, bin_):
        if items[item, COVERS] == 0:
            marks[bin_, LOSS] += items[item, WEIGHT]
            counters[HOLES] -= 1
            last = cover.holes[items[item, HOLE]] = cover.holes[counters[HOLES]]
            items[last, HOLE] = items[item, HOLE]
        elif items[item, COVERS] == 1:
            marks[items[item, OWNER], LOSS] -= items[item, WEIGHT]
        items[item, COVERS] += 1
        items[item, OWNER] ^= bin_
    _log(cover, bin_)


@step
def _drop(cover: Cover, bin_: int) -> None:
    items, marks, counters = cover.items, cover.marks, cover.counters
    counters[CHOSEN] -= 1
    last = cover.chosen[marks[bin_, SLOT]] = cover.chosen[counters[CHOSEN]]
    marks[last, SLOT] = marks[bin_, SLOT]
    marks[bin_, SLOT] = -1
    for item in listed(cover.bins, bin_):
        items[item, COVERS] -= 1
        items[item, OWNER] ^= bin_
        if items[item, COVERS] == 0:
            cover.holes[counters[HOLES]], items[item, HOLE] = item, counters[HOLES]
            counters[HOLES] += 1
        elif items[item, COVERS] == 1:
            marks[items[item, OWNER], LOSS] += items[item, WEIGHT]
    _log(cover, bin_)


@step
def _cheap_bin(cover: Cover, samples: int, since: int) -> int:
    """Of some chosen bins, the one that covers the least weight alone."""
    best, least = -1, _NONE
    for _ in range(samples):
        bin_ = cover.chosen[unsigned(below(cover.random, cover.counters[CHOSEN]))]
        loss = cover.marks[unsigned(bin_), LOSS] + _NONE // 2 * (
            cover.marks[unsigned(bin_), STAMP] > since
        )
        if loss < least:
            best, least = bin_, loss
    return best


@step
def _swap(cover: Cover, hole: int, samples: int) -> None:
    """The best bin for the hole, in place of a neighbour or of a cheap bin elsewhere."""
    items, marks = cover.items, cover.marks
    since = cover.counters[STEPS] - 2  # the last step may not be undone
    far = _cheap_bin(cover, samples, since)
    best, best_old, best_gain, options = -1, far, -_NONE, listed(cover.holders, hole)
    for new in options:
        members = listed(cover.bins, unsigned(new))
        gain, old, loss = 0, far, marks[far, LOSS]
        for item in members:
            weight, covers = items[unsigned(item), WEIGHT], items[unsigned(item), COVERS]
            if covers == 0:
                gain += weight
            elif covers == 1:
                owner = items[unsigned(item), OWNER]
                marks[unsigned(owner), LOSS] -= weight
                if marks[unsigned(owner), LOSS] <= loss and marks[unsigned(owner), STAMP] <= since:
                    old, loss = owner, marks[unsigned(owner), LOSS]
        for item in members:
            if items[unsigned(item), COVERS] == 1:
                marks[unsigned(items[unsigned(item), OWNER]), LOSS] += items[unsigned(item), WEIGHT]
        gain = gain - loss if marks[new, STAMP] <= since else -_NONE
        if best < 0 or (gain, marks[best, STAMP]) > (best_gain, marks[new, STAMP]):
            best, best_old, best_gain = new, old, gain
        cover.counters[WORK] += 8 + 9 * len(members)
    _take(cover, best)
    _drop(cover, best_old)
    cover.counters[WORK] += 150 + 8 * samples


@kernel
def start_cover(cover: Cover, assignment: Ints) -> None:
    """For each bin of a packing, the first listed one that holds all its items. There is one."""
    for item in range(len(assignment)):
        best, most = -1, 0
        for bin_ in listed(cover.holders, item)[: 0 if cover.items[item, COVERS] else _NONE]:
            mates = 0
            for other in listed(cover.bins, bin_):
                mates += assignment[other] == assignment[item]
            if mates > most:
                best, most = bin_, mates
        if best >= 0:
            _take(cover, best)


@kernel
def shrink_cover(cover: Cover, enough: int, samples: int, work_limit: int) -> None:
    """Go on until the work ends, or a whole cover has no more than enough bins."""
    counters = cover.counters
    while counters[WORK] < work_limit and counters[BEST] > enough:
        counters[STEPS] += 1
        if counters[HOLES]:
            _swap(cover, cover.holes[below(cover.random, counters[HOLES])], samples)
            for hole in cover.holes[: counters[HOLES]]:
                cover.items[hole, WEIGHT] += 1
            counters[WORK] += 2 * counters[HOLES]
            continue
        for bin_ in cover.changes[: counters[CHANGES]]:
            cover.in_best[bin_], cover.marks[bin_, LOGGED] = cover.marks[bin_, SLOT] >= 0, 0
        counters[BEST], counters[CHANGES] = counters[CHOSEN], 0
        _drop(cover, _cheap_bin(cover, 20 * samples, _NONE))
        counters[WORK] += 160 * samples


@kernel
def read_cover(cover: Cover, assignment: Ints) -> None:
    """The last whole cover as a packing, in which bins have their numbers in the list."""
    for bin_ in range(len(cover.in_best)):
        if cover.in_best[bin_]:
            for item in listed(cover.bins, bin_):
                assignment[item] = bin_
