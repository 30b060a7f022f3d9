"""`hybrid reduce`."""

from typing import Annotated, Any

import typer

from hybrid.cli import common
from hybrid.cli.common import AsJson, InstanceFiles
from hybrid.model.errors import printable

_TUNING = common.parameter_flags("strengthened", "max_items", "dominance_budget", "t")

EXAMPLE = "hybrid reduce items.txt --rule icfr --rule dominance --rule crown -o rest.json"


@common.with_flags(reading=common.READING, tuning=_TUNING)
def command(
    files: InstanceFiles = None,
    rule: Annotated[
        list[str] | None,
        typer.Option(
            metavar="icfr|dominance|crown|swcr", help="May be repeated. Default: the first two."
        ),
    ] = None,
    q: Annotated[
        float, typer.Option(help="Conflicts that dominance may miss; inf is the weight-only rule.")
    ] = 0,
    enumeration: Annotated[
        bool, typer.Option("--enumeration", help="SWCR lists all maximal bins where it can.")
    ] = False,
    output: Annotated[
        str | None,
        typer.Option(
            "--output", "-o", metavar="RESIDUAL", help=".txt (Muritiba), .json, .mps or .lp."
        ),
    ] = None,
    as_json: AsJson = False,
    *,
    reading: dict[str, Any],
    tuning: dict[str, Any],
) -> None:
    """Fix the bins that the reductions find, and say which rule fixed which."""
    from hybrid.formats.stored.reductions import reduction_text
    from hybrid.model.errors import counted
    from hybrid.plans.output import check_instance_output, write
    from hybrid.plans.summary import warning_lines

    params, instance = common.params_from(tuning), common.read_instance(files, reading)
    if output:
        inputs = common.input_files(files, reading, tuning.get("params"))
        if note := check_instance_output(output, inputs):
            common.say(note)

    from hybrid.reductions.standalone import reduce

    common.announce_compiling()
    reduction = reduce(instance, rule or None, q=q, enumeration=enumeration, params=params)
    if output:
        write(reduction.residual, output)
    if as_json:
        print(reduction_text(instance, reduction))
        return
    kind = "exact" if reduction.exact else "approximate: the optimum may be lost"
    left = f"{len(reduction.residual)} of {counted(len(instance), 'item')} left"
    print(
        f"{counted(len(reduction.fixed_bins), 'bin')} fixed ({kind}), {left}, in "
        f"{reduction.seconds:.3f} s"
    )
    for number, (names, name, exact) in enumerate(
        zip(reduction.fixed_bins, reduction.rules, reduction.exact_bins, strict=True), 1
    ):
        print(
            f"bin {number} ({name}, {'exact' if exact else 'approximate'}): "
            f"{'; '.join(map(printable, names))}"
        )
    for line in warning_lines(instance):
        print(line)
