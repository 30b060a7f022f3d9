"""Whatever is switched off, a run ends by its work limit, and its bound stays true."""

import random
from collections import Counter
from dataclasses import fields

import pytest

import hybrid
from hybrid import Instance, Params
from tests.test_negative_weights import signed_case

SWITCHES = [field.name for field in fields(Params) if field.default is True]
WORK_LIMIT = 20_000_000
LAST_SLICE = 10_000_000
GUARD = 300  # seconds, so that a run that would never end fails its test


def instance_for(objective, rng, put):
    if objective == "signed":
        return hybrid.read(put("a.vbp", signed_case(rng.randrange(10**6)).text()))
    size = rng.randint(4, 9)
    weights = [rng.randint(20_000, 45_000) for _ in range(size)]
    pairs = [rng.sample(range(size), 2) for _ in range(rng.randrange(4))]
    if objective == "cost":
        types = [{"capacity": room, "cost": rng.randint(3, 9), "count": rng.randint(1, 3)} for room in (50_000, 99_000)]
        return Instance(weights, None, pairs, bin_types=types)
    return Instance(weights, 100_000, pairs, bins=rng.randint(2, 4) if objective == "load" else None)


@pytest.mark.parametrize("objective", ["bins", "cost", "load", "signed"])
def test_random_switches(objective, put):
    endings = Counter()
    for seed in range(120):
        rng = random.Random(seed)
        instance = instance_for(objective, rng, put)
        switches = {name: rng.random() < 0.4 for name in SWITCHES} | {"matrix_limit": rng.choice([1, 4000, 4000])}
        result = hybrid.solve(instance, GUARD, work_limit=WORK_LIMIT, seed=seed, threads=1 + seed % 2, **switches)
        best = hybrid.solve(instance)
        assert result.stopped_by in ("proof", "exhausted", "work_limit"), seed
        assert result.work <= WORK_LIMIT + LAST_SLICE, seed
        assert best.stopped_by == "proof", seed
        assert result.lower_bound <= best.lower_bound <= (result.objective or best.lower_bound), seed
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
