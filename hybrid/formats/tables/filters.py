"""Keep the rows that --where asks for."""

from collections import defaultdict
from difflib import get_close_matches

from hybrid.formats.options import Condition, ReadOptions
from hybrid.formats.tables.item_table import ItemTable
from hybrid.formats.tables.sheet import folded, text_of
from hybrid.model.errors import InputError, counted, listing, shown

MOST_COMPARED = 1000


def kept_rows(table: ItemTable, options: ReadOptions) -> list[int]:
    """As positions among the table's.

    A row has one of the values that `=` names for a column, and none after `!=`.
    """
    by_column = defaultdict(list)
    for condition in options.conditions:
        by_column[folded(condition.column)].append(condition)
    kept, values = list(range(len(table.rows))), []
    for conditions in by_column.values():
        cells = table.column(conditions[0].column, "--where")
        keys = list(map(folded, cells))
        spellings = dict(zip(keys, map(text_of, cells), strict=True))
        wanted, barred = (
            {folded(c.value) for c in conditions if c.is_equal == sign} for sign in (True, False)
        )
        kept = [
            row for row in kept if keys[row] not in barred and (keys[row] in wanted or not wanted)
        ]
        values.append(f"{shown(conditions[0].column)} has {listing(list(spellings.values()), 12)}")
        for condition in conditions:
            _doubt_absent(table, condition, spellings)
    if by_column and table.rows and not kept:
        raise InputError(f"{table.sheet.name}: --where keeps no row; {'; '.join(values)}")
    if by_column:
        table.sheet.note(
            "skipped", f"--where leaves out {counted(len(table.rows) - len(kept), 'row')}"
        )
    return kept


def _doubt_absent(table: ItemTable, condition: Condition, spellings: dict[str, str]) -> None:
    """A value that no row has today is harmless, unless it is a slip for one that some have."""
    key = folded(condition.value)
    if key in spellings:
        return
    text = f"no row has {shown(condition.value)} under {shown(condition.column)}"
    others = list(spellings)[:MOST_COMPARED]
    if close := get_close_matches(key[:100], others, 1, 0.8) or [
        other for other in others if key and key in other
    ]:
        table.sheet.warn(
            "value",
            "--where",
            f"{text}; if {shown(spellings[close[0]])} is meant, give --where that",
        )
    else:
        table.sheet.note("value", text)
