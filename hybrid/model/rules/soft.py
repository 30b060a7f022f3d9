"""A rule of conflicts, or of pins, as a wish."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import repeat
from typing import Any, Self

from hybrid.model.arrays import Indices
from hybrid.model.errors import InputError, flag_of, shown, suggestion
from hybrid.model.numbers.exact import plain
from hybrid.model.rules.apart import Apart
from hybrid.model.rules.categories import Categories
from hybrid.model.rules.compatible import Compatible
from hybrid.model.rules.groups import Groups
from hybrid.model.rules.links import Links
from hybrid.model.rules.listed import Listed
from hybrid.model.rules.overlap import Overlap
from hybrid.model.rules.pinned import Pinned, PreferIn
from hybrid.model.rules.rows import Rows
from hybrid.model.rules.rule import Colouring, Lowering, Rule
from hybrid.model.rules.unmixed import Unmixed
from hybrid.model.rules.wishes import Wish, number_of, weight_of
from hybrid.model.values import Several, as_list

SOFT_RULES: tuple[type[Rule], ...] = (
    Listed,
    Compatible,
    Groups,
    Apart,
    Unmixed,
    Categories,
    Overlap,
    Pinned,
    PreferIn,
)
SOFT_NAMES = (
    "conflicts",
    "avoid",
    "compatible",
    "groups",
    "apart",
    "unmixed",
    "category",
    "incompatible",
    "overlap",
    "pinned",
)


@dataclass(frozen=True, eq=False)
class Softened(Wish):
    rule: Rule
    weight: Fraction

    keyword = "soft"

    @classmethod
    def from_keywords(cls, given: Mapping[str, Any], rows: Rows) -> Self:
        raise TypeError("`soft` speaks of other rules, so `softened` applies it")

    def given(self, ids: Sequence[Hashable]) -> dict[str, Any]:
        return self.rule.given(ids)

    def at(self, items: Indices) -> Self:
        return replace(self, rule=self.rule.at(items))

    @property
    def factor(self) -> int:
        return self.weight.denominator

    @property
    def name(self) -> str:
        return self.rule.flag_name if isinstance(self.rule, Listed) else self.rule.name

    @property
    def version(self) -> int:
        return max(super().version, self.rule.version)

    def lower(self, lowering: Lowering) -> None:
        if isinstance(self.rule, Pinned):
            lowering.singled_out |= self.rule.labels >= 0

    def pairs(self) -> Links | None:
        return self.rule.pairs()

    def sentence(self) -> str:
        each = "item that is moved" if isinstance(self.rule, Pinned) else "pair that meets"
        return (
            f"A wish, at a cost of {plain(number_of(self.weight))} for each {each}: "
            f"{self.rule.sentence()}"
        )

    def colouring(self, size: int) -> Colouring | None:
        return self.rule.colouring(size)

    def to_json(self) -> dict[str, Any]:
        return {
            "weight": plain(number_of(self.weight)),
            "of": self.rule.keyword,
            "rule": self.rule.to_json(),
        }

    @classmethod
    def from_json(cls, stored: Mapping[str, Any], size: int) -> Self:
        kind = {kind.keyword: kind for kind in SOFT_RULES}[stored["of"]]
        return cls(kind.from_json(stored["rule"], size), weight_of(stored["weight"], "the weight"))


def with_soft_homes(rules: Sequence[Rule]) -> list[Rule]:
    return [Softened(rule, Fraction(1)) if isinstance(rule, PreferIn) else rule for rule in rules]


def as_stated(rule: Rule) -> Rule:
    return rule.rule if isinstance(rule, Softened) else rule


def soft_given(rules: Sequence[Rule]) -> dict[str, Any]:
    """The argument `soft`.

    Where rules of one kind differ, each has its weight, or None if it is hard.
    """
    weights: dict[str, list[Any]] = {}
    for rule in rules:
        weight = number_of(rule.weight) if isinstance(rule, Softened) else None
        weights.setdefault(as_stated(rule).keyword, []).append(weight)
    return {
        name: own[0] if len(set(own)) == 1 else Several(own)
        for name, own in weights.items()
        if {*own} != {None}
    }


def _weights(stated: Any, name: Any) -> Any:
    what = f"the weight of {shown(name)}"
    if isinstance(stated, Several):
        return Several(None if weight is None else weight_of(weight, what) for weight in stated)
    return weight_of(stated, what)


def soft_weights(stated: Any) -> dict[str, Any]:
    """From a name, "name=weight", a dict of weights, or a list of such."""
    weights: dict[str, Any] = {}
    for entry in [stated] if isinstance(stated, str | Mapping) else as_list(stated, "soft"):
        if not isinstance(entry, Mapping):
            name, equals, weight = str(entry).partition("=")
            entry = {name.strip(): weight if equals else 1}
        weights |= {str(name): _weights(weight, name) for name, weight in entry.items()}
    return weights


def _names(rule: Rule) -> set[str]:
    """Its flag, or the column that it came from."""
    return {rule.flag_name, *rule.further_keywords, getattr(rule, "title", "")} - {""}


def softened(
    rules: Sequence[Rule], weights: Mapping[str, Any], keywords: Sequence[str]
) -> list[Rule]:
    """The rules, with those that `weights` names as wishes.

    `keywords` are all that an instance has.
    """
    result = list(rules)
    for name, weight in weights.items():
        key = name.removeprefix("--").replace("-", "_")
        named = [at for at, rule in enumerate(rules) if {key, name} & _names(as_stated(rule))]
        named = [at for at in named if isinstance(as_stated(rules[at]), SOFT_RULES)]
        if not named and key in SOFT_NAMES:
            raise InputError(
                f"--soft names {shown(name)}, and there is no such rule; give {flag_of(key)} too"
            )
        if not named:
            known = "" if key in keywords else suggestion(name, SOFT_NAMES)
            raise InputError(
                f"{shown(name)} cannot be a wish; --soft takes {', '.join(SOFT_NAMES)}{known}"
            )
        for at, own in zip(
            named, weight if isinstance(weight, Several) else repeat(weight), strict=False
        ):
            result[at] = (
                as_stated(rules[at]) if own is None else Softened(as_stated(rules[at]), own)
            )
    return result
