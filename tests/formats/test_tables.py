import json
import random
from decimal import Decimal
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
import pytest
import xlsxwriter

import hybrid
from hybrid import InputError
from hybrid.formats.tables.writing import write_workbook
from tests.notes import noted, warned

CLEAN = 'name,weight,qty\nÖl,1200.5,2\n007,3,1\n"NA, b",0.25,1\n'
EXPECTED = (
    ["Öl", "Öl", "007", "NA, b"],
    [Decimal("1200.5"), Decimal("1200.5"), 3, Decimal("0.25")],
)
ROWS = [["name", "weight", "qty"], ["Öl", 1200.5, 2], ["007", 3, 1], ["NA, b", 0.25, 1]]
RECORDS = [dict(zip(ROWS[0], row, strict=True)) for row in ROWS[1:]]


def items(source, **options):
    instance = hybrid.read(source, **{"capacity": 5000, **options})
    return instance.ids, instance.weights


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        *(CLEAN.encode(encoding) for encoding in ("utf-8-sig", "utf-16", "cp1252")),
        (
            "Stock, week 3;;\r\n;;\r\n Item ;Weight (kg);QTY\r\nÖl;1.200,5;2\r\n;;\r\n007 ; "
            "3;\r\nNA, b;0,25;1\r\n"
        ),
        "sep=|\nqty|size|id\n2|1 200.5|Öl\n1|3|007\n1|.25|NA, b",
        (
            'name\tmass\tcount\n\tkg\t\nÖl\t"1,200.50"\t2\n007\t3\t1\nNA, b\t0.25\t1\n'
            "Total\t1203.75\t4\n"
        ),
        CLEAN.replace(".5,", ".5 kg,").replace(",3,", ",3 kg,").replace("25,", "25 kg,"),
        json.dumps(RECORDS),
        json.dumps({"capacity": 9, "items": RECORDS}),
    ],
)
def test_a_table_however_it_is_saved(put, content):
    assert items(put("table", content)) == EXPECTED


def test_workbooks(put):
    write_workbook(
        "a.xlsx",
        {"notes": [["read me"]], "stock": [["Title"], [], *([None, *row] for row in ROWS)]},
    )
    assert items("a.xlsx") == EXPECTED
    write_workbook("b.xlsx", {"one": ROWS, "two": [["id", "size"], [17, 0.1 + 0.2]]})
    assert items("b.xlsx", sheet="Two") == (["17"], [Decimal("0.3")])
    with pytest.raises(
        InputError, match="'one' and 'two' all have weights; choose one with `sheet`"
    ):
        items("b.xlsx")


def test_a_far_off_cell_is_refused(put):
    with xlsxwriter.Workbook("far.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write("A1", "weight")
        sheet.write("XFD1048576", 1)
    with pytest.raises(InputError, match="limit"):
        items("far.xlsx")


@pytest.mark.parametrize(
    "table",
    [
        RECORDS,
        ROWS,
        pd.DataFrame(RECORDS),
        pd.DataFrame(RECORDS).set_index("name"),
        pl.DataFrame(RECORDS),
        pd.DataFrame(RECORDS).to_dict("list"),
    ],
)
def test_tables_held_in_python(table):
    assert items(table) == EXPECTED


def test_tables_without_names(put):
    assert items(put("a.csv", "weight\n4\n\n5\n")) == items(np.array([4, 5])) == ([1, 2], [4, 5])
    assert items({"a": 4}) == (["a"], [4])


def test_the_columns_used_and_a_guessed_encoding_are_noted(put):
    notes = hybrid.read(put("a.csv", CLEAN.encode("cp1252")), capacity=5000).notes
    assert (
        "read as cp1252" in notes[0] and "name 'name', weight 'weight', quantity 'qty'" in notes[1]
    )
    assert items(put("b.csv", "name,weight\nЖук,1".encode("cp1251")), encoding="cp1251")[0] == [
        "Жук"
    ]


@pytest.mark.parametrize(
    ("content", "message", "cure", "weights"),
    [
        (
            'name,weight\na,"1,200"\n',
            "line 2: '1,200' may be 1200 or 1.2.*`decimal",
            {"decimal": "point"},
            [1200],
        ),
        (
            "name;weight\na;1.200\n",
            "line 2: '1.200' may be 1200 or 1.2",
            {"decimal": "comma"},
            [1200],
        ),
        (
            "name,size,weight\na,1,2\n",
            "'size' or 'weight'; choose with `weight_column`",
            {"weight_column": "Size"},
            [1],
        ),
        ("name,heft\na,1\n", "no weight column.*`weight_column`", {"weight_column": "heft"}, [1]),
        (
            "name,weight\na,1\na,2\n",
            "line 3: the name 'a' is also on line 2",
            {"name_column": "none"},
            [1, 2],
        ),
        (
            "name,weight,qty\na,1,2.5\n",
            "line 2: the quantity '2.5'",
            {"quantity_column": "none"},
            [1],
        ),
    ],
)
def test_what_is_ambiguous_is_refused_with_its_cure(put, content, message, cure, weights):
    with pytest.raises(InputError, match=message):
        items(put("a.csv", content))
    assert items("a.csv", **cure)[1] == weights


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("a,1,5", "line 2: more cells than the 2 headings"),
        ("a,", "line 2: the weight is blank"),
        ("a,1\nb,NaN", "line 3: the weight 'NaN' is not a number"),
        ("a,1 kg\nb,2", "line 3: .*has no unit"),
        ('a,1.5\nb,"2,5"', "line 3: .*another decimal mark"),
        ('a,1\n"b,2\nc,3', "line 3: a quote opens here"),
        ("a,1\nTotal,7", "line 3: this looks like a total"),
        ("a,9000", "line 2: item 'a' weighs 9000 and a bin holds 5000"),
    ],
)
def test_bad_rows(put, rows, message):
    with pytest.raises(InputError, match=f"a.csv, {message}"):
        items(put("a.csv", f"name,weight\n{rows}\n"))


def test_a_huge_quantity_is_refused(put):
    with pytest.raises(InputError, match=r"line 2: .* more than the limit"):
        items(put("a.csv", f"name,weight,qty\na,1,{10**12}\n"))


@pytest.mark.parametrize(
    "name",
    [
        "a.csv",
        "a.json",
        "a.xlsx",
        "a.txt",
        "a.col",
        "b.txt",
        "native.json",
        "pairs.csv",
        "groups.csv",
    ],
)
def test_a_damaged_file_is_valid_or_an_input_error(put, name):
    put("a.csv", CLEAN)
    put("a.json", json.dumps({"items": RECORDS, "conflicts": [["Öl", "007"]], "apart": "name"}))
    put("a.txt", "3 10\n1 4 2\n2 5 1 3\n3 6\n")
    put("b.txt", "2\n10\n6 2\n4 1\n")
    put("a.col", "c x\np edge 3 2\ne 1 2\ne 2 3\n")
    put("pairs.csv", "a,b\nÖl,007\n007,Öl\n")
    put("groups.csv", "student,exam\ns1,e1\ns1,e2\ns2,e1\n")
    write_workbook("a.xlsx", {"stock": ROWS})
    hybrid.write(hybrid.read("a.json", capacity=5000), "native.json")
    rng, original, refused = random.Random(name), Path(name).read_bytes(), 0
    for _ in range(300):
        data = bytearray(original)
        for _ in range(rng.randint(1, 3)):
            at = rng.randrange(len(data) + 1)
            data[at : at + rng.choice([0, 1, 1, 4, 999])] = bytes(
                rng.choices(b'019,;.-e" \n\0\xff[]{}:', k=rng.randrange(3))
            )
        damaged = put("damaged" + Path(name).suffix, bytes(data))
        arguments = {
            "pairs.csv": {"source": "a.csv", "conflicts": damaged},
            "groups.csv": {"groups": damaged},
        }
        try:
            instance = hybrid.read(**arguments.get(name, {"source": damaged}), capacity=5000)
        except InputError as error:
            refused += 1
            assert "\n" not in str(error)
        else:
            assert all(0 <= weight <= 5000 for weight in instance.weights)
            hybrid.verify(instance, [[name] for name in instance.ids])
    assert refused > 20


def test_too_many_rows_are_refused_before_parsing(put):
    with pytest.raises(InputError, match="more lines than the limit"):
        items(put("a.csv", "weight\n" + "1\n" * 3_000_000))


@pytest.mark.parametrize("size", ["length", "Width (mm)", "weight"])
def test_beside_a_size_the_demand_is_the_quantity(size):
    assert items([{size: 30, "demand": 2}])[1] == [30, 30]
    assert items([{"name": "a", "demand": 2}])[1] == [2]


def test_names_that_are_numbers_may_be_sizes():
    assert warned(hybrid.read({"12": 2}, capacity=20)) == [("names", "--name-column")]
    assert warned(hybrid.read({"12": 2}, capacity=20, name_column="name")) == []
    assert items({"12": 2}, weight_column="name", quantity_column="weight")[1] == [12, 12]


@pytest.mark.parametrize(
    ("names", "encoding"),
    [
        ("Жук Молоко", "cp1251"),
        ("钢管 木板", "gb18030"),
        ("りんご 鉄板", "cp932"),
        ("Σίδερο Ξύλο", "cp1253"),
    ],
)
def test_likely_encodings_are_named(put, names, encoding):
    file = put(
        "a.csv",
        ("name,weight\n" + "".join(f"{name},1\n" for name in names.split())).encode(encoding),
    )
    try:
        said = hybrid.read(file, capacity=9).warnings[0]
    except InputError as error:
        said = str(error)
    assert any(f"{encoding} ('{name}')" in said for name in names.split())


@pytest.mark.parametrize(
    "rows",
    [
        "a,4,2|b,3,1|Subtotal,7,|c,2,1|Subtotal,2,|Total,9,",
        "a,4,2|b,3,1|Lorry 1 Total,11,3|c,2,1|Lorry 2 Total,2,1|Grand Total,13,4",
        "a,4,2|b,3,1|c,2,1|Total weight (kg),9,",
        "Total,13,4|a,4,2|b,3,1|c,2,1",
        "a,4,2|b,3,1|Sum,,3|c,2,1",
    ],
)
def test_totals_are_no_items_wherever_they_stand(put, rows):
    instance = hybrid.read(put("a.csv", "name,weight,qty\n" + rows.replace("|", "\n")), capacity=20)
    assert instance.ids == ["a", "a", "b", "c"] and noted(instance, "total")


def test_a_name_like_a_total_stays_unless_it_adds_up(put):
    table = put(
        "a.csv", "name,weight\nAlien,113\nTotal Recall,113\nHeat,70\nUp,54\nSum of All Fears,124\n"
    )
    assert len(hybrid.read(table, capacity=500)) == 5


def test_a_column_without_a_heading_is_weights(put):
    assert items(put("a.csv", "1200\n800\n650\n")) == ([1, 2, 3], [1200, 800, 650])
    with pytest.raises(InputError, match="`header='no'`"):
        items(put("bpplib.csv", "2\n10\n4\n3\n"))
    assert items("bpplib.csv", header="no")[1] == [2, 10, 4, 3]


def test_percentages_are_a_unit(put):
    instance = hybrid.read(put("a.csv", "name,load\na,45%\nb,60 %\nc,40%\n"), capacity="100%")
    assert instance.weights == [45, 60, 40] and hybrid.solve(instance).num_bins == 2


def test_types_of_bin_under_the_headings_that_people_use(put):
    types = put(
        "t.csv",
        (
            "Vehicle,Max weight (kg),volume_capacity,Price,Number\nvan,1000,8,100,1\n"
            "lorry,3000,20,240,\n"
        ),
    )
    cargo = put("a.csv", "item,Weight (t),Volume\na,0.8,5\nb,0.9,7\n")
    assert hybrid.solve(hybrid.read(cargo, bin_types=types)).bin_types == ["lorry"]


def test_a_column_of_units_counts_where_they_differ(put):
    table = put("a.csv", "length,unit,qty\n500,mm,1\n1.2,m,2\n")
    assert hybrid.read(table, capacity="2000mm").weights == [500, 1200, 1200]
    with pytest.raises(InputError, match="needs a unit"):
        items(table)
    assert items(put("b.csv", "weight,unit\n5,pcs\n2,kg\n"))[1] == [5, 2]
    assert items(put("c.csv", "weight (kg),unit\n5,t\n2,kg\n"))[1] == [5, 2]


@pytest.mark.parametrize(
    "content",
    [
        (
            "NAME      CPU(cores)   MEMORY(bytes)\nweb 1     250m         512Mi\n\ndb-0      "
            "1500m        3Gi\n"
        ),
        (
            '{"name": "web 1", "cpu": "250m", "memory": "512Mi"}\n{"name": "db-0", "cpu": '
            '"1500m", "memory": "3Gi"}\n'
        ),
    ],
)
def test_tables_as_programs_print_them(put, content):
    ids, weights = items(put("pods.txt", content), capacity={"cpu": "2000m", "memory": "4096Mi"})
    assert ids == ["web 1", "db-0"] and weights[1] == {"cpu": 1500, "memory": 3072}


@pytest.mark.parametrize(
    "stock",
    [
        "material,length,cost\noak,200,5\noak,100,3\npine,200,2\n",
        "name,length,Material,cost\noak 200,200,oak,5\noak 100,100,Oak,3\npine 200,200,pine,2\n",
    ],
)
def test_stock_of_several_materials(put, stock):
    pieces, stock = (
        put("a.csv", "length,material,qty\n50,oak,2\n40,,1\n40,pine,1\n"),
        put("t.csv", stock),
    )
    result = hybrid.solve(hybrid.read(pieces, bin_types=stock, allowed="material"))
    assert sorted(result.bin_types) == ["oak 100", "pine 200"] and not result.warnings
    assert warned(hybrid.read(pieces, bin_types=stock, unmixed="material")) == [
        ("unused", "--allowed")
    ]


def test_a_subtotal_stands_in_the_column_of_names(put):
    assert items(put("a.csv", "qty,weight,name\n1,4,a\n1,3,b\n2,7,Subtotal\n1,2,c\n"))[0] == [
        "a",
        "b",
        "c",
    ]
