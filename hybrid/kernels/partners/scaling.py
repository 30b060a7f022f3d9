"""Prices for covering the items with listed bins, by iterative scaling.

A bin is used to the level exp(sharpness * (its items' prices - 1)). Each item in turn moves its
price until its bins' levels add up to 1. As the sharpness grows, the levels solve the LP.
"""

import math
from typing import NamedTuple

from hybrid.jit.decorators import kernel
from hybrid.kernels.adjacency import ShortLists, listed
from hybrid.kernels.bitset.bits import unsigned
from hybrid.kernels.types import Floats, Ints

MOST_LOG = 15.0  # of a level, for a bin that was left out while its items got dearer
OVERSHOOT = 0.7  # of a step, which makes up for the neighbours' steps against it


class Scaling(NamedTuple):
    holders: ShortLists  # for each item, the bins that hold it
    levels: Floats  # of those bins
    alone: Floats  # for each item, the level of a bin of its own
    lowest: float  # that level at a price of 0


@kernel
def take_likely(
    bins: ShortLists,
    logs: Floats,
    sharpness: float,
    least: float,
    target: ShortLists,
    levels: Floats,
) -> int:
    """Copy the bins whose level has a logarithm above the least, and return how many they are.

    `logs` are the prices times the sharpness. An item with a negative one is left out of its bins.
    """
    count = 0
    for bin_ in range(len(bins.starts) - 1):
        log, end = -sharpness, target.starts[count]
        for item in listed(bins, bin_):
            if logs[unsigned(item)] >= 0:
                log += logs[unsigned(item)]
                target.members[unsigned(end)] = item
                end += 1
        if log > least and end - target.starts[count] > 1:
            levels[count] = math.exp(min(log, MOST_LOG))
            count += 1
            target.starts[count] = end
    return count


@kernel
def scale(scaling: Scaling, items: Ints, sweeps: int) -> None:
    levels, alone = scaling.levels, scaling.alone
    for _ in range(sweeps):
        for item in items:
            total = alone[item]
            for bin_ in listed(scaling.holders, item):
                total += levels[unsigned(bin_)]
            factor = 1 / total
            factor *= 1 + OVERSHOOT * (min(factor, 1.5) - 1)
            factor = max(factor, scaling.lowest / alone[item])
            alone[item] *= factor
            for bin_ in listed(scaling.holders, item):
                levels[unsigned(bin_)] *= factor


@kernel
def add_up(bins: ShortLists, prices: Ints, values: Ints) -> None:
    for bin_ in range(len(values)):
        value = 0
        for item in listed(bins, bin_):
            value += prices[unsigned(item)]
        values[bin_] = value


@kernel
def level_off(holders: ShortLists, prices: Ints, values: Ints, most: int, parts: int) -> None:
    """Each price moves by one part of the way to where its dearest bin is worth the most.

    With a single part, no bin is worth more than that afterwards.
    """
    for item in range(len(prices)):
        dearest = prices[item]
        for bin_ in listed(holders, item):
            dearest = max(dearest, values[unsigned(bin_)])
        change = max(-prices[item], (most - dearest) // parts)
        if change:
            prices[item] += change
            for bin_ in listed(holders, item):
                values[unsigned(bin_)] += change


@kernel
def choose_bins(bins: ShortLists, order: Ints, assignment: Ints, first: int) -> int:
    """Those in the order that hold no item with a bin, numbered from `first`. Returns the next."""
    for bin_ in order:
        is_free = True
        for item in listed(bins, bin_):
            is_free = is_free and assignment[item] < 0
        if is_free:
            for item in listed(bins, bin_):
                assignment[item] = first
            first += 1
    return first
