"""`hybrid replay`."""

from pathlib import Path
from typing import Annotated

import typer

from hybrid.cli import common
from hybrid.cli.common import DataFolder
from hybrid.model.errors import printable

EXAMPLE = "hybrid replay results"


def command(
    path: Annotated[Path, typer.Argument(help="A record file, or a sweep's folder.")],
    runs: Annotated[
        list[str] | None, typer.Argument(help="Ids from the 'run' column. Default: all.")
    ] = None,
    data: DataFolder = None,
) -> None:
    """Repeat recorded runs from their seed and work, and say whether the packings are identical."""
    from hybrid.experiments.replaying import chosen_records, replay

    records, identical = chosen_records(path, runs or []), True
    common.announce_compiling()
    for record in records:
        same, message = replay(record, data)
        identical &= same
        print(
            f"{record['run']} ({printable(record['instance'])}, seed {record['seed']}): {message}"
        )
    if not identical:
        raise typer.Exit(common.FAILED)
