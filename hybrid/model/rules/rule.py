"""What every rule knows: its keyword, how it lowers, its breaches, its sentence and its JSON."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from hybrid.model.arrays import Indices, Lists, components
from hybrid.model.errors import InputError, flag_of, printable, shown
from hybrid.model.limits import MAX_CELLS, MAX_SLOTS
from hybrid.model.notes import Note
from hybrid.model.rules.compact import Conflicts
from hybrid.model.rules.links import Links
from hybrid.model.rules.rows import Rows


class Limit(NamedTuple):
    """A further resource, in which each bin has the same capacity."""

    name: str
    weights: Indices
    capacity: int


class Count(NamedTuple):
    """Each bin holds between so many of some items.

    A least number holds for all of a fixed number of bins.
    """

    name: str
    members: Indices
    most: int
    least: int = 0
    flag: str = ""  # of a rule that only a whole plan can break, and so no check of one bin


@dataclass
class Lowering:
    """All that the solver knows of the rules. Each rule adds to it."""

    size: int
    type_names: Sequence[Hashable] | None = None
    place: Callable[[int], str] = lambda item: ""  # where an item was read
    bins: int | None = None  # if their number is fixed
    leaves_out: bool = False  # it is not known which items will be packed
    conflicts: Conflicts = field(default_factory=Conflicts)
    ties: list[Indices] = field(default_factory=list)  # items with one label, from 0, share a bin
    limits: list[Limit] = field(default_factory=list)
    counts: list[Count] = field(default_factory=list)
    notes: list[Note] = field(default_factory=list)

    def __post_init__(self) -> None:
        # [type, item].
        self.barred: NDArray[np.bool_] = np.zeros((len(self.type_names or ()), self.size), bool)

        self.barred_slots: NDArray[np.bool_] | None = None  # [slot, item]
        # Items that a rule tells from their copies, other than by a tie.
        self.singled_out = np.zeros(self.size, bool)

    def fixed_bins(self, keyword: str) -> int:
        if self.bins is None:
            raise InputError(f"{flag_of(keyword)} needs a fixed number of bins; give --bins")
        return self.bins

    def slots(self, keyword: str) -> int:
        """The number of bins, where they are in order."""
        if (bins := self.fixed_bins(keyword)) > MAX_SLOTS or bins * self.size > 4 * MAX_CELLS:
            most = min(MAX_SLOTS, 4 * MAX_CELLS // max(1, self.size))
            raise InputError(f"{flag_of(keyword)} takes at most {most:,} bins here")
        return bins

    def units(self) -> Indices | None:
        return components(self.size, self.ties) if self.ties else None


def bin_name(index: int, labels: Sequence[Hashable] | None) -> str:
    return f"bin {printable(labels[index]) if labels else index + 1}"


class Plan(NamedTuple):
    """A packing, as a rule checks it."""

    ids: Sequence[Hashable]
    assignment: Indices  # -1 is no bin
    labels: Sequence[Hashable] | None = None  # of the bins, if the plan came with any
    types: Sequence[Hashable] | None = None  # the name of each bin's type
    known_types: frozenset[str] = frozenset()  # the keys of all that there are
    bins: int | None = None  # how many there are, used or not, if that is fixed

    def bin(self, index: int) -> str:
        return bin_name(index, self.labels)

    def bin_of(self, item: int) -> str:
        return self.bin(int(self.assignment[item]))

    def name(self, item: int) -> str:
        return shown(self.ids[item])


class Breach(NamedTuple):
    items: tuple[int, ...]  # in rising order
    text: str


class Colouring(NamedTuple):
    """One value for each item, by which a plan can be coloured."""

    rank: int  # the lowest is the most telling
    title: str
    labels: Indices
    names: Sequence[Hashable]


class Rule(ABC):
    """A rule as the user stated it. It names items by position."""

    keyword: ClassVar[str]  # of `Instance` and `read`, and its kind in JSON
    further_keywords: ClassVar[tuple[str, ...]] = ()
    ties_items: ClassVar[bool] = False  # it keeps some items in one bin
    # Conflicts, ties, types and a cap can say it, as every stored format can.
    is_basic: ClassVar[bool] = True
    is_pairwise: ClassVar[bool] = False  # it is not basic, but its pairs could be spelt out
    numbers_slots: ClassVar[bool] = (
        False  # beside a fixed number of bins, it matters which is which
    )
    needs_all_items: ClassVar[bool] = False  # its lowering assumes that none is left out

    @classmethod
    @abstractmethod
    def from_keywords(cls, given: Mapping[str, Any], rows: Rows) -> Self:
        """From the arguments of `Instance`, of which at least one is this rule's."""

    @abstractmethod
    def given(self, ids: Sequence[Hashable]) -> dict[str, Any]:
        """The arguments that would make it again."""

    @abstractmethod
    def at(self, items: Indices) -> Self:
        """The rule for other items, of which item i is a copy of items[i], or is under no rule
        where that is -1.
        """

    @abstractmethod
    def lower(self, lowering: Lowering) -> None:
        """Add conflicts, ties, limits or bars that allow just the packings that the rule does."""

    @abstractmethod
    def breaches(self, plan: Plan) -> Iterator[Breach]:
        """At least one if the plan breaks the rule as stated.

        The verifier asks this, and never the lowering.
        """

    @abstractmethod
    def sentence(self) -> str:
        """For the page; empty if the rule says nothing."""

    @abstractmethod
    def to_json(self) -> dict[str, Any]: ...

    @classmethod
    @abstractmethod
    def from_json(cls, stored: Mapping[str, Any], size: int) -> Self:
        """Raises KeyError, TypeError or ValueError if it is damaged."""

    @property
    def name(self) -> str:
        """For messages."""
        return self.keyword

    @property
    def version(self) -> int:
        """The earliest version of the stored formats that can hold it."""
        return 1 if self.is_basic else 3

    @property
    def flag_name(self) -> str:
        """The keyword of `read` that stated it."""
        return self.keyword

    def pairs(self) -> Links | None:
        """For a rule of conflicts, how often it keeps each two items apart.

        Wishes count them so.
        """
        return None

    def colouring(self, size: int) -> Colouring | None:
        return None

    def meetings(self, plan: Plan, pairs: Iterable[tuple[int, int]]) -> Iterator[Breach]:
        """Breaches for pairs of items that share a bin and may not."""
        rule = "" if self.name == "conflicts" else f" ({self.name})"
        for a, b in map(sorted, pairs):
            yield Breach(
                (a, b),
                f"{plan.bin_of(a)} holds {plan.name(a)} and {plan.name(b)}, which conflict{rule}",
            )


def stored_positions(rows: Any, limit: int, width: int | None = None, least: int = 0) -> Lists:
    if not all(type(value) is int and least <= value < limit for row in rows for value in row):
        raise ValueError("a position is out of range")
    if width is not None and any(len(row) != width for row in rows):
        raise ValueError("a list has the wrong length")
    return Lists.of(rows)


def titled(keyword: str, title: str) -> str:
    """A rule's name, with the column that it came from if it has one."""
    return f"{keyword} {shown(title)}" if title else keyword
