"""A bound on the cost holds if no cheaper fleet is worth as much as the items, under each of some sets of prices."""

import math
from collections.abc import Callable, Mapping
from fractions import Fraction
from operator import mul
from typing import Any

import numpy as np

from hybrid.certificates.bounds import BOUNDS
from hybrid.certificates.faults import Rejected, whole
from hybrid.certificates.prices import check_no_bin_exceeds
from hybrid.certificates.resources import unit_weights
from hybrid.certificates.view import View, set_of
from hybrid.model.instances.encoded import Encoded
from hybrid.model.instances.fleet import Fleet

Need = tuple[int, list[int]]  # the items' total, and the most that a bin of each type is worth


def _need(encoded: Encoded, fleet: Fleet, view: View, cut: Mapping[str, Any]) -> Need:
    kinds = range(len(fleet.costs))
    if cut["kind"] == "weight":
        row = whole(cut["resource"])
        rooms = (
            fleet.capacities[row].tolist() if row < len(fleet.capacities) else [view.all_capacities[row]] * len(kinds)
        )
        return sum(view.all_weights[row]), [room + (0 if row else encoded.kerf) for room in rooms]
    if cut["kind"] == "clique":
        size = BOUNDS["clique"](view, dict(cut))
        clique = set_of(view.items(cut["clique"]))
        return size, [int(bool(clique & _taken_by(encoded, fleet, view, kind))) for kind in kinds]
    prices = dict(zip(view.items(cut["items"]), map(whole, cut["prices"]), strict=True))
    worths = list(map(whole, cut["worths"]))
    if sum(prices.values()) >= 2**62 or len(worths) != len(kinds):
        raise Rejected("the prices are out of range")
    for kind in (kind for kind in kinds if fleet.counts[kind] != 0):
        taken = _taken_by(encoded, fleet, view, kind)
        own = view.with_capacities(unit_weights(encoded, kind)[1])
        check_no_bin_exceeds(own, {item: price for item, price in prices.items() if taken >> item & 1}, worths[kind])
        view.budget = own.budget
    return sum(prices.values()), worths


def _taken_by(encoded: Encoded, fleet: Fleet, view: View, kind: int) -> int:
    view.spend(10 + view.size // 20)
    barred = set_of(view.number[np.flatnonzero(fleet.barred[kind])].tolist())
    return view.fitting(tuple(unit_weights(encoded, kind)[1])) & ~barred


def _cheapest_cover(need: Need, costs: list[int]) -> Callable[[list[int], list[int]], tuple[float, int, int]]:
    """For counts between two bounds: the least cost with part bins, rounded up; the last type used; its count."""
    total, worths = need
    order = sorted((k for k, worth in enumerate(worths) if worth), key=lambda k: Fraction(costs[k], worths[k]))

    def cover(low: list[int], high: list[int]) -> tuple[float, int, int]:
        missing, cost = total - sum(map(mul, low, worths)), sum(map(mul, low, costs))
        if missing <= 0:
            return cost, -1, 0
        for kind in order:
            spare = high[kind] - low[kind]
            if spare * worths[kind] >= missing:
                return cost - (-missing * costs[kind] // worths[kind]), kind, low[kind] - (-missing // worths[kind])
            missing -= spare * worths[kind]
            cost += spare * costs[kind]
        return math.inf, -1, 0

    return cover


def check_cost(encoded: Encoded, view: View, evidence: Mapping[str, Any], claim: Fraction | None) -> None:
    """Split the ranges of the counts until the cuts rule out each part. None claims that no fleet will do."""
    fleet = encoded.fleet
    assert fleet is not None
    costs, limit = list(fleet.costs), math.inf if claim is None else claim * fleet.scale.factor
    needs = [(0, [0] * len(costs)), *(_need(encoded, fleet, view, cut) for cut in evidence.get("cuts", ()))]
    covers = [_cheapest_cover(need, costs) for need in needs]
    stock = [view.size if count is None else min(count, view.size) for count in fleet.counts]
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
                ranges.append(([*low[:kind], least, *low[kind + 1 :]], [*high[:kind], most, *high[kind + 1 :]]))
