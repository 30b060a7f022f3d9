"""What the commands share: exit codes, messages, and the flags for reading and for parameters."""

import inspect
import sys
import tomllib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import fields
from functools import wraps
from typing import TYPE_CHECKING, Annotated, Any

import typer

from hybrid.formats.options import OPTIONS, RULE_FILES, Option
from hybrid.model.errors import InputError, printable, shown
from hybrid.model.params import MAX_ITEMS_HINT, Params, as_params, described

if TYPE_CHECKING:
    from hybrid.model.instances.instance import Instance

FAILED, BAD_INPUT, UNDECIDED, INTERRUPTED = 1, 2, 3, 130
Command = Callable[..., None]
Flags = Mapping[str, tuple[Any, Any]]

InstanceFiles = Annotated[
    list[str] | None,
    typer.Argument(
        metavar="FILE", help="The items; - reads standard input. Several are one table."
    ),
]
AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON object and nothing else.")]
DataFolder = Annotated[
    str | None, typer.Option(metavar="DIR", help="The folder that instance paths start from.")
]


def _flag(metavar: str, text: str, kind: Any = str) -> tuple[Any, Any]:
    return kind, typer.Option(metavar=metavar, help=text)


def _reading_flag(name: str, option: Option) -> tuple[Any, Any]:
    if option.kind is bool:
        return bool, typer.Option(*["--strict"] * (name == "strict"), help=option.text)
    return _flag(option.value, option.text + " May be repeated." * option.adds_up, option.kind)


READING: Flags = {name: _reading_flag(name, option) for name, option in OPTIONS.items()}


def parameter_flags(*names: str) -> Flags:
    """`--params FILE`, and a flag for each named field of Params, or for all."""
    flags = {"params": _flag("FILE", "Parameters from TOML; flags override it.")}
    texts = described()
    if not names:
        flags["tune"] = _flag(
            "ALGORITHM.FIELD=VALUE",
            "A setting that `hybrid algorithms` lists. May be repeated.",
            list[str],
        )
    for field in fields(Params):
        if field.name in names or not (names or field.name == "tuning"):
            text = (
                f"{texts.get(field.name, '')} Default: "
                f"{'on' if field.default is True else field.default}."
            )
            flags[field.name] = field.type, typer.Option(help=text)
    return flags


def with_flags(**groups: Flags) -> Callable[[Command], Command]:
    """Add groups of optional flags to a command, which gets those that were given as a dict for
    each group.
    """

    def decorate(function: Command) -> Command:
        @wraps(function)
        def command(**given: Any) -> None:
            values = {
                group: {name: given.pop(name) for name in flags} for group, flags in groups.items()
            }
            function(
                **given,
                **{
                    g: {n: v for n, v in values[g].items() if v not in (None, [], ())}
                    for g in groups
                },
            )

        parameters = [
            p for p in inspect.signature(function).parameters.values() if p.name not in groups
        ]
        for name, (kind, option) in (flag for flags in groups.values() for flag in flags.items()):
            annotation = Annotated[kind | None, option]  # type: ignore[valid-type]
            parameters.append(
                inspect.Parameter(
                    name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation
                )
            )
        command.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        command.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
        return command

    return decorate


def params_from(flags: Mapping[str, Any]) -> Params:
    if "max_items" in flags:
        say(MAX_ITEMS_HINT)
    values = {name: value for name, value in flags.items() if name not in ("params", "tune")}
    return as_params(flags.get("params")).updated(
        values | {"tuning": dict(map(_setting, flags.get("tune", ())))}
    )


def _setting(text: str) -> tuple[str, Any]:
    key, _, value = text.partition("=")
    try:
        return key.strip(), tomllib.loads(f"value = {value.lower()}")["value"]
    except ValueError:
        raise InputError(
            "--tune takes a name and a number, true, false or a [list], as in ejection.tenure=9, "
            f"not {shown(text)}"
        ) from None


def say(message: str) -> None:
    print(f"hybrid: {printable(message)}", file=sys.stderr, flush=True)


def input_files(
    files: Sequence[str] | None, reading: Mapping[str, Any], *others: str | None
) -> list[str | None]:
    return [
        *(files or ()),
        *(name for keyword in RULE_FILES for name in reading.get(keyword, ())),
        *others,
    ]


def read_instance(files: Sequence[str] | None, reading: dict[str, Any]) -> "Instance":
    """`reading` is left as the keywords of `read`."""
    from hybrid.formats.reader import read_quietly

    for name in ("capacity", "reserve"):
        if (amounts := reading.get(name)) and not any("=" in amount for amount in amounts):
            reading[name] = amounts[-1]
            if len(amounts) > 1:
                cure = f"for several resources name each, as in --{name} cpu=16"
                say(f"only the last --{name} counts; {cure}")
    instance = read_quietly(files or None, reading)
    for note in instance.notes:
        say(note)
    for warning in instance.warnings:
        say(f"warning: {warning}")
    return instance


def announce_compiling() -> None:
    from hybrid.jit.compiler import compiler

    once = "this happens once, and no time limit is charged for it"
    always = "no folder has room to keep them, so each run does; HYBRID_CACHE_DIR can name one"
    compiler.notice = lambda: say(f"compiling kernels; {once if compiler.is_kept else always}")
    compiler.progress = _show_compiling if sys.stderr.isatty() else None


def _show_compiling(ready: int, expected: int) -> None:
    from tqdm import tqdm

    bar = tqdm.format_meter(
        ready, expected, 0, ncols=60, bar_format="compiling |{bar}| {n} of {total}"
    )
    print(f"\r{bar if ready < expected else '':60}\r", end="", file=sys.stderr, flush=True)


def suggest_warmup() -> None:
    from hybrid.jit.compiler import compiler

    if compiler.interpreted > 1 and not compiler.has_waited:
        say("this ran without waiting for the compiler; after `hybrid warmup` it is faster")
