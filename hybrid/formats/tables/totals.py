"""Rows of totals and subtotals, which are no items, and other rows that may be none."""

import math
import re
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace
from decimal import Decimal
from itertools import accumulate
from typing import Any

from hybrid.formats.options import ReadOptions
from hybrid.formats.tables.headings import flag_value, is_total, is_usual
from hybrid.formats.tables.item_table import ItemTable
from hybrid.formats.tables.measures import measures
from hybrid.formats.tables.numbers import looks_numeric
from hybrid.formats.tables.sheet import SAMPLE_ROWS, Unusable, filled_columns, folded, text_of
from hybrid.model.errors import shown
from hybrid.model.numbers.scaling import Column, scaled

TOLERANCE = 1000  # a total may be off by one part in this many
END_ROWS = 10
_PLAIN = (int, float, Decimal)
LEAST_SUMMED = 4  # fewer rows often add up to the next by chance
_SUMMARIES = (
    "average",
    "mean",
    "median",
    "minimum",
    "maximum",
    "count",
    "overall",
    "capacity",
    "bins",
    "limit",
)
_ROW_COUNT = re.compile(r"(?i)\(?(\d{1,9}) (row|record|item|result|file)s?\b")
_HINT = re.compile("tota|sum|gesamt")  # every label holds one
_LABEL = re.compile(r"(?i)(grand |sub[ -]?)?(totals?|totale|totaal|sum|summe|gesamt)\b")


def _may_be_total(cell: Any) -> bool:
    """As "Total weight" and "Lorry 1 total" may be.

    So may "Total Recall", until its weight says otherwise.
    """
    return isinstance(cell, str) and (bool(_LABEL.match(cell)) or cell[-6:].casefold() == " total")


def _adding_up(
    labels: dict[int, Any], weights: Sequence[int], counts: Sequence[int]
) -> Iterator[int]:
    """Of the rows with such `labels`, those that weigh as much as all items, or as those since the
    label before.

    A sum may or may not count copies. One of a single row is believed only under a plain label.
    """
    once = [0 if row in labels else weight for row, weight in enumerate(weights)]
    copied = [weight * count for weight, count in zip(once, counts, strict=True)]
    running = [[0, *accumulate(values)] for values in (once, copied)]
    start = 0
    for row, label in labels.items():
        least = 1 if is_total(label) or folded(label).endswith(" total") else 2
        sums = [sums[row] - sums[start] for sums in running if row - start >= least]
        sums += [sums[-1] for sums in running if len(weights) - len(labels) >= least]
        if any(total and abs(weights[row] - total) * TOLERANCE <= total for total in sums):
            yield row
        start = row + 1


def _weighed_totals(
    table: ItemTable,
    labels: dict[int, Any],
    weight: int,
    quantity: int | None,
    options: ReadOptions,
) -> set[int]:
    """The sheet's rows among `labels` that add up."""
    kept = [row for row in table.rows if row not in labels or _has_weight(table, row, weight)]
    rows = ItemTable(replace(table.sheet, notes=[]), table.headings, kept, dict(table.units))
    if options.blank_weight is not None:  # a total holds nothing for those
        rows.rows = [row for row in kept if _has_weight(table, row, weight)]
    column = scaled(
        Column(measures(rows, weight, [weight], "weight", options), heading=rows.heading(weight)),
        rows.locate,
    )
    counts = (
        [1] * len(rows.rows) if quantity is None else rows.quantities(quantity, options).tolist()
    )
    places = {at: labels[row] for at, row in enumerate(rows.rows) if row in labels}
    found = list(_adding_up(places, column.weights.tolist(), counts))
    # Where one such name is an item's, as with a brand, another that adds up does so by chance.
    return {rows.rows[at] for at in found if len(found) == len(places) or is_total(places[at])}


def _has_weight(table: ItemTable, row: int, weight: int | None) -> bool:
    cells = table.sheet.rows[row]
    return weight is not None and any(
        text_of(c) and not isinstance(c, Unusable) for c in cells[weight : weight + 1]
    )


def drop_row_count(table: ItemTable) -> None:
    """A database's client ends a table with a line such as "(12 rows)"."""
    cells = table.sheet.rows[table.rows[-1]] if table.rows and not table.sheet.records else []
    stated = _ROW_COUNT.match(text_of(cells[0])) if filled_columns(cells) == [0] else None
    if stated and int(stated[1]) == len(table.rows) - 1:
        table.sheet.note("total", "skipped the count of the rows", table.rows.pop())


def drop_totals(
    table: ItemTable,
    name: int | None,
    weight: int | None,
    quantity: int | None,
    options: ReadOptions,
) -> None:
    """If a last row that is plainly labelled as a total does not add up, the user has to say what
    it is.
    """
    sheet = table.sheet
    if sheet.records or len(table.rows) < 2:
        return
    labels: dict[int, Any] = {}
    for column in {0, name or 0}:
        cells = table.raw(column)
        if _HINT.search(" ".join([cell for cell in cells if isinstance(cell, str)]).casefold()):
            labels |= {
                row: cell
                for row, cell in zip(table.rows, cells, strict=True)
                if _may_be_total(cell)
            }
    last = table.rows[-1]
    if label := next(filter(is_total, sheet.rows[last]), None):
        labels[last] = label
    weighed = {row for row in labels if _has_weight(table, row, weight)}
    totals = (
        _weighed_totals(table, labels, weight, quantity, options)
        if weighed and weight is not None
        else set()
    )
    totals |= {
        row
        for row in labels.keys() - weighed
        if is_total(labels[row]) and (weight is not None or row == last)
    }
    if last not in totals and is_total(labels.get(last)):
        raise sheet.error(
            last,
            "this looks like a total but is not the sum of the rows above; delete or rename it",
        )
    if totals:
        more = f", and {len(totals) - 1} more" if len(totals) > 1 else ""
        sheet.note("total", f"skipped a total row{more}", min(totals))
        table.rows = [row for row in table.rows if row not in totals]


def doubt_summaries(
    table: ItemTable,
    name: int | None,
    names: Sequence[Hashable],
    weights: Sequence[Any],
    options: ReadOptions,
) -> None:
    """A row that is packed, and looks as if it spoke of the others.

    Naming the column of names says that none does.
    """
    if options.name_column is not None or len(names) < 2:
        return
    heading = "none" if name is None else text_of(table.headings.cells[name])
    suspects = {*_SUMMARIES, folded(heading)} if name is not None else set()
    # Such rows stand near the ends, but for a heading that comes again where two exports were
    # joined.
    ends = {*range(min(len(names), END_ROWS)), *range(max(0, len(names) - END_ROWS), len(names))}
    found = [
        item
        for item in sorted(ends)
        if folded(names[item]).rstrip(":") in suspects or is_total(names[item])
    ]
    found += [names.index(heading)] if name is not None and heading in names else []
    found += (
        [0]
        if table.sheet.invented
        and not table.sheet.records
        and options.header is None
        and is_usual(names[0], "name")
        else []
    )
    found += _wholes(names[:SAMPLE_ROWS], weights)
    if name is None and any(
        folded(cell) in _SUMMARIES for cell in table.sheet.rows[table.rows[-1]]
    ):
        found.append(len(names) - 1)
    if len(weights) > LEAST_SUMMED and _is_sum(weights[-1], weights[:-1]):
        found.append(len(names) - 1)
    for item in found[:1]:
        cure = (
            f"if it is one, say so with --name-column {flag_value(heading)}, and else delete "
            "the row"
        )
        text = (
            f"{shown(names[item])} is packed as an item, but may be a total, a heading or a "
            f"setting; {cure}"
        )
        table.sheet.warn("total", "--name-column", text, table.rows[item])


def _wholes(names: Sequence[Hashable], weights: Sequence[Any]) -> list[int]:
    """A row such as the folder "a" or the job "11" that stands beside its parts, "a/b" or
    "11.batch".
    """
    places = {str(name): item for item, name in enumerate(names)}
    parts = (
        (places.get(name.rpartition(joint)[0]), item)
        for name, item in places.items()
        for joint in "/."
    )
    pairs = [
        (whole, part)
        for whole, part in parts
        if whole is not None and not looks_numeric(names[part])
    ]
    sizes = [(weights[whole], weights[part]) for whole, part in pairs]
    covers = (
        a == b or (isinstance(a, _PLAIN) and isinstance(b, _PLAIN) and a > b) for a, b in sizes
    )
    return [pairs[0][0]] if pairs and any(weights[: len(names)]) and all(covers) else []


def _is_sum(last: Any, others: Sequence[Any]) -> bool:
    if (
        not isinstance(last, _PLAIN)
        or not last
        or not all(isinstance(w, _PLAIN) and w < last for w in others)
    ):
        return False
    return math.isclose(math.fsum(others), last)
