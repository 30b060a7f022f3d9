"""A fixed number of slots and what it costs to stand in each, and the annealing kernels' tables for
them.
"""

from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from hybrid.core.problem import positions, ragged
from hybrid.kernels.anneal.delta_table import DeltaTable
from hybrid.kernels.anneal.slots import BARRED, CLASHES, COST, OVERFULL, RECORD, Slots
from hybrid.kernels.types import Floats, Ints, IntTable, ShortTable, ints
from hybrid.model.arrays import Flags, Lists, summed
from hybrid.model.rules.compact import Conflicts
from hybrid.model.rules.links import Links

# Pairs for each member, up to which opposed sets become pairs, whose table is quicker to read.
SPELT_OUT = 12
MOST_SPELT = 200  # pairs for each item, with more of which the table takes too long to make
LARGEST_COST = 2**29  # in a table of 32 bits


@dataclass(frozen=True)
class Layout:
    weights: IntTable  # [resource, item]
    rooms: IntTable  # [resource, type]
    barred: Flags  # [type, item]
    types: Ints  # of the slots
    conflicts: Conflicts
    # [item, slot or cost; entry]: what an item costs in a slot, whoever else is there.
    own_costs: IntTable
    links: Links = field(default_factory=Links)  # what two items cost in one slot
    outside: int = -1  # the slot of the items that are left out
    # What two items cost, times the spacing at their distance.
    spaced: Links = field(default_factory=Links)
    spacing: IntTable = field(default_factory=lambda: ints(0, 0))  # [slot, slot]

    @property
    def size(self) -> int:
        return self.weights.shape[1]

    def within(self, items: Ints, slots: Ints) -> "Layout":
        """Some of the slots, with items that are in them. They have no order."""
        local, local_slots = (
            positions(items, self.size),
            np.append(positions(slots, len(self.types)), -1),
        )
        own = np.stack(
            [local[self.own_costs[0]], local_slots[self.own_costs[1]], self.own_costs[2]]
        )
        return replace(
            self,
            weights=self.weights[:, items],
            barred=self.barred[:, items],
            types=self.types[slots],
            conflicts=self.conflicts.renamed(local),
            own_costs=own[:, (own[:2] >= 0).all(axis=0)],
            links=self.links.renamed(local),
            outside=int(local_slots[self.outside]),
            spaced=Links(),
        )


def slots_for(types: Ints, of_slots: Ints) -> Ints:
    """A slot of its type for each bin. The slots are in order of type, and there are enough."""
    bins = Lists.grouped(types)
    slots = ints(len(types))
    slots[bins.members] = (
        np.searchsorted(of_slots, bins.owners) + np.arange(len(types)) - bins.starts[bins.owners]
    )
    return slots


def _summed(keys: Ints, weights: Ints) -> tuple[Ints, Ints]:
    distinct, index = np.unique(keys, return_inverse=True)
    sums = summed(weights[None], index, len(distinct))[0]
    return distinct[sums != 0], sums[sums != 0]


class Deltas(NamedTuple):
    """A delta table before it is filled."""

    rows: Lists
    strengths: Ints
    sets: Lists
    own: Ints
    height: int

    @classmethod
    def of(cls, links: Links, size: int) -> "Deltas":
        if not links:
            empty = Lists.sized(ints(size), ints(0))
            return cls(empty, ints(0), empty, ints(size), size)
        if links.sets.sizes[links.opposed].prod(axis=1).sum() <= MOST_SPELT * (size + 1000):
            links = links.spelt_out(SPELT_OUT)
        else:
            links = links.spelt_out(1)
        proper = links.pairs[:, 0] != links.pairs[:, 1]
        (one, other), weights = links.pairs[proper].T.astype(np.int64), links.pair_weights[proper]
        used, opposed = np.unique(links.opposed.ravel(), return_inverse=True)
        sets, (left, right) = links.sets.take(used.astype(np.int64)), opposed.reshape(-1, 2).T
        pushing, pushed = (
            np.append(left, right[left != right]),
            np.append(right, left[left != right]),
        )
        set_weights, members = (
            np.append(links.set_weights, links.set_weights[left != right]),
            sets.take(pushing),
        )
        height = size + len(used)
        items, rows = (
            np.concatenate([one, other, members.members]),
            [other, one, size + pushed[members.owners]],
        )
        keys, strengths = _summed(
            items * height + np.concatenate(rows),
            np.concatenate([weights, weights, set_weights[members.owners]]),
        )
        read = sets.members * height + size + sets.owners
        at = np.searchsorted(keys, read)
        own = summed(
            (np.append(strengths, 0)[at] * (np.append(keys, -1)[at] == read))[None],
            sets.members,
            size,
        )[0]
        lists = Lists.sized(np.bincount(keys // height, minlength=size), keys % height)
        return cls(
            lists, strengths, Lists.grouped(sets.members, size, size + sets.owners), own, height
        )

    def totals(self) -> Floats:
        """For each item, about the most that it can meet."""
        column = np.bincount(self.rows.members, np.abs(self.strengths), self.height)
        size = len(self.own)
        return np.add(
            column[:size],
            np.bincount(self.sets.owners, column[self.sets.members], size),
            dtype=float,
        )

    def table(self, slot_of: Ints, slots: int, outside: int) -> DeltaTable:
        table = np.zeros((self.height, slots), np.int32)
        rows, strengths = self.rows.members.astype(np.int32), self.strengths.astype(np.int32)
        np.add.at(
            table.reshape(-1), self.rows.members * slots + slot_of[self.rows.owners], strengths
        )
        if outside >= 0:
            table[:, outside] = 0
        return DeltaTable(table, self.rows.starts, rows, strengths, ragged(self.sets), self.own)

    def ahead(self, table: ShortTable, slot_of: Ints, distance: int, factors: Ints) -> int:
        """The weight of the links from each item to the slot so far after its own.

        `factors` has one for each slot that has such a later one.
        """
        items = np.append(np.arange(len(slot_of)), self.sets.owners)
        rows, slots = np.append(np.arange(len(slot_of)), self.sets.members), slot_of[items]
        rows, slots = rows[slots < len(factors)], slots[slots < len(factors)]
        return int(table[rows, slots + distance] @ factors[slots])

    def at_home(self, table: ShortTable, slot_of: Ints, outside: int) -> int:
        """The weight of all the links within slots, before any item's own costs go in the table."""
        met = self.ahead(table, slot_of, 0, ints(table.shape[1], fill=1))
        return (met - int(self.own[slot_of != outside].sum())) // 2


def _clash_links(conflicts: Conflicts) -> Links:
    """With lists of partners, all the items are one group, and each listed pair takes its clash
    back.
    """
    if conflicts.partners is None or (pairs := conflicts.partners.of_items()) is None:
        return Links.of(conflicts)
    everyone = Lists.grouped(np.where(conflicts.partners.rows < 0, -1, 0))
    others = Links.of(replace(conflicts, partners=None).with_groups(everyone))
    return others.joined(Links.of(Conflicts().with_pairs(pairs), -1))


class Tables:
    """Costs that 32 bits cannot hold are scaled down here.

    The board still scores each plan exactly.
    """

    def __init__(self, layout: Layout) -> None:
        self.layout = layout
        self.clashes = Deltas.of(_clash_links(layout.conflicts), layout.size)
        rooms = np.delete(
            layout.rooms[:, layout.types], [layout.outside] * (layout.outside >= 0), axis=1
        )
        self.binding = layout.weights.sum(axis=1) > rooms.min(axis=1)  # of the resources
        costs, (items, _, own) = Deltas.of(layout.links, layout.size), layout.own_costs
        self.spaced = Deltas.of(layout.spaced, layout.size)
        stakes = costs.totals() + np.bincount(items, np.abs(own), layout.size)
        self.most_gain = float(
            (stakes + self.spaced.totals() * layout.spacing.max(initial=0)).max()
        )
        self.divisor = 1 + int(stakes.max()) // LARGEST_COST
        links = layout.links
        links = replace(
            links,
            pair_weights=links.pair_weights // self.divisor,
            set_weights=links.set_weights // self.divisor,
        )
        self.costs = costs if self.divisor == 1 else Deltas.of(links, layout.size)
        self.spacing = layout.spacing // self.divisor if layout.spaced else ints(0, 0)

    @property
    def cells(self) -> int:
        """A measure of the work of making slots."""
        deltas = (self.clashes, self.costs, self.spaced)
        return sum(own.height * len(self.layout.types) // 8 + len(own.strengths) for own in deltas)

    def slots(self, start: Ints) -> Slots:
        layout = self.layout
        count, outside = len(layout.types), layout.outside
        clashes, costs = (own.table(start, count, outside) for own in (self.clashes, self.costs))
        totals = ints(5)
        totals[CLASHES] = self.clashes.at_home(clashes.table, start, outside)
        items, slots, own = layout.own_costs
        totals[COST] = self.costs.at_home(costs.table, start, outside)
        totals[COST] += (own // self.divisor)[start[items] == slots].sum()
        reach = int(np.flatnonzero(self.spacing[:1]).max(initial=0))
        spaced = self.spaced.table(start, count, outside) if layout.spaced else clashes
        for distance in np.flatnonzero(self.spacing[:1]).tolist():
            factors = self.spacing.diagonal(distance)
            totals[COST] += self.spaced.ahead(spaced.table, start, distance, factors)
        np.add.at(costs.table, (items, slots), (own // self.divisor).astype(np.int32))
        if layout.barred.any():
            clashes.table[: layout.size] += np.int32(BARRED) * layout.barred[layout.types].T
        rooms, binding = layout.rooms[:, layout.types], self.binding
        free = (rooms - summed(layout.weights, start, count))[binding].T.copy()
        lists = Lists.grouped(start, count)
        places, members = ints(layout.size), np.zeros((count, layout.size), np.int32)
        places[lists.members] = np.arange(layout.size) - lists.starts[lists.owners]
        members[start, places] = np.arange(layout.size)
        totals[OVERFULL] = (free < 0).any(axis=1).sum()
        totals[RECORD] = 2**62 if totals[CLASHES] or totals[OVERFULL] else totals[COST]
        weights = np.vstack([layout.weights[binding].T, ints(int(binding.sum()))])
        return Slots(
            weights=np.ascontiguousarray(weights),
            free=free,
            prices=np.zeros(weights.shape[1]),
            excess=np.zeros(count),
            clashes=clashes,
            costs=costs,
            spaced=spaced,
            spacing=self.spacing,
            reach=reach,
            slot_of=start.copy(),
            members=members,
            sizes=lists.sizes.copy(),
            places=places,
            outside=outside,
            totals=totals,
            best=start.copy(),
        )
