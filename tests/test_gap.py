"""Stopping near the bound."""

import json

import pytest

import hybrid

WEIGHTS = hybrid.generate(120, weights="triplets", conflicts="none", seed=3).weights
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
        assert (result["stopped_by"], result["lower_bound"]) == ("gap", 40) and result["num_bins"] <= 44
    assert "percentage" in cli("solve", "a.json", "--gap", "-1").stderr


@pytest.mark.parametrize("gap", [-0.1, "1%", float("nan"), True])
def test_any_other_gap_is_refused(gap):
    with pytest.raises(hybrid.InputError, match="gap must be"):
        hybrid.solve(hybrid.Instance([1], 1), gap=gap)
