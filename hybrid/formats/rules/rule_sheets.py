"""Open any kind of table."""

import re
from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np

from hybrid.formats.benchmarks.detection import read_graph
from hybrid.formats.options import ReadOptions
from hybrid.formats.rules.enrolments import lines_as_groups
from hybrid.formats.source import Source, is_file, load
from hybrid.formats.tables.delimited import read_delimited
from hybrid.formats.tables.in_memory import is_json, parse_json, rows_sheet
from hybrid.formats.tables.junit import is_markup
from hybrid.formats.tables.sheet import Sheet
from hybrid.formats.tables.workbooks.opening import read_workbook
from hybrid.model.containers import Converter, is_keyed, is_sparse
from hybrid.model.errors import InputError, flag_of
from hybrid.model.instances.draft import Draft
from hybrid.model.notes import Note
from hybrid.model.rules.listed import Listed
from hybrid.model.values import as_list, index_of, is_frame, is_graph

_COMMENTS = re.compile(r"(?:(?:#|%+)(?:[^\S\n].*)?\n)+")  # above a published edge list


def several(value: Any) -> list[Any]:
    """An option's files or tables, of which it may have a list."""
    is_list = isinstance(value, list | tuple) and len(value) > 0
    if is_list and all(
        is_file(part) or is_frame(part) or is_graph(part) or isinstance(part, Sheet)
        for part in value
    ):
        return list(value)
    return [] if value is None else [value]


def rule_sheets(
    keyword: str, options: ReadOptions, notes: list[Note], ids: Sequence[Hashable] | None = None
) -> list[Sheet]:
    return [
        _rule_sheet(value, keyword, options, notes, ids)
        for value in several(getattr(options, keyword))
    ]


def _rule_sheet(
    value: Any,
    keyword: str,
    options: ReadOptions,
    notes: list[Note],
    ids: Sequence[Hashable] | None,
) -> Sheet:
    """The rows of a rule, from a file or from Python. A matrix without labels follows `ids`."""
    if is_file(value):
        sheet = _file_sheet(load(value, options.encoding, notes), keyword, ids)
        sheet.is_file = True
        if not sheet.rows:
            flag = flag_of(keyword)
            effect = (
                "lets no two items share; if all may"
                if keyword == "compatible"
                else "adds no rule; if that is meant"
            )
            text = f"it is empty, so it {effect}, leave out {flag}"
            notes.append(Note("empty", sheet.name, text, flag))
    else:
        sheet = value if isinstance(value, Sheet) else _python_sheet(value, keyword, ids)
    sheet.notes, sheet.header = notes, options.header
    sheet.note_hidden_rows()
    return sheet


def _python_sheet(value: Any, keyword: str, ids: Sequence[Hashable] | None) -> Sheet:
    is_grid = is_sparse(value) or (isinstance(value, np.ndarray) and value.dtype == bool)
    if keyword == "groups" and (
        is_grid or (is_keyed(value) and not isinstance(value, dict) and not index_of(value))
    ):
        value = Converter(keyword, ids).groups(value)
    elif keyword == "groups" and (index := index_of(value)) and not is_frame(value):
        value = dict(zip(index, as_list(value, keyword), strict=True))
    elif keyword == "must_share" and isinstance(value, list):  # whose rows may be of any length
        rows = [as_list(row, keyword) for row in value]
        return Sheet(keyword, rows, list(range(1, len(rows) + 1)), "row", exact=True)
    of_items = keyword not in ("groups", "incompatible", "bin_types")
    return rows_sheet(
        keyword, value, ids if of_items else None, weighted=keyword.startswith("prefer")
    )


def _graph_sheet(source: Source, graph: Draft, ids: Sequence[Hashable] | None) -> Sheet:
    """Its nodes are numbered from 1.

    Beside items with other names, they follow the order of those.
    """
    names: Sequence[Hashable] = list(map(str, graph.ids))
    if ids is not None and not set(names) <= set(map(str, ids)) and len(ids) == len(names):
        source.notes.append(
            Note("layout", source.name, "the nodes' numbers follow the order of the items")
        )
        names = ids
    pairs = [
        pair
        for rule in graph.rules
        if isinstance(rule, Listed)
        for pair in rule.once().listed(names)
    ]
    rows = [[name] for name in names if ids is None] + list(map(list, pairs))
    return Sheet(source.name, rows, [0] * len(rows), exact=True)


def _file_sheet(source: Source, keyword: str, ids: Sequence[Hashable] | None) -> Sheet:
    if source.is_workbook:
        sheets = read_workbook(source, preferred=keyword)
        if keyword == "bin_types" and len(sheets) > 1:
            sheets = read_workbook(source, preferred="offcuts")
        if len(sheets) > 1:
            raise InputError(
                f"{source.name} has several sheets; name the one for {flag_of(keyword)} '{keyword}'"
            )
        return (sheets or [Sheet(source.name, [], [])])[0]
    text = source.text()
    if is_markup(text):
        raise source.error(None, f"this is markup, and {flag_of(keyword)} takes a table")
    if is_json(source, text):
        document = parse_json(source, text)
        if isinstance(document, dict) and list(document) == [keyword]:
            document = document[keyword]
        elif keyword == "bin_types" and isinstance(document, dict) and "format" in document:
            document = document.get("offcuts", [])
        sheet = rows_sheet(source.name, document)
        sheet.exact = isinstance(document, dict)
        return sheet
    if keyword in ("conflicts", "compatible") and (graph := read_graph(source, text)):
        return _graph_sheet(source, graph, ids)
    if keyword in ("conflicts", "compatible") and (comments := _COMMENTS.match(text)):
        text = "\n" * comments[0].count("\n") + text[comments.end() :]
    if keyword == "groups" and source.suffix == ".stu":
        text = "\n".join(" ".join(line.split()) for line in text.split("\n"))
    sheet = read_delimited(source, text)
    if keyword != "bin_types" and all(len(row) == 1 for row in sheet.rows):
        spaced = [row[0].split() for row in sheet.rows]  # an edge list with spaces
        sheet = Sheet.of(
            sheet.name, spaced, sheet.lines, delimiter=sheet.delimiter, notes=source.notes
        )
        return (
            lines_as_groups(sheet, source.suffix == ".stu")
            if keyword == "groups" and sheet.rows
            else sheet
        )
    return sheet
