"""Packings as tables, and reading them back from JSON, CSV or Excel after a hand edit."""

from collections.abc import Hashable, Iterator
from dataclasses import replace
from decimal import Decimal
from typing import Any

from hybrid.formats.rules.names import NameIndex
from hybrid.formats.source import Source, load
from hybrid.formats.stored.instance import hashable
from hybrid.formats.tables.delimited import read_delimited
from hybrid.formats.tables.headings import HEADING_ROWS, Headings, is_total, named_columns
from hybrid.formats.tables.numbers import looks_numeric, parse_counts
from hybrid.formats.tables.records import is_json, parse_json, table_sheet
from hybrid.formats.tables.sheet import Sheet, folded, text_of, undefused
from hybrid.formats.tables.workbooks.opening import read_workbook
from hybrid.model.arrays import Indices
from hybrid.model.encoded import Encoded
from hybrid.model.errors import shown
from hybrid.model.instance import Instance, encoded_of
from hybrid.model.limits import MAX_ITEMS
from hybrid.model.loads import free_room, loads_of
from hybrid.model.result import SOLUTION_FORMAT, SOLUTION_VERSION, Result, assignment_of
from hybrid.model.scaling import Scale
from hybrid.model.versions import check_format

Bins = list[list[Hashable]]
ITEM, BIN, LOAD = "item", "bin", "bin_load"
PLAN_VERSION = "plan_version"  # a column that tables after version 1 would have


def _load_headings(encoded: Encoded) -> list[str]:
    return [f"{LOAD}_{resource.name}" if resource.name else LOAD for resource in encoded.resources]


def _own_headings(encoded: Encoded) -> list[str]:
    """The user's headings, changed only where they would clash with the plan's."""
    if encoded.origin is None:
        return [resource.name or "weight" for resource in encoded.resources]
    ours = {BIN, LOAD, PLAN_VERSION, *map(folded, _load_headings(encoded))}
    ours |= {ITEM} if encoded.origin.name_column is None else set()
    return [f"input_{heading}" if folded(heading) in ours else heading for heading in encoded.origin.columns]


def _numbers(encoded: Encoded, table: Indices) -> list[list[Any]]:
    """For each column of [resource, anything], a cell for each resource."""
    return replace(encoded, form="list").for_users(table)


def _own_cells(encoded: Encoded, item: int, weights: list[Any]) -> list[Any]:
    origin = encoded.origin
    if origin is None:
        return weights
    cells = [*origin.rows[origin.row_of[item]], *[None] * len(origin.columns)][: len(origin.columns)]
    if len(origin.weight_columns) == len(weights):
        for column, weight, resource in zip(origin.weight_columns, weights, encoded.resources, strict=True):
            if resource.scale == Scale(resource.scale.factor):  # else a bare number would lose a unit or digits
                cells[column] = weight
    if origin.name_column is not None:
        cells[origin.name_column] = encoded.ids[item]
    if origin.quantity_column is not None:
        cells[origin.quantity_column] = 1
    return cells


def plan_rows(result: Result) -> Iterator[list[Any]]:
    """Headings, then a row for each item in order of bin. Each copy has a row, with a quantity of 1."""
    encoded, assignment = encoded_of(result.instance), assignment_of(result)
    weights, loads = _numbers(encoded, encoded.weights), _numbers(encoded, loads_of(encoded, assignment))
    numbered = encoded.origin is None or encoded.origin.name_column is None
    yield [*[ITEM] * numbered, *_own_headings(encoded), BIN, *_load_headings(encoded)]
    for item in assignment.argsort(kind="stable").tolist():
        bin_ = int(assignment[item])
        yield [*[encoded.ids[item]] * numbered, *_own_cells(encoded, item, weights[item]), bin_ + 1, *loads[bin_]]


def bin_rows(result: Result) -> Iterator[list[Any]]:
    encoded, assignment = encoded_of(result.instance), assignment_of(result)
    yield [
        "bin number",
        "items",
        *(f"{r.name} {what}".lstrip() for r in encoded.resources for what in ("load", "free")),
    ]
    loads, spare = (_numbers(encoded, table(encoded, assignment)) for table in (loads_of, free_room))
    for bin_, items in enumerate(result.bins):
        amounts = zip(encoded.resources, loads[bin_], spare[bin_], strict=True)
        yield [bin_ + 1, len(items), *(x for r, used, free in amounts for x in (used, None if r.limitless else free))]


def read_solution(instance: Instance, file: Any, *, encoding: str | None = None) -> Bins:
    """The bins of a stored plan, not yet verified.

    Args:
        instance: Whose ids the plan's names are matched to.
        file: A plan as JSON, CSV or Excel, perhaps edited by hand.
        encoding: Of a text file; by default as for `read`.
    """
    return labelled_solution(instance, file, encoding)[0]


def is_plan(file: str | None) -> bool:
    """Whether a file is a plan of items that have no weights, as opposed to a table of items."""
    if file is None or file == "-":
        return False
    source = load(file)
    if not source.is_workbook and is_json(source, text := source.text()):
        return f'"{SOLUTION_FORMAT}"' in text[:100]
    sheets = read_workbook(source, preferred="plan") if source.is_workbook else [read_delimited(source, text)]
    return any(list(map(folded, sheet.rows[0])) == [ITEM, "weight", BIN, LOAD] for sheet in sheets if sheet.rows)


def labelled_solution(instance: Instance, file: Any, encoding: str | None = None) -> tuple[Bins, list[str]]:
    """The bins, and what the file calls each."""
    encoded, source = encoded_of(instance), load(file, encoding)
    if source.is_workbook:
        sheets = read_workbook(source, preferred="plan")
    elif is_json(source, text := source.text()):
        document = parse_json(source, text)
        if isinstance(document, list) and document and all(isinstance(row, dict) for row in document):
            return _from_sheets(source, [table_sheet(source.name, document)], encoded)
        bins, index = _json_bins(source, document), NameIndex(encoded.ids)
        matched = [[_match(index, hashable(name)) for name in names] for names in bins]
        return matched, [str(number) for number in range(1, len(bins) + 1)]
    else:
        sheets = [read_delimited(source, text)]
    return _from_sheets(source, sheets, encoded)


def _json_bins(source: Source, document: Any) -> list[list[Any]]:
    if isinstance(document, dict) and "format" in document and document["format"] != "hybrid-record":
        check_format(document, SOLUTION_FORMAT, SOLUTION_VERSION, source.name)
    bins = document.get("bins") if isinstance(document, dict) else document
    if not isinstance(bins, list) or not all(isinstance(names, list) for names in bins):
        raise source.error(None, 'expected a list of bins, each a list of items, or an object with one as "bins"')
    return bins


def _match(index: NameIndex, cell: Any, quoted: bool = False) -> Hashable:
    """The id that a cell names. An unknown name is kept, for the verifier to report."""
    for spelling in (undefused(text_of(cell)), cell) if quoted else (cell,):
        if len(found := index.candidates(spelling)) == 1:
            return found[0]
    return text_of(cell)


def _from_sheets(source: Source, sheets: list[Sheet], encoded: Encoded) -> tuple[Bins, list[str]]:
    for sheet in sheets:
        for row, cells in enumerate(sheet.rows[:HEADING_ROWS]):
            headings = [folded(cell) for cell in cells]
            if PLAN_VERSION in headings:
                raise sheet.error(row, "this plan is of a later version; a newer hybrid may read it")
            if BIN in headings:
                return _from_table(Headings(sheet, row), headings.index(BIN), encoded)
    raise source.error(None, f"there is no column {shown(BIN)}")


def _columns(headings: Headings, bin_column: int, encoded: Encoded) -> tuple[int, int | None]:
    """The columns of the names and of the quantities."""
    origin, cells = encoded.origin, [undefused(text_of(cell)) for cell in headings.cells]
    wanted = [ITEM, ""]
    if origin:
        own = _own_headings(encoded)
        wanted = [
            w if c is None else own[c]
            for w, c in zip(wanted, (origin.name_column, origin.quantity_column), strict=True)
        ]
    name = next(iter(named_columns(cells, wanted[0])), None)
    name = headings.find("name", None, (bin_column,)) if name is None else name
    if name is None:
        raise headings.sheet.error(headings.row, f"there is no column {shown(wanted[0])} with the items' names")
    return name, next(iter(named_columns(cells, wanted[1])), None) if wanted[1] else None


def _from_table(headings: Headings, bin_column: int, encoded: Encoded) -> tuple[Bins, list[str]]:
    sheet, index, total = headings.sheet, NameIndex(encoded.ids), 0
    name_column, quantity_column = _columns(headings, bin_column, encoded)
    bins: dict[str, list[Hashable]] = {}
    for row in range(headings.row + 1, len(sheet.rows)):
        cells = sheet.rows[row] + [None] * len(headings.cells)
        name, label = _match(index, cells[name_column], bool(sheet.delimiter)), _label(sheet.cell(row, bin_column))
        if not label or (name not in index.rows and (not name or is_total(name))):
            continue
        count = 1 if quantity_column is None else _count(sheet, row, sheet.cell(row, quantity_column))
        if (total := total + count) > 2 * MAX_ITEMS:
            raise sheet.error(row, f"more items than the limit of {MAX_ITEMS:,}")
        bins.setdefault(label, []).extend([name] * count)
    labels = sorted(bins, key=lambda label: (len(label), label))
    return [bins[label] for label in labels], labels


def _label(cell: Any) -> str:
    """1, 01 and 1.0 are one bin."""
    text = folded(cell)
    if looks_numeric(text) and text.replace(".", "", 1).isdigit():
        return f"{Decimal(text).normalize():f}"
    return text


def _count(sheet: Sheet, row: int, cell: Any) -> int:
    return parse_counts([cell if text_of(cell) else 1], lambda _: sheet.place(row), "quantity", None)[0]
