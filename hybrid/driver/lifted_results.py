"""A result for a packing that came from files. No bound in them is believed: it is proven anew."""

import io
import re
from collections import Counter
from collections.abc import Hashable
from dataclasses import replace
from typing import Any

from hybrid.driver.solving import solve
from hybrid.formats.source import load
from hybrid.formats.stored.numbered_bins import read_numbered_bins
from hybrid.formats.stored.plans import labelled_solution
from hybrid.formats.stored.reductions import read_reduction
from hybrid.formats.tables.in_memory import is_json, parse_json
from hybrid.model.instances.instance import Instance, encoded_of
from hybrid.model.results.result import Progress, Result
from hybrid.model.results.verifier import checked_packing
from hybrid.reductions.lifting import ids_of_merged, lifted

BOUND_WORK = 1_000_000_000  # beyond twice the work that a stored plan took


def _packing(residual: Instance, file: str) -> tuple[list[list[Hashable]], int]:
    """The bins, and the work that finding them took if the file says."""
    source = load(file)
    text = "" if source.is_workbook else source.text()
    is_table = source.is_workbook or re.search(r"(?i)\bbin\b", text.partition("\n")[0])
    if not is_table and not is_json(source, text):
        numbered = read_numbered_bins(text, len(encoded_of(residual).unit_firsts()), source.name)
        return ids_of_merged(residual, numbered.bins), 0
    stream: Any = io.BytesIO(source.data)
    stream.name = source.name
    document = {} if is_table else parse_json(source, text)
    work = document.get("work") if isinstance(document, dict) else 0
    return _named(residual, stream), work if isinstance(work, int) else 0


def _named(residual: Instance, stream: Any) -> list[list[Hashable]]:
    """A plan that was solved from Muritiba text has its numbers for ids."""
    bins, size = labelled_solution(residual, stream), len(encoded_of(residual).unit_firsts())
    names, numbers = [name for own in bins for name in own], range(1, size + 1)
    is_own = Counter(names) == Counter(residual.ids)
    if not is_own and sorted(map(str, names)) == sorted(map(str, numbers)):
        return ids_of_merged(residual, [[int(str(name)) - 1 for name in own] for own in bins])
    return list(bins)


def lifted_result(instance: Instance, reduction: str, solution: str) -> tuple[Result, int]:
    """With the fewest bins that the search for the bound came upon."""
    fixed, residual = read_reduction(instance, reduction)
    bins, work = _packing(residual, solution)
    whole = lifted(instance, fixed, residual, bins)
    proof = solve(instance, work_limit=BOUND_WORK + 2 * max(0, work), initial=whole)
    result = replace(
        proof,
        num_bins=len(whole),
        _assignment=checked_packing(encoded_of(instance), whole).assignment,
        stopped_by=proof.stopped_by if proof.num_bins == len(whole) else "exhausted",
        trace=[Progress(proof.seconds, proof.work, len(whole), proof.lower_bound, "lift")],
    )
    return result, proof.num_bins
