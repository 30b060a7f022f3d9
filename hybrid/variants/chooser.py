"""The objective that an instance asks for. To add one, write its file and list it here."""

from dataclasses import replace

from hybrid.model.results.valuation import Cost, HeaviestLoad, LeftOut, Unwished, Valuation
from hybrid.solver.objective import FEWEST_BINS, Objective
from hybrid.variants.bracketed.signed import SignedBins
from hybrid.variants.bracketed.two_sides import Bracketed, Side
from hybrid.variants.leave_out.least_left_out import LeastLeftOut
from hybrid.variants.min_load.lightest_load import LightestLoad
from hybrid.variants.priced.least_cost import LeastCost
from hybrid.variants.wishes.least_penalty import LeastPenalty
from hybrid.variants.wishes.soft_problem import Wishing


def objective_for(valuation: Valuation) -> Objective:
    encoded = valuation.encoded
    if not len(encoded.unit_firsts()) and not isinstance(valuation, LeftOut):
        return FEWEST_BINS
    if encoded.stricter:
        sides = (encoded.strict(), replace(encoded, stricter=None))
        objectives = [objective_for(type(valuation)(side)) for side in sides]
        return Bracketed(valuation, *(Side(own, own.graph(side)) for own, side in zip(objectives, sides, strict=True)))
    if isinstance(valuation, LeftOut):
        return LeastLeftOut(valuation)
    if isinstance(valuation, Unwished):
        return LeastPenalty(Wishing.of_bins(encoded, valuation.penalty, encoded.most_bins or 0))
    if isinstance(valuation, HeaviestLoad):
        return LightestLoad(valuation)
    if isinstance(valuation, Cost):
        return LeastCost(valuation)
    return SignedBins(valuation) if encoded.has_negatives else FEWEST_BINS
