"""The options of `read`. The command line and sweep files use the same names."""

from dataclasses import dataclass
from typing import Any

from hybrid.model.values import as_list

RULE_FILES = ("conflicts", "groups", "incompatible")  # the options that take a file or its rows


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    capacity: Any = None
    conflicts: Any = None
    apart: Any = None
    groups: Any = None
    category: str | None = None
    incompatible: Any = None
    together: Any = None
    avoid: Any = None
    unmixed: Any = None
    apart_marks: Any = None
    group_column: str | None = None
    name_column: str | None = None
    weight_column: str | None = None
    quantity_column: str | None = None
    sheet: str | None = None
    delimiter: str | None = None
    decimal: str | None = None
    encoding: str | None = None

    @property
    def rule_columns(self) -> list[str]:
        rules = (self.apart, self.together, self.category, self.avoid, self.unmixed)
        return [name for rule in rules for name in column_names(rule)]

    @property
    def has_rules(self) -> bool:
        return bool(self.rule_columns) or self.conflicts is not None or self.groups is not None


def column_names(option: Any) -> list[str]:
    """A rule may name one column or several, and `apart_marks` one mark or several."""
    return (
        []
        if option is None
        else [str(option)]
        if isinstance(option, str | int)
        else list(map(str, as_list(option, "columns")))
    )
