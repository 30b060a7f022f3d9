"""What test runners, kubectl and docker write, cutting lists as they are typed, and published
layouts.
"""

from decimal import Decimal

import openpyxl
import pytest
import xlsxwriter
import xlwt

import hybrid
from hybrid import InputError


@pytest.fixture
def read(put):
    return lambda text, **options: hybrid.read(
        put("file", text.replace("|", "\n") + "\n"), **options
    )


def items(instance):
    return list(zip(instance.ids, instance.weights, strict=True))


def suite(name, *cases, more=""):
    listed = "".join(
        f'<testcase classname="c" name="{title}" time="{time}"/>' for title, time in cases
    )
    return f'<testsuite name="{name}" {more}>{listed}</testsuite>'


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (suite("s", ("a", 2), ("a", 3), ("b", 1)), [("c::a", 5), ("c::b", 1)]),
        (suite("s", ("a", 2)) + suite("t", ("a", 3)), [("s::c::a", 2), ("t::c::a", 3)]),
        (
            suite("s", ("TestA/x", 2), ("TestA/x/y", 2), ("TestA", 3), ("TestB/x", 1)),
            [("c::TestA", 3), ("c::TestB/x", 1)],
        ),
        (suite("s", ("TestA", 0), ("TestA/x", 2), ("TestA/y", 4)), [("c::TestA", 6)]),
        ('<testcase name="a" time="5"><testcase name="b" time="4"/></testcase>', [("a", 5)]),
        (
            "|".join('<?xml version="1.0"?>' + suite(n, (n, 1)) for n in "ab"),
            [("c::a", 1), ("c::b", 1)],
        ),
    ],
)
def test_junit(read, text, expected):
    assert items(read(text, bins=2, strict=True)) == expected


def test_cypress_names_a_file_before_its_suites(read):
    parts = [
        suite("Root Suite", more=f'tests="0" file="{f}"') + suite(f, (f"{f}1", 1), (f"{f}2", 1))
        for f in "xy"
    ]
    instance = read(f"<testsuites>{''.join(parts)}</testsuites>", bins=2, together="file")
    assert list(instance.given["together"].values()) == [*"xxyy"]


@pytest.mark.parametrize(
    ("text", "options", "weights"),
    [
        ("POD  CPU|a    1,250m|b    <none>|c    20m,30m", {"capacity": "2000m"}, [1250, 0, 50]),
        ("POD  MEMORY     NOTE|a    1Gi,512Mi|b    4Mi        new", {"capacity": "2Gi"}, [1536, 4]),
        (
            "NAME  USE / LIMIT|a     5MiB / 2GiB|b     7MiB / 2GiB",
            {"weight_column": "USE / LIMIT", "bins": 1},
            [5, 7],
        ),
        (
            (
                "Name: n|Non-terminated Pods:|  Name  CPU Requests|  ----  ---|  a     5m (1%)|"
                "  b     0 (0%)|Events:"
            ),
            {"capacity": {"CPU Requests": "9m"}},
            [{"CPU Requests": 5}, {"CPU Requests": 0}],
        ),
        ("ID NAME MEM(MB)|1 a 512|2 b 256", {"capacity": 1024}, [512, 256]),
        ("Shelves|2 x 3ft|1x4 ft top|5ft x 1", {"capacity": "8ft"}, [3, 3, 4, 5]),
        ("2x600, 1x450", {"capacity": 900}, [600, 600, 450]),
        ("600 x 2|450 x 1", {"capacity": 900}, [600, 600, 450]),
        ("4 7 2.5", {"capacity": 9}, [4, 7, Decimal("2.5")]),
        ("4,5; 7; 2", {"capacity": 9}, [Decimal("4.5"), 7, 2]),
        ("name,a,b|mass,4,7|qty,2,1", {"capacity": 9}, [4, 4, 7]),
        ("001 4|002 7", {"capacity": 9}, [4, 7]),
        ("1 4|2 7|3 1|4 1", {"capacity": 9}, [4, 7, 1, 1]),
        ("2|p1|9 1 1|4|p2|9 2 2|6|7", {"sheet": "p2"}, [6, 7]),
    ],
)
def test_layouts(read, text, options, weights):
    assert read(text, strict=True, **options).weights == weights


def test_a_stray_line_in_a_log(read):
    instance = read("a_spec.rb:1.5|seed 12|b_spec.rb:2|c_spec.rb:3", bins=2)
    assert len(instance) == 3 and "line 2" in instance.warnings[0]


@pytest.mark.parametrize(
    "text",
    [
        "3|1 4 2|2 5|3 6",
        "3|9|4 1 0|5 0|6",
        "3|9|4|5 1|6 0 0",
        "3|9|4 0 1 0|5 1 0 0|6 0 0 0",
        "p edge 3 1|d 2 euclid|v 0 1|x SEED 4|n 1 4|n 2 5|n 3 6|e 1 2",
    ],
)
def test_published_layouts(read, text):
    instance = read(text, capacity=9, strict=True)
    assert (instance.weights, instance.conflicts) == ([4, 5, 6], [(1, 2)])


def test_matrix_market(read, put):
    text = "%%MatrixMarket matrix coordinate real symmetric|% made up|4 4 3|2 1 0.5|3 1 0|3 3 1"
    assert (len(read(text)), read(text).conflicts) == (4, [(1, 2)])
    assert (len(alone := hybrid.read(conflicts="file")), alone.conflicts) == (4, [("1", "2")])
    assert hybrid.read(put("a.csv", "name\na\nb\nc\nd"), conflicts="file").conflicts == [("a", "b")]
    with pytest.raises(InputError, match="line 3: the header promises 3"):
        read(text.rpartition("|")[0])


def workbook(name, rows):
    if name.endswith("xls"):
        book = xlwt.Workbook()
        sheet, style = book.add_sheet("a"), xlwt.easyxf(num_format_str="hh:mm")
    else:
        book = xlsxwriter.Workbook(name)
        sheet, style = book.add_worksheet(), book.add_format({"num_format": "hh:mm"})
    for row, cells in enumerate([["name", "from", "to"], *rows]):
        for column, cell in enumerate(cells):
            sheet.write(row, column, cell, style)
    book.save(name) if name.endswith("xls") else book.close()
    return name


@pytest.mark.parametrize("name", ["a.xlsx", "a.xls"])
def test_times_of_a_workbook_do_not_wrap(put, name):
    rows = [["a", 0.9, 1], ["b", 0.95, 0.999999999], ["c", 0, 0.5], ["d", 0.99, 0], ["e", 1, 1.25]]
    assert hybrid.read(workbook(name, rows), overlap=("from", "to")).conflicts == [
        ("a", "b"),
        ("a", "d"),
        ("b", "d"),
    ]
    whole_day = hybrid.read(workbook(name, rows[1:2]), weight_column="to", capacity="30h")
    assert (whole_day.weights, whole_day.capacity) == ([24], 30)
    with pytest.raises(InputError, match="B2 holds a negative time"):
        hybrid.read(workbook(name, [["a", -0.25, 0.9]]), overlap=("from", "to"))


def test_a_cell_of_excel_counts_an_emoji_twice(put):
    with pytest.raises(InputError, match="too long"):
        hybrid.write(hybrid.solve(hybrid.Instance({"\U0001f600" * 17_000: 1}, 1)), "a.xlsx")
    hybrid.write(
        hybrid.solve(hybrid.Instance({"\U0001f600" * 9000 + k: 1 for k in "ab"}, 2)), "a.xlsx"
    )
    cells = (cell.value for row in openpyxl.load_workbook("a.xlsx")["patterns"] for cell in row)
    assert 30_000 < max(len(str(cell).encode("utf-16-le")) // 2 for cell in cells) < 32_767


def test_a_work_limit_may_have_an_exponent(cli, put):
    assert cli("solve", put("a.txt", "1 9\n1 4\n"), "--work-limit", "1e8").returncode == 0
    assert cli("solve", "a.txt", "--work-limit", "1.5").returncode == 2
    assert hybrid.solve(hybrid.read("a.txt"), work_limit=1e8).status == "optimal"
