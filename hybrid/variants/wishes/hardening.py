"""Wishes as rules.

With P the best penalty so far, a better plan meets every wish that weighs P or more.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from hybrid.bounds.cheap import sparse_bounds
from hybrid.core import work
from hybrid.core.board import Board
from hybrid.core.events import Bound, Packing
from hybrid.core.lifts import Lift
from hybrid.core.problem import graph_of, positions, renumbered
from hybrid.core.schedule import Routine, Task, until_done
from hybrid.kernels.adjacency import Graph
from hybrid.kernels.types import Ints, ints
from hybrid.model.arrays import Lists, linked_components
from hybrid.model.limits import MAX_WEIGHT
from hybrid.model.params import Params
from hybrid.model.rules.clashes import clashes
from hybrid.search.greedy.on_lists import by_weight
from hybrid.search.repair import GivenBins, Repairer
from hybrid.solver.pipeline import pipeline
from hybrid.variants.wishes.soft_problem import SoftProblem

SOURCE = "wishes that cannot all be met"


@dataclass(frozen=True)
class _Hardened(Lift):
    soft: SoftProblem
    units: Ints  # for each item, its item in the trial
    otherwise: int  # the bound that follows if the bins do not suffice
    is_plain: bool  # no wish is a rule, so a proof speaks of the instance itself

    def packing(self, packing: Packing) -> Packing | None:
        if packing.assignment.max() >= self.soft.most:
            return None
        return packing._replace(
            assignment=self.soft.slotted(renumbered(packing.assignment[self.units]))
        )

    def bound(self, bound: Bound) -> Bound | None:
        if bound.value <= self.soft.most:
            return None
        return (
            bound._replace(value=self.otherwise) if self.is_plain else Bound(self.otherwise, SOURCE)
        )


def weights_of_wishes(soft: SoftProblem) -> Ints:
    """Each different one above 0, in rising order."""
    parts = (
        weights
        for links in (soft.apart, soft.together)
        for weights in (links.pair_weights, links.set_weights)
    )
    weights = np.unique(np.concatenate([soft.preferred[2], *parts]))
    return weights[weights > 0]


def hardened(
    soft: SoftProblem, least: int, members: Ints, open_slots: Ints
) -> tuple[Graph, Ints] | None:
    """Some items in some slots, with the wishes of at least this weight as rules; and each one's
    item there.

    None if they contradict. Each home becomes a weightless item, which conflicts with the other
    homes and with the items that may not have its slot.
    """
    merged, local, (items, slots, weights) = (
        soft.merged.part(members),
        positions(members, soft.size),
        soft.preferred,
    )
    is_rule = (weights >= least) & (local[items] >= 0) & np.isin(slots, open_slots)
    items, slots = local[items[is_rule]], slots[is_rule]
    if (fixed := np.flatnonzero(soft.fixed[members] >= 0)).size and len(slots):
        items, slots = np.append(items, fixed), np.append(slots, soft.fixed[members][fixed])
    barred = merged.barred_slots
    preferred = np.unique(slots) if barred is None else np.sort(open_slots)
    home_of = np.searchsorted(preferred, slots)
    size = merged.size + len(preferred)
    together, apart = (
        links.renamed(local).at_least(least) for links in (soft.together, soft.apart)
    )
    sides = together.sets.take(together.opposed.ravel().astype(np.int64))
    firsts = sides.members[sides.starts[sides.owners // 2 * 2]]
    ties = [
        together.pairs,
        np.column_stack([sides.members, firsts]),
        np.column_stack([items, merged.size + home_of]),
    ]
    units = linked_components(size, np.concatenate(ties))
    conflicts = merged.conflicts.joined(apart).with_groups(Lists.of([np.arange(merged.size, size)]))
    if barred is not None:
        homes = np.arange(len(preferred))
        sides = Lists.grouped(homes, len(homes), merged.size + homes)
        places, kept_out = np.nonzero(barred[preferred])
        sides = sides.joined(Lists.grouped(places, len(homes), kept_out))
        conflicts = conflicts.with_sets(sides, np.column_stack([homes, len(homes) + homes]))
    weights = np.pad(merged.weights, ((0, 0), (0, len(preferred))))
    trial = replace(
        merged, weights=weights, conflicts=conflicts, fleet=None, barred_slots=None
    ).united(units, range(int(units.max()) + 1))
    if next(clashes(conflicts, units), None) or (trial.weights > trial.capacities[:, None]).any():
        return None
    return graph_of(trial), units[: merged.size]


def hardened_trial(
    board: Board[Graph],
    soft: SoftProblem,
    least: int | None,
    params: Params,
    rngs: Sequence[np.random.Generator],
) -> Task:
    """Ask the pipeline whether the bins suffice with those wishes as rules, or with None for the
    rules alone.
    """
    otherwise = soft.score.no_plan if least is None else least
    graph, units = soft.items, np.arange(soft.size)
    is_plain = least is None and soft.merged.barred_slots is None
    if not is_plain:
        stricter = hardened(
            soft, MAX_WEIGHT if least is None else least, units, np.arange(soft.count)
        )
        yield work.classing(soft.size) + work.penalty(soft.penalty.size)
        if stricter is None:
            board.post(Bound(otherwise, SOURCE))
            return
        graph, units = stricter
    trial = board.trial(graph, soft.most, _Hardened(soft, units, otherwise, is_plain))
    yield work.packer_setup(graph.size)
    if params.bounds and not trial.done:
        yield from sparse_bounds(trial)  # before the reductions, so that a clique is named as one
    if not trial.done:
        yield from until_done(trial, pipeline(trial, rngs, params))


def with_light_friends(
    board: Board[Graph], soft: SoftProblem, least: int, rng: np.random.Generator
) -> Routine[bool]:
    """With the wishes of this weight as rules, friends that a lighter one joins start in one bin.

    Annealing moves single items, so it cannot bring two whole circles of friends together.
    False if those wishes contradict the rules.
    """
    if (stricter := hardened(soft, least, np.arange(soft.size), np.arange(soft.count))) is None:
        return False
    (graph, units), friends, count = stricter, soft.together, 0
    homes = [-1] * graph.size
    for one, other in units[
        friends.pairs[np.argsort(-friends.pair_weights, kind="stable")]
    ].tolist():
        if one != other and homes[one] == homes[other] == -1 and count < soft.most:
            homes[one] = homes[other] = count
            count += 1
    yield work.classing(soft.size) + work.penalty(soft.penalty.size)
    repairer, order = Repairer(graph, GivenBins.alike(graph, soft.most), rng), by_weight(graph)
    yield from repairer.keep(np.array(homes), order, ints(graph.size, fill=1))
    board.offer(
        soft.slotted(renumbered((yield from repairer.place(order))[units])), "joining friends"
    )
    return True
