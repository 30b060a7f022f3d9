"""The item tables of several files as one. Columns go by their headings."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

from hybrid.formats.tables.item_table import ItemTable
from hybrid.formats.tables.sheet import Line, Sheet, folded, joined_name, text_of
from hybrid.model.errors import listing, shown
from hybrid.model.instances.encoded import Origin


def _headings(table: ItemTable, origin: Origin, first: Origin) -> list[str]:
    """The names' column is one, whatever each file calls it."""
    headings = list(origin.columns)
    if origin.name_column is not None and first.name_column is not None:
        headings[origin.name_column] = first.columns[first.name_column]
    filled = [folded(heading) for at, heading in enumerate(headings) if table.sample(at)]
    for heading in (heading for heading, count in Counter(filled).items() if count > 1):
        raise table.headings.error(f"two columns under {shown(heading)} cannot join another file's")
    return headings


def _check_alike(tables: Sequence[tuple[ItemTable, Origin]], may_be_blank: bool) -> None:
    def roles(origin: Origin) -> list[str]:
        return [folded(origin.columns[column]) for column in origin.weight_columns]

    first, its = tables[0]
    for table, origin in tables[1:]:
        if roles(origin) != roles(its) and (roles(origin) or not may_be_blank):
            own, other = (listing(roles(each)) or "no column" for each in (origin, its))
            cause = f"its weights are under {own}, and those of {first.sheet.name} under {other}"
            raise table.headings.error(cause + "; see --blank-weight" * (not roles(origin)))
        if (origin.name_column is None) != (its.name_column is None):
            raise table.headings.error(f"only one of this and {first.sheet.name} names its items")
        if roles(origin) and (table.sheet.delimiter == ";") != (first.sheet.delimiter == ";"):
            raise table.headings.error(f"only one of this and {first.sheet.name} has semicolons")


def joined_sheet(tables: Sequence[tuple[ItemTable, Origin]], may_be_blank: bool) -> Sheet:
    """Where weights may be blank, a file of names alone adds those that no other file has."""
    tables = sorted(tables, key=lambda own: not own[1].weight_columns)
    _check_alike(tables, may_be_blank)
    first, its = tables[0]
    owns = [_headings(table, origin, its) for table, origin in tables]
    headings = {folded(heading): heading for own in owns for heading in own}
    rows: list[list[Any]] = []
    lines: list[int] = []
    weighed = set[str]()
    for (table, origin), own in zip(tables, owns, strict=True):
        places = {folded(heading): at for at, heading in enumerate(own)}
        places |= {folded(heading): at for at, heading in enumerate(own) if table.sample(at)}
        if lacking := [heading for key, heading in headings.items() if key not in places]:
            table.sheet.note("layout", f"it has no {listing(lacking)}, so those cells are blank")
        columns = [
            table.raw(places[k]) if k in places else [None] * len(table.rows) for k in headings
        ]
        names = [] if origin.name_column is None else table.raw(origin.name_column)
        for at, cells in enumerate(zip(*columns, strict=True)):
            if origin.weight_columns or not names or text_of(names[at]) not in weighed:
                rows.append(list(cells))
                lines.append(Line.of(at + 1, table.place(at).removesuffix(": ")))
        weighed.update(map(text_of, names) if origin.weight_columns else ())
    name = joined_name([table.sheet.name for table, _ in tables])
    sheet = Sheet(name, rows, lines, records=True, delimiter=first.sheet.delimiter)
    return sheet.under(list(headings.values()))
