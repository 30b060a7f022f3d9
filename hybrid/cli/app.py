"""The `hybrid` command. Commands import what they need when they run, so that `--help` is quick."""

import gc
import signal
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
    samples,
    solve,
    sweep,
    verify,
    warmup,
)
from hybrid.cli.common import BAD_INPUT, say
from hybrid.cli.help import GroupedCommand
from hybrid.cli.streams import forgiving_streams
from hybrid.interrupts import watching
from hybrid.model.errors import InputError, with_flags

SIGNALLED, BROKEN_PIPE = 128, 141  # as shells report them

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
)
COMMANDS = solve, reduce, lift, verify, generate, samples, sweep, report, replay, algorithms, warmup
for module in COMMANDS:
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


def _run() -> int:
    """The exit code."""
    try:
        app(prog_name="hybrid")
    except SystemExit as stop:
        return stop.code if isinstance(stop.code, int) else bool(stop.code)
    except InputError as error:
        say(f"error: {with_flags(error)}")
    except MemoryError:
        say("error: there is not enough memory for this input, with this many threads")
    return BAD_INPUT


def main() -> None:
    gc.set_threshold(200_000)  # importing Numba makes many objects and no garbage
    with watching(signal.SIGTERM) as interrupts, forgiving_streams() as output:
        try:
            code = _run()
        except (KeyboardInterrupt, Exception):
            if not interrupts.noted:  # which Numba and HiGHS sometimes wrap in errors of their own
                raise
        output.flush()
        if interrupts.noted:
            code = SIGNALLED + interrupts.noted
        elif isinstance(output.fault, BrokenPipeError):  # its reader has all that it wants
            code = code or BROKEN_PIPE
        elif output.fault:
            say(f"error: the standard output cannot be written: {output.fault.strerror}")
            code = BAD_INPUT
    gc.freeze()  # spares the interpreter a last collection on its way out
    sys.exit(code)
