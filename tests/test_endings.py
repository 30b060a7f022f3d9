"""Whatever is switched off, a run ends by its work limit, and its bound stays true."""

import random
from collections import Counter
from dataclasses import fields

import pytest

import hybrid
from hybrid import Instance, Params
from tests.objectives import OBJECTIVES, instance_for

SWITCHES = [field.name for field in fields(Params) if field.default is True]
WORK_LIMIT = 20_000_000
LAST_SLICE = 10_000_000
GUARD = 300  # seconds, so that a run that would never end fails its test


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_random_switches(objective):
    endings = Counter()
    for seed in range(60):
        rng = random.Random(seed)
        instance = instance_for(objective, rng.randint(4, 9), seed)
        switches = {name: rng.random() < 0.4 for name in SWITCHES} | {
            "matrix_limit": rng.choice([1, 4000, 4000])
        }
        result = hybrid.solve(
            instance, GUARD, work_limit=WORK_LIMIT, seed=seed, threads=1 + seed % 2, **switches
        )
        best = hybrid.solve(instance, work_limit=10**9)
        assert result.stopped_by in ("proof", "exhausted", "work_limit"), seed
        assert result.work <= WORK_LIMIT + LAST_SLICE, seed
        assert best.status in ("optimal", "infeasible"), seed
        assert result.lower_bound <= best.lower_bound <= (result.objective or best.lower_bound), (
            seed
        )
        endings[result.stopped_by] += 1
    assert endings["proof"] and endings["exhausted"]


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize(
    "bins", [{"capacity": 100_000, "bins": 2}, {"bins": 2}, {"bin_types": [{"capacity": 100_000}]}]
)
def test_a_run_with_nothing_left_to_try_is_exhausted(bins, threads):
    instance = Instance([25674, 31587, 42737, 30642, 26598, 42758], **bins)
    result = hybrid.solve(instance, GUARD, threads=threads, **dict.fromkeys(SWITCHES, False))
    assert result.stopped_by == "exhausted"


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_each_way_of_ending(objective):
    instance = instance_for(objective, 150, seed=2, conflicts=30)
    first = hybrid.solve(instance, work_limit=10**7)

    def interrupt(progress):
        if progress.objective is not None:
            raise KeyboardInterrupt

    endings = {
        "work_limit": {"work_limit": 10**6},
        "time_limit": {"time_limit": 0},
        "gap": {"gap": float("inf")},
        "target": {"target": first.objective},
        "stop": {"stop": lambda progress: True},
        "interrupt": {"on_progress": interrupt},
    }
    brief = {
        "later_aims.cost_work": 10**6,
        "later_aims.penalty_work": 10**6,
        "balancing.most_evening_work": 10**6,
    }
    for ending, options in endings.items():
        result = hybrid.solve(instance, tuning=brief, **{"work_limit": 2 * 10**7} | options)
        assert result.stopped_by == ending or (
            ending == "target" and result.objective <= first.objective
        )
        assert result.lower_bound <= first.objective
        if result.objective is not None:
            hybrid.verify(instance, result.bins)
