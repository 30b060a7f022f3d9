"""Account for every column of a table: it was read, or is passed over for a reason, or is a
doubt.
"""

from collections.abc import Hashable, Sequence

from hybrid.formats.options import ReadOptions, column_names
from hybrid.formats.tables.doubts import DOUBTS, Doubt, Unused
from hybrid.formats.tables.headings import PLAN_COLUMN, flag_value, named_columns
from hybrid.formats.tables.item_table import ItemTable
from hybrid.formats.tables.numbers import are_labels, are_whole, looks_numeric
from hybrid.formats.tables.sheet import folded, text_of
from hybrid.model.errors import listing, shown
from hybrid.model.instances.encoded import Origin

MOST_WARNINGS = 5  # of one table's columns


def note_roles(table: ItemTable, origin: Origin, names: list[int], options: ReadOptions) -> None:
    """`names` are the columns that name the items."""
    roles = [*(("name", c) for c in names), *(("weight", c) for c in origin.weight_columns)]
    roles += [("quantity", c) for c in [origin.quantity_column] if c is not None]
    used = ", ".join(f"{role} {shown(origin.columns[column])}" for role, column in roles)
    table.sheet.note(
        "columns", f"columns used: {used or 'none'}{'' if names else '; items are numbered by row'}"
    )
    _doubt_row_totals(table, origin, options)


def ignored_columns(table: ItemTable, options: ReadOptions) -> list[int]:
    return [
        c
        for name in column_names(options.ignore_column)
        for c in named_columns(table.headings.cells, name)
    ]


def account_for_columns(
    table: ItemTable, origin: Origin | None, ids: Sequence[Hashable], options: ReadOptions
) -> None:
    """Once every rule is read, whatever column none of them asked for is put to each of the
    doubts.
    """
    ignored, rest, doubts = ignored_columns(table, options), [], 0
    for column in table.unused:
        unused = Unused(table, column, origin, ids, options)
        is_settled = (
            column in ignored
            or PLAN_COLUMN.fullmatch(folded(unused.heading))
            or doubts == MOST_WARNINGS
        )
        doubt: Doubt | None = (
            None if is_settled else next(filter(None, (ask(unused) for ask in DOUBTS)), None)
        )
        if doubt is None:
            rest.append(unused.heading or f"column {column + 1}")
        else:
            warn_of_column(table, column, *doubt)
            doubts += 1
    if rest:
        table.sheet.note("unused", f"not used, since no flag names them: {listing(rest)}")


def warn_of_column(table: ItemTable, column: int, flag: str, text: str) -> None:
    heading = text_of(table.headings.cells[column])
    table.used.add(column)
    cure = f"; --ignore-column {flag_value(heading)} passes it over" if heading else ""
    table.sheet.warn("unused", flag, text + cure)


def _doubt_row_totals(table: ItemTable, origin: Origin, options: ReadOptions) -> None:
    if origin.quantity_column is None or options.quantity_column is not None:
        return
    flag = flag_value(origin.columns[origin.quantity_column])
    for heading in (origin.columns[column] for column in origin.weight_columns):
        if "total" in folded(heading):
            cure = (
                f"say so with --quantity-column {flag}, or if it is that of them all, use "
                "--quantity-column none"
            )
            table.sheet.warn(
                "copies",
                "--quantity-column",
                f"{shown(heading)} is read as the weight of each copy; {cure}",
            )


def doubt_numbers_as_names(table: ItemTable, name: int, options: ReadOptions) -> None:
    """An object from length to count looks just like one from name to weight."""
    cells = table.sample(name)
    if (
        options.name_column
        or not table.sheet.invented
        or not cells
        or not all(map(looks_numeric, cells))
    ):
        return
    if (
        table.headings.cells == ["name", "weight"]
        and are_whole(table.sample(1))
        and not are_labels(cells)
    ):
        cure = (
            "if they are sizes with their counts, use --weight-column name --quantity-column weight"
        )
        text = (
            f"all the names are numbers, such as {text_of(cells[0])}; say so with "
            f"--name-column name, or {cure}"
        )
        table.sheet.warn("names", "--name-column", text)
