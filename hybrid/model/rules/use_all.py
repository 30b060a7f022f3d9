"""All the bins in stock are there anyway, so the aim is to fill them evenly."""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self

from hybrid.model.arrays import Indices
from hybrid.model.errors import InputError, shown
from hybrid.model.rules.rows import Rows
from hybrid.model.rules.rule import Breach, Lowering, Plan, Rule


@dataclass(frozen=True)
class UseAll(Rule):
    """No plan breaks it. It makes the fullest bin's share of its capacity the objective."""

    keyword = "use_all"
    is_basic = False
    needs_all_items = True

    @classmethod
    def from_keywords(cls, given: Mapping[str, Any], rows: Rows) -> Self:
        if given[cls.keyword] is not True:
            raise InputError(f"--use-all is true or false, not {shown(given[cls.keyword])}")
        return cls()

    def given(self, ids: Sequence[Hashable]) -> dict[str, Any]:
        return {self.keyword: True}

    def at(self, items: Indices) -> Self:
        return self

    @property
    def version(self) -> int:
        return 4

    def lower(self, lowering: Lowering) -> None:
        if lowering.type_names is None:
            raise InputError("--use-all needs --bin-types; bins that are alike take --bins")

    def breaches(self, plan: Plan) -> Iterator[Breach]:
        return iter(())

    def sentence(self) -> str:
        return "The bins in stock are filled as evenly as can be."

    def to_json(self) -> dict[str, Any]:
        return {}

    @classmethod
    def from_json(cls, stored: Mapping[str, Any], size: int) -> Self:
        return cls()
