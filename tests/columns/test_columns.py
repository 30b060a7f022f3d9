import math

import numpy as np
import pytest
from scipy.optimize import linprog

import hybrid
from hybrid import Params
from hybrid.columns.branching import Tree, apart, together
from hybrid.columns.lp.item_lp import ItemLP, StoppingRule
from hybrid.columns.lp.pricer import ONE_BIN, Pricer
from hybrid.core.board import Board
from hybrid.core.residual import Residual
from hybrid.core.schedule import finish
from tests.reference import Case, mixed_cases, mycielski, problem_of


def relaxation(problem):
    return ItemLP(
        problem, np.zeros(problem.size), problem.size, np.random.default_rng(0), exact=True
    )


def covering_value(case):
    matrix = np.array(
        [[item in items for items in case.bins()] for item in range(case.size)], float
    )
    return linprog(np.ones(matrix.shape[1]), -matrix, -np.ones(case.size)).fun


@pytest.mark.parametrize(("listed", "cells"), [(60_000, 10**6), (0, 10**6), (3, 10**6), (0, 1)])
def test_pricing_against_brute_force(listed, cells, tune):
    tune("columns.lp.pricer", max_listed=listed)
    tune("columns.lp.pricer", table_cells=(cells,) * 3)
    rng, kinds = np.random.default_rng(0), set()
    for case in mixed_cases(250, 3, 12):
        problem = case.problem()
        view, pricer = Case.of(problem), Pricer(problem, rng)
        finish(pricer.prepare())
        prices = rng.integers(0, ONE_BIN // 2, view.size) * (rng.random(view.size) < 0.85)
        best = max(prices[list(items)].sum() for items in view.bins())
        exact, _ = finish(pricer.price(prices, math.inf, insist=True))
        assert exact.most == best and all(map(view.feasible, exact.bins.tolist()))
        assert best <= ONE_BIN or max(prices[items].sum() for items in exact.bins.tolist()) == best
        assert all(finish(pricer.price(prices, work))[0].most >= best for work in (0, 1))
        kinds.add((pricer.nested, pricer.listed is not None))
    assert {(True, False), (False, listed > 3)} <= kinds


def test_threshold_graphs_are_recognised():
    rng = np.random.default_rng(0)
    assert Pricer(problem_of(hybrid.generate(130, conflicts="threshold", density=0.3)), rng).nested
    assert not Pricer(problem_of(hybrid.generate(130, density=0.3)), rng).nested


def test_lp_bound_is_the_full_lps_and_holds_when_stopped_early():
    for case in mixed_cases(120, 4, 9):
        problem = case.problem()
        top, stopping = (
            Residual(problem, np.arange(problem.size)),
            StoppingRule(lambda: 99, lambda: 0, proof_work=math.inf),
        )
        reported, value = [], covering_value(case)
        (solution, bound, _), _ = finish(relaxation(problem).relax(top, stopping, reported.append))
        assert solution.value == pytest.approx(value, abs=1e-4)
        assert bound == math.ceil(value - 1e-6) <= case.optimum()
        assert all(early.value <= bound for early in reported)


def test_branches_cover_the_optimum():
    for case in mixed_cases(300, 4, 8):
        problem = case.problem()
        for pair in [items for items in Case.of(problem).bins() if len(items) == 2][::5]:
            children = [branch(problem, *pair) for branch in (together, apart)]
            assert min(Case.of(child.problem).optimum() for child in children) == case.optimum()


@pytest.mark.parametrize("reductions", [True, False])
def test_branch_and_price_alone_finds_and_proves_the_optimum(reductions):
    nodes = []
    for case in mixed_cases(200, 7, 12):
        board = Board(case.problem())
        tree = Tree(board, Params(reductions=reductions), relaxation(board.problem))
        nodes.append(0)
        while tree.open:
            finish(tree.advance())
            nodes[-1] += 1
        assert board.num_bins == board.bound == case.optimum() and Case.of(board.problem).valid(
            board.assignment
        )
    assert max(nodes) > 2


def test_branching_closes_a_gap_that_the_lp_leaves():
    result = hybrid.solve(mycielski(4))
    assert (result.num_bins, result.lower_bound, result.certified_bound) == (4, 4, 3)
    assert "rests on that search" in result.reason


def test_a_dive_beats_first_fit_on_a_dense_graph():
    instance = hybrid.generate(260, low=500, high=2500, capacity=10_000, density=0.8)
    result = hybrid.solve(instance, work_limit=10**9, tabu=False, branching=False)
    assert result.num_bins <= 0.8 * result.trace[0].num_bins
    assert any(point.source == "dive" for point in result.trace)
