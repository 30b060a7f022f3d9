"""Read --compatible: a list of the pairs that may share, or a chart that marks them."""

from collections.abc import Hashable, Sequence

from hybrid.formats.options import ReadOptions, column_names
from hybrid.formats.rules import marks
from hybrid.formats.rules.charts import (
    Entry,
    Layout,
    chart_entries,
    chart_layout,
    note_remarks,
    verdict_column,
    with_headings,
)
from hybrid.formats.rules.conflicts import graph_in, refuse_longer_rows, refuse_misspelt_first_pair
from hybrid.formats.rules.lists import IsKnown
from hybrid.formats.rules.marks import mark_of
from hybrid.formats.rules.names import NameIndex, named_items
from hybrid.formats.rules.pairs import Pair, pair_list
from hybrid.formats.tables.headings import RULE_HEADING
from hybrid.formats.tables.sheet import Sheet, folded, text_of
from hybrid.model.errors import InputError, listing, shown
from hybrid.model.instances.draft import Draft
from hybrid.model.rules.compatible import Compatible


def _sharing_marks(sheet: Sheet, used: set[str], options: ReadOptions) -> set[str]:
    """The question is "May they share?", so a yes or a count above 0 says that they may."""
    if stated := column_names(options.apart_marks):
        return used - {marks.BLANK if mark == "blank" else mark for mark in map(mark_of, stated)}
    counts = {mark for mark in used if marks.count_of(mark) is not None}
    cure = "name each mark that keeps two apart, or blank, with --apart-marks"
    if unknown := used - marks.KNOWN - counts:
        raise InputError(f"{sheet.name}: the meaning of {marks.listed(unknown)} is unknown; {cure}")
    sharing = used & (marks.SHARE | marks.YES) | set(filter(marks.count_of, counts))
    if not sharing and (sharing := used & marks.CROSSES):
        sheet.warn(
            "chart", "--apart-marks", f"{marks.listed(sharing)} is taken to let two share; {cure}"
        )
    if not sharing and used & (marks.NO | marks.USUALLY_APART) and used & marks.FILLERS:
        raise InputError(f"{sheet.name}: no mark says that two may share; {cure}")
    return sharing


def _marked(sheet: Sheet, entries: list[Entry], options: ReadOptions) -> list[Pair]:
    """Half a chart is often left blank. Where the halves disagree, the two stay apart."""
    keyed = [(frozenset(map(folded, entry.pair[1:])), entry) for entry in entries]
    filled = {key for key, entry in keyed if entry.mark}
    keyed = [
        (key, entry) for key, entry in keyed if len(key) > 1 and (entry.mark or key not in filled)
    ]
    sharing = _sharing_marks(sheet, {entry.mark for _, entry in keyed}, options)
    apart = {key for key, entry in keyed if entry.mark not in sharing}
    for _, entry in [
        (key, entry) for key, entry in keyed if key in apart and entry.mark in sharing
    ][:1]:
        names = f"{shown(entry.pair.one)} and {shown(entry.pair.other)}"
        sheet.warn(
            "chart",
            "--compatible",
            f"the marks for {names} disagree, so they stay apart; make them alike",
            entry.pair.row,
        )
    sheet.note(
        "chart", f"read as a chart in which {marks.listed(sharing) or 'no mark'} lets two share"
    )
    return [entry.pair for key, entry in keyed if key not in apart]


def _pairs(
    sheet: Sheet, layout: Layout | None, is_known: IsKnown, options: ReadOptions
) -> list[Pair]:
    if layout:
        note_remarks(sheet, layout)
        return _marked(sheet, list(chart_entries(sheet, layout)), options)
    table = pair_list(sheet, is_known)
    for heading in sheet.rows[table.start - 1] if table.start else ():
        if RULE_HEADING.search(folded(heading).replace("_", " ")):
            cure = "give the file with --conflicts, or change the heading if these may share"
            raise sheet.error(
                table.start - 1, f"{shown(text_of(heading))} speaks of keeping apart; {cure}"
            )
    column = verdict_column(sheet, table, counts=True)
    if further := [other + 1 for other in table.further if other != column]:
        sheet.note("unused", f"not used, since they hold no names: the columns {listing(further)}")
    if column is None:
        return table.pairs
    return _marked(
        sheet, [Entry(pair, mark_of(sheet.cell(pair.row, column))) for pair in table.pairs], options
    )


def _rule(
    ids: Sequence[Hashable], index: NameIndex, read: list[tuple[Sheet, list[Pair]]]
) -> Compatible:
    """Several files add up. A name whose rows --where has left out is in no pair."""
    positions = []
    for sheet, pairs in read:
        for row, *names in pairs:
            ones, others = (index.rows[index.name(name, sheet.place(row))] for name in names)
            positions += [ones[0], others[0]] if ones and others else []
    return Compatible.between(ids, positions)


def read_compatible(
    ids: Sequence[Hashable], index: NameIndex, sheets: list[Sheet], options: ReadOptions
) -> Compatible:
    read = []
    for sheet, bare in (with_headings(sheet, index.names) for sheet in sheets):
        layout = bare or chart_layout(sheet, index.knows, counts=True)
        if layout is None and sheet.rows and not sheet.headed and not sheet.exact:
            refuse_misspelt_first_pair(sheet, index)
        read.append((sheet, _pairs(sheet, layout, index.knows, options)))
    return _rule(ids, index, read)


def items_from_compatible(sheets: list[Sheet], options: ReadOptions, from_python: bool) -> Draft:
    """With no item table, the items are those named. They have no weight, so this is a graph to
    cover with cliques.
    """
    graphs = [graph_in(sheet) for sheet in sheets]
    draft, _ = named_items([graph.naming for graph in graphs], "--compatible", from_python)
    index = NameIndex(draft.ids)
    for sheet in (sheet for sheet, layout, _ in graphs if not layout):
        refuse_longer_rows(sheet, index)
    read = [
        (sheet, _pairs(sheet, layout, lambda cell: False, options)) for sheet, layout, _ in graphs
    ]
    draft.rules.append(_rule(draft.ids, index, read))
    sheets[0].note(
        "layout", f"with no table of items, the {len(draft.ids)} named here have no weight"
    )
    return draft
