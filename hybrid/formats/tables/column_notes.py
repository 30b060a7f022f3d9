"""Account for every column of an item table: it is used, or passed over for a reason, or a doubt."""

import re
from typing import Any

from hybrid.formats.options import ReadOptions
from hybrid.formats.tables.headings import RULE_HEADING, USUAL, forms_of, is_usual, named_columns, words_of
from hybrid.formats.tables.item_table import ItemTable
from hybrid.formats.tables.numbers import are_amounts, are_labels, are_whole, is_measure, looks_numeric, mostly
from hybrid.formats.tables.sheet import folded, text_of
from hybrid.model.errors import listing, shown
from hybrid.model.instances.encoded import Origin
from hybrid.model.numbers.units import heading_unit

PLAN_COLUMN = re.compile("bin(_(load(_.*)?|type|cost))?")  # what a plan says of the bins, should it come back as items
MOST_WARNINGS = 5  # of one table's columns
_SWITCHES = re.compile(
    r"(is[ _]?)?(enabled|disabled|active|included?|excluded?|skip|ignored?|cancell?ed|deleted|attending|rsvp)\??"
)
_WEIGHT_ITSELF = {"weight", "weights", "gewicht", "poids", "peso"}
# Whole numbers under a heading with one of these words are no copies.
_NO_COPIES = (
    "id code sku key ref index line row pos position seq rank priority level grade class category type group zone "
    "region rack slot floor room year month week day date time age phone zip postcode price cost value profit total "
    "height depth thickness diameter area score version port pid start end"
)


def flag_value(heading: str) -> str:
    return heading if re.fullmatch(r"[\w.=-]{1,40}", heading) else shown(heading)


def note_columns(table: ItemTable, origin: Origin, options: ReadOptions) -> None:
    sheet, columns = table.sheet, origin.columns
    weights = [("weight", column) for column in origin.weight_columns]
    roles = [("name", origin.name_column), *weights, ("quantity", origin.quantity_column)]
    used = ", ".join(f"{role} {shown(columns[column])}" for role, column in roles if column is not None)
    numbered = "; items are numbered by row" if origin.name_column is None else ""
    sheet.note("columns", f"columns used: {used or 'none'}{numbered}")
    taken = {column for _, column in roles} | table.unit_columns
    taken |= {column for name in options.rule_columns for column in named_columns(table.headings.cells, name)}
    unused = [column for column in range(len(columns)) if column not in taken and table.sample(column)]
    doubts = {column: doubt for column in unused if (doubt := _doubt(table, origin, column, options))}
    for flag, text in list(doubts.values())[:MOST_WARNINGS]:
        sheet.warn("unused", flag, text)
    if rest := [columns[c] or f"column {c + 1}" for c in unused if c not in list(doubts)[:MOST_WARNINGS]]:
        sheet.note("unused", f"not used, since no flag names them: {listing(rest)}")
    _doubt_row_totals(table, origin, options)


def _doubt(table: ItemTable, origin: Origin, column: int, options: ReadOptions) -> tuple[str, str] | None:
    """Why an unused column may have been meant to count, with the flag that settles it."""
    heading, cells = origin.columns[column], table.sample(column)
    title, flag = shown(heading) if heading else f"column {column + 1}", flag_value(heading)
    has_conflicts = any(rule is not None for rule in (options.avoid, options.apart, options.conflicts))
    if RULE_HEADING.search(folded(heading).replace("_", " ")) and not has_conflicts:
        cure = f"--avoid {flag} would read it as names to keep away from, and --apart {flag} as labels of groups"
        return "--avoid", f"the column {title} is not used; {cure}"
    if PLAN_COLUMN.fullmatch(folded(heading)):
        return None
    if _SWITCHES.fullmatch(folded(heading)) and len(set(map(folded, cells))) > 1 and options.quantity_column is None:
        quantity = "none" if origin.quantity_column is None else flag_value(origin.columns[origin.quantity_column])
        cure = f"say so with --quantity-column {quantity}, or delete the rows that are switched off"
        return "--quantity-column", f"every row is packed, whatever stands under {title}; {cure}"
    if origin.weight_columns and options.first_weight_column is None:
        chosen = origin.columns[origin.weight_columns[0]]
        if _is_rival(heading, cells, chosen):
            cure = f"say so with --weight-column {flag_value(chosen)}, or give each a --capacity, as in {flag}=N"
            return "--weight-column", f"{shown(chosen)} is taken for the weight, and {title} is not used; {cure}"
    if is_usual(heading, "weight") or not are_amounts(cells):
        return None
    if origin.quantity_column is not None or options.quantity_column is not None:
        return None
    is_told = heading_unit(heading) or {*_NO_COPIES.split()} & {*words_of(heading)} or is_usual(heading, "name")
    if is_told or not are_whole(cells) or (column == 0 and are_labels(cells)):
        return None
    cure = (
        f"--quantity-column {flag} reads them as copies" if heading else "the heading 'quantity' would make them copies"
    )
    return "--quantity-column", f"the numbers under {title} are not used; {cure}, and --quantity-column none as nothing"


def _is_rival(heading: str, cells: list[Any], chosen: str) -> bool:
    """Whether a column could as well be the weight. Beside one such as "size", that takes a usual heading."""
    if forms_of(chosen) & _WEIGHT_ITSELF:
        return False
    if is_usual(heading, "weight"):
        return are_amounts(cells)
    has_units = mostly(lambda cell: is_measure(cell) and not looks_numeric(cell), cells)
    return has_units and not forms_of(chosen) & {*USUAL["weight"][0].split()}


def _doubt_row_totals(table: ItemTable, origin: Origin, options: ReadOptions) -> None:
    if origin.quantity_column is None or options.quantity_column is not None:
        return
    flag = flag_value(origin.columns[origin.quantity_column])
    for heading in (origin.columns[column] for column in origin.weight_columns):
        if "total" in folded(heading):
            cure = f"say so with --quantity-column {flag}, or if it is that of them all, use --quantity-column none"
            table.sheet.warn(
                "copies", "--quantity-column", f"{shown(heading)} is read as the weight of each copy; {cure}"
            )


def doubt_numbers_as_names(table: ItemTable, name: int, options: ReadOptions) -> None:
    """An object from length to count looks just like one from name to weight."""
    cells = table.sample(name)
    if options.name_column or not table.sheet.invented or not cells or not all(map(looks_numeric, cells)):
        return
    if table.headings.cells == ["name", "weight"] and are_whole(table.sample(1)) and not are_labels(cells):
        cure = "if they are sizes with their counts, use --weight-column name --quantity-column weight"
        text = f"all the names are numbers, such as {text_of(cells[0])}; say so with --name-column name, or {cure}"
        table.sheet.warn("names", "--name-column", text)
