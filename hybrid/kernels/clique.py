"""Greedy cliques."""

from hybrid.kernels.bits import after, count_common, intersect
from hybrid.kernels.jit import kernel
from hybrid.kernels.types import BitRows, Bits, Ints


@kernel
def grow_clique(conflicts: BitRows, candidates: Bits, clique: Ints, size: int, work_limit: int) -> tuple[int, int]:
    """Extend clique[:size] by the candidate with most conflicts among the candidates, until none is left.

    Every candidate conflicts with all of the clique. Returns the size and the work, and may stop at `work_limit`.
    """
    work = 0
    while work < work_limit:
        best = -1
        most = -1
        others = count_common(candidates, candidates) - 1
        item = after(candidates, -1)
        while item >= 0 and most < others:
            work += 5 + len(candidates) // 4
            degree = count_common(candidates, conflicts[item])
            if degree > most:
                best = item
                most = degree
            item = after(candidates, item)
        if best < 0:
            break
        clique[size] = best
        size += 1
        intersect(candidates, candidates, conflicts[best])
    return size, work
