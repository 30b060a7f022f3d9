"""Files as test runners, shells and timetabling sets write them."""

import json

import pytest

import hybrid
from hybrid import InputError
from tests.notes import noted, warned

REPORT = """<?xml version="1.0"?>
<testsuites><testsuite name="all" tests="4">
  <properties><property name="seed" value="7"/></properties>
  <testcase classname="a" name="opens" time="1.5"/>
  <testcase classname="a" name="shuts" time="2"><failure>1 &lt; 2</failure></testcase>
  <testsuite name="inner"><testcase classname="b" name="opens" time="4"/></testsuite>
  <testcase name="later"><skipped/></testcase>
</testsuite></testsuites>
"""


@pytest.fixture
def read(put):
    return lambda text, **options: hybrid.read(put("output", text), **options)


def test_a_junit_report_is_a_table_of_test_cases(read):
    instance = read(REPORT, capacity="1 min", together="classname", strict=True)
    assert dict(zip(instance.ids, instance.weights, strict=True)) == {
        "a::opens": 1.5,
        "a::shuts": 2,
        "b::opens": 4,
        "all::later": 0,
    }
    assert hybrid.solve(read(REPORT, bins=2, weight_column="time")).objective == 4
    assert len(read('<testsuite name="x" tests="0"/>', bins=2)) == 0


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('<!DOCTYPE a [<!ENTITY b "c">]><testsuite>&b;</testsuite>', "DOCTYPE"),
        ('<testsuite tests="3"/>', "no testcase"),
        ("<html>\n<p>a</p>\n</html>", "'html', has no testcase"),
        (REPORT[:200] + ">", "line 5: markup that is not valid"),
        (REPORT.replace(' time="4"', ""), "line 6: the weight is blank"),
    ],
)
def test_other_markup_is_refused(read, text, cause):
    with pytest.raises(InputError, match=cause):
        read(text, bins=2)


@pytest.mark.parametrize(
    "text",
    [
        "a b:1.5\nc::d:4\n",
        "Timings:\n  a b: 1,5\n  c::d: 4\ntotal: 5,5\n",
        '# seconds\n"a b" = 1.5\nc::d = 4\n',
        "a b 1.5\nc::d 4\n",
        " name | size\n------+-----\n a b  |  1.5\n c::d |    4\n(2 rows)\n",
        json.dumps({"name": {"0": "a b", "1": "c::d"}, "size": {"0": 1.5, "1": 4}}),
        "1.5 a b\n4 c::d\n",
        "test duration\na b 1.5\nc::d 4\n",
        json.dumps(
            {
                "tests": [{"name": "a b", "duration": 1.5}, {"name": "c::d", "duration": 4}],
                "run": {"n": 2},
            }
        ),
        json.dumps({"version": 2, "durations": {"a b": 1.5, "c::d": 4}}),
        json.dumps({"durations": {"a b": 1.5, "c::d": 4}}),
        json.dumps({"tests": {"a b": {"time_s": 1.5}, "c::d": {"time_s": 4}}}),
    ],
)
def test_names_with_their_numbers(read, text):
    instance = read(text, bins=2, strict=True)
    assert (instance.ids, instance.weights) == (["a b", "c::d"], [1.5, 4])


def test_a_time_is_not_split_at_its_colon(read):
    assert (
        read("1:30\n2:45\n", bins=2).weights
        == read("a,1:30\nb,2:45\n", bins=2).weights
        == [90, 165]
    )
    assert read("a: 1:30\nb: 2:45\n", bins=2).weights == [90, 165]


def test_a_whole_number_after_a_name_may_be_part_of_it(read):
    assert warned(read("Lee 4\nRay 2\n", bins=2)) == [("columns", "--weight-column")]
    assert read("Lee 4\nRay 2\n", bins=2, weight_column="none", header="no", strict=True).ids == [
        "Lee 4",
        "Ray 2",
    ]


def test_du_counts_in_1024s_and_ends_with_its_total(read):
    instance = read(
        "512M\t./a b\n0\t./c\n512M\t./d\n1.0G\t.\n1.0G\ttotal\n", capacity="1G", strict=True
    )
    assert (
        instance.ids == ["./a b", "./c", "./d"]
        and hybrid.solve(instance).num_bins == 1
        and noted(instance, "total")
    )
    assert read("8\t./a\n4\t./b\n16\t.\n", capacity=20, strict=True).weights == [8, 4]
    with pytest.raises(InputError, match=r"line 2: '\./a' includes '\./a/b'"):
        read("1M\t./a/b\n2M\t./a\n1M\t./c\n3M\t.\n", capacity="1G")


@pytest.mark.parametrize(
    "document",
    [
        {"kind": "List", "items": [{"meta": {"name": "a"}}]},
        {"a": [{"weight": 1}], "b": [{"weight": 1}]},
        [{"name": "a", "size": {"x": 1}}],
    ],
)
def test_nested_records_are_refused_as_such(read, document):
    with pytest.raises(InputError, match="nested"):
        read(json.dumps(document), bins=2)


@pytest.mark.parametrize(
    "options", [{"apart": "rack"}, {"category": "weight"}, {"apart_marks": "X"}, {"capacity": "x"}]
)
def test_no_error_blames_a_flag_for_a_key_of_the_file(cli, put, options):
    done = cli(
        "solve", put("a.json", json.dumps({"capacity": 9, "items": [{"weight": 1}], **options}))
    )
    assert done.returncode == 2 and f"--{next(iter(options)).replace('_', '-')}" not in done.stderr


@pytest.mark.parametrize(
    ("name", "text"), [("a.stu", "01 02\n02\t03 \n"), ("a.txt", "01 02\n02 03\n03\n")]
)
def test_a_line_of_exams_for_each_student(put, name, text):
    instance = hybrid.read(groups=put(name, text), strict=True)
    assert instance.conflicts == [("01", "02"), ("02", "03")]
    assert (
        hybrid.read({"01": 1, "02": 1, "03": 1}, capacity=9, groups=name).conflicts
        == instance.conflicts
    )


@pytest.mark.parametrize("heading", ["", "left,right\n"])
def test_groups_with_no_sign_of_which_column_is_which(put, heading):
    file = put("g.csv", f"{heading}p1,71\np2,71\np1,72\n")
    assert warned(hybrid.read(groups=file)) == [("groups", "--group-column")]
    assert [hybrid.read(groups=file, group_column=c, strict=True).ids for c in "12"] == [
        ["71", "72"],
        ["p1", "p2"],
    ]
    assert hybrid.read({"p1": 1, "p2": 1}, capacity=9, groups=file, strict=True).conflicts == [
        ("p1", "p2")
    ]


@pytest.mark.parametrize("heading", ["paper_ref,who", "what,cand_no"])
def test_one_usual_heading_says_which_column_is_which(put, heading):
    assert hybrid.read(groups=put("g.csv", f"{heading}\np1,71\np2,71\n"), strict=True).ids == [
        "p1",
        "p2",
    ]
