import csv
import json
import random
from collections import Counter
from decimal import Decimal
from pathlib import Path

import pytest

import hybrid
from hybrid import InputError, Instance


def partitions(items):
    if not items:
        yield []
    for rest in partitions(items[1:]) if items else ():
        for at in range(len(rest) + 1):
            yield [*rest[:at], [items[0], *(rest[at] if at < len(rest) else [])], *rest[at + 1 :]]


@pytest.mark.parametrize("seed", range(15))
def test_a_reserve_and_a_split_against_brute_force(seed, put):
    rng = random.Random(seed)
    weights, reserve = [rng.randint(1, 16) for _ in range(4)], rng.randint(0, 2)
    room = 10 - reserve
    pieces = [p for w in weights for p in (*[room] * (w // room), w % room) if p]
    fitting = (bins for bins in partitions(pieces) if max(map(sum, bins)) <= room)
    instance = Instance(weights, 10, reserve=reserve, split_oversize=True)
    hybrid.write(instance, "stored.json")
    fewest = min(map(len, fitting))
    for same in (instance, hybrid.read("stored.json"), Instance(**instance.given)):
        assert sorted(same.weights) == sorted(pieces)
        assert hybrid.solve(same).objective == fewest


def test_a_reserve_has_units_and_leaves_names_and_costs():
    instance = Instance(
        ["2m", "2m"], bin_types=[{"capacity": "4m"}, {"capacity": "5m"}], reserve="5cm"
    )
    result = hybrid.solve(instance)
    assert (result.bin_types, result.objective, instance.capacity) == (["5 m"], 5, Decimal("4.95"))
    with pytest.raises(InputError, match="larger than it"):
        Instance([1], 5, reserve=5)
    with pytest.raises(InputError, match="no resource 'cpus'"):
        Instance([{"cpu": 1}], {"cpu": 5}, reserve={"cpus": 1})


def test_split_pieces_keep_their_rules_and_their_plan_verifies(cli, put):
    put("runs.csv", "name,length,wood\nkerb,25m,oak\nedge,400cm,ash\n")
    flags = ("--capacity", "10m", "--split-oversize", "--unmixed", "wood")
    assert cli("solve", "runs.csv", *flags, "-o", "plan.csv").stdout.startswith("4 bins (optimal)")
    rows = list(csv.DictReader(Path("plan.csv").read_text().splitlines()))
    assert Counter(row["name"] for row in rows) == {"kerb (whole)": 2, "kerb (rest)": 1, "edge": 1}
    assert {row["length"] for row in rows} == {"10 m", "5 m", "400cm"}
    assert cli("verify", "runs.csv", "plan.csv", *flags).returncode == 0


@pytest.mark.parametrize("seed", range(25))
def test_few_patterns_against_brute_force(seed):
    rng = random.Random(seed)
    weights = {name: rng.randint(2, 6) for name in "abc"}
    quantities = dict(zip("abc", rng.sample([2, 3, 4], 3), strict=True))
    rules = rng.choice([{}, {"conflicts": [("a", "b")]}, {"items_per_bin": 2}, {"kerf": 1}])
    instance = Instance(weights, 12, quantities=quantities, **rules)
    result = hybrid.solve(instance, few_patterns=True)

    def fits(held):
        load = sum(map(weights.get, held)) + rules.get("kerf", 0) * (len(held) - 1)
        clashes = "conflicts" in rules and {"a", "b"} <= set(held)
        return load <= 12 and len(held) <= rules.get("items_per_bin", 9) and not clashes

    plans = [bins for bins in partitions(instance.ids) if all(map(fits, bins))]
    best = min((len(bins), len(set(map(tuple, bins)))) for bins in plans)
    assert (result.num_bins, len(result.patterns)) == best


@pytest.mark.parametrize(
    "keywords",
    [
        {"bins": 30},
        {"bin_types": [{"capacity": 90, "count": 9}, {"capacity": 120, "cost": None}]},
        {"capacity": 100, "bins": 26, "leave_out": True},
        {"capacity": 100, "bins": 33, "min_items_per_bin": 3},
    ],
)
def test_few_patterns_keep_each_objective(keywords):
    instance = Instance([17, 23, 29, 31, 37, 41], quantities=[18] * 6, **keywords)
    plain, few = (
        hybrid.solve(instance, work_limit=10**8, few_patterns=own) for own in (False, True)
    )
    assert few.objective == plain.objective and len(few.patterns) < len(plain.patterns)
    with pytest.raises(InputError, match="balance"):
        hybrid.solve(instance, few_patterns=True, balance=True)


def test_the_offcuts_are_the_next_jobs_stock(cli, put):
    put("stock.csv", "name,length (mm),wood\nlong oak,3000,oak\nlong ash,3000,ash\n")
    put("first.csv", "length (mm),wood,qty\n2000,oak,2\n1000,ash,1\n")
    put("next.csv", "length (mm),wood,qty\n990,oak,3\n")
    flags = (
        "--bin-types",
        "stock.csv",
        "--no-each-once",
        "--allowed",
        "wood",
        "--kerf",
        5,
        "--json",
    )
    done = cli(
        "solve", "first.csv", *flags, "-o", "plan.xlsx", "-o", "plan.json", "--offcuts", "left.csv"
    )
    offcuts = json.loads(done.stdout)["offcuts"]
    assert [(own["capacity"], own["count"]) for own in offcuts] == [(1995, 1), (995, 2)]
    for name in ("left.csv", "plan.xlsx"):
        plan = json.loads(cli("solve", "next.csv", *flags, "--bin-types", name, "--strict").stdout)
        assert plan["objective"] == 3000 and not any("ash" in kind for kind in plan["bin_types"])
    plan = json.loads(cli("solve", "next.csv", "--bin-types", "plan.json", "--json").stdout)
    assert (plan["status"], plan["objective"]) == ("optimal", 0)
    assert hybrid.solve(Instance([1990], bin_types=[*offcuts, {"capacity": 3000}])).objective == 0
