"""`hybrid generate`."""

import sys
from typing import Annotated

import typer

from hybrid.cli.common import say
from hybrid.model.errors import InputError

EXAMPLE = "hybrid generate 120 --conflicts threshold --density 0.2 --seed 1 -o items.txt"


def command(
    count: Annotated[int | None, typer.Argument(metavar="ITEMS", help="How many items.")] = None,
    items: Annotated[int | None, typer.Option("--items", "-n", help="The same, as a flag.")] = None,
    weights: Annotated[
        str, typer.Option(metavar="uniform|triplets", help="The kind of weights.")
    ] = "uniform",
    low: Annotated[int, typer.Option(help="The least uniform weight.")] = 20,
    high: Annotated[int, typer.Option(help="The greatest uniform weight.")] = 100,
    capacity: Annotated[
        int | None, typer.Option(help="Default: 150, or 1000 for triplets.")
    ] = None,
    conflicts: Annotated[
        str,
        typer.Option(metavar="KIND", help="none, random, threshold, interval, groups or partners."),
    ] = "random",
    density: Annotated[
        float | None, typer.Option(help="The share of pairs in conflict. Default: 0.1.")
    ] = None,
    degree: Annotated[
        float | None, typer.Option(help="Conflicts of an item, instead of a density.")
    ] = None,
    seed: Annotated[int, typer.Option(help="Of the random choices.")] = 0,
    resources: Annotated[int, typer.Option(help="How many, each with weights of its own.")] = 1,
    items_per_bin: Annotated[int | None, typer.Option(help="The most items in a bin.")] = None,
    kerf: Annotated[int, typer.Option(help="Lost between two neighbouring items.")] = 0,
    output: Annotated[
        str | None,
        typer.Option(
            "--output",
            "-o",
            metavar="OUT",
            help=".txt .vbp .json .mps .lp. Default: standard output.",
        ),
    ] = None,
) -> None:
    """Write a seeded random instance."""
    from hybrid.experiments.generator import generate
    from hybrid.formats.benchmarks.muritiba import muritiba_lines
    from hybrid.formats.stored.instance_json import native_text
    from hybrid.model.instances.instance import encoded_of
    from hybrid.plans.output import check_instance_output, write

    if (count is None) == (items is None):
        raise InputError("give the number of items once, as ITEMS or with --items")
    if output and (note := check_instance_output(output)):
        say(note)
    instance = generate(
        count or items or 0,
        weights=weights,
        low=low,
        high=high,
        capacity=capacity,
        conflicts=conflicts,
        density=density,
        degree=degree,
        seed=seed,
        resources=resources,
        items_per_bin=items_per_bin,
        kerf=kerf,
    )
    if output:
        write(instance, output)
    elif encoded_of(instance).is_plain:
        sys.stdout.writelines(muritiba_lines(encoded_of(instance).merged()))
    else:
        print(native_text(encoded_of(instance)))
