"""VPSolver's format: the number of resources, the capacities, the number of kinds, then weights and
a count.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from hybrid.formats.benchmarks.number_lines import NumberLines
from hybrid.model.errors import InputError
from hybrid.model.instances.draft import Draft
from hybrid.model.instances.merged import Merged
from hybrid.model.numbers.scaling import checked_capacity

HEADER_ROWS = 3


def is_vbp(lines: NumberLines) -> bool:
    """With one resource it starts like a BPPLIB file of one item, which would end on its third
    line.
    """
    sizes = lines.rows.sizes
    if len(sizes) < HEADER_ROWS or sizes[0] != 1:
        return False
    return bool(
        sizes[1] > 1
        or (lines.rows.members[0] == 1 and len(sizes) > HEADER_ROWS and sizes[HEADER_ROWS] == 2)
    )


def read_vbp(lines: NumberLines) -> Draft:
    resources, sizes = lines.count(0, "the number of resources"), lines.rows.sizes
    if sizes[1] != resources or sizes[2] != 1:
        raise lines.error(1, f"expected {resources} capacities, and then the number of kinds alone")
    capacities = [checked_capacity(lines.number(1 + at), lines.place(1)) for at in range(resources)]
    lines.check_length(HEADER_ROWS, lines.count(1 + resources, "the number of kinds"))
    for row in np.flatnonzero(sizes[HEADER_ROWS:] != resources + 1)[:1] + HEADER_ROWS:
        raise lines.error(
            int(row), f"expected {resources} weights and a count, and found {sizes[row]} numbers"
        )
    draft, starts = lines.counted_items(HEADER_ROWS, count_at=resources)
    if resources == 1:
        return replace(draft, weights=lines.numbers(starts), capacity=capacities[0])
    weights = lines.numbers((starts[:, None] + np.arange(resources)).ravel())
    # Some published files have negative weights.
    return replace(
        draft, weights=np.array(weights).reshape(-1, resources), capacity=capacities, signed=True
    )


def vbp_lines(encoded: Merged) -> Iterator[str]:
    """A line for each item, in the inner integers, since the format has no fractions."""
    if len(encoded.conflicts.expanded()):
        raise InputError("a .vbp file cannot hold conflicts; write .json")
    yield (
        f"{len(encoded.resources)}\n{' '.join(map(str, encoded.capacities.tolist()))}\n"
        f"{encoded.size}\n"
    )
    for weights in encoded.weights.T.tolist():
        yield f"{' '.join(map(str, weights))} 1\n"
