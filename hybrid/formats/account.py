"""The last step of reading: say what became of each flag, column and row that nothing used."""

from collections.abc import Collection

from hybrid.formats.options import HEADINGS, OPTIONS, TABLE, TYPES, WINDOWS, ReadOptions
from hybrid.formats.tables.column_notes import account_for_columns
from hybrid.formats.tables.item_table import ItemTable
from hybrid.formats.tables.odd_rows import account_for_short_rows
from hybrid.model.errors import InputError, flag_of
from hybrid.model.instances.draft import Draft
from hybrid.model.notes import Note

# Which state a rule, so that passing over one is an error.
_RULES = ("where", "day", "ends", "within", "bin_column")


def account_for(
    draft: Draft,
    table: ItemTable | None,
    options: ReadOptions,
    read: Collection[str],
    notes: list[Note],
) -> None:
    """`read` has each kind of input that an option `needs`, and that there was."""
    present = {
        *read,
        *[WINDOWS] * (options.overlap is not None),
        *[TYPES] * (options.bin_types is not None),
    }
    for name, option in OPTIONS.items():
        if option.needs and option.needs not in present and getattr(options, name) is not None:
            flag = flag_of(name)
            if name in _RULES:
                raise InputError(f"{flag} needs {option.needs}")
            may_matter = option.needs in (TABLE, HEADINGS) and name != "ignore_column"
            notes.append(
                Note(
                    "flag",
                    "",
                    f"{flag} is not used, since it speaks of {option.needs}",
                    flag * may_matter,
                )
            )
    if table is not None:
        account_for_short_rows(table)
        account_for_columns(table, draft.origin, draft.ids, options)
