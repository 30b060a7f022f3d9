"""Tell the benchmark formats from tables, and from one another."""

import re

from hybrid.formats.benchmarks.bpplib import read_bpplib
from hybrid.formats.benchmarks.dimacs import is_dimacs, read_dimacs
from hybrid.formats.benchmarks.matrix_market import is_matrix_market, read_matrix_market
from hybrid.formats.benchmarks.matrix_rows import has_matrix_rows, read_matrix_rows
from hybrid.formats.benchmarks.muritiba import is_muritiba, read_muritiba
from hybrid.formats.benchmarks.number_lines import NumberLines, parse_number_lines, without_comments
from hybrid.formats.benchmarks.orlib import is_orlib, read_orlib
from hybrid.formats.benchmarks.vbp import is_vbp, read_vbp
from hybrid.formats.source import Source
from hybrid.model.instances.draft import Draft
from hybrid.model.limits import MAX_ITEMS

_NUMBERS_FIRST = re.compile(
    r"\s*[-+]?[\d.]+([eE][-+]?\d+)?([^\S\n]+[-+]?[\d.]+([eE][-+]?\d+)?)*[^\S\n]*(\n|$)"
)
SPARE_LINES = 1000  # for titles, headings and comments
_OF_NUMBERS = (
    (is_muritiba, read_muritiba),
    (is_vbp, read_vbp),
    (has_matrix_rows, read_matrix_rows),
)


def read_graph(file: Source, text: str) -> Draft | None:
    """The formats that can also stand for a file of conflicts."""
    if is_matrix_market(text):
        return read_matrix_market(file, text)
    return read_dimacs(file, text) if is_dimacs(text := without_comments(text)) else None


def read_benchmark(file: Source, text: str, problem: str | None) -> Draft | None:
    """None if the text is a table. `problem` names one of several in the file."""
    if graph := read_graph(file, text):
        return graph
    text = without_comments(text)
    if text.count("\n") > MAX_ITEMS + SPARE_LINES:
        raise file.error(None, f"more lines than the limit of {MAX_ITEMS:,} items allows")
    if not _NUMBERS_FIRST.match(text) or file.suffix in (".csv", ".tsv"):
        return None
    if is_orlib(text):
        return read_orlib(file, text, problem)
    if re.match(r"\s*+0\d+[ \t]+\d+[ \t]*\n", text):
        return None  # no count has leading zeros, but an id does
    lines = parse_number_lines(file, text)
    if _is_table(lines):
        return None
    if lines.rows.sizes[0] > 2:
        raise lines.error(0, "the first line must be the number of items, and perhaps the capacity")
    return next((read for is_format, read in _OF_NUMBERS if is_format(lines)), read_bpplib)(lines)


def _is_table(lines: NumberLines) -> bool:
    """One line of sizes; or a number and a weight on each line, where the first 1 cannot count the
    rest.
    """
    sizes, firsts = lines.rows.sizes, lines.rows.members[lines.rows.starts[:-1]]
    if len(sizes) == 1:
        return bool(sizes[0] > 2)
    return (
        len(sizes) > 3
        and bool((sizes == 2).all())
        and firsts.tolist() == list(range(1, len(sizes) + 1))
    )
