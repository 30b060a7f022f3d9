"""The reductions on lists of partners, from one work list that revisits only the partners of what
has gone.
"""

from typing import NamedTuple

import numpy as np

from hybrid.jit.decorators import kernel, step, view
from hybrid.kernels.adjacency import Graph, ShortLists, holds
from hybrid.kernels.fitting import Loads, empty, fits, is_full, load, load_copy, no_heavier, weight
from hybrid.kernels.heap import heap_size, least_key, new_heap, pop, push
from hybrid.kernels.types import Ints, IntTable, Shorts, ints
from hybrid.kernels.weights import new_loads

ICFR, DOMINANCE, SWCR, CROWN, FOLDING, FOLLOWING = 0, 1, 3, 4, 5, -1  # the kinds of step
HEAD, WAITING, BINS, STEPS, TOP, WORK = range(6)
_LOOKUP_WORK = 15


class Switches(NamedTuple):
    icfr: bool
    dominance: bool
    following: bool
    folding: bool
    swcr: bool  # guess a bin whenever the exact rules are stuck
    most_partners: int  # of an item that is tested


class WorkList(NamedTuple):
    """Item i has the partners pool[starts[i]:ends[i]] in rising order, among them some that have
    gone.
    """

    starts: Ints
    ends: Ints
    pool: Shorts  # with room for the lists that folding joins
    degree: Shorts  # partners that are left; -1 once the item has gone
    queue: Shorts  # a ring
    is_queued: Shorts
    stuck: IntTable  # a heap of the items that no exact rule could fix, by their degree
    bins: Ints  # of each item that is in a fixed bin; else -1
    steps: IntTable  # [step, kind or item or two other items]
    chosen: Ints
    loads: Loads
    counters: Ints


def new_work_list(graph: Graph, lists: ShortLists, switches: Switches) -> WorkList:
    size, entries = graph.size, len(lists.members)
    degree = np.diff(lists.starts).astype(np.int32)
    counters = ints(6)
    counters[WAITING], counters[TOP] = size, entries
    return WorkList(
        starts=lists.starts[:-1].copy(),
        ends=lists.starts[1:].copy(),
        pool=np.append(lists.members, np.zeros(entries * switches.folding, np.int32)),
        degree=degree,
        queue=np.argsort(np.minimum(degree, 2**15 - 1).astype(np.int16), kind="stable").astype(
            np.int32
        ),
        is_queued=np.ones(size, np.int32),
        stuck=new_heap((size + entries) * switches.swcr),
        bins=ints(size, fill=-1),
        steps=ints(size, 4),
        chosen=ints(int(degree.max(initial=0)) + 1),
        loads=new_loads(graph, 2),
        counters=counters,
    )


@view
def _partners(state: WorkList, item: int) -> Shorts:
    return state.pool[state.starts[item] : state.ends[item]]


@step
def _tidy(state: WorkList, item: int) -> None:
    """Its list then holds only the partners that are left."""
    end = state.starts[item]
    if state.ends[item] - end > state.degree[item]:
        state.counters[WORK] += 4 * (state.ends[item] - end)
        for other in _partners(state, item):
            if state.degree[other] >= 0:
                state.pool[end] = other
                end += 1
        state.ends[item] = end


@step
def _share(state: WorkList, one: int, other: int) -> bool:
    state.counters[WORK] += _LOOKUP_WORK
    return holds(_partners(state, one), other)


@step
def _revisit(state: WorkList, item: int) -> None:
    if not state.is_queued[item]:
        state.is_queued[item] = 1
        state.queue[(state.counters[HEAD] + state.counters[WAITING]) % len(state.queue)] = item
        state.counters[WAITING] += 1


@step
def _remove(state: WorkList, item: int, bin_: int) -> None:
    state.degree[item], state.bins[item] = -1, bin_
    for other in _partners(state, item):
        state.counters[WORK] += 8
        if state.degree[other] >= 0:
            state.degree[other] -= 1
            _revisit(state, other)


@step
def _note(state: WorkList, kind: int, item: int, one: int, other: int) -> None:
    row = state.steps[state.counters[STEPS]]
    row[0], row[1], row[2], row[3] = kind, item, one, other
    state.counters[STEPS] += 1
    state.counters[BINS] += kind != FOLLOWING


@step
def _fix(state: WorkList, kind: int, item: int, others: int) -> None:
    """A bin of the item and so many of `chosen`."""
    _remove(state, item, state.counters[BINS])
    for other in state.chosen[:others]:
        _remove(state, other, state.counters[BINS])
    _note(state, kind, item, state.chosen[0] if others else -1, -1)


@step
def _stands_in(state: WorkList, mover: int, host: int, beside: int) -> bool:
    """Whether each partner of `host`, but for `beside`, is `mover` or a partner of it."""
    if state.degree[mover] < state.degree[host]:
        return False
    for other in _partners(state, host):
        if (
            other != mover
            and other != beside
            and state.degree[other] >= 0
            and not _share(state, mover, other)
        ):
            return False
    return True


@step
def _all_fit(graph: Graph, state: WorkList, item: int) -> bool:
    empty(state.loads, 0)
    load(graph, state.loads, 0, item)
    for other in _partners(state, item):
        if not fits(graph, state.loads, 0, other):
            return False
        load(graph, state.loads, 0, other)
    return True


@step
def _is_weightless(graph: Graph, item: int) -> bool:
    for resource in range(len(graph.capacities)):
        if graph.weights[resource, item]:
            return False
    return True


@step
def _icfr(state: WorkList, item: int) -> bool:
    """Procedure 2: an item and all its partners, which fit, are one bin if they all share."""
    others = _partners(state, item)
    for at in range(len(others)):
        state.chosen[at] = others[at]
        if not _stands_in(state, others[at], item, -1):
            return False
    _fix(state, ICFR, item, len(others))
    return True


@step
def _follow(graph: Graph, state: WorkList, item: int, all_fit: bool) -> bool:
    """A partner that can share with all the others, and always has room, can join the item's bin
    afterwards.
    """
    before = state.degree[item]
    for other in _partners(state, item):
        if (all_fit or _is_weightless(graph, other)) and _stands_in(state, other, item, -1):
            _remove(state, other, -1)
            _note(state, FOLLOWING, other, item, -1)
    return state.degree[item] < before


@step
def _has_third(graph: Graph, state: WorkList, item: int, second: int) -> bool:
    """Whether a third item can join these two, whose load is then in bin 1."""
    empty(state.loads, 0)
    load(graph, state.loads, 0, item)
    load_copy(graph, state.loads, 1, 0, second)
    for other in _partners(state, item):
        if other != second and fits(graph, state.loads, 1, other) and _share(state, second, other):
            return True
    return False


@step
def _dominate(graph: Graph, state: WorkList, item: int) -> bool:
    """Procedure 1, for a bin of the item and its heaviest partner.

    That partner can change places with the rest of any rival: a single item, or else no more than
    fills the bin.
    """
    others, best = _partners(state, item), -1
    for other in others:
        if best < 0 or (weight(graph, other), state.degree[best]) > (
            weight(graph, best),
            state.degree[other],
        ):
            best = other
    for other in others:
        if other != best and not (
            no_heavier(graph, other, best) and _stands_in(state, other, best, item)
        ):
            return False
    if best >= 0 and _has_third(graph, state, item, best):
        return False
    if best >= 0 and not is_full(graph, state.loads, 1):
        for other in others:
            if _has_third(graph, state, item, other):
                return False
    state.chosen[0] = best
    _fix(state, DOMINANCE, item, int(best >= 0))
    return True


@step
def _may_fold(graph: Graph, state: WorkList, item: int, one: int, other: int, most: int) -> bool:
    """No partner of just the one may share with a partner of just the other, or their common bin
    could suit neither.
    """
    entries = state.degree[one] + state.degree[other]
    if (
        entries > most
        or state.counters[TOP] + entries > len(state.pool)
        or _share(state, one, other)
    ):
        return False
    if not (
        _is_weightless(graph, item) and _is_weightless(graph, one) and _is_weightless(graph, other)
    ):
        return False
    _tidy(state, one)
    _tidy(state, other)
    for ours in _partners(state, one):
        for theirs in _partners(state, other)[: 0 if _share(state, other, ours) else entries]:
            if _share(state, ours, theirs) and not _share(state, one, theirs):
                return False
    return True


@step
def _sort(items: Shorts) -> None:
    """By insertion, which suits a list with few items out of place."""
    for end in range(1, len(items)):
        at = end
        while at and items[at - 1] > items[at]:
            items[at - 1], items[at] = items[at], items[at - 1]
            at -= 1


@step
def _fold(state: WorkList, item: int, one: int, other: int) -> None:
    """`one` takes over the partners of `other`, which keeps a list of those that were its alone."""
    _remove(state, item, state.counters[BINS])
    _remove(state, other, state.counters[BINS])
    _note(state, FOLDING, item, one, other)
    start, own = state.counters[TOP], state.starts[other]
    end = start
    for partner in _partners(state, other):
        if partner != item and not _share(state, one, partner):
            state.pool[own] = state.pool[end] = partner
            own, end = own + 1, end + 1
            theirs = _partners(state, partner)
            for at in range(len(theirs)):
                theirs[at] = one if theirs[at] == other else theirs[at]
            _sort(theirs)
            state.degree[partner] += 1
            state.counters[WORK] += 3 * len(theirs)
    for partner in _partners(state, one):
        if partner != item:
            state.pool[end] = partner
            end += 1
    state.ends[other], state.degree[one] = own, end - start
    state.starts[one], state.ends[one], state.counters[TOP] = start, end, end
    _sort(_partners(state, one))


@step
def _guess(graph: Graph, state: WorkList, item: int) -> None:
    """Procedure 3: grow a heavy bin through the item. Among equals, those with the fewest partners
    go first.
    """
    _tidy(state, item)
    chosen, end, taken = state.chosen, state.degree[item], 0
    for at in range(end):
        chosen[at] = state.pool[state.starts[item] + at]
    empty(state.loads, 0)
    load(graph, state.loads, 0, item)
    while taken < end:
        for at in range(taken + 1, end):
            new, old = chosen[at], chosen[taken]
            if (weight(graph, new), state.degree[old]) > (weight(graph, old), state.degree[new]):
                chosen[taken], chosen[at] = new, old
        load(graph, state.loads, 0, chosen[taken])
        kept = taken = taken + 1
        for other in chosen[taken:end]:
            if fits(graph, state.loads, 0, other) and _share(state, chosen[taken - 1], other):
                chosen[kept] = other
                kept += 1
        end = kept
    _fix(state, SWCR, item, taken)


@step
def _visit(graph: Graph, state: WorkList, switches: Switches, item: int) -> None:
    _tidy(state, item)
    state.counters[WORK] += 40 + 6 * state.degree[item]
    all_fit = _all_fit(graph, state, item)
    if switches.icfr and all_fit and _icfr(state, item):
        return
    if switches.following and _follow(graph, state, item, all_fit):
        return
    if switches.dominance and _dominate(graph, state, item):
        return
    if switches.folding and state.degree[item] == 2:
        one, other = state.pool[state.starts[item]], state.pool[state.starts[item] + 1]
        if _may_fold(graph, state, item, one, other, switches.most_partners):
            _fold(state, item, one, other)


@kernel
def work_through(graph: Graph, state: WorkList, switches: Switches, work_limit: int) -> bool:
    """True once no rule has anything left to do. Each two partners fit in a bin."""
    counters = state.counters
    while counters[WORK] < work_limit:
        if counters[WAITING]:
            item = state.queue[counters[HEAD]]
            counters[HEAD], counters[WAITING] = (
                (counters[HEAD] + 1) % len(state.queue),
                counters[WAITING] - 1,
            )
            state.is_queued[item] = 0
            if 0 <= state.degree[item] <= min(switches.most_partners, len(state.chosen) - 1):
                _visit(graph, state, switches, item)
            if switches.swcr and state.degree[item] >= 0:
                push(state.stuck, state.degree[item], item)
        elif heap_size(state.stuck):
            degree = least_key(state.stuck)
            item = pop(state.stuck)
            counters[WORK] += 100
            if state.degree[item] == degree:
                _guess(graph, state, item)
        else:
            return True
    return False


@kernel
def fix_crown(state: WorkList, heads: Ints, mates: Ints) -> None:
    """A bin for each of the heads, with its mate unless that is -1."""
    for at in range(len(heads)):
        state.chosen[0] = mates[at]
        _fix(state, CROWN, heads[at], int(mates[at] >= 0))


@kernel
def list_what_is_left(state: WorkList, items: Ints, local: Ints, target: ShortLists) -> None:
    end = 0
    for at in range(len(items)):
        for other in _partners(state, items[at]):
            if local[other] >= 0:
                target.members[end] = local[other]
                end += 1
        target.starts[at + 1] = end


@kernel
def undo_steps(state: WorkList, assignment: Ints) -> None:
    """Give the followers their bins, and choose which of two folded items stays in their common
    bin.
    """
    for at in range(state.counters[STEPS] - 1, -1, -1):
        kind, item, one, other = (
            state.steps[at, 0],
            state.steps[at, 1],
            state.steps[at, 2],
            state.steps[at, 3],
        )
        if kind == FOLLOWING:
            assignment[item] = assignment[one]
        elif kind == FOLDING:
            for partner in _partners(state, other):
                if assignment[partner] == assignment[one]:
                    assignment[one], assignment[other] = assignment[other], assignment[one]
                    break
