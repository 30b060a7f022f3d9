import math
from itertools import product

import pytest

import hybrid
from hybrid import Instance, Params
from hybrid.core.residual import ExactResidual
from hybrid.core.schedule import finish
from hybrid.reductions.reducer import Reducer, reduce_exactly
from tests.reference import Case, cases, mixed_cases


def numbered(capacity, weights, conflicts=""):
    pairs = [tuple(map(int, pair.split("-"))) for pair in conflicts.split()]
    return Instance(dict(enumerate(weights, 1)), capacity, pairs)


@pytest.mark.parametrize(
    "options",
    [{}, {"strengthened": False}, {"rules": "icfr"}, {"rules": "dominance", "max_items": 3}],
)
def test_exact_rules_keep_the_optimum(options):
    fixed = 0
    for case in mixed_cases(1000):
        reduction = hybrid.reduce(case.instance(), **options)
        assert reduction.exact and all(map(case.feasible, reduction.fixed_bins))
        assert all(len(items) <= options.get("max_items", 99) for items in reduction.fixed_bins)
        assert len(reduction.fixed_bins) + case.optimum(reduction.residual.ids) == case.optimum()
        fixed += len(reduction.fixed_bins)
    assert fixed > 1000


def test_tightened_rules_keep_every_better_optimum():
    refuted = extra = 0
    for case in mixed_cases(1000, 5, 11):
        optimum, problem = case.optimum(), case.problem()
        residual, _ = finish(reduce_exactly(problem, Params(), optimum + 1))
        assert residual.num_fixed + Case.of(residual.problem).optimum() == optimum
        extra += residual.num_fixed > finish(reduce_exactly(problem, Params()))[0].num_fixed
        residual, _ = finish(reduce_exactly(problem, Params(), optimum))
        assert (
            residual is None or residual.lift_bound(Case.of(residual.problem).optimum()) == optimum
        )
        refuted += residual is None
    assert refuted > 100 and extra > 0


@pytest.mark.parametrize(
    "options",
    [{"q": 1}, {"q": math.inf}, {"rules": "swcr"}, {"rules": "swcr", "enumeration": True}],
)
def test_approximate_rules_are_feasible_and_say_so(options):
    guesses = 0
    for case in mixed_cases(400):
        reduction = hybrid.reduce(case.instance(), **options)
        assert all(map(case.feasible, reduction.fixed_bins))
        assert sorted(sum(reduction.fixed_bins, reduction.residual.ids)) == list(range(case.size))
        assert (
            not reduction.exact
            or len(reduction.fixed_bins) + case.optimum(reduction.residual.ids) == case.optimum()
        )
        guesses += not reduction.exact
    assert guesses > 5


def test_a_guess_cannot_lift_a_bound():
    reducer = Reducer(
        Case([0] * 5, 1, {(0, 1), (1, 2), (2, 3), (3, 4), (0, 4)}).problem(), Params()
    )
    finish(reducer.swcr(reducer.problem.weights[0].argsort(), 0))
    assert not isinstance(reducer.residual(), ExactResidual) and not hasattr(
        reducer.residual(), "lift_bound"
    )


def test_dominance_test_against_its_definition():
    outcomes = set()
    for case in cases(60, 4, 7):
        instance, bins = case.instance(), case.bins()
        conflicts = [
            {a + b - item for a, b in case.pairs if item in (a, b)} for item in range(case.size)
        ]
        for first, second in zip(bins[::3], bins[::-2], strict=False):
            hosts, movers = set(first) - set(second), sorted(set(second) - set(first))
            expected = any(
                all(
                    conflicts[mover] <= conflicts[host]
                    for mover, host in zip(movers, split, strict=True)
                )
                and all(
                    sum(case.weights[m] for m, h in zip(movers, split, strict=True) if h == host)
                    <= case.weights[host]
                    for host in hosts
                )
                for split in product(hosts, repeat=len(movers))
            )
            assert hybrid.dominates(instance, first, second, strengthened=False) == expected
            outcomes.add(expected)
    assert outcomes == {True, False}


def test_weight_alone_accepts_a_bin_that_loses_the_optimum():
    instance = numbered(10, [3, 7, 3, 4], "1-4")
    assert not hybrid.dominates(instance, [2, 3], [2, 1])
    assert hybrid.dominates(instance, [2, 3], [2, 1], q=1) and hybrid.dominates(
        instance, [2, 3], [2, 1], q=math.inf
    )
    assert sorted(hybrid.reduce(instance).fixed_bins) == [[1, 2], [3, 4]]


def test_swcr_can_lose_the_optimum():
    instance = Instance({3: 2, 1: 4, 2: 1, 4: 2}, 10, [(1, 2), (1, 3), (2, 4)])
    reduction = hybrid.reduce(instance, "swcr", icfr=False)
    assert (
        reduction.fixed_bins[0] == [3, 4] and len(reduction.fixed_bins) == 3 and not reduction.exact
    )
    assert hybrid.solve(instance).num_bins == 2


def test_weightless_shared_items_take_no_part():
    instance = numbered(1, [0, 0, 0, 0], "1-2 2-3 3-4")
    assert not hybrid.dominates(instance, [1, 4], [1, 3])
    assert sorted(hybrid.reduce(instance).fixed_bins) == [[1, 3], [2, 4]]


def test_the_papers_swcr_example():
    instance = numbered(
        100, [40, 35, 70, 25, 20, 30, 25, 20, 28], "1-2 1-3 1-4 1-5 2-3 2-7 6-7 6-8 7-8"
    )
    reduction = hybrid.reduce(instance, "swcr", strengthened=False)
    assert reduction.fixed_bins == [[1, 6, 9], [2, 4, 5, 8], [3, 7]]
    assert (reduction.rules, reduction.exact_bins) == (
        ["swcr", "icfr", "icfr"],
        [False, True, True],
    )


def test_a_test_out_of_budget_has_not_succeeded():
    assert hybrid.reduce(Instance([3] * 6, 10), "dominance").fixed_bins
    assert not hybrid.reduce(Instance([3] * 6, 10), "dominance", dominance_budget=1).fixed_bins


def test_retriggering_fixes_what_the_root_could_not():
    instance = hybrid.generate(12, weights="triplets", conflicts="none", seed=1)
    assert hybrid.reduce(instance).fixed_bins == []
    only = {"tabu": False, "columns": False}
    assert hybrid.solve(instance, retrigger=False, **only).num_bins == 5
    result = hybrid.solve(instance, **only)
    assert result.num_bins == 4 and not any(result.fixed["root"].values())
    assert result.fixed["retriggered"]["dominance"] > 0


def test_a_bin_that_is_not_feasible_dominates_none():
    instance = hybrid.Instance({"a": 2, "b": 9, "c": 3, "d": 4}, 10, [("a", "d")])
    assert hybrid.dominates(instance, "c", "c")
    assert not hybrid.dominates(instance, "ab", "ac")
    assert not hybrid.dominates(instance, "ad", "ac")
