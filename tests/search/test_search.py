import networkx as nx
import numpy as np
import pytest

import hybrid
from hybrid.bounds.weight import weight_bound
from hybrid.core.board import Board
from hybrid.core.problem import graph_of
from hybrid.core.schedule import finish, limited
from hybrid.kernels.pack.list_fit import FIRST, WORST
from hybrid.model.instances.instance import encoded_of
from hybrid.model.results.verifier import check_assignment
from hybrid.search.greedy import on_lists as sparse
from hybrid.search.local.colouring_search import colouring_search
from hybrid.search.local.ejection_search import ejection_search
from hybrid.search.local.overflow_search import overflow_search
from tests.reference import Case, cases, mixed_cases, problem_of


@pytest.mark.parametrize("search", [overflow_search, ejection_search, colouring_search])
def test_each_search_offers_only_valid_packings(search):
    offered = []
    for seed, case in enumerate(mixed_cases(40, 5, 80)):
        problem, events = case.problem(), []
        board = Board(problem, events.append)
        board.bound = weight_bound(problem).value
        finish(limited(search(board, hybrid.Params(), np.random.default_rng(seed)), 5_000_000))
        view = Case.of(problem)
        offered += [view.valid(event.assignment) for event in events]
    assert len(offered) > 15 and all(offered)


def test_the_overflow_search_drops_many_bins_at_once_where_that_is_easy():
    problem, events = problem_of(hybrid.generate(200, density=0.1)), []
    board = Board(problem, events.append)
    board.bound = weight_bound(problem).value + 10
    finish(limited(overflow_search(board, hybrid.Params(), np.random.default_rng(0)), 10**9))
    assert board.done and len(events) < 10 and Case.of(problem).valid(board.assignment)


@pytest.mark.parametrize(
    ("search", "instance", "bins"),
    [
        (overflow_search, hybrid.generate(60, weights="triplets", density=0, seed=2), 20),
        (ejection_search, hybrid.generate(60, low=1, high=1, capacity=6, density=0.3), 10),
        (colouring_search, hybrid.Instance.from_networkx(nx.line_graph(nx.complete_graph(14))), 13),
    ],
)
def test_each_search_solves_its_own_kind(search, instance, bins):
    board = Board(problem_of(instance))
    board.bound = bins
    finish(limited(search(board, hybrid.Params(), np.random.default_rng(0)), 3 * 10**9))
    assert board.num_bins == bins


@pytest.mark.parametrize("rule", [FIRST, WORST])
def test_sparse_fit_follows_its_rule(rule):
    for case in cases(100, 3, 30):
        graph = graph_of(encoded_of(case.instance()))
        order, bins = sparse.by_weight(graph), []
        assignment, _ = finish(sparse.fit(graph, order, rule))
        for item in order.tolist():
            loads = {
                at: sum(case.weights[i] for i in items)
                for at, items in enumerate(bins)
                if case.feasible([*items, item])
            }
            if not loads:
                assert assignment[item] == len(bins)
                bins.append([])
            elif rule == FIRST:
                assert assignment[item] == min(loads)
            else:
                assert loads[assignment[item]] == min(loads.values())
            bins[assignment[item]].append(item)


@pytest.mark.parametrize("probes", [0, 1, 40])
def test_sparse_fit_is_valid_however_few_its_probes(probes, monkeypatch):
    monkeypatch.setattr(sparse, "PROBES", probes)
    rng = np.random.default_rng(probes)
    for _ in range(20):
        rules = {
            "category": rng.integers(0, 4, 200),
            "incompatible": [(0, 1), (2, 1)],
            "apart": rng.integers(0, 90, 200),
        }
        encoded = encoded_of(
            hybrid.Instance(rng.integers(0, 9, 200), 20, rng.integers(0, 200, (30, 2)), **rules)
        )
        for rule in (FIRST, WORST):
            assignment, _ = finish(
                sparse.fit(graph_of(encoded), rng.permutation(200), rule, opened=5)
            )
            assert check_assignment(encoded, assignment) is None


def test_neighbourhoods_improve_a_large_instance():
    instance = hybrid.generate(6000, degree=20)
    result = hybrid.solve(instance, work_limit=10**9)
    assert result.trace[-1].source == "released neighbourhood" and result.gap < 0.006
    assert result.num_bins < hybrid.solve(instance, work_limit=10**8, neighbourhoods=False).num_bins


@pytest.mark.parametrize("matrix_limit", [10, 4000])
def test_spreading_beats_first_fit_on_several_resources(matrix_limit):
    rng = np.random.default_rng(0)
    weights = (rng.lognormal(0, 1, (2000, 6)) * 100).astype(int)
    rules = {
        "apart": rng.integers(0, 400, 2000),
        "category": rng.integers(0, 99, 2000),
        "incompatible": [(0, 1)],
    }
    instance = hybrid.Instance(weights, [12_000] * 6, rng.integers(0, 2000, (3000, 2)), **rules)
    result = hybrid.solve(instance, work_limit=10**9, matrix_limit=matrix_limit)
    assert (result.status, result.trace[-1].source) == ("optimal", "levelling")


@pytest.mark.parametrize("capacity", [150, 1501])
def test_value_correction_packs_windows_far_better_than_a_sweep(capacity):
    weights = {"low": capacity * 2 // 15, "high": capacity * 2 // 3, "capacity": capacity}
    instance = hybrid.generate(3000, conflicts="interval", density=0.6, **weights)
    result = hybrid.solve(instance, work_limit=300_000_000, matrix_limit=100, tabu=False)
    corrected = [point.num_bins for point in result.trace if point.source == "value correction"]
    assert corrected[-1] < 1.03 * result.lower_bound
