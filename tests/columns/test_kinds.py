import random

import hybrid
from hybrid.columns import cutting
from tests.reference import Case


def test_bounds_by_kind_against_brute_force(tune):
    tune("columns.cutting", least_copies=1)
    tune("columns.cutting", few_items=0)
    used = 0
    for seed in range(300):
        rng = random.Random(seed)
        pairs = [(rng.randrange(3), rng.randrange(3)) for _ in range(rng.randrange(3))]
        counts = [rng.randint(1, 4) for _ in range(3)]
        instance = hybrid.Instance(
            [rng.randint(0, 7) for _ in range(3)], 12, pairs, quantities=counts
        )
        case = Case(
            instance.weights, 12, set(map(tuple, instance._encoded.conflicts.expanded().tolist()))
        )
        result = hybrid.solve(
            instance, bounds=False, reductions=False, tabu=False, construct=seed % 2 == 0
        )
        assert result.num_bins == result.lower_bound == case.optimum()
        assert (
            hybrid.check_certificate(instance, result.certificate()).bound == result.certified_bound
        )
        used += any(point.source == cutting.SOURCE for point in result.trace)
    assert used > 30


def test_tens_of_thousands_of_copies_are_proven():
    weights, counts = {"a": 37, "b": 23, "c": 52, "d": 11}, [30_000, 20_000, 25_000, 9000]
    instance = hybrid.Instance(weights, 100, [("a", "b")], quantities=counts)
    result = hybrid.solve(instance, work_limit=3 * 10**9)
    assert result.status == "optimal" and result.num_bins > sum(instance.weights) / 100 + 1000
    assert hybrid.check_certificate(instance, result.certificate()).bound == result.num_bins


def test_many_copies_are_solved_by_kind_first():
    weights, copies = [1880, 1530, 1240, 910, 640, 370], [9000, 4000, 7000, 3000, 8000, 2000]
    result = hybrid.solve(
        hybrid.Instance(weights, 5600, quantities=copies, items_per_bin=6), work_limit=3 * 10**8
    )
    assert result.status == "optimal" and result.trace[-1].source == "cutting-stock LP"
