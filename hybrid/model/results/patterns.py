"""The distinct bins of a packing, and what people call the items in them."""

from collections import Counter
from collections.abc import Hashable, Sequence
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from hybrid.model.arrays import Indices, Lists
from hybrid.model.instances.encoded import Encoded
from hybrid.model.instances.loads import free_room, loads_of, rooms_of
from hybrid.model.rules.leave_out import LeaveOut


class Pattern(NamedTuple):
    bins: list[int]
    items: list[int]  # of the first of those
    # A sample item of each sort, and how many of that sort there are.
    contents: list[tuple[int, int]]
    load: list[int]  # for each resource, as are
    free: list[int]
    room: list[int]


class Patterns:
    """Two bins are alike if they are of one type and hold the same items.

    Items that have no names and are under no rule differ in their size alone.
    """

    def __init__(
        self, encoded: Encoded, assignment: Indices, types: Indices | None, in_order: bool = False
    ) -> None:
        """With `in_order`, each bin is a pattern of its own."""
        self.in_order = in_order
        self.encoded = encoded
        self.assignment = assignment
        self.types = types

    @cached_property
    def is_unnamed(self) -> bool:
        """Whether the ids just number the rows."""
        origin, ids = self.encoded.origin, self.encoded.ids
        if origin is not None:
            return origin.name_column is None and not any(isinstance(name, str) for name in ids[:1])
        numbers = [name for name in ids if isinstance(name, int)]
        in_order = all(0 <= after - before <= 1 for before, after in pairwise(numbers))
        return len(numbers) == len(ids) and numbers[:1] in ([0], [1]) and in_order

    @cached_property
    def by_size(self) -> bool:
        encoded = self.encoded
        conflicts, fleet = encoded.conflicts, encoded.fleet
        ruled = len(conflicts.pairs) or len(conflicts.opposed) or encoded.units is not None
        ruled = ruled or conflicts.windows is not None
        ruled = ruled or any(
            not isinstance(r, LeaveOut) or r.values is not None for r in encoded.further_rules
        )
        return (
            self.is_unnamed
            and encoded.has_weights
            and not ruled
            and not (fleet and fleet.barred.any())
        )

    @cached_property
    def samples(self) -> Indices:
        """For each item, the first of its sort."""
        sizes = map(tuple, self.encoded.weights.T.tolist())
        firsts: dict[Hashable, int] = {}
        keys = sizes if self.by_size else zip(self.encoded.ids, sizes, strict=True)
        return np.array([firsts.setdefault(key, item) for item, key in enumerate(keys)], np.int64)

    def name(self, item: int) -> str:
        encoded = self.encoded
        if not self.is_unnamed or not encoded.has_weights:
            return str(encoded.ids[item])
        size = encoded.text(encoded.weights[:, item])
        return size if self.by_size else f"#{encoded.ids[item]} ({size})"

    def contents(self, sorts: Sequence[tuple[int, int]]) -> str:
        return "; ".join(self.name(item) + f" x{copies}" * (copies > 1) for item, copies in sorts)

    @cached_property
    def left_out(self) -> list[tuple[int, int]]:
        """A sample item of each sort that is left out, and how many of that sort are."""
        return list(
            Counter(self.samples[: len(self.assignment)][self.assignment < 0].tolist()).items()
        )

    @cached_property
    def all(self) -> list[Pattern]:
        """The most repeated first."""
        encoded, assignment, types = self.encoded, self.assignment, self.types
        if assignment.max(initial=-1) < 0:
            return []
        loads = loads_of(encoded, assignment).T.tolist()
        free, rooms = (
            amounts(encoded, assignment, types).T.tolist() for amounts in (free_room, rooms_of)
        )
        samples = self.samples.tolist()
        found: dict[Hashable, Pattern] = {}
        for index, items in enumerate(Lists.grouped(assignment).tolist()):
            sorts = sorted(samples[item] for item in items)
            if (
                key := (None if types is None else types[index], index * self.in_order, *sorts)
            ) not in found:
                found[key] = Pattern(
                    [], items, list(Counter(sorts).items()), loads[index], free[index], rooms[index]
                )
            found[key].bins.append(index)
        return sorted(found.values(), key=lambda pattern: -len(pattern.bins))
