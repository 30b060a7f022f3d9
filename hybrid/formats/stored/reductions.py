"""What `reduce --json` prints, and the way back from it."""

import json
from collections.abc import Hashable
from typing import Any

import numpy as np

from hybrid.formats.source import load
from hybrid.formats.stored.plans import matched_bins
from hybrid.formats.tables.in_memory import parse_json
from hybrid.model.instances.instance import Instance, encoded_of, instance_of
from hybrid.model.results.result import jsonable
from hybrid.model.results.verifier import place_items
from hybrid.model.versions import check_format

FORMAT, VERSION = "hybrid-reduction", 1


def reduction_text(instance: Instance, reduction: Any) -> str:
    names = ("fixed_bins", "rules", "exact_bins", "exact", "counts", "seconds")
    document = {"format": FORMAT, "version": VERSION}
    document |= {name: getattr(reduction, name) for name in names}
    document |= {"warnings": instance.warnings, "residual": reduction.residual.ids}
    lines = encoded_of(reduction.residual).merged().ids
    return json.dumps(document | {"residual_lines": list(lines)}, default=jsonable)


def read_reduction(instance: Instance, file: str) -> tuple[list[list[Hashable]], Instance]:
    """The fixed bins, not yet verified, and the residual."""
    encoded, source = encoded_of(instance), load(file)
    check_format(document := parse_json(source, source.text()), FORMAT, VERSION, source.name)
    fixed = matched_bins(encoded, source, document.get("fixed_bins"))
    assignment, _ = place_items(encoded, fixed, None)
    residual = encoded.restricted(np.flatnonzero(assignment < 0))
    lines = matched_bins(encoded, source, [document.get("residual_lines")])[0]
    if lines != list(residual.merged().ids) or (assignment >= 0).sum() < sum(map(len, fixed)):
        raise source.error(None, "this reduces other items; give the same file and flags as then")
    return fixed, instance_of(residual)
