"""Aims beside rules: against brute force where they are small, and against a planted plan."""

import random
from collections import Counter
from itertools import combinations, product

import pytest

import hybrid
from hybrid import Instance, check_certificate
from tools.cliffs import judge
from tools.planting import draw, plant


def windows(rng, size, span=12):
    return [(start := rng.randrange(span), start + rng.randint(1, 6)) for _ in range(size)]


def meetings(times, plan):
    pairs = combinations(range(len(plan)), 2)
    return sum(
        plan[a] == plan[b] >= 0 and times[a][0] < times[b][1] and times[b][0] < times[a][1]
        for a, b in pairs
    )


def left_out(values, plan):
    return sum(
        float("inf") if value is None else value
        for value, own in zip(values, plan, strict=True)
        if own < 0
    )


@pytest.mark.parametrize("seed", range(24))
def test_no_draw_is_worse_than_its_planted_plan(seed):
    findings, line = judge(seed, (20, 400), work_limit=400_000_000)
    assert set(findings) <= {"open"}, line


@pytest.mark.parametrize(
    ("aim", "rules"),
    [
        ("friends", ["spread", "conflicts"]),
        ("friends", ["allowed", "min_items_per_bin"]),
        ("cost", ["compatible", "at_most"]),
        ("value", ["spread", "together"]),
        ("value", ["compatible", "overlap"]),
        ("moves", ["unmixed", "compatible"]),
        ("load", ["spread", "items_per_bin"]),
    ],
)
def test_larger_mixes_come_near_their_planted_plan(aim, rules):
    keywords, planted = plant(random.Random(1), aim, 6000 if aim == "load" else 1200, 6, rules)
    result = hybrid.solve(Instance(**keywords), work_limit=1_000_000_000, target=planted)
    assert result.lower_bound <= result.objective <= planted


def test_counts_are_mended_where_the_level_packing_has_no_room():
    name, keywords, _ = draw(5178, 20, 50_000)
    assert name == "load with apart, unmixed, min_items_per_bin, 486 items"
    result = hybrid.solve(Instance(**keywords), work_limit=2 * 10**9)
    assert result.objective <= 1.01 * result.lower_bound


def test_light_friends_are_joined_early_among_many_windows():
    keywords, planted = plant(random.Random(1), "friends", 6000, 6, ["conflicts", "overlap"])
    result = hybrid.solve(Instance(**keywords), work_limit=10**9, target=planted)
    assert result.objective <= 0.7 * planted  # the planted plan joins none


def test_the_whole_trial_follows_a_repair_that_full_bins_defeat():
    name, keywords, planted = draw(7003, 200, 30_000)
    assert name == "friends with items_per_bin, spread, 6440 items"
    result = hybrid.solve(Instance(**keywords), work_limit=4 * 10**9, target=planted)
    assert result.objective <= planted


def test_the_flow_leaves_out_the_least():
    for seed in range(60):
        rng = random.Random(seed)
        times, values = windows(rng, 7), [rng.choice([None, *range(1, 12)]) for _ in range(7)]
        instance = Instance([1] * 7, bins=2, overlap=times, leave_out=values)
        best = min(
            left_out(values, plan)
            for plan in product(range(-1, 2), repeat=7)
            if not meetings(times, plan)
        )
        result = hybrid.solve(instance, tabu=False, columns=False, branching=False)
        assert result.certified_bound == best
        assert result.objective == best or result.status == "infeasible"
        assert check_certificate(instance, result.certificate())


def test_many_bookings_are_proven_and_a_cheaper_bin_is_not_believed():
    rng = random.Random(1)
    values = [rng.randint(1, 99) for _ in range(5000)]
    instance = Instance([1] * 5000, bins=10, overlap=windows(rng, 5000, 900), leave_out=values)
    result = hybrid.solve(instance, work_limit=10**9)
    certificate = result.certificate()
    assert (result.status, certificate["version"]) == ("optimal", 4)
    assert check_certificate(instance, certificate).bound == result.objective
    certificate["bound"]["cuts"][0]["worths"][0] -= 1
    assert check_certificate(instance, certificate).status == "invalid"


def test_bounds_on_moves_and_on_a_soft_overlap_hold():
    for seed in range(40):
        rng = random.Random(seed)
        times, homes = windows(rng, 7, 16), [rng.randrange(3) for _ in range(7)]
        plans = list(product(range(3), repeat=7))
        moves = [sum(map(int.__ne__, plan, homes)) for plan in plans if not meetings(times, plan)]
        pinned = Instance(
            [1] * 7, bins=3, overlap=times, pinned=[f"r{home}" for home in homes], soft="pinned"
        )
        assert hybrid.solve(pinned).objective == min(moves, default=None)
        soft = hybrid.solve(
            Instance([1] * 7, bins=2, overlap=times, soft="overlap"),
            branching=False,
            work_limit=10**7,
        )
        assert soft.lower_bound <= min(
            meetings(times, plan) for plan in product(range(2), repeat=7)
        )


def test_a_soft_overlap_is_bounded_by_its_moments():
    times = [(10 * day, 10 * day + 5) for day in range(50) for _ in range(6)]
    result = hybrid.solve(Instance([1] * 300, bins=3, overlap=times, soft="overlap"))
    assert (result.status, result.objective) == ("optimal", 150)


def test_rooms_of_two_sizes_are_swept():
    rng = random.Random(2)
    types = [
        {"name": "small", "capacity": 5000, "cost": 2},
        {"name": "large", "capacity": 5000, "cost": 5},
    ]
    allowed = [rng.choice([["large"], ["small", "large"]]) for _ in range(5000)]
    instance = Instance(
        [1] * 5000, bin_types=types, allowed=allowed, overlap=windows(rng, 5000, 300)
    )
    result = hybrid.solve(instance, work_limit=500_000_000)
    assert result.objective <= 1.03 * result.lower_bound
    assert check_certificate(instance, result.certificate())


def test_overfull_hosts_shed_the_fewest():
    rng = random.Random(3)
    weights, homes = (
        [rng.randint(5, 40) for _ in range(6000)],
        [rng.randint(1, 600) for _ in range(6000)],
    )
    result = hybrid.solve(
        Instance(weights, 260, bins=600, pinned=homes, soft="pinned"), work_limit=10**8
    )
    assert result.status == "optimal"


def test_three_spreads_at_once(tmp_path):
    rng = random.Random(4)
    rows = [
        f"p{row},a{rng.randrange(12)},b{rng.randrange(20)},c{rng.randrange(9)}"
        for row in range(1000)
    ]
    (tmp_path / "a.csv").write_text("\n".join(["name,x,y,z", *rows]))
    instance = hybrid.read(tmp_path / "a.csv", bins=30, spread=["x", "y", "z"])
    assert hybrid.solve(instance, work_limit=2 * 10**9).status == "optimal"


def test_a_spread_counts_only_what_is_packed():
    def is_valid(plan):
        held = Counter(zip(labels, plan, strict=True))
        loads = (
            sum(w for w, own in zip(weights, plan, strict=True) if own == bin_) for bin_ in (0, 1)
        )
        is_even = all(abs(held[label, 0] - held[label, 1]) <= 1 for label in labels)
        return is_even and max(loads) <= 10 and plan[0] == plan[1] == plan[2]

    for seed in range(25):
        rng = random.Random(seed)
        weights, labels = (
            [rng.randint(1, 3) for _ in range(3)] + [rng.randint(1, 8) for _ in range(4)],
            rng.choices("ab", k=7),
        )
        values = [rng.randint(1, 9) for _ in range(7)]
        rules = {"spread": labels, "together": dict.fromkeys(range(3), "x"), "leave_out": values}
        result = hybrid.solve(instance := Instance(weights, 10, bins=2, **rules))
        best = min(
            left_out(values, plan) for plan in product(range(-1, 2), repeat=7) if is_valid(plan)
        )
        assert (result.status, result.objective) == ("optimal", best)
        assert check_certificate(instance, result.certificate())


def test_a_least_count_that_does_not_bind_keeps_the_proof():
    rng = random.Random(5)
    weights, zones = [rng.randint(20, 40) for _ in range(35)], rng.choices("abcd", k=35)
    free = Instance(weights, bins=15, items_per_bin=3, unmixed=zones)
    result = hybrid.solve(instance := free.replace(min_items_per_bin=1), work_limit=10**9)
    assert (result.status, result.objective) == ("optimal", hybrid.solve(free).objective)
    assert check_certificate(instance, result.certificate())


def test_unmixed_values_split_beside_windows():
    keywords, planted = plant(random.Random(1), "bins", 3600, 6, ["unmixed", "overlap"])
    instance = Instance(**keywords)
    result = hybrid.solve(instance, work_limit=500_000_000, matrix_limit=1000)
    assert "independent parts" in {point.source for point in result.trace}
    assert result.lower_bound <= result.objective < planted
    assert check_certificate(instance, result.certificate()).bound == result.certified_bound
