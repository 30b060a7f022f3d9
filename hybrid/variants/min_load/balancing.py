"""Even out the loads of a finished packing.

The work is fixed in advance, so that a run still repeats exactly.
"""

from dataclasses import replace
from functools import partial

import numpy as np

from hybrid.core import work
from hybrid.core.board import Board
from hybrid.core.problem import positions, renumbered
from hybrid.core.schedule import finish, limited
from hybrid.core.settings import Settings
from hybrid.kernels.pack.bin_state import bins_of
from hybrid.kernels.pack.levelling import Evening, even_out, new_levelling
from hybrid.kernels.rng import stream
from hybrid.kernels.types import Ints, bitset_of, bitsets, ints
from hybrid.model.arrays import Flags, components, linked_components
from hybrid.model.instances.encoded import Encoded
from hybrid.model.params import Params
from hybrid.model.results.meetings import pair_distances
from hybrid.model.results.valuation import HeaviestLoad
from hybrid.solver.pipeline import pipeline
from hybrid.variants.aims import Plan, Polish
from hybrid.variants.min_load.lightest_load import LightestLoad
from hybrid.variants.wishes.soft_problem import SoftProblem


class Tuning(Settings, name="balancing"):
    """Even out the loads, as a later aim."""

    search_work: int = 250_000_000  # for the heaviest load; a quarter of a second
    most_evening_work: int = 200_000_000  # so that balancing stays within half a second
    round_work: int = 3000  # for each item; evening ends with a round that gains nothing
    least_round_work: int = 1_000_000  # a shorter round misses gains by chance


def balancing(encoded: Encoded, params: Params) -> Polish:
    most = Tuning.search_work * encoded.counts_bins + min(
        Tuning.most_evening_work, 100 * Tuning.round_work * encoded.size
    )
    conflicts = encoded.conflicts
    return Polish(
        most + work.graph(len(conflicts.pairs), len(conflicts.sets.members)),
        partial(_balanced, params),
    )


def _balanced(params: Params, plan: Plan, rng: np.random.Generator) -> Ints:
    """The bins keep their number and types; with `most_bins`, all are used."""
    encoded, assignment, soft = plan
    if soft:
        return _balanced_slots(soft, assignment, rng)
    bins = encoded.most_bins or int(assignment.max()) + 1
    search = LightestLoad(HeaviestLoad(replace(encoded, most_bins=bins)))
    types = plan.placed().types
    if encoded.barred_slots is not None:
        slots = plan.placed().slots
        assert slots is not None
        assignment, types, search.bins = slots[assignment], np.arange(bins), bins
    if encoded.counts_bins:
        board = Board(search.items, score=search.score)
        board.offer(assignment, "")
        finish(limited(pipeline(board, [rng], params, search), Tuning.search_work))
        assignment = board.assignment
    return renumbered(_evened(search, assignment, types, np.zeros(len(assignment), bool), rng))


def _balanced_slots(soft: SoftProblem, assignment: Ints, rng: np.random.Generator) -> Ints:
    """No wish that is met can be lost: friends move as one, no item joins one that it would avoid,
    and some stay.
    """
    encoded, penalty, slots = soft.encoded, soft.penalty, soft.open_slots(assignment)
    bins = encoded.unmerged(positions(slots, soft.count)[assignment])
    pairs = penalty.together.pairs[pair_distances(penalty.together, bins) == 0]
    units = linked_components(encoded.size, pairs)
    units = units if encoded.units is None else components(encoded.size, [units, encoded.units])
    conflicts = encoded.conflicts.joined(penalty.apart.at_least(1))
    tied = replace(encoded, conflicts=conflicts, units=units, most_bins=len(slots))
    stays = (penalty.preferred >= 0) | (penalty.fixed >= 0)
    stays |= encoded.barred_slots is not None and encoded.barred_slots.any(axis=0)
    stays[
        np.concatenate(
            [
                penalty.spaced.pairs.ravel(),
                penalty.spaced.sets.members,
                penalty.together.sets.members,
            ]
        )
    ] = True
    search, firsts = LightestLoad(HeaviestLoad(tied)), tied.unit_firsts()
    search.bins, helpers = len(slots), slice(int((firsts < encoded.size).sum()), None)
    local = positions(slots, soft.count)[assignment]
    start = np.append(
        bins[firsts[firsts < encoded.size]], local[len(local) - len(firsts[helpers]) :]
    )
    assert tied.merging is not None
    frozen = np.isin(np.arange(len(start)), tied.merging[stays])
    evened = _evened(search, start, soft.types[slots] if soft.is_typed else None, frozen, rng)
    own = encoded.unit_firsts()
    return slots[np.append(tied.unmerged(evened)[own[own < encoded.size]], evened[helpers])]


def _evened(
    search: LightestLoad,
    assignment: Ints,
    types: Ints | None,
    frozen: Flags,
    rng: np.random.Generator,
) -> Ints:
    merged = search.merged
    graph = search.items._replace(
        weights=np.ascontiguousarray(merged.weights), capacities=merged.capacities
    )
    emphasis = np.zeros(len(merged.resources))
    for row, *_ in search.valuation.rows:
        emphasis[row] = 1 / max(1, merged.weights[row].sum())
    fleet = merged.limited_fleet
    rooms, barred = fleet.capacities, np.stack([bitset_of(items) for items in fleet.barred])
    is_alike = merged.fleet is None or types is None
    if types is None:
        types, barred = ints(search.bins), bitsets(merged.size, 1)
    if is_alike:
        rooms = np.repeat(
            search.valuation.capacities(search.value_of(assignment))[:, None], len(barred), axis=1
        )
    evening = Evening(
        rooms=rooms.take(types, axis=1),
        emphasis=emphasis,
        barred=barred,
        types=types,
        frozen=bitset_of(frozen),
    )
    state = new_levelling(graph, bins_of(graph, assignment, search.bins), stream(rng))
    while (spent := int(state.work[0])) < Tuning.most_evening_work:
        if not even_out(
            graph,
            state,
            evening,
            min(
                Tuning.most_evening_work,
                spent + Tuning.least_round_work + Tuning.round_work * graph.size,
            ),
        ):
            break
    return state.bins.assignment
