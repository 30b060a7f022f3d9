"""The reductions on lists of partners: the work list, the crown, small parts, and two to a bin."""

import numpy as np

from hybrid.core import work
from hybrid.core.partner_graphs import (
    linked_parts,
    new_lists,
    only_partners,
    partners_among,
    transposed,
)
from hybrid.core.problem import positions, renumbered, subgraph
from hybrid.core.residual import RULES, Exact, Stepwise
from hybrid.core.schedule import LONGEST_SLICE, Routine
from hybrid.core.settings import Settings
from hybrid.kernels.adjacency import Graph, ShortLists
from hybrid.kernels.partners import matching, small_parts, work_list
from hybrid.kernels.partners.matching import Matching
from hybrid.kernels.partners.work_list import Switches
from hybrid.kernels.types import Ints, ints
from hybrid.kernels.weights import weights_at, weights_of
from hybrid.model.params import Params


class Tuning(Settings, name="work_list"):
    """The reductions on lists of partners."""

    most_partners: int = 300  # of an item that is tested; with more, a rule hardly ever fires
    cached_items: int = 300_000  # with more, renumbering pays, since the lists outgrow the cache
    crown_phases: int = 12  # of the matching, after which there is taken to be no crown
    crown_gain: float = 0.01  # of the items, that a crown must remove for another to be sought


class Following(Settings, name="following", on="peel"):
    """Set aside an item that can always join the bin of one of its partners."""


class Folding(Settings, name="folding", on="strengthened"):
    """Make one item of a weightless one and its only two partners."""


class SmallParts(Settings, name="small_parts", on="split"):
    """Solve the small parts of a graph of partners exactly, and match those with two to a bin."""

    most_items: int = 30  # in a part, and never more than 62
    most_nodes: int = 3000  # of its search, which a certificate's checker repeats


def maximum_matching(lists: ShortLists, most_phases: int = 2**62) -> Routine[Matching | None]:
    state = matching.new_matching(len(lists.starts) - 1)
    for _ in range(most_phases):
        matching.start_phase(state)
        is_over = False
        while not is_over:
            is_over = matching.grow_trees(lists, state, LONGEST_SLICE)
            yield int(state.counters[matching.WORK]) + work.KERNEL_CALL
            state.counters[matching.WORK] = 0
        if not state.counters[matching.GAINED]:
            return state
    return None


def switches_for(params: Params, may_fold: bool = False, guesses: bool = False) -> Switches:
    return Switches(
        icfr=params.icfr and params.reductions,
        dominance=params.dominance and params.max_items > 1 and params.reductions,
        following=Following.get("on", params) and params.reductions,
        folding=may_fold and Folding.get("on", params),
        swcr=guesses,
        most_partners=Tuning.most_partners,
    )


class PartnerReducer:
    """Two items that do not fit in one bin are no partners here."""

    def __init__(self, graph: Graph, switches: Switches) -> None:
        self.graph, self.switches = graph, switches
        everyone = np.arange(graph.size)
        self.state = work_list.new_work_list(
            graph, partners_among(graph, everyone, everyone, must_fit=True), switches
        )

    @property
    def left(self) -> Ints:
        return np.flatnonzero(self.state.degree >= 0)

    @property
    def steps(self) -> Ints:
        return self.state.steps[: self.state.counters[work_list.STEPS]]

    def _lists(self, items: Ints) -> ShortLists:
        lists = new_lists(len(items), int(self.state.degree[items].sum()))
        work_list.list_what_is_left(self.state, items, positions(items, self.graph.size), lists)
        return lists

    def to_fixed_point(self, with_crowns: bool) -> Routine[None]:
        yield work.walking(self.graph.size, len(self.state.pool))
        counters, before = self.state.counters, np.inf
        while True:
            is_over = work_list.work_through(self.graph, self.state, self.switches, LONGEST_SLICE)
            yield int(counters[work_list.WORK]) + work.KERNEL_CALL
            counters[work_list.WORK] = 0
            if is_over:
                if (
                    not with_crowns
                    or not 0 < len(left := self.left) < (1 - Tuning.crown_gain) * before
                ):
                    return
                before = len(left)
                yield from self._crown(left)

    def _crown(self, items: Ints) -> Routine[None]:
        """Match two copies of the items with each other.

        Those that some maximum matching leaves free share with none of their kind, and all their
        partners are matched to them.
        """
        size, (starts, members) = len(items), self._lists(items)
        doubled = ShortLists(
            np.append(starts, starts[1:] + starts[-1]), np.append(members + np.int32(size), members)
        )
        yield work.walking(size, len(members))
        if state := (yield from maximum_matching(doubled, Tuning.crown_phases)):
            heads = np.flatnonzero(state.label[:size] == matching.EVEN)
            mates = np.where(state.mate[heads] < 0, -1, items[state.mate[heads] % size])
            work_list.fix_crown(self.state, items[heads], mates)

    def residual(self, params: Params) -> Routine[Stepwise]:
        """The items that are left come part by part, with partners close together."""
        graph, state, left = self.graph, self.state, self.left
        parts = linked_parts(self._lists(left))
        items = left[parts.members]
        rest = only_partners(
            weights_at(graph, items), graph.capacities, transposed(self._lists(items), len(items))
        )
        yield 3 * work.walking(len(items), len(rest.partners.members))
        search = small_parts.new_part_search(rest, parts.length)
        limits = (
            SmallParts.most_items,
            SmallParts.most_nodes,
            int(weights_of(graph).min(initial=2**62)),
        )
        while SmallParts.get("on", params) and search.done[0] < parts.length:
            yield small_parts.settle_parts(rest, parts.starts, search, *limits, LONGEST_SLICE)
        outcomes = search.outcomes[parts.owners]
        searched, paired, kept = (
            np.flatnonzero(outcomes == kind)
            for kind in (small_parts.SOLVED, small_parts.PAIRS, small_parts.OPEN)
        )
        matched = yield from maximum_matching(
            partners_among(rest, paired, positions(paired, rest.size))
        )
        assert matched is not None
        bins, rules, own = (
            state.bins.copy(),
            self.steps[self.steps[:, 0] != work_list.FOLLOWING, 0],
            np.arange(len(paired)),
        )
        for rule, members, labels in (
            ("small_part", searched, parts.starts[parts.owners[searched]] + search.bins[searched]),
            ("matching", paired, np.where(matched.mate < 0, own, np.minimum(own, matched.mate))),
        ):
            bins[items[members]] = len(rules) + (labels := renumbered(labels))
            rules = np.append(rules, ints(int(labels.max(initial=-1)) + 1, fill=RULES.index(rule)))

        def reinsert(start: Ints) -> Ints:
            assignment = np.where(start >= 0, start + len(rules), bins)
            work_list.undo_steps(state, assignment)
            return assignment

        return Stepwise(
            subgraph(rest, kept) if len(kept) < rest.size else rest,
            positions(items[kept], graph.size),
            len(rules),
            rules,
            reinsert=reinsert,
            steps=self.steps,
            searched=items[searched],
            matched=items[paired],
            barrier=items[paired[matched.label == matching.ODD]],
        )


def close_together(graph: Graph) -> Routine[Exact[Graph] | None]:
    """The same problem with partners near one another in number, if it is large enough to care."""
    if graph.size <= Tuning.cached_items:
        return None
    order = linked_parts(graph.partners).members
    yield 3 * work.walking(graph.size, len(graph.partners.members))
    return Exact(subgraph(graph, order), positions(order, graph.size))


def reduce_partners(graph: Graph, params: Params, may_fold: bool) -> Routine[Stepwise]:
    reducer = PartnerReducer(graph, switches_for(params, may_fold))
    yield from reducer.to_fixed_point(params.crown)
    return (yield from reducer.residual(params))


def guessed_packing(graph: Graph, params: Params) -> Routine[Ints]:
    """SWCR on the item with the fewest partners, and the exact rules after each guess."""
    reducer = PartnerReducer(graph, switches_for(params, guesses=True))
    yield from reducer.to_fixed_point(with_crowns=False)
    work_list.undo_steps(reducer.state, reducer.state.bins)
    return reducer.state.bins
