"""The `hybrid` command. Commands import what they need when they run, so that `--help` is quick."""

import gc
import io
import sys
from typing import Annotated

import typer

from hybrid.cli import (
    algorithms,
    generate,
    lift,
    reduce,
    replay,
    report,
    solve,
    sweep,
    verify,
    warmup,
)
from hybrid.cli.common import BAD_INPUT, say
from hybrid.cli.help import GroupedCommand
from hybrid.model.errors import InputError, with_flags

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
)
for module in (solve, reduce, lift, verify, generate, sweep, report, replay, algorithms, warmup):
    app.command(module.__name__.rpartition(".")[2], cls=GroupedCommand, epilog=module.EXAMPLE)(
        module.command
    )


def _show_version(wanted: bool) -> None:
    if wanted:
        from hybrid.version import version

        print(f"hybrid {version()}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Pack weighted items into the fewest bins, never two conflicting items together."""


def main() -> None:
    gc.set_threshold(200_000)  # importing Numba makes many objects and no garbage
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        app(prog_name="hybrid")
    except InputError as error:
        say(f"error: {with_flags(error)}")
        sys.exit(BAD_INPUT)
    except MemoryError:
        say("error: there is not enough memory for this input, with this many threads")
        sys.exit(BAD_INPUT)
    finally:
        gc.freeze()  # spares the interpreter a last collection on its way out
