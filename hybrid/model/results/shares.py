"""Loads as shares of the capacities of types of bin.

A share is a whole number of steps, of which `whole` fill any bin in any resource.
"""

import math
from collections.abc import Callable

import numpy as np

from hybrid.model.arrays import Indices


class Shares:
    def __init__(self, capacities: Indices, kerf: int) -> None:
        """`capacities` are [resource, type]. Loads and rooms carry a cut for each item."""
        self.capacities: list[list[int]] = capacities.tolist()
        self.cuts = [kerf, *[0] * (len(capacities) - 1)]
        self.sizes = sorted({size for row in self.capacities for size in row if size})
        self.whole = math.lcm(*self.sizes)

    def rooms(self, share: int) -> Indices:
        """[resource, type]: the greatest load that is at most this share."""
        rows = zip(self.capacities, self.cuts, strict=True)
        return np.array([[share * size // self.whole + cut for size in row] for row, cut in rows])

    def fullest(self, loads: Indices, types: Indices) -> int:
        """Of bins with these loads, [resource, bin], which their types must hold."""
        share = 0
        for row, sizes, cut in zip(loads, self.capacities, self.cuts, strict=False):
            most = np.zeros(len(sizes), np.int64)
            np.maximum.at(most, types, row - cut)
            owns = zip(most.tolist(), sizes, strict=True)
            share = max([share, *(load * (self.whole // size) for load, size in owns if size)])
        return share

    def above(self, share: int) -> int:
        """The next share that a load can have."""
        steps = (self.whole // size for size in self.sizes)
        return min(self.whole + 1, *((share // step + 1) * step for step in steps))

    def least(self, suffices: Callable[[Indices], bool]) -> int:
        """The least share whose rooms suffice, or `whole` + 1."""
        low, high = 0, self.whole + 1
        while low < high:
            middle = (low + high) // 2
            if suffices(self.rooms(middle)):
                high = max(middle - middle % (self.whole // size) for size in self.sizes)
            else:
                low = self.above(middle)
        return high
