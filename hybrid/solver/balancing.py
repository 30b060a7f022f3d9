"""Even out the loads of a finished packing. The work is fixed in advance, so that a run still repeats exactly."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from hybrid.core.board import Board
from hybrid.core.problem import renumbered
from hybrid.core.schedule import finish, limited
from hybrid.kernels.bins import bins_of
from hybrid.kernels.levelling import Evening, even_out, new_levelling
from hybrid.kernels.rng import stream
from hybrid.kernels.types import Ints, bitset_of, bitsets, ints
from hybrid.model.instances.encoded import Encoded
from hybrid.model.params import Params
from hybrid.model.results.valuation import HeaviestLoad
from hybrid.solver.objectives.load import LightestLoad
from hybrid.solver.pipeline import pipeline


class _Tuning(NamedTuple):
    search_work: int = 250_000_000  # for the heaviest load; a quarter of a second
    most_evening_work: int = 200_000_000  # so that balancing stays within half a second
    round_work: int = 3000  # for each item; evening ends with a round that gains nothing
    least_round_work: int = 1_000_000  # a shorter round misses gains by chance


TUNING = _Tuning()


def seconds_for(encoded: Encoded) -> float:
    """About the most that balancing takes, which is kept back from a time limit."""
    return (
        TUNING.search_work * encoded.counts_bins + min(TUNING.most_evening_work, 100 * TUNING.round_work * encoded.size)
    ) / 1e9


def balanced(encoded: Encoded, assignment: Ints, types: Ints | None, params: Params, rng: np.random.Generator) -> Ints:
    """The assignment is of the merged items. The bins keep their number and types; with `most_bins`, all are used."""
    bins = encoded.most_bins or int(assignment.max()) + 1
    search = LightestLoad(HeaviestLoad(replace(encoded, most_bins=bins)))
    if encoded.counts_bins:
        board = Board(search.items, score=search.score)
        board.offer(assignment, "")
        finish(limited(pipeline(board, [rng], params, search), TUNING.search_work))
        assignment = board.assignment
    return renumbered(_evened(search, assignment, types, rng))


def _evened(search: LightestLoad, assignment: Ints, types: Ints | None, rng: np.random.Generator) -> Ints:
    merged = search.merged
    graph = search.items._replace(weights=np.ascontiguousarray(merged.weights), capacities=merged.capacities)
    emphasis = np.zeros(len(merged.resources))
    for row, *_ in search.valuation.rows:
        emphasis[row] = 1 / max(1, merged.weights[row].sum())
    if merged.fleet is None or types is None:
        rooms = search.valuation.capacities(search.value_of(assignment))[:, None]
        barred = bitsets(merged.size, 1)
        types = ints(search.bins)
    else:
        rooms = merged.fleet.capacities
        barred = np.stack([bitset_of(items) for items in merged.fleet.barred])
    evening = Evening(rooms=rooms.take(types, axis=1), emphasis=emphasis, barred=barred, types=types)
    state = new_levelling(graph, bins_of(graph, assignment, search.bins), stream(rng))
    while (spent := int(state.work[0])) < TUNING.most_evening_work:
        if not even_out(
            graph,
            state,
            evening,
            min(TUNING.most_evening_work, spent + TUNING.least_round_work + TUNING.round_work * graph.size),
        ):
            break
    return state.bins.assignment
