"""A table's amounts with their units, which may stand in the cells, a heading, a row or a column of
their own.
"""

import re
from dataclasses import replace
from fractions import Fraction
from statistics import median, median_high
from typing import Any

from hybrid.formats.options import ReadOptions
from hybrid.formats.tables.headings import forms_of
from hybrid.formats.tables.item_table import ItemTable
from hybrid.formats.tables.numbers import are_amounts, parse_setting
from hybrid.formats.tables.sheet import Formatted, folded, text_of
from hybrid.model.errors import InputError, counted, listing, shown
from hybrid.model.numbers.amounts import Amount, Term
from hybrid.model.numbers.exact import exact, plain, simplest
from hybrid.model.numbers.units import are_convertible, heading_unit, to_one_unit

_UNIT_HEADING = re.compile(r"(?:(\w{1,40})[ _])?(?:unit|uom|einheit|unité|unidad)(?: of measure)?")
_OTHER_UNITS = re.compile(r"[(\[].*[)\]]|pcs|units?|mm2|cm2|m2|eur|usd|gbp|[$\xa3\u20ac]|-|")


def with_unit(number: Any, unit: str) -> Any:
    return (
        number
        if isinstance(number, Amount) or not unit
        else Amount((Term(number, unit),), f"{number} {unit}")
    )


def take_unit_row(table: ItemTable) -> None:
    """Units stand above amounts. A heading that is merged with the cell below it comes again."""
    sheet, headings = table.sheet, table.headings.cells
    if sheet.headed or not table.rows:
        return
    row, cells = table.rows[0], sheet.rows[table.rows[0]]
    own = {
        column: text_of(cell)
        for column, cell in enumerate(cells)
        if [cell] != headings[column : column + 1]
    }
    if not all(
        _OTHER_UNITS.fullmatch(folded(text)) or are_convertible([folded(text)])
        for text in own.values()
    ):
        return
    units = {column: text.strip("()[]") for column, text in own.items() if text.strip("-")}
    if (
        units
        and len(table.rows) > 1
        and not any(are_amounts(sheet.sample(column, row + 1)) for column in units)
    ):
        return
    table.units |= units
    sheet.note("unit", "skipped a row of units", table.rows.pop(0))


def measures(
    table: ItemTable, column: int, among: list[int], what: str, options: ReadOptions
) -> list[Any]:
    """The numbers of one of the columns `among`, which are the table's resources.

    A unit that all of them have from a column of units is left in `table.units`, as if the heading
    named it.
    """
    numbers = _with_shown_units(table, column, table.numbers(column, what, options))
    source = _unit_column(table, column, among)
    if (
        source is None
        or heading_unit(table.heading(column))
        or any(isinstance(n, Amount) for n in numbers)
    ):
        return numbers  # a column of units may then be the quantity's
    units, title = (
        list(map(text_of, table.sheet.cells(table.rows, source))),
        shown(table.heading(source)),
    )
    distinct = sorted(set(units) - {""})
    if not distinct or not are_convertible(distinct):
        if any(are_convertible([unit]) for unit in distinct) and options.weight_column is None:
            cure = "if they are not those of the weights, name these with --weight-column"
            table.sheet.warn(
                "unit",
                "--weight-column",
                f"the units {listing(distinct)} under {title} do not convert; {cure}",
            )
        return numbers
    table.used.add(source)
    table.sheet.note("unit", f"each {what} is in the unit under {title}")
    if len(distinct) == 1:
        table.units[column] = distinct[0]
        return numbers
    return list(map(with_unit, numbers, units))


def _median(numbers: list[Any], table: ItemTable, column: int) -> Any:
    """Of amounts with units it is one of them, so that it keeps its unit."""
    if any(isinstance(number, Amount) for number in numbers):
        values = to_one_unit(numbers, len(numbers), table.heading(column), table.place).values
        return numbers[values.index(median_high(values))]
    return simplest(*median(Fraction(exact(number)) for number in numbers).as_integer_ratio())


def weights_in(
    table: ItemTable, column: int, among: list[int], what: str, options: ReadOptions
) -> list[Any]:
    """As `measures`, with --blank-weight for the blanks."""
    if options.blank_weight is None:
        return measures(table, column, among, what, options)
    filled = [row for row, cell in zip(table.rows, table.raw(column), strict=True) if text_of(cell)]
    own = replace(table, rows=filled)
    numbers = measures(own, column, among, what, options)
    if folded(options.blank_weight) != "median":
        stand_in = parse_setting(options.blank_weight, "blank weight", options.decimal)
    else:
        stand_in = _median(numbers, own, column) if numbers else 1
    if blank := len(table.rows) - len(filled):
        text = stand_in.text if isinstance(stand_in, Amount) else plain(exact(stand_in))
        table.sheet.note("value", f"{counted(blank, 'row')} with a blank {what}, read as {text}")
    known = dict(zip(filled, numbers, strict=True))
    return [known.get(row, stand_in) for row in table.rows]


def _with_shown_units(table: ItemTable, column: int, numbers: list[Any]) -> list[Any]:
    """Those of a workbook's number formats."""
    if table.sheet.delimiter or not (
        units := {cell.unit for cell in numbers if isinstance(cell, Formatted)}
    ):
        return numbers
    for row in (
        row for row, cell in enumerate(numbers) if isinstance(cell, Formatted) and not cell.unit
    ):
        cause = f"the cell's format shows {text_of(numbers[row])} in thousands"
        raise InputError(
            f"{table.place(row)}{cause}; use a plain format, and name the unit in the heading"
        )
    table.sheet.note(
        "unit", f"the formats under {shown(table.heading(column))} show units, which count"
    )
    is_alone = not heading_unit(table.heading(column)) and not any(
        isinstance(cell, Amount) for cell in numbers
    )
    if len(units) == 1 and "%" not in units and is_alone and are_convertible(units):
        (table.units[column],) = units
        return numbers
    return [
        with_unit(cell.shown, cell.unit) if isinstance(cell, Formatted) else cell
        for cell in numbers
    ]


def _unit_column(table: ItemTable, column: int, among: list[int]) -> int | None:
    """One that names this column, as "weight unit" does; or the next one, by its heading or its
    cells; or any.
    """
    headings = table.headings.cells
    found = {
        at: match[1]
        for at, cell in enumerate(headings)
        if (match := _UNIT_HEADING.fullmatch(folded(cell)))
    }
    named = [
        at for at, owner in found.items() if owner and forms_of(owner) & forms_of(headings[column])
    ]
    others = {
        form for at, cell in enumerate(headings) if at not in found for form in forms_of(cell)
    }
    plain = [at for at, owner in found.items() if not forms_of(owner) & others]
    units = set(map(text_of, table.sample(column + 1)))
    holds_units = (
        column + 1 not in found and are_convertible(units) and any(len(unit) > 1 for unit in units)
    )
    following = (
        [column + 1] if column + 1 in plain or (holds_units and column + 1 < len(headings)) else []
    )
    return next(iter(named or following or (plain if len(among) == 1 else [])), None)
