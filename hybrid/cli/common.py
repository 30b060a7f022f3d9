"""What the commands share: exit codes, messages, and the flags for reading and for parameters."""

import inspect
import re
import sys
from collections.abc import Callable, Mapping
from dataclasses import fields
from functools import wraps
from typing import TYPE_CHECKING, Annotated, Any

import typer

from hybrid.model.errors import printable
from hybrid.model.params import Params, as_params

if TYPE_CHECKING:
    from hybrid.model.instances.instance import Instance

FAILED, BAD_INPUT, UNDECIDED, INTERRUPTED = 1, 2, 3, 130
Command = Callable[..., None]
Flags = Mapping[str, tuple[Any, Any]]

InstanceFile = Annotated[str | None, typer.Argument(metavar="FILE", help="The items; - reads standard input.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON object and nothing else.")]
DataFolder = Annotated[str | None, typer.Option(metavar="DIR", help="The folder that instance paths start from.")]


def _flag(metavar: str, text: str, kind: Any = str) -> tuple[Any, Any]:
    return kind, typer.Option(metavar=metavar, help=text)


READING: Flags = {
    "capacity": _flag(
        "[COLUMN=]NUMBER",
        "What a bin holds, such as 6000, 8ft or 3:00. Repeat it as cpu=16 for each of several resources.",
        list[str],
    ),
    "items_per_bin": _flag("N", "The most items in a bin. With no weight column, items weigh 1.", int),
    "kerf": _flag("WIDTH", "Lost between two neighbouring pieces."),
    "bin_types": _flag("FILE", "A row for each type of bin: capacities, and perhaps name, cost and count."),
    "allowed": _flag("COLUMN", "Each cell lists the types of bin that the row's item may go in; blank is any."),
    "bins": _flag("N", "At most N bins, with the heaviest load as light as can be.", int),
    "pinned": _flag("COLUMN", "The label of the bin that an item is already in; the plan keeps it."),
    "conflicts": _flag("FILE", "Pairs of names that never share a bin, or a matrix. With no FILE, a graph to colour."),
    "apart": _flag("COLUMN", "Rows sharing a value never share a bin. May be repeated.", list[str]),
    "groups": _flag("FILE", "Rows of group and item. With no FILE, an item weighs its number of groups."),
    "category": _flag("COLUMN", "Each row's category, for --incompatible."),
    "incompatible": _flag("FILE", "Pairs of categories that never share a bin, or a chart."),
    "together": _flag("COLUMN", "Rows sharing a value share a bin. May be repeated.", list[str]),
    "avoid": _flag("COLUMN", "Each cell lists names that the row's item may not meet. May be repeated.", list[str]),
    "unmixed": _flag("COLUMN", "A bin holds one value only, such as one material. May be repeated.", list[str]),
    "apart_marks": _flag("MARK", "A mark of a chart that means 'keep apart', or 'blank'. May be repeated.", list[str]),
    "group_column": _flag("COLUMN", "The groups' column in a wide --groups table; --name-column is the items'."),
    "name_column": _flag("COLUMN", "The column of names; 'none' numbers the rows."),
    "weight_column": _flag("COLUMN", "The column of weights."),
    "quantity_column": _flag("COLUMN", "The column of quantities, or 'none'."),
    "sheet": _flag("NAME", "The workbook's sheet of items."),
    "delimiter": _flag("CHAR", "The item table's delimiter, or 'tab'."),
    "decimal": _flag("point|comma", "The decimal mark."),
    "encoding": _flag("NAME", "The text encoding of the input files."),
    "header": _flag("yes|no", "Whether the table's first row holds its headings."),
    "each_once": (bool, typer.Option(help="Each row of --bin-types is one bin, such as a room; or else a type.")),
    "strict": (bool, typer.Option("--strict", help="Refuse the input where there would be a warning.")),
}
_PARAMETER_HELP = dict(re.findall(r"^ +(\w+): (.+)", Params.__doc__ or "", re.MULTILINE))


def parameter_flags(*names: str) -> Flags:
    """`--params FILE`, and a flag for each named field of Params, or for all."""
    flags = {"params": _flag("FILE", "Parameters from TOML; flags override it.")}
    for field in fields(Params):
        if not names or field.name in names:
            text = f"{_PARAMETER_HELP.get(field.name, '')} Default: {'on' if field.default is True else field.default}."
            flags[field.name] = field.type, typer.Option(help=text)
    return flags


def with_flags(**groups: Flags) -> Callable[[Command], Command]:
    """Add groups of optional flags to a command, which gets those that were given as a dict for each group."""

    def decorate(function: Command) -> Command:
        @wraps(function)
        def command(**given: Any) -> None:
            values = {group: {name: given.pop(name) for name in flags} for group, flags in groups.items()}
            function(**given, **{g: {n: v for n, v in values[g].items() if v not in (None, [])} for g in groups})

        parameters = [p for p in inspect.signature(function).parameters.values() if p.name not in groups]
        for name, (kind, option) in (flag for flags in groups.values() for flag in flags.items()):
            annotation = Annotated[kind | None, option]  # type: ignore[valid-type]
            parameters.append(
                inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation)
            )
        command.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        command.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
        return command

    return decorate


def params_from(flags: Mapping[str, Any]) -> Params:
    if "max_items" in flags:
        say("--max-items only tunes the dominance rule; to limit the items in a bin, use --items-per-bin")
    return as_params(flags.get("params")).updated({name: value for name, value in flags.items() if name != "params"})


def say(message: str) -> None:
    print(f"hybrid: {printable(message)}", file=sys.stderr, flush=True)


def input_files(file: str | None, reading: Mapping[str, Any], *others: str | None) -> list[str | None]:
    from hybrid.formats.options import RULE_FILES

    return [file, *map(reading.get, RULE_FILES), *others]


def read_instance(file: str | None, reading: Mapping[str, Any]) -> "Instance":
    from hybrid.formats.reader import read_quietly

    capacities = reading.get("capacity", ())
    if capacities and not any("=" in capacity for capacity in capacities):
        reading = {**reading, "capacity": capacities[-1]}
        if len(capacities) > 1:
            say("only the last --capacity counts; for several resources name each, as in --capacity cpu=16")
    instance = read_quietly(file, reading)
    for note in instance.notes:
        say(note)
    for warning in instance.warnings:
        say(f"warning: {warning}")
    return instance


def announce_compiling() -> None:
    from hybrid.kernels.jit import compiler

    compiler.notice = lambda: say("compiling kernels; this happens once, and no time limit is charged for it")


def suggest_warmup() -> None:
    from hybrid.kernels.jit import compiler

    if compiler.interpreted > 1:
        say("this ran without waiting for the compiler; after `hybrid warmup` it is faster")
