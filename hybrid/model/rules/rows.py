"""The items as the arguments of `Instance` name them: by id, or in their order."""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from functools import cached_property
from typing import Any

from hybrid.model.arrays import Indices
from hybrid.model.errors import InputError, shown, suggestion
from hybrid.model.values import as_list, as_mapping


class Rows:
    """An id on several rows, as a table may have it, stands for them all."""

    def __init__(self, ids: Sequence[Hashable], quantities: Indices | None = None) -> None:
        self.ids = ids
        self.quantities = quantities

    @cached_property
    def _rows(self) -> dict[Hashable, list[int]]:
        rows = defaultdict(list)
        for row, name in enumerate(self.ids):
            rows[name].append(row)
        return dict(rows)

    def of(self, name: Any, what: str) -> list[int]:
        try:
            return self._rows[name]
        except (KeyError, TypeError):
            raise InputError(f"{what}: there is no item {shown(name)}{suggestion(name, self.ids)}") from None

    def values(self, values: Any, what: str, default: Any = None) -> list[Any]:
        """One for each row, from a sequence in the rows' order or a mapping from ids."""
        if (named := as_mapping(values)) is not None:
            listed = [default] * len(self.ids)
            for name, value in named.items():
                for row in self.of(name, what):
                    listed[row] = value
            return listed
        listed = as_list(values, what)
        if len(listed) != len(self.ids):
            raise InputError(f"{what} has {len(listed)} values for {len(self.ids)} items")
        return listed
