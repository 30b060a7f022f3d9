"""The one place that chooses the variant: the objective that an instance asks for, and the aims
after it.
"""

from dataclasses import replace

import numpy as np

from hybrid.core.problem import renumbered
from hybrid.kernels.types import Ints
from hybrid.model.errors import InputError, flag_of
from hybrid.model.params import Params
from hybrid.model.results.valuation import (
    Cost,
    FullestShare,
    HeaviestLoad,
    LeftOut,
    PenaltyValuation,
    Placed,
    Valuation,
)
from hybrid.model.rules.clashes import clashes
from hybrid.search.annealing.slot_tables import slots_for
from hybrid.solver.objective import FEWEST_BINS, Objective
from hybrid.variants.aims import Aim, Cheaper, Plan, Polish, Wished
from hybrid.variants.bracketed import floors
from hybrid.variants.bracketed.signed import SignedBins
from hybrid.variants.bracketed.spread_choice import SpreadChoice
from hybrid.variants.bracketed.two_sides import Bracketed, Side
from hybrid.variants.few_patterns import few_patterns
from hybrid.variants.leave_out.least_left_out import LeastLeftOut
from hybrid.variants.min_load.balancing import balancing
from hybrid.variants.min_load.given_bins import LeastShare, LoadOfGivenBins
from hybrid.variants.min_load.lightest_load import LightestLoad
from hybrid.variants.priced.gathering import gathering
from hybrid.variants.priced.least_cost import LeastCost
from hybrid.variants.wishes.least_penalty import LeastPenalty
from hybrid.variants.wishes.soft_problem import SoftProblem


def _least_penalty(valuation: Valuation) -> LeastPenalty:
    encoded = valuation.encoded
    return LeastPenalty(SoftProblem.of_bins(encoded, valuation.penalty, encoded.most_bins or 0))


def _lightest_load(valuation: HeaviestLoad) -> LightestLoad:
    if isinstance(valuation, FullestShare):
        return LeastShare(valuation)
    are_alike = valuation.encoded.barred_slots is None
    return LightestLoad(valuation) if are_alike else LoadOfGivenBins(valuation)


def objective_for(valuation: Valuation) -> Objective:
    encoded = valuation.encoded
    if not len(encoded.unit_firsts()) and not isinstance(valuation, LeftOut):
        return FEWEST_BINS
    if encoded.spreads_a_choice and isinstance(valuation, LeftOut):
        return SpreadChoice(valuation, LeastLeftOut(valuation), objective_for)
    if isinstance(valuation, PenaltyValuation) and floors.bind(encoded, floors.FEW_ITEMS):
        return floors.Floors(valuation, _least_penalty)
    if isinstance(valuation, HeaviestLoad) and floors.bind(encoded, floors.FEW_TO_LEVEL):
        return floors.Floors(valuation, _lightest_load)
    if encoded.stricter:
        sides = (encoded.strict(), replace(encoded, stricter=None))
        objectives = [objective_for(type(valuation)(side)) for side in sides]
        return Bracketed(
            valuation,
            *(Side(own, own.graph(side)) for own, side in zip(objectives, sides, strict=True)),
        )
    if isinstance(valuation, LeftOut):
        return LeastLeftOut(valuation)
    if isinstance(valuation, PenaltyValuation):
        return _least_penalty(valuation)
    if isinstance(valuation, HeaviestLoad):
        return _lightest_load(valuation)
    if isinstance(valuation, Cost):
        return LeastCost(encoded.merged(), valuation.no_plan)
    return SignedBins(valuation) if encoded.has_negatives else FEWEST_BINS


def later_aims(
    valuation: Valuation, params: Params, balance: bool, gather: bool, has_few_patterns: bool
) -> list[Aim | Polish]:
    encoded, aims = valuation.encoded, list[Aim | Polish]()
    if (balance or gather) and encoded.uses_all:
        raise InputError(f"--use-all cannot go with --{'balance' if balance else 'gather'}")
    if balance or gather:
        encoded.refuse_negatives("--balance" if balance else "--gather")
    if isinstance(valuation, LeftOut) and encoded.fleet and any(encoded.fleet.costs):
        aims.append(Cheaper())
    if encoded.wishes and not isinstance(valuation, PenaltyValuation):
        aims.append(Wished(valuation))
    if has_few_patterns:
        if balance or gather:
            raise InputError(
                f"--few-patterns cannot go with --{'balance' if balance else 'gather'}"
            )
        aims.append(few_patterns(valuation))
    elif gather:
        if balance:
            raise InputError("--gather and --balance are opposites; give one")
        if encoded.numbering:
            raise InputError(f"--gather cannot go with {flag_of(encoded.numbering.keyword)}")
        if isinstance(valuation, HeaviestLoad):
            raise InputError(
                "--bins evens out the loads, so it cannot go with --gather; give the bins as "
                "--bin-types"
            )
        aims.append(gathering(encoded, params))
    elif balance or (encoded.most_bins or 0) > 1:
        aims.append(balancing(encoded, params))
    return aims


def plan_of(valuation: Valuation, assignment: Ints) -> Plan:
    """From the objective's best assignment."""
    whole = valuation.encoded.unmerged(assignment)
    packed, assignment = valuation.encoded.without(whole < 0), assignment[assignment >= 0]
    if packed.stricter and next(clashes(packed.stricter, whole), None) is None:
        packed = packed.strict()
    is_soft = isinstance(valuation, PenaltyValuation) and len(assignment)
    return Plan(
        packed,
        assignment if is_soft else renumbered(assignment),
        SoftProblem.of_bins(packed, valuation.penalty, packed.most_bins or 0) if is_soft else None,
    )


def assignment_for(valuation: Valuation, placed: Placed) -> Ints:
    """The other way.

    A bin whose label names no slot takes the first that is free, as does one of helpers alone.
    """
    start = valuation.encoded.merged_assignment(placed.assignment)
    if isinstance(valuation, FullestShare) and placed.types is not None:
        stock = valuation.encoded.limited_fleet.stock(len(start))
        return slots_for(placed.types, np.repeat(np.arange(len(stock)), stock))[start]
    has_slots = isinstance(valuation, PenaltyValuation) or (
        isinstance(valuation, HeaviestLoad) and valuation.encoded.barred_slots is not None
    )
    if not (has_slots and len(start) and (named := valuation.penalty.named)):
        return start
    assert placed.slots is not None
    slots = np.append(placed.slots, np.full(int(start.max()) + 1 - len(placed.slots), named))
    others = slots >= named
    slots[others] = np.setdiff1d(np.arange(len(slots)), slots[~others])[: others.sum()]
    return slots[start]
