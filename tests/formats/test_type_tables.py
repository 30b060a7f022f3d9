import pytest

import hybrid
from hybrid import InputError
from tests.notes import warned

LOADS = "name,weight (kg)\na,900\nb,900\nc,900\n"


@pytest.fixture
def read(put):
    return lambda types, items=LOADS, **options: hybrid.read(
        put("a.csv", items), bin_types=put("t.csv", types), **options
    )


@pytest.mark.parametrize(
    "items",
    [
        LOADS,
        "name,weight\na,900 kg\nb,0.9 t\nc,900 kg\n",
        "weight,unit,qty\n900,kg,3\n",
        "weight,qty\nkg,\n900,3\n",
    ],
)
@pytest.mark.parametrize(
    "types",
    [
        "type,weight (t),cost\nvan,1,100\nlorry,3,240\n",
        "type,weight,unit,cost\nvan,1000,kg,100\nlorry,3,t,240\n",
        "type,weight,cost,unit\nvan,1,100,t\nlorry,3,240,t\n",
        "type,weight,cost\n,t,EUR\nvan,1,100\nlorry,3,240\n",
        "type,weight (t),cost\nvan,1000 kg,100\nlorry,3,240\n",
    ],
)
def test_units_count_wherever_they_stand(read, items, types):
    assert hybrid.solve(read(types, items, strict=True)).objective == 240


def test_each_of_several_resources_has_its_own_column_of_units(read):
    types = "type,weight,unit,volume,volume unit,cost\nvan,1,t,2,m3,100\nlorry,3000,kg,2500,l,240\n"
    assert (
        hybrid.solve(read(types, "weight (kg),volume (l),qty\n900,1000,3\n", strict=True)).objective
        == 300
    )


@pytest.mark.parametrize(
    ("heading", "cell"),
    [
        ("Hire cost", "{}"),
        ("day rate", "{}"),
        ("Fee (per trip)", "{}"),
        ("USD/hour", "{}"),
        ("tag", "£{}"),
        ("tag", "{} EUR"),
    ],
)
def test_a_column_of_money_is_the_cost(read, heading, cell):
    types = f"type,weight,{heading}\nvan,1000,{cell.format(100)}\nlorry,3000,{cell.format(240)}\n"
    assert hybrid.solve(read(types, strict=True)).objective == 240


@pytest.mark.parametrize(
    ("types", "cause"),
    [
        ("type,weight,cost,deposit\nvan,1000,100,$5\n", "the cost could be 'cost' or 'deposit'"),
        ("type,weight,price per kg\nvan,1000,2\n", "for each kg"),
        ("type,weight,tag\nvan,1000,$90/day\n", "line 2: the cost"),
        ("type,weight,cost\nvan,1000,1e-300\nlorry,3000,240\n", "line 2: the cost '1E-300'"),
        ("type,girth\nvan,1000\n", "no column 'girth' for --bin-types"),
    ],
)
def test_what_cannot_be_the_cost_of_a_bin_is_refused(cli, put, types, cause):
    done = cli("solve", put("a.csv", LOADS), "--bin-types", put("t.csv", types))
    assert done.returncode == 2 and cause in done.stderr


@pytest.mark.parametrize(
    "types",
    [
        "room,capacity\nHall,1000\nAnnex,900\n101,950\n",
        "name,weight,cost\nvan 1,1000,1000\nvan 2,900,900\nvan 3,950,950\n",
        "name,weight\nDaisy,1000\nPoppy,900\nRose,950\n",
    ],
)
def test_rows_that_look_like_single_bins(read, types):
    assert warned(read(types)) == [("stock", "--each-once")]
    assert [
        hybrid.solve(read(types, each_once=once, strict=True)).objective for once in (True, False)
    ] == [2850, 2700]


def test_each_once_needs_types_with_no_counts(read):
    with pytest.raises(InputError, match="how many there are"):
        read("room,capacity,count\nHall,1000,3\n", each_once=True)
    with pytest.raises(InputError, match="table of types"):
        hybrid.read([1], capacity=1, each_once=True)
