"""The capacity as an option: a number, or `cpu=16` for each of several resources."""

import re
from collections.abc import Mapping
from typing import Any

from hybrid.formats.tables.numbers import parse_setting
from hybrid.formats.tables.sheet import folded
from hybrid.model.errors import InputError, shown
from hybrid.model.instances.draft import Draft
from hybrid.model.values import as_list, as_mapping, is_scalar


def parse_capacity(value: Any, decimal: str | None, what: str = "capacity") -> Any:
    """A number, a list of them, a dict from resource to number, or None."""
    if value is None:
        return None
    if (named := as_mapping(value)) is not None:
        return {str(name): parse_setting(amount, what, decimal) for name, amount in named.items()}
    parts = [value] if is_scalar(value) else as_list(value, f"the {what}")
    if not any(isinstance(part, str) and "=" in part for part in parts):
        amounts = [parse_setting(part, what, decimal) for part in parts]
        return amounts[0] if is_scalar(value) else amounts
    capacity: dict[str, Any] = {}
    for part in (
        piece for text in parts for piece in re.split(r",\s*+(?=[^\d,=][^,=]*=)", str(text))
    ):
        name, _, amount = (text.strip() for text in part.rpartition("="))
        if not name or folded(name) in map(folded, capacity):
            raise InputError(
                f"--{what} {shown(part)}: name each resource once, as in --{what} cpu=16"
            )
        capacity[name] = parse_setting(amount, what, decimal)
    return capacity


def override_capacity(draft: Draft, capacity: Any) -> None:
    """A stored instance that names its resources keeps the capacities that are not given again."""
    if isinstance(draft.capacity, Mapping) and isinstance(capacity, Mapping):
        capacity = {**draft.capacity, **capacity}
    draft.capacity = capacity
