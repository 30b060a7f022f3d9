"""A table of best known values. It scores a sweep's results and never reaches the solver."""

import re
from pathlib import Path
from typing import NamedTuple

from hybrid.formats.source import load
from hybrid.formats.tables.delimited import read_delimited
from hybrid.formats.tables.sheet import folded, text_of
from hybrid.model.errors import shown


class Known(NamedTuple):
    best: float | None
    group: str  # the class that the instance is reported in


def read_best_known(path: Path) -> dict[str, Known]:
    """A CSV file with the columns `instance` (or `file`), `best` and perhaps `class`."""
    source = load(path)
    sheet = read_delimited(source, source.text())
    headings = [folded(cell) for cell in sheet.rows[0]] if sheet.rows else []
    name = next((h for h in ("instance", "file", "name") if h in headings), None)
    best = next((h for h in ("best", "best_known", "best known", "optimum") if h in headings), None)
    if name is None or best is None:
        raise source.error(None, "the first row must head the columns 'instance' and 'best'")
    table = {}
    for row in range(1, len(sheet.rows)):
        cells = dict(zip(headings, map(text_of, sheet.rows[row]), strict=False))
        value = cells.get(best, "").removesuffix(".0")
        if value and not re.fullmatch(r"\d{1,18}(\.\d{1,18})?", value):
            raise sheet.error(row, f"the best value {shown(value)} is not a number from 0")
        table[cells.get(name, "")] = Known(
            (float if "." in value else int)(value) if value else None, cells.get("class", "")
        )
    return table
