"""A table of types of bin: a row for each, with its capacities and perhaps a name, a cost and a count."""

import re
from dataclasses import replace
from typing import Any

from hybrid.formats.options import ReadOptions
from hybrid.formats.tables.headings import HEADING_ROWS, Headings, forms_of, is_total, named_columns
from hybrid.formats.tables.item_table import ItemTable
from hybrid.formats.tables.numbers import decimal_mark, looks_like_amount, parse_counts, parse_numbers
from hybrid.formats.tables.sheet import Sheet, folded, text_of
from hybrid.model.amounts import Amount, Term
from hybrid.model.bin_types import BinType
from hybrid.model.errors import InputError, shown
from hybrid.model.units import heading_unit
from hybrid.model.values import is_scalar

_ROLES = {
    "name": "name type bintype typename id label vehicle typ bezeichnung nom",
    "cost": "cost costs price prices costbin pricebin kosten preis prix coût costo precio",
    "count": "count number quantity qty stock available copies pieces pcs anzahl menge stück quantité cantidad",
}
_ANY_RESOURCE = {"capacity", "payload", "limit", "kapazität", "capacité", "capacidad"}
_UNLIMITED = {"", "unlimited", "any", "inf", "infinity", "\u221e"}
_CURRENCY = re.compile(r"[$\xa3\xa5\u20ac\u20b9]|(?<![A-Za-z])[A-Z]{3}(?![A-Za-z])")


class TypeTable:
    """Every column of numbers but the cost and the count is a resource, so that no limit goes unseen."""

    def __init__(self, sheet: Sheet) -> None:
        if len(sheet.rows) < 2:
            raise InputError(f"{sheet.name}: --bin-types needs a row of headings, and a row for each type")
        row = _heading_row(sheet)
        self.table = table = ItemTable(sheet, Headings(sheet, row), list(range(row + 1, len(sheet.rows))))
        if any(map(is_total, sheet.rows[-1])):
            sheet.note("total", "skipped a total row", table.rows.pop())
        headings = [text_of(cell) for cell in table.headings.cells]
        for line in (line for line in table.rows if any(map(text_of, sheet.rows[line][len(headings) :]))):
            raise sheet.error(line, f"more cells than the {len(headings)} headings")
        self.roles = {role: self._role(role, headings) for role in _ROLES}
        others = [column for column in range(len(headings)) if column not in self.roles.values()]
        self.resources = [column for column in others if self._holds_amounts(column)]
        if not self.resources or not all(headings[column] for column in self.resources):
            raise sheet.error(row, "each capacity needs the heading that its resource has in the item table")
        self.spare = [column for column in others if column not in self.resources]
        if self.roles["name"] is None and 0 in self.spare and headings[0] and self._is_distinct(0):
            self.roles["name"] = 0
        used = [*self.roles.items(), *(("capacity", column) for column in self.resources)]
        listed = ", ".join(f"{role} {shown(headings[column])}" for role, column in used if column is not None)
        costless = "; a bin costs its first capacity" if self.roles["cost"] is None else ""
        sheet.note("columns", f"columns used: {listed}{costless}")

    def _role(self, role: str, headings: list[str]) -> int | None:
        words = _ROLES[role].split()
        found = [column for column, heading in enumerate(headings) if forms_of(heading) & {*words}]
        if len(found) > 1 and role != "name":
            names = " or ".join(shown(headings[column]) for column in found)
            raise self.table.sheet.error(self.table.headings.row, f"the {role} could be {names}; rename one")
        return next(iter(found), None)

    def _is_distinct(self, column: int) -> bool:
        filled = list(filter(None, map(folded, self.table.cells(column))))
        return len(set(filled)) == len(filled)

    def _holds_amounts(self, column: int) -> bool:
        rows = (self.table.sheet.rows[row] for row in self.table.rows)
        cells = [cells[column] for cells in rows if column < len(cells) and text_of(cells[column])]
        return any(not is_scalar(cell) or looks_like_amount(cell) for cell in cells) or (
            bool(cells) and bool(forms_of(self.table.heading(column)) & _ANY_RESOURCE)
        )

    def for_items(self, options: ReadOptions) -> ReadOptions:
        """The options under which the item table's weights are those of these resources."""
        if options.capacity is not None:
            raise InputError("--bin-types gives each type's capacity, so leave out --capacity")
        names = [self.table.heading(column) for column in self.resources]
        if len(names) > 1:
            return replace(options, capacity=dict.fromkeys(names))
        if forms_of(names[0]) & _ANY_RESOURCE:
            first = self.table.cells(self.resources[0])[0]
            return options if is_scalar(first) else replace(options, capacity=first)
        return options

    @property
    def weight_heading(self) -> str | None:
        """That of the item table's weights, if there is one capacity and its heading says of what."""
        heading = self.table.heading(self.resources[0])
        return None if self.resources[1:] or forms_of(heading) & _ANY_RESOURCE else heading

    def types(self, item_headings: list[str], options: ReadOptions) -> list[BinType]:
        table, rows = self.table, len(self.table.rows)
        wanted = item_headings if len(item_headings) == len(self.resources) else [""] * len(self.resources)
        columns = [self._capacities(*pair, options) for pair in zip(self.resources, wanted, strict=True)]
        keys = [table.heading(column) for column in self.resources]
        capacities = [dict(zip(keys, row, strict=True)) for row in zip(*columns, strict=True)]
        name, cost, count = self.roles.values()
        names: list[Any] = [None] * rows if name is None else [text_of(cell) or None for cell in table.cells(name)]
        if name is None and (tags := self.tags(options.allowed)):
            sizes = map(text_of, table.cells(self.resources[0]))
            names = [f"{tag} {size}".strip() for tag, size in zip(tags, sizes, strict=True)]
        costs = [None] * rows if cost is None else self._costs(cost, options)
        counts = [None] * rows if count is None else self._counts(count, options)
        listed = zip(names, capacities if len(keys) > 1 else columns[0], costs, counts, strict=True)
        return [BinType(*values, place=table.place(row)) for row, values in enumerate(listed)]

    def tags(self, heading: str | None) -> list[str]:
        """Each type's text under a heading such as "material", or none if there is no such column."""
        columns = [c for c in named_columns(self.table.headings.cells, heading) if c in self.spare] if heading else []
        return [text_of(cell) for column in columns[:1] for cell in self.table.cells(column)]

    def note_unused_tags(self, item_headings: list[Any], options: ReadOptions) -> None:
        """Without --allowed, oak would be cut from pine."""
        for heading in map(text_of, item_headings):
            if heading and self.tags(heading) and not named_columns([heading], options.allowed or ""):
                cure = f"--allowed {shown(heading)} would keep items to the types that match"
                self.table.sheet.note("unused", f"{shown(heading)} limits no item; {cure}")

    def _capacities(self, column: int, item_heading: str, options: ReadOptions) -> list[Any]:
        """Numbers under "length (m)" are in metres, also beside items under "length (mm)"."""
        numbers, unit = self.table.numbers(column, "capacity", options), heading_unit(self.table.heading(column))
        if not unit or not heading_unit(item_heading) or unit == heading_unit(item_heading):
            return numbers
        return [Amount((Term(n, unit),), f"{n} {unit}") if not isinstance(n, Amount) else n for n in numbers]

    def _costs(self, column: int, options: ReadOptions) -> list[Any]:
        table, cells = self.table, self.table.cells(column)
        if not any(map(text_of, cells)):
            return [None] * len(cells)
        currencies = sorted({sign for cell in cells if isinstance(cell, str) for sign in _CURRENCY.findall(cell)})
        if len(currencies) > 1:
            raise InputError(f"{table.sheet.name}: the costs are in {' and '.join(currencies)}; convert them to one")
        bare = [_CURRENCY.sub("", cell).strip() if isinstance(cell, str) else cell for cell in cells]
        costs = parse_numbers(bare, table.place, "cost", decimal_mark(options.decimal), table.sheet.delimiter != ";")
        for row in (row for row, cost in enumerate(costs) if isinstance(cost, Amount)):
            raise InputError(f"{table.place(row)}the cost {shown(cells[row])} is not a plain number")
        return costs

    def _counts(self, column: int, options: ReadOptions) -> list[Any]:
        cells = self.table.cells(column)
        stated = [0 if folded(cell) in _UNLIMITED else cell for cell in cells]
        counts = parse_counts(stated, self.table.place, "count", decimal_mark(options.decimal))
        return [None if folded(cell) in _UNLIMITED else count for cell, count in zip(cells, counts, strict=True)]


def _heading_row(sheet: Sheet) -> int:
    """The widest row of words above the data."""
    best, most = 0, 0
    for row, cells in enumerate(() if sheet.headed else sheet.rows[:HEADING_ROWS]):
        filled = sum(map(bool, map(text_of, cells)))
        if any(map(looks_like_amount, cells)) and filled >= most:
            break
        if filled >= most:
            best, most = row, filled
    if not sheet.headed and not most:
        raise sheet.error(0, "the types of bin need a row of headings, such as name, weight, cost and count")
    return best
