"""Procedure 1: fix a bin, the champion, that dominates every rival bin through one of its items."""

from typing import NamedTuple

from hybrid.jit.decorators import kernel, step
from hybrid.kernels.bitset.bits import (
    after,
    conflict,
    copy,
    count_common,
    discard,
    has,
    popcount,
    subtract,
)
from hybrid.kernels.bitset.stable_sets import FINISHED, Enumeration, next_bin, start_through
from hybrid.kernels.fitting import (
    Loads,
    empty,
    fits,
    is_full,
    keep_fitting,
    leave_room_for,
    load,
    no_heavier,
    reaches,
    unload,
)
from hybrid.kernels.reduce.fixing import Fixing, fix, open_bin
from hybrid.kernels.types import Bits, Ints, Problem, bitsets, ints
from hybrid.kernels.weights import new_loads

NO_BIN = -1
PAUSED = -2


class Rule(NamedTuple):
    max_items: int  # in a champion
    misses: int  # the paper's q
    strengthened: bool  # conflicts with the champion's own items do not count
    least: Ints  # loads; lighter bins are known to be of no use
    budget: int  # work for one item
    step: int  # work for one proposal or one split, neither of which can pause
    few: int  # rivals to look through for a champion when the greedy choice fails


class DominanceTest(NamedTuple):
    """Scratch space for testing one champion."""

    champion: Ints
    candidates: Bits
    relevant: Bits  # the items whose conflicts count
    movers: Ints  # the rival's own items
    hosts: Ints  # the champion's own items
    load: Loads  # of the champion
    parts: Loads  # for each host, a bin with as much room as its part can still take
    host_of: Ints  # for each mover
    missed: Ints  # conflicts missed by the movers before each one
    pivot: Ints  # the item whose test comes next, or was paused
    size: Ints  # of the champion of a paused test, else 0
    deadline: Ints  # the work at which that test has failed


def new_dominance_test(problem: Problem, levels: int) -> DominanceTest:
    return DominanceTest(
        champion=ints(levels),
        candidates=bitsets(problem.size),
        relevant=bitsets(problem.size),
        movers=ints(levels + 1),
        hosts=ints(levels + 1),
        load=new_loads(problem, 1),
        parts=new_loads(problem, levels + 1),
        host_of=ints(levels + 1),
        missed=ints(levels + 1),
        pivot=ints(1),
        size=ints(1),
        deadline=ints(1),
    )


@step
def _misses(problem: Problem, relevant: Bits, mover: int, host: int) -> int:
    """How many relevant items conflict with `mover` but not with `host`."""
    ours = problem.conflicts[mover]
    theirs = problem.conflicts[host]
    count = 0
    for index in range(len(relevant)):
        count += popcount(ours[index] & ~theirs[index] & relevant[index])
    return count


@step
def _difference(one: Ints, other: Ints, target: Ints) -> int:
    size = 0
    for item in one:
        shared = False
        for rival in other:
            shared |= item == rival
        if not shared:
            target[size] = item
            size += 1
    return size


@step
def _dominates(
    problem: Problem, test: DominanceTest, size: int, rival: Ints, q: int, work: Ints, limit: int
) -> bool:
    """Backtrack over the ways to split the rival's own items among the champion's own."""
    movers = _difference(rival, test.champion[:size], test.movers)
    hosts = _difference(test.champion[:size], rival, test.hosts)
    for host in range(hosts):
        leave_room_for(problem, test.parts, host, test.hosts[host])
    at = 0
    host = 0
    while at < movers and work[0] <= limit:
        work[0] += 12 + len(test.relevant)
        if host == hosts:
            if at == 0:
                return False
            at -= 1
            host = test.host_of[at]
            unload(problem, test.parts, host, test.movers[at])
        elif fits(problem, test.parts, host, test.movers[at]):
            missed = test.missed[at] + _misses(
                problem, test.relevant, test.movers[at], test.hosts[host]
            )
            if missed <= q:
                load(problem, test.parts, host, test.movers[at])
                test.host_of[at] = host
                at += 1
                test.missed[at] = missed
                host = -1
        host += 1
    return at == movers


@step
def _can_join(problem: Problem, test: DominanceTest, size: int, item: int) -> bool:
    clashes = 0
    for member in test.champion[:size]:
        clashes += conflict(problem.conflicts, item, member)
    return clashes == 0 and fits(problem, test.load, 0, item)


@step
def _propose(problem: Problem, test: DominanceTest, rule: Rule, work: Ints) -> int:
    """Grow a maximal champion from its first item, and return its size, or 0 if there is none.

    A candidate that no member can stand in for has to be a member itself. The rest fill up,
    heaviest first. So every candidate left outside has a member that is as heavy and covers its
    conflicts.
    """
    size = 1
    limit = work[0] + rule.step
    for filling in range(2):
        item = after(test.candidates, -1)
        while item >= 0:
            work[0] += 8 + len(test.relevant)
            if work[0] > limit:
                return 0
            covered = filling == 1
            for member in test.champion[1:size]:
                covered = covered or (
                    no_heavier(problem, item, member)
                    and _misses(problem, test.relevant, item, member) <= rule.misses
                )
            if (filling or not covered) and _can_join(problem, test, size, item):
                if size == rule.max_items:
                    return 0
                test.champion[size] = item
                load(problem, test.load, 0, item)
                size += 1
                discard(test.candidates, item)
                if rule.strengthened:
                    discard(test.relevant, item)
            elif not covered:
                return 0
            item = after(test.candidates, item)
    return size


@step
def _heaviest_rival(
    problem: Problem, enumeration: Enumeration, test: DominanceTest, rule: Rule, limit: int
) -> int:
    """Make the heaviest of the first few rivals the champion. Returns its size, 0, or NO_BIN."""
    best = 0
    best_load = -1
    for _ in range(rule.few):
        size = next_bin(problem, enumeration, rule.least, limit)
        if size <= 0:
            return NO_BIN if size == FINISHED and best == 0 else best
        if enumeration.loads[0, size] > best_load:
            best = size
            best_load = enumeration.loads[0, size]
            copy(test.champion, enumeration.chosen[:size])
    return best


@step
def _find_champion(
    problem: Problem, alive: Bits, enumeration: Enumeration, test: DominanceTest, rule: Rule
) -> int:
    """The size of a bin through the pivot that might dominate, 0 if none was found, or NO_BIN.

    The enumeration is left at the start of the rivals that it has to beat.
    """
    pivot = test.pivot[0]
    empty(test.load, 0)
    load(problem, test.load, 0, pivot)
    needs_company = not reaches(test.load, 0, rule.least)
    subtract(test.candidates, alive, problem.conflicts[pivot])
    enumeration.work[0] += keep_fitting(problem, test.load, 0, test.candidates)
    discard(test.candidates, pivot)
    crowded = count_common(test.candidates, alive) > rule.few
    copy(test.relevant, alive)
    test.champion[0] = pivot
    size = _propose(problem, test, rule, enumeration.work)
    if size == 2 and is_full(problem, test.load, 0) and rule.misses == 0:
        # Whatever else joins the pivot weighs no more than its partner, who covers it all.
        enumeration.depth[0] = -1
        return size
    if size == 0 or not reaches(test.load, 0, rule.least):
        if crowded and not needs_company:
            return 0
        start_through(enumeration, alive, pivot)
        size = _heaviest_rival(
            problem, enumeration, test, rule, min(test.deadline[0], enumeration.work[0] + rule.step)
        )
        if size <= 0 or size > rule.max_items:
            return min(size, 0)
        copy(test.relevant, alive)
        if rule.strengthened:
            for member in test.champion[:size]:
                discard(test.relevant, member)
    start_through(enumeration, alive, pivot)
    return size


@step
def _beat_rivals(
    problem: Problem,
    enumeration: Enumeration,
    test: DominanceTest,
    size: int,
    rule: Rule,
    pause: int,
) -> int:
    """`size` if the champion dominates every rival still to come, 0 if that is not proven, or
    PAUSED.
    """
    deadline = test.deadline[0]
    while True:
        rival = next_bin(problem, enumeration, rule.least, min(deadline, pause))
        if rival == FINISHED:
            return size
        if rival < 0:
            return 0 if enumeration.work[0] > deadline else PAUSED
        limit = min(deadline, enumeration.work[0] + rule.step)
        if not _dominates(
            problem, test, size, enumeration.chosen[:rival], rule.misses, enumeration.work, limit
        ):
            return 0


@kernel
def dominance_pass(
    problem: Problem,
    fixing: Fixing,
    enumeration: Enumeration,
    test: DominanceTest,
    rule: Rule,
    pause: int,
) -> bool:
    """Go on testing the alive items from `test.pivot`, until the work reaches `pause`.

    False if some item has no bin at all whose loads reach `rule.least`.
    """
    while test.pivot[0] < len(problem.conflicts) and enumeration.work[0] <= pause:
        size = test.size[0]
        if size == 0 and has(fixing.pivotal, test.pivot[0]):
            enumeration.work[0] += 60
            test.deadline[0] = enumeration.work[0] + rule.budget
            size = _find_champion(problem, fixing.alive, enumeration, test, rule)
        if size == NO_BIN:
            return False
        outcome = _beat_rivals(problem, enumeration, test, size, rule, pause) if size else 0
        if outcome == PAUSED:
            test.size[0] = size
            return True
        if outcome:
            open_bin(fixing, test.pivot[0])
            for item in test.champion[:size]:
                fix(fixing, item)
        test.size[0] = 0
        test.pivot[0] += 1
    return True


@kernel
def bin_dominates(
    problem: Problem, test: DominanceTest, size: int, rival: Ints, rule: Rule, work: Ints
) -> bool:
    """The dominance test alone, for the champion and the relevant items that `test` holds."""
    return _dominates(problem, test, size, rival, rule.misses, work, rule.budget)
