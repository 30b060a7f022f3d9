"""Leaving out the least value, against brute force."""

import csv
import json
import random
from itertools import product
from pathlib import Path

import pytest

import hybrid
from hybrid import InputError, Instance, InvalidPacking

ORDERS = "order,weight,profit\na,6,30\nb,5,26\nc,5,25\nd,4,8\ne,7,\nf,3,20\n"
FLAGS = ("orders.csv", "--capacity", 10, "--bins", 2, "--value", "profit")


def random_keywords(seed):
    rng = random.Random(seed)
    size, resources = rng.randint(2, 6), rng.choice([1, 1, 2, 3])

    def amounts(low, high):
        return [rng.randint(low, high) for _ in range(resources)]

    rows = [amounts(0, 9) for _ in range(size)]
    values = [rng.choice([None, *range(0, 24, rng.choice([1, 3]))]) for _ in rows]
    keywords = {"weights": rows, "leave_out": values}
    if rng.random() < 0.5:
        keywords |= {"capacity": amounts(8, 14), "bins": rng.randint(1, 3)}
    else:
        kinds = (
            {"name": name, "capacity": amounts(5, 14), "count": rng.randint(0, 2)} for name in "AB"
        )
        keywords["bin_types"] = [kind | {"cost": rng.randint(0, 3)} for kind in kinds]
        keywords["allowed"] = [rng.choice([None, None, None, "A"]) for _ in rows]
    rules = {
        "conflicts": [rng.sample(range(size), 2) for _ in range(size)],
        "together": dict.fromkeys(rng.sample(range(size), 2), "x"),
        "pinned": {0: "first"},
        "quantities": {1: 2},
        "at_most": [(rng.sample(range(size), size // 2 + 1), rng.randint(1, 2))],
        "kerf": 1,
    }
    return keywords | {name: rule for name, rule in rules.items() if rng.random() < 0.3}


def least_left_out(keywords):
    items = [
        i
        for i in range(len(keywords["weights"]))
        for _ in range(keywords.get("quantities", {}).get(i, 1))
    ]
    kinds = keywords.get("bin_types") or [
        {"name": "", "capacity": keywords["capacity"], "count": keywords["bins"]}
    ]
    bins = [kind for kind in kinds for _ in range(kind["count"])]

    def fits(held, kind):
        loads = [
            sum(keywords["weights"][item][row] for item in held)
            for row in range(len(kind["capacity"]))
        ]
        loads[0] += keywords.get("kerf", 0) * (len(held) - 1)
        return (
            all(load <= room for load, room in zip(loads, kind["capacity"], strict=True))
            and not any({a, b} <= set(held) for a, b in keywords.get("conflicts", ()))
            and all(
                sum(item in ids for item in held) <= most
                for ids, most in keywords.get("at_most", ())
            )
            and all(
                keywords.get("allowed", [None] * 9)[item] in (None, kind["name"]) for item in held
            )
        )

    def extend(contents, places):
        if len(places) == len(items):
            out = [item for item, place in zip(items, places, strict=True) if place < 0]
            tied = {
                place
                for item, place in zip(items, places, strict=True)
                if item in keywords.get("together", ())
            }
            if len(tied) < 2:
                yield sum(keywords["leave_out"][item] for item in out)
            return
        item = items[len(places)]
        if keywords["leave_out"][item] is not None and item not in keywords.get("pinned", ()):
            yield from extend(contents, [*places, -1])
        for place, kind in enumerate(bins):
            if fits([*contents[place], item], kind):
                yield from extend(
                    [[*c, item] if at == place else c for at, c in enumerate(contents)],
                    [*places, place],
                )

    return min(extend([[] for _ in bins], []), default=None)


@pytest.mark.parametrize("first", range(0, 400, 100))
def test_against_brute_force(first):
    proven = 0
    for seed in range(first, first + 100):
        keywords = random_keywords(seed)
        least = least_left_out(keywords)
        try:
            instance = Instance(**keywords)
        except InputError as error:
            assert least is None or "is 0 in every type" in str(error), seed
            continue
        result = hybrid.solve(instance, 60, seed=seed, threads=1 + (seed % 5 == 0))
        assert (result.objective, result.status) == (
            least,
            "infeasible" if least is None else "optimal",
        ), seed
        verdict = hybrid.check_certificate(instance, json.loads(json.dumps(result.certificate())))
        assert (verdict.status, verdict.bound) == ("valid", result.certified_bound), seed
        proven += bool(least) and verdict.bound == least
    assert proven > 20


@pytest.mark.parametrize("off", ["branching", "tabu", "columns"])
def test_each_part_alone_keeps_a_true_bound(off):
    for seed in range(60):
        keywords = random_keywords(seed) | {"pinned": None}
        keywords = {name: value for name, value in keywords.items() if value is not None}
        keywords["leave_out"] = [value or 1 for value in keywords["leave_out"]]
        result = hybrid.solve(Instance(**keywords), work_limit=20_000_000, **{off: False})
        assert result.lower_bound <= least_left_out(keywords) == result.objective, seed


def test_one_bin_with_several_resources_against_all_subsets():
    for seed in range(15):
        rng = random.Random(seed)
        rows = [[rng.randint(1, 99) for _ in range(3)] for _ in range(12)]
        values = [sum(row) + rng.randint(0, 40) for row in rows]
        least = min(
            sum(value for value, packed in zip(values, choice, strict=True) if not packed)
            for choice in product((0, 1), repeat=12)
            if all(
                sum(row[at] * packed for row, packed in zip(rows, choice, strict=True)) <= 300
                for at in range(3)
            )
        )
        result = hybrid.solve(Instance(rows, [300] * 3, bins=1, leave_out=values), 60, tabu=False)
        assert (result.objective, result.status) == (least, "optimal")


def test_a_certificate_cannot_claim_more():
    instance = Instance([6, 5, 5, 4], 10, bins=1, leave_out=True)
    certificate = hybrid.solve(instance).certificate()
    assert hybrid.check_certificate(instance, certificate).bound == 10
    for claim in ("11", "infinity"):
        assert (
            hybrid.check_certificate(instance, certificate | {"certified_bound": claim}).status
            == "invalid"
        )


def test_unlimited_bins_leave_out_only_what_fits_in_none():
    instance = Instance({"piano": 30, "a": 6, "b": 6, "c": 4}, 10, [("piano", "a")], leave_out=True)
    result = hybrid.solve(instance)
    assert (result.objective, result.left_out, result.status) == (2, ["piano"], "optimal")
    assert hybrid.check_certificate(instance, result.certificate()).bound == 2
    assert "piano" in result.summary()
    with pytest.raises(InvalidPacking, match="'c' is in no bin"):
        hybrid.verify(instance, [["a"], ["b"]])
    assert hybrid.solve(Instance([30], 10, leave_out=True)).left_out == [0]
    assert hybrid.solve(Instance([30], 10, bins=1, leave_out=True)).lower_bound == 30


def test_the_cost_comes_second():
    types = [
        {"name": name, "capacity": 10, "cost": cost, "count": 2}
        for name, cost in (("dear", 9), ("cheap", 2))
    ]
    result = hybrid.solve(Instance([5, 5, 5, 5, 20], bin_types=types, leave_out=True))
    assert (result.objective, result.bin_types) == (20, ["cheap", "cheap"])
    assert "may not be the least" in result.summary()


@pytest.mark.parametrize("plan", ["plan.csv", "plan.xlsx", "plan.json"])
def test_plans_show_what_is_left_out_and_come_back(cli, put, plan):
    put("orders.csv", ORDERS)
    solved = cli("solve", *FLAGS, "-o", plan, "-o", "page.html", "--certificate", "why.json")
    assert "Left out, 2 items: a; d." in solved.stdout
    assert "<h3>Left out</h3>" in Path("page.html").read_text()
    checked = json.loads(
        cli("verify", FLAGS[0], plan, *FLAGS[1:], "--certificate", "why.json", "--json").stdout
    )
    assert (checked["valid"], checked["objective"], checked["left_out"]) == (True, 38, ["a", "d"])
    assert (
        json.loads(cli("solve", *FLAGS, "--initial", plan, "--json").stdout)["trace"][0][
            "objective"
        ]
        == 38
    )
    if plan == "plan.csv":
        rows = list(csv.DictReader(Path(plan).read_text(encoding="utf-8-sig").splitlines()))
        assert [row["order"] for row in rows if not row["bin"]] == ["a", "d"]


def test_stored_instances_and_sweeps(cli, put):
    instance = hybrid.read(put("orders.csv", ORDERS), capacity=10, bins=2, value="profit")
    hybrid.write(instance, "stored.json")
    for same in (hybrid.read("stored.json"), Instance(**instance.given)):
        assert hybrid.solve(same).left_out == ["a", "d"]
    put(
        "sweep.toml",
        (
            'instances = ["orders.csv"]\ngather = true\n[read]\ncapacity = 10\nbins = 2\nvalue '
            '= "profit"\n'
        ),
    )
    assert cli("sweep", "sweep.toml", "--out", "out").returncode == 0
    (record,) = (json.loads(path.read_text()) for path in Path("out/records").iterdir())
    assert (record["version"], record["objective"], record["left_out"]) == (3, 38, ["a", "d"])
    assert cli("replay", "out").returncode == cli("report", "out").returncode == 0


def test_dead_ends_name_the_flag(cli, put):
    put("orders.csv", ORDERS)
    assert "--leave-out" in cli("solve", "orders.csv", "--capacity", 10, "--bins", 2).stderr
    assert "--leave-out" in cli("solve", "orders.csv", "--capacity", 6).stderr
    assert (
        "cannot be left out"
        in cli("solve", "orders.csv", "--capacity", 6, "--value", "profit").stderr
    )


@pytest.mark.parametrize(
    ("cell", "cause"), [("-3", "negative"), ("much", "not a number"), ("€4", "convert them")]
)
def test_bad_values(put, cell, cause):
    with pytest.raises(InputError, match=cause):
        hybrid.read(
            put("a.csv", f"name,weight,worth\na,1,$2\nb,1,{cell}\n"),
            capacity=1,
            bins=1,
            value="worth",
        )


def test_what_is_left_out_is_called_a_weight_unless_it_has_values():
    instance = hybrid.Instance({"a": 6, "b": 7}, capacity=10, bins=1, leave_out=True)
    assert "a weight of 6 left out" in str(hybrid.solve(instance))
    assert "a value of 2 left out" in str(
        hybrid.solve(instance.replace(leave_out={"a": 3, "b": 2}))
    )
