import pickle
import random
from decimal import Decimal
from itertools import combinations

import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pytest

import hybrid
from hybrid import InputError, Instance, InvalidPacking


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (({"piano": 12}, 10), "'piano' weighs 12 and a bin holds 10"),
        (([1, -2], 10), "'1' has the negative weight -2"),
        (([1, float("nan")], 10), "not a number"),
        (([1, None], 10), "not a number"),
        (([1], 0), "must be positive"),
        (({"acid": 1}, 5, [("acid", "acids")]), "no item 'acids'; did you mean 'acid'"),
        (([1, 1], 5, np.array([[0, 2]])), "no item '2'"),
        (([1, 1], 5, [(0, 1, 1)]), "a pair has 2"),
        (([2**61] * 3, 2**61), "overflow"),
        (([10**30], 10), "overflow"),
        ((["1e-999999"], 1), "decimals"),
        ((range(10**12), 1), "limit"),
        ((5, 5), "collection"),
    ],
)
def test_bad_input_names_its_cause(arguments, message):
    with pytest.raises(InputError, match=message):
        Instance(*arguments)


@pytest.mark.parametrize(
    ("instance", "bins"),
    [
        (Instance([], 5), 0),
        (Instance([5], 5), 1),
        (Instance([0, 0, 0], 1, [(0, 1), (1, 0), (0, 1), (2, 2)]), 2),
        (Instance([0.1, 0.2, 0.1, 0.2], 0.3), 2),
        (Instance(np.array([0.1, 0.2, 0.1, 0.2], np.float32), 0.3), 2),
        (Instance([2**60, 2**60, 2**60 + 1], 2**61), 2),
        (Instance([1, 1, 1], 2**62 - 1, [(0, 1), (1, 2)]), 2),
        (Instance({"a": 1, "b": 1}, 9, apart=["x", None], quantities={"a": 3}), 3),
        (Instance([1, 1, 1], 9, category=["a", "b", ""], incompatible=[("a", "b"), ("a", "z")]), 2),
        (Instance([1, 1, 1], 9, groups=[[0, 1, 2]]), 3),
        (Instance([3, 3, 2, 2], 6, together={0: "x", 2: "x"}), 2),
        (Instance(pd.Series({"a": 4, "b": 3}), 10, pd.DataFrame([("a", "b")])), 2),
        (Instance(pl.Series([4, 3]), 10, pl.DataFrame({"a": [0], "b": [1]})), 2),
    ],
)
def test_edge_cases_are_solved(instance, bins):
    result = hybrid.solve(instance)
    assert (result.num_bins, result.status) == (bins, "optimal")
    hybrid.verify(instance, result.bins)
    assert hybrid.check_certificate(instance, result.certificate()).bound == bins


def test_decimals_come_back_exactly():
    instance = Instance({"a": "0.10", "b": 2.5, "c": 3}, Decimal("7.25"))
    assert (instance.weights, instance.capacity) == (
        [Decimal("0.1"), Decimal("2.5"), 3],
        Decimal("7.25"),
    )


def test_networkx_keeps_node_names():
    graph = nx.cycle_graph([("x", 1), "b", 3, "d", "e"])
    instance = Instance.from_networkx(graph)
    result = hybrid.solve(instance)
    assert result.num_bins == 3 and {node for items in result.bins for node in items} == set(graph)
    again = instance.to_networkx()
    assert set(map(frozenset, again.edges)) == set(map(frozenset, graph.edges))
    assert Instance.from_networkx(again).ids == instance.ids


def test_together_refuses_contradictions():
    with pytest.raises(
        InputError, match=r"'a' and 'b' must share a bin \(together\) but may not \(apart\)"
    ):
        Instance({"a": 1, "b": 1}, 9, together=["t", "t"], apart=["s", "s"])
    with pytest.raises(InputError, match="they weigh 10 and a bin holds 9"):
        Instance({"a": 5, "b": 5}, 9, together=["t", "t"])


def test_verify_names_each_violation():
    instance = Instance(
        {"a": 6, "b": 6, "c": 1, "d": 1, "e": 1}, 10, [("a", "c")], together={"c": 1, "d": 1}
    )
    with pytest.raises(InvalidPacking) as caught:
        hybrid.verify(instance, [["a", "b", "c"], ["d", "a", "zz"]])
    assert pickle.loads(pickle.dumps(caught.value)).violations == [
        "item 'a' is packed once too often, in bin 2",
        "bin 2 holds 'zz', which is not an item",
        "item 'e' is in no bin",
        "bin 1 holds 13, over the capacity of 10",
        "bin 1 holds 'a' and 'c', which conflict",
        "'c' and 'd' belong together but are in bin 1 and bin 2",
    ]


def test_verify_agrees_with_spelt_out_rules():
    outcomes = set()
    for seed in range(400):
        rng = random.Random(seed)
        category, groups = (
            [rng.choice("abc ") for _ in range(6)],
            [rng.sample(range(6), 2), rng.sample(range(6), 3)],
        )
        incompatible = [tuple(rng.choices("abc", k=2)) for _ in range(2)]
        instance = Instance([0] * 6, 1, groups=groups, category=category, incompatible=incompatible)
        pairs = {
            (a, b)
            for a, b in combinations(range(6), 2)
            if any({a, b} <= set(group) for group in groups)
            or {(category[a], category[b]), (category[b], category[a])} & set(incompatible)
        }
        assert set(instance.conflicts) == pairs
        assignment = [rng.randrange(5) for _ in range(6)]
        try:
            hybrid.verify(
                instance,
                [[item for item in range(6) if assignment[item] == index] for index in range(5)],
            )
            valid = True
        except InvalidPacking:
            valid = False
        assert valid == all(assignment[a] != assignment[b] for a, b in pairs)
        outcomes.add(valid)
    assert outcomes == {True, False}


def test_params_check_themselves(put):
    assert hybrid.Params.from_toml(put("p.toml", "tabu = false\nt = 3")) == hybrid.Params(
        tabu=False, t=3
    )
    for text, message in (
        ("tabuu = true", "did you mean 'tabu'"),
        ("t = 0", "from 1"),
        ("dive = 1", "true or false"),
    ):
        with pytest.raises(InputError, match=f"p.toml.*{message}"):
            hybrid.Params.from_toml(put("p.toml", text))


def test_public_surface_resolves_and_results_pickle():
    assert all(getattr(hybrid, name) is not None for name in hybrid.__all__)
    result = hybrid.solve(Instance([4, 5, 6], 10))
    assert pickle.loads(pickle.dumps(result)).certificate() == result.certificate()
    assert pd.DataFrame(result.rows()).groupby("bin").weight.sum().tolist() == result.loads


def test_python_is_told_of_keywords_and_the_command_line_of_flags(put, cli):
    put("a--b.csv", "name,weight\n--kerf,3\n")
    with pytest.raises(
        hybrid.InputError, match=r"^a--b.csv: say what a bin holds with `capacity`$"
    ):
        hybrid.read("a--b.csv")
    with pytest.raises(hybrid.InputError, match="'--kerf'"):
        hybrid.read("a--b.csv", capacity=2)
    assert cli("solve", "a--b.csv").stderr.endswith("with --capacity\n")


def test_max_items_gets_the_hint_of_its_flag():
    with pytest.warns(UserWarning, match="use `items_per_bin`"):
        assert hybrid.solve(hybrid.Instance([1, 1, 1], 3), max_items=2).num_bins == 1
