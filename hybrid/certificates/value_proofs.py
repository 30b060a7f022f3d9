"""A bound on the value left out holds if the bins are worth too little for the items' prices.

Under a cut, the packed items' prices add up to at most the worth of all the bins. So at any rate of
value to price, what is left out is at least the sum of the lesser of each item's value and its
price, less that worth.
"""

import math
from collections.abc import Mapping
from fractions import Fraction
from operator import mul
from typing import Any

from hybrid.certificates.cut_proofs import priced
from hybrid.certificates.faults import Rejected, whole
from hybrid.certificates.view import View
from hybrid.model.results.valuation import LeftOut
from hybrid.model.rules.leave_out import MUST


def check_left_out(
    valuation: LeftOut, view: View, evidence: Mapping[str, Any], claim: Fraction | None
) -> None:
    """None claims that the items which must be packed do not fit."""
    encoded, fleet = valuation.encoded, valuation.encoded.limited_fleet
    values, musts, misfits = [0] * view.size, set(), 0
    for unit, value in zip(view.number.tolist(), valuation.values.tolist(), strict=True):
        if unit < 0:
            misfits += value
        elif value == MUST:
            musts.add(unit)
        else:
            values[unit] += value
    free = [value for unit, value in enumerate(values) if unit not in musts]
    least = Fraction(0)
    if evidence["kind"] != "none":
        (cut,) = evidence["cuts"]
        rate = Fraction(*map(whole, evidence["rate"]))
        prices, worths = priced(encoded, fleet, view, cut, list(range(len(fleet.costs))))
        lesser = (
            rate * price if unit in musts else min(Fraction(values[unit]), rate * price)
            for unit, price in prices.items()
        )
        least = max(
            least, sum(lesser, Fraction(0)) - rate * sum(map(mul, fleet.stock(view.size), worths))
        )
    step = math.gcd(*free) or 1  # every sum of values is a multiple of it
    proven = math.inf if least > sum(free) else misfits + math.ceil(least / step) * step
    if proven < (math.inf if claim is None else claim * valuation.scale.factor):
        raise Rejected("its prices allow less to be left out")
