import csv
import json
import os
import signal
import subprocess
import sys
import threading
import time
from pathlib import Path

import psutil
import pytest

import hybrid
from hybrid.experiments import store
from hybrid.experiments.comparisons import holm
from hybrid.experiments.runner import interleaved
from hybrid.experiments.sweep_file import load_sweep
from tests.reference import hard_instance

QUICK = 'instances = ["data/*.txt"]\nseeds = [1, 2]\nwork_limit = 20_000_000\n'
SLOW = (
    'instances = ["hard.txt"]\nseeds = [1, 2, 3, 4, 5, 6, 7, 8, 9, 10]\nwork_limit = 300_000_000\n'
)


@pytest.fixture(autouse=True)
def data(put):
    Path("data").mkdir()
    for seed in range(3):
        hybrid.write(hybrid.generate(40, density=0.5, seed=seed), f"data/i{seed}.txt")
    hybrid.write(hard_instance(), "hard.txt")


@pytest.fixture
def start():
    """Start processes that are sure to be ended."""
    started = []

    def start(*arguments, **options):
        started.append(
            psutil.Popen([sys.executable, "-m", *arguments], stderr=subprocess.DEVNULL, **options)
        )
        return started[-1]

    yield start
    for process in started:
        if process.poll() is None:
            process.kill()
            process.wait()


def rows(folder="out"):
    return list(csv.DictReader(Path(folder, "results.csv").read_text().splitlines()))


def records(folder="out"):
    return {path.stem: json.loads(path.read_text()) for path in Path(folder).glob("records/*.json")}


def until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def alive(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def test_a_grid_is_run_once_and_changes_are_rerun(cli, put):
    text = QUICK + (
        "[grid]\ntabu = [true, false]\n[configurations.a]\n[configurations.b]\n"
        "reduce_rules = 'swcr'\n"
    )
    assert (
        "24 runs" in cli("sweep", put("s.toml", text), "--dry-run").stdout
        and not Path("out").exists()
    )
    assert "24 run now" in cli("sweep", "s.toml", "--out", "out", "--jobs", 2).stdout
    assert len({(row["instance"], row["configuration"], row["seed"]) for row in rows()}) == 24
    assert "0 run now, 24 already done" in cli("sweep", "s.toml", "--out", "out").stdout
    hybrid.write(hybrid.generate(10), "data/i0.txt")
    next(Path("out/records").glob(f"{rows()[-1]['run']}*")).write_text('{"form')
    assert "9 run now" in cli("sweep", "s.toml", "--out", "out").stdout
    assert "12 run now" in cli("sweep", put("s.toml", text + "t = 2\n"), "--out", "out").stdout
    assert len(rows()) == 24 and cli("replay", "out").stdout.count("identical") == 24


@pytest.mark.parametrize(
    ("extra", "message"),
    [
        ("time_limt = 2", "did you mean 'time_limit'"),
        ("tabu = false", "goes under [params]"),
        ("[grid]\ntabuu = [true]", "'tabuu' in [grid]"),
        ("[grid]\nt = [1, 0]", "parameter t"),
        ("[configurations.a]\nreduce_rules = ['x']", "no rule 'x'"),
        ("[read]\ncapacty = 3", "did you mean 'capacity'"),
        ("[[generate]]\nitems = 5\nconflicts = 'x'", "conflicts must be one of"),
        ("best_known = 'none.csv'", "matches no file"),
        ("version = 2", "version '2' is unknown"),
        ("= 3", "line 4"),
    ],
)
def test_a_mistake_fails_before_anything_runs(cli, put, extra, message):
    failed = cli("sweep", put("s.toml", QUICK + extra + "\n"), "--out", "out")
    assert failed.returncode == 2 and message in failed.stderr and not Path("out").exists()


def test_a_bad_file_fails_only_its_own_runs(cli, put):
    put("data/bad.txt", "2 10\n1 99\n2 1\n")
    done = cli("sweep", put("s.toml", QUICK), "--out", "out")
    assert done.returncode == 1 and "bad.txt, line 2" in done.stderr
    assert [row["status"] == "failed" for row in rows()] == [True] * 2 + [False] * 6
    assert "| default | 8 | 2 |" in cli("report", "out").stdout


def test_reading_options(cli, put):
    put("exams/a.csv", "student,exam\ns1,x\ns1,y\ns2,z\n")
    put("exams/pairs.tsv", "x\tz\ny\tz\n")
    text = (
        "instances = ['*.csv']\n[read]\nas_groups = true\ncapacity = 9\nconflicts = 'pairs.tsv'\n"
    )
    cli("sweep", put("s.toml", text), "--data", "exams", "--out", "out")
    assert [row["num_bins"] for row in rows()] == ["3"]


def test_a_full_disk_is_a_clear_error(cli, put, monkeypatch):
    replace = Path.replace

    def full_after_three(path, target):
        if len(records()) >= 3:
            raise OSError(28, "No space left on device")
        return replace(path, target)

    with monkeypatch.context() as patch:
        patch.setattr(Path, "replace", full_after_three)
        failed = cli("sweep", put("s.toml", QUICK), "--out", "out")
    assert failed.returncode == 2 and "No space left on device" in failed.stderr
    assert "3 run now, 3 already done" in cli("sweep", "s.toml", "--out", "out").stdout


def test_kill_resume_and_a_second_sweep(cli, put, start):
    sweep = start("hybrid", "sweep", put("s.toml", SLOW), "--out", "out", "--jobs", "2")
    until(records)
    sweep.suspend()
    assert "another sweep is running" in cli("sweep", "s.toml", "--out", "out").stderr
    workers, before = sweep.children(recursive=True), records()
    sweep.kill()
    until(lambda: not any(map(alive, workers)))
    assert len(workers) >= 2 and len(before) < 10
    assert (
        f"{len(before)} already done" in cli("sweep", "s.toml", "--out", "out", "--jobs", 2).stdout
    )
    assert [int(row["seed"]) for row in rows()] == list(range(1, 11))
    assert len(records()) == 10 and all(records()[run] == record for run, record in before.items())


def test_a_dead_worker_fails_one_run(cli, put, start):
    sweep = start("hybrid", "sweep", put("s.toml", SLOW), "--out", "out", "--jobs", "2")
    until(records)
    worker = next(child for child in sweep.children() if "spawn_main" in " ".join(child.cmdline()))
    worker.suspend()  # so that it surely holds a run when it dies
    count = len(records())
    until(lambda: len(records()) > count + 1)
    worker.kill()
    assert sweep.wait() == 1
    assert [row["error"] for row in rows() if row["error"]] == ["its worker process died"] and len(
        rows()
    ) == 10
    assert "1 run now, 9 already done, 0 failed" in cli("sweep", "s.toml", "--out", "out").stdout


def test_replay(cli, put):
    cli(
        "sweep",
        put("s.toml", 'instances = ["hard.txt"]\ntime_limit = 0.3\nthreads = 2\n'),
        "--out",
        "out",
    )
    (path,) = Path("out/records").iterdir()
    record = json.loads(path.read_text())
    assert (
        record["stopped_by"] == "time_limit"
        and record["versions"]["numba"]
        and record["hardware"]["cores"]
    )
    assert "identical" in cli("replay", "out", path.stem).stdout
    path.write_text(json.dumps(record | {"seed": 5}))
    different = cli("replay", path)
    assert different.returncode == 1 and "different" in different.stdout
    put("hard.txt", "1 1\n1 1\n")
    assert "has changed" in cli("replay", path).stderr
    path.write_text(json.dumps(record | {"version": 99}))
    with pytest.raises(hybrid.InputError, match="version '99' is unknown"):
        store.load_record(path)


def test_report(cli, put):
    put("best.csv", "instance,best,class\ni0.txt,1,=a_&<b>\n")
    text = "best_known = 'best.csv'\n[[generate]]\nitems = 30\nseed = [1, 2]\n"
    text += "[configurations.on]\n[configurations.off]\ntabu = false\n"
    cli("sweep", put("s.toml", QUICK + text), "--out", "out")
    assert not any("best" in json.dumps(record["settings"]) for record in records().values())
    assert cli("report", "out").returncode == 0
    table = list(csv.DictReader(Path("out/report.csv").read_text().splitlines()))
    excess = sum(int(row["num_bins"]) - 1 for row in rows()[:2])
    assert [table[0][key] for key in ("class", "runs", "hits", "excess")] == [
        "'=a_&<b>",
        "2",
        "0",
        str(excess),
    ]
    assert {row["class"] for row in table} == {"'=a_&<b>", "data", "items=30", "all"}
    assert r"=a\_\&\textless{}b\textgreater{}" in Path("out/report.tex").read_text()
    assert (
        "=a_&amp;&lt;b&gt;" in Path("out/report.html").read_text()
        and r"=a\_\&\<b\>" in Path("out/report.md").read_text()
    )
    (pair,) = csv.DictReader(Path("out/pairs.csv").read_text().splitlines())
    assert (pair["A"], pair["B"], pair["instances"]) == ("on", "off", "5") and 0 < float(
        pair["p bins"]
    ) <= 1


LOOPBACK = ("--host", "127.0.0.1", "--dashboard-address", "127.0.0.1:0", "--no-dashboard")


def start_scheduler(start):
    process = start(
        "distributed.cli.dask_scheduler",
        *LOOPBACK,
        "--port",
        "0",
        "--scheduler-file",
        "scheduler.json",
    )
    until(
        lambda: Path("scheduler.json").exists() and Path("scheduler.json").read_text().endswith("}")
    )
    return process, json.loads(Path("scheduler.json").read_text())["address"]


def test_dask_with_a_killed_worker_matches_local(cli, put, start, tmp_path):
    Path("elsewhere").mkdir()
    _, address = start_scheduler(start)
    options = ("--nthreads", "1", "--no-nanny", "--local-directory", str(tmp_path / "elsewhere"))
    workers = [
        start("distributed.cli.dask_worker", address, *LOOPBACK, *options, cwd="elsewhere")
        for _ in range(2)
    ]
    sweep = start("hybrid", "sweep", put("s.toml", SLOW), "--out", "remote", "--scheduler", address)
    until(lambda: len(records("remote")) >= 2)
    os.kill(workers[0].pid, signal.SIGKILL)
    assert len(records("remote")) < 10 and sweep.wait(120) == 0
    cli("sweep", "s.toml", "--out", "out", "--jobs", 2)
    packings = [
        {run: record["bins"] for run, record in records(folder).items()}
        for folder in ("out", "remote")
    ]
    assert packings[0] == packings[1] and len(packings[0]) == 10


def test_a_scheduler_with_no_workers_or_one_that_stops(cli, put, start):
    scheduler, address = start_scheduler(start)
    arguments = ("sweep", put("s.toml", SLOW), "--out", "out", "--scheduler", address)
    idle = cli(*arguments, "--worker-timeout", 0.5)
    assert (
        idle.returncode == 2
        and "has no workers; waiting" in idle.stderr
        and "no workers for 0.5 s" in idle.stderr
    )
    threading.Timer(2, scheduler.kill).start()
    lost = cli(*arguments)
    assert lost.returncode == 2 and "lost the scheduler" in lost.stderr


def test_no_configuration_always_runs_first(put):
    text = "seeds = [1, 2]\n[[generate]]\nitems = 9\nseed = [1, 2, 3, 4, 5, 6, 7, 8]\n"
    sweep = load_sweep(Path(put("s.toml", text + "[configurations]\na = {}\nb = {}\n")))
    order = interleaved(sweep.runs)
    assert order == interleaved(sweep.runs[::-1])
    assert len({run.instance for run in order[:4]}) == 1
    assert {run.configuration for run in order[::4]} == {"a", "b"}


def test_holms_correction():
    assert holm([0.04, None, 0.01, 0.03]) == pytest.approx([0.06, None, 0.03, 0.06])


def test_the_tables_by_instance_and_the_warnings(cli, put):
    text = "[configurations]\nfull = {}\ngreedy = { work_limit = 0, reductions = false }\n"
    cli("sweep", put("s.toml", QUICK + text), "--out", "out")
    assert "warning" not in cli("report", "out").stderr
    table = list(csv.DictReader(Path("out/instances.csv").read_text().splitlines()))
    line = next(line for line in table if line["greedy: value"] != line["best"])
    assert (len(table), line["full: hits"], line["greedy: hits"]) == (3, "2", "0")
    for suffix, bold in (("md", "**{}**"), ("tex", "\\textbf{{{}}}"), ("html", "<b>{}</b>")):
        shown = Path(f"out/report.{suffix}").read_text().split(line["instance"])[1].split("\n")[0]
        assert bold.format(line["best"]) in shown
        assert bold.format(line["greedy: value"]) not in shown
    full, greedy = csv.DictReader(Path("out/profile.csv").read_text().splitlines())
    assert float(full["at all, %"]) == 100 > float(greedy["at all, %"])
    run, record = next(iter(records().items()))
    record["versions"]["hybrid"], record["lower_bound"] = "0.1", 999
    Path(f"out/records/{run}.json").write_text(json.dumps(record))
    warnings = cli("report", "out").stderr
    assert "mix versions" in warnings and "claims a bound of 999" in warnings


def test_replay_of_a_solve(cli, put):
    put("items.csv", "name,weight\n" + "".join(f"i{at},{20 + at * 7 % 31}\n" for at in range(40)))
    flags = ("--capacity", 100, "--conflicts", put("pairs.csv", "i1,i2\ni3,i4\n"))
    cli("solve", "items.csv", *flags, "--balance", "--seed", 3, "-o", "plan.json")
    assert "identical" in cli("replay", "plan.json").stdout
    put("pairs.csv", "i1,i2\n")
    assert "has changed" in cli("replay", "plan.json").stderr
    hybrid.write(hybrid.solve(hybrid.read("hard.txt"), 0.1, threads=2), "plain.json")
    assert "give FILE" in cli("replay", "plain.json").stderr
    assert "identical" in cli("replay", "plain.json", "hard.txt").stdout
    assert cli("replay", "plain.json", "data/i0.txt").returncode == 1
