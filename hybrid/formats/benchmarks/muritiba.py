"""`n capacity`, then a line for each item: `id weight conflicting-ids...`.

Ekici's files have no capacity.
"""

from collections.abc import Iterator

import numpy as np

from hybrid.formats.benchmarks.number_lines import NumberLines
from hybrid.model.arrays import Indices, Lists
from hybrid.model.errors import InputError
from hybrid.model.instances.draft import Draft
from hybrid.model.instances.merged import Merged
from hybrid.model.numbers.exact import decimals_for, plain
from hybrid.model.numbers.scaling import Scale, checked_capacity
from hybrid.model.rules.listed import Listed


def is_muritiba(lines: NumberLines) -> bool:
    """With no capacity, the lines must have ids that count up."""
    sizes, ids = lines.rows.sizes, lines.rows.members[lines.rows.starts[1:-1]]
    if sizes[0] != 1:
        return bool(sizes[0] == 2)
    return bool(
        len(ids) > 0 and (sizes[1:] > 1).all() and ids[0] in (0, 1) and (np.diff(ids) == 1).all()
    )


def read_muritiba(lines: NumberLines) -> Draft:
    size, header = lines.count(0, "the number of items"), int(lines.rows.sizes[0])
    capacity = checked_capacity(lines.number(1), lines.place(0)) if header > 1 else None
    lines.check_length(1, size)
    values, starts, sizes = lines.rows.members, lines.rows.starts[1:-1], lines.rows.sizes[1:]
    for row in np.flatnonzero(sizes < 2)[:1]:
        raise lines.error(int(row) + 1, "an item's line needs an id and a weight")
    ids = values[starts]
    for row in np.flatnonzero(ids < 0)[:1]:
        raise lines.error(
            int(row) + 1, f"the id {lines.number(starts[row])} is not a whole number from 0"
        )
    is_conflict = np.ones(len(values), bool)
    is_conflict[:header] = is_conflict[starts] = is_conflict[starts + 1] = False
    pairs = np.empty((len(values) - 2 * size - header, 2), np.int32)
    pairs[:, 0] = np.repeat(np.arange(size, dtype=np.int32), sizes - 2)
    pairs[:, 1] = others = _rows_of(lines, ids, values[is_conflict])
    if (others < 0).any():
        position = int(np.flatnonzero(is_conflict)[np.argmax(others < 0)])
        raise lines.error(
            lines.row_at(position),
            f"a conflict with {lines.number(position)}, which is no item's id",
        )
    draft = Draft(ids.tolist(), lines.numbers(starts + 1), capacity, [Listed.of(pairs)])
    draft.located = lambda row: (lines.place(row + 1), ids[row])
    return draft


def _rows_of(lines: NumberLines, ids: Indices, wanted: Indices) -> Indices:
    """The row of each wanted id, or a negative number."""
    if np.array_equal(ids, np.arange(1, len(ids) + 1)):
        rows = wanted - 1
        rows[rows >= len(ids)] = -1
        return rows
    order = np.argsort(ids, kind="stable")
    for at in np.flatnonzero(np.diff(ids[order]) == 0)[:1]:
        first = lines.line_numbers[order[at] + 1]
        raise lines.error(
            int(order[at + 1]) + 1, f"the id {ids[order[at]]} was already used on line {first}"
        )
    rows = order[np.searchsorted(ids[order], wanted).clip(max=len(ids) - 1)]
    return np.where(ids[rows] == wanted, rows, -1)


def muritiba_lines(encoded: Merged) -> Iterator[str]:
    """Items are numbered from 1 in their order, and each conflict is listed on its first item's
    line.
    """
    if len(encoded.resources) > 1:
        raise InputError(
            "Muritiba text holds one resource and no cap on items; write .json or .vbp"
        )
    pairs, (resource,) = encoded.conflicts.expanded(), encoded.resources
    # The format has no fractions.
    scale = resource.scale if decimals_for(resource.scale.factor)[1] == 1 else Scale()
    conflicts = Lists.grouped(pairs[:, 0], encoded.size, pairs[:, 1] + 1)
    yield f"{encoded.size} {plain(scale.number(resource.capacity))}\n"
    for item, weight in enumerate(encoded.weights[0].tolist()):
        words = [item + 1, plain(scale.number(weight)), *conflicts.at(item).tolist()]
        yield " ".join(map(str, words)) + "\n"
