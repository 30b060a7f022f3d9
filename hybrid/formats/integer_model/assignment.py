"""The assignment model: x_I_B says that item I is in bin B, and y_B that the bin is used.

Items are numbered from 1 as in Muritiba text. Each clique of conflicts is one row for each bin.
Bins of one type are used in order, and the k-th item in the model's order has only the first k.
"""

import itertools
import math
from collections import Counter

import numpy as np

from hybrid.formats.integer_model.cliques import clique_cover, first_fit, neighbours_of
from hybrid.formats.integer_model.programme import Programme
from hybrid.model.arrays import Indices, summed
from hybrid.model.errors import InputError, flag_of
from hybrid.model.instances.encoded import Encoded
from hybrid.model.results.valuation import Cost, HeaviestLoad, LeftOut, valuation_of
from hybrid.model.rules.leave_out import MUST

MOST_ITEMS = 10_000
MOST_COLUMNS = 5_000_000
MOST_CAPACITY = 10**14  # a model's numbers are floats, written with 15 digits


def _refuse(encoded: Encoded) -> None:
    for wish in encoded.wishes:
        raise InputError(f"an integer model cannot hold the wishes of {flag_of(wish.keyword)}")
    if encoded.uses_all:
        raise InputError("an integer model cannot hold --use-all")
    if encoded.spreads_a_choice:
        raise InputError("an integer model cannot hold --spread beside --leave-out")
    if encoded.size > MOST_ITEMS:
        raise InputError(f"an integer model takes at most {MOST_ITEMS:,} items")
    if encoded.capacities.max() > MOST_CAPACITY:
        raise InputError("these weights have more digits than an integer model can hold exactly")


class AssignmentModel(Programme):
    def __init__(self, encoded: Encoded) -> None:
        super().__init__()
        _refuse(encoded)
        self.valuation = valuation = valuation_of(encoded)
        self.encoded = valuation.plain if isinstance(valuation, HeaviestLoad) else encoded
        self.merged = merged = self.encoded.merged()
        self.units = encoded.unmerged(np.arange(merged.size))
        self.neighbours = neighbours_of(merged.size, merged.conflicts.expanded())
        self.cliques = clique_cover(self.neighbours)
        clique = max(self.cliques, key=len, default=[])
        heaviest = np.argsort(-(merged.weights / merged.capacities[:, None]).sum(0), kind="stable")
        self.order = list(dict.fromkeys([*clique, *heaviest.tolist()]))
        # Where bins are alike and all the items are packed, a clique's items each have their own.
        are_alike = merged.fleet is None and merged.barred_slots is None
        self.pinned = clique if are_alike and not isinstance(valuation, LeftOut) else []
        self.places: list[list[int]] = [[] for _ in self.order]  # each item's columns
        self.bins: list[dict[int, int]] = []  # in each, the column of each item
        self._add_bins()
        outside = self._add_leaving_out() if isinstance(valuation, LeftOut) else {}
        for item, columns in enumerate(self.places):
            self.row([(own, 1) for own in columns + outside.get(item, [])], 1, 1)
        if isinstance(valuation, HeaviestLoad):
            self._add_heaviest_load(valuation)

    def _stock(self) -> list[int]:
        merged = self.merged
        if not merged.counts_bins:
            return merged.limited_fleet.stock(merged.size)
        if merged.has_negatives or self.encoded.unlowered:  # which first fit does not see
            return [merged.size]
        return [1 + max(first_fit(merged, self.neighbours, self.order), default=-1)]

    def _add_bins(self) -> None:
        merged, fleet, stock = self.merged, self.merged.limited_fleet, self._stock()
        if merged.size * sum(stock) > MOST_COLUMNS:
            raise InputError(f"the model has more columns than the limit of {MOST_COLUMNS:,}")
        suitable = fleet.suitable(merged.weights, np.arange(merged.size))
        for kind, count in enumerate(stock):
            items, used = [item for item in self.order if suitable[kind, item]], list[int]()
            cost = float(fleet.scale.number(fleet.costs[kind]))
            cost = cost if isinstance(self.valuation, Cost) else float(merged.counts_bins)
            for place in range(min(count, len(items))):
                used.append(self.column(f"y_{len(self.bins) + 1}", cost))
                free = items[max(place, len(self.pinned)) :]
                if place < len(self.pinned):
                    barred = self.neighbours[items[place]]
                    free = [items[place], *(item for item in free if not barred >> item & 1)]
                self._add_bin(free, used[-1], fleet.capacities[:, kind])
            for one, other in itertools.pairwise(used):
                self.row([(one, 1), (other, -1)], low=0)

    def _add_bin(self, items: list[int], used: int, rooms: Indices) -> None:
        held = {item: self.column(f"x_{item + 1}_{len(self.bins) + 1}") for item in items}
        self.bins.append(held)
        for item, column in held.items():
            self.places[item].append(column)
        for weights, room in zip(self.merged.weights.tolist(), rooms.tolist(), strict=True):
            self.row([*((held[item], weights[item]) for item in held), (used, -room)], high=0)
        cliques = dict.fromkeys(tuple(sorted(held.keys() & clique)) for clique in self.cliques)
        groups = [clique for clique in cliques if len(clique) > 1]
        covered = set(itertools.chain(*groups))
        is_light = self.merged.weights.max(axis=0) <= 0  # no capacity ties these to the bin's use
        groups += [
            (i,) for i in held if i not in covered and (is_light[i] or self.merged.has_negatives)
        ]
        for group in groups:
            self.row([*((held[item], 1) for item in group), (used, -1)], high=0)
        for limit in self.encoded.unlowered:
            members = Counter(self.units[limit.members].tolist())
            terms = [(held[item], count) for item, count in members.items() if item in held]
            self.row(terms, high=limit.most)
            if limit.least:
                self.row(terms, low=limit.least)

    def _add_leaving_out(self) -> dict[int, list[int]]:
        """The column of each item that may stay out."""
        assert isinstance(self.valuation, LeftOut)
        values, scale, size = self.valuation.values, self.valuation.scale, self.merged.size
        musts, sums = summed(np.stack([values == MUST, values]), self.units, size)
        if misfits := values[self.units < 0].sum():
            self.column("misfits", float(scale.number(misfits)), low=1)
        return {
            item: [self.column(f"out_{item + 1}", float(scale.number(sums[item])))]
            for item in np.flatnonzero(musts == 0).tolist()
        }

    def _add_heaviest_load(self, valuation: HeaviestLoad) -> None:
        heaviest = self.column("load", 1, high=math.inf, is_whole=False)
        for held, (row, worth, cut, _) in itertools.product(self.bins, valuation.rows):
            terms = [
                (column, float(self.merged.weights[row, item])) for item, column in held.items()
            ]
            self.row([*terms, (heaviest, -valuation.scale.factor / worth)], high=cut)
