"""`hybrid verify`."""

import json
from dataclasses import asdict
from typing import Annotated, Any

import typer

from hybrid.certificates.schema import DEFAULT_BUDGET
from hybrid.cli import common
from hybrid.cli.common import AsJson
from hybrid.model.errors import InputError, InvalidPacking, printable

EXAMPLE = "hybrid verify services.csv plan.xlsx --capacity 32 --apart service"


@common.with_flags(reading=common.READING)
def command(
    files: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="FILE [SOLUTION]", help="The items, and last a plan as JSON, CSV or Excel."
        ),
    ] = None,
    certificate: Annotated[
        str | None, typer.Option(metavar="FILE", help="Check this lower bound too.")
    ] = None,
    budget: Annotated[
        int, typer.Option(min=0, help="Search steps for the certificate.")
    ] = DEFAULT_BUDGET,
    as_json: AsJson = False,
    *,
    reading: dict[str, Any],
) -> None:
    """Check a plan, a certificate or both.

    With --groups or --conflicts, a single file is the plan.
    """
    from hybrid.certificates.checker import check_certificate
    from hybrid.formats.stored.plans import is_plan, labelled_solution
    from hybrid.model.errors import counted, listing
    from hybrid.model.instances.instance import encoded_of
    from hybrid.model.numbers.exact import for_json
    from hybrid.model.results.harm import Harm
    from hybrid.model.results.result import jsonable
    from hybrid.model.results.valuation import valuation_of
    from hybrid.model.results.verifier import checked_packing
    from hybrid.plans.summary import MOST_UNMET, warning_lines

    # Beside --conflicts and --certificate, a single file may be the items.
    files, solution = list(files or ()), None
    pairs_alone = reading.keys() & {"conflicts", "compatible"} and (
        certificate is None or is_plan(next(iter(files), None))
    )
    if files[1:] or (files and ("groups" in reading or pairs_alone)):
        solution = files.pop()
    if solution is None and certificate is None:
        raise InputError("nothing to verify: give a SOLUTION, or --certificate")
    instance, violations, count, lines = common.read_instance(files, reading), [], None, []
    objective, score, left_out, harm = valuation_of(encoded_of(instance)), None, [], None
    if solution is not None:
        bins = labelled_solution(instance, solution)
        try:
            placed = checked_packing(objective.encoded, bins)
            value = objective.of(placed)
            left_out = [
                objective.encoded.ids[item]
                for item in (placed.assignment < 0).nonzero()[0].tolist()
            ]
            count, score = sum(map(bool, bins)), objective.scale.number(value)
            more = "" if objective.encoded.counts_bins else f", with {objective.text(value)}"
            lines.append(
                f"valid: {counted(len(instance) - len(left_out), 'item')} in "
                f"{counted(count, 'bin')}{more}"
            )
            lines += [
                f"left out, {counted(len(left_out), 'item')}: {listing(left_out, 20)}"
            ] * bool(left_out)
            if placed.slots is not None and objective.encoded.wishes:
                labels = [
                    label
                    for label, items in zip(
                        bins.labels or range(1, len(bins) + 1), bins, strict=True
                    )
                    if items
                ]
                harm = Harm(objective.penalty, placed.assignment, placed.slots, labels)
                lines += harm.lines(MOST_UNMET)
        except InvalidPacking as error:
            violations = error.violations
            lines += [f"invalid: {counted(len(violations), 'violation')}", *violations]
    verdict = (
        None if certificate is None else check_certificate(instance, certificate, budget=budget)
    )
    optimal = bool(verdict and verdict.bound == score)
    if verdict is not None:
        lines += [f"certificate {verdict.status}: {verdict.message}"] + [
            "the packing is optimal"
        ] * optimal
    status = "valid" if verdict is None else verdict.status
    valid = not violations and status == "valid"
    checked = None if verdict is None else asdict(verdict) | {"bound": for_json(verdict.bound)}
    document = {
        "valid": valid,
        "num_bins": count,
        "objective": for_json(score),
        "violations": violations,
    }
    document |= {
        "certificate": checked,
        "optimal": optimal,
        "warnings": instance.warnings,
        "left_out": left_out,
    }
    if harm:
        broken = (
            entry | {"cost": for_json(entry["cost"])} for entry in map(harm.entry, harm.unmet)
        )
        document |= {"penalty": for_json(harm.total), "broken": list(broken)}
    print(
        json.dumps(document, default=jsonable)
        if as_json
        else "\n".join(map(printable, [*lines, *warning_lines(instance)]))
    )
    if not valid:
        raise typer.Exit(common.FAILED if violations or status == "invalid" else common.UNDECIDED)
