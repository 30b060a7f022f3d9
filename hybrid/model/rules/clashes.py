"""Find conflicting items that share a bin, in NumPy alone and without expanding sets into pairs."""

from collections.abc import Iterator

import numpy as np

from hybrid.model.arrays import Indices, Lists, stable_order
from hybrid.model.rules.compact import Conflicts

Clash = tuple[int, int]
_BATCH = 2**22  # look-ups held in memory at once


def clashes(conflicts: Conflicts, assignment: Indices) -> Iterator[Clash]:
    """At least one clash for each bin and rule that it breaks.

    A negative `assignment` is in no bin.
    """
    one, other = conflicts.pairs.T
    for row in np.flatnonzero(assignment[one] == assignment[other]):
        if one[row] != other[row] and assignment[one[row]] >= 0:
            yield int(one[row]), int(other[row])
    if len(conflicts.opposed):
        yield from _set_clashes(conflicts, assignment)
    if conflicts.partners is not None:
        yield from conflicts.partners.clashes(assignment)


def _set_clashes(conflicts: Conflicts, assignment: Indices) -> Iterator[Clash]:
    sets, span = conflicts.sets, int(assignment.max(initial=0)) + 1
    placed = assignment[sets.members] >= 0
    keys = (sets.owners * span + assignment[sets.members])[placed]
    if not len(keys):
        return
    order = stable_order(keys)
    items = sets.members[placed][order]
    # A cell is one set's share of one bin. Its first and last item differ unless it has only one.
    starts = np.flatnonzero(np.diff(keys[order], prepend=-1))
    cells, first, last = (
        keys[order[starts]],
        items[starts],
        items[np.append(starts[1:], len(keys)) - 1],
    )
    cells_of = Lists.grouped(cells // span, sets.length)
    opposed = conflicts.opposed.astype(np.int64)
    flip = cells_of.sizes[opposed[:, 0]] > cells_of.sizes[opposed[:, 1]]
    small, large = np.where(flip[:, None], opposed[:, ::-1], opposed).T
    batch_of = np.cumsum(cells_of.sizes[small]) // _BATCH
    for rows in np.split(np.arange(len(small)), np.flatnonzero(np.diff(batch_of)) + 1):
        mine = cells_of.take(small[rows])
        row_of = rows[mine.owners]
        wanted = large[row_of] * span + cells[mine.members] % span
        theirs = np.searchsorted(cells, wanted).clip(max=len(cells) - 1)
        a = np.where(first[mine.members] != last[theirs], first[mine.members], last[mine.members])
        b = np.where(first[mine.members] != last[theirs], last[theirs], first[theirs])
        for hit in np.flatnonzero((cells[theirs] == wanted) & (a != b)):
            yield int(a[hit]), int(b[hit])
