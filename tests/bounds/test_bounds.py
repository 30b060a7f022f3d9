from collections import Counter
from itertools import combinations

import networkx
import networkx as nx
import numpy as np

import hybrid
from hybrid.bounds.cheap import matrix_bounds
from hybrid.bounds.clique import greedy_clique
from hybrid.bounds.clique_search import list_clique
from hybrid.bounds.flow import flow_bound
from hybrid.bounds.martello_toth import l2_bound
from hybrid.core.board import Board
from hybrid.core.problem import graph_of, weight_extended
from hybrid.core.schedule import finish
from hybrid.kernels.types import ints
from hybrid.model.instances.instance import encoded_of
from tests.reference import Case, cases, mixed_cases


def test_no_bound_passes_the_optimum():
    winners = Counter()
    for case in mixed_cases(1500):
        board = Board(case.problem())
        finish(matrix_bounds(board))
        assert board.bound <= case.optimum()
        winners[board.certified.proof.kind] += 1
    assert set(winners) == {"weight", "l2", "clique", "flow"}


def test_l2_counts_the_room_that_small_items_cannot_use():
    assert l2_bound(Case([7, 7, 7, 4, 4, 4], 10, set()).problem()).value == 5


def test_flow_is_maximal():
    for case in cases(150, 10, 70):
        extended = weight_extended(case.problem())
        clique = finish(greedy_clique(extended, ints(0)))[0]
        view, network = Case.of(extended), nx.DiGraph()
        assert all(pair in view.pairs for pair in combinations(sorted(clique), 2))
        network.add_node("source")
        network.add_edges_from(
            (int(c), "sink", {"capacity": view.capacity - view.weights[c]}) for c in clique
        )
        others = np.setdiff1d(np.arange(view.size), clique).tolist()
        for item in others:
            network.add_edge("source", item, capacity=view.weights[item])
            network.add_edges_from((item, int(c)) for c in clique if view.feasible([item, c]))
        left = sum(view.weights[item] for item in others) - nx.maximum_flow_value(
            network, "source", "sink"
        )
        assert flow_bound(extended, clique)[0].value == len(clique) + -(-left // view.capacity)


def test_large_groups_and_categories_are_proven_without_a_matrix():
    categories = hybrid.Instance(
        {"a": 2, "b": 2},
        14,
        quantities=[3004, 3005],
        category=["x", "y"],
        incompatible=[("x", "y")],
    )
    replicas = hybrid.Instance({"a": 1, "b": 1}, 9, quantities=[5000, 10], apart=["a", "b"])
    for instance, bins, kind in ((categories, 860, "categories"), (replicas, 5000, "clique")):
        result = hybrid.solve(instance, icfr=False, dominance=False)
        assert (result.num_bins, result.status, result.certificate()["bound"]["kind"]) == (
            bins,
            "optimal",
            kind,
        )
        assert hybrid.check_certificate(instance, result.certificate()).bound == bins


def test_a_clique_on_lists_is_one_and_is_maximal():
    rng = np.random.default_rng(0)
    for _ in range(100):
        groups = [rng.choice(12, 4, replace=False).tolist() for _ in range(5)]
        instance = hybrid.Instance([0] * 12, 1, rng.integers(0, 12, (20, 2)), groups=groups)
        board = Board(graph_of(encoded_of(instance).merged()))
        finish(list_clique(board))
        graph, clique = instance.to_networkx(), board.certified.proof.items["clique"].tolist()
        assert set(clique) in map(set, networkx.find_cliques(graph)) and board.bound == len(clique)
