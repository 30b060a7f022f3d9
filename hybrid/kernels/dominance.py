"""Procedure 1: fix a bin, the champion, that dominates every rival bin through one of its items."""

from typing import NamedTuple

from hybrid.kernels.bits import after, conflict, copy, count_common, discard, has, popcount
from hybrid.kernels.fixing import Fixing, companions, fix, open_bin
from hybrid.kernels.jit import kernel, step
from hybrid.kernels.stable_sets import FINISHED, Walk, next_bin, walk_through
from hybrid.kernels.types import Bits, Ints, Problem, bitsets, ints

NO_BIN, PAUSED = -1, -2


class Rule(NamedTuple):
    max_items: int  # in a champion
    misses: int  # the paper's q
    strengthened: bool  # conflicts with the champion's own items do not count
    min_load: int  # lighter bins are known to be of no use
    budget: int  # work for one item
    step: int  # work for one proposal or one split, neither of which can pause
    few: int  # rivals to look through for a champion when the greedy choice fails


class Contest(NamedTuple):
    """Scratch space for testing one champion."""

    champion: Ints
    candidates: Bits
    relevant: Bits  # the items whose conflicts count
    movers: Ints  # the rival's own items
    hosts: Ints  # the champion's own items
    room: Ints  # for each host, the weight its part can still take
    host_of: Ints  # for each mover
    missed: Ints  # conflicts missed by the movers before each one
    pivot: Ints  # the item whose test comes next, or was paused
    size: Ints  # of the champion of a paused test, else 0
    deadline: Ints  # the work at which that test has failed


def new_contest(problem: Problem, levels: int) -> Contest:
    return Contest(ints(levels), *bitsets(problem.size, 2), *ints(5, levels + 1), *ints(3, 1))


@step
def _misses(problem: Problem, relevant: Bits, mover: int, host: int) -> int:
    """How many relevant items conflict with `mover` but not with `host`."""
    ours, theirs = problem.conflicts[mover], problem.conflicts[host]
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
def _dominates(problem: Problem, contest: Contest, size: int, rival: Ints, q: int, work: Ints, limit: int) -> bool:
    """Backtrack over the ways to split the rival's own items among the champion's own."""
    movers = _difference(rival, contest.champion[:size], contest.movers)
    hosts = _difference(contest.champion[:size], rival, contest.hosts)
    for host in range(hosts):
        contest.room[host] = problem.weights[contest.hosts[host]]
    at, host = 0, 0
    while at < movers and work[0] <= limit:
        work[0] += 12 + len(contest.relevant)
        if host == hosts:
            if at == 0:
                return False
            at -= 1
            host = contest.host_of[at]
            contest.room[host] += problem.weights[contest.movers[at]]
        elif problem.weights[contest.movers[at]] <= contest.room[host]:
            missed = contest.missed[at] + _misses(problem, contest.relevant, contest.movers[at], contest.hosts[host])
            if missed <= q:
                contest.room[host] -= problem.weights[contest.movers[at]]
                contest.host_of[at] = host
                at += 1
                contest.missed[at] = missed
                host = -1
        host += 1
    return at == movers


@step
def _can_join(problem: Problem, members: Ints, item: int) -> bool:
    load, clashes = problem.weights[item], 0
    for member in members:
        load += problem.weights[member]
        clashes += conflict(problem.conflicts, item, member)
    return load <= problem.capacity and clashes == 0


@step
def _propose(problem: Problem, contest: Contest, rule: Rule, work: Ints) -> int:
    """Grow a maximal champion from its first item, and return its size, or 0 if there is none.

    A candidate that no member can stand in for has to be a member itself. The rest fill up, heaviest first.
    So every candidate left outside has a member that is as heavy and covers its conflicts.
    """
    size, limit = 1, work[0] + rule.step
    for filling in range(2):
        item = after(contest.candidates, -1)
        while item >= 0:
            work[0] += 8 + len(contest.relevant)
            if work[0] > limit:
                return 0
            covered = filling == 1
            for member in contest.champion[1:size]:
                covered = covered or _misses(problem, contest.relevant, item, member) <= rule.misses
            if (filling or not covered) and _can_join(problem, contest.champion[:size], item):
                if size == rule.max_items:
                    return 0
                contest.champion[size] = item
                size += 1
                discard(contest.candidates, item)
                if rule.strengthened:
                    discard(contest.relevant, item)
            elif not covered:
                return 0
            item = after(contest.candidates, item)
    return size


@step
def _load(problem: Problem, items: Ints) -> int:
    load = 0
    for item in items:
        load += problem.weights[item]
    return load


@step
def _heaviest_rival(problem: Problem, walk: Walk, contest: Contest, rule: Rule, limit: int) -> int:
    """Make the heaviest of the first few rivals the champion. Returns its size, 0, or NO_BIN."""
    best, best_load = 0, -1
    for _ in range(rule.few):
        size = next_bin(problem, walk, rule.min_load, limit)
        if size <= 0:
            return NO_BIN if size == FINISHED and best == 0 else best
        if walk.load[size] > best_load:
            best, best_load = size, walk.load[size]
            copy(contest.champion, walk.chosen[:size])
    return best


@step
def _find_champion(problem: Problem, alive: Bits, walk: Walk, contest: Contest, rule: Rule) -> int:
    """The size of a bin through the pivot that might dominate, 0 if none was found, or NO_BIN.

    The walk is left at the start of the rivals that it has to beat.
    """
    pivot = contest.pivot[0]
    companions(problem, alive, pivot, contest.candidates)
    crowded = count_common(contest.candidates, alive) > rule.few
    copy(contest.relevant, alive)
    contest.champion[0] = pivot
    size = _propose(problem, contest, rule, walk.work)
    load = _load(problem, contest.champion[:size])
    if size == 2 and load == problem.capacity and rule.misses == 0:
        walk.depth[0] = -1  # whatever else joins the pivot weighs no more than its partner, who covers it all
        return size
    if size == 0 or load < rule.min_load:
        if crowded and rule.min_load <= problem.weights[pivot]:
            return 0
        walk_through(walk, alive, pivot)
        size = _heaviest_rival(problem, walk, contest, rule, min(contest.deadline[0], walk.work[0] + rule.step))
        if size <= 0 or size > rule.max_items:
            return min(size, 0)
        copy(contest.relevant, alive)
        if rule.strengthened:
            for member in contest.champion[:size]:
                discard(contest.relevant, member)
    walk_through(walk, alive, pivot)
    return size


@step
def _beat_rivals(problem: Problem, walk: Walk, contest: Contest, size: int, rule: Rule, pause: int) -> int:
    """`size` if the champion dominates every rival still to come, 0 if that is not proven, or PAUSED."""
    deadline = contest.deadline[0]
    while True:
        rival = next_bin(problem, walk, rule.min_load, min(deadline, pause))
        if rival == FINISHED:
            return size
        if rival < 0:
            return 0 if walk.work[0] > deadline else PAUSED
        limit = min(deadline, walk.work[0] + rule.step)
        if not _dominates(problem, contest, size, walk.chosen[:rival], rule.misses, walk.work, limit):
            return 0


@kernel
def dominance_pass(problem: Problem, fixing: Fixing, walk: Walk, contest: Contest, rule: Rule, pause: int) -> bool:
    """Go on testing the alive items from `contest.pivot`, until the work reaches `pause`.

    False if some item has no bin of `rule.min_load` at all.
    """
    while contest.pivot[0] < len(problem.weights) and walk.work[0] <= pause:
        size = contest.size[0]
        if size == 0 and has(fixing.alive, contest.pivot[0]):
            walk.work[0] += 60
            contest.deadline[0] = walk.work[0] + rule.budget
            size = _find_champion(problem, fixing.alive, walk, contest, rule)
        if size == NO_BIN:
            return False
        outcome = _beat_rivals(problem, walk, contest, size, rule, pause) if size else 0
        if outcome == PAUSED:
            contest.size[0] = size
            return True
        if outcome:
            open_bin(fixing, contest.pivot[0])
            for item in contest.champion[:size]:
                fix(fixing, item)
        contest.size[0] = 0
        contest.pivot[0] += 1
    return True


@kernel
def bin_dominates(problem: Problem, contest: Contest, size: int, rival: Ints, rule: Rule, work: Ints) -> bool:
    """The dominance test alone, for the champion and the relevant items that `contest` holds."""
    return _dominates(problem, contest, size, rival, rule.misses, work, rule.budget)
