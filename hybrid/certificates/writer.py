"""Turn the solver's evidence for a bound into a certificate."""

from fractions import Fraction
from typing import Any

import numpy as np

from hybrid.certificates.schema import FORMAT, NO_PLAN, VERSION
from hybrid.core.board import Bound, Proof
from hybrid.core.problem import rows_for
from hybrid.core.residual import RULES
from hybrid.model.arrays import Indices, Lists
from hybrid.model.encoded import Encoded
from hybrid.model.objective import HeaviestLoad, Objective


def positions_along(encoded: Encoded, proof: Proof) -> list[Indices]:
    """The instance's position of each item, before each residual of the proof's chain and after the last."""
    stages = [encoded.unit_firsts()]
    for residual in proof.chain:
        stages.append(stages[-1][residual.representatives()])
    return stages


def counted_instance(objective: Objective, certified: Bound) -> Encoded:
    """The one whose bins the proof counts. For the heaviest load, they hold just the loads below the bound."""
    return objective.at(certified.value - 1) if isinstance(objective, HeaviestLoad) else objective.encoded


def certificate(objective: Objective, certified: Bound, lower_bound: int) -> dict[str, Any]:
    """Items are named by their position in the instance, from 0; a `together` unit by its first item."""
    encoded, proof = objective.encoded, certified.proof or Proof("none")
    if proof.kind in ("fleet", "oversize", "none"):
        evidence = _without_bins(encoded, proof)
    else:
        evidence = _bin_count(counted_instance(objective, certified), proof)
    bounds: dict[str, Any] = {"certified_bound": certified.value, "search_bound": lower_bound}
    if not encoded.counts_bins:
        factor = objective.scale.factor
        bounds = {key: NO_PLAN if v >= objective.no_plan else str(Fraction(v, factor)) for key, v in bounds.items()}
        bounds["minimises"] = objective.name
    version = 1 if encoded.counts_bins and "ignored" not in evidence else VERSION
    return {"format": FORMAT, "version": version, "num_items": encoded.size, **bounds, **evidence}


def _without_bins(encoded: Encoded, proof: Proof) -> dict[str, Any]:
    names, cuts = encoded.unit_firsts(), []
    for cut in proof.cuts:
        priced = np.flatnonzero(cut.prices)
        prices = {"items": names[priced].tolist(), "prices": cut.prices[priced].tolist(), "worths": list(cut.worths)}
        own = {"weight": {"resource": cut.resource}, "clique": {"clique": prices["items"]}}
        cuts.append({"kind": cut.kind, **own.get(cut.kind, prices)})
    return {"reductions": [], "bound": {"kind": proof.kind, **({"cuts": cuts} if cuts else {})}}


def _bin_count(encoded: Encoded, proof: Proof) -> dict[str, Any]:
    rows, reductions = rows_for(encoded.merged()), []
    *stages, names = positions_along(encoded, proof)
    for residual, before in zip(proof.chain, stages, strict=True):
        bins = Lists.grouped(-1 - residual.route, residual.num_fixed, before).tolist()
        for items, rule, pivot in zip(bins, residual.rules, residual.pivots, strict=True):
            reductions.append({"rule": RULES[rule], "item": int(before[pivot]), "bin": items})
    bound: dict[str, Any] = {"kind": proof.kind}
    bound.update((key, names[items].tolist()) for key, items in proof.items.items())
    bound.update((key, np.asarray(numbers).tolist()) for key, numbers in proof.numbers.items())
    if proof.kind == "prices":
        bound["items"] = names.tolist()
    if rows.multipliers.tolist() == [[1]]:
        return {"reductions": reductions, "bound": bound}
    bound["multipliers"] = rows.multipliers[proof.row].tolist()
    return {"ignored": rows.ignored, "reductions": reductions, "bound": bound}
