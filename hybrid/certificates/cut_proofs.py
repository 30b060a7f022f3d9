"""A bound on the cost holds if no cheaper fleet is worth as much as the items, under each of some
sets of prices.
"""

import math
from bisect import bisect_right
from collections.abc import Callable, Mapping
from fractions import Fraction
from functools import reduce
from operator import mul, or_
from typing import Any

import numpy as np

from hybrid.certificates.bounds import BOUNDS
from hybrid.certificates.faults import Rejected, whole
from hybrid.certificates.prices import check_no_bin_exceeds
from hybrid.certificates.row_proofs import unit_weights
from hybrid.certificates.view import View, members, set_of
from hybrid.model.instances.encoded import Encoded
from hybrid.model.instances.fleet import Fleet

Need = tuple[int, list[int]]  # the items' total, and the most that a bin of each type is worth


def priced(
    encoded: Encoded, fleet: Fleet, view: View, cut: Mapping[str, Any], kinds: list[int]
) -> tuple[dict[int, int], list[int]]:
    """The prices of a cut's items, and the most that a bin of each type is worth, once that is
    checked.
    """
    if cut["kind"] in ("weight", "weights"):
        factors = (
            [0] * whole(cut["resource"]) + [1]
            if cut["kind"] == "weight"
            else list(map(whole, cut["multipliers"]))
        )
        rows = [(row, factor) for row, factor in enumerate(factors) if factor]
        prices = {
            item: sum(f * view.all_weights[row][item] for row, f in rows)
            for item in members(view.alive)
        }
        return prices, [
            sum(f * _room(encoded, fleet, view, row, kind) for row, f in rows) for kind in kinds
        ]
    if cut["kind"] == "clique":
        BOUNDS["clique"](view, dict(cut))
        items = view.items(cut["clique"])
        clique = set_of(items)
        return dict.fromkeys(items, 1), [
            int(bool(clique & _taken_by(encoded, fleet, view, kind))) for kind in kinds
        ]
    prices = dict(zip(view.items(cut["items"]), map(whole, cut["prices"]), strict=True))
    worths = list(map(whole, cut["worths"]))
    if sum(prices.values()) >= 2**62 or len(worths) != len(kinds):
        raise Rejected("the prices are out of range")
    if cut["kind"] == "windows":
        if min(worths, default=0) < _dearest_chain(encoded, view, prices):
            raise Rejected("some windows that do not overlap are worth more than a bin")
        return prices, worths
    for kind, worth in (
        (kind, worth) for kind, worth in zip(kinds, worths, strict=True) if fleet.counts[kind] != 0
    ):
        taken = _taken_by(encoded, fleet, view, kind)
        own = view.with_capacities(unit_weights(encoded, kind)[1])
        check_no_bin_exceeds(
            own, {item: price for item, price in prices.items() if taken >> item & 1}, worth
        )
        view.budget = own.budget
    return prices, worths


def _dearest_chain(encoded: Encoded, view: View, prices: Mapping[int, int]) -> int:
    """The most that items are worth whose windows do not overlap."""
    windows = encoded.conflicts.renamed(view.number).windows
    if windows is None:
        raise Rejected("the items have no windows")
    starts, ends = windows.tolist()
    last, best = [-1], [sum(price for item, price in prices.items() if starts[item] < 0)]
    for item in sorted((item for item in prices if starts[item] >= 0), key=ends.__getitem__):
        best.append(max(best[-1], best[bisect_right(last, starts[item]) - 1] + prices[item]))
        last.append(ends[item])
    return best[-1]


def _room(encoded: Encoded, fleet: Fleet, view: View, row: int, kind: int) -> int:
    if row >= len(fleet.capacities):  # a rule's limit, which is the same in every type
        return view.all_capacities[row]
    return int(fleet.capacities[row, kind]) + (0 if row else encoded.kerf)


def _taken_by(encoded: Encoded, fleet: Fleet, view: View, kind: int) -> int:
    view.spend(10 + view.size // 20)
    barred = set_of(
        item for item in view.number[np.flatnonzero(fleet.barred[kind])].tolist() if item >= 0
    )
    return view.fitting(tuple(unit_weights(encoded, kind)[1])) & ~barred


def _cheapest_cover(
    need: Need, costs: list[int]
) -> Callable[[list[int], list[int]], tuple[float, int, int]]:
    """For counts between two bounds: the least cost with part bins, rounded up; the last type used;
    its count.
    """
    total, worths = need
    order = sorted(
        (k for k, worth in enumerate(worths) if worth), key=lambda k: Fraction(costs[k], worths[k])
    )

    def cover(low: list[int], high: list[int]) -> tuple[float, int, int]:
        missing, cost = total - sum(map(mul, low, worths)), sum(map(mul, low, costs))
        if missing <= 0:
            return cost, -1, 0
        for kind in order:
            spare = high[kind] - low[kind]
            if spare * worths[kind] >= missing:
                return (
                    cost - (-missing * costs[kind] // worths[kind]),
                    kind,
                    low[kind] - (-missing // worths[kind]),
                )
            missing -= spare * worths[kind]
            cost += spare * costs[kind]
        return math.inf, -1, 0

    return cover


def check_cost(
    encoded: Encoded, view: View, evidence: Mapping[str, Any], claim: Fraction | None
) -> None:
    """None claims that no fleet will do."""
    fleet = encoded.fleet
    assert fleet is not None
    limit = math.inf if claim is None else claim * fleet.scale.factor
    _check(encoded, fleet, view, evidence, limit, list(range(len(fleet.costs))))


def _check(
    encoded: Encoded,
    fleet: Fleet,
    view: View,
    evidence: Mapping[str, Any],
    limit: Fraction | float,
    kinds: list[int],
) -> None:
    """That the alive items cost at least `limit` in these types, which are all that can take any of
    them.
    """
    if evidence["kind"] != "parts":
        return _check_cuts(encoded, fleet, view, evidence, limit, kinds)
    view.items([item for part in evidence["parts"] for item in part["items"]])
    parts = [view.items(part["items"]) for part in evidence["parts"]]
    taken = {
        kind: _taken_by(encoded, fleet, view, kind) for kind in kinds if fleet.counts[kind] != 0
    }
    for items in parts:
        inside = set_of(items)
        suited = [others for others in taken.values() if others & inside and others & ~inside]
        outside = reduce(or_, suited, 0) & ~inside
        met = ((item, view.companions(item) & outside) for item in items if outside)
        if any(
            others & rest and others >> item & 1 for item, rest in met if rest for others in suited
        ):
            raise Rejected("items of two parts can share a bin")
    total: float = 0
    for items, part in zip(parts, evidence["parts"], strict=True):
        view.alive = set_of(items)
        own, cost = (
            [kind for kind, others in taken.items() if others & view.alive],
            whole(part["cost"]),
        )
        _check(encoded, fleet, view, part["bound"], cost, own)
        # A bin each is less.
        total += math.inf if cost > len(items) * max(fleet.costs[kind] for kind in own) else cost
    if total < limit:
        raise Rejected("its parts allow a cheaper fleet")


def _check_cuts(
    encoded: Encoded,
    fleet: Fleet,
    view: View,
    evidence: Mapping[str, Any],
    limit: Fraction | float,
    kinds: list[int],
) -> None:
    """Split the ranges of the counts until the cuts rule out each piece."""
    costs, size = [fleet.costs[kind] for kind in kinds], view.alive.bit_count()
    cuts = (priced(encoded, fleet, view, cut, kinds) for cut in evidence.get("cuts", ()))
    needs = [(0, [0] * len(costs)), *((sum(prices.values()), worths) for prices, worths in cuts)]
    covers = [_cheapest_cover(need, costs) for need in needs]
    stock = [size if (count := fleet.counts[kind]) is None else min(count, size) for kind in kinds]
    ranges = [([0 if cost else most for cost, most in zip(costs, stock, strict=True)], stock)]
    while ranges:
        low, high = ranges.pop()
        view.budget -= len(covers) * (2 + len(costs) // 3)
        view.spend()
        cost, kind, at = max(cover(low, high) for cover in covers)
        free = [kind for kind in range(len(costs)) if low[kind] < high[kind]]
        base, step = sum(map(mul, low, costs)), math.gcd(*(costs[kind] for kind in free)) or 1
        if cost == math.inf or base - (base - cost) // step * step >= limit:
            continue
        if not free:
            raise Rejected("its prices allow a cheaper fleet")
        kind, at = (kind, at) if kind >= 0 else (free[0], low[free[0]])
        for least, most in ((at + 1, high[kind]), (low[kind], at - 1), (at, at)):
            if least <= most:
                ranges.append(
                    (
                        [*low[:kind], least, *low[kind + 1 :]],
                        [*high[:kind], most, *high[kind + 1 :]],
                    )
                )
