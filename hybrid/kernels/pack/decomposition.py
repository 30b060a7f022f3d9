"""Meet a demand exactly with so many bins, in a few patterns that are each repeated."""

from typing import NamedTuple

from hybrid.jit.decorators import kernel, step
from hybrid.kernels.types import Ints, IntTable


class Decomposition(NamedTuple):
    patterns: IntTable  # [pattern, kind]: how many it holds
    wastes: Ints  # for each pattern
    # For each depth: what is left of the demand, of the bins, and of the waste that they have.
    demands: IntTable
    bins: Ints
    slack: Ints
    chosen: Ints  # the pattern at each depth
    repeats: Ints  # and how often; these never rise with the depth
    work: Ints


@step
def _most_repeats(search: Decomposition, depth: int, pattern: int) -> int:
    most = search.bins[depth]
    if depth:  # of two with as many repeats, the earlier pattern comes first
        most = min(most, search.repeats[depth - 1] - (pattern <= search.chosen[depth - 1]))
    if search.wastes[pattern] * most > search.slack[depth]:
        most = search.slack[depth] // search.wastes[pattern]
    for kind in range(search.patterns.shape[1]):
        if search.patterns[pattern, kind] * most > search.demands[depth, kind]:
            most = search.demands[depth, kind] // search.patterns[pattern, kind]
            if most == 0:
                break
    return int(most)


@step
def _is_one_pattern(search: Decomposition, depth: int) -> bool:
    """Whether one pattern can take all that is left, which then is chosen."""
    bins = search.bins[depth]
    for demand in search.demands[depth]:
        if demand % bins:
            return False
    search.work[0] += 4 * len(search.wastes)
    for pattern in range(len(search.wastes)):
        is_it = search.wastes[pattern] * bins == search.slack[depth]
        for kind in range(search.patterns.shape[1] if is_it else 0):
            is_it &= search.patterns[pattern, kind] * bins == search.demands[depth, kind]
        if is_it:
            search.chosen[depth], search.repeats[depth] = pattern, bins
            return True
    return False


@kernel
def decompose(search: Decomposition, most: int, work_limit: int) -> int:
    """The number of patterns of the first way with at most so many, or 0 if none was found."""
    if _is_one_pattern(search, 0):
        return 1
    depth = 0 if most > 1 else -1
    search.chosen[0], search.repeats[0] = -1, 0
    while depth >= 0 and search.work[0] < work_limit:
        search.work[0] += 20
        search.repeats[depth] -= 1
        # The most repeated of the patterns to come has at least an even share of the bins.
        if search.repeats[depth] * (most - depth) < search.bins[depth]:
            search.chosen[depth] += 1
            if search.chosen[depth] == len(search.wastes):
                depth -= 1
                continue
            repeats = _most_repeats(search, depth, search.chosen[depth])
            search.repeats[depth] = 1 + min(repeats, search.bins[depth] - 1)
            continue
        pattern, repeats = search.chosen[depth], search.repeats[depth]
        search.bins[depth + 1] = search.bins[depth] - repeats
        search.slack[depth + 1] = search.slack[depth] - repeats * search.wastes[pattern]
        for kind in range(search.patterns.shape[1]):
            search.demands[depth + 1, kind] = (
                search.demands[depth, kind] - repeats * search.patterns[pattern, kind]
            )
        if _is_one_pattern(search, depth + 1):
            return depth + 2
        if depth + 2 < most:
            depth += 1
            search.chosen[depth], search.repeats[depth] = -1, 0
    return 0
