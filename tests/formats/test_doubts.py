"""A column or a row that was not used, and could change the answer, is a warning.

A plain note is not.
"""

import pytest

import hybrid
from hybrid import InputError
from tests.notes import noted, warned

TIMES, TABLES = {"overlap": ("from", "to")}, {"items_per_bin": 4}


@pytest.fixture
def read(put):
    return lambda text, **options: hybrid.read(put("table", text.replace("|", "\n")), **options)


@pytest.mark.parametrize(
    ("text", "options", "flag", "cure"),
    [
        (
            "name,on,from,to|a,2030-01-01,9:00,10:00|b,2030-01-02,9:00,10:00",
            TIMES,
            "--day",
            {"day": "on"},
        ),
        ("name,meets,from,to|a,MWF,9:00,10:00|b,TTh,9:00,10:00", TIMES, "--day", {"day": "meets"}),
        ("name,chrom,from,to|a,1,5,9|b,X,5,9", TIMES, "--within", {"within": "chrom"}),
        ("name,pax|Lee,3|Ray,2", TABLES, "--weight-column", {"weight_column": "pax"}),
        ("name,seats|Lee,3|Ray,2", TABLES, "--capacity", {"capacity": 4}),
        ("name,plus one|Lee,Sam|Ray,", TABLES, "--weight-column", {"ignore_column": "plus one"}),
        ("name,status|Lee,going|Ray,Declined", TABLES, "--where", {"where": "status!=declined"}),
        ("name,Coming?|Lee,yes|Ray,", TABLES, "--where", {"where": {"Coming?": "yes"}}),
        ("name,ex|Lee,Ray|Ray,|Wu,Lee", TABLES, "--avoid", {"avoid": "ex"}),
        (
            "name,ex|Lee,Ray|Ray,|Wu,Lee",
            TABLES | {"apart": "ex"},
            "--avoid",
            {"apart": None, "avoid": "ex"},
        ),
        (
            "name,tutor,tutor 2|a,Lee,Ray|b,Ray,Wu",
            {"apart": "tutor"},
            "--apart",
            {"apart": "tutor|tutor 2"},
        ),
        (
            "name,home,away|a,Lee,Ray|b,Ray,Wu",
            {"apart": ["home", "away"]},
            "--apart",
            {"apart": "home|away"},
        ),
    ],
)
def test_a_column_is_warned_of_until_a_flag_uses_it(read, text, options, flag, cure):
    assert [found for _, found in warned(read(text, **options))] == [flag]
    with pytest.raises(InputError, match="strict"):
        read(text, **options, strict=True)
    assert not warned(read(text, **options | cure))


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (
            (
                "name,notes,sex,from,to|a,Bring a pen,M,9:00,10:00|b,Cancelled twice before "
                "and then moved,F,9:00,9:30"
            ),
            TIMES,
        ),
        ("name,date,from,to|a,2030-01-01,9:00,10:00|b,2030-01-01,9:00,10:00", TIMES),
        ("name,rsvp,diet,age|Lee,yes,vegan,30|Ray,yes,,41", TABLES),
        ("name,row,seat|a,1,2|b,2,1", {"apart": ["row", "seat"]}),
        ("name,primary|db,db|db2,db|web,", {"apart": "primary"}),
        ("name,team,foe|Ann,red|Bo,blue|Cy,red,Ann", {"avoid": "foe"}),
    ],
)
def test_plain_columns_stay_quiet(read, text, options):
    assert not warned(read(text, **options))


@pytest.mark.parametrize(
    "text",
    [
        "name,about,host|Owls,Seen at|night,Lee|Ponds,Wet,Ray",
        "name,track,host|Owls,nature,Lee|Ponds,Lee|Looms,craft,Ray",
        "name,track,host|Owls,nature,|Ponds,art|Looms,craft,Ray",
    ],
)
def test_a_damaged_short_row(read, text):
    assert warned(read(text, apart="host")) == [("short", "--delimiter")]


def test_comments_below_the_headings(read):
    instance = read(
        "name,weight|# first, the heavy ones, by far|a,3|#2,4|b,1", capacity=9, strict=True
    )
    assert instance.ids == ["a", "#2", "b"] and noted(instance, "skipped")
    assert warned(read("name,weight|#a,3|b,4|c,1", capacity=9)) == [("skipped", "--where")]


def test_a_flag_with_nothing_to_act_on(put):
    put("b.txt", "2 9\n1 4\n2 5\n")
    assert warned(hybrid.read("b.txt", weight_column="mass")) == [("flag", "--weight-column")]
    assert noted(hybrid.read("b.txt", sheet="one", strict=True), "flag")
    for options in ({"where": "a=b"}, {"day": "a"}, {"bin_column": "name=a"}):
        with pytest.raises(InputError, match="needs"):
            hybrid.read("b.txt", **options)


@pytest.mark.parametrize("label", ["highly flammable", "flammable liquid", "oxidising", "oxidant"])
def test_a_class_like_one_that_has_a_rule(read, put, label):
    options = {"category": "class", "incompatible": put("r.csv", "flammable,oxidizer\n")}
    text = "name,class|a,flammable|b,oxidizer|c,"
    assert ("category", "--incompatible") in warned(read(text + label, **options))
    assert not warned(read(text + "inert", **options))


def test_own_labels_that_keep_copies_apart(read, put):
    options = {"category": "class", "incompatible": put("r.csv", "acid,oxidizer\n")}
    assert "'a'" in read("name,class,qty|a,acid; oxidizer,2|b,acid,2", **options).warnings[0]
    assert not warned(read("name,class,qty|a,acid; oxidizer,1|b,acid,2", **options))
