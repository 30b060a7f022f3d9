"""Cells that hold several names."""

import json

import pandas as pd
import polars as pl
import pytest

import hybrid
from hybrid import InputError
from tests.notes import warned

RECORDS = [
    {"name": "A", "weight": 1, "avoid": ["B", "C"], "fits": ["van", "lorry"]},
    {"name": "B", "weight": 1, "avoid": [], "fits": []},
    {"name": "C", "weight": 1, "avoid": None, "fits": ["lorry"]},
]


def pairs(source=None, **options):
    return " ".join(
        sorted("".join(sorted(pair)) for pair in hybrid.read(source, **options).conflicts)
    )


@pytest.mark.parametrize("form", [list, pd.DataFrame, pl.DataFrame, "json"])
def test_a_cell_may_be_a_list(put, form):
    source = put("a.json", json.dumps(RECORDS)) if form == "json" else form(RECORDS)
    assert pairs(source, capacity=9, avoid="avoid") == "AB AC"
    types = [["name", "weight", "cost"], ["van", 9, 1], ["lorry", 9, 10]]
    assert hybrid.solve(hybrid.read(source, bin_types=types, allowed="fits")).objective == 10


CLASSES = "name,weight,class\nA,1,acid\nB,1,base\nG,1,gas\n"


@pytest.mark.parametrize(
    "rules",
    [
        'class,incompatible with\nacid,"base, gas"\n',
        "one,other\nacid,base; gas; poison\n",
        '"base, gas","acid, poison"\n',
        "acid,base and gas\n",
    ],
)
def test_a_pair_may_list_several_categories(put, rules):
    assert (
        pairs(put("a.csv", CLASSES), capacity=9, category="class", incompatible=put("r.csv", rules))
        == "AB AG"
    )


def test_a_pair_may_list_several_items_unless_that_is_a_name(put):
    items = put("a.csv", 'name,weight\nA,1\nB,1\nC,1\n"B, C",1\n')
    assert pairs(items, capacity=9, conflicts=put("r.csv", "one,other\nA,B;C\n")) == "AB AC"
    assert pairs(items, capacity=9, conflicts=put("r.csv", 'A,"B, C"\n')) == "AB, C"
    with pytest.raises(InputError, match="line 2: there is no item 'D'"):
        pairs(items, capacity=9, conflicts=put("r.csv", "one,other\nA,B;D\n"))


@pytest.mark.parametrize(
    ("cells", "expected", "is_guess"),
    [
        (["Lee, Ray", "Ray", "Wu, lee", ""], "AB AC", False),
        (["Lee, Ann; Ray, Bo", "Ray, Bo; Wu", "Lee, Cy", ""], "AB", False),
        (["Lee, Ann", "Lee, Bo", "Lee, Ann", "Wu"], "AC", True),
        ([["Lee", "Ray"], ["Wu"], ["Ray"], []], "AC", False),
        ([("eu", 1), ("eu", 2), ("eu", 1), ("us", 1)], "AC", False),
    ],
)
def test_a_row_may_be_apart_by_several_values(cells, expected, is_guess):
    table = {"name": list("ABCD"), "weight": [1] * 4, "teachers": cells}
    assert pairs(table, capacity=9, apart="teachers") == expected
    assert (
        warned(hybrid.read(table, capacity=9, apart="teachers"))
        == [("lists", "--apart")] * is_guess
    )


def test_a_group_may_list_its_items(put):
    groups = put("g.csv", 'student,exams\ns1,"A, B"\ns2,"B, G"\ns3,A\n')
    assert (
        pairs(groups=groups) == pairs(put("a.csv", CLASSES), capacity=9, groups=groups) == "AB BG"
    )
    assert hybrid.read(groups=groups).weights == [2, 2, 1]
    with pytest.raises(InputError, match="line 2: 'A, B' may list several items"):
        pairs(groups=put("g.csv", 'student,exams\ns1,"A, B"\ns2,"A, G"\n'))


def test_a_list_is_no_node_of_a_graph(put):
    with pytest.raises(InputError, match="'B, C' lists several names; write a row for each pair"):
        pairs(conflicts=put("r.csv", 'from,to\nA,"B, C"\nB,C\n'))


@pytest.mark.parametrize(
    "both", ["acid; oxidiser", "Oxidiser/acid", "acid (oxidiser)", ["acid", "oxidiser"]]
)
@pytest.mark.parametrize(
    "rules", ["acid,base\noxidiser,fuel\n", ",acid,oxidiser\nbase,X,\nfuel,,X\n"]
)
def test_an_item_may_have_several_categories(put, both, rules):
    table = {"name": list("ABFG"), "weight": [1] * 4, "class": [both, "base", "fuel", "gas"]}
    assert pairs(table, capacity=9, category="class", incompatible=put("r.csv", rules)) == "AB AF"


def test_a_category_that_the_rules_name_is_not_split():
    table = {
        "name": list("ABFG"),
        "weight": [1] * 4,
        "class": ["acid, weak", "base", "fuel", "acid"],
    }
    rules = [("acid, weak", "base"), ("acid", "fuel")]
    assert pairs(table, capacity=9, category="class", incompatible=rules) == "AB FG"


def test_names_of_several_words_may_be_joined_by_and():
    table = {
        "name": ["A a", "B & b", "C c", "D"],
        "weight": [1] * 4,
        "avoid": ["", "", "D and A a", "A a, and B & b"],
    }
    assert pairs(table, capacity=9, avoid="avoid") == "A aC c A aD B & bD C cD"
