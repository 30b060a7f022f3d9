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
    put("a.csv", "name;from;to\n" + "".join(f"{n};{a};{b}\n" for n, (a, b) in zip("ab", (one, other), strict=True)))
    return bool(hybrid.read("a.csv", overlap=("from", "to"), **options).conflicts)


@pytest.mark.parametrize(
    ("start", "end", "just_before_the_end", "later"),
    [
        ("-1", "2.5", "2.49", "10"),
        ("9:00", "10:00", "09:59:59.5", "25:00"),
        ("11am", "12:00 PM", "11:59 a.m.", "1 pm"),
        ("2026-02-27", "2026-03-01", "2026-02-28 23:59", "2026/3/2"),
        ("2026-03-01T08:00Z", "2026-03-01T11:00:00+02:00", "2026-03-01 03:59-0500", "2026-03-01 10:00 UTC"),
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
    assert [meet(put, *windows, dates=order) for order in ("day-first", "month-first")] == [False, True]
    assert meet(put, ("1,5", "2,5"), ("2,25", "3"), decimal="comma")


def test_date_cells_of_a_workbook(put):
    with xlsxwriter.Workbook(put("a.xlsx", "")) as book:
        sheet, style = book.add_worksheet(), book.add_format({"num_format": "dd/mm/yyyy hh:mm"})
        sheet.write_row(0, 0, ["name", "from", "to"])
        for row, hours in enumerate([(0, 10), (10, 24), (23, 30)], 1):
            sheet.write(row, 0, f"job {row}")
            for column, hour in enumerate(hours, 1):
                sheet.write_datetime(row, column, datetime(2026, 1, 2) + timedelta(hours=hour), style)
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
        windows = [sorted(rng.sample(range(12), 2)) if rng.random() < 0.9 else None for _ in range(rng.randint(1, 30))]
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
    instance = hybrid.Instance({"a": 0, "b": 0}, overlap={"a": ("9:00", "10:30"), "b": ("10:00", "11:15")})
    hybrid.write(hybrid.solve(instance), tmp_path / "plan.html")
    assert "runs from 9:00 to 11:15" in (tmp_path / "plan.html").read_text()
