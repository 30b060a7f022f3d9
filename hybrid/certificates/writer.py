"""Turn the solver's evidence for a bound into a certificate, and into a sentence."""

from typing import Any

import numpy as np

from hybrid.certificates.schema import FORMAT, VERSION
from hybrid.core.board import Bound, Proof
from hybrid.core.residual import RULES
from hybrid.kernels.types import ints
from hybrid.model.arrays import Indices, Lists
from hybrid.model.encoded import Encoded
from hybrid.model.errors import counted, shown

NAMED = 8  # items of a clique that a sentence lists


def _positions(encoded: Encoded, proof: Proof) -> list[Indices]:
    """The instance's position of each item, before each residual of the proof's chain and after the last."""
    size = encoded.size
    stages = [np.arange(size) if encoded.units is None else np.unique(encoded.units, return_index=True)[1]]
    for residual in proof.chain:
        stages.append(stages[-1][residual.representatives()])
    return stages


def certificate(
    encoded: Encoded, multipliers: Indices, ignored: list[int], certified: Bound, lower_bound: int
) -> dict[str, Any]:
    """Items are named by their position in the instance, from 0; a `together` unit by its first item."""
    proof, reductions = certified.proof or Proof("none"), []
    *stages, names = _positions(encoded, proof)
    for residual, before in zip(proof.chain, stages, strict=True):
        bins = Lists.grouped(-1 - residual.route, residual.num_fixed, before).tolist()
        for items, rule, pivot in zip(bins, residual.rules, residual.pivots, strict=True):
            reductions.append({"rule": RULES[rule], "item": int(before[pivot]), "bin": items})
    bound: dict[str, Any] = {"kind": proof.kind}
    bound.update((key, names[items].tolist()) for key, items in proof.items.items())
    bound.update((key, np.asarray(numbers).tolist()) for key, numbers in proof.numbers.items())
    if proof.kind == "prices":
        bound["items"] = names.tolist()
    plain = multipliers.tolist() == [[1]]
    if not plain:
        bound["multipliers"] = multipliers[proof.row].tolist()
    return {
        "format": FORMAT,
        "version": 1 if plain else VERSION,
        **({} if plain else {"ignored": ignored}),
        "num_items": encoded.size,
        "certified_bound": certified.value,
        "search_bound": lower_bound,
        "reductions": reductions,
        "bound": bound,
    }


def explanation(encoded: Encoded, multipliers: Indices, bound: Bound, certified: Bound) -> str:
    """Why no packing has fewer bins than the bound."""
    if certified.value >= bound.value:
        return _sentence(encoded, multipliers, certified)
    return (
        f"a search ({bound.source}) ruled out {counted(bound.value - 1, 'bin')}; the bound of {bound.value} rests "
        f"on that search, and {certified.value} is certified because {_sentence(encoded, multipliers, certified)}"
    )


def _total(encoded: Encoded, multipliers: Indices, items: Indices) -> str:
    """Of the resource that a row of the solver's stands for."""
    plain, row = encoded.as_resources(), int(np.argmax(multipliers))
    chosen = items if encoded.units is None else np.isin(encoded.units, encoded.units[items])
    resource = plain.resources[row]
    total = resource.scale.text(int(plain.weights[row, chosen].sum()))
    if row == len(encoded.resources):
        return f"there are {total} items, at most {resource.capacity} to a bin"
    cuts = " with a cut each" if encoded.kerf and row == 0 else ""
    return (
        f"the items need {total} of {shown(resource.name)}{cuts}" if resource.name else f"the items weigh {total}{cuts}"
    )


def _sentence(encoded: Encoded, multipliers: Indices, certified: Bound) -> str:
    if certified.proof is None or not encoded.size:
        return "no bound was computed" if encoded.size else "there is nothing to pack"
    proof = certified.proof
    fixed = sum(residual.num_fixed for residual in proof.chain)
    rest = counted(certified.value - fixed, "bin")
    if fixed == certified.value:
        return f"exact reductions fix {'the only bin' if fixed == 1 else f'all {fixed} bins'}"
    items = _positions(encoded, proof)[-1]
    members = np.sort(items[proof.items["clique"]]) if "clique" in proof.items else ints(0)
    clique = len(members)
    named = ", ".join(shown(encoded.ids[item], 24) for item in members[:NAMED].tolist()) + (
        " and others" * (clique > NAMED)
    )
    why = {
        "weight": f"{_total(encoded, multipliers[proof.row], items)}, which takes {rest}",
        "l2": f"the items over half a bin leave too little room for the smaller ones, which takes {rest}",
        "clique": f"these {clique} items all conflict with one another, or are too heavy to share: {named}",
        "flow": f"{clique} items need a bin each, and with the weight that cannot join them that takes {rest}",
        "categories": f"incompatible categories share no bin, and their weights take {rest}",
        "prices": f"the items can be priced so that no bin is worth more than 1, and they then need {rest}",
    }[proof.kind]
    return f"exact reductions fix {counted(fixed, 'bin')}, and of the rest {why}" if fixed else why
