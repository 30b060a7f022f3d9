"""Check that no feasible bin is worth more than a stated amount."""

import math
from collections import Counter
from collections.abc import Hashable, Mapping
from contextlib import suppress

import numpy as np

from hybrid.certificates.faults import Rejected, Undecided
from hybrid.certificates.partners import Sharing
from hybrid.certificates.view import Vector, View, members, minus, set_of, within

TABLE_CELLS = 4_000_000
FEW_PARTNERS = 0.34  # of the pairs, up to which going through the bins is tried first


class _Search:
    """Depth first over the items in one order, under a knapsack table that overestimates what is to
    come.
    """

    def __init__(
        self, view: View, prices: Mapping[int, int], order: list[int], multipliers: list[int]
    ) -> None:
        self.view, size = view, len(order)
        view.spend(size * size // 50)
        weights, capacity = view.combined(multipliers)
        self.prices, self.weights = (
            [prices[item] for item in order],
            [weights[item] for item in order],
        )
        self.vectors = [view.weights[item] for item in order]
        rank, listed = {item: at for at, item in enumerate(order)}, set_of(order)
        self.later = [
            set_of(rank[other] for other in members(listed & ~view.stated(item)))
            >> at + 1
            << at + 1
            for at, item in enumerate(order)
        ]
        self.room = min(capacity, sum(self.weights))
        self.unit = max(1, math.gcd(*self.weights))
        self.unit *= max(1, -(-(self.room // self.unit) // max(1, TABLE_CELLS // (size + 1))))
        self.table = np.zeros((size + 1, self.room // self.unit + 1), np.int64)
        for at in reversed(range(size)):
            cells, row = self.weights[at] // self.unit, self.table[at]
            row[:] = self.table[at + 1]
            rest = self.table[_lowest(self.later[at]) if self.later[at] else size]
            np.maximum(row[cells:], self.prices[at] + rest[: len(row) - cells], out=row[cells:])

    @property
    def ceiling(self) -> int:
        return int(self.table[0, -1])

    def exceeds(self, most: int) -> bool:
        stack = [((1 << len(self.prices)) - 1, self.room, self.view.capacity, most)]
        while stack:
            options, room, rooms, needed = stack.pop()
            while options:
                self.view.spend()
                at = _lowest(options)
                options &= options - 1
                if self.table[at, room // self.unit] <= needed:
                    break
                if self.weights[at] <= room and within(self.vectors[at], rooms):
                    if self.prices[at] > needed:
                        return True
                    if rest := options & self.later[at]:
                        stack.append(
                            (
                                rest,
                                room - self.weights[at],
                                minus(rooms, self.vectors[at]),
                                needed - self.prices[at],
                            )
                        )
        return False


def _lowest(items: int) -> int:
    return (items & -items).bit_length() - 1


def _without_spare_copies(view: View, prices: Mapping[int, int]) -> list[int]:
    """The priced items.

    Of those alike in weight, price and conflicts, no more are needed than fit in a bin.
    """
    kept, seen = [], Counter[tuple[Vector, int, Hashable]]()
    for item, price in prices.items():
        key = view.weights[item], price, view.rules_of(item)
        seen[key] += 1
        if price and within(
            tuple(seen[key] * weight for weight in view.weights[item]), view.capacity
        ):
            kept.append(item)
    return kept


def _likely_multipliers(view: View, prices: Mapping[int, int], priced: list[int]) -> list[int]:
    """The sum of resources that explains the prices best.

    Any other would be as valid, but prune less.
    """
    if len(view.all_capacities) == 1 or not priced:
        return [1] * len(view.all_capacities)
    rooms = [max(1, room) for room in view.all_capacities]
    shares = np.array(view.all_weights, float)[:, priced].T / rooms
    mix = np.linalg.lstsq(shares, [float(prices[item]) for item in priced], rcond=None)[0].clip(
        min=0
    )
    largest = max(view.all_capacities)
    return [
        int(1000 * part / max(1, mix.max())) * largest // room
        for part, room in zip(mix, rooms, strict=True)
    ]


def check_no_bin_exceeds(view: View, prices: Mapping[int, int], most: int) -> None:
    """By falling degree the table alone settles a threshold graph.

    Otherwise the dearest items go first.
    """
    priced = _without_spare_copies(view, prices)
    listed = set_of(priced)
    view.spend(len(priced))
    multipliers = _likely_multipliers(view, prices, priced)
    by_degree = _Search(
        view,
        prices,
        sorted(priced, key=lambda item: -(view.stated(item) & listed).bit_count()),
        multipliers,
    )
    if by_degree.ceiling <= most:
        return
    if (
        sum((listed & ~view.stated(item)).bit_count() for item in priced)
        < FEW_PARTNERS * len(priced) ** 2
    ):
        budget = view.budget
        with suppress(Undecided):
            return Sharing(view).check_no_bin_exceeds(prices, most)
        view.budget = budget
    by_price = _Search(view, prices, sorted(priced, key=lambda item: -prices[item]), multipliers)
    if min(by_price, by_degree, key=lambda search: search.ceiling).exceeds(most):
        raise Rejected("some bin is worth more than the stated most")


def check_on_grid(
    view: View, weights: list[int], capacity: int, grid: int, prices: Mapping[int, int], most: int
) -> None:
    """A knapsack without conflicts, in which each weight is rounded down to whole cells of the
    grid.
    """
    if not grid or capacity // grid > TABLE_CELLS:
        raise Rejected("the grid is too fine")
    best = np.zeros(capacity // grid + 1, np.int64)
    for (cells, price), count in Counter(
        (weights[item] // grid, price) for item, price in prices.items()
    ).items():
        left, copies = min(count, (len(best) - 1) // cells) if cells else count, 1
        while left:
            view.spend(1 + len(best) // 1000)
            copies = min(copies, left)
            width = copies * cells
            best[width:] = np.maximum(best[width:], best[: len(best) - width] + copies * price)
            left, copies = left - copies, 2 * copies
    if best[-1] > most:
        raise Rejected("some bin is worth more than the stated most")
