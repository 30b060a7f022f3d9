"""`n`, `capacity`, then on each line a weight and its row of the conflict matrix: all of it, or
either half.
"""

from dataclasses import replace

import numpy as np

from hybrid.formats.benchmarks.number_lines import NumberLines
from hybrid.model.arrays import Indices, ranges
from hybrid.model.instances.draft import Draft
from hybrid.model.numbers.scaling import checked_capacity
from hybrid.model.rules.listed import Listed

HEADER_ROWS = 2


def _first_columns(lines: NumberLines) -> Indices | None:
    """The column at which each row of the matrix starts, if the lengths are those of a matrix."""
    sizes, lengths = lines.rows.sizes[:HEADER_ROWS], lines.rows.sizes[HEADER_ROWS:] - 1
    size = len(lengths)
    if sizes.tolist() != [1, 1] or size < 3 or lines.rows.members[0] != size:
        return None
    rows = np.arange(size)
    if any(np.array_equal(lengths, upper) for upper in (size - rows, size - rows - 1)):
        return size - lengths
    return (
        0 * rows
        if any(np.array_equal(lengths, rest) for rest in (rows, rows + 1, size + 0 * rows))
        else None
    )


def has_matrix_rows(lines: NumberLines) -> bool:
    return _first_columns(lines) is not None


def read_matrix_rows(lines: NumberLines) -> Draft:
    draft, starts = lines.counted_items(HEADER_ROWS, count_at=None)
    lengths, firsts = lines.rows.sizes[HEADER_ROWS:] - 1, _first_columns(lines)
    assert firsts is not None
    places = ranges(starts + 1, lengths)
    marks = lines.rows.members[places]
    for place in places[(marks != 0) & (marks != 1)][:1].tolist():
        raise lines.error(
            lines.row_at(place), f"a conflict matrix holds 0 and 1, and not {lines.number(place)}"
        )
    pairs = np.column_stack([np.repeat(np.arange(len(starts)), lengths), ranges(firsts, lengths)])[
        marks == 1
    ]
    capacity = checked_capacity(lines.number(1), lines.place(1))
    return replace(
        draft, weights=lines.numbers(starts), capacity=capacity, rules=[Listed.of(pairs).once()]
    )
