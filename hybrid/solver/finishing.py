"""The aims that come after the objective. Each keeps it, and has a fixed amount of work so that a run repeats."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from hybrid.core.board import Board
from hybrid.core.schedule import finish, limited, until_done
from hybrid.kernels.types import Ints
from hybrid.model.errors import InputError
from hybrid.model.instances.encoded import Encoded
from hybrid.model.params import Params
from hybrid.model.results.valuation import Cost, HeaviestLoad, LeftOut, Valuation
from hybrid.model.results.verifier import is_valid
from hybrid.model.rules.clashes import clashes
from hybrid.solver import balancing, gathering
from hybrid.solver.objectives.cost import LeastCost
from hybrid.solver.pipeline import pipeline

COST_WORK = 400_000_000  # for cheaper bins, once it is settled what is left out

# From the packed items, a packing of them as merged and its types, to a better packing.
Improve = Callable[[Encoded, Ints, Ints | None, Params, np.random.Generator], Ints]


class LaterAim(NamedTuple):
    improve: Improve
    seconds: float  # about the most that it takes, which is kept back from a time limit


def _cheaper(encoded: Encoded, assignment: Ints, types: Ints | None, params: Params, rng: np.random.Generator) -> Ints:
    objective = LeastCost(Cost(encoded))
    board = Board(objective.graph(encoded), score=objective.score)
    board.offer(assignment, "")
    finish(limited(until_done(board, pipeline(board, [rng], params, objective)), COST_WORK))
    return board.assignment


def later_aims(valuation: Valuation, balance: bool, gather: bool) -> list[LaterAim]:
    encoded, aims = valuation.encoded, []
    if balance or gather:
        encoded.refuse_negatives("--balance" if balance else "--gather")
    if gather and balance:
        raise InputError("--gather and --balance are opposites; give one")
    if gather and isinstance(valuation, HeaviestLoad):
        raise InputError("--bins evens out the loads, so it cannot go with --gather; give the bins as --bin-types")
    if gather and (encoded.resources[0].limitless or not encoded.weights.any()):
        raise InputError("--gather gathers the free room, so it needs weights and a capacity")
    if isinstance(valuation, LeftOut) and encoded.fleet and any(encoded.fleet.costs):
        aims.append(LaterAim(_cheaper, COST_WORK / 1e9))
    if gather:
        aims.append(LaterAim(gathering.gathered, gathering.SECONDS))
    elif balance or (encoded.most_bins or 0) > 1:
        aims.append(LaterAim(balancing.balanced, balancing.seconds_for(encoded)))
    return aims


def improved(valuation: Valuation, assignment: Ints, aim: LaterAim, params: Params, rng: np.random.Generator) -> Ints:
    """The assignment is of the merged items. Where the lowering is only a looser one, an invalid outcome is dropped."""
    whole = valuation.encoded
    packed = np.flatnonzero(assignment >= 0)
    if not len(packed):
        return assignment
    unmerged = whole.unmerged(assignment)
    encoded = whole.without(unmerged < 0)
    if encoded.stricter and next(clashes(encoded.stricter, unmerged), None) is None:
        encoded = encoded.strict()
    better = assignment.copy()
    better[packed] = aim.improve(encoded, assignment[packed], valuation.types(unmerged), params, rng)
    unmerged = whole.unmerged(better)
    return better if not encoded.stricter or is_valid(whole, unmerged, valuation.types(unmerged)) else assignment
