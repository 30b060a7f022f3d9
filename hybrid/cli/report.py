"""`hybrid report`."""

from pathlib import Path
from typing import Annotated

import typer

EXAMPLE = "hybrid report results -o report.html"


def command(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A sweep's folder.")],
    output: Annotated[
        list[Path] | None,
        typer.Option(
            "--output",
            "-o",
            metavar="OUT",
            help=".html .md .csv .tex; may be repeated. Default: all, in DIR.",
        ),
    ] = None,
) -> None:
    """Summarise a sweep by class and configuration."""
    from hybrid.cli.common import say
    from hybrid.experiments.reporting import markdown, write_report
    from hybrid.experiments.statistics import summarise
    from hybrid.experiments.store import Store

    store = Store(folder)
    summary = summarise(store.rows())
    written = write_report(summary, folder, output or [], store.own_files())
    print(markdown(summary, by_instance=False), end="")
    for warning in summary.warnings:
        say(f"warning: {warning}")
    say(f"wrote {', '.join(map(str, written))}")
