"""Least counts among many items.

No greedy packing gives each bin just its share of every set. So plans come from the instance
without those counts, and are mended, while the instance itself gives the bounds.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from hybrid.core.board import Board
from hybrid.core.events import Bound
from hybrid.kernels.adjacency import Graph
from hybrid.kernels.types import Ints
from hybrid.model.instances.encoded import Encoded
from hybrid.model.results.valuation import Valuation
from hybrid.model.rules.item_floor import ItemFloor
from hybrid.model.rules.spread import Spread
from hybrid.solver.objective import Objective
from hybrid.variants.bracketed.two_sides import Bracketed, Side

FEW_ITEMS = 300  # up to which the searches place the helpers with ease
FEW_TO_LEVEL = 5000  # the same under a load, where levelling places them


def bind(encoded: Encoded, few: int) -> bool:
    has_floors = any(isinstance(rule, Spread | ItemFloor) for rule in encoded.rules)
    return has_floors and encoded.size > few


class Floors(Bracketed):
    strict_share = 0.25  # it finds a plan only where there is room to spare

    def __init__(self, valuation: Valuation, objective_for: Callable[[Any], Objective]) -> None:
        looser = valuation.encoded.without_floors()
        loose = objective_for(type(valuation)(replace(looser, stricter=None)))
        exact = objective_for(valuation)
        super().__init__(
            valuation, Side(exact, exact.graph(valuation.encoded)), Side(loose, loose.graph(looser))
        )
        self.score, self.unlowered = exact.score, looser.unlowered

    def graph(self, encoded: Encoded) -> Graph:
        return self.strict.graph

    def post_first_bound(self, board: Board[Any]) -> None:
        self.strict.objective.post_first_bound(self._child(board, self.strict))

    def lift_bound(self, bound: Bound) -> Bound:
        """A proof would speak of other items than the instance has."""
        return bound._replace(proof=None)

    def lift_strict_bound(self, bound: Bound) -> Bound | None:
        return bound

    def completed(self, assignment: Ints) -> Ints:
        encoded = self.valuation.encoded
        used, whole = np.unique(encoded.unmerged(assignment), return_inverse=True)
        return used[encoded.merged_assignment(whole)]
