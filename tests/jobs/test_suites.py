import random

import pytest

import hybrid
from hybrid import InputError


def report(times):
    cases = "".join(
        f'<testcase classname="c" name="{name}" time="{time}"/>' for name, time in times
    )
    return f"<testsuite>{cases}</testsuite>"


def weights(*files, **options):
    instance = hybrid.read(list(files), bins=2, strict=True, **options)
    return dict(zip(instance.ids, instance.weights, strict=True))


def test_several_files_are_one_table(cli, put):
    put("a.csv", "test,seconds,area\nu,7,x\nv,4,y\nTotal,11,\n")
    put("b.csv", "seconds,name\n9,s\n")
    assert weights("a.csv", "b.csv") == {"u": 7, "v": 4, "s": 9}
    assert weights("a.csv", "b.csv", where="area=x") == {"u": 7}
    cli("solve", "a.csv", "b.csv", "--bins", 2, "-o", "plan.csv", "-o", "plan.json")
    assert cli("verify", "a.csv", "b.csv", "plan.csv", "--bins", 2).returncode == 0
    assert "identical" in cli("replay", "plan.json").stdout


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        ("test,duration\ns,1\n", "its weights are under 'duration'"),
        ("test,seconds\ns,1\nu,2\n", "b.csv, line 3: the name 'u' is also on a.csv, line 2"),
        ('{"weights": [1], "capacity": 4}', "only tables"),
        ("name\nnew\n", "--blank-weight"),
    ],
)
def test_files_that_do_not_join(cli, put, text, fault):
    files = put("a.csv", "test,seconds\nu,7\n"), put("b.csv", text)
    assert fault in cli("solve", *files, "--bins", 2).stderr


def test_new_tests_get_a_weight(put):
    put("a.xml", report([("a", 2), ("b", 4)]))
    put("b.xml", report([("c", 12), ("d", "")]))
    put("now.csv", "test\nc::a\nc::e\n")
    timed = {"c::a": 2, "c::b": 4, "c::c": 12}
    assert weights("a.xml", "b.xml", blank_weight=5) == timed | {"c::d": 5}
    assert weights("now.csv", "a.xml", "b.xml", blank_weight="median") == timed | {
        "c::d": 4,
        "c::e": 4,
    }
    put("units.csv", "test,duration\na,90s\nb,1min\nc,1h\nd,\n")
    assert (own := weights("units.csv", blank_weight="median"))["d"] == own["a"]
    assert weights(put("t.csv", "test,seconds\na,1\nb,\nc,3\nTotal,4\n"), blank_weight=2)["b"] == 2
    with pytest.raises(InputError, match=r"b\.xml, line 1"):
        weights("a.xml", "b.xml")


def test_a_gap_below_the_times_precision_ends_the_run():
    rng = random.Random(1)
    instance = hybrid.Instance([rng.expovariate(1) for _ in range(2000)], bins=16)
    result = hybrid.solve(instance, work_limit=10**9)
    assert (result.status, result.stopped_by) == ("feasible", "precision") and result.gap < 1e-6
    assert hybrid.solve(instance, work_limit=2 * result.work, gap=0).stopped_by == "work_limit"


def test_every_machine_gets_its_own_part_of_one_plan(cli, put):
    rng = random.Random(2)
    times = [(f"t{at}", round(rng.expovariate(1), 1)) for at in range(300)]
    files, printed = [put(f"r{part}.xml", report(times[part::3])) for part in range(3)], []
    for number in range(1, 6):
        limits = ("--threads", number, "--time-limit", number / 1000)
        done = cli("solve", *rng.sample(files, 3), "--bins", 5, "--print-bin", number, *limits)
        assert "takes no notice of --threads" in done.stderr
        printed.append(done.stdout.splitlines())
    assert sorted(name for names in printed for name in names) == sorted(
        f"c::{n}" for n, _ in times
    )
    put("all.xml", report(rng.sample(times, 300)))
    assert cli("solve", "all.xml", "--bins", 5, "--print-bin", 5).stdout.splitlines() == printed[4]
    assert "from 1 to" in cli("solve", "all.xml", "--bins", 5, "--print-bin", 0).stderr
    spare = cli("solve", put("one.xml", report(times[:1])), "--bins", 2, "--print-bin", 2)
    assert (spare.returncode, spare.stdout) == (0, "") and "has none" in spare.stderr
