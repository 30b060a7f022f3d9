import networkx
import pandas
import pytest

import hybrid
from hybrid import InputError, Instance

WEIGHTS = dict.fromkeys("abcde", 1)


def tied(instance):
    return sorted(map(sorted, instance.given["must_share"]))


@pytest.mark.parametrize(
    "text",
    [
        "a,b\nb,c\nd,e\n",
        "a,b,c\nd,e\n",
        "Cross-listed papers\nexam,also\na,b\nb,c\nd,e\n",
        "paper,exam\nx,a\nx,b\ny,d\nx,c\ny,e\n",
        "exam,also,why\na,b; c,the same paper\nd,e,the same room\n",
    ],
)
def test_the_layouts_of_a_file(put, text):
    instance = hybrid.read(WEIGHTS, capacity=3, must_share=put("ties.csv", text), strict=True)
    hybrid.write(instance, "stored.json")
    for same in (instance, hybrid.read("stored.json")):
        assert tied(same) == sorted(map(sorted, hybrid.solve(same).bins)) == [[*"abc"], [*"de"]]


@pytest.mark.parametrize(
    "ties",
    [
        [("a", "b", "c"), ("d", "e")],
        {"x": [*"abc"], "y": ["d", "e"]},
        {"a": ["b", "c"], "d": ["e"]},
        networkx.Graph(["ab", "bc", "de"]),
        pandas.DataFrame({"one": [*"abd"], "other": [*"bce"]}),
    ],
)
def test_the_containers(ties):
    assert tied(Instance(WEIGHTS, 3, must_share=ties)) == [[*"abc"], [*"de"]]


def test_a_misspelt_name_and_a_contradiction_are_named(put):
    for text, fault in (("a,b\nd,ee\n", "'ee'"), ("a,bb\n", "ties.csv")):
        with pytest.raises(InputError, match=fault):
            hybrid.read(WEIGHTS, capacity=3, must_share=put("ties.csv", text))
    with pytest.raises(InputError, match="must share a bin"):
        Instance(WEIGHTS, 3, [("a", "b")], must_share=[("a", "b")])
