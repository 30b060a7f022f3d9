"""Other choices of items and other fleets that are as good as a plan's own, under the earlier
aims.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import reduce

import numpy as np

from hybrid.core.settings import Settings
from hybrid.kernels.types import Ints, ints
from hybrid.model.arrays import Flags, summed
from hybrid.model.instances.encoded import Encoded
from hybrid.model.rules.leave_out import MUST


class Tuning(Settings, name="ties"):
    """A later aim also tries the choices of items and the fleets that tie with the plan's own."""

    most_items: int = 200  # with more, a fresh start seldom catches up with the plan's own search
    most_listed: int = 200_000  # combinations, among which the ties are found
    most_exchanged: int = 9  # bins of one type, by which a fleet may differ
    work: int = 1_000_000_000  # for all of them
    work_for_each: int = 30_000_000  # of which one gets so much


def _level_changes(prices: list[int], lowest: Ints, highest: Ints) -> Iterator[Ints]:
    """Changes within these limits that cost nothing in all, the smallest first.

    Where they are too many, only the first places change.
    """
    sizes = (highest - lowest + 1).tolist()
    free = [at for at, size in enumerate(sizes) if size > 1]
    while math.prod(sizes[at] for at in free) > Tuning.most_listed:
        free.pop()
    costs = (prices[at] * np.arange(lowest[at], highest[at] + 1).astype(object) for at in free)
    found = np.argwhere(reduce(np.add.outer, costs, np.zeros(1, object)) == 0)[:, 1:] + lowest[free]
    for own in found[np.argsort(np.abs(found).sum(axis=1), kind="stable")]:
        change = ints(len(prices))
        change[free] = own
        yield change


def choices(encoded: Encoded, absent: Flags) -> Iterator[Encoded]:
    """The instance without items of the same value in all as the `absent` ones, which come
    first.
    """
    if not (encoded.leave_out and encoded.has_limited_bins):
        yield encoded.without(absent)
        return
    units, values = (
        np.arange(encoded.size) if encoded.merging is None else encoded.merging,
        encoded.leave_out.values,
    )
    assert values is not None
    prices, musts, out = summed(
        np.stack([values, values == MUST, absent]), units, int(units.max()) + 1
    )
    is_out = (out > 0).astype(np.int64)
    # In and out by turns.
    order = np.argsort(np.where(is_out, np.cumsum(is_out), np.cumsum(1 - is_out)), kind="stable")
    for change in _level_changes(
        prices[order].tolist(), -is_out[order], ((musts == 0) - is_out)[order]
    ):
        yield encoded.without(np.append((is_out[order] + change)[np.argsort(order)], 1)[units] > 0)


def fleets(encoded: Encoded, types: Ints | None) -> Iterator[Encoded]:
    """The instance with a stock that costs just as much as these bins, whose own comes first.

    Free types stay.
    """
    if (fleet := encoded.fleet) is None or types is None:
        yield encoded
        return
    counts, is_priced = np.bincount(types, minlength=len(fleet.costs)), np.array(fleet.costs) > 0
    lowest, highest = (
        np.minimum(room, Tuning.most_exchanged) * is_priced
        for room in (counts, fleet.stock(encoded.size) - counts)
    )
    for change in _level_changes(list(fleet.costs), -lowest, highest):
        stock = zip((counts + change).tolist(), fleet.counts, fleet.costs, strict=True)
        yield replace(
            encoded, fleet=replace(fleet, counts=[new if cost else old for new, old, cost in stock])
        )
