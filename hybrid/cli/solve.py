"""`hybrid solve`."""

import re
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from fractions import Fraction
from typing import TYPE_CHECKING, Annotated, Any

import typer

from hybrid.cli import common, plans, sharding
from hybrid.cli.common import AsJson, InstanceFiles
from hybrid.model.errors import InputError, InvalidPacking, shown
from hybrid.model.stopping import DEFAULT_TIME_LIMIT, check_run_options

if TYPE_CHECKING:
    from hybrid.model.instances.instance import Instance
    from hybrid.model.results.result import Progress
    from hybrid.model.results.valuation import Valuation

EXAMPLE = "hybrid solve services.csv --capacity 32 --apart service -o plan.html"


def _whole(text: str) -> int:
    if (
        not re.fullmatch(r"-?\d[\d_]{0,30}(\.\d{1,30})?([eE]\+?\d\d?)?", str(text))
        or Fraction(text).denominator > 1
    ):
        raise InputError(
            f"--work-limit takes a whole number, such as 100000000 or 1e8, not {shown(text)}"
        )
    return int(Fraction(text))


@common.with_flags(reading=common.READING, tuning=common.parameter_flags())
def command(
    files: InstanceFiles = None,
    time_limit: Annotated[
        float | None, typer.Option(metavar="SECONDS", help="10 unless a limit is given.")
    ] = None,
    work_limit: Annotated[
        int | None,
        typer.Option(metavar="N", parser=_whole, help="Stop at this work; 1e9 is about a second."),
    ] = None,
    seed: Annotated[int, typer.Option(help="Of the random choices.")] = 0,
    threads: Annotated[int, typer.Option(help="Cooperating searches.")] = 1,
    target: Annotated[
        str | None,
        typer.Option(
            metavar="NUMBER", help="Stop at these bins, this cost or this load; exit 1 if missed."
        ),
    ] = None,
    gap: Annotated[
        str | None, typer.Option(metavar="PERCENT", help="Stop this near the bound, such as 0.5.")
    ] = None,
    balance: Annotated[
        bool, typer.Option("--balance", help="Then even out the loads, with the same bins.")
    ] = False,
    gather: Annotated[
        bool,
        typer.Option("--gather", help="Then gather the free room, to leave the longest offcut."),
    ] = False,
    few_patterns: Annotated[
        bool,
        typer.Option("--few-patterns", help="Then use few distinct patterns, with the same bins."),
    ] = False,
    initial: Annotated[
        str | None, typer.Option(metavar="FILE", help="A plan to start from.")
    ] = None,
    output: plans.Outputs = None,
    certificate: plans.Certificate = None,
    offcuts: Annotated[
        str | None, typer.Option(metavar="FILE", help="Write the offcuts as CSV, for --bin-types.")
    ] = None,
    print_bin: Annotated[
        int | None,
        typer.Option(
            metavar="K", help="Print only the names in bin K of --bins, alike on any machine."
        ),
    ] = None,
    as_json: AsJson = False,
    verbose: Annotated[
        bool, typer.Option("--verbose", help="Also say how the solver got there.")
    ] = False,
    *,
    reading: dict[str, Any],
    tuning: dict[str, Any],
) -> None:
    """Pack the items into the fewest bins, the cheapest of --bin-types, or as evenly as can be into
    --bins.
    """
    from hybrid.formats.tables.numbers import parse_setting
    from hybrid.model.instances.instance import encoded_of
    from hybrid.model.results.valuation import valuation_of
    from hybrid.plans.summary import remedy_text

    limits: dict[str, Any] = {
        "time_limit": time_limit,
        "work_limit": work_limit,
        "balance": balance,
        "gather": gather,
        "few_patterns": few_patterns,
    }
    limits["gap"] = None if gap is None else _fraction(gap)
    check_run_options(seed=seed, threads=threads, **limits)
    limits |= {"seed": seed, "threads": threads, "params": common.params_from(tuning)}
    if print_bin is not None and as_json:
        raise InputError("--print-bin and --json both want the standard output; write -o plan.json")
    files = files if print_bin is None else sharding.sort_files(files, reading)
    instance = common.read_instance(files, reading)
    if print_bin is not None:
        instance, limits = sharding.in_order(instance, print_bin), sharding.repeatable(limits)
    written = parse_setting(target, "target", reading.get("decimal"))
    goal = limits["target"] = (
        None if target is None else valuation_of(encoded_of(instance)).target(written)
    )
    inputs = common.input_files(files, reading, initial, tuning.get("params"))
    plans.check_outputs(instance, output, certificate, inputs)
    if offcuts:
        plans.check_offcuts(instance, offcuts, [*inputs, *(output or ()), certificate])
    start = None if initial is None else _initial(instance, initial)

    from hybrid.driver.solving import solve

    common.announce_compiling()
    is_unlimited = limits["time_limit"] is limits["work_limit"] is None
    seconds = DEFAULT_TIME_LIMIT if is_unlimited else limits["time_limit"]
    with _progress_bar(seconds, valuation_of(encoded_of(instance))) as show:
        result = solve(instance, initial=start, on_progress=show, **limits)
    if print_bin is not None and result.stopped_by == "interrupt":
        common.say("interrupted; no list is printed, since other machines would get another plan")
        raise typer.Exit(common.INTERRUPTED)
    has_json = as_json or any(path.lower().endswith(".json") for path in output or ())
    if has_json and print_bin is None:
        from hybrid.experiments.replaying import with_origin

        result = with_origin(result, files or [], reading)
    if print_bin is None:
        plans.deliver(result, output, certificate, as_json, verbose)
    elif result.objective is not None:
        plans.write_outputs(result, output, certificate)
        sys.stdout.write(sharding.bin_text(result, print_bin))
    if offcuts and result.objective is not None:
        plans.write_offcuts(result, offcuts)
    if result.stopped_by == "interrupt":
        common.say(
            "interrupted" + "; this is the best packing so far" * (result.objective is not None)
        )
        raise typer.Exit(common.INTERRUPTED)
    if result.objective is None:
        common.say(f"{result.status}: {result.reason}{'; no plan was written' if output else ''}")
        if remedy := remedy_text(result):
            common.say(remedy)
        raise typer.Exit(common.FAILED)
    if goal is not None and result.objective > goal:
        common.say(
            f"the target of {target} "
            f"{'is impossible' if result.lower_bound > goal else 'was missed'}"
        )
        raise typer.Exit(common.FAILED)


def _fraction(percent: str) -> Fraction:
    if not (number := re.fullmatch(r"\s*(\d{1,9}(?:[.,]\d{0,9})?|[.,]\d{1,9})\s*%?", percent)):
        raise InputError(f"--gap takes a percentage from 0, such as 0.5, not {shown(percent)}")
    return Fraction(number[1].replace(",", ".")) / 100


def _initial(instance: "Instance", file: str) -> Any:
    from hybrid.formats.stored.plans import labelled_solution
    from hybrid.model.instances.instance import encoded_of
    from hybrid.model.results.verifier import checked_packing

    bins = labelled_solution(instance, file)
    try:
        checked_packing(encoded_of(instance), bins)
    except InvalidPacking as error:
        more = (
            f"; hybrid verify lists {len(error.violations) - 3} more"
            if len(error.violations) > 3
            else ""
        )
        raise InputError(
            f"{file}: not a valid packing: {'; '.join(error.violations[:3])}{more}"
        ) from None
    return bins


@contextmanager
def _progress_bar(
    seconds: float | None, valuation: "Valuation"
) -> Iterator[Callable[["Progress"], None] | None]:
    if not sys.stderr.isatty():
        yield None
        return
    from tqdm import tqdm

    from hybrid.plans.summary import progress_text

    total = seconds if seconds and seconds < 1e9 else None
    layout = "{desc} |{bar}| {n:.1f} of {total:g} s" if total else "{desc} {n:.1f} s"
    with tqdm(total=total, bar_format=layout, leave=False, delay=0.01, miniters=0) as bar:

        def show(progress: "Progress") -> None:
            bar.set_description_str(progress_text(valuation, progress), refresh=False)
            bar.update(min(progress.seconds, total or progress.seconds) - bar.n)

        yield show
