"""The paper's procedures and the crown rule without a matrix, on pairs, classes and windows."""

import random
from collections import Counter
from itertools import combinations, combinations_with_replacement

import networkx.algorithms.threshold
import numpy as np
import pytest

import hybrid
from hybrid.core.classes import classes_of
from hybrid.core.intervals import has_windows
from hybrid.core.problem import graph_of, with_threshold_windows
from hybrid.core.schedule import finish
from hybrid.reductions.batches import reduce_in_batches
from tests.reference import Case, mixed_cases


def stated(form, case, rng):
    """The case's items, with dense conflicts in one form and now and then a few in another."""
    keywords = {
        "conflicts": [pair for pair in case.pairs if rng.random() < 0.1] * (rng.random() < 0.3)
    }
    if form == "pairs":
        keywords["conflicts"] = [
            pair for pair in combinations(range(case.size), 2) if rng.random() < 0.7
        ] * 2
    elif form == "classes":
        keywords["category"] = [rng.randrange(5) for _ in case.weights]
        keywords["incompatible"] = [
            pair for pair in combinations_with_replacement(range(5), 2) if rng.random() < 0.7
        ]
    else:
        windows = [sorted(rng.sample(range(12), 2)) for _ in case.weights]
        keywords["overlap"] = [
            window if at == 0 or rng.random() < 0.97 else None for at, window in enumerate(windows)
        ]
    instance = hybrid.Instance(case.weights, case.capacity, **keywords)
    return instance, Case(case.weights, case.capacity, set(instance.conflicts))


def instances(form, count):
    return (
        stated(form, case, random.Random(seed))
        for seed, case in enumerate(mixed_cases(count, 6, 11))
    )


@pytest.fixture(autouse=True)
def small_batches(tune):
    tune("reductions.batches", most_partners=4, batch_items=6)


@pytest.mark.parametrize("strengthened", [True, False])
@pytest.mark.parametrize("form", ["pairs", "classes", "windows"])
def test_fixed_bins_keep_the_optimum(form, strengthened):
    fired = Counter()
    for instance, case in instances(form, 300):
        graph, best = graph_of(instance._encoded.merged()), case.optimum()
        params = hybrid.Params(matrix_limit=1, strengthened=strengthened)
        rest = finish(
            reduce_in_batches(graph, classes_of(graph) if form == "classes" else None, params)
        )[0]
        assert case.valid(rest.lift(np.arange(rest.problem.size)))
        assert rest.num_fixed + case.optimum(rest.representatives().tolist()) == best
        fired.update(rest.counts())
    if strengthened or form != "classes":
        assert min(fired["icfr"], fired["dominance"]) > 30, fired
    assert form != "windows" or fired["crown"] > 30


@pytest.mark.parametrize("form", ["pairs", "classes", "windows"])
def test_a_tightened_target_loses_no_better_packing(form):
    refuted = 0
    for instance, case in instances(form, 200):
        graph, best = graph_of(instance._encoded.merged()), case.optimum()
        classes, params = (
            classes_of(graph) if form == "classes" else None,
            hybrid.Params(matrix_limit=1),
        )
        rest = finish(reduce_in_batches(graph, classes, params, ceiling=best + 1))[0]
        assert rest.num_fixed + case.optimum(rest.representatives().tolist()) == best
        refuted += finish(reduce_in_batches(graph, classes, params, ceiling=best))[0] is None
    assert refuted


@pytest.mark.parametrize("form", ["pairs", "classes", "windows"])
def test_certificates_cover_the_fixings(form):
    fixed = 0
    for instance, case in instances(form, 100):
        result = hybrid.solve(
            instance, work_limit=10**7, matrix_limit=1, construct=False, split=False
        )
        certificate = result.certificate()
        assert result.lower_bound <= case.optimum() <= result.num_bins
        assert hybrid.check_certificate(instance, certificate).bound == result.certified_bound
        fixed += any(step["rule"] in ("icfr", "dominance") for step in certificate["reductions"])
    assert fixed > 30


def test_reduce_takes_any_number_of_items():
    instance = hybrid.generate(60_000, conflicts="threshold", density=0.9)
    reduction = hybrid.reduce(instance, ["icfr", "dominance", "crown"])
    assert reduction.exact and len(reduction.residual) < 1000


@pytest.mark.parametrize("options", [{"rules": "swcr"}, {"q": 1}])
def test_guesses_in_samples_are_not_called_exact(options):
    instance = hybrid.generate(400, conflicts="interval", density=0.2)
    reduction = hybrid.reduce(instance, matrix_limit=20, **options)
    assert len(reduction.rules) > 5 and not any(reduction.exact_bins)
    hybrid.verify(instance, reduction.fixed_bins + [[name] for name in reduction.residual.ids])


def test_threshold_graphs_and_no_others_get_windows():
    verdicts = Counter()
    for seed, case in enumerate(mixed_cases(300, 3, 9)):
        graph = with_threshold_windows(graph_of(case.instance()._encoded.merged()))
        network = networkx.empty_graph(case.size)
        network.add_edges_from(case.pairs)
        assert has_windows(graph) == networkx.algorithms.threshold.is_threshold_graph(network), seed
        if has_windows(graph):
            starts, ends = graph.windows
            pairs = combinations(range(case.size), 2)
            assert {
                (a, b) for a, b in pairs if starts[a] < ends[b] and starts[b] < ends[a]
            } == case.pairs
        verdicts[has_windows(graph), bool(case.pairs)] += 1
    assert min(verdicts.values()) > 30
