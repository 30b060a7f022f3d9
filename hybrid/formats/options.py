"""The options of `read`.

The flags, their help, a sweep's `[read]` table and a JSON file's keys all come from here.
"""

import re
from dataclasses import dataclass, field, fields
from typing import Any, NamedTuple

from hybrid.model.errors import InputError, shown

PROBLEM, RULES, READING = "The problem", "The rules", "Reading"
WISHES = "The wishes"
TABLE, ANY_TABLE, TEXT, WORKBOOK = (
    "an item table",
    "a table",
    "an item table in text",
    "a workbook of items",
)
HEADINGS, WINDOWS, TYPES = "a table of items or groups", "--overlap", "--bin-types"


class Option(NamedTuple):
    group: str  # of the help
    value: str  # what the flag takes
    text: str
    kind: Any = str  # of the flag's value; a list if it may be repeated
    needs: str = ""  # the kind of input that it speaks of, if it has no effect on others

    @property
    def adds_up(self) -> bool:
        return self.kind == list[str]


class Condition(NamedTuple):
    column: str
    value: str
    is_equal: bool


def _option(group: str, value: str, text: str, kind: Any = str, needs: str = "") -> Any:
    return field(default=None, metadata={"option": Option(group, value, text, kind, needs)})


def _columns(text: str) -> Any:
    return _option(RULES, "COLUMN", text, list[str])


def _files(group: str, text: str) -> Any:
    return _option(group, "FILE", text, list[str])


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    capacity: Any = _option(
        PROBLEM,
        "[COLUMN=]NUMBER",
        (
            "What a bin holds, such as 6000, 8ft or 3:00. Of several resources name each, as "
            "in cpu=16."
        ),
        list[str],
    )
    items_per_bin: int | None = _option(
        PROBLEM, "N", "The most items in a bin. With no weight column, items weigh 1.", int
    )
    kerf: Any = _option(PROBLEM, "WIDTH", "Lost between two neighbouring pieces.")
    reserve: Any = _option(
        PROBLEM,
        "[COLUMN=]NUMBER",
        "Room in each bin that no item may use, such as end trim.",
        list[str],
    )
    split_oversize: bool | None = _option(
        PROBLEM, "", "An item too long for any bin becomes whole bins and a remainder.", bool
    )
    bin_types: Any = _files(
        PROBLEM, "A row for each type of bin: capacities, and perhaps name, cost and count."
    )
    each_once: bool | None = _option(
        PROBLEM, "", "Each row of --bin-types is one bin, such as a room; or else a type.", bool
    )
    use_all: bool | None = _option(
        PROBLEM,
        "",
        "Fill all the bins of --bin-types evenly, each by its share of its capacity.",
        bool,
    )
    bins: int | None = _option(
        PROBLEM, "N", "At most N bins, with the heaviest load as light as can be.", int
    )

    min_items_per_bin: int | None = _option(
        PROBLEM, "N", "With --bins: each of them gets at least N items.", int
    )
    leave_out: bool | None = _option(
        PROBLEM,
        "",
        "Leave out the least weight where the bins are limited, or else what fits in none.",
        bool,
    )
    value: str | None = _option(
        PROBLEM,
        "COLUMN",
        "Leave out the least of this; a blank must be packed, and 'none' counts the items.",
    )
    conflicts: Any = _files(
        RULES,
        "Pairs of names that never share a bin, or a matrix. With no items, a graph to colour.",
    )
    compatible: Any = _files(
        RULES,
        "Pairs of names, or a matrix. Only those may share a bin. With no items, a graph to "
        "cover with cliques.",
    )
    apart: Any = _columns("Rows sharing a value never share a bin.")
    groups: Any = _files(
        RULES, "Rows of group and item. With no items, each weighs its number of groups."
    )
    category: Any = _columns("Each row's category, for --incompatible.")
    incompatible: Any = _files(RULES, "Pairs of categories that never share a bin, or a chart.")
    together: Any = _columns("Rows sharing a value share a bin.")
    must_share: Any = _files(RULES, "Rows of names that share a bin, or rows of group and item.")
    avoid: Any = _columns("Each cell lists names that the row's item may not meet.")
    unmixed: Any = _columns("A bin holds one value only, such as one material.")
    at_most: Any = _option(
        RULES, "COLUMN=K", "A bin holds at most K items of one value. K may be a column.", list[str]
    )
    spread: Any = _columns(
        "With --bins: the counts of each value differ by at most one between bins."
    )
    overlap: Any = _option(
        RULES,
        "START END",
        "Two columns of numbers, times or dates. Rows that overlap never share a bin.",
        list[str],
    )
    allowed: Any = _columns(
        "Each cell lists the types of bin or the numbered slots for its item; blank is any."
    )
    pinned: Any = _columns("The label of the bin that an item is already in; the plan keeps it.")

    prefer_apart: Any = _files(
        WISHES, "Pairs that would rather not share a bin, each perhaps with a weight."
    )
    prefer_together: Any = _files(
        WISHES, "Pairs that would rather share a bin, each perhaps with a weight."
    )
    prefer_in: str | None = _option(
        WISHES, "COLUMN[=WEIGHT]", "The label of the bin that an item would rather be in."
    )
    soft: Any = _option(
        WISHES,
        "RULE[=WEIGHT]",
        "A rule of conflicts, or 'pinned', is only a wish, as in groups=5.",
        list[str],
    )
    spacing: Any = _option(
        WISHES,
        "COSTS",
        "With --bins as slots in order: what a conflict costs 1, 2, ... slots apart, as in 16,8,4.",
    )
    slots_per_day: int | None = _option(
        WISHES,
        "N",
        "With --bins as slots in order: so many make a day. --spacing counts within one.",
        int,
    )
    strict: bool | None = _option(
        READING, "", "Refuse the input where there would be a warning.", bool
    )
    header: Any = _option(
        READING, "yes|no", "Whether the table's first row holds its headings.", needs=ANY_TABLE
    )
    name_column: str | None = _option(
        READING, "COLUMN", "The column of names; 'none' numbers the rows.", needs=HEADINGS
    )
    weight_column: str | None = _option(READING, "COLUMN", "The column of weights.", needs=TABLE)
    blank_weight: Any = _option(
        READING, "median|NUMBER", "The weight of an item that has none yet.", needs=TABLE
    )
    quantity_column: str | None = _option(
        READING, "COLUMN", "The column of quantities, or 'none'.", needs=TABLE
    )
    group_column: str | None = _option(
        READING,
        "COLUMN",
        "The groups' column in a wide --groups table; --name-column is the items'.",
    )
    ignore_column: Any = _option(
        READING, "COLUMN", "A column that has no bearing on the plan.", list[str], HEADINGS
    )
    where: Any = _option(
        READING, "COLUMN=VALUE", "Only such rows are items; or with !=.", list[str], HEADINGS
    )
    day: str | None = _option(
        READING, "COLUMN", "The date or the weekdays of each window.", needs=WINDOWS
    )
    ends: str | None = _option(
        READING, "inclusive|exclusive", "Whether a window holds its last day.", needs=WINDOWS
    )
    within: Any = _option(
        READING, "COLUMN", "Windows meet only where they share this value.", list[str], WINDOWS
    )
    bin_column: Any = _option(
        READING,
        "ROLE=COLUMN",
        "A column of the types is the name, cost, count, capacity or a resource.",
        list[str],
        TYPES,
    )
    apart_marks: Any = _option(
        READING, "MARK", "A mark of a chart that means 'keep apart', or 'blank'.", list[str]
    )
    sheet: str | None = _option(
        READING,
        "NAME",
        "The workbook's sheet of items, or one of OR-Library's problems.",
        needs=WORKBOOK,
    )
    delimiter: str | None = _option(
        READING, "CHAR", "The item table's delimiter, or 'tab'.", needs=TEXT
    )
    decimal: str | None = _option(READING, "point|comma", "The decimal mark.")
    dates: str | None = _option(
        READING, "day-first|month-first", "How to read a date such as 01/02/2026.", needs=WINDOWS
    )
    encoding: str | None = _option(READING, "NAME", "The text encoding of the input files.")

    @property
    def resource_columns(self) -> list[str]:
        """The columns that a capacity for each resource names."""
        return list(self.capacity) if isinstance(self.capacity, dict) else []

    @property
    def first_weight_column(self) -> str | None:
        """As a flag names it, or else the heading of the one capacity that the types of bin
        have.
        """
        stated = next(iter(self.resource_columns), self.weight_column)
        return stated or getattr(self.bin_types, "weight_heading", None)

    @property
    def named_columns(self) -> list[str]:
        """Every column of the item table that a flag names."""
        stated = (
            self.name_column,
            self.weight_column,
            self.quantity_column,
            *self.resource_columns,
        )
        others = (
            *self.rule_columns,
            *column_names(self.ignore_column),
            *(test.column for test in self.conditions),
        )
        names = [str(name) for name in (*stated, *others) if name not in (None, "none")]
        return [part for name in names for part in dict.fromkeys([name, *parts_of(name)])]

    @property
    def conditions(self) -> list[Condition]:
        if isinstance(self.where, dict):
            return [
                Condition(str(c), str(value), True)
                for c, values in self.where.items()
                for value in _listed(values)
            ]
        matches = [
            re.fullmatch(r"(?s)(.+?)(!=|==?)(.*)", text) or text
            for text in column_names(self.where)
        ]
        for text in (match for match in matches if isinstance(match, str)):
            raise InputError(f"--where takes COLUMN=VALUE or COLUMN!=VALUE, not {shown(text)}")
        return [
            Condition(m[1].strip(), m[3].strip(), m[2] != "!=")
            for m in matches
            if not isinstance(m, str)
        ]

    @property
    def weighs_heads(self) -> bool:
        """Whether items with no weights would each weigh 1 in the objective."""
        return self.bins is not None or self.bin_types is not None

    @property
    def rule_columns(self) -> list[str]:
        plain = (
            name
            for rule in RULE_COLUMNS
            if rule not in ("at_most", "overlap")
            for name in column_names(getattr(self, rule))
        )
        timed = (
            name
            for names in (*self.window_columns, self.day, self.within)
            for name in column_names(names)
        )
        limited = (name for pair in self.count_limits for name in pair if isinstance(name, str))
        return [
            *plain,
            *timed,
            *limited,
            *self.preferred_bins[:1],
            *(name for name in column_names(self.value) if name != "none"),
        ]

    @property
    def preferred_bins(self) -> tuple[str, ...]:
        """The column of `prefer_in` and the weight of a move, if it is given."""
        if self.prefer_in is None:
            return ()
        weighted = re.fullmatch(r"(?s)(.+)=\s*([-+.\d]+)", str(self.prefer_in))
        return (weighted[1].strip(), weighted[2]) if weighted else (str(self.prefer_in), "1")

    @property
    def window_columns(self) -> list[tuple[str, str]]:
        """For each `overlap`, the columns of the start and the end."""
        names = [name for part in _listed(self.overlap) for name in map(str, _listed(part))]
        if len(names) % 2:
            raise InputError("--overlap takes two columns: the start and the end")
        return list(dict.fromkeys(zip(names[::2], names[1::2], strict=True)))

    @property
    def count_limits(self) -> list[tuple[str, int | str]]:
        """For each `at_most` its column, and the limit or the column of that."""
        stated = self.at_most
        texts = (
            [f"{column}={most}" for column, most in stated.items()]
            if isinstance(stated, dict)
            else stated
        )
        limits: list[tuple[str, int | str]] = []
        for text in column_names(texts):
            column, _, most = (part.strip() for part in text.rpartition("="))
            if (
                not column
                or not most
                or (re.fullmatch(r"[-+.,\d]+", most) and not re.fullmatch(r"0*[1-9]\d{0,17}", most))
            ):
                raise InputError(
                    f"--at-most takes COLUMN=K, with K from 1 or a column, not {shown(text)}"
                )
            limits.append((column, int(most) if most.isdecimal() else most))
        return limits

    @property
    def has_rules(self) -> bool:
        others = (
            self.conflicts,
            self.groups,
            self.items_per_bin,
            self.bins,
            self.bin_types,
            self.prefer_apart,
            self.prefer_together,
        )
        return bool(self.rule_columns) or any(other is not None for other in others)


OPTIONS: dict[str, Option] = {
    option.name: option.metadata["option"] for option in fields(ReadOptions)
}
# Or its rows, in Python.
RULE_FILES = tuple(name for name, option in OPTIONS.items() if option.value == "FILE")
RULE_COLUMNS = tuple(
    name for name, option in OPTIONS.items() if option.group == RULES and name not in RULE_FILES
)


def _listed(option: Any) -> list[Any]:
    from hybrid.model.values import as_list  # which loads NumPy, and `--help` needs none

    return (
        []
        if option is None
        else [option]
        if isinstance(option, str | int)
        else as_list(option, "columns")
    )


def column_names(option: Any) -> list[str]:
    """A rule may name one column or several, and `apart_marks` one mark or several."""
    return list(dict.fromkeys(map(str, _listed(option))))


def parts_of(column: str) -> list[str]:
    """The headings in A+B, which is the pair of their values, or in A|B, which is both values."""
    return [part.strip() for part in re.split(r"[+|]", column) if part.strip()]
