"""The paper's procedures on a problem of any size.

Items with few partners get a matrix of just those, in batches.

Dominance also asks whether one partner's conflicts lie among another's, and most of those are
outside the batch. So each partner h gets a witness: a further item, which conflicts with every
partner that has some conflict outside which h may lack. The pivots conflict with all witnesses, as
they can share with nothing outside. No bin gets a witness.
"""

from functools import cached_property

import numpy as np

from hybrid.core import work
from hybrid.core.classes import Classes
from hybrid.core.intervals import (
    Prefixes,
    before_and_after,
    has_only_overlaps,
    has_windows,
    overlap_problem,
)
from hybrid.core.problem import induce, subgraph, without_repeats
from hybrid.core.residual import RULES, Exact, route_of
from hybrid.core.schedule import Routine
from hybrid.core.settings import Settings
from hybrid.kernels.adjacency import Graph
from hybrid.kernels.bitset.bit_matrix import find_non_subsets
from hybrid.kernels.types import BitRows, Ints, Problem, bitset_of, bitsets, ints, mask_of
from hybrid.kernels.weights import capacity_of, weights_of
from hybrid.model.arrays import Flags, Lists
from hybrid.model.params import Params
from hybrid.reductions.crown import swept_crown
from hybrid.reductions.reducer import Reducer, Scope
from hybrid.reductions.sharing import ByClasses, ByPairs, ByWeight, ByWindows, Partners


class Tuning(Settings, name="batches"):
    """The reductions on batches of a large instance."""

    most_partners: int = 300  # of a pivot; with more, a rule hardly ever fires
    batch_items: int = 700  # pivots and partners; a larger matrix costs more for each
    poor_batch: float = 0.01  # bins fixed for each item of a batch, below which it was in vain
    patience: int = 3  # batches in vain in a row


class BatchReducer:
    """As `Reducer`, on lists, classes and windows."""

    def __init__(
        self, graph: Graph, classes: Classes | None, params: Params, ceiling: int | None = None
    ) -> None:
        self.graph = graph
        self.params = params
        self.ceiling = ceiling
        self.classes = classes
        self.assignment = ints(graph.size, fill=-1)  # the fixed bin of each item
        self.rules = ints(0)
        self.pivots = ints(0)
        self.hopeless = False

    @property
    def left(self) -> Ints:
        return np.flatnonzero(self.assignment < 0)

    @cached_property
    def _sides(self) -> tuple[Prefixes, Prefixes] | None:
        return before_and_after(self.graph) if has_windows(self.graph) else None

    @cached_property
    def _only_overlaps(self) -> Flags:
        return (
            has_only_overlaps(self.graph, self._sides)
            if self._sides
            else np.zeros(self.graph.size, bool)
        )

    def _sources(self) -> list[Partners]:
        """Those that could give some item few partners.

        The paper's plain rules take no account of weights.
        """
        graph, sources = self.graph, list[Partners]()
        if self.params.strengthened and weights_of(graph).max() > capacity_of(graph) // 2:
            sources.append(ByWeight(graph))
        # Classes tell heavy items from light ones.
        if self.params.strengthened and self.classes is not None:
            sources.append(ByClasses(graph, self.classes))
        if self._sides:
            sources.append(ByWindows(graph, self._sides))
        elif graph.size - 1 - np.diff(graph.starts).max() <= Tuning.most_partners:
            sources.append(ByPairs(without_repeats(graph)))
        return sources

    def fix(self, items: Ints, bins: Ints, rules: Ints, pivots: Ints) -> None:
        """Each of `items` goes to its new bin, from 0, unless that is -1."""
        self.assignment[items[bins >= 0]] = len(self.rules) + bins[bins >= 0]
        self.rules = np.concatenate([self.rules, rules])
        self.pivots = np.concatenate([self.pivots, pivots])

    def take_over(self, reducer: Reducer, items: Ints) -> None:
        """What a reducer has fixed, whose first items are these."""
        fixing, count = reducer.fixing, reducer.num_fixed
        self.fix(
            items,
            fixing.assignment[: len(items)],
            reducer.rules[:count],
            items[fixing.pivots[:count]],
        )
        self.hopeless = reducer.hopeless

    def to_fixed_point(self, misses: int = 0, thorough: bool = False) -> Routine[None]:
        """Test the items with the fewest partners first, and again once they lose some, until the
        rest is small.
        """
        graph, params, sources = self.graph, self.params, self._sources()
        tested = ints(graph.size, fill=-1)  # with so many partners
        # With more items left, a source gives none few partners.
        useless_above = [graph.size] * len(sources)
        in_vain = 0
        while sources and in_vain < Tuning.patience and not self.hopeless:
            alive = self.assignment < 0
            if len(left := np.flatnonzero(alive)) <= min(params.matrix_limit, Tuning.batch_items):
                return
            counts, best = np.full(len(left), graph.size, np.int32), ints(len(left))
            for index in (index for index, most in enumerate(useless_above) if len(left) <= most):
                own = sources[index].counts(alive, left)
                useless_above[index] = len(left) - int(own.min()) + Tuning.most_partners
                best[own < counts] = index
                np.minimum(counts, own, out=counts)
            few = np.flatnonzero(counts <= min(Tuning.most_partners, graph.size - 1))
            left, counts, best = left[few], counts[few], best[few]
            yield work.counting_partners(
                graph.size, self.classes.members.length if self.classes else 0
            )
            if params.icfr or params.dominance:
                lone = left[counts == 0]
                rule = RULES.index("icfr" if params.icfr else "dominance")
                self.fix(lone, np.arange(len(lone)), ints(len(lone), fill=rule), lone)
            waiting = np.flatnonzero((counts > 0) & (counts != tested[left]))
            if not len(waiting):
                return
            waiting = waiting[np.argsort(counts[waiting], kind="stable")][: Tuning.batch_items]
            pivots, items = self._batch(left[waiting], sources, best[waiting])
            tested[pivots] = counts[waiting[: len(pivots)]]
            before = len(self.rules)
            yield from self._reduce_batch(pivots, items, misses, thorough)
            in_vain = (
                0 if len(self.rules) - before > Tuning.poor_batch * len(items) else in_vain + 1
            )

    def _batch(self, waiting: Ints, sources: list[Partners], best: Ints) -> tuple[Ints, Ints]:
        """As many of the first waiting items as there is room for, and those with their
        partners.
        """
        while True:
            chosen = np.zeros(self.graph.size, bool)
            chosen[waiting] = True
            for index in np.unique(best).tolist():
                chosen |= sources[index].of(waiting[best == index])
            items = np.flatnonzero(chosen & (self.assignment < 0))
            if len(items) <= Tuning.batch_items or len(waiting) == 1:
                return waiting, items
            count = max(1, len(waiting) * Tuning.batch_items // len(items) - 1)
            waiting, best = waiting[:count], best[:count]

    def _reduce_batch(
        self, pivots: Ints, items: Ints, misses: int, thorough: bool
    ) -> Routine[None]:
        problem, items = (overlap_problem if self._only_overlaps[items].all() else induce)(
            self.graph, items
        )
        outside = self.assignment < 0
        outside[items] = False
        yield work.sorted_matrix(len(items)) + work.classing(self.graph.size) // 4
        is_pivot = np.isin(items, pivots, kind="table")
        if self.params.dominance and outside.any():
            witnesses = yield from self._uncovered(items, outside)
            witnesses = witnesses[:, witnesses.any(axis=0)] | is_pivot[:, None]
            problem = _with_witnesses(problem, witnesses)
        pivotal = bitset_of(np.append(is_pivot, np.zeros(problem.size - len(items), bool)))
        if self.ceiling is None:
            reducer = Reducer(problem, self.params, scope=Scope(pivotal))
        else:
            scope = Scope(pivotal, self.graph.weights[:, outside].sum(axis=1))
            reducer = Reducer(problem, self.params, self.ceiling - len(self.rules), scope)
        yield from reducer.to_fixed_point(misses, thorough)
        self.take_over(reducer, items)

    def _uncovered(self, items: Ints, outside: Flags) -> Routine[Flags]:
        """[j, h]: false only if each item outside that conflicts with j also conflicts with h."""
        plain = self._only_overlaps[items]
        uncovered = np.ones((len(items), len(items)), bool)
        if self._sides:
            before, after = (side.counts(outside, items) for side in self._sides)
            untimed = self.graph.windows[0, items] < 0
            sticks_out = (before[:, None] < before) | (after[:, None] < after) | untimed
            uncovered = sticks_out & ~untimed[:, None] | ~plain[:, None]
        if not plain.all():
            rows = _outside_conflicts(self.graph, items, outside)
            lacking = bitsets(len(items), len(items))
            yield find_non_subsets(rows, lacking)
            uncovered &= mask_of(lacking, len(items))
        yield work.sorted_matrix(2 * len(items))
        return uncovered

    def crown(self) -> Routine[None]:
        """On windows that are all the conflicts there are."""
        if len(left := self.left) and self._only_overlaps.all():
            members, bins = yield from swept_crown(subgraph(self.graph, left))
            self.fix(left, bins, ints(len(members), fill=RULES.index("crown")), left[members])

    def residual(self) -> Exact[Graph]:
        """If no conflicts were missed."""
        left = self.left
        rest = subgraph(self.graph, left) if len(self.rules) else self.graph
        return Exact(
            rest,
            route_of(left, self.assignment),
            len(self.rules),
            self.rules,
            self.pivots,
            self.ceiling,
        )


def _outside_conflicts(graph: Graph, items: Ints, outside: Flags) -> BitRows:
    """For each item, a bit for each of its sets and for each item outside that it is paired
    with.
    """
    sets = Lists(*graph.sets).take(items)
    lists = [
        graph.neighbours[graph.starts[item] : graph.starts[item + 1]] for item in items.tolist()
    ]
    marks = [np.append(own[outside[own]], graph.size + sets.at(at)) for at, own in enumerate(lists)]
    used = np.zeros(graph.size + len(graph.opposed.starts), bool)
    used[np.concatenate(marks)] = True
    columns = np.cumsum(used) - 1
    flags = np.zeros((len(items), int(columns[-1]) + 1), bool)
    for row, own in zip(flags, marks, strict=True):
        row[columns[own]] = True
    return bitset_of(flags)


def _with_witnesses(problem: Problem, witnesses: Flags) -> Problem:
    """They weigh nothing, so they come last.

    `witnesses` is [item, witness], true for a conflict.
    """
    count = witnesses.shape[1]
    conflicts = [
        [mask_of(problem.conflicts, problem.size), witnesses],
        [witnesses.T, np.zeros((count, count), bool)],
    ]
    weights = np.hstack([problem.weights, ints(len(problem.weights), count)])
    return Problem(weights, problem.capacities, bitset_of(np.block(conflicts)))


def reduce_in_batches(
    graph: Graph, classes: Classes | None, params: Params, ceiling: int | None = None
) -> Routine[Exact[Graph] | None]:
    """The residual under the exact rules; None if they prove that no packing stays below
    `ceiling`.
    """
    reducer = BatchReducer(graph, classes, params, ceiling)
    yield from reducer.to_fixed_point()
    if params.crown and len(reducer.left) > params.matrix_limit and not reducer.hopeless:
        yield from reducer.crown()
    if len(reducer.rules):
        yield work.subgraph(graph.size, len(graph.neighbours))
    return None if reducer.hopeless else reducer.residual()
