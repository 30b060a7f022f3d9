"""The options of `read`. The command line and sweep files use the same names."""

from dataclasses import dataclass
from typing import Any

from hybrid.model.values import as_list

RULE_FILES = ("conflicts", "groups", "incompatible", "bin_types")  # the options that take a file or its rows


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    capacity: Any = None
    items_per_bin: int | None = None
    kerf: Any = None
    bin_types: Any = None
    allowed: str | None = None
    bins: int | None = None
    pinned: str | None = None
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
    header: Any = None
    each_once: bool | None = None
    strict: bool | None = None

    @property
    def resource_columns(self) -> list[str]:
        """The columns that a capacity for each resource names."""
        return list(self.capacity) if isinstance(self.capacity, dict) else []

    @property
    def first_weight_column(self) -> str | None:
        """As a flag names it, or else the heading of the one capacity that the types of bin have."""
        stated = next(iter(self.resource_columns), self.weight_column)
        return stated or getattr(self.bin_types, "weight_heading", None)

    @property
    def named_columns(self) -> list[str]:
        """Every column of the item table that a flag names."""
        stated = (self.name_column, self.weight_column, self.quantity_column, *self.resource_columns)
        return [str(name) for name in (*stated, *self.rule_columns) if name not in (None, "none")]

    @property
    def weighs_heads(self) -> bool:
        """Whether items with no weights would each weigh 1 in the objective."""
        return self.bins is not None or self.bin_types is not None

    @property
    def rule_columns(self) -> list[str]:
        rules = (self.apart, self.together, self.category, self.avoid, self.unmixed, self.allowed, self.pinned)
        return [name for rule in rules for name in column_names(rule)]

    @property
    def has_rules(self) -> bool:
        others = (self.conflicts, self.groups, self.items_per_bin, self.bins, self.bin_types)
        return bool(self.rule_columns) or any(other is not None for other in others)


def column_names(option: Any) -> list[str]:
    """A rule may name one column or several, and `apart_marks` one mark or several."""
    return (
        []
        if option is None
        else [str(option)]
        if isinstance(option, str | int)
        else list(map(str, as_list(option, "columns")))
    )
