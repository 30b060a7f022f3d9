"""Build and rearrange bit matrices of conflicts."""

from hybrid.jit.decorators import kernel
from hybrid.kernels.bitset.bits import add, count_common, discard, unite
from hybrid.kernels.fitting import first_within, room_beside
from hybrid.kernels.types import BitRows, Bits, Ints, Problem


@kernel
def count_degrees(conflicts: BitRows, degrees: Ints) -> None:
    for item in range(len(degrees)):
        degrees[item] = count_common(conflicts[item], conflicts[item])


@kernel
def select(conflicts: BitRows, items: Ints, target: BitRows) -> None:
    """Row and column i of `target` become those of items[i]."""
    for row in range(len(items)):
        source = conflicts[items[row]]
        for index in range(target.shape[1]):
            block = items[index << 6 : (index + 1) << 6]
            word = 0
            for bit in range(len(block)):
                word |= ((source[block[bit] >> 6 & 0xFFFFFF] >> (block[bit] & 63)) & 1) << bit
            target[row, index] = word


@kernel
def add_weight_conflicts(problem: Problem, too_heavy: Bits) -> None:
    """Make items conflict when they do not fit in one bin. `too_heavy` starts empty."""
    known = 0
    for item in range(len(problem.conflicts) - 1, -1, -1):
        fitting = first_within(problem, room_beside(problem, item))
        while known < fitting:
            add(too_heavy, known)
            known += 1
        unite(problem.conflicts[item], too_heavy)
        discard(problem.conflicts[item], item)
    for resource in range(1, len(problem.capacities)):
        weights = problem.weights[resource]
        heaviest = 0
        for weight in weights:
            heaviest = max(heaviest, weight)
        for item in range(len(weights)):
            space = problem.capacities[resource] - weights[item]
            for index in range(len(too_heavy) if space < heaviest else 0):
                block = weights[index << 6 : (index + 1) << 6]
                word = 0
                for bit in range(len(block)):
                    word |= ((space - block[bit]) >> 63 & 1) << bit
                problem.conflicts[item, index] |= word
            discard(problem.conflicts[item], item)


@kernel
def find_non_subsets(rows: BitRows, target: BitRows) -> int:
    """Row i of `target` gets each j whose row lacks some member of row i. Returns the work."""
    work = 0
    for one in range(len(rows)):
        for other in range(len(rows)):
            index = 0
            while index < rows.shape[1] and not rows[one, index] & ~rows[other, index]:
                index += 1
            if index < rows.shape[1]:
                add(target[one], other)
            work += 3 + index
    return work
