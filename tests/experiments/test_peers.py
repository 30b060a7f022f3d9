import csv
import json
import sys
from pathlib import Path

import psutil
import pytest

import hybrid
from hybrid.experiments.sweep_file import load_sweep
from tests.experiments.test_sweep import alive, until

PEER = """
import os, signal, subprocess, sys, time
kind, path = sys.argv[1:3]
size = int(open(path).read().split()[0])
sleeper = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(200)"])
with open("started", "a") as log:
    print(os.getpid(), sleeper.pid, file=log)
if kind == "killed":
    os.kill(os.getpid(), signal.SIGKILL)
if kind == "hangs":
    time.sleep(200)
items = range(1, size + 1)
print(*{"lies": [" ".join(map(str, items))], "rubbish": ["hello"]}.get(kind, items), sep="\\n")
print("bound", size + 1 if kind == "boasts" else 2)
"""
HEAD = "time_limit = 0.1\n[[generate]]\nitems = 20\ndensity = 0.8\n[configurations]\n"


def peer(kind, more=""):
    return f'{kind} = {{ command = ["{{python}}", "peer.py", "{kind}", "{{instance}}"]{more} }}\n'


def started():
    return [int(pid) for pid in Path("own/started").read_text().split()]


def is_gone(pid):
    try:
        return not alive(psutil.Process(pid))
    except psutil.NoSuchProcess:
        return True


def rows():
    table = csv.DictReader(Path("out/results.csv").read_text().splitlines())
    return {row["configuration"]: row for row in table}


@pytest.mark.skipif(sys.platform == "win32", reason="there are no groups of processes")
def test_a_bad_peer_is_a_recorded_failure(cli, put):
    faults = {"killed": "signal 9", "hangs": "still running", "lies": "is invalid"}
    faults |= {"rubbish": "line 1: 'hello'", "boasts": "above its own packing"}
    put("own/peer.py", PEER)
    text = "".join(map(peer, [*faults, "honest"])) + peer("behind", ', reduce_rules = "dominance"')
    sweep = ("sweep", put("own/s.toml", HEAD + text), "--out", "out")
    assert "2 run now, 0 already done, 5 failed" in cli(*sweep).stdout
    assert all(fault in rows()[kind]["error"] for kind, fault in faults.items())
    assert [rows()["honest"][key] for key in ("num_bins", "lower_bound")] == ["20", "2"]
    assert int(rows()["behind"]["num_bins"]) < 20
    until(lambda: all(map(is_gone, started())))
    again = cli(*sweep)
    assert again.returncode == 1 and "0 run now, 7 already done" in again.stdout
    assert len(started()) == 14
    assert "5 to do" in cli(*sweep, "--retry-failed", "--dry-run").stdout
    assert cli("report", "out").returncode == cli("replay", "out").returncode == 0


@pytest.mark.skipif(sys.platform == "win32", reason="there are no groups of processes")
def test_a_killed_sweep_takes_its_peer_along(put):
    put("own/peer.py", PEER)
    put("own/s.toml", HEAD.replace("0.1", "100") + peer("hangs"))
    sweep = psutil.Popen([sys.executable, "-m", "hybrid", "sweep", "own/s.toml", "--out", "out"])
    try:
        until(lambda: Path("own/started").exists() and len(started()) == 2)
    finally:
        sweep.kill()
        sweep.wait()
    until(lambda: all(map(is_gone, started())))


def test_a_users_algorithm_and_a_target(cli, put):
    put("own/swept.py", "import hybrid\nnine = hybrid.Bound('nine', lambda instance: 9)\n")
    text = "time_limit = 5\n[[generate]]\nitems = 30\n[configurations]\nsoon = { target = 30 }\n"
    text += "own = { extra = ['swept:nine'] }\nexact = { reduce_rules = 'dominance' }\n"
    assert cli("sweep", put("own/s.toml", text), "--out", "out").returncode == 0
    records = [json.loads(path.read_text()) for path in Path("out/records").iterdir()]
    records = {record["configuration"]: record for record in records}
    best = hybrid.solve(hybrid.generate(30))
    assert records["soon"]["stopped_by"] == "target"
    assert records["own"]["settings"]["extra"] == ["swept:nine"]
    assert records["exact"]["certified_bound"] == best.certified_bound
    assert cli("replay", "out").stdout.count("identical") == 3


def test_a_sample_grows_and_stays_in_its_ranges(put):
    text = "[[generate]]\nitems = 9\n[sample]\nt = { low = 1, high = 64, log = true }\n"
    text += "tuning.overflow.hot = { low = 0.1, high = 0.9 }\ntabu = [true, false]\ncount = "
    few, many = (load_sweep(Path(put("s.toml", text + count))).runs for count in ("5", "40"))
    assert [run.id for run in few] == [run.id for run in many[:5]] and len(many) == 40
    params = [run.settings.params for run in many]
    assert all(
        1 <= own["t"] <= 64 and 0.1 <= own["tuning"]["overflow.hot"] <= 0.9 for own in params
    )
    assert {own["tabu"] for own in params} == {True, False}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[params]\nreduce_rules = 'dominance'\nq = 4", "warning: q tunes only the search"),
        ("[params]\nreduce_rules = 'icfr'\nreduce_q = 4", "warning: reduce_q does nothing"),
        ("[params]\ntabu = false\ntenure = 4", "warning: tenure does nothing with tabu"),
        ("[params]\ncommand = ['a', '{instance}']\nt = 4", "warning: t does not reach"),
        ("[params]\ncommand = 'a {instance}'", "must be a list of words"),
        ("[params]\ncommand = ['a', '{instanse}']", "there is no {instanse}"),
        ("[params]\nextra = ['nowhere:search']", "No module named 'nowhere'"),
        ("[params]\nextra = ['math:pi']", "is no Search"),
        ("[sample]\nt = [1, 2]", "a count"),
        ("[sample]\ncount = 2\ntt = [1, 2]", "no key 'tt' in [sample]"),
        ("[sample]\ncount = 2\nt = { low = 4, high = 2 }", "must rise"),
    ],
)
def test_what_is_wrong_or_misleads_is_named(cli, put, text, message):
    assert (
        message
        in cli("sweep", put("s.toml", f"[[generate]]\nitems = 9\n{text}"), "--dry-run").stderr
    )
