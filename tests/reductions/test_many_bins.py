"""The crown rule, splitting, peeling and the exact colouring search, on a matrix and on lists."""

import copy
import random
from collections import Counter
from itertools import combinations, combinations_with_replacement

import networkx
import numpy as np
import pytest

import hybrid
from hybrid.bounds.clique import class_clique, larger_clique
from hybrid.core.board import Board
from hybrid.core.classes import classes_of
from hybrid.core.intervals import window_clique
from hybrid.core.problem import graph_of
from hybrid.core.schedule import finish, limited
from hybrid.reductions.crown import class_companions, packed_crown, window_companions
from hybrid.reductions.splitting import class_parts, matrix_parts
from hybrid.search import exact_colouring as backtracking
from hybrid.search.greedy.reinsertion import core_of
from tests.reference import Case, mixed_cases, mycielski, problem_of


def categorised(count):
    """Each case as stated with categories and a few pairs, and spelt out."""
    for seed, case in enumerate(mixed_cases(count, 4, 10)):
        rng = random.Random(seed)
        density = rng.choice([0.4, 0.8])
        rules = [
            pair for pair in combinations_with_replacement(range(4), 2) if rng.random() < density
        ]
        pairs = [pair for pair in case.pairs if rng.random() < 0.2]
        category = [rng.randrange(4) for _ in case.weights]
        instance = hybrid.Instance(
            case.weights, case.capacity, pairs, category=category, incompatible=rules
        )
        yield instance, Case(case.weights, case.capacity, set(instance.conflicts))


def test_the_crown_rule_keeps_the_optimum():
    several = 0
    for case in mixed_cases(500, 4, 11):
        reduction = hybrid.reduce(case.instance(), "crown")
        assert reduction.exact and all(map(case.feasible, reduction.fixed_bins))
        assert len(reduction.fixed_bins) + case.optimum(reduction.residual.ids) == case.optimum()
        several += len(reduction.fixed_bins) > len(
            hybrid.reduce(case.instance(), "icfr").fixed_bins
        )
    assert several > 100


def test_reduce_has_no_crown_unless_asked():
    instance = hybrid.generate(120, conflicts="threshold", density=0.5)
    assert "crown" not in hybrid.reduce(instance).rules
    assert hybrid.reduce(instance, ["icfr", "dominance", "crown"]).counts["crown"] > 10


def test_crowns_and_parts_of_classes_keep_the_optimum():
    seen = Counter()
    for instance, case in categorised(400):
        graph = graph_of(instance._encoded.merged())
        classes, best = classes_of(graph), case.optimum()
        parts = class_parts(classes).tolist()
        assert sum(map(case.optimum, parts)) == best
        assignment = hybrid.solve(instance, work_limit=1)._assignment
        if rest := finish(
            packed_crown(graph, class_companions(graph, classes), class_clique(classes), assignment)
        )[0]:
            assert rest.num_fixed + case.optimum(rest.representatives().tolist()) == best
        seen.update(crown=rest is not None, split=len(parts) > 1)
    assert min(seen.values()) > 100


def test_windows_on_lists_keep_the_optimum():
    crowns = 0
    for seed in range(300):
        rng = random.Random(seed)
        weights = [rng.randint(1, 7) for _ in range(rng.randint(2, 8))]
        windows = [
            sorted(rng.sample(range(7), 2)) if at == 0 or rng.random() < 0.9 else None
            for at in range(len(weights))
        ]
        instance = hybrid.Instance(weights, 10, [(0, 1)] * (seed % 2), overlap=windows)
        case = Case(weights, 10, set(instance.conflicts))
        best, graph = case.optimum(), graph_of(instance._encoded.merged())
        assignment = hybrid.solve(instance, work_limit=1, matrix_limit=1)._assignment
        if rest := finish(
            packed_crown(graph, window_companions(graph), window_clique(graph), assignment)
        )[0]:
            assert rest.num_fixed + case.optimum(rest.representatives().tolist()) == best, seed
            crowns += 1
        result = hybrid.solve(instance, work_limit=10**6, matrix_limit=1)
        assert result.lower_bound <= best <= result.num_bins, seed
        assert (
            hybrid.check_certificate(instance, result.certificate()).bound == result.certified_bound
        ), seed
    assert crowns > 50


def test_parts_of_a_matrix_keep_the_optimum():
    split = 0
    for problem in (case.problem() for case in mixed_cases(300, 4, 10)):
        parts, case = matrix_parts(problem).tolist(), Case.of(problem)
        assert sum(map(case.optimum, parts)) == case.optimum()
        split += len(parts) > 1
    assert split > 50


@pytest.mark.parametrize("on_lists", [False, True])
def test_peeled_items_need_no_further_bin(on_lists):
    peeled = 0
    for instance, case in categorised(200):
        shape = graph_of(instance._encoded.merged()) if on_lists else problem_of(instance)
        bins = case.optimum() + case.size % 2
        core = finish(core_of(shape, bins))[0]
        assignment = core.lift(np.arange(core.problem.size))
        assert (case if on_lists else Case.of(shape)).valid(assignment)
        assert len(set(assignment.tolist())) <= max(bins, core.problem.size)
        peeled += core.problem.size < case.size
    assert peeled > 30


@pytest.mark.parametrize("settings", [{}, {"tabu": False, "construct": False}, {"threads": 2}])
def test_the_solver_without_a_matrix(settings, tune):
    tune("solver.forms.list_form", many_kinds=0)
    tune("solver.forms.list_form", grid_steps=(3,))
    kinds = Counter()
    for instance, case in categorised(100):
        result = hybrid.solve(instance, work_limit=10**7, matrix_limit=1, **settings)
        assert result.lower_bound <= case.optimum() <= result.num_bins
        certificate = result.certificate()
        assert hybrid.check_certificate(instance, certificate).bound == result.certified_bound
        kinds[certificate["bound"]["kind"]] += 1
    assert kinds["parts"] > 0


def test_forged_crowns_and_parts_prove_nothing_false():
    verdicts = Counter()
    for seed, (instance, case) in enumerate(categorised(300)):
        rng = random.Random(seed)
        items = rng.sample(range(case.size), case.size)
        count = rng.randint(1, 3)
        bins = [items[at : rng.randint(count, case.size) : count] for at in range(count)]
        whole = {"reductions": [], "bound": {"kind": "clique", "clique": []}}
        parts = [
            {"items": part, "reductions": [], "bound": {"kind": "clique", "clique": part[:1]}}
            for part in bins
        ]
        honest = hybrid.solve(instance, matrix_limit=1, work_limit=1).certificate()
        for evidence in (
            whole | {"reductions": [{"rule": "crown", "items": items[:count], "bins": bins}]},
            whole | {"bound": {"kind": "parts", "parts": parts}},
        ):
            verdict = hybrid.check_certificate(
                instance, copy.deepcopy(honest) | evidence | {"certified_bound": count}
            )
            verdicts[verdict.status] += 1
            assert not verdict or all(
                not case.feasible(pair) for pair in combinations(items[:count], 2)
            )
            if verdict and evidence["reductions"]:
                rest = set(items) - {item for members in bins for item in members}
                assert count + case.optimum(rest) == case.optimum()
    assert min(verdicts["valid"], verdicts["invalid"]) > 50


def test_the_exact_colouring_search_finds_and_proves_the_optimum(monkeypatch, tune):
    monkeypatch.setattr(backtracking, "is_colouring_like", lambda board: True)
    tune("search.exact_colouring", first_run=100)
    for case in mixed_cases(300, 4, 11):
        board = Board(case.problem())
        board.bound = 1
        finish(limited(backtracking.backtracking_search(board), 10**9))
        assert board.num_bins == board.bound == case.optimum()
        assert Case.of(board.problem).valid(board.assignment)


def test_a_graph_that_needs_more_than_its_clique():
    assert hybrid.solve(mycielski(5), columns=False, work_limit=10**9).status == "optimal"
    assert (
        hybrid.solve(mycielski(5), columns=False, backtracking=False, work_limit=10**8).status
        == "feasible"
    )


def test_the_clique_search_is_exact():
    for seed in range(30):
        graph = networkx.gnp_random_graph(70, 0.2 + seed / 60, seed)
        problem = problem_of(hybrid.Instance.from_networkx(graph))
        (clique, complete), _ = finish(larger_clique(problem, 1, 10**9))
        assert (len(clique), complete) == (max(map(len, networkx.find_cliques(graph))), True)
        assert set(combinations(sorted(clique.tolist()), 2)) <= Case.of(problem).pairs


def test_a_large_network_is_coloured_on_lists():
    graph = networkx.gnm_random_graph(6000, 30_000, seed=1)
    instance = hybrid.Instance.from_networkx(graph)
    result = hybrid.solve(instance, work_limit=10**9, matrix_limit=100, target=5)
    assert (result.num_bins, result.trace[-1].source) == (5, "colouring search")


def test_distinct_weights_get_a_bound_from_a_grid():
    instance = hybrid.Instance(np.random.default_rng(0).integers(340_000, 700_000, 5000), 10**6 + 1)
    result = hybrid.solve(instance, work_limit=10**9, bounds=False, reductions=False)
    certificate = result.certificate()
    assert "grid" in certificate["bound"] and result.gap < 0.01
    assert hybrid.check_certificate(instance, certificate).bound == result.lower_bound
    certificate["bound"]["most"] -= certificate["bound"]["most"] // 100
    assert not hybrid.check_certificate(instance, certificate)


@pytest.mark.parametrize("switch", ["crown", "split", "peel"])
def test_each_rule_has_a_switch(switch):
    threshold = hybrid.generate(120, conflicts="threshold", density=0.5)
    materials = hybrid.Instance(
        [34 + at % 9 for at in range(98)], 100, unmixed=[at % 2 for at in range(98)]
    )
    tailed = hybrid.Instance.from_networkx(
        networkx.disjoint_union(networkx.cycle_graph(7), networkx.path_graph(9))
    )
    instance = {"crown": threshold, "split": materials, "peel": tailed}[switch]

    def used(**settings):
        others = {
            "dominance": False,
            "icfr": False,
            "crown": switch == "crown",
            "backtracking": False,
        }
        certificate = hybrid.solve(instance, work_limit=10**9, **others | settings).certificate()
        rules = {step["rule"] for step in certificate["reductions"]}
        return switch in rules or certificate["bound"]["kind"] == "parts"

    assert (used(), used(**{switch: False}), used(reductions=False)) == (True, False, False)


@pytest.mark.parametrize("blanks", [0, 1])
def test_thousands_of_parts_add_up(blanks):
    """One item with no value can join any part, so nothing may be split then."""
    orders = [order for order in range(3200) for _ in range(2)] + [None] * blanks
    instance = hybrid.Instance([3, 4] * 3200 + [3] * blanks, 10, unmixed=orders)
    result = hybrid.solve(instance, work_limit=10**9)
    assert result.lower_bound <= 3200 <= result.num_bins
    assert blanks or (result.status, result.certificate()["bound"]["kind"]) == ("optimal", "parts")
    assert hybrid.check_certificate(instance, result.certificate()).bound == result.certified_bound
