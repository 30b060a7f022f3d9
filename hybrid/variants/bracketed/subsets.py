"""The optimum of a tiny instance from all subsets of its items.

It does not assume that a part of a bin fits.
"""

from typing import Any

import numpy as np

from hybrid.core import work
from hybrid.core.board import Board
from hybrid.core.events import Bound
from hybrid.core.schedule import Task
from hybrid.kernels.types import Ints, ints
from hybrid.model.instances.merged import Merged

SOURCE = "all subsets"
MOST_ITEMS = 13  # each further item makes it four times as slow


def _bins(merged: Merged) -> Ints:
    """Each subset that is a feasible bin, with a bit for each item."""
    subsets = np.arange(1, 1 << merged.size)
    holds = subsets >> np.arange(merged.size)[:, None] & 1
    fits = (merged.weights @ holds <= merged.capacities[:, None]).all(axis=0)
    one, other = merged.conflicts.expanded().T
    return subsets[fits & ~(holds[one] & holds[other]).any(axis=0)]


def subset_search(board: Board[Any], merged: Merged) -> Task:
    if merged.size > MOST_ITEMS:
        return
    bins = _bins(merged)
    fewest, last_bin = ints(1 << merged.size), ints(1 << merged.size)  # for each subset
    for subset in range(1, len(fewest)):
        inside = bins[bins & ~subset == 0]  # never none, since each item fits alone
        last_bin[subset] = inside[np.argmin(fewest[subset ^ inside])]
        fewest[subset] = 1 + fewest[subset ^ last_bin[subset]]
        if subset % 128 == 0:
            yield 128 * work.subset_step(len(bins))
    assignment, left = ints(merged.size), len(fewest) - 1
    while left:
        assignment[last_bin[left] >> np.arange(merged.size) & 1 > 0] = fewest[left] - 1
        left ^= int(last_bin[left])
    board.offer(assignment, SOURCE)
    board.post(Bound(int(fewest[-1]), SOURCE))
    yield work.NODE_BOOKKEEPING
