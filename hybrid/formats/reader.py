"""Read an instance from any supported file or table. The content decides the format."""

import warnings
from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path, PurePath
from typing import Any, NamedTuple

from hybrid.formats.account import account_for
from hybrid.formats.benchmarks.detection import read_benchmark
from hybrid.formats.benchmarks.orlib import is_orlib
from hybrid.formats.capacity import override_capacity, parse_capacity
from hybrid.formats.documents import instance_keywords, table_and_options
from hybrid.formats.options import (
    ANY_TABLE,
    HEADINGS,
    OPTIONS,
    RULE_FILES,
    TABLE,
    TEXT,
    WORKBOOK,
    ReadOptions,
    column_names,
)
from hybrid.formats.rules.adding import (
    read_allowed,
    read_allowed_slots,
    read_rules,
    read_values,
    read_wishes,
)
from hybrid.formats.rules.compatibility import items_from_compatible
from hybrid.formats.rules.conflicts import items_from_conflicts
from hybrid.formats.rules.group_files import items_from_groups
from hybrid.formats.rules.names import NameIndex
from hybrid.formats.rules.rule_sheets import rule_sheets, several
from hybrid.formats.source import Source, is_file, load, name_of_file
from hybrid.formats.stored.instance_json import read_native
from hybrid.formats.tables.headings import HEADING_ROWS, named_columns
from hybrid.formats.tables.in_memory import (
    is_json,
    is_matrix,
    parse_json,
    table_sheet,
    weights_sheet,
)
from hybrid.formats.tables.item_table import ItemTable
from hybrid.formats.tables.items import choose_sheet, read_items
from hybrid.formats.tables.joining import joined_sheet
from hybrid.formats.tables.junit import is_markup, read_junit
from hybrid.formats.tables.numbers import decimal_mark, parse_setting
from hybrid.formats.tables.sheet import Sheet, folded
from hybrid.formats.tables.text_layouts import read_text_table
from hybrid.formats.tables.type_table import TypeTables
from hybrid.formats.tables.workbooks.opening import read_workbook
from hybrid.garbage import without_collecting
from hybrid.model.errors import (
    InputError,
    ReadWarning,
    counted,
    flag_of,
    in_keywords,
    respelt,
    shown,
    suggestion,
    with_flags,
)
from hybrid.model.instances.draft import Draft
from hybrid.model.instances.instance import Instance, built
from hybrid.model.instances.keywords import draft_of
from hybrid.model.notes import Note, warning_texts
from hybrid.model.numbers.moments import DAY_FIRST, MONTH_FIRST
from hybrid.model.rules.days import Days
from hybrid.model.rules.item_cap import ItemCap
from hybrid.model.rules.item_floor import ItemFloor
from hybrid.model.rules.leave_out import LeaveOut
from hybrid.model.rules.listed import Listed
from hybrid.model.rules.soft import soft_weights, softened
from hybrid.model.rules.use_all import UseAll
from hybrid.model.rules.wishes import Spacing

_SAID_AGAIN = ("columns", "copies", "value")  # notes that a joined table gets as a whole
MOST_DOUBTS = 6  # in the error of --strict


class _Items(NamedTuple):
    draft: Draft
    table: ItemTable | None
    options: ReadOptions
    read: tuple[str, ...] = ()  # the kinds of input that there were, as options need them


def read(source: Any = None, **options: Any) -> Instance:
    """Read an instance from a file or a table. The content decides the format.

    The keywords are the command line's flags. Where a flag takes a file, its keyword also takes
    rows or a frame, and where it may be repeated, a list. Several capacities are a dict from column
    to capacity. What the input itself settled is in the instance's `notes`. A guess that could
    change the answer is in its `warnings`, and is also issued as a `ReadWarning`.

    Args:
        source: A path, "-" for standard input, an open file, a frame, or a dict or list. A list of
            files is one table. It may be left out with `groups` or `conflicts`, which then name
            the items.
        **options: Any of the following.
    """
    instance = read_quietly(source, options)
    for warning in instance.warnings:
        warnings.warn(in_keywords(warning), ReadWarning, stacklevel=2)
    return instance


read.__doc__ = (read.__doc__ or "").rstrip() + "".join(
    f"\n        {name}: {in_keywords(option.text)}" for name, option in OPTIONS.items()
)


def read_quietly(source: Any, options: Mapping[str, Any]) -> Instance:
    """As `read`, for a caller that shows the warnings itself."""
    settings = read_options(options)
    given = (file for keyword in RULE_FILES for file in several(options.get(keyword)))
    files = [name_of_file(file) for file in (*several(source), *given) if is_file(file)]
    with without_collecting():  # which takes a third of the time on a large table
        return _instance(source, settings, files)


def _without_folder(note: Note, files: list[str]) -> Note:
    """Notes travel with the plan, to people who need not learn where the input was kept."""
    file = max((name for name in files if note.place.startswith(name)), key=len, default="")
    return note._replace(place=PurePath(file).name + note.place[len(file) :])


def _instance(source: Any, options: ReadOptions, files: list[str]) -> Instance:
    notes: list[Note] = []
    spelling: dict[str, str] = {}  # of the flags that a JSON file stands in for
    try:
        draft = _with_rules(_items(source, options, notes, spelling), notes)
        draft.notes = [_without_folder(note, files) for note in dict.fromkeys(notes)]
        instance = built(draft)
    except InputError as error:
        raise InputError(respelt(with_flags(error), spelling)) from None
    if options.strict and (doubts := warning_texts(dict.fromkeys(notes))):
        more = (
            f" (and {counted(len(doubts) - MOST_DOUBTS, 'more warning')})"
            if doubts[MOST_DOUBTS:]
            else ""
        )
        raise InputError(f"{'. Also, '.join(doubts[:MOST_DOUBTS])}{more}; --strict allows no guess")
    return instance


def _with_rules(items: _Items, notes: list[Note]) -> Draft:
    draft, table, options, read = items
    index = NameIndex(draft.ids, everyone=table.everyone if table else None)
    draft.rules += read_rules(draft, index, table, options, notes)
    if options.apart_marks is not None and not any(note.kind == "chart" for note in notes):
        raise InputError(
            "--apart-marks needs a chart of marks, given with --incompatible or --conflicts"
        )
    types = options.bin_types if isinstance(options.bin_types, TypeTables) else None
    if types:
        draft.bin_types = types.types(draft.units, options)
        for own in types.tables:
            own.note_columns(table, options)
        draft.capacity = None
        options = replace(options, capacity=None)
    elif options.each_once:
        raise InputError(
            "--each-once speaks of the rows of a table of types; give one with --bin-types"
        )
    for column in column_names(options.allowed):
        if draft.bin_types is None:
            draft.rules.append(read_allowed_slots(table, column))
            continue
        names = [kind.name for kind in draft.bin_types]
        draft.rules.append(read_allowed(names, table, column, types.tags(column) if types else []))
    draft.rules += read_wishes(index, options, notes)
    if options.spacing is not None:
        draft.set_rule(Spacing.of(options.spacing))
    if options.slots_per_day is not None:
        draft.set_rule(Days.of(options.slots_per_day))
    if options.soft is not None:
        draft.rules = softened(draft.rules, soft_weights(options.soft), list(OPTIONS))
    if options.value is not None:
        draft.set_rule(read_values(draft, table, options))
    elif options.leave_out and not any(isinstance(rule, LeaveOut) for rule in draft.rules):
        draft.set_rule(LeaveOut())
    _add_limits(draft, options, f"{table.sheet.name}: " if table else "", notes)
    has_rule_files = any(getattr(options, keyword) is not None for keyword in RULE_FILES)
    account_for(draft, table, options, [*read, *[ANY_TABLE] * has_rule_files], notes)
    return draft


def _add_limits(draft: Draft, options: ReadOptions, place: str, notes: list[Note]) -> None:
    if options.capacity is not None:
        if draft.weightless and draft.capacity is None:
            raise InputError(
                f"{place}the items have no weights for --capacity to limit; --items-per-bin counts "
                "them"
            )
        override_capacity(draft, options.capacity)
    if options.kerf is not None:
        draft.kerf = parse_setting(options.kerf, "kerf", options.decimal)
    if options.reserve is not None:
        draft.reserve = parse_capacity(options.reserve, options.decimal, "reserve")
    if options.split_oversize is not None:
        draft.split_oversize = options.split_oversize
    if options.use_all is not None:
        draft.rules = [rule for rule in draft.rules if not isinstance(rule, UseAll)]
        draft.rules += [UseAll()] * options.use_all
    if options.items_per_bin is not None:
        draft.set_rule(ItemCap.of(options.items_per_bin))
    if options.min_items_per_bin is not None:
        draft.set_rule(ItemFloor.of(options.min_items_per_bin))
    if options.bins is not None:
        draft.bins = options.bins
    if draft.lacks_capacity:
        raise InputError(f"{place}say what a bin holds with --capacity")
    if draft.capacity is draft.bin_types is draft.bins is None and not draft.weightless:
        notes.append(Note("capacity", "", "with no --capacity, the weights put no limit on a bin"))


def read_options(options: Mapping[str, Any]) -> ReadOptions:
    for name in (name for name in options if name not in OPTIONS):
        raise InputError(f"there is no reading option {shown(name)}{suggestion(name, OPTIONS)}")
    settings = ReadOptions(**options)
    delimiter = "\t" if settings.delimiter in ("tab", "\\t") else settings.delimiter
    if delimiter is not None and (
        not isinstance(delimiter, str) or len(delimiter) != 1 or delimiter in '"\r\n'
    ):
        raise InputError(f"--delimiter takes one character or 'tab', not {shown(delimiter)}")
    if settings.value is not None and settings.leave_out is False:
        raise InputError("--value says what to leave out, so it cannot go with --no-leave-out")
    for name in (name for name, option in OPTIONS.items() if option.kind is bool):
        if not isinstance(value := getattr(settings, name), bool | None):
            raise InputError(f"{flag_of(name)} is true or false, not {shown(value)}")
    header = {"yes": True, "no": False}.get(folded(settings.header), settings.header)
    if not isinstance(header, bool | None):
        raise InputError(f"--header takes 'yes' or 'no', not {shown(header)}")
    if settings.dates not in (None, DAY_FIRST, MONTH_FIRST):
        raise InputError(
            f"--dates takes '{DAY_FIRST}' or '{MONTH_FIRST}', not {shown(settings.dates)}"
        )
    if settings.ends not in (None, "inclusive", "exclusive"):
        raise InputError(f"--ends takes 'inclusive' or 'exclusive', not {shown(settings.ends)}")
    decimal_mark(settings.decimal)
    capacity = parse_capacity(settings.capacity, settings.decimal)
    return replace(settings, delimiter=delimiter, capacity=capacity, header=header)


def _items(
    source: Any, options: ReadOptions, notes: list[Note], spelling: dict[str, str]
) -> _Items:
    if options.group_column is not None and options.groups is None:
        raise InputError("--group-column names a column of --groups, which is not given")
    options = _with_types(options, notes)
    if source is None:
        return _from_rules(options, notes)
    if isinstance(source, list | tuple) and source and all(map(is_file, source)):
        files = [load(file, options.encoding, notes) for file in source]
        return (
            _joined(files, options, notes) if files[1:] else _from_file(files[0], options, spelling)
        )
    if not is_file(source):
        return _from_sheet(
            _python_table("the table", source, options), options, notes, from_python=True
        )
    return _from_file(load(source, options.encoding, notes), options, spelling)


def _joined(files: list[Source], options: ReadOptions, notes: list[Note]) -> _Items:
    """Each file is first read alone, which finds its headings and drops its totals."""
    for name, count in Counter(file.name for file in files).most_common(1):
        if count > 1 and Path(name).is_file():
            raise InputError(f"{name} is given twice")
    texts = [(file, "" if file.is_workbook else file.text()) for file in files]
    reports = [(file, text) for file, text in texts if is_markup(text)]
    if len(reports) == len(files):
        return _from_sheet(read_junit(reports), options, notes)
    if options.groups is not None and options.name_column not in (None, "none"):
        options = replace(options, groups=rule_sheets("groups", options, notes))
    first_note, alone = len(notes), replace(options, where=None)
    parts = [_from_sheet(read_junit(reports), alone, notes)] if reports else []
    tables = [(part.table, part.draft.origin) for part in parts if part.table and part.draft.origin]
    for file in (file for file, text in texts if not is_markup(text)):
        parts.append(part := _from_file(file, alone, {}))
        if part.table is None or part.draft.origin is None or part.options != parts[0].options:
            raise file.error(None, "only tables with no limits or rules of their own can be joined")
        tables.append((part.table, part.draft.origin))
    notes[first_note:] = [n for n in notes[first_note:] if n.flag or n.kind not in _SAID_AGAIN]
    sheet = joined_sheet(tables, options.blank_weight is not None)
    read = {kind for part in parts for kind in part.read}
    return _from_sheet(sheet, replace(parts[0].options, where=options.where), notes, *read)


def _from_file(file: Source, options: ReadOptions, spelling: dict[str, str]) -> _Items:
    notes = file.notes
    if file.is_workbook:
        return _from_sheet(
            choose_sheet(read_workbook(file, options.sheet), file.name, options),
            options,
            notes,
            WORKBOOK,
        )
    text = file.text()
    if is_json(file, text):
        return _from_json(file, parse_json(file, text), options, spelling)
    if is_markup(text):
        return _from_sheet(read_junit([(file, text)]), options, notes)
    if options.header is not False and (benchmark := read_benchmark(file, text, options.sheet)):
        if options.soft is not None or options.spacing is not None:
            benchmark.rules = [
                rule.once() if isinstance(rule, Listed) else rule for rule in benchmark.rules
            ]
        return _Items(benchmark, None, options, (WORKBOOK,) if is_orlib(text) else ())
    return _from_sheet(*read_text_table(file, text, options), notes, TEXT)


def _with_types(options: ReadOptions, notes: list[Note]) -> ReadOptions:
    """The types are read first, since their headings name the resources."""
    if options.bin_types is None or isinstance(options.bin_types, TypeTables):
        return options
    types = TypeTables(rule_sheets("bin_types", options, notes), options)
    return replace(types.for_items(options), bin_types=types)


def _from_rules(options: ReadOptions, notes: list[Note]) -> _Items:
    for keyword, items_from in (
        ("groups", items_from_groups),
        ("compatible", items_from_compatible),
        ("conflicts", items_from_conflicts),
    ):
        if sheets := rule_sheets(keyword, options, notes):
            read = (ANY_TABLE, HEADINGS) if keyword == "groups" else (ANY_TABLE,)
            from_python = not any(map(is_file, several(getattr(options, keyword))))
            return _Items(
                items_from(sheets, options, from_python),
                None,
                replace(options, **{keyword: None}),
                read,
            )
    raise InputError("nothing to read: give a file of items")


def _python_table(name: str, table: Any, options: ReadOptions) -> Sheet:
    """Beside a list of capacities, rows of numbers are an item's weights each."""
    return (
        weights_sheet(name, table)
        if isinstance(options.capacity, list) and is_matrix(table)
        else table_sheet(name, table)
    )


def _from_sheet(
    sheet: Sheet, options: ReadOptions, notes: list[Note], *read: str, from_python: bool = False
) -> _Items:
    sheet.notes = notes
    if options.groups is not None and options.name_column not in (None, "none"):
        options = replace(options, groups=rule_sheets("groups", options, notes))
    own = replace(options, name_column=None) if _names_groups_only(sheet, options) else options
    return _Items(
        *read_items(sheet, own, from_python), options, (TABLE, ANY_TABLE, HEADINGS, *read)
    )


def _names_groups_only(items: Sheet, options: ReadOptions) -> bool:
    """Whether --name-column speaks of the groups' table alone, as when a plan comes back beside a
    wide export.
    """
    name = options.name_column
    if options.groups is None or name is None or name == "none":
        return False
    has = [
        any(named_columns(cells, name) for cells in s.rows[:HEADING_ROWS])
        for s in (items, *options.groups)
    ]
    return any(has) and not has[0] and not name.isdecimal()


def _from_json(
    file: Source, document: Any, options: ReadOptions, spelling: dict[str, str]
) -> _Items:
    """A stored instance, the keywords of `Instance`, or a table perhaps beside options that the
    flags override.
    """
    if isinstance(document, dict) and isinstance(document.get("format"), str):
        return _Items(read_native(file, document), None, options)
    if keywords := instance_keywords(document):
        spelling |= {
            flag_of(key): f"the key '{key}'"
            for key in keywords
            if getattr(options, key, None) is None
        }
        try:
            return _Items(draft_of(keywords), None, options)
        except InputError as error:
            raise file.error(None, with_flags(error)) from None
    table, options = table_and_options(file, document, options, spelling)
    options = _with_types(options, file.notes)
    return _from_sheet(_python_table(file.name, table, options), options, file.notes)
