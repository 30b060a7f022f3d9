"""Read a plan back from JSON, CSV or Excel, perhaps after a hand edit."""

from collections.abc import Hashable
from decimal import Decimal
from typing import Any

from hybrid.formats.rules.names import NameIndex
from hybrid.formats.source import Source, load
from hybrid.formats.stored.plan_tables import BIN, ITEM, LOAD, PLAN_VERSION, TYPE, own_headings
from hybrid.formats.tables.delimited import read_delimited
from hybrid.formats.tables.headings import HEADING_ROWS, Headings, is_total, named_columns
from hybrid.formats.tables.in_memory import is_json, parse_json, table_sheet
from hybrid.formats.tables.numbers import looks_numeric, parse_counts
from hybrid.formats.tables.sheet import Sheet, folded, text_of, undefused
from hybrid.formats.tables.workbooks.opening import read_workbook
from hybrid.model.errors import shown
from hybrid.model.instances.encoded import Encoded
from hybrid.model.instances.instance import Instance, encoded_of
from hybrid.model.limits import MAX_ITEMS
from hybrid.model.results.labelled_bins import LabelledBins
from hybrid.model.results.result import SOLUTION_FORMAT, SOLUTION_VERSION
from hybrid.model.values import hashable, key_of
from hybrid.model.versions import check_format


def read_solution(
    instance: Instance, file: Any, *, encoding: str | None = None
) -> list[list[Hashable]]:
    """The bins of a stored plan, not yet verified.

    Their labels and types go with them to `verify` and `solve`.

    Args:
        instance: Whose ids the plan's names are matched to.
        file: A plan as JSON, CSV or Excel, perhaps edited by hand.
        encoding: Of a text file; by default as for `read`.
    """
    encoded = encoded_of(instance)
    bins = labelled_solution(instance, file, encoding)
    return bins if encoded.has_named_bins else list(bins)


def is_plan(file: str | None) -> bool:
    """Whether a file is a plan of items that have no weights, as opposed to a table of items."""
    if file is None or file == "-":
        return False
    source = load(file)
    if not source.is_workbook and is_json(source, text := source.text()):
        return f'"{SOLUTION_FORMAT}"' in text[:100]
    sheets = (
        read_workbook(source, preferred="plan")
        if source.is_workbook
        else [read_delimited(source, text)]
    )
    return any(
        list(map(folded, sheet.rows[0])) == [ITEM, "weight", BIN, LOAD]
        for sheet in sheets
        if sheet.rows
    )


def labelled_solution(instance: Instance, file: Any, encoding: str | None = None) -> LabelledBins:
    encoded, source = encoded_of(instance), load(file, encoding)
    if source.is_workbook:
        sheets = read_workbook(source, preferred="plan")
    elif is_json(source, text := source.text()):
        document = parse_json(source, text)
        if (
            isinstance(document, list)
            and document
            and all(isinstance(row, dict) for row in document)
        ):
            return _from_sheets(source, [table_sheet(source.name, document)], encoded)
        bins = matched_bins(encoded, source, document)
        stated = document if isinstance(document, dict) else {}
        for key in ("labels", "bin_types"):
            if stated.get(key) is not None and (
                not isinstance(stated[key], list) or len(stated[key]) != len(bins)
            ):
                raise source.error(None, f"{shown(key)} must be a list with a value for each bin")
        return LabelledBins(bins, stated.get("labels"), stated.get("bin_types"))
    else:
        sheets = [read_delimited(source, text)]
    return _from_sheets(source, sheets, encoded)


def matched_bins(encoded: Encoded, source: Source, document: Any) -> list[list[Hashable]]:
    index = NameIndex(encoded.ids)
    return [[_match(index, hashable(name)) for name in own] for own in _json_bins(source, document)]


def _json_bins(source: Source, document: Any) -> list[list[Any]]:
    if (
        isinstance(document, dict)
        and "format" in document
        and document["format"] != "hybrid-record"
    ):
        check_format(document, SOLUTION_FORMAT, SOLUTION_VERSION, source.name)
    bins = document.get("bins") if isinstance(document, dict) else document
    if not isinstance(bins, list) or not all(isinstance(names, list) for names in bins):
        raise source.error(
            None, 'expected a list of bins, each a list of items, or an object with one as "bins"'
        )
    return bins


def _match(index: NameIndex, cell: Any, quoted: bool = False) -> Hashable:
    """The id that a cell names. An unknown name is kept, for the verifier to report."""
    for spelling in (undefused(text_of(cell)), cell) if quoted else (cell,):
        if len(found := index.candidates(spelling)) == 1:
            return found[0]
    return text_of(cell)


def _from_sheets(source: Source, sheets: list[Sheet], encoded: Encoded) -> LabelledBins:
    for sheet in sheets:
        for row, cells in enumerate(sheet.rows[:HEADING_ROWS]):
            headings = [folded(cell) for cell in cells]
            if PLAN_VERSION in headings:
                raise sheet.error(
                    row, "this plan is of a later version; a newer hybrid may read it"
                )
            if BIN in headings:
                return _from_table(Headings(sheet, row), headings.index(BIN), encoded)
    raise source.error(None, f"there is no column {shown(BIN)}")


def _columns(headings: Headings, bin_column: int, encoded: Encoded) -> tuple[int, int | None]:
    """The columns of the names and of the quantities."""
    origin, cells = encoded.origin, [undefused(text_of(cell)) for cell in headings.cells]
    wanted = [ITEM, ""]
    if origin:
        own = own_headings(encoded)
        wanted = [
            w if c is None else own[c]
            for w, c in zip(wanted, (origin.name_column, origin.quantity_column), strict=True)
        ]
    name = next(iter(named_columns(cells, wanted[0])), None)
    name = headings.find("name", None, (bin_column,)) if name is None else name
    if name is None:
        raise headings.sheet.error(
            headings.row, f"there is no column {shown(wanted[0])} with the items' names"
        )
    return name, next(iter(named_columns(cells, wanted[1])), None) if wanted[1] else None


def _from_table(headings: Headings, bin_column: int, encoded: Encoded) -> LabelledBins:
    sheet, index, total = headings.sheet, NameIndex(encoded.ids), 0
    name_column, quantity_column = _columns(headings, bin_column, encoded)
    type_column = next(
        (at for at, cell in enumerate(headings.cells) if folded(cell) == TYPE and encoded.fleet),
        None,
    )
    bins: dict[str, list[Hashable]] = {}
    spelling: dict[str, str] = {}
    types: dict[str, str] = {}
    for row in range(headings.row + 1, len(sheet.rows)):
        cells = sheet.rows[row] + [None] * len(headings.cells)
        name, written = (
            _match(index, cells[name_column], bool(sheet.delimiter)),
            _text(sheet, row, bin_column),
        )
        label = _label(written)
        if not label or (name not in index.rows and (not name or is_total(name))):
            continue
        count = (
            1 if quantity_column is None else _count(sheet, row, sheet.cell(row, quantity_column))
        )
        if (total := total + count) > 2 * MAX_ITEMS:
            raise sheet.error(row, f"more items than the limit of {MAX_ITEMS:,}")
        bins.setdefault(label, []).extend([name] * count)
        spelling.setdefault(label, label if label.isdigit() else written)
        kind = "" if type_column is None else _text(sheet, row, type_column)
        if kind and key_of(types.setdefault(label, kind)) != key_of(kind):
            raise sheet.error(
                row,
                (
                    f"bin {shown(written)} is of {shown(kind)} here, but of "
                    f"{shown(types[label])} above"
                ),
            )
    labels = sorted(bins, key=lambda label: (len(label), label))
    kinds = [types.get(label, "") for label in labels] if types else None
    return LabelledBins(
        (bins[label] for label in labels), [spelling[label] for label in labels], kinds
    )


def _text(sheet: Sheet, row: int, column: int) -> str:
    text = text_of(sheet.cell(row, column))
    return undefused(text) if sheet.delimiter else text


def _label(cell: Any) -> str:
    """1, 01 and 1.0 are one bin."""
    text = folded(cell)
    if looks_numeric(text) and text.replace(".", "", 1).isdigit():
        return f"{Decimal(text).normalize():f}"
    return text


def _count(sheet: Sheet, row: int, cell: Any) -> int:
    return parse_counts(
        [cell if text_of(cell) else 1], lambda _: sheet.place(row), "quantity", None
    )[0]
