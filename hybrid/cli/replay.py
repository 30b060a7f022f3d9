"""`hybrid replay`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from hybrid.cli import common
from hybrid.cli.common import DataFolder
from hybrid.model.errors import InputError, printable

EXAMPLE = "hybrid replay results"


@common.with_flags(reading=common.READING)
def command(
    path: Annotated[Path, typer.Argument(help="A sweep's folder, a record, or a solve's JSON.")],
    runs: Annotated[
        list[str] | None,
        typer.Argument(help="Ids from the 'run' column; or the FILE that was solved."),
    ] = None,
    data: DataFolder = None,
    *,
    reading: dict[str, Any],
) -> None:
    """Repeat recorded runs from their seed and work, and say whether the packings are identical."""
    from hybrid.experiments import replaying
    from hybrid.experiments.replaying import chosen_records, replay

    if solution := replaying.stored_solution(path):
        if runs or reading:
            instance = common.read_instance(runs, reading)
        else:
            instance = replaying.instance_of_solution(
                solution, [data] if data else ["", str(path.parent)]
            )
        common.announce_compiling()
        same, message = replaying.replay_solution(solution, instance)
        print(f"{path}: {message}")
        raise typer.Exit(0 if same else common.FAILED)
    if reading:
        raise InputError("a record says how its files are read, so it takes no such flags")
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
