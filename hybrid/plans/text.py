"""A plan for the terminal."""

from collections import Counter

from hybrid.model.errors import printable
from hybrid.model.instance import encoded_of
from hybrid.model.loads import loads_of
from hybrid.model.numbers import plain
from hybrid.model.result import Result, assignment_of


def plan_text(result: Result, list_bins: bool) -> str:
    lines, encoded = [result.summary()], encoded_of(result.instance)
    if not list_bins or not result.num_bins:
        return lines[0]
    loads = loads_of(encoded, assignment_of(result)).T.tolist()
    for index, (names, load) in enumerate(zip(result.bins, loads, strict=True)):
        parts = (f"{name} x{n}" if n > 1 else str(name) for name, n in Counter(names).items())
        lines.append(
            printable(
                f"bin {result.labels[index]} ({type_text(result, index)}load {encoded.text(load)}): {'; '.join(parts)}"
            )
        )
    return "\n".join(lines)


def type_text(result: Result, index: int) -> str:
    """A bin's type and cost, to go before its load."""
    return (
        f"{result.bin_types[index]}, cost {plain(result.costs[index])}, " if result.bin_types and result.costs else ""
    )
