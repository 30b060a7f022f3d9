"""Say in the user's terms why a bound holds."""

import numpy as np

from hybrid.certificates.writer import counted_instance, positions_along
from hybrid.core.events import Bound, Cut, Proof
from hybrid.core.problem import rows_for
from hybrid.core.residual import Peeled
from hybrid.kernels.types import ints
from hybrid.model.arrays import Indices
from hybrid.model.errors import counted, listing, shown
from hybrid.model.instances.encoded import Encoded
from hybrid.model.results.valuation import LeftOut, PenaltyValuation, Valuation
from hybrid.model.rules.item_cap import ITEM_COUNT
from hybrid.model.rules.leave_out import LeaveOut


def explanation(
    valuation: Valuation, bound: Bound, certified: Bound, has_plan: bool, trusted: str = ""
) -> str:
    """Why no packing is better than the bound, or why there is no plan.

    `trusted` names users' algorithms.
    """
    if not has_plan and bound.value < valuation.no_plan:
        return (
            "the search ended before it found a plan or ruled one out; more time or more bins "
            "may help"
        )
    if isinstance(valuation, PenaltyValuation) and bound.value < valuation.no_plan:
        least = f"the penalty is at least {valuation.amount(bound.value)}, by {bound.source}"
        return least if bound.value else "no penalty is below 0"
    sentence = _sentence(valuation, certified)
    if certified.value >= bound.value:
        return sentence
    if bound.value >= valuation.no_plan:
        return "a complete search ruled out every packing into the bins that there are"
    beaten = counted(bound.value - 1, "bin") if valuation.encoded.counts_bins else "anything better"
    claim = f"the bound of {valuation.amount(bound.value)} rests on"
    basis = (
        f"{claim} {trusted}, taken on trust"
        if trusted
        else f"a complete search ruled out {beaten}; {claim} that search"
    )
    return (
        f"{basis}, and {valuation.amount(certified.value)} can be checked without it, because "
        f"{sentence}"
    )


def _sentence(valuation: Valuation, certified: Bound) -> str:
    encoded, proof = valuation.encoded, certified.proof
    if isinstance(valuation, LeftOut) and encoded.size:
        return _of_values(valuation, certified)
    if proof is None or not len(encoded.unit_firsts()):
        return "no bound was computed" if len(encoded.unit_firsts()) else "there is nothing to pack"
    if proof.kind == "share":
        share = (
            ""
            if certified.value >= valuation.no_plan
            else f"below {valuation.amount(certified.value)} "
        )
        return f"{share}the bins are too small for the items' total, or for one of them"
    if proof.kind == "fleet":
        return _of_fleet(valuation, proof.cuts, certified.value)
    if proof.parts and encoded.fleet is not None:
        total = f"their own bounds add up to {valuation.text(certified.value)}"
        why = (
            total if certified.value < valuation.no_plan else "the stock does not hold one of them"
        )
        return f"{len(proof.parts)} parts can share no bin, and {why}"
    if proof.kind == "oversize":
        return (
            "one item alone, with any that must be with it, makes "
            f"{valuation.text(certified.value)}"
        )
    if encoded.most_bins is None:
        return _of_bins(encoded, proof, certified.value)
    why = _of_bins(counted_instance(valuation, certified), proof, encoded.most_bins + 1)
    limit = (
        ""
        if certified.value >= valuation.no_plan
        else f"short of {valuation.text(certified.value)}, "
    )
    if proof.kind == "counting":
        return f"{limit}{why}, with only {counted(encoded.most_bins, 'bin')}"
    return (
        f"{limit}{why}, and there {'is' if encoded.most_bins == 1 else 'are'} "
        f"{counted(encoded.most_bins, 'bin')}"
    )


def _total(encoded: Encoded, row: int, items: Indices) -> str:
    plain, items = encoded.as_resources(), items[items < encoded.size]
    if row >= len(encoded.resources) and plain.resources[row].name != ITEM_COUNT:
        return f"a bin can hold only so many of {plain.resources[row].name}"
    chosen = items if encoded.units is None else np.isin(encoded.units, encoded.units[items])
    resource = plain.resources[row]
    total = resource.scale.text(int(plain.weights[row, chosen].sum()))
    if not plain.weights[row].any():
        return "there are items to place"
    if (resource.name == ITEM_COUNT or not encoded.has_weights) and (plain.weights[row] == 1).all():
        return f"there are {total} items" + f", at most {resource.capacity} to a bin" * (
            encoded.fleet is None
        )
    cuts = " with a cut each" if encoded.kerf and row == 0 else ""
    return (
        f"the items need {total} of {shown(resource.name)}{cuts}"
        if resource.name
        else f"the items weigh {total}{cuts}"
    )


def _named(encoded: Encoded, items: Indices) -> str:
    return listing([encoded.ids[item] for item in np.sort(items[items < encoded.size]).tolist()])


def _of_bins(encoded: Encoded, proof: Proof, bins: int) -> str:
    fixed = sum(residual.num_fixed for residual in proof.chain)
    items = positions_along(encoded.unit_firsts(), proof)[-1]
    if not len(items) and fixed:
        return (
            "checking which items can share settles "
            f"{'the only bin' if fixed == 1 else f'all {fixed} bins'}"
        )
    rest = counted(bins - fixed, "bin") if encoded.most_bins is None else "too many bins"
    clique = items[proof.items["clique"]] if "clique" in proof.items else ints(0)
    row = (
        int(np.argmax(rows_for(encoded.merged()).multipliers[proof.row]))
        if proof.kind == "weight"
        else 0
    )
    heavy = ", or are too heavy to share" if encoded.has_weights else ""
    heavy += (
        ", or count against one limit"
        if any(not (isinstance(r, LeaveOut) or r.is_pairwise) for r in encoded.further_rules)
        else ""
    )
    load = "weight" if encoded.has_weights else "items"
    why = {
        "weight": f"{_total(encoded, row, items)}, which takes {rest}",
        "l2": (
            "the items over half a bin leave too little room for the smaller ones, which "
            f"takes {rest}"
        ),
        "clique": (
            f"these {len(clique)} items all conflict with one another{heavy}: "
            f"{_named(encoded, clique)}"
        ),
        "flow": (
            f"{len(clique)} items need a bin each, and with the {load} that cannot join them "
            f"that takes {rest}"
        ),
        "categories": f"incompatible categories share no bin, and their weights take {rest}",
        "counting": (
            f"some bins must hold more of the {len(proof.items.get('items', ()))} heaviest "
            "items than fit"
        ),
        "parts": (
            f"{len(proof.parts)} parts can share no bin, and their own bounds add up to {rest}"
        ),
        "prices": f"even the best combinations of items that may share take {rest}",
    }["prices" if proof.kind == "cover" else proof.kind]
    if proof.kind == "weight" and any(type(residual) is Peeled for residual in proof.chain):
        why = f"without those that always find a place, {why}"
    return (
        f"checking which items can share settles {counted(fixed, 'bin')}, and of the rest {why}"
        if fixed
        else why
    )


def _of_fleet(valuation: Valuation, cuts: tuple[Cut, ...], value: int) -> str:
    encoded = valuation.encoded
    assert encoded.fleet is not None
    cut, names = cuts[-1], encoded.unit_firsts()
    kind = cut.kind if len(cuts) == 1 and not cut.multipliers else "prices"
    why = {
        "weight": _total(encoded, cut.resource, names),
        "clique": f"{_named(encoded, names[cut.prices > 0])} all conflict with one another",
        "prices": "each type of bin can take only so much of these items",
    }[kind]
    if value < valuation.no_plan:
        return f"{why}, and bins for that cost at least {valuation.amount(value)}"
    held = sum(map(int.__mul__, encoded.fleet.stock(len(names)), cut.worths))
    short = (
        encoded.resources[cut.resource].scale.text if cut.resource < len(encoded.resources) else str
    )
    return (
        why
        + {
            "weight": f", and the stock is {short(cut.total - held)} short",
            "clique": f", and the stock has {counted(held, 'bin')} for them",
            "prices": ", and the whole stock holds too little",
        }[kind]
    )


def _of_values(valuation: LeftOut, certified: Bound) -> str:
    encoded, proof = valuation.encoded, certified.proof
    if proof is None or not proof.cuts:
        return (
            "what is left out fits in no bin"
            if certified.value
            else "nothing is less than leaving nothing out"
        )
    (cut,), names = proof.cuts, encoded.unit_firsts()
    if cut.kind == "weight":
        why = f"{_total(encoded, cut.resource, names)}, which is more than the bins hold"
    elif cut.kind == "clique":
        why = (
            f"{_named(encoded, names[cut.prices > 0])} all conflict with one another, and the "
            "bins are too few"
        )
    elif cut.kind == "windows":
        why = "at some moments more windows overlap than there are bins"
    else:
        why = "the bins have room for only so much, even with the best choice for each"
    if certified.value >= valuation.no_plan:
        return f"{why}, even for the items that must be packed"
    return f"{why}, so no plan does better than {valuation.text(certified.value)}"
