"""Tables from JSON and from Python: lists of records, dicts of columns, and data frames."""

import json
import re
from collections.abc import Hashable, Mapping, Sequence
from decimal import Decimal
from typing import Any

import numpy as np

from hybrid.formats.source import Source
from hybrid.formats.tables.headings import is_usual
from hybrid.formats.tables.numbers import looks_like_amount
from hybrid.formats.tables.sheet import Sheet, check_width
from hybrid.model.containers import Converter, is_keyed, is_sparse
from hybrid.model.errors import InputError, naming, shown
from hybrid.model.limits import MAX_CELLS, check_item_count
from hybrid.model.values import (
    as_list,
    as_mapping,
    frame_headings,
    frame_rows,
    index_of,
    is_frame,
    is_graph,
    is_scalar,
)


def is_json(source: Source, text: str) -> bool:
    return source.suffix == ".json" or bool(re.match(r'\s*(\{\s*["}]|\[\s*[\[{"\]\d])', text))


def parse_json(source: Source, text: str) -> Any:
    """Decimals stay exact, and a repeated key is refused instead of silently replacing the
    first.
    """

    def unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        values: dict[str, Any] = {}
        for key, value in pairs:
            if key in values:
                raise source.error(None, f"the key {shown(key)} appears twice in one object")
            values[key] = value
        return values

    lines = text.strip().split("\n")
    if len(lines) > 1 and all(
        line.startswith("{") and line.rstrip().endswith("}") for line in lines
    ):
        text = "[" + ",\n".join(lines) + "]"  # JSON Lines
    try:
        return json.loads(text, parse_float=Decimal, object_pairs_hook=unique)
    except json.JSONDecodeError as error:
        raise source.error(error.lineno, f"not valid JSON: {error.msg}") from None
    except InputError:
        raise
    except (ValueError, ArithmeticError, RecursionError):
        raise source.error(
            None, "the JSON is nested too deeply, or holds an absurdly large number"
        ) from None


def _numbered(name: str, headings: list[Any], rows: list[Any], invented: bool = False) -> Sheet:
    check_width(len(headings), f"{name}: ")
    cells = [[str(heading) for heading in headings], *map(list, rows)]
    return Sheet(
        name,
        cells,
        list(range(len(cells))),
        unit="row",
        headed=True,
        invented=invented,
        records=True,
    )


def _from_mapping(name: str, table: Mapping[Any, Any]) -> Sheet:
    values = list(table.values())
    if all(map(is_scalar, values)):
        return _numbered(name, ["name", "weight"], list(table.items()), invented=True)
    if all(isinstance(value, Mapping) for value in values):
        if _are_columns(table):
            return _numbered(
                name, list(table), [[column[key] for column in values] for key in values[0]]
            )
        return _from_records(name, [{"name": key, **value} for key, value in table.items()])
    columns = [as_list(value, f"{name}: column {shown(key)}") for key, value in table.items()]
    if len({len(column) for column in columns}) > 1:
        raise InputError(f"{name}: the columns differ in length")
    return _numbered(name, list(table), list(zip(*columns, strict=True)))


def _are_columns(table: Mapping[Any, Mapping[Any, Any]]) -> bool:
    """As a frame's `to_json` writes them: usual headings, each over the same row numbers."""
    first = next(iter(table.values()))
    is_headed = any(is_usual(key, role) for key in table for role in ("name", "weight"))
    return (
        is_headed
        and all(str(key).isdigit() for key in first)
        and all(c.keys() == first.keys() for c in table.values())
    )


def _from_records(name: str, records: list[Mapping[Any, Any]]) -> Sheet:
    headings = list(dict.fromkeys(key for record in records for key in record))
    if len(headings) * len(records) > MAX_CELLS:
        raise InputError(f"{name}: more than the limit of {MAX_CELLS:,} cells")
    return _numbered(name, headings, [[record.get(key) for key in headings] for record in records])


def is_matrix(table: Any) -> bool:
    """Rows of numbers, or a mapping from names to such."""
    rows = list(table.values()) if isinstance(table, Mapping) else table
    if not isinstance(rows, list | tuple | np.ndarray) or not len(rows):
        return False
    return isinstance(rows[0], list | tuple | np.ndarray) and not any(
        isinstance(cell, str) for cell in rows[0]
    )


def weights_sheet(name: str, table: Any) -> Sheet:
    """A matrix as a table whose one weight column holds lists."""
    if isinstance(table, Mapping):
        return _numbered(name, ["name", "weight"], list(table.items()))
    return _numbered(name, ["weight"], [[row] for row in as_list(table, name)])


def table_sheet(name: str, table: Any) -> Sheet:
    """An item table held in Python."""
    if is_frame(table):
        check_item_count(len(table), f"{name}: ")
        headings = frame_headings(table)
        check_width(len(headings), f"{name}: ")
        if len(set(headings)) < len(headings):
            raise InputError(f"{name}: two columns have the same heading")
        if (
            any(getattr(getattr(table, "index", None), "names", ()))
            and table.index.name not in headings
        ):
            table = table.reset_index()
        return _numbered(name, frame_headings(table), frame_rows(table))
    if isinstance(table, np.ndarray) and table.dtype.names:
        return _numbered(name, list(table.dtype.names), frame_rows(table, table.dtype.names))
    if is_graph(table) or is_sparse(table):
        raise InputError(
            f"{name}: a {type(table).__name__} is no table of items; pass it as --conflicts"
        )
    if (mapping := as_mapping(table)) is not None:
        return _from_mapping(name, mapping)
    rows = as_list(table, f"{name}: the items")
    if rows and all(isinstance(row, str) and not looks_like_amount(row) for row in rows):
        return _numbered(name, ["name"], [[row] for row in rows], invented=True)
    if all(map(is_scalar, rows)):
        return _numbered(name, ["weight"], [[weight] for weight in rows])
    if all(isinstance(row, Mapping) for row in rows):
        return _from_records(name, rows)
    return rows_sheet(name, rows)


def rows_sheet(
    name: str, table: Any, ids: Sequence[Hashable] | None = None, weighted: bool = False
) -> Sheet:
    """Rows of a rule held in Python. A matrix without labels follows `ids`."""
    if is_frame(table):
        labels, headings = index_of(table) or [], frame_headings(table)
        if labels and set(labels) == set(headings) and (len(labels) > 2 or labels != [0, 1]):
            if labels == list(range(len(labels))) and ids is not None and len(ids) == len(labels):
                return rows_sheet(name, table.to_numpy(), ids, weighted)
            if not weighted and len(labels) > 2:  # a chart, whose index names its rows
                return _numbered(
                    name,
                    ["", *headings],
                    [(a, *b) for a, b in zip(labels, frame_rows(table), strict=True)],
                )
        elif not (ids and len(headings) == len(table) and set(headings) == set(ids)):
            return table_sheet(name, table)
    rows: list[Any] = [] if is_frame(table) or is_keyed(table) else as_list(table, name)
    is_square = bool(rows) and is_matrix(rows) and len(rows) == len(rows[0]) == len(ids or rows)
    if (
        is_frame(table)
        or is_keyed(table)
        or (is_square and (ids or np.asarray(rows[0]).dtype == bool))
    ):
        size = table.shape[0] if is_sparse(table) else len(rows)
        names = range(1, size + 1) if ids is None and size else ids
        with naming(name):
            rows = Converter(name, names, weighted).pairs(
                rows if is_square and not hasattr(table, "shape") else table
            )
        if ids is None and name in (
            "conflicts",
            "compatible",
        ):  # an item that is in no pair is an item too
            paired = {cell for row in rows for cell in row}
            rows += [(node,) for node in names or _nodes(table) if node not in paired]
    if rows and all(isinstance(row, Mapping) for row in rows):
        return _from_records(name, rows)
    cells = [as_list(row, f"{name}, row {number}") for number, row in enumerate(rows, 1)]
    # An edge and its attributes.
    for row in (row for row in cells if len(row) == 3 and isinstance(row[2], Mapping)):
        row[2:] = [row[2].get("weight", 1)] if weighted else []
    return Sheet.of(name, cells, list(range(1, len(cells) + 1)), unit="row", exact=True)


def _nodes(table: Any) -> list[Any]:
    if is_graph(table):
        return list(table.nodes)
    keys = list(table) if isinstance(table, Mapping) else index_of(table) or []
    return [key for key in keys if not isinstance(key, tuple | frozenset)]
