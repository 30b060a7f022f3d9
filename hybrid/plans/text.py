"""A plan for the terminal."""

from collections import Counter

from hybrid.model.errors import printable
from hybrid.model.instance import encoded_of
from hybrid.model.loads import loads_of
from hybrid.model.result import Result, assignment_of


def plan_text(result: Result, list_bins: bool) -> str:
    lines, encoded = [result.summary()], encoded_of(result.instance)
    loads = loads_of(encoded, assignment_of(result)).T.tolist()
    for number, (names, load) in enumerate(zip(result.bins, loads, strict=True) if list_bins else (), 1):
        parts = (printable(name) + (f" x{n}" if n > 1 else "") for name, n in Counter(names).items())
        lines.append(f"bin {number} (load {printable(encoded.text(load))}): {'; '.join(parts)}")
    return "\n".join(lines)
