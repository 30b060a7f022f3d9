"""Recompute a certificate's bound on the items still alive."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from typing import Any

from hybrid.certificates.faults import Rejected, whole
from hybrid.certificates.partners import Sharing
from hybrid.certificates.prices import check_no_bin_exceeds, check_on_grid
from hybrid.certificates.reductions import apply_reductions
from hybrid.certificates.view import View, members, set_of

Evidence = dict[str, Any]


class _Line:
    """The one resource, or the sum of resources, that a bound reasons about."""

    def __init__(self, view: View, evidence: Evidence) -> None:
        self.weights, self.capacity = view.combined(evidence.get("multipliers", [1]))

    def total(self, items: Iterable[int]) -> int:
        return sum(self.weights[item] for item in items)

    def bins_for(self, weight: int) -> int:
        return max(0, -(-weight // self.capacity))


def _weight(view: View, evidence: Evidence) -> int:
    line = _Line(view, evidence)
    return max(line.bins_for(line.total(members(view.alive))), 1 if view.alive else 0)


def _l2(view: View, evidence: Evidence) -> int:
    line, least = _Line(view, evidence), whole(evidence["threshold"])
    weights = [line.weights[item] for item in members(view.alive)]
    large = [weight for weight in weights if 2 * weight > line.capacity]
    small = sum(weight for weight in weights if least <= weight and 2 * weight <= line.capacity)
    room = sum(line.capacity - weight for weight in large if line.capacity - weight >= least)
    return len(large) + line.bins_for(small - room)


def _clique(view: View, evidence: Evidence) -> int:
    items = view.items(evidence["clique"])
    if view.can_share([[item] for item in items]):
        raise Rejected("two items of the clique can share a bin")
    return len(items)


def _flow(view: View, evidence: Evidence) -> int:
    clique, cut = view.items(evidence["clique"]), set_of(view.items(evidence["cut"]))
    if cut & set_of(clique):
        raise Rejected("the cut overlaps the clique")
    line = _Line(view, evidence)
    room = sum(line.capacity - line.weights[item] for item in clique if view.companions(item) & cut)
    return _clique(view, evidence) + line.bins_for(line.total(members(cut)) - room)


def _categories(view: View, evidence: Evidence) -> int:
    items, parts = view.items(evidence["items"]), defaultdict(list)
    for item, part in zip(items, evidence["parts"], strict=True):
        parts[whole(part)].append(item)
    everything = set_of(items)
    for part in parts.values():
        outside = everything & ~set_of(part)
        if outside and any(outside & ~view.stated(item) for item in part):
            raise Rejected("items of two categories can share a bin")
    line = _Line(view, evidence)
    return sum(max(1, line.bins_for(line.total(part))) for part in parts.values())


def _prices(view: View, evidence: Evidence) -> int:
    prices = dict(zip(view.items(evidence["items"]), map(whole, evidence["prices"]), strict=True))
    most, total = whole(evidence["most"]), sum(prices.values())
    if not most or total >= 2**62:
        raise Rejected("the prices are out of range")
    if evidence["kind"] == "cover":
        return Sharing(view).priced(prices, most)
    if "grid" in evidence:
        line = _Line(view, evidence)
        check_on_grid(view, line.weights, line.capacity, whole(evidence["grid"]), prices, most)
    else:
        check_no_bin_exceeds(view, prices, most)
    return -(-total // most)


def _counting(view: View, evidence: Evidence) -> int:
    """However the items go into so many bins, the fullest few hold so many of them that the
    lightest are too heavy.
    """
    row, bins = whole(evidence["resource"]), whole(evidence["bins"])
    weights = sorted(view.all_weights[row][item] for item in view.items(evidence["items"]))
    if not bins or not weights:
        raise Rejected("it counts no items or no bins")
    each, fullest = divmod(len(weights) - 1, bins)
    is_too_heavy = (
        sum(weights[: (fullest + 1) * (each + 1)]) > (fullest + 1) * view.all_capacities[row]
    )
    return bins + 1 if is_too_heavy else 0


def _parts(view: View, evidence: Evidence) -> int:
    view.items([item for part in evidence["parts"] for item in part["items"]])
    parts = [view.items(part["items"]) for part in evidence["parts"]]
    if view.can_share(parts):
        raise Rejected("items of two parts can share a bin")
    total = 0
    for items, part in zip(parts, evidence["parts"], strict=True):
        view.alive = set_of(items)
        total += proven_bins(view, part)
    return total


def proven_bins(view: View, evidence: Mapping[str, Any]) -> int:
    """The bins that the reductions fix, and the bound on the rest."""
    return apply_reductions(view, evidence["reductions"]) + BOUNDS[evidence["bound"]["kind"]](
        view, evidence["bound"]
    )


BOUNDS: dict[str, Callable[[View, Evidence], int]] = {
    "none": lambda view, evidence: 0,
    "weight": _weight,
    "l2": _l2,
    "clique": _clique,
    "flow": _flow,
    "categories": _categories,
    "prices": _prices,
    "cover": _prices,
    "counting": _counting,
    "parts": _parts,
}
