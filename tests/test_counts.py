"""Limits on what a bin holds, against brute force."""

import random
from collections import Counter
from itertools import product

import pytest

import hybrid
from hybrid import InputError, Instance
from hybrid.model.instances.instance import encoded_of
from hybrid.model.rules import counts


def random_keywords(seed):
    rng = random.Random(seed)
    size = rng.randint(3, 5)
    keywords = {
        "weights": [rng.randint(0, 6) * (seed % 7 > 0) for _ in range(size)],
        "quantities": {0: rng.randint(1, 3)},
    }
    rules = {
        "at_most": [
            (rng.sample(range(size), rng.randint(1, size)), rng.randint(1, 3)) for _ in range(2)
        ],
        "conflicts": [rng.sample(range(size), 2)],
        "together": dict.fromkeys(rng.sample(range(size), 2), "x"),
        "items_per_bin": rng.randint(2, 4),
    }
    kind = rng.choice(["bins", "load", "load", "cost"])
    if kind == "load":
        keywords |= {"bins": rng.randint(2, 3), "capacity": rng.choice([None, 14])}
        rules |= {
            "spread": [rng.choice("xy") for _ in range(size)],
            "min_items_per_bin": rng.randint(1, 2),
        }
    else:
        keywords |= (
            {"capacity": 12} if kind == "bins" else {"bin_types": [{"capacity": 12, "cost": 3}]}
        )
    return keywords | {name: rule for name, rule in rules.items() if rng.random() < 0.55}


def optimum(keywords):
    items = [0] * keywords["quantities"][0] + list(range(1, len(keywords["weights"])))
    count, values = keywords.get("bins"), []
    for places in product(*(range(min(at + 1, count or 9)) for at in range(len(items)))):
        bins = [
            [i for i, place in zip(items, places, strict=True) if place == b]
            for b in range(count or len(items))
        ]
        loads = [sum(keywords["weights"][item] for item in held) for held in bins]
        spread = [
            Counter(keywords["spread"][item] for item in held)
            for held in bins
            if "spread" in keywords
        ]
        if (
            max(loads) <= (keywords.get("capacity", 12) or 99)
            and all(
                keywords.get("min_items_per_bin", 0) <= len(b) <= keywords.get("items_per_bin", 9)
                for b in bins
            )
            and not any(
                {a, b} <= set(held) for held in bins for a, b in keywords.get("conflicts", ())
            )
            and sum(bool(set(held) & keywords.get("together", {}).keys()) for held in bins) < 2
            and all(
                sum(i in ids for i in held) <= most
                for held in bins
                for ids, most in keywords.get("at_most", ())
            )
            and all(
                one[value] - other[value] < 2
                for one in spread
                for other in spread
                for value in "xy"
            )
        ):
            used = sum(map(bool, bins)) * (3 if "bin_types" in keywords else 1)
            values.append((max(loads) or max(map(len, bins))) if count else used)
    return min(values, default=None)


def solved_cases(seeds, **limits):
    for seed in seeds:
        keywords = random_keywords(seed)
        best = optimum(keywords)
        try:
            instance = Instance(**keywords)
        except InputError:
            assert best is None, seed
            continue
        result = hybrid.solve(instance, seed=seed, **limits)
        verdict = hybrid.check_certificate(instance, result.certificate())
        assert (verdict.status, verdict.bound) == ("valid", result.certified_bound), seed
        yield seed, instance, result, best


@pytest.mark.parametrize("first", range(0, 300, 100))
def test_against_brute_force(first):
    for seed, instance, result, best in solved_cases(range(first, first + 100), time_limit=60):
        assert (result.objective, result.status) == (
            best,
            "infeasible" if best is None else "optimal",
        ), seed
        if best is not None:
            assert sorted(item for items in result.bins for item in items) == sorted(
                instance.ids
            ), seed
            assert hybrid.solve(instance, 60, initial=result).objective == best, seed


def test_a_lowering_that_is_only_a_bracket(monkeypatch):
    for name in ("MOST_RESOURCES", "SMALL_TABLE", "TIGHTEST"):
        monkeypatch.setattr(counts, name, 0)
    bracketed = found = 0
    for seed, instance, result, best in solved_cases(range(150), work_limit=30_000_000):
        assert (
            result.objective is None
            if best is None
            else result.lower_bound <= best <= (result.objective or 99)
        ), seed
        bracketed += bool(encoded_of(instance).stricter)
        found += bool(encoded_of(instance).stricter) and result.objective == best
    assert found > 0.7 * bracketed > 20


def test_many_small_sets_take_no_row_each():
    rng = random.Random(0)
    sets = [(range(first, first + 5), 2) for first in range(0, 50_000, 5)]
    instance = Instance([rng.randint(1, 9) for _ in range(50_000)], 100, at_most=sets)
    assert len(encoded_of(instance).merged().resources) < 10
    assert hybrid.solve(instance, work_limit=1_000_000_000).gap < 0.01


def test_limits_from_columns_survive_storing(put):
    table = put("a.csv", "service,cpu,replicas,limit\nweb,1,7,2\napi,1,5,1\ncron,1,3,\n")
    for at_most, bins in (("service=limit", 5), ({"service": 2}, 4), (["service=7"], 1)):
        instance = hybrid.read(table, capacity=16, at_most=at_most)
        hybrid.write(instance, "stored.json")
        for same in (instance, hybrid.read("stored.json"), Instance(**instance.given)):
            assert hybrid.solve(same).num_bins == bins
    assert instance.conflicts == []
    with pytest.raises(InputError, match="cannot hold `at_most`"):
        hybrid.write(instance, "stored.txt")


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--capacity 9 --at-most team", "COLUMN=K"),
        ("--capacity 9 --at-most team=0", "K from 1"),
        ("--capacity 9 --at-most team=weight", "line 3: the limit of 'x' is 2 here, and 1 above"),
        ("--capacity 9 --spread team", "--spread needs a fixed number of bins"),
        ("--bins 2 --min-items-per-bin 2", "take 4 items"),
        ("--bins 2 --min-items-per-bin 1 --leave-out", "cannot go with --leave-out"),
        ("--bins 2 --gather", "cannot go with --gather"),
        ("--capacity 9 --gather --balance", "opposites"),
    ],
)
def test_refusals(cli, put, flags, cause):
    done = cli("solve", put("a.csv", "name,weight,team\na,1,x\nb,2,x\nc,3,y\n"), *flags.split())
    assert done.returncode == 2
    assert cause in done.stderr
