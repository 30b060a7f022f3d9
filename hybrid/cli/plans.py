"""How the commands that end with a plan write and print it."""

import json
import sys
from typing import TYPE_CHECKING, Annotated

import typer

from hybrid.cli import common
from hybrid.model.errors import InputError

if TYPE_CHECKING:
    from hybrid.model.instances.instance import Instance
    from hybrid.model.results.result import Result

Outputs = Annotated[
    list[str] | None,
    typer.Option(
        "--output",
        "-o",
        metavar="OUT",
        help=".json .csv .tsv .xlsx .html .png .svg; may be repeated.",
    ),
]
Certificate = Annotated[
    str | None, typer.Option(metavar="FILE", help="Write why nothing better exists.")
]


def check_outputs(
    instance: "Instance",
    output: list[str] | None,
    certificate: str | None,
    inputs: list[str | None],
) -> None:
    from hybrid.formats.files import check_output
    from hybrid.plans.output import check_plan_output

    for path in output or ():
        check_plan_output(path, instance, inputs)
    if certificate:
        check_output(certificate, [*inputs, *(output or ())])


def check_offcuts(instance: "Instance", path: str, others: list[str | None]) -> None:
    from hybrid.formats.files import check_output
    from hybrid.model.instances.instance import encoded_of
    from hybrid.model.results.offcuts import has_offcuts

    check_output(path, others, [".csv"])
    if not has_offcuts(encoded_of(instance)):
        raise InputError("--offcuts needs one resource, and a capacity for it")


def write_offcuts(result: "Result", path: str) -> None:
    from hybrid.formats.stored.plan_tables import offcut_rows
    from hybrid.formats.tables.writing import write_csv

    write_csv(path, offcut_rows(result))


def write_outputs(result: "Result", output: list[str] | None, certificate: str | None) -> None:
    from hybrid.formats.files import write_text
    from hybrid.plans.output import write

    for path in output if output and result.objective is not None else ():
        write(result, path)
    if certificate:
        write_text(certificate, json.dumps(result.certificate()) + "\n")


def deliver(
    result: "Result",
    output: list[str] | None,
    certificate: str | None,
    as_json: bool,
    verbose: bool,
) -> None:
    from hybrid.plans.summary import left_out_text
    from hybrid.plans.text import plan_text

    if result.left_out and as_json:
        common.say(left_out_text(result))
    try:
        write_outputs(result, output, certificate)
    finally:  # if the disk has filled up meanwhile, the packing is at least printed
        common.suggest_warmup()
        list_bins = not output or sys.exception() is not None
        print(result.to_json() if as_json else plan_text(result, list_bins, verbose))
