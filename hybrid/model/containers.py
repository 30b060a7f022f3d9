"""The one converter from any container of pairs or groups to plain rows.

It refuses what it does not know.
"""

from collections.abc import Hashable, Iterator, Mapping, Sequence, Set
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from hybrid.model.errors import InputError, shown
from hybrid.model.values import (
    as_list,
    frame_headings,
    frame_rows,
    index_of,
    is_frame,
    is_graph,
    is_scalar,
)

Row = Sequence[Any]  # two names, and a weight where the container has one


class Matrix(NamedTuple):
    """The entries that are not zero."""

    shape: tuple[int, ...]
    entries: dict[tuple[int, int], Any]

    @property
    def is_symmetric(self) -> bool:
        return all(self.entries.get((b, a)) == value for (a, b), value in self.entries.items())

    @property
    def is_ticks(self) -> bool:
        return all(value == 1 for value in self.entries.values())


def is_sparse(values: Any) -> bool:
    return hasattr(values, "tocoo")


def _is_edge_view(values: Any) -> bool:
    """A view of a graph's edges passes for a mapping from each edge to its attributes."""
    return type(values).__module__.startswith("networkx") and "Edge" in type(values).__name__


def is_keyed(values: Any) -> bool:
    """Whether the container is something other than rows or a frame."""
    is_column = hasattr(values, "to_list") or hasattr(values, "to_pylist")
    if is_frame(values):
        return False
    return (
        is_graph(values)
        or _is_edge_view(values)
        or is_sparse(values)
        or is_column
        or isinstance(values, Mapping)
    )


def _matrix(values: Any) -> Matrix | None:
    """None unless it is a table of numbers or of truth values."""
    if is_sparse(values):
        sparse = values.tocoo(copy=True)
        sparse.sum_duplicates()
        shape, rows, columns, data = sparse.shape, sparse.row, sparse.col, sparse.data
    else:
        dense = np.asarray(values)
        if dense.ndim != 2 or dense.dtype.kind not in "biuf":
            return None
        rows, columns = np.nonzero(dense)
        shape, data = dense.shape, dense[rows, columns]
    numbers = as_list(data.astype(np.int64) if data.dtype == bool else data, "a matrix")
    places = zip(rows.tolist(), columns.tolist(), strict=True)
    return Matrix(
        shape, {place: number for place, number in zip(places, numbers, strict=True) if number != 0}
    )


def _are_truths(row: Any) -> bool:
    return len(row) > 0 and all(isinstance(cell, bool | np.bool_) for cell in row)


class Converter:
    """`names` are those that a matrix without labels follows.

    Only where it is `weighted` may a pair have a weight.
    """

    def __init__(
        self, keyword: str, names: Sequence[Hashable] | None = None, weighted: bool = False
    ) -> None:
        self.keyword, self.names, self.weighted = keyword, names, weighted

    @cached_property
    def _known(self) -> set[Hashable]:
        return set(self.names or ())

    def _knows(self, name: Any) -> bool:
        return (
            isinstance(name, Hashable)
            and not isinstance(name, bool | np.bool_)
            and name in self._known
        )

    def _error(self, cause: str) -> InputError:
        return InputError(f"{self.keyword}: {cause}")

    def pairs(self, values: Any) -> list[Row]:
        if is_graph(values):
            values = values.edges
        if _is_edge_view(values):
            return self._of_edges(values)
        if is_sparse(values):
            return self._of_matrix(_matrix(values), self.names)
        if is_frame(values):
            return self._of_frame(values)
        if isinstance(values, Mapping):
            return self._of_mapping(values)
        if hasattr(values, "to_list") or hasattr(values, "to_pylist"):
            return self._of_column(values)
        return self._of_rows(
            values if isinstance(values, np.ndarray) and values.ndim else self._listed(values)
        )

    def _listed(self, values: Any, place: str = "") -> list[Any]:
        return as_list(values, self.keyword + place)

    def _weight(self, attributes: Any) -> Any:
        return attributes.get("weight", 1) if isinstance(attributes, Mapping) else attributes

    def _of_edges(self, view: Any) -> list[Row]:
        """A view with data ends each edge with its attributes, or with the one that was asked
        for.
        """
        edges = view(data=True) if callable(view) else view
        rows: list[Row] = []
        for one, other, *rest in edges:
            has_data = bool(rest) and getattr(edges, "_data", True) is not False
            weight = self._weight(rest[-1]) if has_data else None
            rows.append(
                (one, other, weight) if self.weighted and weight is not None else (one, other)
            )
        return rows

    def _of_mapping(self, mapping: Mapping[Any, Any]) -> list[Row]:
        """From a name to names, from a name to the weights by name, or from a pair to its
        weight.
        """
        rows: list[Row] = []
        # An undirected graph's adjacency has one object for an edge, under both of its ends.
        edges = set()
        for key, others in mapping.items():
            is_pair = isinstance(key, tuple | frozenset) and len(key) == 2 and not self._knows(key)
            if is_pair and (
                is_scalar(others) or (isinstance(others, Mapping) and self.names is not None)
            ):
                rows += self._valued(*key, others)
            elif isinstance(others, Mapping):
                for other, value in others.items():
                    if not isinstance(value, dict) or (other, key, id(value)) not in edges:
                        edges.add((key, other, id(value)))
                        rows += self._valued(key, other, value)
            else:
                rows += [(key, other) for other in self._listed(others, f"[{key!r}]")]
        return rows

    def _valued(self, *pair_and_value: Any) -> Iterator[Row]:
        one, other, value = pair_and_value
        if isinstance(value, Mapping) and any(isinstance(part, Mapping) for part in value.values()):
            raise self._error(
                f"the entry for {shown(one)} and {shown(other)} is nested; pass the graph itself"
            )
        weight = self._weight(value)
        if isinstance(value, Mapping) and not self.weighted:
            yield one, other
        elif isinstance(weight, str) or not is_scalar(weight) or weight is None or not weight >= 0:
            raise self._error(
                f"the entry for {shown(one)} and {shown(other)} is {shown(weight)}, not a number "
                "from 0"
            )
        elif weight:
            yield (one, other, 1 if isinstance(weight, bool | np.bool_) else weight)[
                : 2 + self.weighted
            ]

    def _of_column(self, column: Any) -> list[Row]:
        """A Series of lists is an adjacency list.

        One that has nothing but pairs, under row numbers, lists those.
        """
        cells, index = self._listed(column), index_of(column)
        if all(map(is_scalar, cells)):
            return (
                self._of_mapping(dict(zip(index, cells, strict=True)))
                if index
                else self._of_rows(cells)
            )
        widths = (2, 3) if self.weighted else (2,)
        may_be_rows = all(not is_scalar(cell) and len(cell) in widths for cell in cells)
        is_full = self.names is not None and len(cells) == len(self.names)
        if index is None:
            if may_be_rows and is_full:
                raise self._error(
                    "a column with a list for each item could hold pairs or neighbours; pass a dict"
                )
            if not is_full or self.names is None:
                return self._of_rows(cells)
            index = list(self.names)
        elif may_be_rows and all(type(label) is int for label in index):
            are_lists = not any(isinstance(cell, tuple) for cell in cells)
            is_adjacency = are_lists and all(map(self._knows, index))
            if not is_adjacency or (not is_full and index == list(range(len(index)))):
                return self._of_rows(cells)
        elif may_be_rows and self.names is not None and not any(map(self._knows, index)):
            return self._of_rows(cells)
        lists = (
            (label, [] if _is_missing(cell) else cell)
            for label, cell in zip(index, cells, strict=True)
        )
        return [row for label, cell in lists for row in self._of_mapping({label: cell})]

    def _of_frame(self, frame: Any) -> list[Row]:
        """One whose columns are named as its rows are, or as the items, is a matrix."""
        headings, index, rows = frame_headings(frame), index_of(frame), frame_rows(frame)
        if headings == list(range(len(headings))) and index == list(range(len(rows))):
            is_square = len(rows) == len(headings) == len(self.names or ())
            return self._of_rows(np.array(rows) if is_square and _matrix(rows) else rows)
        labels = index if index and set(index) == set(headings) else None
        if labels is None and len(headings) == len(rows) and rows and set(headings) == self._known:
            labels = headings
        if labels is None or (matrix := _matrix(frame_rows(frame, labels))) is None:
            return self._of_rows(rows)
        return self._of_matrix(matrix, labels)

    def _of_rows(self, table: Any) -> list[Row]:
        is_array = isinstance(table, np.ndarray)
        rows = self._listed(table)
        if rows and not is_scalar(rows[0]) and (matrix := self._square(rows, is_array)):
            return self._of_matrix(matrix, self.names)
        for number, row in enumerate(rows):
            if not isinstance(row, tuple | list):
                if isinstance(row, Mapping) or (isinstance(row, Set) and len(row) > 2):
                    raise self._error(
                        f"row {number} is a {type(row).__name__}, and a pair is a tuple or a list"
                    )
                row = rows[number] = self._listed(row, f"[{number}]")
            if len(row) == 3 and isinstance(row[2], Mapping):  # an edge with its attributes
                rows[number] = (*row[:2], self._weight(row[2]))[: 2 + self.weighted]
            elif len(row) != 2 and not (self.weighted and len(row) == 3):
                wanted = (
                    "a wish has two ids and perhaps a weight" if self.weighted else "a pair has 2"
                )
                raise InputError(f"{self.keyword}[{number}] has {len(row)} entries; {wanted}")
        return rows

    def _square(self, rows: list[Any], is_array: bool) -> Matrix | None:
        """The rows as a matrix, if they are one.

        With two or three items, rows of numbers can look like either.
        """
        size = len(rows)
        if any(
            is_scalar(row) or isinstance(row, Set | Mapping) or len(row) != size for row in rows
        ):
            return None
        if not all(is_scalar(cell) for cell in rows[0]) or any(
            isinstance(cell, str) for cell in rows[0]
        ):
            return None
        if all(map(_are_truths, rows)):
            return _matrix(rows)
        may_be_rows = size == 2 or (size == 3 and self.weighted)
        if may_be_rows and (self.names is None or size != len(self.names)):
            return None
        if (
            not all(is_scalar(cell) for row in rows for cell in row)
            or (matrix := _matrix(rows)) is None
        ):
            return None
        if not may_be_rows or not all(self._knows(cell) for row in rows for cell in row[:2]):
            return matrix if not may_be_rows or matrix.is_ticks or matrix.is_symmetric else None
        is_hollow = all(a != b for a, b in matrix.entries)
        if (is_array or isinstance(rows[0], list)) and is_hollow and (is_array or size == 3):
            if self.weighted or not matrix.entries:
                raise self._error(
                    "this could be a matrix or rows of ids; pass a list of tuples, or a sparse "
                    "matrix"
                )
            return matrix
        return None

    def _of_matrix(self, matrix: Matrix | None, names: Sequence[Hashable] | None) -> list[Row]:
        """A symmetric matrix means each pair once."""
        if matrix is None or names is None:
            raise self._error("a matrix needs the names of its rows; pass a frame that has them")
        if matrix.shape != (len(names), len(names)):
            size = " by ".join(map(str, matrix.shape))
            raise self._error(f"the matrix is {size}, and there are {len(names)} items")
        is_symmetric = matrix.is_symmetric
        entries = (
            (a, b, value) for (a, b), value in matrix.entries.items() if a <= b or not is_symmetric
        )
        return [row for a, b, value in entries for row in self._valued(names[a], names[b], value)]

    def groups(self, values: Any) -> dict[Hashable, list[Any]]:
        """The names in each group.

        An edge is a group of two, and a grid of ticks has a column for each item.
        """
        groups: dict[Hashable, list[Any]] = {}
        if is_graph(values) or _is_edge_view(values):
            lists: list[Any] = self.pairs(values)
        elif is_frame(values):
            for group, name in Converter(self.keyword)._of_rows(frame_rows(values)):
                groups.setdefault(group, []).append(name)
            return groups
        elif isinstance(values, Mapping):
            return {group: self._members(names, f"[{group!r}]") for group, names in values.items()}
        else:
            lists = self._ticked(values if is_sparse(values) else self._listed(values))
        return {
            f"group {at + 1}": self._members(names, f"[{at}]") for at, names in enumerate(lists)
        }

    def _members(self, names: Any, place: str) -> list[Any]:
        if isinstance(names, Mapping):
            return [
                name for name, tick in names.items() if not is_scalar(tick) or tick is None or tick
            ]
        return self._listed(names, place)

    def _ticked(self, table: Any) -> list[Any]:
        names = self.names or ()

        def is_ticks(row: Any) -> bool:
            if not isinstance(row, list | tuple | np.ndarray) or len(row) != len(names):
                return False
            return _are_truths(row) or (
                len(row) > 2 and all(is_scalar(cell) and cell in (0, 1) for cell in row)
            )

        if not is_sparse(table) and not (table and all(map(is_ticks, table))):
            return list(table)
        matrix = _matrix(table)
        if matrix is None or matrix.shape[1] != len(names):
            raise self._error(
                f"a matrix needs a row for each group, and a column for each of the {len(names)} "
                "items"
            )
        lists: list[list[Any]] = [[] for _ in range(matrix.shape[0])]
        for group, item in matrix.entries:
            lists[group].append(names[item])
        return lists


def _is_missing(cell: Any) -> bool:
    return cell is None or (isinstance(cell, float) and cell != cell)
