"""Each rule on lists of partners keeps the optimum, and its certificate cannot be bent."""

import json
import random
from collections import Counter
from itertools import combinations

import networkx
import numpy as np
import pytest

import hybrid
from hybrid import Instance, Params, check_certificate
from hybrid.certificates.reductions import apply_reductions
from hybrid.certificates.view import View
from hybrid.columns.lp.listing import maximal_bins_of_partners
from hybrid.core.problem import graph_of
from hybrid.core.schedule import finish
from hybrid.model.instances.instance import encoded_of
from hybrid.reductions.on_partners import guessed_packing, maximum_matching
from tests.reference import Case, mixed_cases

OFF = {"icfr": False, "dominance": False, "crown": False, "peel": False, "split": False}
ALONE = {
    "icfr": OFF | {"icfr": True},
    "dominance": OFF | {"dominance": True},
    "crown": OFF | {"crown": True},
    "following": OFF | {"peel": True},
    "folding": OFF,
    "small_part": OFF | {"split": True},
    "matching": OFF | {"split": True},
}


def sparse_cases(count):
    for seed, case in enumerate(mixed_cases(count, 4, 12)):
        rng = random.Random(seed)
        share = rng.choice([0.2, 0.3, 0.5])
        pairs = {pair for pair in combinations(range(case.size), 2) if rng.random() > share}
        yield (
            Case([0] * case.size, 1, pairs)
            if seed % 4 == 0
            else Case(case.weights, case.capacity, pairs)
        )


def as_partners(case):
    sharing = sorted(set(combinations(range(case.size), 2)) - case.pairs)
    return Instance(case.weights, case.capacity, compatible=sharing)


def graph(instance):
    return graph_of(encoded_of(instance).merged())


def steps_of(certificate):
    return [own for step in certificate["reductions"] for own in step.get("steps", ())]


@pytest.mark.parametrize("rule", [*ALONE, "all"])
def test_a_rule_keeps_the_optimum(rule):
    fired = Counter()
    for case in sparse_cases(150):
        instance = as_partners(case)
        result = hybrid.solve(instance, construct=False, **ALONE.get(rule, {}))
        assert (result.status, result.num_bins) == ("optimal", case.optimum())
        certificate = json.loads(json.dumps(result.certificate()))
        assert check_certificate(instance, certificate).bound == result.certified_bound
        fired.update(step["rule"] for step in steps_of(certificate))
    assert fired[rule] > 10 or rule == "all"


def test_no_forged_step_proves_too_much():
    accepted = Counter()
    for seed, case in enumerate(sparse_cases(80)):
        rng, instance, everyone = random.Random(seed), as_partners(case), range(case.size)
        header = {
            "format": "hybrid-certificate",
            "version": 4,
            "num_items": case.size,
            "search_bound": 0,
        }
        for rule in [*ALONE] * 5:
            items = rng.sample(
                everyone, case.size if rule in ("small_part", "matching") else 1 + (rule == "crown")
            )
            step = {
                "rule": rule,
                "items": items,
                "with": [rng.choice(everyone)],
                "barrier": rng.sample(everyone, rng.randrange(2)),
            }
            forged = header | {
                "reductions": [{"rule": "partners", "steps": [step]}],
                "bound": {"kind": "none"},
            }
            if not check_certificate(instance, forged | {"certified_bound": 0}):
                continue
            accepted[rule] += 1
            # The checker settles the rest exactly, so a step that gains too much shows.
            view = View(encoded_of(instance), 10**6)
            apply_reductions(view, forged["reductions"])
            left = [item for item in everyone if view.alive >> int(view.number[item]) & 1]
            forged["reductions"][0]["steps"].append({"rule": "small_part", "items": left})
            assert check_certificate(instance, forged | {"certified_bound": 1})
            assert not check_certificate(instance, forged | {"certified_bound": case.optimum() + 1})
    assert set(accepted) == set(ALONE)


def test_forged_prices_prove_no_more_than_the_optimum():
    verdicts = Counter()
    for seed, case in enumerate(sparse_cases(300)):
        rng = random.Random(seed)
        prices, most = [rng.randrange(4) for _ in case.weights], rng.randint(3, 7)
        bound = {"kind": "cover", "items": list(range(case.size)), "prices": prices, "most": most}
        forged = {
            "format": "hybrid-certificate",
            "version": 4,
            "num_items": case.size,
            "search_bound": 0,
            "reductions": [],
            "bound": bound,
        }
        is_valid = bool(check_certificate(as_partners(case), forged | {"certified_bound": 0}))
        assert is_valid == (max(sum(prices[item] for item in own) for own in case.bins()) <= most)
        assert not check_certificate(
            as_partners(case), forged | {"certified_bound": case.optimum() + 1}
        )
        verdicts[is_valid] += 1
    assert min(verdicts[True], verdicts[False]) > 30


def test_guesses_are_valid():
    for case in sparse_cases(150):
        assert case.valid(finish(guessed_packing(graph(as_partners(case)), Params()))[0])


def test_the_list_holds_each_maximal_bin_once():
    for case in sparse_cases(150):
        (starts, members), _ = finish(
            maximal_bins_of_partners(graph(as_partners(case)), 500, 10**9)
        )
        bins = list(map(set, case.bins()))
        maximal = [sorted(own) for own in bins if not any(own < other for other in bins)]
        assert sorted(sorted(own.tolist()) for own in np.split(members, starts[1:-1])) == sorted(
            maximal
        )


def test_the_matching_is_maximum():
    for seed in range(100):
        pairs = networkx.gnm_random_graph(60, 50 + seed, seed)
        state, _ = finish(maximum_matching(graph(Instance([1] * 60, 2, compatible=pairs)).partners))
        assert (state.mate >= 0).sum() == 2 * len(networkx.max_weight_matching(pairs))


def test_covering_alone_reaches_the_optimum():
    """With no matrix, no reduction and no other search."""
    proven = 0
    for case in sparse_cases(60):
        instance = as_partners(case)
        options = {
            "reductions": False,
            "construct": False,
            "neighbourhoods": False,
            "matrix_limit": 1,
        }
        result = hybrid.solve(instance, work_limit=20_000_000, **options)
        assert result.lower_bound <= result.num_bins == case.optimum()
        assert check_certificate(instance, result.certificate())
        proven += result.status == "optimal"
    assert proven > 70
