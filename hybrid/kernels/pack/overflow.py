"""Tabu search in which no conflict is allowed but bins may overflow."""

from typing import NamedTuple

from hybrid.jit.decorators import kernel, step
from hybrid.kernels.bitset.bits import conflict, lowest_bit, popcount, unsigned
from hybrid.kernels.fitting import (
    Loads,
    empty,
    exchange_harm,
    has_room,
    has_several,
    join,
    load_copy,
    overflow,
    room,
)
from hybrid.kernels.pack.bin_state import Bins, has_slots, put, take
from hybrid.kernels.rng import below
from hybrid.kernels.types import Ints, IntTable, Problem, ints
from hybrid.kernels.weights import new_loads

_NONE = 2**62


class Moves(NamedTuple):
    sample: int  # items of a bin that may take part in an exchange
    tenure: int  # the longest that a moved item stays put
    shuffles: int  # harmless exchanges tried between iterations
    patience: int  # bins to try for a level exchange
    reach: int  # how far along the order of weights to look for an item to swap with
    reluctance: int  # one in this many harmful exchanges is made, when there is no other
    heat: float  # the mean of the harm that any exchange is allowed, as in annealing


class Offers(NamedTuple):
    """Subsets of at most two items that the giver can part with, and then the taker's."""

    loads: Loads
    slots: Ints  # a bit for each item's slot
    needs: Ints  # the other side's slots that must leave in return


class Overflow(NamedTuple):
    bins: Bins
    tabu_until: Ints
    iteration: Ints
    work: Ints
    rng: Ints
    needs: IntTable  # for each side and slot, the other side's slots that the item conflicts with
    offers: Offers
    moving: Ints
    overfull: Ints
    roomy: Ints


def new_overflow(problem: Problem, bins: Bins, rng: Ints, tuning: Moves) -> Overflow:
    offers = 2 * (tuning.sample**2 + 2)
    return Overflow(
        bins=bins,
        tabu_until=ints(problem.size),
        iteration=ints(1),
        work=ints(1),
        rng=rng,
        needs=ints(2, tuning.sample),
        offers=Offers(loads=new_loads(problem, offers), slots=ints(offers), needs=ints(offers)),
        moving=ints(4),
        overfull=ints(len(bins.size) + 1),
        roomy=ints(len(bins.size) + 1),
    )


@step
def _mark_needs(problem: Problem, search: Overflow, giver: int, taker: int, sample: int) -> None:
    """Bit s says that slot s must leave for the item to come in.

    Bit `sample` says that it cannot come.
    """
    bins = search.bins
    for slot in range(min(sample, bins.size[taker])):
        search.needs[1, slot] = 0
    for ours in range(bins.size[giver]):
        item = bins.members[giver, ours]
        needs = 0
        for theirs in range(bins.size[taker] if ours < sample else min(sample, bins.size[taker])):
            clash = conflict(problem.conflicts, item, bins.members[taker, theirs])
            needs |= clash << min(theirs, sample)
            if theirs < sample:
                search.needs[1, theirs] |= clash << min(ours, sample)
        if ours < sample:
            search.needs[0, ours] = needs


@step
def _list_offers(
    problem: Problem, search: Overflow, bin_: int, side: int, sample: int, count: int
) -> int:
    """Append the bin's subsets of none, one or two items that are free to move.

    Returns the new count.
    """
    offers = search.offers
    nothing = count
    empty(offers.loads, nothing)
    offers.slots[nothing] = offers.needs[nothing] = 0
    count += 1
    for slot in range(min(sample, search.bins.size[bin_])):
        item = search.bins.members[bin_, slot]
        needs = search.needs[side, slot]
        if (
            search.tabu_until[item] <= search.iteration[0]
            and popcount(needs) <= 2
            and not needs >> sample
        ):
            load_copy(problem, offers.loads, count, nothing, item)
            offers.slots[count] = 1 << slot
            offers.needs[count] = needs
            count += 1
    singles = count
    for one in range(nothing + 1, singles):
        slot = offers.slots[one]
        needs = offers.needs[one]
        for other in range(one + 1, singles):
            both_need = needs | offers.needs[other]
            if popcount(both_need) <= 2:
                join(offers.loads, count, one, other)
                offers.slots[count] = slot | offers.slots[other]
                offers.needs[count] = both_need
                count += 1
    return count


@step
def _best_exchange(
    problem: Problem, search: Overflow, giver: int, taker: int, sample: int
) -> tuple[int, int, int]:
    """The least change in overflow from an exchange that does not load the giver, and each side's
    slots.

    A giver that overflows must get lighter. Ties are broken at random.
    """
    bins = search.bins
    offers = search.offers
    _mark_needs(problem, search, giver, taker, sample)
    ours = _list_offers(problem, search, giver, 0, sample, 0)
    theirs = _list_offers(problem, search, taker, 1, sample, ours) if ours > 1 else ours
    search.work[0] += (
        40 + 2 * bins.size[giver] * bins.size[taker] + 4 * theirs + ours * (theirs - ours)
    )
    # With one resource, the same sums are done here from numbers held in registers.
    several = has_several(problem)
    search.work[0] += 2 * ours * (theirs - ours) * (len(problem.capacities) - 1)
    excess = overflow(problem, bins.loads, giver)
    space = max(0, room(problem, bins.loads, taker))
    best = _NONE
    given = 0
    taken = 0
    ties = 0
    for out in range(1, ours):
        out_weight = offers.loads[0, out]
        out_slots = offers.slots[out]
        out_needs = offers.needs[out]
        for back in range(ours, theirs):
            shift = out_weight - offers.loads[0, unsigned(back)]
            change = max(0, shift - space) - min(shift, excess)
            if not several and (change > best) | (shift < min(1, excess)):
                continue
            if (out_needs & ~offers.slots[back]) | (offers.needs[back] & ~out_slots):
                continue
            if several:
                for_giver, for_taker = exchange_harm(
                    problem, bins.loads, giver, taker, offers.loads, out, back
                )
                change = for_giver + for_taker
                if change > best or (excess > 0 and for_giver >= 0):
                    continue
            if (
                popcount(out_slots) == bins.size[giver]
                and popcount(offers.slots[back]) == bins.size[taker]
            ):
                continue  # the bins would only trade places
            ties = ties + 1 if change == best else 1
            if below(search.rng, ties) == 0:
                best = change
                given = out_slots
                taken = offers.slots[back]
    return best, given, taken


@step
def _exchange(
    problem: Problem, search: Overflow, giver: int, taker: int, slots: tuple[int, int], tenure: int
) -> None:
    bins = search.bins
    count = 0
    for side in range(2):
        bin_ = taker if side else giver
        for slot in range(min(bins.size[bin_], 62)):
            if (slots[side] >> slot) & 1:
                search.moving[count] = bins.members[bin_, slot]
                count += 1
    for item in search.moving[:count]:
        target = giver + taker - bins.assignment[item]
        take(problem, bins, item)
        put(problem, bins, item, target)
        search.tabu_until[item] = (
            search.iteration[0] + 1 + below(search.rng, tenure + 1) if tenure else 0
        )
    search.work[0] += 60


@step
def _resample(search: Overflow, bin_: int, sample: int) -> None:
    """Only a large bin's first slots take part, so draw new items into them."""
    members = search.bins.members[bin_]
    size = search.bins.size[bin_]
    if size > sample:
        for slot in range(sample):
            other = slot + below(search.rng, size - slot)
            members[slot], members[other] = members[other], members[slot]


@step
def _list_uneven(problem: Problem, search: Overflow) -> tuple[int, int]:
    """List the overfull bins and those with room, and return how many there are of each."""
    overfull = roomy = 0
    for bin_ in range(len(search.bins.size)):
        is_over = overflow(problem, search.bins.loads, bin_) > 0
        is_roomy = has_room(problem, search.bins.loads, bin_)
        search.overfull[unsigned(overfull)] = search.roomy[unsigned(roomy)] = bin_
        overfull += is_over
        roomy += is_roomy
    search.work[0] += 20 + search.bins.loads.size
    return overfull, roomy


@step
def _similar_bin(search: Overflow, bin_: int, reach: int) -> int:
    """The bin of an item slightly lighter than one of this bin's, or heavier if `reach` is
    negative.
    """
    bins = search.bins
    if bins.size[bin_] and below(search.rng, 4):
        item = bins.members[bin_, below(search.rng, bins.size[bin_])]
        other = item + (1 + below(search.rng, abs(reach))) * (1 if reach > 0 else -1)
        if 0 <= other < len(bins.assignment):
            return int(bins.assignment[other])
    return below(search.rng, len(bins.size))


@step
def _try_pair(
    problem: Problem, search: Overflow, giver: int, taker: int, sample: int
) -> tuple[int, int, int]:
    if giver == taker or not (has_slots(search.bins, giver) and has_slots(search.bins, taker)):
        return _NONE, 0, 0
    return _best_exchange(problem, search, giver, taker, sample)


@step
def _tolerable(search: Overflow, change: int, tuning: Moves) -> bool:
    """The chance halves with each `heat` of harm."""
    return change <= 0 or (
        change < _NONE and change <= tuning.heat * lowest_bit(below(search.rng, 2**30) | 2**30)
    )


@step
def _relieve(problem: Problem, search: Overflow, giver: int, roomy: int, tuning: Moves) -> None:
    """Only a bin with room can lower the overflow, so ask those first, and then others for a level
    exchange.
    """
    best = _NONE
    best_taker = -1
    slots = (0, 0)
    _resample(search, giver, tuning.sample)
    start = below(search.rng, roomy)
    asked = min(roomy, tuning.patience)
    for turn in range(asked + tuning.patience):
        taker = (
            search.roomy[(start + turn) % roomy]
            if turn < asked
            else _similar_bin(search, giver, tuning.reach)
        )
        if taker != giver and taker != best_taker:  # resampling would move the slots already chosen
            _resample(search, taker, tuning.sample)
        change, given, taken = _try_pair(problem, search, giver, taker, tuning.sample)
        if change < best or (change == best == 0 and turn >= asked):
            best = change
            best_taker = taker
            slots = (given, taken)
            if best < 0 or (best == 0 and turn >= asked):
                break
    if _tolerable(search, best, tuning) or (
        best < _NONE and below(search.rng, tuning.reluctance) == 0
    ):
        _exchange(problem, search, giver, best_taker, slots, tuning.tenure)


@step
def _shuffle(problem: Problem, search: Overflow, taker: int, tuning: Moves) -> None:
    """An exchange that does little harm or none, which moves free room about."""
    giver = _similar_bin(search, taker, -tuning.reach)
    _resample(search, taker, tuning.sample)
    change, given, taken = _try_pair(problem, search, giver, taker, tuning.sample)
    if _tolerable(search, change, tuning):
        _exchange(problem, search, giver, taker, (given, taken), 0)


@kernel
def run_overflow(problem: Problem, search: Overflow, tuning: Moves, work_limit: int) -> bool:
    """Search until no bin overflows, which returns True, or until the work is spent."""
    while search.work[0] < work_limit:
        search.iteration[0] += 1
        overfull, roomy = _list_uneven(problem, search)
        if overfull == 0:
            return True
        _relieve(problem, search, search.overfull[below(search.rng, overfull)], roomy, tuning)
        for turn in range(tuning.shuffles if roomy else 0):
            anywhere = below(search.rng, len(search.bins.size))
            _shuffle(
                problem,
                search,
                anywhere if turn & 1 else search.roomy[below(search.rng, roomy)],
                tuning,
            )
    return False


@kernel
def spread(problem: Problem, bins: Bins, items: Ints) -> bool:
    """Put each item in the lightest bin with which it has no conflict.

    False if one has no such bin.
    """
    for item in items:
        best = -1
        for bin_ in range(len(bins.size)):
            if (best < 0 or bins.loads[0, bin_] < bins.loads[0, best]) and has_slots(bins, bin_):
                clashes = 0
                for member in bins.members[bin_, : bins.size[bin_]]:
                    clashes += conflict(problem.conflicts, item, member)
                if clashes == 0:
                    best = bin_
        if best < 0:
            return False
        put(problem, bins, item, best)
    return True
