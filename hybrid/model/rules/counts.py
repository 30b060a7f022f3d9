"""Lower the limits on how many items of a set a bin holds.

- At most one is a group.
- At most k copies of one item: they are labelled 1 to k in turn, and equal labels conflict. The
  copies of any valid packing, listed bin by bin, can be labelled so.
- At most k of other items is a resource, in which each of them weighs 1.
- Between l and h of c items in each of N bins: N·h - c weightless helpers fill every bin up to h,
  and at most h - l of them go in one.

Where that would take too many resources or helpers, the limit is left out, and labels as for copies
make a stricter instance. Bounds then come from the looser instance, and packings from either.
"""

from collections.abc import Callable, Hashable, Sequence
from typing import NamedTuple

import numpy as np

from hybrid.model.arrays import Indices, Lists
from hybrid.model.errors import InputError, listing
from hybrid.model.rules.rule import Count, Limit, Lowering

MOST_RESOURCES = 64  # for all the limits together
SMALL_TABLE = 20_000  # items times limits, up to which there may be more resources
TIGHTEST = 8  # limits that stay resources when the others cannot
FEW_HELPERS = 500  # or half as many as there are items


class LoweredCounts(NamedTuple):
    groups: Lists
    limits: list[Limit]
    helpers: Indices  # [limit, helper]: their weights
    stricter: Lists  # groups that would stand in for the limits that are left out
    unlowered: list[Count]  # those limits


def _in_turn(members: Indices, labels: int) -> list[Indices]:
    return [members[label::labels] for label in range(min(labels, len(members) - labels))]


def _helpers_for(count: Count, bins: int) -> int:
    """None are needed if the other bins cannot hold so many that one falls short."""
    size = len(count.members)
    return bins * count.most - size if count.least > max(0, size - (bins - 1) * count.most) else 0


def _stricter_groups(
    count: Count, stated_most: int, bins: int, weights: Indices, units: Indices
) -> list[Indices]:
    """A group as large as the number of bins gives each bin an item.

    Such groups are dealt out in turn.

    The items beyond them come from the light end, since they go on top of a bin's share.
    """
    if not _helpers_for(count, bins):
        return _in_turn(count.members[np.argsort(units[count.members], kind="stable")], count.most)
    order = count.members[np.argsort(weights[count.members], kind="stable")]
    beyond = len(order) - count.least * bins
    places = np.linspace(0, min(2 * beyond, len(order)), beyond, endpoint=False).astype(np.int64)
    full, rest = np.delete(order, places), order[places]
    has_most = stated_most < len(order)
    return [
        *full.reshape(bins, count.least).T,
        *(_in_turn(rest, count.most - count.least) if has_most else ()),
    ]


def _check_ties(
    count: Count, units: Indices, ids: Sequence[Hashable], place: Callable[[int], str], most: int
) -> None:
    distinct, sizes = np.unique(units[count.members], return_counts=True)
    if sizes.max() > most:
        items = count.members[units[count.members] == distinct[sizes.argmax()]].tolist()
        names = listing([ids[item] for item in items])
        raise InputError(
            f"{place(items[0])}{names} must share a bin, but {count.flag} allows only {most} of "
            "them in one"
        )


def lower_counts(
    lowering: Lowering, ids: Sequence[Hashable], weights: Indices, most_items: int
) -> LoweredCounts:
    """`weights` are those of one resource, and no bin has room for more than `most_items`."""
    size, bins = lowering.size, lowering.bins or 0
    is_tied = (
        np.any([np.full(size, False), *(labels >= 0 for labels in lowering.ties)], axis=0)
        | lowering.singled_out
    )
    units = np.arange(size) if (tied := lowering.units()) is None else tied
    groups, others = list[Indices](), list[tuple[Count, int]]()
    for stated in lowering.counts:
        members = stated.members
        most = min(
            stated.most, max(most_items, stated.least), len(members) - (bins - 1) * stated.least
        )
        count = stated._replace(most=most)
        if count.flag and tied is not None:
            _check_ties(
                count,
                units,
                ids,
                lowering.place,
                min(stated.most, len(members) - (bins - 1) * stated.least),
            )
        if _helpers_for(count, bins):
            others.append((count, stated.most))
        elif most >= min(len(members), most_items) and most >= stated.least:
            continue
        elif most == 1 or (
            not is_tied[members].any() and len({ids[item] for item in members.tolist()}) == 1
        ):
            groups += _in_turn(members, most)
        else:
            others.append((count, stated.most))
    others.sort(key=lambda other: -len(other[0].members) / other[0].most)
    are_few = len(others) <= MOST_RESOURCES // (1 + any(count.least for count, _ in others))
    kept = (
        len(others)
        if are_few or (len(others) * size <= SMALL_TABLE and len(others) < size)
        else TIGHTEST
    )
    limits, helpers, stricter = list[Limit](), list[tuple[int, int]](), list[Indices]()
    unlowered = []
    spare = max(FEW_HELPERS, size // 2)
    for number, (count, stated_most) in enumerate(others):
        needed = _helpers_for(count, bins)
        if number >= kept or needed > spare:
            stricter += _stricter_groups(count, stated_most, bins, weights, units)
            unlowered.append(count)
            continue
        limits.append(Limit(count.name, np.bincount(count.members, minlength=size), count.most))
        if needed:
            helpers += [(len(limits) - 1, len(limits))] * needed
            limits.append(Limit(count.name, np.zeros(size, np.int64), count.most - count.least))
            spare -= needed
    table = np.zeros((len(limits), len(helpers)), np.int64)
    table[np.array(helpers, np.int64).reshape(-1, 2).T, np.arange(len(helpers))] = 1
    return LoweredCounts(Lists.of(groups), limits, table, Lists.of(stricter), unlowered)


def counts_by_bin(sets: Lists, assignment: Indices) -> tuple[Indices, Indices, Indices]:
    """Each set and bin that have items in common, and how many."""
    bins, span = assignment[sets.members], int(assignment.max(initial=0)) + 1
    keys, counts = np.unique((sets.owners * span + bins)[bins >= 0], return_counts=True)
    return keys // span, keys % span, counts
