"""A plan for the terminal."""

from collections import Counter

from hybrid.model.errors import printable
from hybrid.model.instance import encoded_of
from hybrid.model.result import Result


def plan_text(result: Result, list_bins: bool) -> str:
    lines, scale = [result.summary()], encoded_of(result.instance).scale
    for number, (names, load) in enumerate(zip(result.bins, result.loads, strict=True) if list_bins else (), 1):
        parts = (printable(name) + (f" x{n}" if n > 1 else "") for name, n in Counter(names).items())
        lines.append(f"bin {number} (load {scale.written(load)}): {'; '.join(parts)}")
    return "\n".join(lines)
