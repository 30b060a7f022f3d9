"""Say which columns of an item table were used, and name those that perhaps should have been."""

import re
from collections.abc import Sequence
from itertools import islice
from typing import Any

from hybrid.formats.options import ReadOptions
from hybrid.formats.tables.headings import named_columns
from hybrid.formats.tables.item_table import ItemTable
from hybrid.formats.tables.numbers import looks_like_amount, looks_numeric
from hybrid.formats.tables.sheet import Unusable, folded, text_of
from hybrid.model.encoded import Origin
from hybrid.model.errors import shown

SAMPLE_CELLS = 200
PLAN_COLUMN = re.compile("bin_(load(_.*)?|type|cost)")  # what a plan says of the bins, should it come back as items
_RULE_HEADING = re.compile(r"\b(conflicts?|avoids?|incompatible|clashes|apart|not with|enemies|anti.?affinity)\b")


def _flag_value(heading: str) -> str:
    return heading if re.fullmatch(r"[\w.=-]{1,40}", heading) else shown(heading)


def _is_row_total(heading: str) -> bool:
    return "total" in folded(heading)


def _unused(origin: Origin, column: int, options: ReadOptions) -> str | None:
    heading = origin.columns[column]
    flag = _flag_value(heading)
    if _RULE_HEADING.search(folded(heading).replace("_", " ")):
        cure = f"--avoid {flag} would read it as names to keep away from, and --apart {flag} as labels of groups"
        return f"the column {shown(heading)} is not used; {cure}"
    if PLAN_COLUMN.fullmatch(folded(heading)) or not holds_numbers(origin.rows, column):
        return None
    if _is_row_total(heading) and origin.quantity_column is not None:
        return f"the numbers under {shown(heading)} are not used"
    other = f"--capacity {_flag_value(heading + '=N')} as one of several resources"
    alone = "" if options.resource_columns else f", --weight-column {flag} as the weight"
    cure = f"--quantity-column {flag} would read it as copies{alone}, and {other}"
    return f"the numbers under {shown(heading)} are not used; {cure}"


def note_columns(table: ItemTable, origin: Origin, options: ReadOptions) -> None:
    """Say what was used, and name each column of numbers or of rules that was not."""
    sheet, columns = table.sheet, origin.columns
    weights = [("weight", column) for column in origin.weight_columns]
    roles = [("name", origin.name_column), *weights, ("quantity", origin.quantity_column)]
    used = ", ".join(f"{role} {shown(columns[column])}" for role, column in roles if column is not None)
    numbered = "; items are numbered by row" if origin.name_column is None else ""
    sheet.note("columns", f"columns used: {used or 'none'}{numbered}")
    taken = {
        *(column for _, column in roles),
        *(column for name in options.rule_columns for column in named_columns(list(columns), name)),
    }
    for column, heading in enumerate(columns):
        if column not in taken and (remark := _unused(origin, column, options)):
            sheet.note("unused", remark)
        if column in origin.weight_columns and origin.quantity_column is not None and _is_row_total(heading):
            cure = "if it is that of them all, use --quantity-column none"
            sheet.note("copies", f"{shown(heading)} is read as the weight of each copy; {cure}")
    name = origin.name_column
    if name is not None and origin.rows and all(looks_numeric(cells[name]) for cells in origin.rows):
        cure = ""
        if len(origin.weight_columns) == 1 and origin.quantity_column is None:
            (weight,) = origin.weight_columns
            flags = f"--weight-column {_flag_value(columns[name])} --quantity-column {_flag_value(columns[weight])}"
            cure = f"; if they are sizes with their counts, use {flags}"
        sheet.note("names", f"all the names are numbers{cure}")


def holds_numbers(rows: Sequence[Sequence[Any]], column: int) -> bool:
    filled = (cells[column] for cells in rows if column < len(cells) and text_of(cells[column]))
    sample = list(islice(filled, SAMPLE_CELLS))
    return 2 * sum(isinstance(cell, Unusable) or looks_like_amount(cell) for cell in sample) > len(sample)
