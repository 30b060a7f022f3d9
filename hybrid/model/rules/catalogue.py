"""Every kind of rule. To add one, write its file and list it here."""

from collections.abc import Mapping
from typing import Any

from hybrid.model.errors import naming
from hybrid.model.rules.allowed import Allowed
from hybrid.model.rules.apart import Apart
from hybrid.model.rules.at_most import AtMost
from hybrid.model.rules.categories import Categories
from hybrid.model.rules.compatible import Compatible
from hybrid.model.rules.days import Days
from hybrid.model.rules.groups import Groups
from hybrid.model.rules.item_cap import ItemCap
from hybrid.model.rules.item_floor import ItemFloor
from hybrid.model.rules.leave_out import LeaveOut
from hybrid.model.rules.listed import Listed
from hybrid.model.rules.must_share import MustShare
from hybrid.model.rules.overlap import Overlap
from hybrid.model.rules.pinned import Pinned, PreferIn
from hybrid.model.rules.rows import Rows
from hybrid.model.rules.rule import Rule
from hybrid.model.rules.soft import Softened
from hybrid.model.rules.spread import Spread
from hybrid.model.rules.together import Together
from hybrid.model.rules.unmixed import Unmixed
from hybrid.model.rules.use_all import UseAll
from hybrid.model.rules.valued import ValuedRule
from hybrid.model.rules.wishes import PreferApart, PreferTogether, Spacing
from hybrid.model.values import Several

# Read from plain columns.
COLUMN_RULES: tuple[type[ValuedRule], ...] = (Apart, Together, Unmixed, Spread)
RULES: tuple[type[Rule], ...] = (
    Listed,
    Compatible,
    Groups,
    *COLUMN_RULES,
    MustShare,
    Categories,
    Overlap,
    Pinned,
    Allowed,
    ItemCap,
    ItemFloor,
    AtMost,
    LeaveOut,
    UseAll,
    PreferApart,
    PreferTogether,
    PreferIn,
    Spacing,
    Days,
    Softened,
)
BY_KEYWORD = {keyword: kind for kind in RULES for keyword in (kind.keyword, *kind.further_keywords)}


def rules_of(keywords: Mapping[str, Any], rows: Rows) -> list[Rule]:
    """From the arguments of `Instance`."""
    given = {name: value for name, value in keywords.items() if value is not None}
    for switch in (kind.keyword for kind in (LeaveOut, UseAll) if given.get(kind.keyword) is False):
        del given[switch]
    kinds = {BY_KEYWORD.get(name) for name in given} - {Softened}
    return [rule for kind in RULES if kind in kinds for rule in _rules(kind, given, rows)]


def _rules(kind: type[Rule], given: Mapping[str, Any], rows: Rows) -> list[Rule]:
    keywords = [keyword for keyword in (kind.keyword, *kind.further_keywords) if keyword in given]
    values = (
        given[keyword] if isinstance(given[keyword], Several) else [given[keyword]]
        for keyword in keywords
    )
    with naming(kind.keyword, *kind.further_keywords):
        return [
            kind.from_keywords(dict(zip(keywords, own, strict=True)), rows)
            for own in zip(*values, strict=True)
        ]
