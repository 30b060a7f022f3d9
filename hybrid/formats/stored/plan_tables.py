"""A packing as tables: of items, of bins, of patterns and of the types to order."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain
from typing import Any

from hybrid.formats.tables.sheet import Formatted, folded
from hybrid.formats.tables.writing import EXCEL_ROWS, EXCEL_TEXT, fits_a_cell
from hybrid.model.arrays import Indices
from hybrid.model.instances.encoded import Encoded
from hybrid.model.instances.instance import encoded_of
from hybrid.model.instances.loads import free_room, loads_of
from hybrid.model.numbers.scaling import Scale
from hybrid.model.results.offcuts import offcuts_of
from hybrid.model.results.result import Result, assignment_of, patterns_of, types_of

ITEM, BIN, LOAD, TYPE, COST = "item", "bin", "bin_load", "bin_type", "bin_cost"
PLAN_VERSION = "plan_version"  # a column that tables after version 1 would have


def _bin_headings(encoded: Encoded) -> list[str]:
    loads = [f"{LOAD}_{resource.name}" if resource.name else LOAD for resource in encoded.resources]
    days = ["bin_day", "bin_slot"] if encoded.slots_per_day else []
    return [BIN, *loads, *([TYPE, COST] if encoded.fleet else days)]


def own_headings(encoded: Encoded) -> list[str]:
    """The user's headings, changed only where they would clash with the plan's."""
    if encoded.origin is None:
        return [resource.name or "weight" for resource in encoded.resources]
    ours = {LOAD, PLAN_VERSION, *map(folded, _bin_headings(encoded))}
    ours |= {ITEM} if encoded.origin.name_column is None else set()
    return [
        f"input_{heading}" if folded(heading) in ours else heading
        for heading in encoded.origin.columns
    ]


def plan_width(encoded: Encoded) -> int:
    """At least as many columns as a plan has."""
    is_numbered = encoded.origin is None or encoded.origin.name_column is None
    return is_numbered + len(own_headings(encoded)) + len(_bin_headings(encoded))


def _numbers(encoded: Encoded, table: Indices) -> list[list[Any]]:
    """For each column of [resource, anything], a cell for each resource."""
    return replace(encoded, form="list").for_users(table)


def _own_cells(encoded: Encoded, item: int, weights: list[Any]) -> list[Any]:
    origin = encoded.origin
    if origin is None:
        return weights
    cells = [*origin.rows[origin.row_of[item]], *[None] * len(origin.columns)][
        : len(origin.columns)
    ]
    if len(origin.weight_columns) == len(weights):
        for column, weight, resource in zip(
            origin.weight_columns, weights, encoded.resources, strict=True
        ):
            # Else a bare number would lose a unit or digits.
            if resource.scale == Scale(resource.scale.factor):
                cells[column] = weight
            elif isinstance(cell := cells[column], Formatted):
                cells[column] = f"{cell.shown:f} {cell.unit}"
    if origin.name_column is not None:
        cells[origin.name_column] = encoded.ids[item]
    if origin.quantity_column is not None:
        cells[origin.quantity_column] = 1
    return cells


def _type_cells(result: Result) -> list[Sequence[Any]]:
    return (
        list(zip(result.bin_types, result.costs or (), strict=True))
        if result.bin_types
        else [()] * result.num_bins
    )


def plan_rows(result: Result) -> Iterator[list[Any]]:
    """Headings, then a row for each item in order of bin.

    Each copy has a row, with a quantity of 1.

    The items that are left out come first, with a blank bin.
    """
    encoded, assignment = encoded_of(result.instance), assignment_of(result)
    weights, loads = (
        _numbers(encoded, encoded.weights),
        _numbers(encoded, loads_of(encoded, assignment)),
    )
    numbered = encoded.origin is None or encoded.origin.name_column is None
    own, ours = own_headings(encoded), _bin_headings(encoded)
    # A plan that came back as items would otherwise gain stale columns each time.
    stale = {f"input_{folded(heading)}" for heading in ours} if encoded.any_pins else set()
    kept = [column for column, heading in enumerate(own) if folded(heading) not in stale]
    bins = [
        [label, *load, *kind]
        for label, load, kind in zip(
            result.labels, loads, result.days or _type_cells(result), strict=True
        )
    ]
    bins.append([None] * len(ours))
    yield [*[ITEM] * numbered, *(own[column] for column in kept), *ours]
    for item in assignment.argsort(kind="stable").tolist():
        cells = _own_cells(encoded, item, weights[item])
        yield [
            *[encoded.ids[item]] * numbered,
            *(cells[column] for column in kept),
            *bins[assignment[item]],
        ]


def left_out_rows(result: Result) -> Iterator[list[Any]]:
    patterns = patterns_of(result)
    yield ["left out", "count"]
    yield from ([patterns.name(item), copies] for item, copies in patterns.left_out)


def unmet_rows(result: Result) -> Iterator[list[Any]]:
    yield ["rule", "items", "bins", "from", "to", "cost"]
    for entry in result.broken[: EXCEL_ROWS - 1]:
        items, bins = (_within_a_cell("; ".join(map(str, entry[key]))) for key in ("items", "bins"))
        yield [entry["rule"], items, bins, entry.get("from"), entry.get("to"), entry["cost"]]


def bin_rows(result: Result) -> Iterator[list[Any]]:
    encoded, assignment = encoded_of(result.instance), assignment_of(result)
    amounts = (f"{r.name} {what}".lstrip() for r in encoded.resources for what in ("load", "free"))
    yield ["bin number", "items", *amounts, *(["type", "cost"] if encoded.fleet else [])]
    loads = _numbers(encoded, loads_of(encoded, assignment))
    spare = _numbers(encoded, free_room(encoded, assignment, types_of(result)))
    for bin_, (items, kind) in enumerate(zip(result.bins, _type_cells(result), strict=True)):
        pairs = zip(encoded.resources, loads[bin_], spare[bin_], strict=True)
        cells = (cell for r, used, free in pairs for cell in (used, None if r.limitless else free))
        yield [result.labels[bin_], len(items), *cells, *kind]


def pattern_rows(result: Result) -> Iterator[list[Any]]:
    encoded, patterns = encoded_of(result.instance), patterns_of(result)
    resources = encoded.resources if encoded.has_weights else ()
    amounts = (f"{r.name} {what}".lstrip() for r in resources for what in ("load", "free"))
    yield [
        "count",
        "contents",
        *amounts,
        *(["type", "cost each"] if encoded.fleet else []),
        "bin numbers",
    ]
    kinds = _type_cells(result)
    for pattern in patterns.all:
        triples = zip(resources, pattern.load, pattern.free, strict=False)
        pairs = (
            (r.scale.number(used), None if r.limitless else r.scale.number(free))
            for r, used, free in triples
        )
        labels = ", ".join(str(result.labels[index]) for index in pattern.bins)
        contents = _within_a_cell(patterns.contents(pattern.contents))
        yield [
            len(pattern.bins),
            contents,
            *chain(*pairs),
            *kinds[pattern.bins[0]],
            _within_a_cell(labels),
        ]


def _within_a_cell(text: str) -> str:
    if fits_a_cell(text):
        return text
    start = text.encode("utf-16-le", "surrogatepass")[: 2 * (EXCEL_TEXT - 100)].decode(
        "utf-16-le", "ignore"
    )
    return f"{start} ... and more, which the sheet 'plan' lists"


def order_rows(result: Result) -> Iterator[list[Any]]:
    yield ["type", "count", "cost"]
    yield from (list(line.values()) for line in result.order)


def offcut_rows(result: Result) -> Iterator[list[Any]]:
    """A table of types of bin."""
    scale, offcuts = encoded_of(result.instance).resources[0].scale, offcuts_of(patterns_of(result))
    unit = f" ({scale.implied})" if scale.implied and not scale.unit else ""
    yield ["name", f"capacity{unit}", "cost", "count", *(offcuts[0].tags if offcuts else ())]
    for own, offcut in zip(result.offcuts, offcuts, strict=True):
        yield [*own.values(), *offcut.tags.values()]
