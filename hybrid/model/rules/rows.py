"""The items as the arguments of `Instance` name them: by id, or in their order."""

from collections import defaultdict
from collections.abc import Hashable, Sequence, Set
from functools import cached_property
from itertools import chain
from typing import Any

import numpy as np

from hybrid.model.arrays import Indices
from hybrid.model.containers import Converter, is_sparse
from hybrid.model.errors import InputError, shown, suggestion
from hybrid.model.values import as_list, as_mapping, frame_rows, index_of, is_frame, is_graph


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

    def converter(self, keyword: str, weighted: bool = False) -> Converter:
        return Converter(keyword, self.ids, weighted)

    def numbered_pairs(self, pairs: Any) -> Indices | None:
        """A quick way for many pairs of positions. None if the converter has to look at them."""
        size = len(self.ids)
        if size <= 2 or self.ids != range(size):
            return None
        is_plain = (
            type(pairs) is list
            and {*map(type, pairs)} <= {list, tuple}
            and {*map(len, pairs)} == {2}
        )
        if (
            is_plain
            and {*map(type, flat := list(chain.from_iterable(pairs)))} == {int}
            and 0 <= min(flat) <= max(flat) < size
        ):
            return np.array(flat, np.int64).reshape(-1, 2)
        is_array = (
            isinstance(pairs, np.ndarray) and pairs.dtype.kind in "iu" and pairs.shape[1:] == (2,)
        )
        return pairs if is_array and ((pairs >= 0) & (pairs < size)).all() else None

    def of(self, name: Any, what: str) -> list[int]:
        """True equals 1 in Python, but a mask is no list of ids."""
        try:
            rows = self._rows[name]
            if not isinstance(name, bool | np.bool_) or isinstance(
                self.ids[rows[0]], bool | np.bool_
            ):
                return rows
        except (KeyError, TypeError):
            pass
        raise InputError(f"{what}: there is no item {shown(name)}{suggestion(name, self.ids)}")

    def values(self, values: Any, what: str, default: Any = None) -> list[Any]:
        """One for each row, from a sequence in the rows' order, a mapping from ids, or a frame."""
        if is_frame(values):
            values = self._of_frame(values)
        if (named := as_mapping(values)) is not None:
            listed = [default] * len(self.ids)
            for name, value in named.items():
                for row in self.of(name, what):
                    listed[row] = value
            return listed
        if (isinstance(values, Set) and len(values) > 1) or is_graph(values) or is_sparse(values):
            raise InputError(
                f"{what} takes a value for each item, in a list or a dict, not a "
                f"{type(values).__name__}"
            )
        listed = as_list(values, what)
        if len(listed) != len(self.ids):
            raise InputError(f"{what} has {len(listed)} values for {len(self.ids)} items")
        return listed

    def _of_frame(self, frame: Any) -> Any:
        """Its rows go by its index if that holds ids, and by position if the index or the ids only
        count rows.
        """
        rows, index = (
            [row[0] if len(row) == 1 else row for row in frame_rows(frame)],
            index_of(frame),
        )
        if index is None or not any(label in self._rows for label in index):
            return rows
        counts_rows = isinstance(self.ids, range) or index == list(range(len(index)))
        if counts_rows and not all(label in self._rows for label in index):
            return rows
        if len(set(index)) < len(index):
            if index == list(self.ids):
                return rows
            raise InputError("the index repeats a label")
        return dict(zip(index, rows, strict=True))
