"""The objective that an instance asks for. To add one, write its file and list it here."""

from hybrid.model.results.valuation import Cost, HeaviestLoad, Valuation
from hybrid.solver.objectives.cost import LeastCost
from hybrid.solver.objectives.load import LightestLoad
from hybrid.solver.objectives.objective import FEWEST_BINS, Objective
from hybrid.solver.objectives.signed import SignedBins


def objective_for(valuation: Valuation) -> Objective:
    if not valuation.encoded.size:
        return FEWEST_BINS
    if isinstance(valuation, HeaviestLoad):
        return LightestLoad(valuation)
    if isinstance(valuation, Cost):
        return LeastCost(valuation)
    return SignedBins(valuation) if valuation.encoded.has_negatives else FEWEST_BINS
