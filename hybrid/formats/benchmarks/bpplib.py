"""`n`, `capacity`, then a weight on each line, or a weight and a count in the cutting-stock
form.
"""

from dataclasses import replace

import numpy as np

from hybrid.formats.benchmarks.number_lines import NumberLines
from hybrid.model.instances.draft import Draft
from hybrid.model.numbers.scaling import checked_capacity


def read_bpplib(lines: NumberLines) -> Draft:
    size = lines.count(0, "the number of items")
    if lines.rows.length < 2 or lines.rows.sizes[1] != 1:
        raise lines.error(
            min(1, lines.rows.length - 1), "the capacity must follow the number of items, alone"
        )
    capacity = checked_capacity(lines.number(1), lines.place(1))
    lines.check_length(2, size)
    sizes = lines.rows.sizes[2:]
    width = min(2, int(sizes[0])) if size else 1
    for row in np.flatnonzero(sizes != width)[:1]:
        expected = "a weight and a count" if width == 2 else "one weight"
        raise lines.error(int(row) + 2, f"expected {expected}, and found {sizes[row]} numbers")
    draft, starts = lines.counted_items(2, count_at=1 if width == 2 else None)
    return replace(draft, weights=lines.numbers(starts), capacity=capacity)
