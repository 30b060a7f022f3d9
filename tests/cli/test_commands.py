import json
import re
import subprocess
import sys
from dataclasses import fields
from pathlib import Path

import pytest

import hybrid
from hybrid.formats.options import ReadOptions
from tests.reference import hard_instance, mycielski

ROOT = Path(__file__).parents[2]
SMALL = "4 10\n1 3 4\n2 7\n3 3\n4 4\n"


def test_solve_then_verify(cli, put):
    solved = cli(
        "solve",
        put("a.txt", SMALL),
        "--json",
        "-o",
        "plan.json",
        "-o",
        "plan.csv",
        "--certificate",
        "c.json",
    )
    result = json.loads(solved.stdout)
    assert (result["status"], result["bins"], solved.returncode) == ("optimal", [[1, 2], [3, 4]], 0)
    for plan in ("plan.json", "plan.csv"):
        assert (
            "the packing is optimal"
            in cli("verify", "a.txt", plan, "--certificate", "c.json").stdout
        )
    put(
        "c.json", Path("c.json").read_text().replace('"certified_bound": 2', '"certified_bound": 3')
    )
    assert cli("verify", "a.txt", "--certificate", "c.json").returncode == 1


def test_an_invalid_plan(cli, put):
    put("a.txt", SMALL)
    checked = cli("verify", "a.txt", put("plan.csv", "item,bin\n1,7\n4,7\n2,8\n3,\n"))
    assert checked.returncode == 1
    assert checked.stdout.splitlines()[1:] == [
        "item '3' is in no bin",
        "bin 7 holds '1' and '4', which conflict",
    ]
    started = cli("solve", "a.txt", "--initial", "plan.csv")
    assert started.returncode == 2 and "plan.csv: not a valid packing" in started.stderr


def test_an_undecided_certificate(cli, put):
    hybrid.write(mycielski(4), "a.txt")
    assert "rests on that search" in cli("solve", "a.txt", "--certificate", "c.json").stdout
    assert cli("verify", "a.txt", "--certificate", "c.json", "--budget", 1).returncode == 3


def test_parameters_from_a_file_and_flags(cli, put):
    output = cli(
        "solve",
        put("a.txt", SMALL),
        "--json",
        "--params",
        put("p.toml", "t = 3\nq = 1"),
        "--q",
        5,
        "--no-dive",
    )
    assert json.loads(output.stdout)["params"] == hybrid.Params(t=3, q=5, dive=False).to_dict()


def test_a_missed_target(cli, put):
    assert [
        cli("solve", put("a.txt", SMALL), "--target", target).returncode for target in (1, 2)
    ] == [1, 0]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("solve missing.txt", "missing.txt: No such file"),
        ("solve", "nothing to read"),
        ("solve a.csv", "--capacity"),
        ("solve a.csv --capacity 1,000", "may be 1000 or 1"),
        ("solve a.csv --capacity 9 -o a.csv", "will not be overwritten"),
        ("solve a.txt -o nowhere/plan.json", "cannot be written"),
        ("solve a.txt -o plan.doc", "extension"),
        ("solve a.txt -o x.json --certificate x.json", "will not be overwritten"),
        ("solve a.txt --time-limit -1", "time_limit"),
        ("solve a.txt --encoding klingon", "no text encoding"),
        ("reduce a.txt -o a.txt", "will not be overwritten"),
        ("reduce a.txt --rule magic", "no rule 'magic'"),
        ("generate 10 --weights triplets", "multiple of 3"),
        ("report .", "not a sweep's folder"),
    ],
)
def test_bad_input_is_one_line_and_exit_2(cli, put, arguments, message):
    before = {put("a.txt", SMALL), put("a.csv", "weight\n1\n")}
    failed = cli(*arguments.split())
    assert (failed.returncode, failed.stdout) == (2, "") and message in failed.stderr.splitlines()[
        -1
    ]
    assert {path.name for path in Path().iterdir()} == before


def test_reduce_names_its_rules_and_writes_the_residual(cli, put):
    instance = hybrid.generate(60, conflicts="threshold", density=0.5)
    hybrid.write(instance, "a.txt")
    reduction = json.loads(cli("reduce", "a.txt", "--json", "-o", "rest.txt").stdout)
    assert reduction["exact"] and len(reduction["residual"]) == len(hybrid.read("rest.txt")) > 0
    assert (
        len(reduction["fixed_bins"]) + hybrid.solve(hybrid.read("rest.txt")).num_bins
        == hybrid.solve(instance).num_bins
    )
    assert "(swcr, approximate)" in cli("reduce", "a.txt", "--rule", "swcr", "--t", 2).stdout


def python(code, **options):
    return subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, **options)


@pytest.mark.parametrize(
    ("arguments", "unwanted"),
    [
        ("--help", "numpy"),
        ("--version", "numpy"),
        ("solve --help", "numpy"),
        ("solve -", "highspy"),
        ("solve -", "networkx"),
    ],
)
def test_imports_are_lazy(arguments, unwanted):
    code = f"""
import atexit, sys
atexit.register(lambda: print({unwanted!r} in sys.modules))
sys.argv[1:] = {arguments.split()}
from hybrid.cli.app import main
main()
"""
    done = python(code, input=SMALL)
    assert (done.returncode, done.stdout.splitlines()[-1]) == (0, "False")


def test_ctrl_c_still_writes_the_plan(put):
    hybrid.write(hard_instance(), "a.txt")
    code = """
import os, signal, sys
from hybrid.driver import run
from hybrid.cli.app import main
commit = run.Run.commit
def interrupted(self, board, work):
    commit(self, board, work)
    if self.state.work > 10**7:
        os.kill(os.getpid(), signal.SIGINT)
run.Run.commit = interrupted
sys.argv[1:] = "solve a.txt --time-limit 60 -o plan.json".split()
main()
"""
    assert python(code).returncode == 130
    hybrid.verify(hard_instance(), json.loads(Path("plan.json").read_text())["bins"])


def test_the_reference_covers_the_public_surface():
    reference = "".join(path.read_text() for path in (ROOT / "docs").glob("*.md"))
    names = [
        *hybrid.__all__,
        *(field.name for kind in (hybrid.Params, ReadOptions) for field in fields(kind)),
    ]
    assert [
        name
        for name in names
        if not re.search(f"`(--|hybrid.)?{name.replace('_', '[-_]')}\\b", reference)
    ] == []


def test_the_solvers_own_words_wait_for_verbose(cli):
    plain, verbose = (
        cli("solve", ROOT / "instances/example.txt", *flags).stdout for flags in ([], ["--verbose"])
    )
    assert not re.search("dominance|icfr|re-trigger|priced|reductions", plain, re.IGNORECASE)
    assert "Fixed at the root" in verbose
