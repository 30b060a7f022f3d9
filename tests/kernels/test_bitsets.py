"""Bitset kernels against plain references, at sizes around a word's end."""

import numpy as np
import pytest

import hybrid
from hybrid.core.problem import degrees, selected, weight_extended
from hybrid.kernels.bitset.stable_sets import list_bins, new_enumeration
from hybrid.kernels.types import Ragged, bitset_of, ints, mask_of
from hybrid.model.arrays import Lists
from hybrid.search.greedy.on_matrix import complete
from tests.reference import Case, mixed_cases, problem_of

SIZES = [1, 2, 63, 64, 65, 127, 128, 129]


def maximal_bins(problem):
    enumeration, bins = new_enumeration(problem), Ragged(ints(50_000), ints(500_000))
    enumeration.open[0] = enumeration.branches[0] = bitset_of(np.ones(problem.size, bool))
    count = 0
    while enumeration.depth[0] >= 0:  # in slices, to test resuming
        count = list_bins(
            problem,
            enumeration,
            ints(len(problem.capacities)),
            bins,
            count,
            int(enumeration.work[0]) + 3000,
        )
    return sorted(
        tuple(sorted(items)) for items in Lists(bins.starts[: count + 1], bins.members).tolist()
    )


def maximal_by_brute_force(case):
    bins = set(case.bins())
    return sorted(
        bins - {items[:at] + items[at + 1 :] for items in bins for at in range(len(items))}
    )


@pytest.mark.parametrize("size", SIZES)
def test_matrix_operations(size):
    instance = hybrid.generate(size, density=0.3, seed=size)
    problem = problem_of(instance)
    matrix, weights = mask_of(problem.conflicts, size), problem.weights[0]
    assert (matrix == matrix.T).all() and matrix.sum() == 2 * len(instance.conflicts)
    assert (degrees(problem.conflicts) == matrix.sum(axis=1)).all()
    chosen = np.random.default_rng(size).permutation(size)[: max(1, size - 1)]
    assert (
        mask_of(selected(problem.conflicts, chosen), len(chosen)) == matrix[np.ix_(chosen, chosen)]
    ).all()
    heavy = (weights[:, None] + weights > problem.capacities[0]) & ~np.eye(size, dtype=bool)
    assert (mask_of(weight_extended(problem).conflicts, size) == matrix | heavy).all()


@pytest.mark.parametrize("size", SIZES)
def test_first_fit(size):
    problem = problem_of(hybrid.generate(size, density=0.3, seed=size))
    case, bins, assignment = Case.of(problem), [[] for _ in range(size)], []
    for item in range(size):
        assignment.append(
            next(index for index, items in enumerate(bins) if case.feasible([*items, item]))
        )
        bins[assignment[-1]].append(item)
    assert complete(problem)[0].tolist() == assignment


@pytest.mark.parametrize("size", SIZES)
def test_enumeration_on_dense_graphs(size):
    problem = problem_of(hybrid.generate(size, density=0.85, seed=size))
    assert maximal_bins(problem) == maximal_by_brute_force(Case.of(problem))


def test_enumeration_on_small_cases():
    for case in mixed_cases(300):
        problem = case.problem()
        assert maximal_bins(problem) == maximal_by_brute_force(Case.of(problem))


def test_pivoting_respects_the_capacity():
    bins = maximal_bins(Case([2, 4, 4, 4], 10, set()).problem())
    assert bins == [(0, 1, 3), (0, 2, 3), (1, 2, 3)]
