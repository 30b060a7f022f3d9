"""A maximum matching, by Edmonds's algorithm. Each phase grows trees from all the free items at
once.
"""

from typing import NamedTuple

import numpy as np

from hybrid.jit.decorators import kernel, step
from hybrid.kernels.adjacency import ShortLists, listed
from hybrid.kernels.types import Ints, Shorts, ints

UNSEEN, EVEN, ODD = 0, 1, 2


class Matching(NamedTuple):
    """After a phase with no gain, the odd items are a barrier: without them, the parts show that no
    matching is larger.
    """

    mate: Shorts  # or -1
    label: Shorts
    root: Shorts  # of its tree
    before: Shorts  # for an item that is entered by an unmatched pair, the other item of that pair
    base: Shorts  # leads to the base of its blossom
    seen: Ints  # by which walk towards a root
    queue: Shorts
    counters: Ints


WALKS, DONE, END, GAINED, WORK = range(5)


def new_matching(size: int) -> Matching:
    mate, label, root, before, base, queue = np.full((6, size), -1, np.int32)
    return Matching(mate, label, root, before, base, ints(size), queue, ints(5))


@step
def _base(state: Matching, item: int) -> int:
    while state.base[item] != item:
        state.base[item] = state.base[state.base[item]]
        item = state.base[item]
    return item


@step
def _make_even(state: Matching, item: int, root: int) -> None:
    state.label[item], state.root[item] = EVEN, root
    state.queue[state.counters[END]] = item
    state.counters[END] += 1


@step
def _common_base(state: Matching, one: int, other: int) -> int:
    """Walk towards the root from both in turn."""
    state.counters[WALKS] += 1
    while True:
        if one >= 0:
            one = _base(state, one)
            if state.seen[one] == state.counters[WALKS]:
                return one
            state.seen[one] = state.counters[WALKS]
            one = state.before[state.mate[one]] if state.mate[one] >= 0 else -1
        one, other = other, one


@step
def _shrink(state: Matching, item: int, across: int, base: int) -> None:
    """One side of a blossom, from the item at the pair that closes it."""
    while _base(state, item) != base:
        state.before[item] = across
        across = state.mate[item]
        if state.label[across] == ODD:
            _make_even(state, across, state.root[item])
        if state.base[item] == item:
            state.base[item] = base
        if state.base[across] == across:
            state.base[across] = base
        item = state.before[across]
        state.counters[WORK] += 10


@step
def _flip(state: Matching, item: int, mate: int) -> None:
    """An even item takes a new mate, and the pairs between it and its root change sides."""
    while state.mate[item] >= 0:
        old = state.mate[item]
        state.mate[item] = mate
        item, mate = state.before[old], old
        state.mate[old] = item
    state.mate[item] = mate


@kernel
def start_phase(state: Matching) -> None:
    state.counters[DONE] = state.counters[END] = state.counters[GAINED] = 0
    for item in range(len(state.mate)):
        state.label[item], state.base[item] = UNSEEN, item
        if state.mate[item] < 0:
            _make_even(state, item, item)
    state.counters[WORK] += 2 * len(state.mate)


@kernel
def grow_trees(lists: ShortLists, state: Matching, work_limit: int) -> bool:
    """True at the end of the phase. A tree whose root has found a mate rests until the next."""
    counters = state.counters
    while counters[DONE] < counters[END] and counters[WORK] < work_limit:
        item = state.queue[counters[DONE]]
        root = state.root[item]
        counters[DONE] += 1
        for other in listed(lists, item):
            counters[WORK] += 6
            if state.mate[root] >= 0:
                break
            if state.label[other] == UNSEEN:
                state.label[other], state.before[other] = ODD, item
                _make_even(state, state.mate[other], root)
            elif state.label[other] == ODD or state.mate[state.root[other]] >= 0:
                continue
            elif state.root[other] != root:
                _flip(state, item, other)
                _flip(state, other, item)
                counters[GAINED] += 1
            elif _base(state, item) != _base(state, other):
                base = _common_base(state, item, other)
                _shrink(state, item, other, base)
                _shrink(state, other, item, base)
    return counters[DONE] == counters[END]
