"""The pairs that a table keeps apart, whether it is a chart, a list of pairs, or a list with a mark
for each.
"""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

from hybrid.formats.rules import marks
from hybrid.formats.rules.lists import IsKnown
from hybrid.formats.rules.marks import BLANK, Evidence, count_of, mark_of, speaks_of_sharing
from hybrid.formats.rules.pairs import Pair, PairList, first_wide_row, pair_list
from hybrid.formats.tables.headings import is_total
from hybrid.formats.tables.numbers import mostly
from hybrid.formats.tables.sheet import SAMPLE_ROWS, Sheet, filled_columns, folded, text_of
from hybrid.model.errors import InputError, counted, listing, shown, with_flags

_COMPATIBILITY = re.compile(r"\bcompatibility")


class Layout(NamedTuple):
    top: int  # the row of the headings
    label: int  # the column of the rows' names
    columns: list[int]  # those headed by a name; any other, such as one of remarks, is passed over


class Entry(NamedTuple):
    pair: Pair
    mark: str


def _is_mark(cell: Any) -> bool:
    return mark_of(cell) in marks.KNOWN or count_of(mark_of(cell)) is not None


def _holds_marks(cells: list[Any], counts: bool) -> bool:
    used = set(map(mark_of, cells)) - marks.FILLERS
    if counts:
        return bool(used) and all(map(_is_mark, used))
    return used <= marks.KNOWN and bool(used - {"0", "1"})


def _column(sheet: Sheet, column: int, rows: range) -> list[Any]:
    return [sheet.rows[row][column] for row in rows if column < len(sheet.rows[row])]


def chart_layout(sheet: Sheet, is_known: IsKnown, *, counts: bool) -> Layout | None:
    """A chart's headings name its rows again, or are known names above cells that are not."""
    top = first_wide_row(sheet)
    body = range(top + 1, len(sheet.rows))
    if not body or max(map(len, sheet.rows[top : top + SAMPLE_ROWS])) <= 2:
        return None
    headings = sheet.rows[top]
    names = {folded(cell) for cell in headings} - {""}

    def names_in(column: int) -> int:
        cells = {folded(cell): cell for cell in _column(sheet, column, body[:SAMPLE_ROWS])}
        return sum(
            text in names or (not _is_mark(cell) and is_known(cell)) for text, cell in cells.items()
        )

    label = max(range(len(headings)), key=names_in)
    if len(headings) <= 3 and is_known(headings[label]):
        return None  # a pair and its reason
    cells = [cell for cell in _column(sheet, label, body) if text_of(cell)]
    labels = set(map(folded, cells))
    others = [column for column, cell in enumerate(headings) if column != label and text_of(cell)]
    mirrored = [column for column in others if folded(headings[column]) in labels]
    named = [
        column
        for column in others
        if folded(headings[column]) in labels or is_known(headings[column])
    ]
    sample = [
        cell
        for column in named
        for cell in _column(sheet, column, body[:SAMPLE_ROWS])
        if text_of(cell)
    ]
    marked = 2 * sum(map(_is_mark, sample)) >= len(sample)
    square = (
        2 * len(mirrored) >= len(labels) > 0
        and 2 * len(labels) > len(cells)
        and (marked or len(mirrored) > 1)
    )
    known = (
        bool(named)
        and marked
        and not is_known(headings[label])
        and (len(named) > 1 or not text_of(headings[label]))
    )
    if not (square or known):
        return None
    # A column of marks under another name is a rule too, perhaps with a slip in its heading.
    ruled = [
        c
        for c in others
        if c in named or _holds_marks(_column(sheet, c, body[:SAMPLE_ROWS]), counts)
    ]
    return Layout(top, label, [column for column in ruled if not is_total(headings[column])])


def chart_names(sheet: Sheet, layout: Layout) -> list[Any]:
    """The names of the columns, and then of those rows that hold marks."""
    rows = [
        cells
        for cells in sheet.rows[layout.top + 1 :]
        if sum(bool(text_of(cell)) for cell in cells) > 1
    ]
    labels = [
        cells[layout.label]
        for cells in rows
        if layout.label < len(cells) and text_of(cells[layout.label])
    ]
    labels = [label for label in labels if not is_total(label)]
    return [*(sheet.rows[layout.top][column] for column in layout.columns), *labels]


def with_headings(sheet: Sheet, names: list[Any] | None) -> tuple[Sheet, Layout | None]:
    """A bare square matrix of numbers as a chart of `names` in their order, or of 1, 2, 3 and so
    on.

    It must be symmetric, or hold only 0 and 1. Its rows may end in a delimiter. Any other sheet
    comes back as it is.
    """
    top = first_wide_row(sheet)
    body = sheet.rows[top:]
    size = len(body)
    if size < 3 or not all(filled_columns(cells) == list(range(size)) for cells in body):
        _refuse_damaged_matrix(sheet, top)
        return sheet, None
    counts = [[count_of(mark_of(cell)) for cell in cells[:size]] for cells in body]
    values = {count for row in counts for count in row}
    if None in values or (
        counts != list(map(list, zip(*counts, strict=True))) and not values <= {0, 1}
    ):
        _refuse_damaged_matrix(sheet, top)
        return sheet, None
    if names is not None and len(names) != size:
        if size > 3 or values <= {0, 1}:
            raise InputError(
                f"{sheet.name}: the matrix has {size} rows and no headings, and there are "
                f"{len(names)} items"
            )
        return sheet, None
    names = names or list(range(1, size + 1))
    sheet.note("layout", "the matrix has no headings, so it follows the order of the items")
    rows = [[name, *cells[:size]] for name, cells in zip(names, body, strict=True)]
    return replace(sheet, rows=rows, lines=sheet.lines[top:]).under(["", *names]), Layout(
        0, 0, list(range(1, size + 1))
    )


def chart_entries(sheet: Sheet, layout: Layout) -> Iterator[Entry]:
    headings, named = sheet.rows[layout.top], set(layout.columns)
    names = set(map(folded, headings))
    for row in range(layout.top + 1, len(sheet.rows)):
        cells, name = sheet.across(row), sheet.cell(row, layout.label)
        is_remark = folded(name) not in names and all(
            cell == name or not text_of(cell) for cell in cells
        )
        if is_remark or is_total(name):
            continue
        for column in range(max(len(cells), len(headings))):
            mark = mark_of(cells[column]) if column < len(cells) else BLANK
            heading = headings[column] if column < len(headings) else None
            if column in named and text_of(name):
                sheet.cell(row, column)  # refuses an error
                yield Entry(Pair(row, name, heading), mark)
            elif (
                column != layout.label
                and mark in marks.KNOWN - marks.FILLERS - {"0"}
                and not (text_of(name) and text_of(heading))
            ):
                raise sheet.error(row, "a mark stands in a row or a column that has no name")


def verdict_column(sheet: Sheet, table: PairList, counts: bool) -> int | None:
    """A further column of a list that says of each pair whether it is meant: by marks, or by
    numbers from zero down.
    """
    rows = range(table.start, len(sheet.rows))
    for column in table.further:
        used = set(map(mark_of, _column(sheet, column, rows))) - {BLANK}
        sizes = [count_of(mark.removeprefix("-")) for mark in used]
        has_signs = 0 in sizes or len({mark[0] == "-" for mark in used}) > 1
        asks_sharing = any(map(speaks_of_sharing, _column(sheet, column, range(table.start))))
        if len(used) > 1 and (used <= marks.KNOWN or (counts and has_signs and None not in sizes)):
            return column
        if used & marks.SHARE or (asks_sharing and used & marks.USUALLY_APART):
            return column
    return None


def _refuse_sharing_list(sheet: Sheet, table: PairList) -> None:
    for column, heading in enumerate(
        sheet.rows[table.start - 1] if table.start and table.pairs else ()
    ):
        if column not in table.further and speaks_of_sharing(heading):
            cure = "give the file with --compatible, or change the heading to keep them apart"
            raise sheet.error(
                table.start - 1,
                f"under {shown(text_of(heading))} stand pairs that may share; {cure}",
            )


def _keys(pair: Pair) -> tuple[str, str]:
    return folded(pair.one), folded(pair.other)


def _marked_pairs(
    sheet: Sheet, entries: list[Entry], titles: list[Any], stated: list[str], counts: bool
) -> list[Pair]:
    keys = [_keys(entry.pair) for entry in entries]
    filled = {key for key, entry in zip(keys, entries, strict=True) if entry.mark}
    # Half a chart is often left blank, and then the other half speaks.
    telling = [
        (key, entry)
        for key, entry in zip(keys, entries, strict=True)
        if entry.mark or key[::-1] not in filled
    ]
    on_diagonal = {one: entry.mark for (one, other), entry in telling if one == other}
    evidence = Evidence(
        marks={entry.mark for (one, other), entry in telling if one != other},
        diagonal={
            on_diagonal.get(name, BLANK)
            for name in {one for one, _ in keys} & {other for _, other in keys}
        },
        about_sharing=any(
            speaks_of_sharing(title) or _COMPATIBILITY.search(folded(title)) for title in titles
        ),
        counts=counts,
    )
    try:
        apart = marks.stated_apart(stated, evidence) if stated else marks.inferred_apart(evidence)
    except InputError as error:
        raise InputError(f"{sheet.name}: {with_flags(error)}") from None
    if not stated:
        apart, doubt = marks.second_thoughts(evidence, apart)
        if doubt:
            sheet.warn(
                "chart",
                "--apart-marks",
                f"{doubt}; name each mark that keeps apart, or blank, with --apart-marks",
            )
    by_count = not stated and marks.is_counts(evidence)
    # On the diagonal a count is the item's own size, and a blank or a dash says that there is
    # nothing to say.
    idle = apart if by_count else marks.FILLERS
    kept = [
        (key, e.pair)
        for key, e in telling
        if e.mark in apart and (key[0] != key[1] or e.mark not in idle)
    ]
    meaning = "any count above zero" if by_count else marks.listed(apart) if apart else "no mark"
    sharing = (evidence.marks | evidence.diagonal - {BLANK}) - apart
    rest = f", and {marks.listed(sharing)} lets them share" if sharing and not by_count else ""
    total = counted(len({frozenset(key) for key, _ in kept}), "pair")
    sheet.note(
        "chart", f"read as a chart in which {meaning} keeps two apart{rest}; it keeps {total} apart"
    )
    return [pair for _, pair in kept]


def _refuse_damaged_matrix(sheet: Sheet, top: int) -> None:
    """Its first two columns would pass for pairs, or its first row for headings.

    Real headings never repeat.
    """
    rows = sheet.rows[top : top + SAMPLE_ROWS]
    first = [mark_of(cell) for cells in rows[:1] for cell in cells if text_of(cell)]
    if len(set(first)) == len(first):
        return
    width = max((len(filled_columns(cells)) for cells in rows), default=0)
    cells = [mark_of(cell) for cells in rows for cell in cells if text_of(cell)]
    is_square = (
        width > 3
        and abs(len(sheet.rows) - top - width) <= 1
        and mostly(str.isdigit, cells)
        and "0" in cells
    )
    if (
        len(rows) > 2
        and width > 2
        and (is_square or sum(cell not in ("0", "1") for cell in cells) <= 1)
    ):
        cause = (
            "this looks like a matrix, but one with no headings must be square, and symmetric "
            "or of 0 and 1 alone"
        )
        raise sheet.error(top, cause)


def note_remarks(sheet: Sheet, layout: Layout) -> None:
    headings, used = sheet.rows[layout.top], {layout.label, *layout.columns}
    if others := [
        text_of(headings[column]) for column in filled_columns(headings) if column not in used
    ]:
        sheet.note(
            "unused", f"not used, since they name no row and hold no marks: {listing(others)}"
        )


def apart_pairs(
    sheet: Sheet, is_known: IsKnown, stated: list[str], *, counts: bool, layout: Layout | None
) -> list[Pair]:
    """`stated` are the marks of --apart-marks.

    With `counts`, any number above zero keeps two apart.
    """
    if layout:
        note_remarks(sheet, layout)
        titles = [
            *(cell for cells in sheet.rows[: layout.top] for cell in cells),
            sheet.rows[layout.top][layout.label],
        ]
        return _marked_pairs(sheet, list(chart_entries(sheet, layout)), titles, stated, counts)
    table = pair_list(sheet, is_known)
    column = verdict_column(sheet, table, counts)
    if further := [other + 1 for other in table.further if other != column]:
        sheet.note("unused", f"not used, since they hold no names: the columns {listing(further)}")
    if column is None:
        _refuse_sharing_list(sheet, table)
        return table.pairs
    entries = [Entry(pair, mark_of(sheet.cell(pair.row, column))) for pair in table.pairs]
    return _marked_pairs(sheet, entries, _column(sheet, column, range(table.start)), stated, counts)
