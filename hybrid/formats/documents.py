"""Find the item table in a JSON document, and the options that stand beside it."""

from collections.abc import Mapping
from dataclasses import replace
from difflib import get_close_matches
from typing import Any

from hybrid.formats.capacity import parse_capacity
from hybrid.formats.options import RULE_COLUMNS, RULE_FILES, ReadOptions
from hybrid.formats.rules.names import TYPO_LIKENESS
from hybrid.formats.source import Source
from hybrid.formats.tables.headings import is_usual, named_columns
from hybrid.formats.tables.in_memory import rows_sheet
from hybrid.model.errors import flag_of, listing, shown
from hybrid.model.instances.keywords import KEYWORDS
from hybrid.model.notes import Note
from hybrid.model.values import is_scalar

_LIMITS = (
    "capacity",
    "items_per_bin",
    "kerf",
    "reserve",
    "use_all",
    "split_oversize",
    "bins",
    "min_items_per_bin",
    "leave_out",
    "value",
    "soft",
    "spacing",
    "slots_per_day",
    "prefer_in",
)  # which a flag overrides
_OPTIONS = (*_LIMITS, *RULE_COLUMNS, "apart_marks", *RULE_FILES)


def instance_keywords(document: Any) -> dict[str, Any] | None:
    """The document, if it holds the keywords of `Instance`."""
    stated = (
        {key.casefold(): value for key, value in document.items()}
        if isinstance(document, dict)
        else {}
    )
    has_limit = stated.keys() & {"capacity", "items_per_bin", "bins", "bin_types", "overlap"}
    return stated if "weights" in stated and stated.keys() <= {*KEYWORDS} and has_limit else None


def _are_records(value: Any) -> bool:
    parts = list(value.values()) if isinstance(value, Mapping) else value
    return (
        isinstance(parts, list) and bool(parts) and all(isinstance(part, Mapping) for part in parts)
    )


def _table_key(file: Source, document: dict[str, Any], options: ReadOptions) -> str | None:
    """The key that holds the table.

    None if the object is the table: of columns, of records by name, or of weights.
    """
    for key in (
        key for key in document if key.casefold() == "items" and not is_scalar(document[key])
    ):
        return key
    own = {key: value for key, value in document.items() if key.casefold() not in _OPTIONS}
    tables = [key for key, value in own.items() if not is_scalar(value)]
    lists = [key for key in tables if isinstance(own[key], list) and _are_records(own[key])]
    if len(lists) > 1:
        raise file.error(
            None,
            f"the records are nested, under {listing(lists)}; keep one list, or call it 'items'",
        )
    if lists or len(tables) != 1:
        return next(iter(lists), None)
    (key,) = tables
    if isinstance(own[key], list):
        return key if any(map(is_scalar, document.values())) or not own[key] else None
    fields = list(own[key])
    is_record = any(is_usual(field, "weight") for field in fields)
    is_record = is_record or any(named_columns(fields, name) for name in options.named_columns)
    return key if len(document) > 1 or not is_record else None


def table_and_options(
    file: Source, document: Any, options: ReadOptions, spelling: dict[str, str]
) -> tuple[Any, ReadOptions]:
    """`spelling` learns, for each flag that the document stands in for, what messages should call
    it.
    """
    key = _table_key(file, document, options) if isinstance(document, dict) else None
    if key is None:
        return document, options
    unused = []
    for written, value in document.items():
        name = written.casefold()
        if written == key:
            continue
        if name not in _OPTIONS:
            unused.append(written)
        elif name in RULE_FILES and not isinstance(value, list | dict | None):
            raise file.error(None, f"{shown(name)} must be a list of pairs")
        elif getattr(options, name) is None:
            spelling[flag_of(name)] = f"the key '{name}'"
            given: Any = (
                rows_sheet(f"{file.name}, {name}", value)
                if name in RULE_FILES and value is not None
                else value
            )
            options = replace(
                options,
                **{name: parse_capacity(given, options.decimal) if name == "capacity" else given},
            )
        elif name not in _LIMITS and value:
            raise file.error(
                None, f"{shown(name)} is given both here and by {flag_of(name)}; keep one"
            )
    if unused:
        file.notes.append(
            Note(
                "unused",
                file.name,
                f"the items are under {shown(key)}; not used: {listing(unused)}",
            )
        )
    for name in unused:
        _doubt_key(file, name, options, is_ours=key.casefold() == "items")
    return document[key], options


def _doubt_key(file: Source, key: str, options: ReadOptions, is_ours: bool) -> None:
    """Beside "items" a key that is close to an option is a slip.

    Other programs' files have many keys of their own.
    """
    close, closer = (
        get_close_matches(key.casefold()[:100], _OPTIONS, 1, least)
        for least in (0.6, TYPO_LIKENESS)
    )
    if is_ours and closer:
        raise file.error(None, f"there is no key {shown(key)}; did you mean {shown(closer[0])}?")
    for meant in (
        name for name in (close if is_ours else closer) if getattr(options, name) is None
    ):
        text = f"the key {shown(key)} is not used; if it is meant, give {flag_of(meant)}"
        file.notes.append(Note("unused", file.name, text, flag_of(meant)))
