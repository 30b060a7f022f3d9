"""Why a column that nothing read may have been meant to count.

The first doubt that applies is the warning.
"""

import re
from collections.abc import Callable, Hashable, Sequence
from functools import cached_property
from itertools import islice
from typing import Any

from hybrid.formats.options import ReadOptions, column_names
from hybrid.formats.tables.headings import (
    RULE_HEADING,
    USUAL,
    counts_people,
    flag_value,
    forms_of,
    is_usual,
    without_number,
    words_of,
)
from hybrid.formats.tables.item_table import ItemTable
from hybrid.formats.tables.numbers import (
    are_amounts,
    are_labels,
    are_whole,
    is_measure,
    is_value,
    looks_numeric,
    mostly,
)
from hybrid.formats.tables.sheet import DASHES, SAMPLE_ROWS, all_folded, folded, text_of
from hybrid.model.errors import flag_of, shown
from hybrid.model.instances.encoded import Origin
from hybrid.model.numbers.units import heading_unit

Doubt = tuple[str, str]  # the flag that would use the column, and the warning
_SWITCHES = re.compile(
    r"(is[ _]?)?(enabled|disabled|active|included?|excluded?|skip|ignored?|cancell?ed|deleted|"
    r"attending|rsvp)\??"
)
_REPLIES = {
    "rsvp",
    "rsvpd",
    "reply",
    "replied",
    "response",
    "attending",
    "attend",
    "attendance",
    "coming",
    "confirmed",
}
_REPLIES |= {
    "accepted",
    "declined",
    "withdrawn",
    "cancelled",
    "canceled",
    "present",
    "absent",
    "zusage",
}
_REFUSALS = re.compile(
    r"\b(regrets?|declined?|declines|cancell?ed|withdrawn|withdrew|dropped|rejected|not (attending|"
    r"coming)"
    r"|no.show|unable to|can(no|')t (come|attend|make)|wait.?list(ed)?)\b"
)
_COMPANIONS = re.compile(
    r"\b(partner|spouse|companion|plus.?(one|1)s?|husband|wife|accompanied by)\b|\+ ?1\b"
)
_ANSWERS = {*DASHES, "", "no", "none", "n", "0", "false", "yes", "y", "true", "x"}
_JOINTS = re.compile(r"[,;|\n]| (?:&|and|/) ")
_WEIGHT_ITSELF = {"weight", "weights", "gewicht", "poids", "peso"}
# Whole numbers under a heading with one of these words are no copies.
_NO_COPIES = (
    "id code sku key ref index line row pos position seq rank priority level grade class category "
    "type group zone "
    "region rack slot floor room year month week day date time age phone zip postcode price cost "
    "value profit total "
    "height depth thickness diameter area score version port pid start end"
)


class Unused:
    """`origin` is None for a table of groups, whose rows are no items."""

    def __init__(
        self,
        table: ItemTable,
        column: int,
        origin: Origin | None,
        ids: Sequence[Hashable],
        options: ReadOptions,
    ) -> None:
        self.table, self.column, self.origin, self.ids, self.options = (
            table,
            column,
            origin,
            ids,
            options,
        )
        self.heading, self.cells = table.heading(column), table.sample(column)
        self.title = shown(self.heading) if self.heading else f"column {column + 1}"
        self.flag = flag_value(self.heading)

    @cached_property
    def values(self) -> set[str]:
        """Of all the rows, a blank included."""
        return set(all_folded(self.table.raw(self.column)))


def others_named(cells: Sequence[Any], ids: Sequence[Hashable]) -> list[tuple[int, str]]:
    """Each row whose cell names another item, with that name.

    None unless most of the filled cells do.
    """
    filled = list(
        islice(
            ((row, t) for row, t in enumerate(map(folded, cells)) if t not in _ANSWERS), SAMPLE_ROWS
        )
    )
    if not filled or mostly(is_value, [text for _, text in filled]):
        return []
    names = {name.casefold() for name in ids if isinstance(name, str)}
    found = []
    for row, text in filled:
        parts = [text] if text in names else [part.strip() for part in _JOINTS.split(text)]
        found += [(row, part) for part in parts if part in names and part != folded(ids[row])][:1]
    return found if 2 * len(found) > len(filled) else []


def _reply(unused: Unused) -> Doubt | None:
    words, options = {*words_of(unused.heading)}, unused.options
    is_switch = _SWITCHES.fullmatch(folded(unused.heading))
    if is_switch and options.quantity_column is not None:
        return None
    is_short = not any(len(text_of(cell)) > 30 for cell in unused.cells)
    sampled = set(map(folded, unused.cells))
    values = unused.values if is_switch or words & {*_REPLIES, "status", "state"} else sampled
    refusal = (
        next(filter(_REFUSALS.search, sorted(values)), None)
        if is_short and len(sampled) < 10
        else None
    )
    is_question = is_switch or (
        words & _REPLIES and (values <= {"", "0", "1"} or not mostly(is_value, unused.cells))
    )
    if refusal is None and not (is_question and len(values) > 1):
        return None
    example = shown(
        f"{unused.heading}!={refusal}"
        if refusal
        else f"{unused.heading}={text_of(unused.cells[0])}"
    )
    return (
        "--where",
        (
            f"every row counts, whatever stands under {unused.title}; --where {example} would "
            "choose some"
        ),
    )


def _rule_heading(unused: Unused) -> Doubt | None:
    options, flag = unused.options, unused.flag
    has_conflicts = any(
        rule is not None
        for rule in (options.avoid, options.apart, options.conflicts, options.compatible)
    )
    if (
        unused.origin is None
        or has_conflicts
        or not RULE_HEADING.search(folded(unused.heading).replace("_", " "))
    ):
        return None
    cure = (
        f"--avoid {flag} would read it as names to keep away from, and --apart {flag} as "
        "labels of groups"
    )
    return "--avoid", f"the column {unused.title} is not used; {cure}"


def _other_items(unused: Unused) -> Doubt | None:
    if (
        unused.origin is None
        or (unused.table.sheet.invented and unused.table.sheet.records)
        or mostly(is_value, unused.cells)
    ):
        return None
    if not others_named(unused.table.raw(unused.column), unused.ids):
        return None
    cure = (
        f"--avoid {unused.flag} would keep them away from each row's item, and --together "
        f"{unused.flag} with it"
    )
    return "--avoid", f"the column {unused.title} names other items, and is not used; {cure}"


def _more_of_a_rule(unused: Unused) -> Doubt | None:
    """As "examiner 2" is, beside a rule on "examiner 1"."""
    table, own = unused.table, {text for text in map(folded, unused.cells) if text not in _ANSWERS}
    for keyword in ("apart", "avoid", "together", "category") if unused.origin else ():
        for name in column_names(getattr(unused.options, keyword)):
            column = table.headings.parts(name, flag_of(keyword))[0]
            shared = {
                text for text in own & set(map(folded, table.sample(column))) if not is_value(text)
            }
            is_sibling = without_number(table.heading(column)) == without_number(unused.heading)
            if own and (
                is_sibling
                or (2 * len(shared) > len(own) and keyword != "avoid" and _differ(unused, column))
            ):
                flag = flag_of(keyword)
                value = (
                    shown(f"{name}|{unused.heading}")
                    if keyword in ("apart", "together")
                    else unused.flag
                )
                return (
                    flag,
                    (
                        f"{unused.title} is like {shown(name)}, and is not used; {flag} "
                        f"{value} would read it too"
                    ),
                )
    return None


def _differ(unused: Unused, column: int) -> bool:
    rows = (unused.table.sheet.rows[row] for row in unused.table.rows[:SAMPLE_ROWS])
    pairs = (
        (cells[column], cells[unused.column])
        for cells in rows
        if max(column, unused.column) < len(cells)
    )
    return any(text_of(other) and folded(one) != folded(other) for one, other in pairs)


def _people(unused: Unused) -> Doubt | None:
    origin, options = unused.origin, unused.options
    if origin is None or options.weight_column is not None or options.quantity_column is not None:
        return None
    if counts_people(unused.heading) and are_whole(unused.cells) and not are_labels(unused.cells):
        if options.first_weight_column is None and any(
            text_of(cell) != "1" for cell in unused.cells
        ):
            cure = f"--weight-column {unused.flag} with --capacity would count them"
            return "--weight-column", f"the people under {unused.title} take no room; {cure}"
    elif not origin.weight_columns and origin.quantity_column is None:
        name = (
            "" if origin.name_column is None else without_number(origin.columns[origin.name_column])
        )
        is_companion = (
            _COMPANIONS.search(folded(unused.heading))
            or without_number(unused.heading) == name != ""
        )
        if is_companion and set(map(folded, unused.cells)) - {
            *DASHES,
            "no",
            "none",
            "n",
            "0",
            "false",
        }:
            cure = "give each a row, or count each row's people in a column for --weight-column"
            return (
                "--weight-column",
                f"each row counts as one, whoever stands under {unused.title}; {cure}",
            )
    return None


def _rival_weight(unused: Unused) -> Doubt | None:
    origin = unused.origin
    if (
        origin is None
        or not origin.weight_columns
        or unused.options.first_weight_column is not None
    ):
        return None
    chosen = origin.columns[origin.weight_columns[0]]
    if not _is_rival(unused.heading, unused.cells, chosen):
        return None
    cure = (
        f"say so with --weight-column {flag_value(chosen)}, or give each a --capacity, as in "
        f"{unused.flag}=N"
    )
    return (
        "--weight-column",
        f"{shown(chosen)} is taken for the weight, and {unused.title} is not used; {cure}",
    )


def _is_rival(heading: str, cells: list[Any], chosen: str) -> bool:
    """Whether a column could as well be the weight.

    Beside one such as "size", that takes a usual heading.
    """
    if forms_of(chosen) & _WEIGHT_ITSELF:
        return False
    if is_usual(heading, "weight"):
        return are_amounts(cells)
    has_units = mostly(lambda cell: is_measure(cell) and not looks_numeric(cell), cells)
    return has_units and not forms_of(chosen) & {*USUAL["weight"][0].split()}


def _copies(unused: Unused) -> Doubt | None:
    origin, heading, cells = unused.origin, unused.heading, unused.cells
    if (
        origin is None
        or origin.quantity_column is not None
        or unused.options.quantity_column is not None
    ):
        return None
    is_told = heading_unit(heading) or {*_NO_COPIES.split()} & {*words_of(heading)}
    if is_told or is_usual(heading, "weight") or is_usual(heading, "name"):
        return None
    if not are_whole(cells) or (unused.column == 0 and are_labels(cells)):
        return None
    cure = (
        f"--quantity-column {unused.flag} reads" if heading else "the heading 'quantity' would read"
    )
    text = (
        f"the numbers under {unused.title} are not used; {cure} them as copies, and "
        "--quantity-column none as nothing"
    )
    return "--quantity-column", text


DOUBTS: tuple[Callable[[Unused], Doubt | None], ...] = (
    _rule_heading,
    _reply,
    _other_items,
    _more_of_a_rule,
    _people,
    _rival_weight,
    _copies,
)
