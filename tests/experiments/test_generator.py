import networkx as nx
import pytest
from networkx.algorithms.threshold import is_threshold_graph

import hybrid


@pytest.mark.parametrize("density", [0, 0.1, 0.7])
@pytest.mark.parametrize("kind", ["random", "threshold", "interval"])
def test_density_and_seed(kind, density):
    instance = hybrid.generate(400, conflicts=kind, density=density, seed=1)
    assert len(instance.conflicts) / (400 * 399 / 2) == pytest.approx(density, abs=0.05)
    assert (
        instance.conflicts
        == hybrid.generate(400, conflicts=kind, density=density, seed=1).conflicts
    )
    assert instance.weights != hybrid.generate(400, conflicts=kind, density=density, seed=2).weights


def test_graph_classes():
    assert is_threshold_graph(hybrid.generate(60, conflicts="threshold", density=0.4).to_networkx())
    assert nx.is_chordal(hybrid.generate(60, conflicts="interval", density=0.4).to_networkx())
    assert {
        degree
        for _, degree in hybrid.generate(60, conflicts="groups", degree=4).to_networkx().degree
    } == {4}


@pytest.mark.parametrize("kind", ["threshold", "interval"])
def test_windows_have_the_density_asked_for(kind):
    instance = hybrid.generate(400, conflicts=kind, density=0.6)
    assert len(instance.given["overlap"]) == 400
    assert len(instance.conflicts) == pytest.approx(0.6 * 400 * 399 / 2, rel=0.1)


def test_triplets_fill_their_bins(cli, put):
    instance = hybrid.read(
        put("t.txt", cli("generate", 30, "--weights", "triplets", "--conflicts", "none").stdout)
    )
    assert hybrid.solve(instance).loads == [1000] * 10
