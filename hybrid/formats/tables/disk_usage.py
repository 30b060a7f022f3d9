"""The output of du."""

import re
from dataclasses import replace

from hybrid.formats.options import ReadOptions
from hybrid.formats.tables.headings import is_total
from hybrid.formats.tables.sheet import Sheet, filled_columns, text_of
from hybrid.model.errors import shown
from hybrid.model.numbers.amounts import Amount, Term

_DU_SIZE = re.compile(r"\d{1,4}([.,]\d)?[KMGTPE]|\d{1,18}B?")


def is_disk_usage(sheet: Sheet) -> bool:
    """A size such as 4.0K, a tab and a path on every line.

    Without -h the sizes are bare, and the paths must tell.
    """
    rows = sheet.rows
    if sheet.delimiter != "\t" or not all(
        filled_columns(row) == [0, 1] and _DU_SIZE.fullmatch(row[0].strip()) for row in rows
    ):
        return False
    return any(row[0].strip()[-1] in "KMGTPE" for row in rows) or rows[0][1].startswith(("./", "/"))


def _in_powers_of_two(size: Amount) -> Amount:
    return size._replace(
        terms=tuple(Term(n, unit + "i" * (unit in tuple("KMGTPE"))) for n, unit in size.terms)
    )


def disk_usage(sheet: Sheet, options: ReadOptions) -> tuple[Sheet, ReadOptions]:
    """A folder comes after those inside it and includes them, so only the last ones can be left out
    as totals.
    """
    paths = [text_of(row[1]).rstrip("/") for row in sheet.rows]
    end = len(paths) - (len(paths) > 1 and is_total(paths[-1]))
    end -= end > 1 and all(path.startswith(f"{paths[end - 1]}/") for path in paths[: end - 1])
    for row in (row for row in range(1, end) if paths[row - 1].startswith(f"{paths[row]}/")):
        cure = "list one level, as du -h -d 1 and du -sh * do"
        raise sheet.error(
            row,
            (
                f"{shown(paths[row])} includes {shown(paths[row - 1])}, which would count "
                f"twice; {cure}"
            ),
        )
    if end < len(paths):
        sheet.note("total", f"skipped {shown(paths[end] or '/')}, which is the total", end)
    sheet = replace(sheet, rows=sheet.rows[:end], lines=sheet.lines[:end], records=True)
    if all(row[0].strip().isdigit() for row in sheet.rows):
        return sheet.under(["size", "name"]), options
    sizes = [row[0].strip() for row in sheet.rows]
    units = ("i" if size[-1] in "KMGTPE" else "B" * size.isdigit() for size in sizes)
    rows = [[size + unit, row[1]] for size, unit, row in zip(sizes, units, sheet.rows, strict=True)]
    sheet.note(
        "layout",
        (
            "read as the output of du, in which K, M, G and T count in 1024s; so they do in "
            "the capacity"
        ),
    )
    if isinstance(options.capacity, Amount):
        options = replace(options, capacity=_in_powers_of_two(options.capacity))
    return replace(sheet, rows=rows).under(["size", "name"]), options
