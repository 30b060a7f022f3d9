"""Turn the solver's evidence for a bound into a certificate."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import groupby
from typing import Any

import numpy as np

from hybrid.certificates.schema import FORMAT, NO_PLAN, VERSION
from hybrid.core.events import Bound, Proof
from hybrid.core.problem import rows_for
from hybrid.core.residual import RULES, Exact, Peeled, Stepwise
from hybrid.model.arrays import Indices, Lists
from hybrid.model.instances.encoded import Encoded
from hybrid.model.results.valuation import HeaviestLoad, Valuation


def positions_along(names: Indices, proof: Proof) -> list[Indices]:
    """The instance's position of each item, before each residual of the proof's chain and after the
    last.
    """
    stages = [names]
    for residual in proof.chain:
        stages.append(stages[-1][residual.representatives()])
    return stages


def counted_instance(valuation: Valuation, certified: Bound) -> Encoded:
    """The one whose bins the proof counts.

    For the heaviest load, they hold just the loads below the bound.
    """
    return (
        valuation.at(certified.value - 1)
        if isinstance(valuation, HeaviestLoad)
        else valuation.encoded
    )


def certificate(valuation: Valuation, certified: Bound, lower_bound: int) -> dict[str, Any]:
    """Items are named by their position in the instance, from 0; a `together` unit by its first
    item.
    """
    encoded, proof = valuation.encoded, certified.proof or Proof("none")
    if encoded.fleet is not None or proof.kind in ("oversize", "none", "value"):
        evidence = {"reductions": [], "bound": _without_bins(encoded.unit_firsts(), proof)}
    else:
        evidence = _bin_count(counted_instance(valuation, certified), proof)
    bounds: dict[str, Any] = {"certified_bound": certified.value, "search_bound": lower_bound}
    if not encoded.counts_bins:
        factor = valuation.scale.factor
        bounds = {
            key: NO_PLAN if v >= valuation.no_plan else str(Fraction(v, factor))
            for key, v in bounds.items()
        }
        bounds["minimises"] = valuation.name
    later = (
        any("bin" not in step for step in evidence["reductions"])
        or proof.parts
        or "grid" in proof.numbers
    )
    version = 2 if later or "ignored" in evidence or not encoded.counts_bins else 1
    if (
        proof.kind == "counting"
        or (proof.parts and encoded.fleet)
        or any(cut.multipliers for cut in proof.cuts)
    ):
        version = 3
    version = 3 if encoded.further_rules else version
    if encoded.uses_all or _has_partners(proof) or any(cut.kind == "windows" for cut in proof.cuts):
        version = VERSION
    return {"format": FORMAT, "version": version, "num_items": encoded.size, **bounds, **evidence}


def _has_partners(proof: Proof | None) -> bool:
    """Whether it reasons on lists of partners."""
    return proof is not None and (
        proof.kind == "cover"
        or any(isinstance(residual, Stepwise) for residual in proof.chain)
        or any(_has_partners(own.proof) for _, own in proof.parts)
    )


def _without_bins(names: Indices, proof: Proof) -> dict[str, Any]:
    if proof.parts:
        parts = [
            {
                "items": names[items].tolist(),
                "cost": own.value,
                "bound": _without_bins(names[items], own.proof or Proof("none")),
            }
            for items, own in proof.parts
        ]
        return {"kind": proof.kind, "parts": parts}
    cuts = []
    for cut in proof.cuts:
        priced = np.flatnonzero(cut.prices)
        prices = {
            "items": names[priced].tolist(),
            "prices": cut.prices[priced].tolist(),
            "worths": list(cut.worths),
        }
        own: dict[str, Any] = {
            "weight": {"resource": cut.resource},
            "clique": {"clique": prices["items"]},
        }
        own["weights"] = {"multipliers": list(cut.multipliers)}
        cuts.append({"kind": cut.kind, **own.get(cut.kind, prices)})
    rate = (
        {"rate": [proof.numbers["value"], proof.numbers["price"]]} if proof.kind == "value" else {}
    )
    return {"kind": proof.kind, **({"cuts": cuts} if cuts else {}), **rate}


def _bin_count(encoded: Encoded, proof: Proof) -> dict[str, Any]:
    rows = rows_for(encoded.merged())
    if rows.multipliers.tolist() == [[1]]:
        return _evidence(encoded.unit_firsts(), proof, None)
    return {"ignored": rows.ignored, **_evidence(encoded.unit_firsts(), proof, rows.multipliers)}


def _evidence(names: Indices, proof: Proof, multipliers: Indices | None) -> dict[str, Any]:
    *stages, names = positions_along(names, proof)
    reductions = [
        step
        for residual, before in zip(proof.chain, stages, strict=True)
        for step in _steps(residual, before)
    ]
    while proof.kind in ("clique", "flow") and reductions and reductions[-1]["rule"] == "peel":
        reductions.pop()  # these bounds name their items
    bound: dict[str, Any] = {"kind": proof.kind}
    bound.update((key, names[items].tolist()) for key, items in proof.items.items())
    bound.update((key, np.asarray(numbers).tolist()) for key, numbers in proof.numbers.items())
    if proof.kind in ("prices", "cover"):
        bound["items"] = names.tolist()
    if proof.kind == "parts":
        bound["parts"] = [
            {
                "items": names[items].tolist(),
                **_evidence(names[items], own.proof or Proof("none"), multipliers),
            }
            for items, own in proof.parts
        ]
    elif multipliers is not None:
        bound["multipliers"] = multipliers[proof.row].tolist()
    return {"reductions": reductions, "bound": bound}


def _steps(residual: Exact[Any], names: Indices) -> Iterator[dict[str, Any]]:
    if isinstance(residual, Stepwise):
        yield {"rule": "partners", "steps": list(_partner_steps(residual, names))}
        return
    if isinstance(residual, Peeled):
        yield {"rule": "peel", "items": names[residual.route < 0].tolist()}
        return
    bins = Lists.grouped(-1 - residual.route, residual.num_fixed, names).tolist()
    fixed = zip(residual.rules.tolist(), names[residual.pivots].tolist(), bins, strict=True)
    for rule, run in groupby(fixed, key=lambda step: RULES[step[0]]):
        _, pivots, contents = map(list, zip(*run, strict=True))
        if rule == "crown":  # two crowns in a row make one
            yield {"rule": rule, "items": pivots, "bins": contents}
        else:
            yield from (
                {"rule": rule, "item": pivot, "bin": items}
                for pivot, items in zip(pivots, contents, strict=True)
            )


def _partner_steps(residual: Stepwise, names: Indices) -> Iterator[dict[str, Any]]:
    """Steps of one rule in a row make one."""
    steps, named = residual.steps, np.append(names, -1)
    for run in np.split(steps, np.flatnonzero(np.diff(steps[:, 0])) + 1) if len(steps) else ():
        rule, items = RULES[run[0, 0]] if run[0, 0] >= 0 else "following", named[run[:, 1:]]
        others = {"dominance": items[:, 1], "folding": items[:, 2]}.get(rule)
        yield {
            "rule": rule,
            "items": items[:, 0].tolist(),
            **({} if others is None else {"with": others.tolist()}),
        }
    if len(residual.searched):
        yield {"rule": "small_part", "items": names[residual.searched].tolist()}
    if len(residual.matched):
        yield {
            "rule": "matching",
            "items": names[residual.matched].tolist(),
            "barrier": names[residual.barrier].tolist(),
        }
