"""The lift from a board to its parent, which says what the child's findings mean there."""

from dataclasses import dataclass, replace
from typing import Any

from hybrid.core.events import Bound, Event, Fixed, Packing
from hybrid.core.residual import Exact, Smaller


class Lift:
    """By default nothing passes but the count of fixed bins.

    Each method returns None for what does not.
    """

    def packing(self, packing: Packing) -> Packing | None:
        return None

    def bound(self, bound: Bound) -> Bound | None:
        return None

    def fixed(self, fixed: Fixed) -> Fixed:
        """The root of a sub-problem is not the root of the run."""
        return fixed._replace(stage="retriggered")

    def lifted(self, event: Event) -> Event | None:
        if isinstance(event, Packing):
            return self.packing(event)
        if isinstance(event, Bound):
            return self.bound(event)
        return self.fixed(event) if isinstance(event, Fixed) else None


@dataclass(frozen=True)
class Through(Lift):
    """From a residual. Its packings pass, and its bounds if it is exact."""

    residual: Smaller[Any]
    source: str = ""  # in place of the child's own

    def packing(self, packing: Packing) -> Packing:
        return Packing(self.residual.lift(packing.assignment), self.source or packing.source)

    def bound(self, bound: Bound) -> Bound | None:
        """Fixings that assume a ceiling are part of a search, so a bound that crosses them loses
        its proof.
        """
        residual = self.residual
        if not isinstance(residual, Exact):
            return None
        proof = bound.proof if residual.ceiling is None else None
        proof = proof and replace(proof, chain=(residual, *proof.chain))
        return Bound(residual.lift_bound(bound.value), self.source or bound.source, proof)

    def fixed(self, fixed: Fixed) -> Fixed:
        return fixed
