"""A plan for the terminal."""

from hybrid.model.errors import printable
from hybrid.model.instances.instance import encoded_of
from hybrid.model.numbers.exact import plain
from hybrid.model.results.days import day_and_slot
from hybrid.model.results.patterns import Pattern
from hybrid.model.results.result import Result, patterns_of
from hybrid.plans.summary import (
    MOST_NAMED,
    headline,
    statistics_lines,
    summary_lines,
    warning_lines,
)

SCREEN = 20  # lines; a longer list ends with the answer again


def plan_text(result: Result, list_bins: bool, verbose: bool = False) -> str:
    if not list_bins or not result.num_bins:
        return result.summary(verbose)
    lines = [*summary_lines(result), *(statistics_lines(result) if verbose else ())]
    patterns = patterns_of(result)
    for pattern in patterns.all:
        facts = ", ".join(bin_facts(result, pattern))
        details = f" ({facts})" if facts else ""
        lines.append(
            printable(
                f"{bin_title(result, pattern)}{details}: {patterns.contents(pattern.contents)}"
            )
        )
    if len(patterns.left_out) > MOST_NAMED:
        lines.append(printable(f"left out: {patterns.contents(patterns.left_out)}"))
    if len(lines) > SCREEN:
        lines.append(f"In all: {headline(result)}.")
    return "\n".join([*lines, *warning_lines(result)])


def bin_title(result: Result, pattern: Pattern) -> str:
    first, *others = pattern.bins
    if length := encoded_of(result.instance).slots_per_day:
        day, slot = day_and_slot(result.labels[first], length)
        return f"bin {result.labels[first]}, day {day}, slot {slot}"
    return f"{len(pattern.bins)} bins alike" if others else f"bin {result.labels[first]}"


def bin_facts(result: Result, pattern: Pattern) -> list[str]:
    """Its type and cost, its load, and what is left in it, as far as there are such."""
    encoded, first = encoded_of(result.instance), pattern.bins[0]
    facts = []
    if result.bin_types and result.costs:
        facts += [str(result.bin_types[first]), f"cost {plain(result.costs[first])}"]
    if encoded.has_weights:
        facts.append(f"load {encoded.text(pattern.load)}")
        if len(encoded.resources) == 1 and not encoded.resources[0].limitless and pattern.free[0]:
            facts.append(f"{encoded.text(pattern.free)} left")
    return facts
