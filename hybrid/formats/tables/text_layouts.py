"""Every layout that an item table can have in text.

Each gives a sheet, or None if the text is not that.
"""

from collections.abc import Callable
from dataclasses import replace

from hybrid.formats.options import ReadOptions
from hybrid.formats.source import Source
from hybrid.formats.tables.delimited import read_delimited
from hybrid.formats.tables.disk_usage import disk_usage, is_disk_usage
from hybrid.formats.tables.layout import note_titles
from hybrid.formats.tables.listings import described_pods, listing
from hybrid.formats.tables.printed import MOST_TITLES, labelled_lines, split_at_spaces
from hybrid.formats.tables.sheet import Sheet, filled_columns, undefused
from hybrid.formats.tables.typed import counts_and_sizes, numbered_weights, one_line

Layout = Callable[[Source, str], Sheet | None]
LAYOUTS: tuple[Layout, ...] = (
    described_pods,
    counts_and_sizes,
    one_line,
    numbered_weights,
    labelled_lines,
    listing,
)


def read_text_table(source: Source, text: str, options: ReadOptions) -> tuple[Sheet, ReadOptions]:
    """An item table from text. The output of du changes what the capacity's unit means."""
    is_free = options.delimiter is None and options.weight_column != "none"
    for layout in LAYOUTS if is_free else [listing] * (options.delimiter is None):
        if (sheet := layout(source, text)) and not (
            options.header and sheet.invented and sheet.lines[1] == 1
        ):
            return sheet, options
    sheet = read_delimited(source, text, options.delimiter)
    if sheet.rows and _is_our_plan(sheet.rows[0]):
        return replace(sheet, rows=[list(map(undefused, row)) for row in sheet.rows]), options
    if is_free and sheet.rows and max(map(len, sheet.rows)) == 1:
        sheet = split_at_spaces(sheet, options) or sheet
    top = next(
        (
            row
            for row, cells in enumerate(sheet.rows[:MOST_TITLES])
            if len(filled_columns(cells)) > 1
        ),
        0,
    )
    body = replace(sheet, rows=sheet.rows[top:], lines=sheet.lines[top:]) if top else sheet
    if options.header is True or not body.rows or not is_disk_usage(body):
        return sheet, options
    note_titles(sheet, top, is_settled=True)
    return disk_usage(body, options)


def _is_our_plan(headings: list[str]) -> bool:
    """Its apostrophes only keep a spreadsheet from running a name as a formula."""
    return "bin" in headings and any(heading.startswith("bin_load") for heading in headings)
