"""A table with no weights.

Its heads are counted only where nothing else in it could be a weight.
"""

import re
from collections.abc import Mapping
from typing import Any

from hybrid.formats.options import ReadOptions
from hybrid.formats.tables.headings import (
    PLAN_COLUMN,
    flag_value,
    forms_of,
    is_usual,
    named_columns,
)
from hybrid.formats.tables.item_table import ItemTable
from hybrid.formats.tables.numbers import (
    are_amounts,
    are_labels,
    is_measure,
    looks_like_amount,
    mostly,
)
from hybrid.formats.tables.sheet import SAMPLE_ROWS, folded, text_of
from hybrid.model.errors import InputError, shown

_MARKUP = re.compile(
    r"^#[A-Z]{3}|</[\w:]{1,40}>|/>|^<[\w!?].*>$|\" ?: ?[\"\d\[{]|^[\[\]{}],?$|[\[{]$|^-? "
    r"?\w{1,40}: \S|^\w{1,40} ?= ?\S"
)
_LOG = re.compile(
    r"^\[?\d{4}-\d\d-\d\d[ T]\d\d:|^\[?\d\d:\d\d:\d\d\b.|^\[?(INFO|DEBUG|WARN|WARNING|ERROR|PASS|"
    r"FAIL)\b"
)
_NUMBER = re.compile(
    r"(?<![^\s(\[:=])(\d{1,18}(?:[.,:]\d{1,9}){0,2})( ?[^\W\d_]{1,12}|%)?(?![^\s)\],;:])"
)
_ONLY_COPIES = {"copies", "replicas", "instances"}


def is_nested(cell: Any) -> bool:
    return isinstance(cell, Mapping) or (
        isinstance(cell, list) and any(isinstance(part, Mapping) for part in cell)
    )


def no_weight_column(table: ItemTable, options: ReadOptions) -> InputError:
    cells = table.headings.cells
    for column in (
        column for column in range(len(cells)) if any(map(is_nested, table.sample(column)))
    ):
        cure = "write a flat list, with a name and a weight in each record"
        return table.headings.error(
            f"the records are nested, under {shown(text_of(cells[column]))}; {cure}"
        )
    for row in table.rows[:SAMPLE_ROWS]:
        first, *others = table.sheet.rows[row]
        if is_usual(first, "weight") and are_amounts(others):
            return table.sheet.error(
                row, "there are numbers beside the headings, not below them; give each item a row"
            )
    seen = ", ".join(shown(text_of(cell), 30) for cell in cells[:12])
    cure = "if one holds what an item weighs, name it with --weight-column"
    if options.weighs_heads:
        cure += ", and else count heads with --weight-column none"
    return table.headings.error(f"no weight column among {seen}; {cure}")


def check_heads(
    table: ItemTable, name: int | None, quantity: int | None, options: ReadOptions
) -> None:
    """Refuse, or warn, unless the rows are records that have no weights."""
    cells = table.headings.cells
    ruled = {column for rule in options.named_columns for column in named_columns(cells, rule)} - {
        name
    }
    free = [
        c
        for c, cell in enumerate(cells)
        if c not in {quantity, *ruled} and not PLAN_COLUMN.fullmatch(folded(cell))
    ]
    for column in free if table.sheet.delimiter else ():
        _refuse_raw_lines(table, column)
    if options.weight_column is not None:
        return
    if options.capacity is not None or not options.has_rules:
        raise no_weight_column(table, options)
    if any(is_nested(cell) for column in free for cell in table.sample(column)) and (
        options.weighs_heads or name is None
    ):
        raise no_weight_column(table, options)
    if not options.weighs_heads:
        return
    for column in free:
        sample = table.sample(column)
        is_name = column == name and (
            is_usual(cells[column], "name") or options.name_column is not None
        )
        has_amounts = mostly(is_measure, sample) if column == name else are_amounts(sample)
        if has_amounts and not is_name and not (column == 0 and are_labels(sample)):
            raise no_weight_column(table, options)
        if column != name or (
            len(cells) == 1 and (table.sheet.invented or " " in text_of(cells[0]))
        ):
            _doubt_numbers_in_text(table, column)
    if (
        quantity is not None
        and options.quantity_column is None
        and not forms_of(cells[quantity]) & _ONLY_COPIES
    ):
        flag = flag_value(text_of(cells[quantity]))
        cure = (
            f"say so with --quantity-column {flag}, or keep each row whole with "
            f"--weight-column {flag}"
        )
        table.sheet.warn(
            "heads",
            "--weight-column",
            f"{shown(flag)} is read as copies to place one by one; {cure}",
        )


def _refuse_raw_lines(table: ItemTable, column: int) -> None:
    texts = [text_of(cell)[:1000] for cell in table.sample(column)]
    is_whole_line = column == 0 and (table.sheet.invented or len(table.headings.cells) == 1)
    for pattern, what in ((_MARKUP, "markup or JSON"), (_LOG, "a log")) if is_whole_line else ():
        if 3 * sum(bool(pattern.search(text)) for text in texts) > len(texts):
            raise InputError(
                f"{table.sheet.name}: these are lines of {what}, and no table of items"
            )


def _doubt_numbers_in_text(table: ItemTable, column: int) -> None:
    """As in "finished in 41.2 seconds", or in "Smith 4".

    The numbers of "Team 1" and "Team 2" are part of a name.
    """
    texts = [text_of(cell)[:1000] for cell in table.sample(column) if not is_nested(cell)]
    found = [(text, match) for text in texts for match in _NUMBER.finditer(text)]
    if not found or are_labels(texts):
        return
    measured = [
        text
        for text, match in found
        if not match[1].isdigit() or (match[2] and is_measure(match[0]))
    ]
    cause = f"a number in {shown((measured or [found[0][0]])[0])} may be a weight"
    cure = "give the weights a column of their own, or count heads with --weight-column none"
    if len(table.headings.cells) == 1 and 2 * len(set(measured)) > len(set(texts)):
        raise InputError(f"{table.sheet.name}: {cause}; {cure}")
    stems = {re.sub(r"\d", "", text) for text in texts}
    is_numbering = not measured and 2 * len(stems) <= len(set(texts)) + 1
    if not is_numbering and (
        measured or any(map(looks_like_amount, texts)) or mostly(_NUMBER.search, texts)
    ):
        table.sheet.warn("heads", "--weight-column", f"each row counts as 1, but {cause}; {cure}")
