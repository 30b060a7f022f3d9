"""One judge says whether a first row holds headings, and --header settles what it cannot."""

import pytest

import hybrid
from hybrid import InputError
from tests.notes import warned


@pytest.mark.parametrize("keyword", ["conflicts", "groups"])
def test_words_above_codes_are_a_guess(put, keyword):
    options = {keyword: put("a.csv", "Maths,Physics\nCS101,CS102\nCS101,CS103\n")}
    with pytest.raises(InputError, match="header"):
        hybrid.read(**options, strict=True, group_column="1" if keyword == "groups" else None)
    assert "Physics" in hybrid.read(**options, header="no").ids
    assert "Physics" not in hybrid.read(**options, header="yes").ids


@pytest.mark.parametrize(
    "text", ["a,b|b,c|c,a", "v1,v2|v3,v4|v5,v6", "from,to|a,b|c,d|e,f", "x,y|1,2|3,4|5,6"]
)
def test_what_the_rows_settle_is_no_guess(put, text):
    assert (
        len(hybrid.read(conflicts=put("a.csv", text.replace("|", "\n")), strict=True).conflicts)
        == 3
    )


@pytest.mark.parametrize("name", ["w", "key", "size", "qty"])
@pytest.mark.parametrize("header", [None, "yes"])
def test_an_item_may_be_called_like_a_heading(put, name, header):
    put(
        "a.csv",
        f"pallet,comes,goes\nk,8:00 AM,10:00 AM\n{name},9:30 AM,12:00 PM\nn,11:00 AM,1:00 PM\n",
    )
    assert hybrid.read("a.csv", overlap=("comes", "goes"), header=header, strict=True).ids == [
        "k",
        name,
        "n",
    ]


def test_the_flag_is_not_overruled(put):
    assert hybrid.read(put("a.csv", "Kenning\nKey\nYew\n"), items_per_bin=2, header="yes").ids == [
        "Key",
        "Yew",
    ]
    put("items.csv", "name\nSample1\nSample2\n")
    put("near.csv", "SampleID.1,SampleID.2\nSample1,Sample2\n")
    instance = hybrid.read("items.csv", conflicts="near.csv", header="yes")
    assert instance.conflicts == [("Sample1", "Sample2")] and not warned(instance)


def test_the_flag_costs_no_pair_of_known_names(put):
    put("items.csv", "who\nAnn\nBo\n")
    assert hybrid.read(
        "items.csv", conflicts=put("c.csv", "Ann,Bo\n"), header="yes", strict=True
    ).conflicts
