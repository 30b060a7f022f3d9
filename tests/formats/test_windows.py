"""Windows of time, from a table and from Python."""

import random
from datetime import UTC, date, datetime, time, timedelta, timezone
from itertools import combinations
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xlsxwriter

import hybrid
from hybrid import InputError, Instance


def meet(put, one, other, **options):
    """Whether two rows of start and end conflict."""
    put(
        "a.csv",
        "name;from;to\n"
        + "".join(f"{n};{a};{b}\n" for n, (a, b) in zip("ab", (one, other), strict=True)),
    )
    return bool(hybrid.read("a.csv", overlap=("from", "to"), **options).conflicts)


@pytest.mark.parametrize(
    ("start", "end", "just_before_the_end", "later"),
    [
        ("-1", "2.5", "2.49", "10"),
        ("9:00", "10:00", "09:59:59.5", "25:00"),
        ("11am", "12:00 PM", "11:59 a.m.", "1 pm"),
        ("2026-02-27", "2026-03-01", "2026-02-28 23:59", "2026/3/2"),
        (
            "2026-03-01T08:00Z",
            "2026-03-01T11:00:00+02:00",
            "2026-03-01 03:59-0500",
            "2026-03-01 10:00 UTC",
        ),
        ("13/01/2026", "01/02/2026", "31/01/2026 9:00 pm", "02/02/2026"),
        ("01/13/2026", "02/01/2026", "01/31/2026", "02/02/2026"),
        ("02.01.2026", "01.02.2026", "03.01.2026", "02.02.2026"),
        ("3 Jan 2026", "February 1, 2026", "31-Jan-2026", "2 Feb 2026, 10:00"),
    ],
)
def test_one_may_start_as_another_ends(put, start, end, just_before_the_end, later):
    assert not meet(put, (start, end), (end, later))
    assert meet(put, (start, end), (just_before_the_end, later))


@pytest.mark.parametrize(
    ("window", "cause"),
    [
        (("22:00", "06:00"), "past midnight"),
        (("5", "5"), "not after its start"),
        (("", "5"), "no start"),
        (("2026-03-01T08:00+99:00", "2026-03-09T08:00Z"), "no number"),
        (("Mon 2026-03-01", "2026-03-09"), "is a Sunday"),
        (("5", "09:00"), "is a time of day, and the first start is a number"),
        (("2026-03-01", "2026-03-02T10:00Z"), "with a time zone"),
        (("01/02/2026", "03/04/2026"), "`dates`"),
        (("13/01/2026", "01/14/2026"), "no number, time of day or date"),
        (("1/2/26", "3/4/26"), "`dates`"),
        (("2026-02-30", "2026-03-02"), "no number"),
        (("2026-03-01 10:00 EST", "2026-03-02"), "no number"),
        (("1,5", "2,5"), "no number"),
    ],
)
def test_what_is_unclear_is_refused(put, window, cause):
    with pytest.raises(InputError, match=f"a.csv, line 2: 'a': .*{cause}"):
        meet(put, window, ("", ""))


def test_flags_settle_dates_and_decimals(put):
    windows = ("01/03/2026", "02/03/2026"), ("01/04/2026", "02/04/2026")
    assert [meet(put, *windows, dates=order) for order in ("day-first", "month-first")] == [
        False,
        True,
    ]
    assert meet(put, ("1,5", "2,5"), ("2,25", "3"), decimal="comma")


def test_date_cells_of_a_workbook(put):
    with xlsxwriter.Workbook(put("a.xlsx", "")) as book:
        sheet, style = book.add_worksheet(), book.add_format({"num_format": "dd/mm/yyyy hh:mm"})
        sheet.write_row(0, 0, ["name", "from", "to"])
        for row, hours in enumerate([(0, 10), (10, 24), (23, 30)], 1):
            sheet.write(row, 0, f"job {row}")
            for column, hour in enumerate(hours, 1):
                sheet.write_datetime(
                    row, column, datetime(2026, 1, 2) + timedelta(hours=hour), style
                )
    assert hybrid.read("a.xlsx", overlap=["from", "to"]).conflicts == [("job 2", "job 3")]


@pytest.mark.parametrize(
    "moment",
    [
        lambda at: at / 10,
        lambda at: time(at),
        lambda at: date(2026, 1, at),
        lambda at: np.datetime64(f"2026-01-0{at}"),
        lambda at: pd.Timestamp(2026, 1, at, tz=UTC),
        lambda at: datetime(2026, 1, 1, 2 * at, tzinfo=timezone(timedelta(hours=at))),
    ],
)
def test_python_values(moment):
    windows = [(moment(1), moment(3)), (moment(3), moment(5)), (moment(2), moment(4)), None]
    instance = Instance([1] * 4, overlap=windows)
    assert instance.conflicts == Instance(**instance.given).conflicts == [(0, 2), (1, 2)]


def test_conflicts_and_breaches_against_brute_force(put):
    for seed in range(60):
        rng = random.Random(seed)
        windows = [
            sorted(rng.sample(range(12), 2)) if rng.random() < 0.9 else None
            for _ in range(rng.randint(1, 30))
        ]
        known = [(item, window) for item, window in enumerate(windows) if window]
        pairs = [(i, j) for (i, a), (j, b) in combinations(known, 2) if a[0] < b[1] and b[0] < a[1]]
        hybrid.write(Instance([1] * len(windows), 99, overlap=windows), "a.json")
        instance = hybrid.read("a.json")
        assert instance.conflicts == pairs and len(instance.given.get("overlap", ())) == len(known)
        some = rng.sample(range(len(windows)), min(3, len(windows)))
        bins = [some, *([item] for item in range(len(windows)) if item not in some)]
        if set(combinations(sorted(some), 2)) & set(pairs):
            with pytest.raises(hybrid.InvalidPacking, match="overlap"):
                hybrid.verify(instance, bins)
        else:
            hybrid.verify(instance, bins)


def test_copies_overlap_one_another():
    assert hybrid.solve(Instance([1, 1], overlap=[(0, 2), (2, 3)], quantities=[3, 1])).num_bins == 3


def test_the_page_draws_each_bin_as_a_timeline(put):
    instance = Instance({"<a>": 0, "b": 0}, overlap=[("08:00", "09:00"), ("10:00", "12:00")])
    hybrid.write(hybrid.solve(instance), "plan.html")
    page = Path("plan.html").read_text(encoding="utf-8")
    assert 'style="left:0.00%;width:25.00%" title="&lt;a&gt;: 08:00 to 09:00"' in page
    assert 'style="left:50.00%;width:50.00%"' in page


def test_the_page_says_where_a_timeline_starts_and_ends(tmp_path):
    instance = hybrid.Instance(
        {"a": 0, "b": 0}, overlap={"a": ("9:00", "10:30"), "b": ("10:00", "11:15")}
    )
    hybrid.write(hybrid.solve(instance), tmp_path / "plan.html")
    assert "runs from 9:00 to 11:15" in (tmp_path / "plan.html").read_text()


def pairs(put, text, overlap=("from", "to"), **options):
    instance = hybrid.read(put("a.csv", text.replace("|", "\n")), overlap=overlap, **options)
    hybrid.write(instance, "a.json")
    stored = hybrid.read("a.json")
    assert instance.conflicts == stored.conflicts == Instance(**stored.given).conflicts
    hybrid.write(hybrid.solve(instance), "plan.html")
    return " ".join(map("".join, instance.conflicts))


@pytest.mark.parametrize(
    ("rows", "met"),
    [
        ("a;3/20/30;22:00;06:00|b;3/21/30;05:00;09:00|c;3/20/30;05:00;09:00", "ab"),
        ("a;MWF;9:00;10:00|b;TTh;9:00;10:00|c;Thu/Fri;9:30;11:00|d;Sat-Mon;8:00;9:01", "ac ad bc"),
        ("a;Sunday;23:00;2:00|b;Mon;1:00;3:00|c;Sun;1:00;3:00", "ab"),
        ("a;Day 1;23:00;2:00|b;Day 2;1:00;3:00|c;Day 1;1:00;3:00", "ab"),
        ("a;12 May;9:00;10:00|b;13 May;9:00;10:00|c;12 may;9:00;10:00", "ac"),
        ("a;MW;1;3|b;T;1;3|c;W;2;4", "ac"),
    ],
)
def test_days(put, rows, met):
    assert pairs(put, f"name;on;from;to|{rows}", day="on", strict=True) == met


def test_a_lone_date_column_is_used_where_nights_need_it(put):
    text = (
        "name,date,from,to|a,2030-01-01,22:00,06:00|b,2030-01-02,05:00,09:00|"
        "c,2030-01-01,05:00,09:00"
    )
    assert (
        pairs(put, text) == "ab"
        and "--day" in hybrid.read("a.csv", overlap=("from", "to")).warnings[0]
    )


def test_ends(put):
    text, columns = (
        "name,first,last|a,2030-01-01,2030-01-03|b,2030-01-03,2030-01-04",
        ("first", "last"),
    )
    assert [
        pairs(put, text, columns, ends=ends, strict=True) for ends in ("exclusive", "inclusive")
    ] == ["", "ab"]
    assert pairs(put, text, columns) == "" and hybrid.read("a.csv", overlap=columns).warnings
    assert pairs(put, text + "|c,2030-01-04,2030-01-04", columns) == "ab bc"


def test_within_and_open_ends(put):
    assert (
        pairs(put, "name,lane,from,to|a,x,0,5|b,y,0,5|c,X,4,|d,x,90,91", within="lane", strict=True)
        == "ac cd"
    )


@pytest.mark.parametrize(
    ("text", "columns"),
    [
        ("name,from,for|a,9:00,1h 30m|b,10:00,30 min|c,10:30,1h", ("from", "for")),
        ("name,from,duration|a,1:00,2:00|b,2:00,1:00|c,3:00,4:00", ("from", "duration")),
        ("name,from,minutes|a,9:00,90|b,10:00,30|c,10:30,5", ("from", "minutes")),
        ("name,from,nights|a,2030-01-01,3|b,2030-01-03,1|c,2030-01-04,2", ("from", "nights")),
        ("name,when|a,11-1pm|b,12:30pm to 1pm|c,13:00\u201314:00", ("when", "when")),
        ("name,when|a,MW 9:00-10:00|b,Wed 9:30-11:00|c,TR 9:00-10:00", ("when", "when")),
        (
            "name,when|a,2030-01-01/2030-01-04|b,2030-01-03 - 2030-01-04|c,2030-01-04..2030-01-05",
            ("when", "when"),
        ),
        ("name,from,to|a,22:00,00:00|b,23:00,23:30|c,0:00,1:00", ("from", "to")),
        (
            "name,d,t,end|a,2030-01-01,22:00,1:00|b,2030-01-02,0:30,2:00|c,2030-01-01,0:30,2:00",
            ("d+t", "end"),
        ),
    ],
)
def test_lengths_and_ranges(put, text, columns):
    assert pairs(put, text, columns, strict=True) == "ab"


def test_several_windows_of_an_item_against_brute_force():
    for seed in range(40):
        rng = random.Random(seed)
        windows = [
            [(*sorted(rng.sample(range(9), 2)), rng.choice("xy")) for _ in range(rng.randint(1, 3))]
            for _ in range(6)
        ]
        met = [
            (i, j)
            for (i, ones), (j, others) in combinations(enumerate(windows), 2)
            if any(a[2] == b[2] and a[0] < b[1] and b[0] < a[1] for a in ones for b in others)
        ]
        instance = Instance([1] * 6, overlap=windows)
        assert instance.conflicts == met
        assert hybrid.solve(instance).num_bins == hybrid.solve(Instance([1] * 6, 6, met)).num_bins
        for i, j in met[:2]:
            with pytest.raises(hybrid.InvalidPacking):
                hybrid.verify(
                    instance, [[i, j], *([item] for item in range(6) if item not in (i, j))]
                )
