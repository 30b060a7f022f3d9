"""Each row and column of an item table is used, or passed over for a reason, or warned of."""

import pytest

import hybrid
from hybrid import InputError
from tests.notes import noted, warned


@pytest.fixture
def read(put):
    return lambda text, **options: hybrid.read(put("table", text), **options)


@pytest.mark.parametrize(
    ("text", "header", "ids", "is_guess"),
    [
        ("Ivy|Oak|Yew", None, "Ivy Oak Yew", True),
        ("Ivy|Oak|Yew", "no", "Ivy Oak Yew", False),
        ("Ivy|Oak|Yew", True, "Oak Yew", False),
        ("Pupil|Oak|Yew", None, "Oak Yew", False),
        ("Students|Oak|Yew", None, "Oak Yew", False),
        ("Pupil|Oak|Yew", "no", "Pupil Oak Yew", False),
        ("Kenning|A1|A2", None, "A1 A2", True),
        ("Ivy|Key|Yew", None, "Yew", True),
        ("name|g|h", None, "g h", False),
    ],
)
def test_a_row_is_a_heading_only_on_evidence(read, text, header, ids, is_guess):
    instance = read(text.replace("|", "\n"), items_per_bin=2, header=header)
    assert instance.ids == ids.split() and warned(instance) == [("heading", "--header")] * is_guess


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("oak,4\nelm,7\nash,5\n", {}),
        ("4;oak\n7;elm\n5;ash\ntotal;16\n".replace("total;16", "16;total"), {}),
        ("Our stock\n01,oak,4\n02,elm,7\n03,ash,5\n", {}),
        ("ok\toak\t4\nok\telm\t7\nok\tash\t5\n", {}),
        ("oak,1,4\nelm,1,7\nash,1,5\n", {"weight_column": "3", "quantity_column": "2"}),
        (
            "name,1,2\noak,9,4\nelm,9,7\nash,9,5\n",
            {"weight_column": "2", "quantity_column": "none"},
        ),
        ("tree,2024\noak,4\nelm,7\nash,5\n", {"weight_column": "2024"}),
    ],
)
def test_tables_without_usual_headings(read, text, options):
    instance = read(text, capacity=20, strict=True, **options)
    assert (instance.ids, instance.weights) == (["oak", "elm", "ash"], [4, 7, 5])


def test_a_first_row_of_data_may_hold_a_usual_heading(read):
    assert read("oak,4\nsize,7\nash,5\n", capacity=20).weights == [4, 7, 5]


@pytest.mark.parametrize(
    ("text", "warning", "cure"),
    [
        ("a,4\nname,weight\nb,5\n", ("heading", "--header"), {"header": "yes"}),
        ("name,length,lots\na,4,2\n", ("unused", "--quantity-column"), {"quantity_column": "none"}),
        ("name,length,cpu\na,4,2\n", ("unused", "--weight-column"), {"weight_column": "length"}),
        (
            "name,weight,conflicts_with\na,1,b\nb,2,\n",
            ("unused", "--avoid"),
            {"avoid": "conflicts_with"},
        ),
        (
            "name,qty,weight (total)\na,4,9\n",
            ("copies", "--quantity-column"),
            {"quantity_column": "qty"},
        ),
        ("name,weight\na,4\nb,6\nAverage,5\n", ("total", "--name-column"), {"name_column": "name"}),
        (
            "name,weight\na,4\nb,6\nc,1\nd,2\nYhteensä,13\n",
            ("total", "--name-column"),
            {"name_column": "name"},
        ),
        (
            "name,weight,unit\na,5,pcs\nb,2,kg\n",
            ("unit", "--weight-column"),
            {"weight_column": "weight"},
        ),
        ("name,cpu %,mem %\na,4%,7%\n", ("unused", "--weight-column"), {"weight_column": "cpu %"}),
        (
            "name,size,Enabled\na,4,true\nb,4,false\n",
            ("unused", "--where"),
            {"quantity_column": "none"},
        ),
        ("job,size\n11,4\n11.batch,4\n12,3\n", ("total", "--name-column"), {"name_column": "job"}),
        ('{"capacity": 9, "a": 4}', ("total", "--name-column"), {"name_column": "name"}),
    ],
)
def test_a_guess_is_warned_of_until_its_flag_settles_it(read, text, warning, cure):
    assert warned(read(text, capacity=20)) == [warning]
    assert warned(read(text, capacity=20, **cure)) == []


def test_what_cannot_change_the_answer_is_a_note(read):
    text = (
        "Stock list\nweek 3\nno,name,weight,price,zone,remark,qty\n1,a,4,3.5,1,red,2\n"
        "2,b,5,2,1,,0\n"
    )
    instance = read(text, capacity=20, strict=True)
    assert [note.place for note in noted(instance, "skipped")] == ["table, line 1", "table"]
    assert all(
        f"'{heading}'" in noted(instance, "unused")[0].text
        for heading in ("no", "price", "zone", "remark")
    )


@pytest.mark.parametrize("heading", ["#Items", "# of items", "No. of items", "Number of items"])
def test_a_number_of_items_is_a_quantity(read, heading):
    assert read(f"name,weight,{heading}\na,4,3\n", capacity=9, strict=True).ids == ["a"] * 3


@pytest.mark.parametrize(
    "text",
    [
        "After 4.2 seconds cart passed\nAfter 3.1 seconds mail failed\n",
        "2026-01-05 10:00:01 started cart\n2026-01-05 10:00:09 started mail\n",
        "steps\n<li>cart</li>\n<li>mail</li>\n",
        "- name: cart\n  kind: slow\n- name: mail\n  kind: fast\n",
        (
            "2013-09-02 21:37:53     10 a.txt\n2013-09-02 21:37:53    20 b.txt\n\nObjects: 2\n "
            " Size: 30\n"
        ),
        "test,took\ncart,4\nmail,3\n",
        '[{"name": "cart", "result": {"seconds": 4}}]',
    ],
)
def test_heads_are_not_counted_where_there_may_be_weights(read, text):
    with pytest.raises(InputError):
        read(text, bins=2)


@pytest.mark.parametrize(
    "text",
    [
        "team,count\nred,9\nblue,5\n",
        "test,result\ncart,passed in 4 s\nmail,failed\n",
        "Lee (4)\nRay (2) x\nWu (3)\n",
    ],
)
def test_a_doubtful_count_of_heads_is_warned_of(read, text):
    assert ("heads", "--weight-column") in warned(read(text, bins=2))


@pytest.mark.parametrize(
    "text",
    [
        "name\nTeam 1\nTeam 2\nTeam 7\n",
        '[{"name": "a"}, {"name": "b"}, {"name": "c"}]',
        '["a", "b", "c"]',
        "pod,replicas\na,3\n",
    ],
)
def test_records_with_no_weights_stay_valid(read, text):
    assert hybrid.solve(read(text, bins=2, strict=True)).objective == 2


@pytest.mark.parametrize("text", ["name,weight\n", "[]", '{"items": []}', "0\n10\n"])
def test_a_file_may_say_that_it_has_no_items(read, text):
    assert len(read(text, capacity=10, strict=True)) == 0
