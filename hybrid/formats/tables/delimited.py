"""CSV and TSV, however they are delimited."""

import csv
import io
import re
from collections import Counter
from itertools import islice

from hybrid.formats.source import Source
from hybrid.formats.tables.sheet import Sheet

_DELIMITERS = "\t;,|"  # in order of preference, since a comma may be a decimal mark
_SAMPLE_ROWS = 200
_RULE_LINE = re.compile(r"(?=.*(?:---|===|___|\*\*\*))[-=_*+: ]*+|```\w*| *")
_RULE_STARTS = ("", " ", "-", "=", "_", "*", "+", ":", "`")


def _delimiter(text: str) -> str:
    """The one that splits the most lines into one number of cells.

    A heading that it leaves whole counts against.
    """

    def score(delimiter: str) -> tuple[int, int]:
        try:
            reader = csv.reader(
                io.StringIO(text[:100_000]), delimiter=delimiter, skipinitialspace=True
            )
            rows = [row for row in islice(reader, _SAMPLE_ROWS) if any(row)]
        except csv.Error:
            return 0, 0
        widths = Counter(len(row) for row in rows if len(row) > 1)
        return widths.total(), max(widths.values(), default=0)

    return (
        max(_DELIMITERS, key=score) if any(delimiter in text for delimiter in _DELIMITERS) else ","
    )


def _aligned(rows: list[list[str]]) -> list[list[str]] | None:
    """Columns as a terminal prints them, with two or more spaces between."""
    if (
        not rows
        or any(len(row) > 1 for row in rows)
        or "  " not in "".join(next(filter(None, rows), [])).strip()
    ):
        return None
    split = [re.split(" {2,}", row[0].strip()) if row else [] for row in rows]
    return split if len({len(row) for row in split if any(row)}) == 1 else None


def read_delimited(source: Source, text: str, delimiter: str | None = None) -> Sheet:
    if declared := re.match(r'"?sep=(.)"?[^\n]*', text):
        text, delimiter = text[declared.end() :], delimiter or declared[1]
    delimiter = delimiter or _delimiter(text)
    # Strict mode would also refuse a space after a closing quote, so a sentinel finds an open quote
    # instead.
    reader = csv.reader(
        io.StringIO(text + "\n\0"), delimiter=delimiter, skipinitialspace=delimiter != " "
    )
    rows, lines, line = [], [], 1
    try:
        for row in reader:
            if row and row[-1].endswith("\0"):
                if row != ["\0"]:
                    raise source.error(line, "a quote opens here and never closes")
            elif not (row and row[0][:1] in _RULE_STARTS and all(map(_RULE_LINE.fullmatch, row))):
                rows.append(row)
                lines.append(line)
            line = reader.line_num + 1
    except csv.Error as error:
        raise source.error(line, f"{error}; is a quote left open?") from None
    return Sheet.of(
        source.name, _aligned(rows) or rows, lines, delimiter=delimiter, notes=source.notes
    )
