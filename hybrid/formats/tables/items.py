"""Item tables: a row for each item, with a weight and perhaps a name and a quantity."""

from collections.abc import Hashable
from typing import Any

import numpy as np

from hybrid.formats.options import ReadOptions, column_names, parts_of
from hybrid.formats.tables.column_notes import doubt_numbers_as_names, ignored_columns, note_roles
from hybrid.formats.tables.filters import kept_rows
from hybrid.formats.tables.headings import (
    counts_people,
    forms_of,
    heading_row,
    is_usual,
    named_columns,
)
from hybrid.formats.tables.heads import check_heads, is_nested
from hybrid.formats.tables.item_table import ItemTable
from hybrid.formats.tables.layout import headings_of, upright
from hybrid.formats.tables.measures import take_unit_row, weights_in
from hybrid.formats.tables.numbers import are_labels, are_whole, looks_like_amount, looks_numeric
from hybrid.formats.tables.odd_rows import drop_comments
from hybrid.formats.tables.sheet import Line, Sheet, folded, name_of, text_of
from hybrid.formats.tables.totals import doubt_summaries, drop_row_count, drop_totals
from hybrid.model.errors import InputError, counted, listing, shown
from hybrid.model.instances.draft import Draft
from hybrid.model.instances.encoded import Origin
from hybrid.model.values import is_scalar


def choose_sheet(sheets: list[Sheet], name: str, options: ReadOptions) -> Sheet:
    """The one sheet of a workbook that has a weight column."""
    fitting = [
        sheet
        for sheet in sheets
        if heading_row(sheet, "weight", options.first_weight_column) is not None
    ]
    if len(fitting) > 1:
        titles = " and ".join(sheet.name.rpartition(", sheet ")[2] for sheet in fitting)
        raise InputError(f"{name}: the sheets {titles} all have weights; choose one with --sheet")
    chosen = (fitting or sheets or [Sheet(name, [], [])])[0]
    if others := [
        sheet.name.rpartition(", sheet ")[2].strip("'") for sheet in sheets if sheet is not chosen
    ]:
        if fitting:
            chosen.note("sheet", f"not used, since they have no weights: {listing(others)}")
        else:
            chosen.warn(
                "sheet",
                "--sheet",
                f"it is read as the first sheet, and not {listing(others)}; choose with --sheet",
            )
    return chosen


def _table(sheet: Sheet, options: ReadOptions) -> ItemTable:
    if not sheet.rows:
        raise InputError(f"{sheet.name}: the file is empty")
    sheet.note_hidden_rows()
    table = ItemTable.below(headings_of(upright(sheet, options), options))
    row, cells = table.headings.row, table.headings.cells
    if not table.rows and not table.sheet.headed and options.header is None:
        if any(map(looks_like_amount, cells)):
            raise sheet.error(
                row, "there are numbers beside the headings and no rows below; give each item a row"
            )
        if (
            not any(is_usual(cell, role) for cell in cells for role in ("name", "weight"))
            and not options.named_columns
        ):
            raise sheet.error(row, "no row is an item")
    drop_comments(table)
    take_unit_row(table)
    drop_row_count(table)
    return table


def _names(table: ItemTable, columns: list[int], from_python: bool) -> list[Any]:
    """Several columns give one name, with spaces between. A blank name is empty text."""
    if not columns:
        return list(range(1, len(table.rows) + 1))
    first, *others = map(table.cells, columns)
    if others:
        return [
            " ".join(filter(None, map(text_of, cells)))
            for cells in zip(first, *others, strict=True)
        ]
    return (
        [name_of(cell, from_python) if text_of(cell) else "" for cell in first]
        if from_python
        else [*map(text_of, first)]
    )


def _name_columns(table: ItemTable, taken: list[int | None], options: ReadOptions) -> list[int]:
    headings, stated = table.headings, options.name_column
    if stated is not None and len(parts_of(stated)) > 1:
        return headings.parts(stated, "--name-column")
    if stated is None and (both := headings.first_and_last_name(taken)):
        return both
    name = headings.find("name", stated, (*taken, *_counts_of_people(table)))
    return [] if name is None else [name]


def _counts_of_people(table: ItemTable) -> list[int]:
    columns = (
        column for column, heading in enumerate(table.headings.cells) if counts_people(heading)
    )
    return [
        column
        for column in columns
        if are_whole(cells := table.sample(column)) and not are_labels(cells)
    ]


def _chosen_names(table: ItemTable, names: list[Any], options: ReadOptions) -> list[Hashable]:
    """The table keeps the rows that --where does. Rules may still name the others."""
    if options.conditions:
        kept = kept_rows(table, options)
        table.everyone, table.rows, names = (
            names,
            [table.rows[at] for at in kept],
            [names[at] for at in kept],
        )
    if "" in names:
        raise InputError(
            f"{table.place(names.index(''))}the name is blank; --name-column none numbers the rows"
        )
    return names


def _check_repeats(
    table: ItemTable, names: list[Hashable], weights: list[Any], options: ReadOptions
) -> None:
    """Rows may share a name only as copies: a plan names items, so it could not tell others apart.

    Their labels tell pinned copies apart, so those may differ in the types that they are allowed
    in.
    """
    rules = {rule: list(map(folded, table.column(rule, "a rule"))) for rule in options.rule_columns}
    pins, allowed = (
        list(
            zip(
                [""] * len(names),
                *(rules.pop(rule, names) for rule in column_names(option)),
                strict=True,
            )
        )
        for option in (options.pinned, options.allowed)
    )
    first: dict[Hashable, int] = {}
    first_in_bin: dict[Hashable, int] = {}
    for item, name in enumerate(names):
        earlier, beside = (
            first.setdefault(name, item),
            first_in_bin.setdefault((name, pins[item]), item),
        )
        if allowed[item] != allowed[beside]:
            earlier = beside
        elif all(values[item] == values[earlier] for values in (weights, *rules.values())):
            continue
        line = table.sheet.lines[table.rows[earlier]]
        seen = line.place if isinstance(line, Line) else f"{table.sheet.unit} {line}"
        raise InputError(
            f"{table.place(item)}the name {shown(name)} is also on {seen}, for a different item; "
            "rename one, or use --name-column with another column or with none"
        )
    table.sheet.note(
        "copies", f"{counted(len(names) - len(first), 'row')} with a repeated name, read as copies"
    )


def _only_text_column(table: ItemTable, taken: list[int | None]) -> int | None:
    """With no usual heading, the names are the first column if it is text and never repeats."""
    if 0 in taken or not table.rows or any(map(is_nested, table.sample(0))):
        return None
    texts = [text_of(table.sheet.rows[row][0]) for row in table.rows]
    return (
        0
        if all(texts) and len(set(texts)) == len(texts) and not all(map(looks_numeric, texts))
        else None
    )


def _columns(table: ItemTable, options: ReadOptions) -> tuple[list[int], int | None]:
    """Those of the weights and the quantities."""
    headings = table.headings
    stated = (("name", options.name_column), ("quantity", options.quantity_column))
    given = tuple(
        headings.find(role, name) for role, name in stated if name and len(parts_of(name)) < 2
    )
    given += tuple(
        headings.named(name, "--ignore-column")
        for name in _own(table, options.ignore_column, options)
    )
    # A window's duration then fills nothing.
    if options.capacity is None and not options.weighs_heads:
        given += tuple(
            c for _, end in options.window_columns for c in named_columns(headings.cells, end)
        )
    demand = headings.count_beside_size()
    if options.resource_columns or (options.weight_column is None and options.first_weight_column):
        weights = _resource_columns(table, options)
    else:
        weight = headings.find("weight", options.weight_column, (*given, demand))
        weights = [] if weight is None or _holds_names(table, weight, options) else [weight]
        if not weights and options.weight_column is None and options.capacity is not None:
            weights = [column for column in _counts_of_people(table) if column not in given][:1]
    quantity = headings.find("quantity", options.quantity_column, (*weights, *given))
    if quantity is None and options.quantity_column is None and demand not in (*weights, *given):
        quantity = demand
    return weights, quantity


def _own(table: ItemTable, option: Any, options: ReadOptions) -> list[str]:
    """Those of a flag's columns that are not left to the table of --groups."""
    return [
        name
        for name in column_names(option)
        if options.groups is None or named_columns(table.headings.cells, name)
    ]


def _holds_names(table: ItemTable, column: int, options: ReadOptions) -> bool:
    """A lone column "students" may list them, and not count them."""
    cells = table.sample(column)
    is_alone = len(table.headings.cells) == 1 and options.weight_column is None
    return (
        is_alone
        and bool(cells)
        and all(isinstance(c, str) and not any(map(str.isdigit, c)) for c in cells)
    )


def _resource_columns(table: ItemTable, options: ReadOptions) -> list[int]:
    flag = "--capacity" if options.bin_types is None else "--bin-types"
    if options.weight_column is not None:
        raise InputError(f"{flag} names the weights' columns here, so leave out --weight-column")
    names = options.resource_columns or [options.first_weight_column or ""]
    columns = [table.headings.named(name, flag) for name in names]
    if len(set(columns)) < len(columns):
        raise table.headings.error(f"{flag} names one column twice")
    return columns


def _weights(table: ItemTable, columns: list[int], options: ReadOptions) -> list[Any]:
    """For each row its weight, or a tuple with one for each resource."""
    if not columns:
        return [0] * len(table.rows)
    if options.resource_columns:
        named = zip(columns, options.resource_columns, strict=True)
        return list(
            zip(
                *(weights_in(table, column, columns, name, options) for column, name in named),
                strict=True,
            )
        )
    if isinstance(options.capacity, list) and table.rows and is_scalar(table.cells(columns[0])[0]):
        raise InputError(
            "say which column each capacity is for, as in --capacity cpu=16 --capacity memory=64"
        )
    if not isinstance(options.capacity, list) and any(map(is_nested, table.sample(columns[0]))):
        raise table.headings.error(
            f"the records are nested, under {shown(table.heading(columns[0]))}; a weight is a "
            "number"
        )
    return weights_in(table, columns[0], columns, "weight", options)


def _doubt_idle_weights(
    table: ItemTable, columns: list[int], weights: list[Any], options: ReadOptions
) -> None:
    """Parties under --items-per-bin would count as one each."""
    is_idle = (
        options.capacity is None and not options.weighs_heads and options.weight_column is None
    )
    if (
        is_idle
        and options.items_per_bin is not None
        and columns
        and any(weight != 1 for weight in weights)
    ):
        heading = table.heading(columns[0])
        if counts_people(heading) or forms_of(heading) & {"seats"}:
            cure = (
                f"--capacity limits the sum under {shown(heading)}, and --weight-column none "
                "says that it has no limit"
            )
            table.sheet.warn(
                "unused", "--capacity", f"--items-per-bin counts rows, and not people; {cure}"
            )


def read_items(sheet: Sheet, options: ReadOptions, from_python: bool) -> tuple[Draft, ItemTable]:
    table = _table(sheet, options)
    sheet = table.sheet
    weight_columns, quantity = _columns(table, options)
    taken = [*weight_columns, quantity, *ignored_columns(table, options)]
    named_by = _name_columns(table, taken, options)
    drop_totals(
        table, next(iter(named_by), None), next(iter(weight_columns), None), quantity, options
    )
    if not named_by and options.name_column is None:
        named_by = [column for column in [_only_text_column(table, taken)] if column is not None]
    name = named_by[0] if len(named_by) == 1 else None
    names = _names(table, named_by, from_python)
    if not weight_columns:
        check_heads(table, next(iter(named_by), None), quantity, options)
    names = _chosen_names(table, names, options)
    weights = _weights(table, weight_columns, options)
    counts = None if quantity is None else table.quantities(quantity, options)
    if counts is not None and not counts.all():
        sheet.note(
            "skipped",
            f"{counted(int((counts == 0).sum()), 'row')} with a quantity of 0, and so no item",
        )
    if len(set(names)) < len(names):
        _check_repeats(table, names, weights, options)
    columns = list(map(table.heading, range(len(table.headings.cells))))
    row_of = np.arange(len(names))
    origin = Origin(
        columns, [sheet.rows[row] for row in table.rows], row_of, name, weight_columns, quantity
    )
    note_roles(table, origin, named_by, options)
    _doubt_idle_weights(table, weight_columns, weights, options)
    doubt_summaries(table, name, names, weights, options)
    if name is not None:
        doubt_numbers_as_names(table, name, options)
    headings = [table.heading(column) for column in weight_columns]
    draft = Draft(
        names, weights, quantities=counts, headings=headings, weightless=not headings, origin=origin
    )
    draft.located = lambda item: (table.place(item), names[item])
    return draft, table
