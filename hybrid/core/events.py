"""What algorithms post on a board."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from hybrid.core.residual import Exact
from hybrid.kernels.types import Ints


@dataclass(frozen=True)
class Proof:
    """A bound's evidence, in terms of the problem that the exact reductions of `chain` lead to."""

    kind: str
    items: Mapping[str, Ints] = field(default_factory=dict)  # named lists of items
    numbers: Mapping[str, int | Ints] = field(default_factory=dict)
    row: int = 0  # of the weights that it reasons about
    chain: tuple[Exact[Any], ...] = ()
    # That share no bin: the items of each, and its own bound.
    parts: tuple[tuple[Ints, "Bound"], ...] = ()
    cuts: tuple["Cut", ...] = ()  # of a bound on the cost of a fleet


class Cut(NamedTuple):
    """Prices of the items, and the most that a bin of each type can be worth.

    A fleet must be worth all the prices.
    """

    prices: Ints
    worths: tuple[int, ...]
    kind: str  # "weight", "weights", "clique", "windows" or "prices"
    resource: int = 0  # whose weights the prices are
    multipliers: tuple[int, ...] = ()  # or of each resource, if the prices are a sum of them

    @property
    def total(self) -> int:
        return int(self.prices.sum())


class Prices(NamedTuple):
    of_item: Ints
    most: int  # proven: no bin is worth more

    @property
    def bins(self) -> float:
        return int(self.of_item.sum()) / max(1, self.most)


class Packing(NamedTuple):
    assignment: Ints
    source: str


class Bound(NamedTuple):
    value: int
    source: str
    proof: Proof | None = None  # none where the bound rests on a search


class Fixed(NamedTuple):
    """Bins that the rules fixed, at the "root" or when "retriggered"."""

    stage: str
    counts: Mapping[str, int]


Event = Packing | Bound | Prices | Fixed
