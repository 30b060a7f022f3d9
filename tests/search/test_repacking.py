"""One loop releases and repacks under every objective, and the reductions fire in it."""

import pytest

import hybrid
from hybrid.search import repacking
from tests.objectives import instance_for
from tests.reference import hard_instance

SMALL = {
    "wish_annealing.most_cells": 8000,
    "wish_annealing.released": 12,
    "wish_annealing.trial_every": 1,
}


@pytest.mark.parametrize("objective", ["bins", "cost", "value", "penalty", "moves"])
def test_the_reductions_fire_on_released_items(objective, monkeypatch):
    fixed, reduce = [], repacking._reduce

    def watched(*arguments):
        fixed.append(residual := (yield from reduce(*arguments)))
        return residual

    monkeypatch.setattr(repacking, "_reduce", watched)
    instance = (
        hard_instance()
        if objective == "bins"
        else instance_for(objective, 300, seed=0, conflicts=20)
    )
    result = hybrid.solve(instance, work_limit=2 * 10**8, columns=False, tuning=SMALL)
    assert sum(residual.num_fixed for residual in fixed) > 0
    assert sum(result.fixed["retriggered"].values()) > 0


@pytest.mark.parametrize(
    ("objective", "source"), [("value", "one more item"), ("moves", "wishes as rules")]
)
def test_a_trial_of_the_released_items_improves_the_plan(objective, source):
    instance = instance_for(objective, 300, seed=0) if objective == "value" else chains()
    lazy = {
        "value_annealing.neighbourhood_length": 40,
        "wish_annealing.neighbourhood_length": 15,
        "value_annealing.on": False,
    }
    result = hybrid.solve(
        instance,
        work_limit=10**8,
        columns=False,
        tuning=SMALL | lazy | {"hardened_trials.on": False},
    )
    assert any(source in point.source for point in result.trace)


def chains():
    """Friends come in threes that fill a bin."""
    friends = [(item, item + 1, 1) for item in range(300) if item % 3 < 2]
    return hybrid.Instance([1] * 300, 3, bins=100, prefer_together=friends)
