"""Bounds on the penalty. Each speaks of other wishes, so they add up."""

from dataclasses import replace

import numpy as np

from hybrid.bounds.window_flow import best_windows
from hybrid.core import work
from hybrid.core.intervals import depths
from hybrid.core.schedule import Routine
from hybrid.kernels.types import Ints, ints
from hybrid.kernels.weights import most_items
from hybrid.model.arrays import Lists
from hybrid.model.limits import MAX_WEIGHT
from hybrid.model.rules.links import Links
from hybrid.model.rules.overlap import Overlap
from hybrid.model.rules.soft import Softened
from hybrid.variants.wishes.soft_problem import SoftProblem

MOST_CLIQUE_ITEMS = 1000  # for a table of the pairs' weights
MOST_MOMENTS = 300  # whose windows are counted as groups
MOST_STATES = 5000  # items of a group times slots, for a table of the least spacing
MOST_REACH = 8  # of a spacing, for the table over the last slots


def pairs_that_meet(items: int, bins: int) -> int:
    """The fewest, which is when the items are spread evenly."""
    each, fuller = divmod(items, bins)
    return bins * each * (each - 1) // 2 + fuller * each


def least_spacing(items: int, slots: int, spacing: Ints, day: int = 0) -> list[int]:
    """For each number of items up to this, the least that they cost in different slots.

    Far distances count as 0.
    """
    reach = min(MOST_REACH, len(spacing) - 1)
    recent = np.arange(1 << reach)  # a bit for each of the last slots that has an item
    added = (recent[:, None] >> np.arange(reach) & 1) @ spacing[1 : reach + 1]
    least = np.full((1 << reach, items + 1), MAX_WEIGHT // 2)
    least[0, 0] = 0
    for slot in range(slots):
        if day and slot % day == 0:  # a night, after which no slot is recent
            least[0], least[1:] = least.min(axis=0), MAX_WEIGHT // 2
        after = np.full_like(least, MAX_WEIGHT // 2)
        np.minimum.at(after, 2 * recent % len(recent), least)
        np.minimum.at(after[:, 1:], (2 * recent + 1) % len(recent), least[:, :-1] + added[:, None])
        least = after
    return [0 if cost == MAX_WEIGHT // 2 else cost for cost in least.min(axis=0).tolist()]


def _group_sizes(links: Links) -> tuple[list[int], list[int]]:
    """And the weights. Items that have become one count apart, which can only lower a bound."""
    groups = links.opposed[:, 0] == links.opposed[:, 1]
    return links.sets.sizes[links.opposed[groups, 0]].tolist(), links.set_weights[groups].tolist()


def crowded_groups(soft: SoftProblem) -> int:
    """A group that is larger than the number of bins has pairs that meet."""
    return sum(
        weight * pairs_that_meet(size, soft.most)
        for size, weight in zip(*_group_sizes(soft.apart), strict=True)
    )


def spaced_groups(soft: SoftProblem) -> int:
    """The items of a group that may not meet cannot all be far apart."""
    penalty, encoded = soft.penalty, soft.encoded
    hard = (links for rule in encoded.basic.rules if penalty.is_spaced and (links := rule.pairs()))
    present = np.where(encoded.unmerged(ints(soft.size)) < 0, -1, 0)
    sizes = [
        size
        for links in hard
        for size in _group_sizes(links.renamed(present))[0]
        if size <= soft.count
    ]
    if not sizes or max(sizes) * soft.count > MOST_STATES:
        return 0
    least = least_spacing(max(sizes), soft.count, penalty.spacing, penalty.day)
    return sum(least[size] for size in sizes)


def crowded_cliques(soft: SoftProblem) -> Routine[int]:
    """The same for cliques among the listed pairs, each of which takes its lightest weight from
    them all.
    """
    links, total = soft.apart.summed_pairs(), 0
    is_self = links.pairs[:, 0] == links.pairs[:, 1]
    if soft.size > MOST_CLIQUE_ITEMS:
        return int(links.pair_weights[is_self].sum())
    weights = ints(soft.size, soft.size)
    weights[links.pairs[:, 0], links.pairs[:, 1]] = weights[
        links.pairs[:, 1], links.pairs[:, 0]
    ] = links.pair_weights * ~is_self
    for seed in np.argsort(-np.count_nonzero(weights, axis=1), kind="stable").tolist():
        while np.count_nonzero(weights[seed]) >= soft.most:
            clique, others = [seed], np.flatnonzero(weights[seed])
            while len(others):
                among = weights[np.ix_(others, others)] > 0
                clique.append(int(others[best := among.sum(axis=1).argmax()]))
                others = others[among[best]]
                yield work.KERNEL_CALL + 3 * among.size
            if len(clique) <= soft.most:
                break
            inside = weights[np.ix_(clique, clique)]
            lightest = int(inside[inside > 0].min())
            weights[np.ix_(clique, clique)] -= lightest * (inside > 0)
            total += lightest * pairs_that_meet(len(clique), soft.most)
    return total + int(links.pair_weights[is_self].sum())


def lost_friends(soft: SoftProblem) -> int:
    """Two that cannot share a bin stay apart.

    And an item keeps no more of its friends than a bin has places.
    """
    links, merged = soft.together.spelt_out(1).proper().summed_pairs(), soft.merged
    one, other = links.pairs.T.astype(np.int64)
    if not len(one):
        return 0
    parted = (
        (row[one] + row[other] > room)
        for row, room in zip(merged.weights, merged.capacities.tolist(), strict=True)
    )
    hard = np.sort(
        Links.of(replace(merged.conflicts, partners=None)).spelt_out(4).pairs, axis=1
    ).astype(np.int64)
    is_lost = np.any([np.isin(one << 32 | other, hard[:, 0] << 32 | hard[:, 1]), *parted], axis=0)
    if (partners := merged.conflicts.partners) is not None:
        ours, theirs = partners.rows_of(soft.size)[[one, other]]
        is_lost |= (
            (np.minimum(ours, theirs) >= 0) & (ours != theirs) & ~partners.are_listed(ours, theirs)
        )
    owners, weights = (
        np.append(one[~is_lost], other[~is_lost]),
        np.tile(links.pair_weights[~is_lost], 2),
    )
    order = np.argsort(-weights, kind="stable")
    friends = Lists.grouped(owners[order], soft.size, weights[order])
    ranks = np.arange(len(order)) - friends.starts[friends.owners]
    beyond = int(friends.members[ranks >= most_items(soft.items) - 1].sum())
    return int(links.pair_weights[is_lost].sum()) + (beyond + 1) // 2


def crowded_moments(soft: SoftProblem) -> Routine[int]:
    """For each soft rule of windows, the larger of two counts of the pairs that must meet.

    Each item that the bins cannot take without an overlap makes a pair. And the windows of a moment
    are a group, so the pairs of moments that have no item in common add up.
    """
    encoded, total = soft.encoded, 0
    for wish in encoded.wishes:
        if not (isinstance(wish, Softened) and isinstance(wish.rule, Overlap)):
            continue
        if (windows := encoded.under([wish.rule]).conflicts.windows) is None:
            continue
        left, pairs = windows.copy(), 0
        for _ in range(MOST_MOMENTS):
            deep = depths(left, int(windows.max()) + 2)
            pairs += pairs_that_meet(int(deep.max()), soft.most)
            left[:, (left[0] <= deep.argmax()) & (deep.argmax() < left[1])] = -1
            yield work.lifting(encoded.size)
            if deep.max() <= soft.most:
                break
        chosen = yield from best_windows(windows, ints(windows.shape[1], fill=1), soft.most)
        total += int(wish.weight * soft.penalty.scale.factor) * max(
            pairs, int((~chosen.is_taken).sum())
        )
    return total
