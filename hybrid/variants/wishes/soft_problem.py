"""The wishes on the merged items, and the slots that those may go in.

An assignment gives each item's slot here.
"""

from functools import cached_property

import numpy as np

from hybrid.core.board import Score
from hybrid.core.problem import graph_of, positions
from hybrid.kernels.adjacency import Graph
from hybrid.kernels.types import Ints, IntTable, ints
from hybrid.model.arrays import Flags
from hybrid.model.instances.encoded import Encoded
from hybrid.model.instances.fleet import barred_from
from hybrid.model.results.penalty import ItemSlots, Penalty
from hybrid.model.results.slot_matching import allowed_slots, matched_slots
from hybrid.model.values import key_of

SPARE_BINS = 20  # of one type, beyond as many as a packing has in all


class SoftProblem:
    def __init__(
        self, encoded: Encoded, penalty: Penalty, slots: Ints, types: Ints | None, most: int
    ) -> None:
        """`slots` are the penalty's numbers for them, and at most `most` of them may hold
        anything.
        """
        self.encoded = encoded
        self.penalty = penalty
        self.slots = slots
        self.count = len(slots)
        self.most = min(most, self.count)
        self.merged = merged = encoded.merged()
        self.size = merged.size
        merging = np.arange(encoded.size) if encoded.merging is None else encoded.merging
        self.apart, self.together, self.spaced = (
            links.renamed(merging) for links in (penalty.apart, penalty.together, penalty.spaced)
        )
        local = np.append(positions(slots, max(penalty.named, int(slots.max()) + 1)), -1)
        preferred = np.column_stack([merging, local[penalty.preferred]])
        pairs, counts = np.unique(
            preferred[(preferred >= 0).all(axis=1)], axis=0, return_counts=True
        )
        # [item, slot or weight; entry].
        self.preferred: IntTable = np.vstack([pairs.T, counts * penalty.move_cost])
        self.fixed = ints(self.size, fill=-1)  # for each item, the only slot that it may go in
        self.fixed[merging[penalty.fixed >= 0]] = local[penalty.fixed[penalty.fixed >= 0]]
        self.is_typed = types is not None
        self.types = ints(self.count) if types is None else types
        self.rooms: IntTable = merged.limited_fleet.capacities
        self.barred: Flags = merged.limited_fleet.barred
        self.has_bars = merged.barred_slots is not None or bool((self.fixed >= 0).any())
        if self.has_bars:  # each slot is then a type
            self.types, self.rooms = (
                np.arange(self.count),
                np.repeat(self.rooms[:, :1], self.count, axis=1),
            )
            self.barred = self.barred | ((self.fixed >= 0) & (self.fixed != self.types[:, None]))
        self.score = Score(self._score, penalty.most + 1, keeps_numbers=True)

    @classmethod
    def of_bins(cls, encoded: Encoded, penalty: Penalty, bins: int) -> "SoftProblem":
        """So many bins that are all alike."""
        others = len(encoded.unit_firsts())
        return cls(
            encoded,
            penalty,
            np.arange(max(penalty.named, min(bins, penalty.named + others))),
            None,
            bins,
        )

    @classmethod
    def of_fleet(
        cls, encoded: Encoded, penalty: Penalty, assignment: Ints, types: Ints
    ) -> "SoftProblem":
        """The bins of a packing of all the items, and the free ones that are still in stock.

        A label that is the name of a type goes to a bin of that type, and any other to a bin with
        many of its items.
        """
        fleet = encoded.limited_fleet
        spare = np.array(fleet.stock(len(types) + SPARE_BINS)) - np.bincount(
            types, minlength=len(fleet.costs)
        )
        types = np.append(
            types, np.repeat(np.arange(len(spare)), spare * (np.array(fleet.costs) == 0))
        )
        kinds = {key_of(name): kind for kind, name in enumerate(fleet.names)}
        typed = {
            slot: kinds[key]
            for slot, key in enumerate(map(key_of, penalty.labels(np.arange(penalty.named))))
            if key in kinds
        }
        forced = {
            int(np.argmax(types == kind)): slot for slot, kind in typed.items() if kind in types
        }
        bins, wanted = np.append(assignment, len(types) - 1), np.append(penalty.preferred, -1)
        slots = matched_slots(
            bins, wanted, penalty.named, lambda bin_, slot: bin_ not in forced and slot not in typed
        )
        slots[list(forced)] = list(forced.values())
        return cls(encoded, penalty, slots, types, len(types))

    def _score(self, assignment: Ints) -> int:
        if assignment.max() >= self.count or np.count_nonzero(np.bincount(assignment)) > self.most:
            return self.score.no_plan
        if self.has_bars and self.barred[assignment, np.arange(self.size)].any():
            return self.score.no_plan
        return self.penalty.value(ItemSlots(self.encoded.unmerged(self.slots[assignment])))

    @cached_property
    def items(self) -> Graph:
        return graph_of(self.merged)

    @cached_property
    def first_preferred(self) -> Ints:
        """For each item its fixed slot or its weightiest home, or -1."""
        wanted = self.fixed.copy()
        items, slots, _ = self.preferred[:, np.argsort(-self.preferred[2], kind="stable")]
        distinct, firsts = np.unique(items, return_index=True)
        wanted[distinct] = slots[firsts]
        return np.where(self.fixed >= 0, self.fixed, wanted)

    def open_slots(self, wanted: Ints) -> Ints:
        """As many as may be used: those that most items want, and then the weightiest homes."""
        preferred = np.bincount(self.preferred[1], self.preferred[2], self.count)
        wishes = np.bincount(wanted[wanted >= 0], minlength=self.count)
        is_free = ~np.isin(np.arange(self.count), self.fixed)
        return np.sort(np.lexsort((-preferred, -wishes, is_free))[: self.most])

    def slotted(self, packing: Ints) -> Ints:
        """A packing into bins that are all alike, with each in a slot that its items want."""
        slots = None
        if self.has_bars:
            barred = barred_from(self.barred, packing, int(packing.max()) + 1)
            slots = allowed_slots(packing, self.first_preferred, barred)
        return (matched_slots(packing, self.first_preferred, 0) if slots is None else slots)[
            packing
        ]
