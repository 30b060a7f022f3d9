"""Traps of the libraries that the package stands on."""

import json
import os
import subprocess
import sys
from pathlib import Path

import highspy
import pytest

import hybrid
from hybrid.formats.files import check_output
from tests.reference import mycielski

RUNS = """
import json, hybrid
instances = [hybrid.generate(66, weights="triplets", density=0.5),
             hybrid.generate(66, low=0, high=0, density=0.5)]
options = [{}, {"tabu": False}, {"matrix_limit": 10}]
results = [hybrid.solve(i, work_limit=4 * 10**6, **o) for i in instances for o in options]
lengths = {"weights": [215, 163, 118, 74], "quantities": [4, 6, 7, 9], "kerf": 1}
stock = [{"capacity": 600, "cost": 54}, {"capacity": 400, "cost": 38, "count": 2}]
others = [hybrid.Instance(**lengths, bin_types=stock), hybrid.Instance(**lengths, bins=2)]
others.append(hybrid.generate(30, resources=3))
results += [hybrid.solve(instance, work_limit=4 * 10**6) for instance in others]
from tests.objectives import OBJECTIVES, instance_for
brief = {"later_aims.cost_work": 10**6, "later_aims.penalty_work": 10**6,
         "balancing.most_evening_work": 2 * 10**5}
others = [instance_for(objective, 16, seed=0, conflicts=2) for objective in OBJECTIVES]
# Their sum passes 32 bits.
heavy = [(a, b, 2 * 10**7 + a * b) for a in range(60) for b in range(a) if (a * b) % 7 < 2]
others.append(hybrid.Instance([0] * 60, bins=3, prefer_apart=heavy))
results += [hybrid.solve(instance, work_limit=2 * 10**6, tuning=brief) for instance in others]
print(json.dumps([[result.bins, result.work] for result in results]))
"""


def test_a_callers_own_highs_model_runs_after_a_solve():
    assert hybrid.solve(mycielski(4), dive=False).trace[-1].source == "branch and price"
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", 3)
    highs.addVar(0, 1)
    assert highs.run() == highspy.HighsStatus.kOk
    assert hybrid.solve(mycielski(4)).status == "optimal"


def run_all(before="", **variables):
    done = subprocess.run(
        [sys.executable, "-Werror", "-c", before + RUNS],
        env=os.environ | variables,
        capture_output=True,
        cwd=Path(__file__).parents[1],
    )
    assert done.returncode == 0, done.stderr.decode()
    return json.loads(done.stdout)


def test_without_the_compiler_runs_are_the_same_and_the_cache_is_left_alone(tmp_path):
    assert run_all(NUMBA_DISABLE_JIT="1", HYBRID_CACHE_DIR=str(tmp_path)) == run_all()
    assert not any(tmp_path.iterdir())


def test_from_an_empty_cache_small_problems_are_interpreted_with_the_same_outcome(tmp_path):
    patient = "from hybrid.jit import decorators; decorators.PATIENCE = 1e9"
    assert run_all(patient, HYBRID_CACHE_DIR=str(tmp_path)) == run_all()
    assert any(tmp_path.rglob("*.interpreted")) and not any(tmp_path.rglob("*.nbi"))


def test_a_name_too_long_for_excel_is_refused_before_solving(cli, put):
    failed = cli(
        "solve",
        put("a.csv", f"name,weight\n{'x' * 40_000},1\n"),
        "--capacity",
        9,
        "-o",
        "plan.xlsx",
    )
    assert (failed.returncode, failed.stdout) == (
        2,
        "",
    ) and "too long for a cell of Excel" in failed.stderr


def test_a_file_that_another_program_holds_is_refused_with_its_cure(put, monkeypatch):
    """As on Windows, simulated."""

    def held(*_):
        raise PermissionError(13, "Permission denied")

    put("plan.xlsx", "old")
    monkeypatch.setattr(Path, "open", held)
    with pytest.raises(hybrid.InputError, match="if it is open in Excel"):
        check_output("plan.xlsx")
