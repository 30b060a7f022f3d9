"""What the unmet wishes of a plan cost, in NumPy alone.

A plan gives each item's slot, which is a bin with a number.
"""

import math
from collections.abc import Hashable, Iterator, Sequence
from functools import cached_property, reduce
from itertools import combinations, count, islice, product
from typing import NamedTuple, NewType

import numpy as np

from hybrid.model.arrays import Indices
from hybrid.model.errors import InputError
from hybrid.model.instances.encoded import Encoded
from hybrid.model.instances.fleet import barred_from
from hybrid.model.limits import MAX_WEIGHT
from hybrid.model.numbers.scaling import Scale
from hybrid.model.results.meetings import pair_distances, set_meetings, weight_at
from hybrid.model.results.slot_matching import allowed_slots, matched_slots
from hybrid.model.rules.links import Links
from hybrid.model.rules.pinned import Pinned
from hybrid.model.rules.soft import Softened
from hybrid.model.rules.wishes import Preference, PreferTogether, Spacing
from hybrid.model.values import key_of

SAME = np.ones(1, np.int64)  # the costs by distance, for a wish about one slot
SPELT_OUT = 12  # pairs for each member, up to which sets are quicker to score as pairs
# Unmet wishes of one rule at one distance; with more, those of two slots make one entry.
MOST_LISTED = 200_000


ItemSlots = NewType("ItemSlots", Indices)  # the slot of each stated item, or -1


class Unmet(NamedTuple):
    rule: str
    items: Sequence[int]
    cost: int
    wishes: int = 1
    home: int = -1  # the slot that a moved item was pinned to


def with_nights(slots: ItemSlots, day: int) -> ItemSlots:
    """As much room between the days as a day has, which no cost of a spacing reaches across."""
    return ItemSlots(np.where(slots < 0, -1, slots + slots // day * day)) if day else slots


class Term(NamedTuple):
    """One rule's share of the penalty: its links' weights times the cost at their distance."""

    rule: str
    links: Links
    costs: Indices = SAME
    wants_same: bool = False  # a link costs its weight unless its items share a slot
    day: int = 0  # the slots in one, if the costs apply only within a day

    def value(self, slots: ItemSlots) -> int:
        met = weight_at(self.links, with_nights(slots, self.day), self.costs)
        return self.links.total - met if self.wants_same else met

    def unmet(self, slots: ItemSlots) -> Iterator[Unmet]:
        links = self.links.spelt_out(100) if self.wants_same else self.links
        slots = with_nights(slots, self.day)
        distances = pair_distances(links, slots)
        factors = (
            distances != 0
            if self.wants_same
            else np.append(self.costs, 0)[distances.clip(max=len(self.costs))]
        )
        costs = links.pair_weights * factors
        for pair, cost in zip(
            links.pairs[costs > 0].tolist(), costs[costs > 0].tolist(), strict=True
        ):
            yield Unmet(self.rule, pair, cost)
        yield from self._of_copies(links, slots) if self.wants_same else self._of_sets(links, slots)

    def _of_copies(self, links: Links, slots: Indices) -> Iterator[Unmet]:
        missed = links.set_sizes
        for _, meetings in set_meetings(links, slots, range(1)):
            np.subtract.at(missed, meetings.links, meetings.counts)
        for row in np.flatnonzero(missed * links.set_weights).tolist():
            items = np.union1d(*map(links.sets.at, links.opposed[row])).tolist()
            yield Unmet(
                self.rule, items, int(missed[row] * links.set_weights[row]), int(missed[row])
            )

    def _of_sets(self, links: Links, slots: Indices) -> Iterator[Unmet]:
        for distance, meetings in set_meetings(links, slots, range(len(self.costs))):
            costs, counts = (
                links.set_weights[meetings.links] * self.costs[distance],
                meetings.counts,
            )
            are_few = counts.sum() <= MOST_LISTED
            for row in np.flatnonzero(costs * counts).tolist():
                ones, others = (
                    meetings.cells.at(cells[row]).tolist()
                    for cells in (meetings.ones, meetings.others)
                )
                if are_few:
                    pairs = combinations(ones, 2) if ones == others else product(ones, others)
                    yield from (Unmet(self.rule, pair, int(costs[row])) for pair in pairs)
                else:
                    yield Unmet(
                        self.rule,
                        sorted({*ones, *others}),
                        int(costs[row] * counts[row]),
                        int(counts[row]),
                    )


class Penalty:
    """Where slots are numbered, slot s has the label s + 1.

    Otherwise the first slots have the labels of soft pins, and of any hard ones beside them.
    """

    def __init__(self, encoded: Encoded) -> None:
        self.encoded = encoded
        factor = math.lcm(*(wish.factor for wish in encoded.wishes))
        self.scale = Scale(factor)
        self.terms: list[Term] = []
        self.spacing = np.zeros(0, np.int64)  # the costs by distance, from 0
        self.pins: Pinned | None = None  # the soft ones
        self.move_cost = self.most = 0
        self.is_numbered = encoded.numbering is not None
        self.day = min(encoded.slots_per_day or 0, encoded.most_bins or 0)
        for wish in encoded.wishes:
            if isinstance(wish, Preference):
                self._add(
                    Term(wish.name, wish.links.proper(), SAME, isinstance(wish, PreferTogether)),
                    factor // wish.steps,
                )
            elif isinstance(wish, Spacing):
                self.spacing = np.array([0, *(int(cost * factor) for cost in wish.costs)])[
                    : self.day or encoded.most_bins
                ]
                for rule, links in (
                    (rule, links) for rule in encoded.rules if (links := rule.pairs())
                ):
                    self._add(Term(f"spacing of {rule.name}", links, self.spacing, day=self.day), 1)
            elif isinstance(wish, Softened) and isinstance(wish.rule, Pinned):
                self.pins, self.move_cost = wish.rule, int(wish.weight * factor)
                self.most += self.move_cost * int((self.pins.labels >= 0).sum())
            elif isinstance(wish, Softened):
                self._add(Term(wish.name, wish.pairs() or Links()), int(wish.weight * factor))
        if self.most > MAX_WEIGHT // 4:
            raise InputError(
                "the wishes' weights make a sum that would overflow 64 bits; round them"
            )

    def _add(self, term: Term, weight: int) -> None:
        self.most += term.links.total * weight * int(term.costs.max())
        self.terms.append(term._replace(links=term.links.times(weight)))

    @property
    def is_spaced(self) -> bool:
        return len(self.spacing) > 0

    @cached_property
    def _names(self) -> Sequence[Hashable]:
        """The labels of the slots that are not just like any other."""
        if self.is_numbered or not self.pins:
            return range(1, (self.encoded.most_bins or 0) * self.is_numbered + 1)
        soft, hard = set(map(key_of, self.pins.names)), self.encoded.pins
        return [
            *self.pins.names,
            *(n for n in (hard.names if hard else ()) if key_of(n) not in soft),
        ]

    def _slots_of(self, pins: Pinned) -> Indices:
        return np.append(self.slots_named(pins.names), -1)[pins.labels]

    @cached_property
    def spacing_table(self) -> Indices:
        """[slot, slot]: the cost at their distance."""
        places = with_nights(ItemSlots(np.arange(self.named)), self.day)
        distances = np.abs(places - places[:, None]).clip(max=len(self.spacing))
        return np.append(self.spacing, 0)[distances]

    @cached_property
    def preferred(self) -> Indices:
        """For each item the slot of its soft pin, or -1."""
        return self._slots_of(self.pins) if self.pins else np.full(self.encoded.size, -1)

    @cached_property
    def fixed(self) -> Indices:
        """The same for the hard pins, where slots have labels."""
        pins = self.encoded.pins
        return self._slots_of(pins) if pins and self.named else np.full(self.encoded.size, -1)

    @property
    def named(self) -> int:
        """How many slots are not just like any other."""
        return len(self._names)

    def slots_for(self, assignment: Indices) -> Indices | None:
        """For each bin a slot that its items may have, and that many of them want."""
        barred = self.encoded.barred_slots
        if barred is None and self.fixed.max(initial=-1) < 0:
            return matched_slots(assignment, self.preferred, self.named * (not self.is_numbered))
        bins = int(assignment.max(initial=-1)) + 1
        if barred is None:
            count = self.named + bins * (not self.is_numbered)
            barred = (self.fixed >= 0) & (self.fixed != np.arange(count)[:, None])
        return allowed_slots(assignment, self.preferred, barred_from(barred, assignment, bins))

    def labels(self, slots: Indices) -> list[Hashable]:
        """Other slots get numbers that are no label yet."""
        names = self._names
        taken = set(map(key_of, names))
        fresh = islice(
            (number for number in count(1) if str(number) not in taken),
            int(slots.max(initial=0)) + 1,
        )
        known = [*names, *fresh]
        return [known[slot] for slot in slots.tolist()]

    def slots_named(self, labels: Sequence[Hashable]) -> Indices:
        """-1 for a label that is none of the numbered slots."""
        known = {
            key_of(label): slot for slot, label in enumerate(self.labels(np.arange(self.named)))
        }
        others = count(self.named)
        slots = [known.get(key_of(label), -1) for label in labels]
        return np.array(
            [next(others) if slot < 0 and not self.is_numbered else slot for slot in slots],
            np.int64,
        )

    def _joined(self, terms: list[Term]) -> Links:
        return reduce(Links.joined, (term.links for term in terms), Links())

    @cached_property
    def apart(self) -> Links:
        return self._joined(
            [term for term in self.terms if term.costs is SAME and not term.wants_same]
        )

    @cached_property
    def together(self) -> Links:
        return self._joined([term for term in self.terms if term.wants_same])

    @cached_property
    def spaced(self) -> Links:
        return self._joined([term for term in self.terms if term.costs is not SAME])

    @cached_property
    def _quick(self) -> tuple[int, Links, Links]:
        same, spaced = self.apart.joined(self.together.times(-1)), self.spaced
        return (
            self.together.total,
            same.spelt_out(SPELT_OUT).summed_pairs(),
            spaced.spelt_out(SPELT_OUT).summed_pairs(),
        )

    @property
    def size(self) -> int:
        """A measure of the work of `value`."""
        _, same, spaced = self._quick
        entries = sum(
            len(links.pairs) + 10 * len(links.sets.members) * bool(len(links.opposed))
            for links in (same, spaced)
        )
        return self.encoded.size + entries

    def value(self, slots: ItemSlots) -> int:
        """An item that is left out is in no slot: it has moved, and it is together with nothing."""
        total, same, spaced = self._quick
        total += self.move_cost * int(((self.preferred >= 0) & (self.preferred != slots)).sum())
        return (
            total
            + weight_at(same, slots, SAME)
            + (weight_at(spaced, with_nights(slots, self.day), self.spacing) if spaced else 0)
        )

    def totals(self, slots: ItemSlots) -> dict[str, int]:
        """For each rule."""
        totals: dict[str, int] = {}
        for term in self.terms:
            totals[term.rule] = totals.get(term.rule, 0) + term.value(slots)
        moves = self.move_cost * int(((self.preferred >= 0) & (self.preferred != slots)).sum())
        return totals | ({self.pins.keyword: moves} if self.pins else {})

    def unmet(self, slots: ItemSlots) -> list[Unmet]:
        """The dearest first. Items that meet in several groups of one rule are listed once."""
        moved = np.flatnonzero(
            (self.preferred >= 0) & (self.preferred != slots) & (self.move_cost > 0)
        ).tolist()
        moves = (
            Unmet(
                (self.pins or Pinned).keyword,
                [item],
                self.move_cost,
                home=int(self.preferred[item]),
            )
            for item in moved
        )
        merged: dict[tuple[str, frozenset[int]], Unmet] = {}
        for unmet in (unmet for term in self.terms for unmet in term.unmet(slots)):
            old = merged.get(key := (unmet.rule, frozenset(unmet.items)))
            merged[key] = (
                old._replace(wishes=old.wishes + unmet.wishes, cost=old.cost + unmet.cost)
                if old
                else unmet
            )
        return sorted([*moves, *merged.values()], key=lambda unmet: -unmet.cost)
