"""`hybrid lift`."""

from typing import Annotated, Any

import typer

from hybrid.cli import common, plans
from hybrid.cli.common import AsJson

EXAMPLE = "hybrid lift items.txt reduction.json bins.txt -o plan.csv"


@common.with_flags(reading=common.READING)
def command(
    files: Annotated[
        list[str],
        typer.Argument(
            metavar="FILE REDUCTION SOLUTION",
            help="The items, what `reduce --json` printed, and a packing of the residual.",
        ),
    ],
    output: plans.Outputs = None,
    certificate: plans.Certificate = None,
    as_json: AsJson = False,
    *,
    reading: dict[str, Any],
) -> None:
    """Make a verified plan of the whole from another solver's packing of the residual."""
    from hybrid.driver.lifted_results import lifted_result
    from hybrid.model.errors import InputError, InvalidPacking

    if len(files) < 2:
        raise InputError("lift takes the items, the reduction and the residual's packing")
    *files, reduction, solution = files
    instance = common.read_instance(files, reading)
    plans.check_outputs(
        instance, output, certificate, common.input_files(files, reading, reduction, solution)
    )
    common.announce_compiling()
    try:
        result, fewest = lifted_result(instance, reduction, solution)
    except InvalidPacking as error:
        common.say(f"{solution}: not a valid packing: {'; '.join(error.violations[:5])}")
        raise typer.Exit(common.FAILED) from None
    if fewest < result.num_bins:
        common.say(f"hybrid solve packs these items in {fewest} bins")
    plans.deliver(result, output, certificate, as_json, False)
