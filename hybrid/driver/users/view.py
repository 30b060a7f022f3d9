"""The items of a board as a user knows them: an `Instance`, with ids and rules."""

from collections import Counter
from collections.abc import Hashable
from typing import Any

import numpy as np

from hybrid.core.problem import positions, renumbered
from hybrid.kernels.types import Ints, ints
from hybrid.model.arrays import Lists
from hybrid.model.instances.encoded import Encoded
from hybrid.model.instances.instance import instance_of
from hybrid.model.results.verifier import checked_packing
from hybrid.model.rules.clashes import clashes
from hybrid.model.values import as_list


class View:
    def __init__(self, whole: Encoded, units: Ints) -> None:
        """`units` are the board's items, as items of the merged instance."""
        merging = np.arange(whole.size) if whole.merging is None else whole.merging
        local = positions(units, whole.size + 1)[merging]
        self.whole, self.size, self.kept = whole, len(units), np.flatnonzero(local >= 0)
        self.local = local[self.kept]  # for each item here, its item on the board
        self.encoded = whole.restricted(self.kept)
        self.instance = instance_of(self.encoded)

    def bins(self, assignment: Ints) -> list[list[Hashable]]:
        return [
            [self.encoded.ids[item] for item in items]
            for items in Lists.grouped(assignment[self.local]).tolist()
        ]

    def assignment(self, bins: Any) -> Ints | None:
        """Of the board's items, once the bins pass the verifier.

        The solver tells copies under a limit apart. None if these bins join two that it keeps
        apart.
        """
        whole, assignment = ints(self.whole.size, fill=-1), ints(self.size)
        whole[self.kept] = assignment[self.local] = checked_packing(self.encoded, bins).assignment
        return None if next(clashes(self.whole.conflicts, whole), None) else assignment

    def fixing(self, bins: Any) -> Ints | None:
        """The same for some bins, with the other items at -1.

        They are verified with each of those in a bin of its own.
        """
        fixed = list(
            filter(None, (as_list(items, "each bin") for items in as_list(bins, "the bins")))
        )
        left = Counter(self.encoded.ids) - Counter(
            name for items in fixed for name in items if isinstance(name, Hashable)
        )
        others = []
        for unit in reversed(self.bins(np.arange(self.size))):
            others.append(
                list(
                    (own := Counter(unit) & Counter({name: left[name] for name in unit})).elements()
                )
            )
            left.subtract(own)
        assignment = self.assignment([*fixed, *filter(None, reversed(others))])
        return (
            None
            if assignment is None
            else renumbered(np.where(assignment < len(fixed), assignment, -1))
        )
