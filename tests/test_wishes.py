"""Wishes, against a brute force that counts each one as it was stated."""

import csv
import json
import random
from fractions import Fraction
from itertools import combinations, product
from pathlib import Path

import pytest

import hybrid
import hybrid.search.annealing.cooling
import hybrid.variants.wishes.annealing_schedule
from hybrid import InputError, Instance, InvalidPacking
from hybrid.kernels.anneal.slots import CLASHES, COST

PAIRED = ("conflicts", "groups", "apart", "unmixed", "category", "overlap")


def random_keywords(seed, sizes=(3, 6)):
    rng = random.Random(seed)
    size, bins = rng.randint(*sizes), rng.randint(2, 4)

    def pairs(count):
        return [(*rng.sample(range(size), 2), rng.choice([1, 2, 5, 0.5])) for _ in range(count)]

    def values():
        return [rng.choice(["x", "y", "z", None]) for _ in range(size)]

    starts = [rng.randrange(8) for _ in range(size)]
    rules = {
        "prefer_apart": pairs(size),
        "prefer_together": pairs(size),
        "conflicts": [pair[:2] for pair in pairs(3)],
        "groups": [rng.sample(range(size), 3) for _ in range(2)],
        "apart": values(),
        "unmixed": values(),
        "category": values(),
        "overlap": [(start, start + 2) for start in starts],
        "pinned": [rng.choice([None, 1, 2, bins, bins]) for _ in range(size)],
        "together": {0: "t", 1: "t"},
        "spacing": [4, 1.5, 1],
        "capacity": rng.randint(8, 14),
        "at_most": [(range(size), 3)],
        "min_items_per_bin": 1,
    }
    keywords = {name: rule for name, rule in rules.items() if rng.random() < 0.3}
    keywords |= {"weights": [rng.randint(1, 6) for _ in range(size)], "bins": bins}
    keywords["soft"] = {
        name: rng.randint(1, 3)
        for name in (*PAIRED, "pinned")
        if name in keywords and rng.random() < 0.75
    }
    if "category" in keywords:
        keywords["incompatible"] = [("x", "y"), ("y", "x"), ("z", "z")]
    if not keywords.keys() & PAIRED:
        keywords.pop("spacing", None)
    if "spacing" not in keywords and "pinned" in keywords["soft"]:
        keywords["pinned"] = [rng.choice([None, 1, 2, 3, 4]) for _ in range(size)]
    return {"prefer_apart": pairs(1)} | keywords


def conflicting(keywords, name):
    rule, every = keywords.get(name), combinations(range(len(keywords["weights"])), 2)
    if rule is None or name == "conflicts":
        return rule or []
    if name == "groups":
        return [pair for group in rule for pair in combinations(group, 2)]
    meet = {
        "apart": lambda a, b: a == b,
        "unmixed": lambda a, b: a != b,
        "category": lambda a, b: (a, b) in keywords["incompatible"],
        "overlap": lambda a, b: a[0] < b[1] and b[0] < a[1],
    }[name]
    return [(a, b) for a, b in every if None not in (rule[a], rule[b]) and meet(rule[a], rule[b])]


def penalty_of(keywords, label):
    """None if the plan breaks a rule."""
    soft, spacing, total = keywords["soft"], dict(enumerate(keywords.get("spacing", ()), 1)), 0
    bins = [[item for item, own in enumerate(label) if own == name] for name in set(label)]
    for name in PAIRED:
        for a, b in conflicting(keywords, name):
            if label[a] == label[b] and name not in soft:
                return None
            total += (
                soft[name] if label[a] == label[b] else spacing.get(abs(label[a] - label[b]), 0)
            )
    moved = sum(
        pin not in (None, own)
        for pin, own in zip(keywords.get("pinned", label), label, strict=True)
    )
    if (
        (moved and "pinned" not in soft)
        or len(bins) > keywords.get("bins", 9)
        or ("min_items_per_bin" in keywords and len(bins) < keywords["bins"])
        or ("together" in keywords and label[0] != label[1])
        or ("at_most" in keywords and max(map(len, bins)) > 3)
        or any(
            sum(keywords["weights"][item] for item in items) > keywords.get("capacity", 999)
            for items in bins
        )
    ):
        return None
    total += sum(
        weight for a, b, weight in keywords.get("prefer_apart", ()) if label[a] == label[b]
    )
    total += sum(
        weight for a, b, weight in keywords.get("prefer_together", ()) if label[a] != label[b]
    )
    return total + moved * soft.get("pinned", 0)


def plans(keywords):
    slots = (
        4
        if "bins" not in keywords or ("pinned" in keywords and "spacing" not in keywords)
        else keywords["bins"]
    )
    scored = (
        (label, penalty_of(keywords, label))
        for label in product(range(1, slots + 1), repeat=len(keywords["weights"]))
    )
    return [(len(set(label)), penalty) for label, penalty in scored if penalty is not None]


def labels_of(result):
    return [row["bin"] for row in result.rows()]


@pytest.mark.parametrize("first", range(0, 240, 60))
def test_against_brute_force(first, put):
    for seed in range(first, first + 60):
        keywords = random_keywords(seed, (3, 5))
        least = min((penalty for _, penalty in plans(keywords)), default=None)
        try:
            instance = Instance(**keywords)
        except InputError:
            assert least is None, seed
            continue
        hybrid.write(instance, "stored.json")
        instance = [instance, hybrid.read("stored.json"), Instance(**instance.given)][seed % 3]
        result = hybrid.solve(instance, 60, seed=seed, threads=1 + (seed % 7 == 0))
        assert (result.objective, result.status) == (
            least,
            "infeasible" if least is None else "optimal",
        ), seed
        assert hybrid.check_certificate(instance, result.certificate()), seed
        if least is not None:
            assert penalty_of(keywords, labels_of(result)) == result.penalty == least, seed
            assert (
                sum(entry["cost"] for entry in result.broken)
                == sum(result.penalties.values())
                == least
            ), seed
            assert hybrid.solve(instance, work_limit=0, initial=result).objective == least, seed


def test_the_bounds_and_the_annealing_without_the_exact_search():
    met = found = 0
    for seed in range(120):
        keywords = random_keywords(seed, (5, 5)) | {"together": None}
        del keywords["together"]
        if scored := plans(keywords):
            least = min(penalty for _, penalty in scored)
            result = hybrid.solve(Instance(**keywords), work_limit=30_000_000, branching=False)
            assert result.lower_bound <= least <= result.objective, seed
            met, found = met + (0 < result.lower_bound == least), found + (least < result.objective)
    assert met > 10
    assert found < 6


def test_with_unlimited_bins_the_fewest_come_first():
    for seed in range(60):
        dropped = ("bins", "spacing", "min_items_per_bin", "together")
        keywords = {
            name: v for name, v in random_keywords(seed, (3, 4)).items() if name not in dropped
        } | {"capacity": 9}
        if scored := plans(keywords):
            result = hybrid.solve(Instance(**keywords), 60, balance=seed % 2 == 0)
            assert (result.objective, result.penalty) == min(scored), seed
            assert penalty_of(keywords, labels_of(result)) == result.penalty, seed


@pytest.mark.parametrize("spelt_out", [0, 12])
def test_the_tables_keep_the_true_cost(monkeypatch, spelt_out):
    monkeypatch.setattr("hybrid.search.annealing.slot_tables.SPELT_OUT", spelt_out)
    seen, step, checked = [], hybrid.search.annealing.cooling.Cooling.run, 0
    monkeypatch.setattr(
        "hybrid.search.annealing.cooling.Cooling.run",
        lambda self, *a: seen.append(self.slots) or step(self, *a),
    )
    made, slots = [], hybrid.search.annealing.slot_tables.Tables.slots
    monkeypatch.setattr(
        "hybrid.search.annealing.slot_tables.Tables.slots",
        lambda self, at: made.append(self) or slots(self, at),
    )
    for seed in range(80):
        keywords = random_keywords(seed, (8, 12))
        keywords["soft"] |= {
            name: 1 for name in ("unmixed", "pinned", "overlap") if name in keywords
        }
        keywords |= {"capacity": 30, "together": None, "at_most": None}
        hybrid.solve(
            Instance(**keywords),
            work_limit=10_000_000,
            branching=False,
            bounds=False,
            reductions=False,
        )
        for tables, state in zip(made, seen, strict=False):  # the limit may end the last early
            fresh = slots(tables, state.slot_of).totals
            assert fresh[COST] == state.totals[COST], seed
            assert fresh[CLASHES] == state.totals[CLASHES] or state.reach, seed
            assert bool(fresh[CLASHES]) == bool(state.totals[CLASHES]), seed
            checked += 1
        seen.clear(), made.clear()
    assert checked > 50


def test_twenty_guests_are_proven():
    rng = random.Random(1)
    pairs = [[(*rng.sample(range(20), 2), rng.randint(1, 5)) for _ in range(30)] for _ in range(2)]
    result = hybrid.solve(
        Instance([1] * 20, 5, bins=4, prefer_apart=pairs[0], prefer_together=pairs[1]), 120
    )
    assert result.status == "optimal"
    assert result.objective > 0


def test_a_large_soft_group_stays_unexpanded():
    result = hybrid.solve(
        Instance([0] * 30_000, bins=3, apart=["x"] * 30_000, soft="apart"), work_limit=10**9
    )
    assert (result.objective, result.status) == (3 * 10_000 * 9_999 // 2, "optimal")
    assert [entry["count"] for entry in result.broken] == [10_000 * 9_999 // 2] * 3


def test_copies_and_fractions():
    wishes = {"prefer_together": [("a", "a", Fraction(1, 4))], "prefer_apart": [("a", "b", 2)]}
    result = hybrid.solve(Instance({"a": 1, "b": 1}, 2, quantities={"a": 3}, bins=2, **wishes))
    assert (result.objective, result.status) == (2.5, "optimal")


def test_even_loads_come_last():
    result = hybrid.solve(
        Instance([1] * 8, bins=4, prefer_together=[(0, 1), (2, 3), (4, 5), (6, 7)])
    )
    assert (result.penalty, result.loads) == (0, [2, 2, 2, 2])


def test_hosts_by_name_keep_their_types():
    hosts = [
        {"name": name, "capacity": room, "cost": 0, "count": 1}
        for name, room in (("h1", 8), ("h2", 9), ("h3", 9))
    ]
    pins = {"a": "h1", "b": "h1", "c": "h2", "d": "h3"}
    result = hybrid.solve(
        Instance({"a": 5, "b": 4, "c": 2, "d": 1}, bin_types=hosts, pinned=pins, soft="pinned"), 1
    )
    assert result.penalty == 1
    assert result.labels == result.bin_types


def test_wishes_follow_the_value_left_out():
    result = hybrid.solve(
        Instance([5, 5, 5, 5, 7], 10, bins=2, leave_out=True, prefer_together=[(0, 3), (1, 2)])
    )
    assert (result.objective, result.penalty, result.left_out) == (7, 0, [4])


def test_replace_keeps_a_rule_soft():
    instance = Instance([1, 1, 1], conflicts=[(0, 1)], bins=1, soft={"conflicts": 3})
    assert hybrid.solve(instance.replace(conflicts=[(0, 1), (1, 2)])).objective == 6
    assert hybrid.solve(instance.replace(soft=None)).status == "infeasible"


def test_moves_are_listed_and_a_hand_edit_is_scored(cli, put):
    flags = ("--capacity", 16, "--bins", 2, "--pinned", "host", "--soft", "pinned=2")
    put("vms.csv", "vm,memory,host\na,8,h1\nb,6,h1\nc,4,h1\nd,8,h2\n")
    solved = json.loads(
        cli(
            "solve", "vms.csv", *flags, "--json", "-o", "p.csv", "-o", "p.html", "-o", "p.xlsx"
        ).stdout
    )
    (move,) = solved["broken"]
    assert (move["from"], move["to"], move["cost"], solved["version"]) == ("h1", "h2", 2, 3)
    assert "moves from h1 to h2" in Path("p.html").read_text()
    assert json.loads(cli("verify", "vms.csv", "p.xlsx", *flags, "--json").stdout)["penalty"] == 2
    put("edit.csv", "vm,bin\na,h2\nb,h2\nc,h1\nd,h1\n")
    assert "a penalty of 6" in cli("verify", "vms.csv", "edit.csv", *flags).stdout


def test_slots_keep_their_numbers(cli, put):
    put("e.csv", "student,exam\n1,art\n1,law\n")
    flags = ("--groups", "e.csv", "--bins", 4, "--spacing", "8,4,1")
    solved = json.loads(cli("solve", *flags, "--json", "-o", "p.csv").stdout)
    assert (solved["labels"], solved["penalty"]) == ([1, 4], 1)
    assert [row["bin"] for row in csv.DictReader(Path("p.csv").read_text().splitlines())] == [
        "1",
        "4",
    ]
    instance = hybrid.read(groups="e.csv", bins=4, spacing=[8, 4, 1])
    assert hybrid.solve(instance, initial=[["art"], [], ["law"]]).trace[0].objective <= 4
    with pytest.raises(InvalidPacking, match="no slot from 1 to 4"):
        hybrid.verify(instance, [["art"], [], [], [], ["law"]])
    put(
        "sweep.toml",
        'instances = ["e.csv"]\n[read]\nas_groups = true\nbins = 4\nspacing = [8, 4, 1]\n',
    )
    assert [
        cli(*line.split()).returncode
        for line in ("sweep sweep.toml --out o", "replay o", "report o")
    ] == [0] * 3


@pytest.mark.parametrize(
    ("text", "penalty"),
    [
        ("1,2\n1,2\n", 2),
        ("a,b,weight\n1,2,3\n2,3,\n", 4),
        ("a;b;why;cost\n1;2;old feud;1,5\n", 1.5),
        ("1 2 7\n", 7),
    ],
)
def test_files_of_wishes(put, text, penalty):
    instance = hybrid.read(
        put("a.csv", "weight\n1\n1\n1\n"), bins=1, prefer_apart=put("w.txt", text)
    )
    assert hybrid.solve(instance).penalty == penalty


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--bins 2 --together team --soft together", "'together' cannot be a wish"),
        ("--bins 2 --soft apart", "give --apart too"),
        ("--bins 2 --apart team --soft apart=-1", "must be from 0"),
        ("--capacity 9 --apart team --spacing 2,1", "give --bins"),
        ("--bins 2 --spacing 2,1", "needs a rule"),
        ("--bins 2 --apart team --spacing 1 --pinned name", "a pin is a slot from 1 to 2"),
        ("--bins 2 --prefer-apart w.csv", "line 3: there is no item 'd'"),
    ],
)
def test_refusals(cli, put, flags, cause):
    put("w.csv", "one,other\na,b\na,d\n")
    done = cli("solve", put("a.csv", "name,weight,team\na,1,x\nb,2,x\nc,3,y\n"), *flags.split())
    assert done.returncode == 2
    assert cause in done.stderr


def test_items_that_meet_in_several_groups_are_listed_once():
    instance = hybrid.Instance(
        {"a": 1, "b": 1}, bins=1, groups=[["a", "b"], ["b", "a"]], soft=["groups"]
    )
    (entry,) = hybrid.solve(instance).broken
    assert (entry["count"], entry["cost"]) == (2, 2)


@pytest.mark.parametrize("capacity", [None, 7])
def test_a_spacing_passes_through_clashes_and_ends_with_none(monkeypatch, capacity):
    rng, fines = random.Random(5), []
    groups = [[4 * rng.randrange(6) + k for k in rng.sample(range(4), 3)] for _ in range(150)]
    raise_fines = hybrid.variants.wishes.annealing_schedule.raise_fines

    def checked(slots, *rise):
        raise_fines(slots, *rise)
        starts, rows, strengths = slots.clashes[1:4]
        slot_of_entry = slots.slot_of.repeat(starts[1:] - starts[:-1])
        fines.append(slots.totals[CLASHES])
        assert 2 * fines[-1] == strengths[slot_of_entry == slots.slot_of[rows]].sum()

    monkeypatch.setattr("hybrid.variants.wishes.annealing_schedule.raise_fines", checked)
    instance = Instance([int(bool(capacity))] * 24, capacity, groups=groups, bins=5, spacing=[4, 1])
    result = hybrid.solve(instance, work_limit=200_000_000, branching=False, reductions=False)
    assert result.trace[-1].source == "annealing"
    planted = [[1, 2, 4, 5][item % 4] for item in range(24)]
    keywords = {"weights": [0] * 24, "groups": groups, "bins": 5, "spacing": [4, 1], "soft": {}}
    assert result.objective <= penalty_of(keywords, planted)
    assert max(fines) > 0
