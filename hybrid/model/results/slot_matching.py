"""Give the bins of a packing slots that their items want, and may have."""

from collections.abc import Callable
from itertools import count, islice

import numpy as np

from hybrid.model.arrays import Flags, Indices


def matched_slots(
    assignment: Indices,
    wanted: Indices,
    first_other: int,
    allowed: Callable[[int, int], bool] = lambda bin_, slot: True,
) -> Indices:
    """For each bin a slot that many of its items want, the best matches first, or else one from
    `first_other` on.
    """
    wishing = (wanted >= 0) & (assignment >= 0)
    pairs, counts = np.unique(
        np.column_stack([assignment, wanted])[wishing], axis=0, return_counts=True
    )
    slots, taken = np.full(int(assignment.max(initial=-1)) + 1, -1), set()
    for bin_, slot in pairs[np.argsort(-counts, kind="stable")].tolist():
        if slots[bin_] < 0 and slot not in taken and allowed(bin_, slot):
            slots[bin_] = slot
            taken.add(slot)
    slots[slots < 0] = list(
        islice((slot for slot in count(first_other) if slot not in taken), int((slots < 0).sum()))
    )
    return slots


def allowed_slots(assignment: Indices, wanted: Indices, barred: Flags) -> Indices | None:
    """The same within `barred`, which is [slot, bin]. None if there is no such choice.

    A bin that finds none of its slots free moves others along an augmenting path.
    """
    count = len(barred)
    slots = matched_slots(assignment, wanted, count, lambda bin_, slot: not barred[slot, bin_])
    holders = np.full(count, -1)
    holders[slots[slots < count]] = np.flatnonzero(slots < count)
    waiting = np.flatnonzero(slots >= count)
    for first in waiting[np.argsort(-barred[:, waiting].sum(axis=0), kind="stable")].tolist():
        reached_by, queue = np.full(count, -1), [first]
        for bin_ in queue:
            reached = np.flatnonzero(~barred[:, bin_] & (reached_by < 0))
            reached_by[reached] = bin_
            if len(free := reached[holders[reached] < 0]):
                break
            queue += holders[reached].tolist()
        else:
            return None
        slot = int(free[0])
        while slot < count:
            bin_ = holders[slot] = reached_by[slot]
            slots[bin_], slot = slot, int(slots[bin_])
    return slots
