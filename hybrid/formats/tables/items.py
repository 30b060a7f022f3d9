"""Item tables: a row for each item, with a weight and perhaps a name and a quantity."""

import re
from collections.abc import Hashable
from dataclasses import replace
from typing import Any

import numpy as np

from hybrid.formats.options import ReadOptions
from hybrid.formats.tables.column_notes import PLAN_COLUMN, SAMPLE_CELLS, holds_numbers, note_columns
from hybrid.formats.tables.headings import Headings, heading_row, named_columns
from hybrid.formats.tables.item_table import ItemTable
from hybrid.formats.tables.numbers import looks_like_amount, looks_numeric
from hybrid.formats.tables.sheet import Sheet, folded, name_of, text_of
from hybrid.formats.tables.totals import drop_totals
from hybrid.model.amounts import Amount, Term
from hybrid.model.builder import Builder
from hybrid.model.draft import Draft
from hybrid.model.encoded import Origin
from hybrid.model.errors import InputError, shown
from hybrid.model.limits import check_item_count
from hybrid.model.units import are_convertible, heading_unit
from hybrid.model.values import is_scalar

_UNIT_HEADING = re.compile(r"(\w+[ _])?(unit|uom|einheit|unité|unidad)( of measure)?")
_UNIT = re.compile(r"[(\[].*[)\]]|kg|g|t|lbs?|[kmgt]i?b|[cm]?m[23]?|l|in|ft|min|[hs]|pcs|units?|-|")


def choose_sheet(sheets: list[Sheet], name: str, options: ReadOptions) -> Sheet:
    """The one sheet of a workbook that has a weight column."""
    fitting = [sheet for sheet in sheets if heading_row(sheet, "weight", options.first_weight_column) is not None]
    if len(fitting) > 1:
        titles = " and ".join(sheet.name.rpartition(", sheet ")[2] for sheet in fitting)
        raise InputError(f"{name}: the sheets {titles} all have weights; choose one with --sheet")
    return (fitting or sheets or [Sheet(name, [], [])])[0]


def _is_unit_row(cells: list[Any], headings: list[Any]) -> bool:
    """A heading that is merged with the cell below comes again."""
    return all(_UNIT.fullmatch(folded(cell)) or [cell] == headings[at : at + 1] for at, cell in enumerate(cells))


def _is_bare_list(sheet: Sheet, options: ReadOptions) -> bool:
    """One column that starts with a number, unless that counts the rows as in a BPPLIB file."""
    first = sheet.rows[0][0]
    if sheet.headed or options.weight_column or options.name_column or text_of(first) == str(len(sheet.rows) - 2):
        return False
    return looks_like_amount(first) and all(len(cells) == 1 for cells in sheet.rows)


def _table(sheet: Sheet, options: ReadOptions) -> ItemTable:
    if not sheet.rows:
        raise InputError(f"{sheet.name}: the file is empty")
    if _is_bare_list(sheet, options):
        sheet.note("heading", "with no heading, every row is read as a weight")
        sheet = replace(sheet, rows=[["weight"], *sheet.rows], lines=[0, *sheet.lines], headed=True)
    row = heading_row(sheet, "weight", options.first_weight_column)
    if row is None and options.rule_columns:
        row = heading_row(sheet, "name", options.rule_columns[0])
    if row is None:
        row = max(range(min(len(sheet.rows), 5)), key=lambda r: sum(map(bool, map(text_of, sheet.rows[r]))))
    headings = Headings(sheet, row)
    width = max(column + 1 for column, cell in enumerate(headings.cells) if text_of(cell) or column == 0)
    rows = list(range(row + 1, len(sheet.rows)))
    check_item_count(len(rows), f"{sheet.name}: ")
    if not rows and not sheet.headed and any(map(looks_like_amount, headings.cells)):
        raise sheet.error(row, "there are numbers beside the headings and no rows below; give each item a row")
    units = {}
    if rows and not sheet.headed and _is_unit_row(sheet.rows[rows[0]], headings.cells):
        texts = enumerate(text_of(cell).strip("()[]") for cell in sheet.rows[rows[0]])
        units = {column: f" ({text})" for column, text in texts if text and _UNIT.fullmatch(text.casefold())}
        sheet.note("unit", "skipped a row of units", rows.pop(0))
    for row in rows if sheet.delimiter else ():
        if len(sheet.rows[row]) > width and any(map(text_of, sheet.rows[row][width:])):
            hint = "; is a decimal comma or a name with a comma not quoted?" if sheet.delimiter == "," else ""
            raise sheet.error(row, f"more cells than the {width} headings{hint}")
    return ItemTable(sheet, headings, rows, units)


def _names(table: ItemTable, column: int | None, from_python: bool) -> list[Hashable]:
    if column is None:
        return list(range(1, len(table.rows) + 1))
    cells = table.cells(column)
    names = [text_of(cell) for cell in cells]
    if not all(names):
        raise InputError(f"{table.place(names.index(''))}the name is blank; --name-column none numbers the rows")
    return [name_of(cell, from_python) for cell in cells]


def _check_repeats(table: ItemTable, names: list[Hashable], facts: list[list[Any]]) -> None:
    """Rows may share a name only as copies: a plan names items, so it could not tell others apart."""
    first: dict[Hashable, int] = {}
    for item, name in enumerate(names):
        if (earlier := first.setdefault(name, item)) == item:
            continue
        seen = f"{table.sheet.unit} {table.sheet.lines[table.rows[earlier]]}"
        if any(values[item] != values[earlier] for values in facts):
            raise InputError(
                f"{table.place(item)}the name {shown(name)} is also on {seen}, for a different item; "
                "rename one, or use --name-column with another column or with none"
            )
    if len(first) < len(names):
        table.sheet.note("copies", f"{len(names) - len(first)} rows repeat a name, and count as copies")


def _only_text_column(table: ItemTable, taken: list[int | None]) -> int | None:
    """With no usual heading, the names are the first column if it is text and never repeats."""
    if 0 in taken or not table.rows:
        return None
    texts = [text_of(table.sheet.rows[row][0]) for row in table.rows]
    return 0 if all(texts) and len(set(texts)) == len(texts) and not all(map(looks_numeric, texts)) else None


def _columns(table: ItemTable, options: ReadOptions) -> tuple[list[int], int | None]:
    """Those of the weights and the quantities. With rules and no capacity, names alone will do."""
    headings = table.headings
    stated = (("name", options.name_column), ("quantity", options.quantity_column))
    given = tuple(headings.find(role, name) for role, name in stated if name)
    demand = headings.demand_beside_size()
    if options.resource_columns:
        weights = _resource_columns(table, options)
    elif (weight := headings.find("weight", options.weight_column, (*given, demand))) is not None:
        weights = [weight]
    elif options.capacity is None and options.has_rules and not _may_hide_weights(table, given, options):
        weights = []
    else:
        raise _no_weight_column(table, options)
    quantity = headings.find("quantity", options.quantity_column, (*weights, *given))
    if quantity is None and options.quantity_column is None and demand not in (*weights, *given):
        quantity = demand
    return weights, quantity


def _no_weight_column(table: ItemTable, options: ReadOptions) -> InputError:
    cells = table.headings.cells
    cure = "if one holds what an item weighs, name it with --weight-column"
    if not table.sheet.headed and any(map(looks_like_amount, cells)):
        cure = f"if this row is an item, put headings such as 'name' and 'weight' above it; or else, {cure}"
    if options.bins is not None or options.bin_types is not None:
        cure += ", and else count heads with --weight-column none"
    seen = ", ".join(shown(text_of(cell), 30) for cell in cells[:12])
    return table.sheet.error(table.headings.row, f"no weight column among {seen}; {cure}")


def _may_hide_weights(table: ItemTable, given: tuple[int | None, ...], options: ReadOptions) -> bool:
    """Where no capacity shows that weights were meant, counting heads beside unused numbers would be a guess."""
    if options.weight_column is not None or options.bins is options.bin_types is None:
        return False
    headings, rows = table.headings, [table.sheet.rows[row] for row in table.rows[:SAMPLE_CELLS]]
    taken = {*given, headings.find("name", options.name_column), headings.find("quantity", options.quantity_column)}
    taken |= {column for name in options.rule_columns for column in named_columns(headings.cells, name)}
    taken |= {column for column, cell in enumerate(headings.cells) if PLAN_COLUMN.fullmatch(folded(cell))}
    return any(column not in taken and holds_numbers(rows, column) for column in range(len(headings.cells)))


def _resource_columns(table: ItemTable, options: ReadOptions) -> list[int]:
    if options.weight_column is not None:
        raise InputError("--capacity names the weights' columns here, so leave out --weight-column")
    flag = "--capacity" if options.bin_types is None else "that capacity in --bin-types"
    columns = [table.headings.named(name, flag) for name in options.resource_columns]
    if len(set(columns)) < len(columns):
        raise table.sheet.error(table.headings.row, "--capacity names one column twice")
    return columns


def _weights(table: ItemTable, columns: list[int], options: ReadOptions) -> list[Any]:
    """For each row its weight, or a tuple with one for each resource."""
    if not columns:
        return [0] * len(table.rows)
    if options.resource_columns:
        named = zip(columns, options.resource_columns, strict=True)
        return list(zip(*(table.numbers(column, name, options) for column, name in named), strict=True))
    if isinstance(options.capacity, list) and table.rows and is_scalar(table.cells(columns[0])[0]):
        raise InputError("say which column each capacity is for, as in --capacity cpu=16 --capacity memory=64")
    return _with_units(table, columns[0], table.numbers(columns[0], "weight", options))


def _with_units(table: ItemTable, weight: int, numbers: list[Any]) -> list[Any]:
    """A column of units counts where they differ, unless the weights name their own: it may then be the quantity's."""
    if heading_unit(table.heading(weight)) or any(isinstance(number, Amount) for number in numbers):
        return numbers
    for column, heading in enumerate(table.headings.cells):
        units = list(map(text_of, table.cells(column))) if _UNIT_HEADING.fullmatch(folded(heading)) else []
        if len(distinct := set(units) - {""}) > 1 and are_convertible(distinct):
            table.sheet.note("unit", f"each weight is in the unit under {shown(text_of(heading))}")
            return [Amount((Term(n, unit),), f"{n} {unit}".strip()) for n, unit in zip(numbers, units, strict=True)]
    return numbers


def read_items(sheet: Sheet, options: ReadOptions, from_python: bool) -> tuple[Draft, ItemTable, Origin]:
    table = _table(sheet, options)
    sheet = table.sheet
    weight_columns, quantity = _columns(table, options)
    name = table.headings.find("name", options.name_column, (*weight_columns, quantity))
    drop_totals(table, name, next(iter(weight_columns), None), quantity, options)
    if name is None and options.name_column is None:
        name = _only_text_column(table, [*weight_columns, quantity])
    names = _names(table, name, from_python)
    weights = _weights(table, weight_columns, options)
    counts = None if quantity is None else table.quantities(quantity, options)
    if len(set(names)) < len(names):
        shared = (rule for rule in options.rule_columns if rule != options.pinned)  # labels tell pinned copies apart
        rules = [list(map(folded, table.column(rule, "a rule"))) for rule in shared]
        _check_repeats(table, names, [weights, *rules])
    columns = [text_of(cell) for cell in table.headings.cells]
    row_of = np.arange(len(names)) if counts is None else np.zeros(0, np.int64)
    origin = Origin(columns, [sheet.rows[row] for row in table.rows], row_of, name, weight_columns, quantity)
    note_columns(table, origin, options)
    builder = Builder(names, lambda item: (table.place(item), names[item]))
    headings = [table.heading(column) for column in weight_columns]
    return Draft(builder, weights, quantities=counts, headings=headings, weightless=not headings), table, origin
