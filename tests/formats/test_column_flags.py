"""Flags that say what a column means, and people's ways of filling one."""

import pytest

import hybrid
from hybrid import InputError


@pytest.fixture
def read(put):
    return lambda text, **options: hybrid.read(put("table", text.replace("\\", "\n")), **options)


def sharing(instance):
    """The items that are tied, as sets."""
    labels = instance.given["together"]
    return sorted(
        sorted(name for name in labels if labels[name] == label) for label in set(labels.values())
    )


def test_where(read, put):
    text = r"name,weight,term,reply\a,1,Spring,yes\b,,spring,no\c,2,fall,yes\d,3,summer,yes"
    put("c.csv", "a,b\na,c\n")
    instance = read(
        text,
        capacity=9,
        where=["term=spring", "term=FALL", "reply!=no"],
        conflicts="c.csv",
        strict=True,
    )
    assert (instance.ids, instance.conflicts) == (["a", "c"], [("a", "c")])
    with pytest.raises(InputError, match="'fall' and 'summer'"):
        read(text, capacity=9, where="term=winter")
    assert read(text, capacity=9, where=["reply=yes", "term!=sumer"]).warnings


def test_where_chooses_among_the_rows_of_groups(put):
    put("g.csv", "student,exam,status\ns,Art,enrolled\ns,Law,dropped\ns,Math,enrolled\n")
    assert hybrid.read(groups="g.csv").warnings
    assert hybrid.read(groups="g.csv", where="status=enrolled", strict=True).ids == ["Art", "Math"]


def test_a_pair_of_columns_is_one_value(read):
    text = r"name,x,y\a,p,q\b,p,r\c,P,q\d,,\e,,"
    assert read(text, apart="x+y", strict=True).conflicts == [("a", "c")]
    assert read(text, unmixed="x+y").conflicts == [("a", "b"), ("b", "c")]
    assert sharing(read(text, together="x + y")) == [["a", "c"], ["b"]]
    assert read(text, at_most="x+y=1").given["at_most"][0] == (["a", "c"], 1)
    assert read(r"name,x,y,x+y\a,1,1,p\b,2,2,p", apart="x+y").conflicts == [("a", "b")]


def test_several_names_in_a_cell(read):
    text = r"name,by\a,Lee\b,Lee and Ray\c,Ray\d,Wu & Sons\e,Oz & Sons"
    assert read(text, apart="by", strict=True).conflicts == [("a", "b"), ("b", "c")]
    assert sharing(read(text, together="by")) == [["a", "b", "c"], ["d"], ["e"]]
    assert sharing(read(r"name,with\Ann,Bo\Bo,\Cy,Di; Bo\Di,\Ed,", together="with")) == [
        ["Ann", "Bo", "Cy", "Di"]
    ]


def test_first_and_last_names(read):
    for headings in ("First name,Last name", "name,surname"):
        assert read(rf"{headings}\Ann,Lee\Ann,Ray", items_per_bin=2, strict=True).ids == [
            "Ann Lee",
            "Ann Ray",
        ]
    assert read(r"id,First name,Last name\k,Ann,Lee", items_per_bin=2).ids == ["k"]


def test_a_row_of_choices(read, put):
    put("w.csv", "child,first choice,second choice\na,b,c\nb,c,\nc,,\n")
    wishes = read(r"name\a\b\c", bins=2, prefer_together="w.csv").given["prefer_together"]
    assert wishes == [("a", "b", 1), ("a", "c", 1), ("b", "c", 1)]


def test_rolls_keyed_by_course(read, put):
    put("r.json", '{"Art": ["p", "q", "r"], "Law": ["r", "s"], "Math": ["t"]}')
    assert hybrid.read(groups="r.json").warnings
    for instance in (
        hybrid.read(groups="r.json", group_column="2"),
        read(r"name\Art\Law\Math", groups="r.json"),
    ):
        assert instance.conflicts == [("Art", "Law")] and not instance.warnings


def test_a_plan_comes_back_beside_a_wide_export(read, put):
    put("g.csv", "roll,surname,paper\nr1,Lee,F1\nr1,Lee,F2\n")
    assert read(
        r"item,bin\F1,1\F2,2", groups="g.csv", group_column="roll", name_column="paper"
    ).conflicts
    with pytest.raises(InputError, match="no column 'papyrus'"):
        read(r"item,bin\F1,1\F2,2", groups="g.csv", name_column="papyrus")


def test_columns_of_the_types(read, put):
    items = r"name,cpu,hours\a,2,3"
    put("t.csv", "Ref,Cores,Quantity,Rent,Year\n7,4,0,9,2020\n3,8,1,5,2021\n")
    roles = ["name=Ref", "cost=Rent", "cpu=Cores"]
    first = read(items, bin_types="t.csv", bin_column=roles, each_once=True).given["bin_types"][0]
    assert first == {"name": "7", "capacity": 4, "cost": 9, "count": 1}
    for heading in ("Staff ID", "Tank"):
        put("t.csv", f"{heading},Max hours\n17,4\n3,8\n")
        assert [kind["name"] for kind in read(items, bin_types="t.csv").given["bin_types"]] == [
            "17",
            "3",
        ]


def test_the_goods_own_name_counts_them(read):
    assert read(r"width,reels\900,2\400,1", capacity=2000, strict=True).weights == [900, 900, 400]
