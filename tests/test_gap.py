"""Stopping near the bound."""

import json
from pathlib import Path

import pytest

import hybrid
from hybrid.experiments.store import Store
from hybrid.experiments.sweep_file import load_sweep

WEIGHTS = [
    weight - 1
    for weight in hybrid.generate(120, weights="triplets", conflicts="none", seed=3).weights
]
TYPES = [{"capacity": 1000, "cost": 10}, {"capacity": 700, "cost": 8}]


@pytest.mark.parametrize("bins", [{"capacity": 1000}, {"bins": 40}, {"bin_types": TYPES}])
def test_a_run_stops_within_the_gap(bins):
    instance = hybrid.Instance(WEIGHTS, **bins)
    near = hybrid.solve(instance, gap=0.1)
    assert near.stopped_by == "gap" and 0 < near.gap <= 0.1
    assert near.work < hybrid.solve(instance, work_limit=10**9, gap=0).work


def test_the_flag_is_a_percentage(put, cli):
    hybrid.write(hybrid.Instance(WEIGHTS, 1000), put("a.json", ""))
    for text in ("10", "10%", "10,0"):
        result = json.loads(cli("solve", "a.json", "--gap", text, "--json").stdout)
        assert (result["stopped_by"], result["lower_bound"]) == ("gap", 40) and result[
            "num_bins"
        ] <= 44
    assert "percentage" in cli("solve", "a.json", "--gap", "-1").stderr


@pytest.mark.parametrize("gap", [-0.1, "1%", float("nan"), True])
def test_any_other_gap_is_refused(gap):
    with pytest.raises(hybrid.InputError, match="gap must be"):
        hybrid.solve(hybrid.Instance([1], 1), gap=gap)


def test_a_sweep_takes_a_gap_and_keeps_its_ids_without_one(put, cli):
    recipe = "work_limit = 100000000\n"
    recipe += "[[generate]]\nitems = 220\nlow = 500\nhigh = 2500\ncapacity = 10000\ndensity = 0.7\n"
    assert cli("sweep", put("near.toml", "gap = 0.9\n" + recipe), "--out", "near").returncode == 0
    (record,) = Store(Path("near")).records()
    assert (record["stopped_by"], record["settings"]["gap"]) == ("gap", 0.9)
    assert "gap" not in load_sweep(Path(put("far.toml", recipe))).runs[0].settings.identity()
