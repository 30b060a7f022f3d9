"""Few distinct patterns in the bins of a finished packing. The work is fixed, as for balancing.

A few patterns at a time give up their items and their bins. An exact search then looks for fewer
patterns that use just those, or failing that for other ones, from which a later search may succeed.
"""

from collections import Counter
from functools import partial

import numpy as np

from hybrid.core.kinds import Kinds, group_kinds
from hybrid.core.problem import graph_of
from hybrid.core.settings import Settings
from hybrid.kernels.pack.decomposition import Decomposition, decompose
from hybrid.kernels.types import Ints, IntTable, ints
from hybrid.model.arrays import Lists, ranges
from hybrid.model.errors import InputError, flag_of
from hybrid.model.limits import MAX_WEIGHT
from hybrid.model.results.patterns import Patterns
from hybrid.model.results.valuation import HeaviestLoad, Valuation
from hybrid.model.rules.use_all import UseAll
from hybrid.model.rules.wishes import Wish
from hybrid.variants.aims import Plan, Polish

Pattern = tuple[int, ...]  # the type of the bin, and then the kinds of its items in rising order
ITEM_WORK = 6000  # of finding the patterns before and after


class Tuning(Settings, name="few_patterns"):
    """Use few distinct patterns, as a later aim."""

    work: int = 1_000_000_000  # in all; about a second
    search_work: int = 1_500_000  # of one exact search
    released: tuple[int, int] = (2, 5)  # patterns at a time
    most_listed: int = 4000  # patterns of the released items; with more, a random part is kept
    most_kinds: int = 8000  # of item, for the matrix of their conflicts
    patience: int = 60  # searches without a gain, for each pattern, after which it ends


class _Search:
    def __init__(
        self, kinds: Kinds, weights: IntTable, rooms: IntTable, rng: np.random.Generator
    ) -> None:
        """`weights` are [resource, kind], and `rooms` [resource, type]."""
        self.kinds, self.weights, self.rooms, self.rng = kinds, weights, rooms, rng
        self.counts = Counter[Pattern]()
        self.spent = 0

    def _listed(self, kinds: Ints, demands: Ints, rooms: Ints, slack: int) -> IntTable:
        """[pattern, kind]: those that are feasible and waste no more than this."""
        weights, patterns = self.weights[:, kinds], ints(1, len(kinds))
        conflicts = self.kinds.sample.conflicts[kinds[:, None], kinds >> 6] >> (kinds & 63) & 1 > 0
        most = np.minimum(demands, self.kinds.most[kinds])
        later = np.append(np.cumsum((weights[0] * most)[::-1])[-2::-1], 0)
        for at in range(len(kinds)):
            free = rooms - patterns @ weights.T
            fitting = np.where(weights[:, at] > 0, free // np.maximum(1, weights[:, at]), most[at])
            copies = np.minimum(most[at], fitting.min(axis=1)) * ~patterns[:, conflicts[at]].any(
                axis=1
            )
            patterns = np.repeat(patterns, copies + 1, axis=0)
            patterns[:, at] = ranges(ints(len(copies)), copies + 1)
            patterns = patterns[rooms[0] - patterns @ weights[0] - later[at] <= slack]
            self.spent += 40_000 + 12 * patterns.size
            if len(patterns) > Tuning.most_listed:
                patterns = self.rng.permutation(patterns)[: Tuning.most_listed]
        return self.rng.permutation(patterns[patterns.any(axis=1)])

    def _related(self) -> list[Pattern]:
        """One that is seldom repeated, and others of its type that are too, or have its kinds."""
        patterns = list(self.counts)
        rarity = 1 / np.sqrt(list(self.counts.values()))
        kind, *held = first = patterns[self.rng.choice(len(patterns), p=rarity / rarity.sum())]
        others = [(at, own) for at, own in enumerate(patterns) if own[0] == kind and own != first]
        shared = set(held)
        merits = [rarity[at] * (0.5 + len(shared.intersection(own[1:]))) for at, own in others]
        order = np.argsort(self.rng.exponential(size=len(others)) / merits, kind="stable")
        self.spent += 60_000 + 700 * len(patterns)
        return [first, *(others[at][1] for at in order[: self.rng.integers(*Tuning.released)])]

    def _step(self) -> None:
        released = self._related()
        demand = Counter[int]()
        for pattern in released:
            for kind in pattern[1:]:
                demand[kind] += self.counts[pattern]
        kinds = np.array(sorted(demand, key=lambda kind: -self.weights[0, kind]))
        demands, most = np.array([demand[kind] for kind in kinds]), len(released)
        bins, rooms = sum(self.counts[own] for own in released), self.rooms[:, released[0][0]]
        slack = bins * int(rooms[0]) - int(self.weights[0, kinds] @ demands)
        if most < 2 or bins * int(rooms[0]) > MAX_WEIGHT:
            return
        patterns = self._listed(kinds, demands, rooms, slack)
        search = Decomposition(
            patterns=patterns,
            wastes=rooms[0] - patterns @ self.weights[0, kinds],
            demands=np.tile(demands, (most + 1, 1)),
            bins=ints(most + 1, fill=bins),
            slack=ints(most + 1, fill=slack),
            chosen=ints(most + 1),
            repeats=ints(most + 1),
            work=ints(1),
        )
        found = decompose(search, most - 1, Tuning.search_work)
        found = found or decompose(search, most, int(search.work[0]) + Tuning.search_work)
        self.spent += int(search.work[0])
        for pattern in released if found else ():
            del self.counts[pattern]
        for chosen, repeats in zip(search.chosen[:found], search.repeats.tolist(), strict=False):
            held = np.sort(np.repeat(kinds, patterns[chosen])).tolist()
            self.counts[released[0][0], *held] += repeats

    def run(self) -> None:
        failures = 0
        while self.spent < Tuning.work and failures < Tuning.patience * len(self.counts):
            before = len(self.counts)
            self._step()
            failures = 0 if len(self.counts) < before else failures + 1


def _distinct(plan: Plan) -> int:
    placed = plan.placed()
    return len(Patterns(plan.packed, placed.assignment, placed.types).all)


def _with_few_patterns(valuation: Valuation, plan: Plan, rng: np.random.Generator) -> Ints:
    encoded, placed = plan.packed, plan.placed()
    merged = encoded.merged()
    graph, firsts = graph_of(merged), encoded.unit_firsts()
    sorts = np.append(Patterns(encoded, placed.assignment, None).samples, -1)[
        firsts.clip(max=encoded.size)
    ]
    members = group_kinds(
        graph._replace(weights=np.vstack([merged.weights, sorts])), Tuning.most_kinds
    )
    if members is None:
        return plan.assignment
    kinds, rooms = Kinds(graph, members), merged.limited_fleet.capacities
    if isinstance(valuation, HeaviestLoad):
        merged = valuation.plain.merged()
        rooms = valuation.capacities(valuation.of(placed))[:, None]
    search = _Search(kinds, merged.weights[:, members.members[members.starts[:-1]]], rooms, rng)
    bins = Lists.grouped(plan.assignment, 0, kinds.of_item).tolist()
    types = [0] * len(bins) if placed.types is None else placed.types.tolist()
    search.counts.update((kind, *sorted(held)) for kind, held in zip(types, bins, strict=True))
    search.run()
    patterns = Lists.of([pattern[1:] for pattern in search.counts])
    repeated = patterns.take(np.repeat(np.arange(patterns.length), list(search.counts.values())))
    return min(plan, plan._replace(assignment=kinds.packing(repeated)), key=_distinct).assignment


def few_patterns(valuation: Valuation) -> Polish:
    encoded = valuation.encoded
    encoded.refuse_negatives("--few-patterns")
    for rule in encoded.rules:
        if isinstance(rule, Wish | UseAll) or rule is encoded.numbering:
            raise InputError(f"--few-patterns cannot go with {flag_of(rule.keyword)}")
    if encoded.unlowered or encoded.spreads_a_choice:
        raise InputError("--few-patterns cannot keep so many sets of --at-most or --spread")
    return Polish(Tuning.work + ITEM_WORK * encoded.size, partial(_with_few_patterns, valuation))
