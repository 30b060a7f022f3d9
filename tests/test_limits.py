"""A run can only stop between slices, so none may be long. Work stands in for the clock."""

import numpy as np
import pytest

import hybrid
from hybrid import Params
from hybrid.core.board import Board
from hybrid.core.problem import graph_of
from hybrid.core.schedule import limited
from hybrid.model.instances.instance import encoded_of
from hybrid.reductions import reducer
from hybrid.solver.pipeline import pipeline
from tests.reference import mixed_cases


def slices(instance, work, **params):
    board = Board(graph_of(encoded_of(instance)))
    return list(limited(pipeline(board, [np.random.default_rng(0)], Params(**params)), work))


def nearly_full_large_bins():
    weights = np.random.default_rng(0).integers(10**6, 2 * 10**6, 6000)
    return hybrid.Instance(weights, int(weights.sum()) // 40 + 1)


@pytest.mark.parametrize(
    ("make", "params"),
    [
        (nearly_full_large_bins, {}),
        (lambda: hybrid.Instance([15] * 100, 100), {"dominance_budget": 10**12}),
        (lambda: hybrid.generate(20_000, conflicts="interval", density=0.5), {}),
        (lambda: hybrid.generate(3900, low=0, high=0, density=0.999), {}),
        (
            lambda: hybrid.generate(600, low=1, high=9, density=0.05),
            {"t": 10**12, "overflow": False},
        ),
    ],
)
def test_no_slice_is_long(make, params):
    assert max(slices(make(), 6 * 10**8, **params)) < 10**8


def test_pausing_does_not_change_what_the_reductions_fix(monkeypatch):
    instances = [case.instance() for case in mixed_cases(300, 6, 14)]
    whole = [hybrid.reduce(instance).fixed_bins for instance in instances]
    monkeypatch.setattr(reducer, "PAUSE", 30)
    assert [hybrid.reduce(instance).fixed_bins for instance in instances] == whole


def test_the_checker_counts_the_size_of_its_sets():
    instance = hybrid.Instance([1] * 3000, 900)
    step = {"rule": "dominance", "item": 0, "bin": list(range(900))}
    certificate = hybrid.solve(instance).certificate() | {"reductions": [step]}
    assert hybrid.check_certificate(instance, certificate, budget=10**5).status == "undecided"
