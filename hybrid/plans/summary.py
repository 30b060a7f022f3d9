"""A result in a few sentences."""

from hybrid.model.errors import counted, printable
from hybrid.model.instances.instance import Instance, encoded_of
from hybrid.model.numbers.exact import plain
from hybrid.model.results.result import Result, patterns_of
from hybrid.model.results.usage import bins_text, usage_text
from hybrid.model.results.valuation import LeftOut, valuation_of

MOST_NAMED = 20  # sorts of item in a sentence


def summary_lines(result: Result) -> list[str]:
    encoded = encoded_of(result.instance)
    lines = [
        f"{headline(result)} for {counted(encoded.size, 'item')}{bins_text(encoded)}, in {result.seconds:.3f} s",
        printable(f"Why: {result.reason}."),
    ]
    lines += filter(None, [left_out_text(result), open_text(result), later_text(result), remedy_text(result)])
    if order := [f"{line['count']} x {printable(line['type'])}" for line in result.order]:
        lines.append(f"Order: {', '.join(order)}.")
    if result.num_bins and (usage := usage_text(encoded, result._assignment, result._types)):
        lines.append(usage)
    for stage, title in (("root", "Fixed at the root"), ("retriggered", "Fixed on re-triggering")):
        if counts := [f"{count} by {rule}" for rule, count in result.fixed[stage].items() if count]:
            lines.append(f"{title}: {', '.join(counts)}.")
    return lines


def warning_lines(subject: Result | Instance) -> list[str]:
    return [f"Warning: {warning}." for warning in subject.warnings]


def headline(result: Result) -> str:
    """The answer and its status, as in "3 bins (optimal)"."""
    if result.objective is None:
        return f"No plan {'exists' if result.status == 'infeasible' else 'was found'} ({result.status})"
    objective = valuation_of(encoded_of(result.instance))
    least = objective.amount(objective.inner(result.lower_bound))
    verdict = "optimal" if result.status == "optimal" else f"feasible, at least {least} needed"
    score = "" if objective.name == "bins" else f" with {objective.text(objective.inner(result.objective))}"
    out = len(result.left_out)
    misfits = f", and {counted(out, 'item')} left out" if out and not isinstance(objective, LeftOut) else ""
    return printable(f"{counted(result.num_bins, 'bin')}{score} ({verdict}){misfits}")


def left_out_text(result: Result) -> str:
    patterns = patterns_of(result)
    if not (sorts := patterns.left_out):
        return ""
    why = "" if patterns.encoded.has_limited_bins else ", for which no bin will do"
    more = sum(copies for _, copies in sorts[MOST_NAMED:])
    names = patterns.contents(sorts[:MOST_NAMED]) + f"; and {more} more" * bool(more)
    return printable(f"Left out, {counted(len(result.left_out), 'item')}{why}: {names}.")


def later_text(result: Result) -> str:
    """The status speaks of the objective alone."""
    if not isinstance(valuation_of(encoded_of(result.instance)), LeftOut) or not (cost := sum(result.costs or ())):
        return ""
    return f"The bins cost {plain(cost)}. That came second to the value left out, and is not proven to be the least."


def remedy_text(result: Result) -> str:
    """The flags that could give a plan where there is none."""
    encoded = encoded_of(result.instance)
    if result.objective is not None or any(rule.needs_all_items for rule in encoded.rules):
        return ""
    if encoded.leave_out is None:
        return "With --leave-out the plan would hold as much as fits." * encoded.has_limited_bins
    return "Items that are pinned or have no value must be packed; give some of them a value."


def open_text(result: Result) -> str:
    """What is not known of a plan without a proof."""
    if result.status != "feasible":
        return ""
    objective = valuation_of(encoded_of(result.instance))
    advice = "" if result.stopped_by == "exhausted" else " More time may find a better plan, or prove this one."
    return f"Still open: the optimum may be as low as {objective.text(objective.inner(result.lower_bound))}.{advice}"


def all_summary_lines(result: Result) -> list[str]:
    return [*summary_lines(result), *warning_lines(result)]
