"""Wishes: what a plan should do, and what it costs if it does not."""

import math
from abc import abstractmethod
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, ClassVar, Self

import numpy as np

from hybrid.model.arrays import Indices
from hybrid.model.errors import InputError, counted, shown
from hybrid.model.limits import MAX_SLOTS, MAX_WEIGHT
from hybrid.model.numbers.exact import Number, exact, plain, simplest
from hybrid.model.rules.compact import Conflicts, as_pairs
from hybrid.model.rules.links import Links
from hybrid.model.rules.listed import Listed
from hybrid.model.rules.rows import Rows
from hybrid.model.rules.rule import Breach, Lowering, Plan, Rule, stored_positions
from hybrid.model.values import as_list, is_scalar

FINEST = 10**9  # steps in a weight of 1, for a weight with endless decimals


def weight_of(value: Any, what: str) -> Fraction:
    try:
        weight = Fraction(exact(value))
    except InputError as error:
        raise InputError(f"{what} {error}") from None
    if not 0 <= weight <= MAX_WEIGHT // FINEST:
        raise InputError(f"{what} must be from 0 to {MAX_WEIGHT // FINEST:,}, not {shown(value)}")
    return weight if FINEST % weight.denominator == 0 else Fraction(round(weight * FINEST), FINEST)


def number_of(weight: Fraction) -> Number:
    return simplest(weight.numerator, weight.denominator)


class Wish(Rule):
    """No plan breaks it, so it lowers to nothing. `Penalty` says what a plan costs."""

    is_basic = False

    @property
    @abstractmethod
    def factor(self) -> int:
        """Its weights are whole numbers of steps of one over this."""

    def lower(self, lowering: Lowering) -> None:
        """Copies that are alike under the rules are alike under a wish too, unless it says
        otherwise.
        """

    def breaches(self, plan: Plan) -> Iterator[Breach]:
        return iter(())


@dataclass(frozen=True, eq=False)
class Preference(Wish):
    links: Links
    steps: int = 1

    wording: ClassVar[str]

    @classmethod
    def between(cls, sides: Iterable[tuple[list[int], list[int], Fraction]]) -> Self:
        """Each of the items on one side with each on the other."""
        pairs, weights = list[tuple[int, int]](), list[Fraction]()
        for ones, others, weight in sides:
            own = [(a, b) for a in ones for b in others if ones != others or a <= b]
            pairs += own
            weights += [weight] * len(own)
        steps = math.lcm(*{weight.denominator for weight in weights})
        whole = np.array(
            [weight.numerator * (steps // weight.denominator) for weight in weights], np.int64
        )
        return cls(Links(as_pairs(pairs), whole), steps)

    @classmethod
    def from_keywords(cls, given: Mapping[str, Any], rows: Rows) -> Self:
        what, sides = cls.keyword, []
        for number, cells in enumerate(rows.converter(what, weighted=True).pairs(given[what])):
            weight = weight_of(cells[2] if len(cells) > 2 else 1, f"{what}[{number}]: the weight")
            sides.append((rows.of(cells[0], what), rows.of(cells[1], what), weight))
        return cls.between(sides)

    def given(self, ids: Sequence[Hashable]) -> dict[str, Any]:
        return {
            self.keyword: [
                (a, b, simplest(weight, self.steps)) for a, b, weight in self.links.by_id(ids)
            ]
        }

    def at(self, items: Indices) -> Self:
        return replace(self, links=self.links.copied(items))

    @property
    def factor(self) -> int:
        return self.steps

    @property
    def name(self) -> str:
        return self.keyword.replace("_", " ")

    def sentence(self) -> str:
        return (
            f"Some pairs {self.wording} "
            f"({counted(len(self.links.pairs) + len(self.links.opposed), 'pair')})."
        )

    def to_json(self) -> dict[str, Any]:
        links = self.links
        weights = [*links.pair_weights.tolist(), *links.set_weights.tolist()]
        listed = Listed(Conflicts(links.pairs, links.sets, links.opposed))
        return listed.to_json() | {"weights": weights, "steps": self.steps}

    @classmethod
    def from_json(cls, stored: Mapping[str, Any], size: int) -> Self:
        links = Links.of(Listed.from_json(stored, size).conflicts)
        weights = stored_positions(
            [stored["weights"]], MAX_WEIGHT, len(links.pairs) + len(links.opposed)
        ).members
        pair_weights, set_weights = np.split(weights, [len(links.pairs)])
        if type(stored["steps"]) is not int or stored["steps"] < 1 or FINEST % stored["steps"]:
            raise ValueError("the steps of the weights are out of range")
        return cls(
            replace(links, pair_weights=pair_weights, set_weights=set_weights), stored["steps"]
        )


class PreferApart(Preference):
    keyword = "prefer_apart"
    wording = "would rather not share a bin"


class PreferTogether(Preference):
    keyword = "prefer_together"
    wording = "would rather share a bin"


@dataclass(frozen=True)
class Spacing(Wish):
    """The bins are slots in order, and items in conflict would rather be far apart."""

    costs: Sequence[Fraction]  # at a distance of 1, 2 and so on

    keyword = "spacing"
    numbers_slots = True

    @classmethod
    def of(cls, costs: Any) -> Self:
        listed = (
            costs.split(",") if isinstance(costs, str) else [costs] if is_scalar(costs) else costs
        )
        if not (listed := as_list(listed, "--spacing")):
            raise InputError(
                "--spacing takes the costs at a distance of 1, 2 and so on, such as 16,8,4,2,1"
            )
        return cls([weight_of(cost, "each cost of --spacing") for cost in listed])

    @classmethod
    def from_keywords(cls, given: Mapping[str, Any], rows: Rows) -> Self:
        return cls.of(given[cls.keyword])

    def given(self, ids: Sequence[Hashable]) -> dict[str, Any]:
        return {self.keyword: list(map(number_of, self.costs))}

    def at(self, items: Indices) -> Self:
        return self

    @property
    def factor(self) -> int:
        return math.lcm(*(cost.denominator for cost in self.costs))

    def lower(self, lowering: Lowering) -> None:
        if lowering.fixed_bins(self.keyword) > MAX_SLOTS:
            raise InputError(f"--spacing takes at most {MAX_SLOTS:,} bins")

    def sentence(self) -> str:
        costs = ", ".join(plain(number_of(cost)) for cost in self.costs)
        return (
            f"The bins are slots in order. Two items in conflict cost {costs} at a distance of "
            "1, 2 and so on."
        )

    def to_json(self) -> dict[str, Any]:
        return {"costs": [plain(number_of(cost)) for cost in self.costs]}

    @classmethod
    def from_json(cls, stored: Mapping[str, Any], size: int) -> Self:
        return cls.of(stored["costs"])
