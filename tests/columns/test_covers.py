from collections import Counter
from itertools import combinations, combinations_with_replacement, product

import numpy as np
import pytest

import hybrid
from hybrid import Params
from hybrid.columns.covers.beliefs import BeliefDive
from hybrid.columns.covers.decimation import Decimation
from hybrid.columns.covers.exact_cover import CoverSearches, ExactCover
from hybrid.columns.covers.listed_tree import ListedTree
from hybrid.columns.covers.valuable import ValuableBins
from hybrid.core.board import Board
from hybrid.core.events import Bound, Prices
from hybrid.core.schedule import finish, limited
from hybrid.kernels.price.covering import FOUND, OPEN, REFUTED
from hybrid.model.arrays import Lists
from hybrid.search.greedy.on_matrix import construct
from tests.reference import Case, mixed_cases, problem_of


def test_every_valuable_bin_is_listed():
    rng = np.random.default_rng(0)
    for case in mixed_cases(150, 3, 11):
        problem = case.problem()
        prices = rng.integers(0, 9, case.size)
        floor = int(rng.integers(1, 16))
        wanted = {items for items in Case.of(problem).bins() if prices[list(items)].sum() >= floor}
        listed, _ = finish(ValuableBins(problem, prices, floor, 5000, rng).every_one(10**9))
        assert sorted(tuple(sorted(items)) for items in listed.tolist()) == sorted(wanted)
        if len(wanted) > 3:
            assert finish(ValuableBins(problem, prices, floor, 2, rng).every_one(10**9))[0] is None


@pytest.mark.parametrize("end_items", [60, 4])
def test_the_exact_cover_meets_a_bound_or_raises_it(tune, end_items):
    tune("columns.covers.exact_cover", most_slack=0.999)
    tune("columns.covers.exact_cover", end_items=end_items)
    rng, outcomes = np.random.default_rng(0), set()
    for case in mixed_cases(200, 6, 11):
        problem = case.problem()
        view = Case.of(problem)
        of_item = (
            1 + problem.weights[0] * 50 // problem.capacities[0] + rng.integers(0, 3, case.size)
        )
        prices = Prices(of_item, max(int(of_item[list(items)].sum()) for items in view.bins()))
        board = Board(problem)
        target = -(-int(of_item.sum()) // prices.most)
        board.post(Bound(target, "prices"))
        finish(finish(ExactCover.listed(board, prices, 10**5, rng))[0].run())
        met = view.optimum() == target
        assert (board.num_bins == target, board.bound) == (met, target + (not met)) and view.valid(
            board.assignment
        )
        outcomes.add(met)
    assert outcomes == {True, False}


def test_the_tree_finds_a_cover_or_refutes_it():
    rng, outcomes = np.random.default_rng(0), Counter()
    for case in mixed_cases(300, 6, 11):
        bins = Lists.of(case.bins())
        optimum = case.optimum()
        kinds = np.arange(case.size)
        prices = rng.integers(1, 9, case.size) * 10 ** int(rng.integers(0, 15))
        worth = np.add.reduceat(prices[bins.members], bins.starts[:-1])
        for target in (optimum - 1, optimum):
            slack = int(target * worth.max() - prices.sum())
            listed = np.flatnonzero(worth.max() - worth <= slack)
            if len(listed):
                costs = worth.max() - worth[listed]
                tree = ListedTree(bins.take(listed), costs, slack, target, prices, kinds, rng)
                outcome, _ = finish(tree.search(10**9))
                outcomes[outcome] += 1
                assert outcome in (OPEN, FOUND if target == optimum else REFUTED)
                if outcome == FOUND:
                    assert sorted(tree.bins.take(tree.chosen).members) == list(range(case.size))
    assert min(outcomes[FOUND], outcomes[REFUTED]) > 5 * outcomes[OPEN] + 20


def test_the_tree_branches_where_the_lp_is_no_proof():
    """Two triangles: halves of their six edges cover the corners in three bins, and no three edges
    do.
    """
    edges = Lists.of([[0, 1], [1, 2], [0, 2], [3, 4], [4, 5], [3, 5]])
    ones, rng = np.ones(6, int), np.random.default_rng(0)
    tree = ListedTree(edges, 0 * ones, 1, 3, ones, np.arange(6), rng)
    assert finish(tree.search(1))[0] == OPEN
    assert finish(tree.search(10**9))[0] == REFUTED


def test_the_tree_keeps_twins_apart_together_and_loses_no_cover():
    """Bins are drawn as multisets of kinds, so that items of a kind can swap places."""
    rng, outcomes = np.random.default_rng(1), Counter()
    for _ in range(400):
        kinds = np.sort(rng.integers(0, 6, 12))
        ways = {tuple(np.sort(rng.choice(kinds, 3, replace=False))) for _ in range(7)}
        bins = [own for own in combinations(range(12), 3) if tuple(kinds[list(own)]) in ways]
        exists = any(
            sorted(sum(four, ())) == kinds.tolist()
            for four in combinations_with_replacement(ways, 4)
        )
        costs = np.zeros(len(bins), int)
        tree = ListedTree(Lists.of(bins), costs, 0, 4, np.ones(12, int), kinds, rng)
        outcome, _ = finish(tree.search(10**9))
        assert outcome == (FOUND if exists else REFUTED)
        outcomes[outcome, tree.nodes_left < 24] += 1
    assert min(outcomes[FOUND, True], outcomes[REFUTED, True]) > 10


def test_queens_need_a_seventh_colour_on_a_board_of_six():
    squares = list(product(range(6), repeat=2))
    attacks = [
        (a, b)
        for a, b in combinations(squares, 2)
        if a[0] == b[0] or abs(a[1] - b[1]) in (0, abs(a[0] - b[0]))
    ]
    board = Board(problem_of(hybrid.Instance(dict.fromkeys(squares, 0), 1, attacks)))
    finish(construct(board))
    board.post(Bound(6, "clique"))
    finish(limited(CoverSearches(board, np.random.default_rng(0)).run(), 10**9))
    assert board.bound == 7


def test_beliefs_beat_first_fit_on_a_dense_graph():
    board = Board(
        problem_of(hybrid.generate(330, low=500, high=2500, capacity=10_000, density=0.8))
    )
    finish(construct(board))
    first = board.num_bins
    dive = BeliefDive(board, np.full(330, 0.2), Params(), np.random.default_rng(0))
    assert finish(dive.prepare())[0]
    finish(dive.descend())
    assert board.num_bins <= 0.85 * first and Case.of(board.problem).valid(board.assignment)


def test_momentum_lets_beliefs_feel_a_tight_clique_sooner():
    """A bin holds one of the first 9 items at most, so just 1 of the 10 bins can be without."""
    bins = Lists.of([bin_ for bin_ in combinations(range(30), 3) if bin_[1] >= 9])
    without = bins.members[bins.starts[:-1]] >= 9

    def expected_without(momentum):
        decimation = Decimation(bins, np.full(30, 1 / 3), 100, np.random.default_rng(0), momentum)
        finish(decimation.settle(30))
        odds = decimation.beliefs.odds[without]
        return (odds / (1 + odds)).sum()

    assert abs(expected_without(0.55) - 1) < 0.7 * abs(expected_without(0) - 1)


def test_a_thinned_list_still_leads_to_planted_triplets():
    instance = hybrid.generate(201, weights="triplets", conflicts="none", seed=3)
    result = hybrid.solve(instance, work_limit=10**9, tabu=False)
    assert (result.num_bins, result.trace[-1].source) == (67, "exact cover")
