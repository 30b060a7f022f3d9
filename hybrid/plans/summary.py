"""A result in a few sentences."""

from itertools import islice

from hybrid.model.errors import counted, printable
from hybrid.model.instances.instance import Instance, encoded_of
from hybrid.model.numbers.exact import plain
from hybrid.model.results.result import Progress, Result, harm_of, patterns_of
from hybrid.model.results.usage import bins_text, usage_text
from hybrid.model.results.valuation import LeftOut, PenaltyValuation, Valuation, valuation_of
from hybrid.model.rules.soft import SOFT_RULES

MOST_NAMED = 20  # sorts of item in a sentence
WEAK_GAP = 0.1
MOST_UNMET = 10  # wishes that a summary lists


def summary_lines(result: Result) -> list[str]:
    encoded = encoded_of(result.instance)
    lines = [
        (
            f"{headline(result)} for {counted(encoded.size, 'item')}{bins_text(encoded)}, in "
            f"{result.seconds:.3f} s"
        ),
        printable(f"Why: {result.reason}."),
    ]
    lines += filter(
        None,
        [
            left_out_text(result),
            open_text(result),
            later_text(result),
            strain_text(result),
            remedy_text(result),
        ],
    )
    if harm := harm_of(result):
        lines += harm.lines(MOST_UNMET)
    if order := [f"{line['count']} x {printable(line['type'])}" for line in result.order]:
        lines.append(f"Order: {', '.join(order)}.")
    if result.num_bins and (usage := usage_text(encoded, result._assignment, result._types)):
        lines.append(usage)
    return lines


def statistics_lines(result: Result) -> list[str]:
    """How the solver got there, in its own terms."""
    lines = [f"Work: {result.work:,}, with seed {result.seed}; stopped by {result.stopped_by}."]
    for title, field in (("packing", "objective"), ("bound", "lower_bound")):
        points = (
            point
            for point in result.trace
            if getattr(point, field) == getattr(result.trace[-1], field)
        )
        lines += [
            f"The {title} came after {point.seconds:.3f} s, with {point.source}."
            for point in islice(points, 1)
        ]
    for stage, title in (("root", "Fixed at the root"), ("retriggered", "Fixed on re-triggering")):
        if counts := [f"{count} by {rule}" for rule, count in result.fixed[stage].items() if count]:
            lines.append(f"{title}: {', '.join(counts)}.")
    return lines


def warning_lines(subject: Result | Instance) -> list[str]:
    return [f"Warning: {warning}." for warning in subject.warnings]


def headline(result: Result) -> str:
    """The answer and its status, as in "3 bins (optimal)"."""
    if result.objective is None:
        return (
            f"No plan {'exists' if result.status == 'infeasible' else 'was found'} "
            f"({result.status})"
        )
    objective = valuation_of(encoded_of(result.instance))
    least = objective.amount(objective.inner(result.lower_bound))
    verdict = "optimal" if result.status == "optimal" else f"feasible, at least {least} needed"
    verdict = "the best found" if has_weak_bound(result) else verdict
    score = (
        ""
        if objective.name == "bins"
        else f" with {objective.text(objective.inner(result.objective))}"
    )
    out = len(result.left_out)
    misfits = (
        f", and {counted(out, 'item')} left out"
        if out and not isinstance(objective, LeftOut)
        else ""
    )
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
    valuation, aims = valuation_of(encoded_of(result.instance)), []
    if isinstance(valuation, LeftOut) and (cost := sum(result.costs or ())):
        aims.append(f"the cost of {plain(cost)}")
    if result.penalty and not isinstance(valuation, PenaltyValuation):
        if result._is_least_penalty:
            return f"No plan with as few bins has a penalty below {plain(result.penalty)}."
        aims.append(f"the penalty of {plain(result.penalty)}")
    return (
        f"The {valuation.name} came first, so {' and '.join(aims)} may not be the least."
        if aims
        else ""
    )


def strain_text(result: Result) -> str:
    if not (strain := result.strain):
        return ""
    return (
        f"Groups, such as students, with two in a row: {strain['two_in_a_row']:,} of "
        f"{strain['groups']:,}. With three in a day: {strain['three_in_a_day']:,}."
    )


def has_weak_bound(result: Result) -> bool:
    """Bounds on a penalty are often far below the optimum, and a gap would then alarm for
    nothing.
    """
    is_penalty = isinstance(valuation_of(encoded_of(result.instance)), PenaltyValuation)
    return is_penalty and result.status == "feasible" and result.gap > WEAK_GAP


def remedy_text(result: Result) -> str:
    """The flags that could give a plan where there is none."""
    encoded = encoded_of(result.instance)
    if result.objective is not None:
        return ""
    remedies = []
    if encoded.leave_out:
        remedies.append(
            "Items that are pinned or have no value must be packed; give some of them a value."
        )
    elif not any(rule.needs_all_items for rule in encoded.rules):
        remedies.append("With --leave-out the plan would hold as much as fits.")
    hard = (
        rule
        for rule in encoded.rules
        if isinstance(rule, SOFT_RULES) and (rule.pairs() or rule is encoded.pins)
    )
    if flags := " or ".join(dict.fromkeys(f"--soft {rule.flag_name}" for rule in hard)):
        remedies.append(f"With {flags} the plan would break that rule as little as it can.")
    return " ".join(remedies)


def open_text(result: Result) -> str:
    """What is not known of a plan without a proof."""
    if result.status != "feasible":
        return ""
    objective = valuation_of(encoded_of(result.instance))
    if result.stopped_by == "precision":
        return (
            "Not proven, but within a millionth of the bound, which is finer than such weights are."
        )
    advice = (
        ""
        if result.stopped_by == "exhausted"
        else " More time may find a better plan, or prove this one."
    )
    if has_weak_bound(result):
        return (
            "Not proven: bounds on a penalty are weak, so this plan may well be near the "
            f"best.{advice}"
        )
    return (
        "Still open: the optimum may be as low as "
        f"{objective.text(objective.inner(result.lower_bound))}.{advice}"
    )


def all_summary_lines(result: Result, verbose: bool) -> list[str]:
    return [
        *summary_lines(result),
        *(statistics_lines(result) if verbose else ()),
        *warning_lines(result),
    ]


def progress_text(valuation: Valuation, progress: Progress) -> str:
    if progress.objective is None:
        return "looking for a first plan"
    best, least = (
        valuation.text(valuation.inner(progress.objective)),
        valuation.inner(progress.lower_bound),
    )
    return f"{best} so far" + f", at least {valuation.amount(least)} needed" * (
        not isinstance(valuation, PenaltyValuation)
    )
