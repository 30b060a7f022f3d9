"""A table of types of bin: a row for each, with its capacities and perhaps a name, a cost and a
count.
"""

import re
from dataclasses import replace
from typing import Any

from hybrid.formats.options import ReadOptions, column_names
from hybrid.formats.tables.costs import costs_of, holds_money
from hybrid.formats.tables.headings import (
    HEADING_ROWS,
    Headings,
    forms_of,
    is_total,
    is_usual,
    named_columns,
    words_of,
)
from hybrid.formats.tables.item_table import ItemTable
from hybrid.formats.tables.layout import note_titles
from hybrid.formats.tables.measures import measures, take_unit_row, with_unit
from hybrid.formats.tables.numbers import are_labels, decimal_mark, looks_like_amount, parse_counts
from hybrid.formats.tables.sheet import Sheet, filled_columns, folded, text_of
from hybrid.model.errors import InputError, listing, shown
from hybrid.model.instances.bin_types import BinType
from hybrid.model.numbers.amounts import Amount
from hybrid.model.numbers.units import heading_unit
from hybrid.model.values import is_scalar

_SINGLE_BINS = (
    "room hall venue host hostname node server machine table plate registration raum salle"
)
_NAMES = f"name type bintype typename id label vehicle typ bezeichnung nom {_SINGLE_BINS}"
_BINS = (
    "tank truck lorry van bin staff employee nurse worker driver compartment shelf bay silo "
    "crew team cabin"
)
_COUNTS = (
    "count number quantity qty stock available copies pieces pcs anzahl menge stück quantité "
    "cantidad"
)
_SORTS = {"type", "typ", "kind", "model", "class", "size", "flavor", "flavour", "sku"}
_ANY_RESOURCE = {"capacity", "payload", "limit", "kapazität", "capacité", "capacidad"}
_UNLIMITED = {"", "unlimited", "any", "inf", "infinity", "\u221e"}


class TypeTable:
    """Every column of numbers but the cost and the count is a resource, so that no limit goes
    unseen.
    """

    def __init__(self, sheet: Sheet, roles: dict[str, str]) -> None:
        """`roles` has the columns that --bin-column names.

        If it has any, the others are passed over.
        """
        self.table = table = _rows_of_types(sheet)
        headings = [text_of(cell) for cell in table.headings.cells]
        columns = range(len(headings))
        named = {
            role: table.headings.named(column, "--bin-column") for role, column in roles.items()
        }
        self.is_stated = bool(named)
        self.name, self.cost, self.count = (
            named.pop(role, None) for role in ("name", "cost", "count")
        )
        if not self.is_stated:
            self.cost = self._only(
                "cost", [column for column in columns if holds_money(table, column)]
            )
            self.count = self._only("count", [c for c in self._headed(_COUNTS) if c != self.cost])
            self.name = next(
                (c for c in self._headed(_NAMES) if c not in (self.cost, self.count)), None
            )
        others = [column for column in columns if column not in (self.name, self.cost, self.count)]
        self.resources = list(named.values()) or [
            column for column in others if self._holds_amounts(column)
        ]
        if (
            self.name is None
            and not named
            and self.resources[1:]
            and self._holds_numbers_as_names(self.resources[0])
        ):
            self.name = self.resources.pop(0)
        self.resource_names = list(named) or [headings[column] for column in self.resources]
        if not self.resources or not all(self.resource_names):
            raise table.headings.error(
                "each capacity needs the heading that its resource has in the item table"
            )
        self.spare = [column for column in others if column not in self.resources]
        if (
            self.name is None
            and not self.is_stated
            and 0 in self.spare
            and headings[0]
            and self._is_distinct(0)
        ):
            self.name = 0

    def _holds_numbers_as_names(self, column: int) -> bool:
        """Distinct numbers that count up, or whose heading says that they are ids."""
        cells, heading = self.table.sample(column), self.table.heading(column)
        if not all(text_of(cell).isdigit() for cell in cells) or not self._is_distinct(column):
            return False
        is_id = re.search(r"(?i)(?<![a-z])(id|no\.?|nr\.?|number|#)$", heading) or forms_of(
            heading
        ) & {*_BINS.split()}
        is_resource = is_usual(heading, "weight") or forms_of(heading) & _ANY_RESOURCE
        return bool(is_id) or (column == 0 and are_labels(cells) and not is_resource)

    def _headed(self, words: str) -> list[int]:
        """The columns under one of the words.

        Those whose cells all differ come first, as names must.
        """
        forms = list(map(forms_of, self.table.headings.cells))
        found = [column for column, form in enumerate(forms) if form & {*words.split()}]
        return sorted(found, key=lambda column: not self._is_distinct(column))

    def _only(self, role: str, found: list[int]) -> int | None:
        if len(found) > 1:
            names = " or ".join(shown(self.table.heading(column)) for column in sorted(found)[:5])
            raise self.table.headings.error(f"the {role} could be {names}; keep one")
        return next(iter(found), None)

    def _is_distinct(self, column: int) -> bool:
        filled = list(map(folded, self.table.sample(column)))
        return len(set(filled)) == len(filled)

    def _holds_amounts(self, column: int) -> bool:
        rows = (self.table.sheet.rows[row] for row in self.table.rows)
        cells = [cells[column] for cells in rows if column < len(cells) and text_of(cells[column])]
        return any(not is_scalar(cell) or looks_like_amount(cell) for cell in cells) or (
            bool(cells) and bool(forms_of(self.table.heading(column)) & _ANY_RESOURCE)
        )

    @property
    def are_offcuts(self) -> bool:
        is_free = self.cost is not None and set(map(text_of, self.table.raw(self.cost))) == {"0"}
        return is_free and self.weight_heading is None and not self.resources[1:]

    @property
    def weight_heading(self) -> str | None:
        """That of the item table's weights, if there is one capacity and its heading says of
        what.
        """
        heading = self.resource_names[0]
        return None if self.resources[1:] or forms_of(heading) & _ANY_RESOURCE else heading

    def for_items(self, options: ReadOptions) -> ReadOptions:
        """The options under which the item table's weights are those of these resources."""
        if options.capacity is not None:
            raise InputError("--bin-types gives each type's capacity, so leave out --capacity")
        if len(self.resources) > 1:
            return replace(options, capacity=dict.fromkeys(self.resource_names))
        first = self.table.cells(self.resources[0])[0]
        return options if is_scalar(first) else replace(options, capacity=first)

    def types(self, item_units: list[str], options: ReadOptions) -> list[BinType]:
        """`item_units` has for each resource a unit that the items state, or nothing."""
        table, rows = self.table, len(self.table.rows)
        units = item_units if len(item_units) == len(self.resources) else [""] * len(self.resources)
        columns = [
            self._capacities(*pair, options) for pair in zip(self.resources, units, strict=True)
        ]
        keys = self.resource_names
        capacities = [dict(zip(keys, row, strict=True)) for row in zip(*columns, strict=True)]
        names: list[Any] = (
            [None] * rows
            if self.name is None
            else [text_of(c) or None for c in table.cells(self.name)]
        )
        if self.name is None and (
            tags := self.tags(next(iter(column_names(options.allowed)), None))
        ):
            sizes = map(text_of, table.cells(self.resources[0]))
            names = [f"{tag} {size}".strip() for tag, size in zip(tags, sizes, strict=True)]
        costs = [None] * rows if self.cost is None else costs_of(table, self.cost, options)
        counts = self._counts(options)
        if (
            self.count is None
            and options.each_once is None
            and self._looks_like_single_bins(names, [*columns, costs])
        ):
            cure = "if each row is a single bin, say --each-once, and else --no-each-once"
            table.sheet.warn(
                "stock",
                "--each-once",
                f"a plan may use {shown(names[0])} any number of times; {cure}",
            )
        listed = zip(names, capacities if len(keys) > 1 else columns[0], costs, counts, strict=True)
        return [BinType(*values, place=table.place(row)) for row, values in enumerate(listed)]

    def _looks_like_single_bins(self, names: list[Any], facts: list[list[Any]]) -> bool:
        """Rows that are called rooms or hosts, or are numbered, or have no price, or differ in
        their names alone.
        """
        if self.name is None or len(names) < 2:
            return False
        words = {*words_of(self.table.heading(self.name))}
        if words & _SORTS:
            return False
        is_numbered = len({re.sub(r"\d", "", str(name)) for name in names}) == 1
        has_twins = len(set(map(repr, zip(*facts, strict=True)))) < len(names)
        return (
            bool(words & {*_SINGLE_BINS.split()}) or self.cost is None or is_numbered or has_twins
        )

    def tags(self, heading: str | None) -> list[str]:
        """Each type's text under a heading such as "material", or none if there is no such
        column.
        """
        columns = (
            [c for c in named_columns(self.table.headings.cells, heading) if c in self.spare]
            if heading
            else []
        )
        return [text_of(cell) for column in columns[:1] for cell in self.table.cells(column)]

    def note_columns(self, items: ItemTable | None, options: ReadOptions) -> None:
        """Without --allowed, oak would be cut from pine."""
        table = self.table
        roles = [("name", self.name), ("cost", self.cost), ("count", self.count)]
        used = [*roles, *(("capacity", column) for column in self.resources)]
        listed = ", ".join(
            f"{role} {shown(table.heading(column))}" for role, column in used if column is not None
        )
        table.sheet.note(
            "columns",
            f"columns used: {listed}{'; a bin costs its first capacity' * (self.cost is None)}",
        )
        unused = []
        for column in (
            c for c in self.spare if c != self.name and c not in table.used and table.sample(c)
        ):
            heading, values = table.heading(column), set(map(folded, table.sample(column)))
            if any(named_columns([heading], name) for name in column_names(options.allowed)):
                continue
            alike = named_columns(items.headings.cells, heading) if items and heading else []
            if (
                items
                and not self.is_stated
                and any(folded(cell) in values for at in alike for cell in items.sample(at))
            ):
                cure = f"--allowed {shown(heading)} would keep items to the types that match"
                table.sheet.warn("unused", "--allowed", f"{shown(heading)} limits no item; {cure}")
            else:
                unused.append(heading)
        if unused:
            reason = "--bin-column does not name them" if self.is_stated else "they hold only text"
            table.sheet.note("unused", f"not used, since {reason}: {listing(unused)}")

    def _capacities(self, column: int, item_unit: str, options: ReadOptions) -> list[Any]:
        """Numbers under "length (m)" are in metres, also beside items in millimetres.

        Bare items are in metres too.
        """
        numbers = measures(self.table, column, self.resources, "capacity", options)
        unit = heading_unit(self.table.heading(column))
        is_mixed = any(isinstance(number, Amount) for number in numbers)
        return (
            [with_unit(number, unit) for number in numbers]
            if is_mixed or item_unit not in ("", unit)
            else numbers
        )

    def _counts(self, options: ReadOptions) -> list[Any]:
        if self.count is None:
            return [1 if options.each_once else None] * len(self.table.rows)
        if options.each_once:
            heading = shown(self.table.heading(self.count))
            cure = "leave out --each-once, or name the columns to use with --bin-column"
            raise self.table.headings.error(f"{heading} says how many there are of each, so {cure}")
        cells = self.table.cells(self.count)
        stated = [0 if folded(cell) in _UNLIMITED else cell for cell in cells]
        counts = parse_counts(stated, self.table.place, "count", decimal_mark(options.decimal))
        return [
            None if folded(cell) in _UNLIMITED else count
            for cell, count in zip(cells, counts, strict=True)
        ]


class TypeTables:
    """The types of several files are one list, so each file has the same resources."""

    def __init__(self, sheets: list[Sheet], options: ReadOptions) -> None:
        self.tables = [TypeTable(sheet, _roles(options.bin_column)) for sheet in sheets]
        # A plan's offcuts are of whatever the other files' one capacity is, and are free.
        first, *others = sorted(self.tables, key=lambda table: table.are_offcuts)
        self.weight_heading, self.for_items = first.weight_heading, first.for_items
        for other in others:
            own, before = other.resource_names, first.resource_names
            if list(map(folded, own)) != list(map(folded, before)) and (
                before[1:] or not other.are_offcuts
            ):
                raise other.table.headings.error(
                    f"its capacities are {listing(own)}, and those of the file before "
                    f"{listing(before)}"
                )
            if (other.cost is None) != (first.cost is None) and not other.are_offcuts:
                raise other.table.headings.error(
                    "only some files of --bin-types have costs; give each type one"
                )
            other.resource_names = before

    def types(self, item_units: list[str], options: ReadOptions) -> list[BinType]:
        return [kind for table in self.tables for kind in table.types(item_units, options)]

    def tags(self, heading: str) -> list[str]:
        return [
            tag
            for table in self.tables
            for tag in table.tags(heading) or [""] * len(table.table.rows)
        ]


def _roles(stated: Any) -> dict[str, str]:
    texts = (
        [f"{role}={column}" for role, column in stated.items()]
        if isinstance(stated, dict)
        else column_names(stated)
    )
    roles: dict[str, str] = {}
    for text in texts:
        role, _, column = (part.strip() for part in text.partition("="))
        role = folded(role) if folded(role) in ("name", "cost", "count") else role
        if not role or not column or role in roles:
            raise InputError(
                f"--bin-column takes ROLE=COLUMN, once for each role, not {shown(text)}"
            )
        roles[role] = column
    return roles


def _rows_of_types(sheet: Sheet) -> ItemTable:
    if len(sheet.rows) < 2:
        raise InputError(
            f"{sheet.name}: the types of bin need a row of headings, and a row for each type"
        )
    row = _heading_row(sheet)
    note_titles(sheet, row, is_settled=True)
    table = ItemTable.below(Headings(sheet, row))
    take_unit_row(table)
    if table.rows and any(map(is_total, sheet.rows[-1])):
        sheet.note("total", "skipped a total row", table.rows.pop())
    width = len(table.headings.cells)
    for line in (line for line in table.rows if any(map(text_of, sheet.rows[line][width:]))):
        raise sheet.error(line, f"more cells than the {width} headings")
    return table


def _heading_row(sheet: Sheet) -> int:
    """The first of the widest rows of words above the data."""
    best, most = 0, 0
    for row, cells in enumerate(() if sheet.headed else sheet.rows[:HEADING_ROWS]):
        filled = len(filled_columns(cells))
        if any(map(looks_like_amount, cells)) and filled >= most:
            break
        if filled > most or filled == most == 1:
            best, most = row, filled
    if not sheet.headed and not most:
        raise sheet.error(
            0, "the types of bin need a row of headings, such as name, weight, cost and count"
        )
    return best
