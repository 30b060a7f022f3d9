"""Each container of the same data gives the same instance, or an error that names the keyword."""

import random
from datetime import datetime, timedelta
from itertools import combinations

import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from scipy import sparse

import hybrid
from hybrid import InputError, Instance


def containers(ids, weighted, has_weights):
    """Every way to hold the pairs, by name. `weighted` is a dict from each pair to its weight."""
    pairs, size, at = list(weighted), len(ids), {name: row for row, name in enumerate(ids)}
    graph = nx.Graph()
    graph.add_nodes_from(ids)
    graph.add_weighted_edges_from((a, b, weight) for (a, b), weight in weighted.items())
    half = np.zeros((size, size), int)
    for (a, b), weight in weighted.items():
        half[at[a], at[b]] = weight
    matrix, rows = half + half.T, [(*pair, w)[: 2 + has_weights] for pair, w in weighted.items()]
    columns = {
        name: [row[k] for row in rows]
        for k, name in enumerate(["one", "other", "weight"][: 2 + has_weights])
    }
    found = {
        "tuples": rows,
        "lists": [list(row) for row in rows],
        "generator": (row for row in rows),
        "set": set(rows),
        "graph": graph,
        "digraph": nx.DiGraph([(a, b, {"weight": weight}) for (a, b), weight in weighted.items()]),
        "multigraph edges": nx.MultiGraph(graph).edges,
        "edges": graph.edges,
        "edges()": graph.edges(),
        "edges with data": graph.edges(data=True),
        "edges with weights": graph.edges(data="weight"),
        "listed edges with data": list(graph.edges(data=True)),
        "adj": graph.adj,
        "dict of dicts": nx.to_dict_of_dicts(graph),
        "dict of pairs": dict(weighted),
        "matrix": matrix,
        "half matrix": half,
        "float matrix": matrix.astype(float),
        "labelled matrix": pd.DataFrame(matrix, ids, ids).iloc[::-1],
        "bare matrix frame": pd.DataFrame(matrix),
        "csr": sparse.csr_array(matrix),
        "coo": sparse.coo_matrix(half),
        "dok": sparse.dok_array(matrix),
        "pandas": pd.DataFrame(columns),
        "polars": pl.DataFrame(columns),
        "arrow": pa.table(columns),
        "lazy": pl.DataFrame(columns).lazy(),
        "series of tuples": pd.Series(rows),
        "stacked": pd.Series(weighted),
    }
    if not has_weights:
        later = {a: [b for one, b in pairs if one == a] for a in ids}
        found |= {
            "dict": later,
            "series of lists": pd.Series(later),
            "frozensets": set(map(frozenset, pairs)),
        }
        found |= {
            "truths": matrix > 0,
            "listed truths": (matrix > 0).tolist(),
            "array": np.array(pairs),
        }
        found |= {
            "column of lists": pl.Series(list(later.values())),
            "truth frame": pd.DataFrame(matrix > 0, ids, ids),
        }
    return found


def drawn(seed):
    rng = random.Random(seed)
    size = rng.choice([2, 3, 3, 4, 6])
    ids = rng.choice(
        [
            list(range(size)),
            rng.sample(range(size), size),
            list("abcdef"[:size]),
            [*range(1, size + 1)],
        ]
    )
    pairs = list(combinations(ids, 2))
    return rng, ids, rng.sample(pairs, rng.randint(1, len(pairs)))


def build(way, ids, **rules):
    if way == "read":
        return hybrid.read(pd.DataFrame({"name": ids, "weight": 1}), capacity=9, **rules)
    return Instance(dict.fromkeys(ids, 1), 9, **rules)


@pytest.mark.parametrize("way", ["Instance", "read"])
@pytest.mark.parametrize("keyword", ["conflicts", "prefer_apart", "prefer_together"])
def test_pairs(keyword, way):
    accepted = set()
    for seed in range(40):
        rng, ids, pairs = drawn(seed)
        has_weights = keyword != "conflicts" and seed % 2
        weighted = {pair: rng.randint(1, 4) if has_weights else 1 for pair in pairs}
        every = containers(ids, weighted, has_weights)
        for name, container in every.items():
            try:
                rows = build(way, ids, **{keyword: container}).given[keyword]
            except InputError as error:
                assert keyword in str(error), (seed, name)
                assert len(ids) <= 3 or name in ("lazy", "column of lists"), (seed, name, error)
                continue
            found = sorted((*sorted(row[:2]), *(row[2:] or [1])) for row in rows)
            assert found == sorted((*sorted(pair), weight) for pair, weight in weighted.items()), (
                seed,
                name,
            )
            accepted.add(name)
    assert accepted >= every.keys() - {"lazy"}


def test_groups_and_categories_take_graphs_and_grids():
    graph, ids = nx.Graph([("a", "b"), ("b", "c")]), dict.fromkeys("abc", 1)
    grid = np.array([[1, 1, 0], [0, 1, 1]])
    for groups in (
        graph,
        graph.edges,
        grid,
        grid > 0,
        sparse.csr_array(grid),
        pd.Series({"x": [*"ab"], "y": [*"bc"]}),
    ):
        assert Instance(ids, 9, groups=groups).conflicts == [("a", "b"), ("b", "c")]
    for rules in (
        graph.edges,
        nx.to_pandas_adjacency(graph),
        pa.table({"one": [*"ab"], "other": [*"bc"]}),
    ):
        assert Instance([1, 1, 1], 9, category=[*"abc"], incompatible=rules).conflicts == [
            (0, 1),
            (1, 2),
        ]


def test_a_node_in_no_pair_is_an_item():
    graph = nx.Graph([("a", "b")])
    graph.add_node("c")
    for conflicts in (graph, {"a": ["b"], "c": []}):
        assert hybrid.read(conflicts=conflicts).ids == [*"abc"]
    assert len(hybrid.read(conflicts=sparse.csr_array(nx.to_numpy_array(graph)))) == 3


@pytest.mark.parametrize("seed", range(15))
def test_weights_and_windows(seed):
    rng, ids, _ = drawn(seed)
    origin = datetime(2026, 3, 1)
    starts = [origin + timedelta(minutes=rng.randrange(90)) for _ in ids]
    lengths = [timedelta(minutes=rng.randint(1, 50)) for _ in ids]
    ends = [
        None if rng.random() < 0.2 else start + length
        for start, length in zip(starts, lengths, strict=True)
    ]
    windows = list(zip(starts, ends, strict=True))
    plain = Instance(dict(zip(ids, lengths, strict=True)), "2h", overlap=windows)
    closed = [(start, end or datetime.max) for start, end in windows]
    meeting = [
        (a, b)
        for (a, x), (b, y) in combinations(zip(ids, closed, strict=True), 2)
        if x[0] < y[1] and y[0] < x[1]
    ]
    assert plain.conflicts == meeting

    frame = pd.DataFrame({"start": starts, "end": pd.to_datetime(ends)}, index=ids)
    columns = {"start": starts, "end": ends}
    overlaps = [frame, frame.iloc[::-1], pl.DataFrame(columns), pa.table(columns), iter(windows)]
    overlaps += [np.array(windows, f"datetime64[{unit}]") for unit in ("m", "s", "ns")]
    overlaps.append(pd.Series(windows, ids).iloc[::-1])
    for overlap in overlaps:
        assert Instance(pd.Series(lengths, ids), "2h", overlap=overlap).conflicts == meeting
    for unit in ("m", "s", "ns"):
        assert Instance(np.array(lengths, f"timedelta64[{unit}]"), "2h").weights == plain.weights
    assert Instance(pa.array(lengths), "2h").weights == plain.weights


def test_nanoseconds_count():
    windows = np.array([[0, 2], [1, 3], [2, 3]], "datetime64[ns]")
    for overlap in (windows, pd.DataFrame(windows)):
        assert Instance([1] * 3, overlap=overlap).conflicts == [(0, 1), (1, 2)]


@pytest.mark.parametrize(
    ("keyword", "value"),
    [
        ("conflicts", 5),
        ("conflicts", np.ones((3, 3), bool)),
        ("conflicts", [(True, False)]),
        ("conflicts", {(0, 1): float("nan")}),
        ("conflicts", [{"a": 0, "b": 1}]),
        ("apart", {"x", "y", "z", "w"}),
        ("together", [[1], [2], [3], [4]]),
        ("overlap", [{1, 2}] * 4),
        ("groups", [[True, False]]),
        ("quantities", nx.path_graph(4)),
    ],
)
def test_what_is_not_known_is_refused_by_name(keyword, value):
    with pytest.raises(InputError, match=keyword):
        Instance([1] * 4, 9, **{keyword: value})
