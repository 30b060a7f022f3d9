"""Types of bin, a fixed number of bins, pins and balance, against brute force."""

import json
import math
import random
from collections import Counter
from decimal import Decimal
from fractions import Fraction
from itertools import combinations, product

import pytest

import hybrid

WORK = 10**9


def partitions(size, fits):
    bins = []

    def place(item):
        if item == size:
            yield [list(items) for items in bins]
            return
        for items in [*bins, None]:
            if fits([*(items or ()), item]):
                bins.append([item]) if items is None else items.append(item)
                yield from place(item + 1)
                bins.pop() if items is None else items.pop()

    return place(0)


class Case:
    def __init__(self, seed):
        self.rng = rng = random.Random(seed)
        self.size, self.resources = rng.randint(1, 7), rng.choice([1, 1, 2])
        top, step = rng.choice([0, 3, 9, 9, 9]), rng.choice([1, 1, 3])
        self.weights = [
            [step * rng.randint(0, top // step) for _ in range(self.resources)]
            for _ in range(self.size)
        ]
        density = rng.choice([0, 0.2, 0.5])
        self.pairs = [pair for pair in combinations(range(self.size), 2) if rng.random() < density]
        self.pins = [
            rng.choice(["a", "b", *[None] * 5]) if seed % 3 == 0 else None for _ in self.weights
        ]
        self.kerf, self.cap = rng.choice([0, 0, 1]), rng.choice([None, None, None, 2, 3])

    def instance(self, **keywords):
        weights = [self.form(weight) for weight in self.weights]
        limits = {
            "kerf": self.kerf or None,
            "items_per_bin": self.cap,
            "pinned": self.pins if any(self.pins) else None,
        }
        return hybrid.Instance(weights, conflicts=self.pairs, **limits, **keywords)

    def form(self, values):
        return values if self.resources > 1 else values[0]

    def loads(self, items):
        loads = [sum(self.weights[item][at] for item in items) for at in range(self.resources)]
        return [loads[0] + self.kerf * (len(items) - 1), *loads[1:]]

    def fits(self, items, capacity):
        return all(load <= room for load, room in zip(self.loads(items), capacity, strict=True))

    def packings(self):
        def allowed(items):
            apart = any(pair in self.pairs for pair in combinations(items, 2))
            return (
                not apart
                and len({self.pins[i] for i in items} - {None}) < 2
                and len(items) <= (self.cap or 9)
            )

        for bins in partitions(self.size, allowed):
            if all(
                sum(any(self.pins[i] == label for i in items) for items in bins) < 2
                for label in "ab"
            ):
                yield bins


def agrees(build, best, **settings):
    """Solve, and compare with the optimum, which is None if there is no plan."""
    try:
        instance = build()
    except hybrid.InputError:
        assert best is None
        return "refused"
    result = hybrid.solve(instance, work_limit=WORK, **settings)
    assert (result.status, result.objective) == ("infeasible" if best is None else "optimal", best)
    verdict = hybrid.check_certificate(instance, json.loads(json.dumps(result.certificate())))
    assert (verdict.status, verdict.bound) == ("valid", result.certified_bound)
    if best is not None:
        hybrid.verify(instance, [list(items) for items in result.bins], result.bin_types)
        if not isinstance(result.certificate()["certified_bound"], int):
            for claim in (str(Fraction(best) + Fraction(1, 1000)), "infinity"):
                assert not hybrid.check_certificate(
                    instance, result.certificate() | {"certified_bound": claim}
                )
    return result.status


def cheapest(case, types, allowed):
    costs = []
    for bins in case.packings():
        suited = [
            [
                t
                for t in types
                if case.fits(items, t["room"]) and all(t["name"] in allowed[i] for i in items)
            ]
            for items in bins
        ]
        for choice in product(*suited):
            used = Counter(kind["name"] for kind in choice)
            if all(kind["count"] is None or used[kind["name"]] <= kind["count"] for kind in types):
                costs.append(sum(kind["cost"] for kind in choice))
    return min(costs, default=None)


@pytest.mark.parametrize(
    "settings", [{}, {"construct": False, "tabu": False, "dive": False}, {"columns": False}]
)
def test_the_cheapest_fleet(settings):
    seen = Counter()
    for seed in range(100):
        case = Case(seed)
        rng, names = case.rng, ["x", "y", "z"][: case.rng.randint(1, 3)]
        types = [
            {
                "name": name,
                "room": [rng.randint(6, 16) for _ in range(case.resources)],
                "cost": rng.choice([0, 2, 3, 5, 7, Decimal("4.5")]),
                "count": rng.choice([None, None, 0, 1, 2, 3]),
            }
            for name in names
        ]
        allowed = [
            names if rng.random() < 0.7 else rng.sample(names, rng.randint(1, len(names)))
            for _ in case.weights
        ]
        given = [
            {"capacity": case.form(t["room"]), **{k: t[k] for k in ("name", "cost", "count")}}
            for t in types
        ]
        best = cheapest(case, types, allowed)
        if "columns" in settings and best is not None:  # without the LP nothing need be proven
            result = hybrid.solve(
                case.instance(bin_types=given, allowed=allowed), work_limit=10**7, **settings
            )
            assert (
                result.lower_bound
                <= best
                <= (math.inf if result.objective is None else result.objective)
            )
            seen[result.status] += 1
        elif "columns" not in settings:
            seen[
                agrees(lambda: case.instance(bin_types=given, allowed=allowed), best, **settings)
            ] += 1
    assert seen["optimal"] > 30


@pytest.mark.parametrize("settings", [{}, {"construct": False, "tabu": False, "bounds": False}])
def test_the_heaviest_load(settings):
    seen = Counter()
    for seed in range(150):
        case = Case(seed)
        count = case.rng.randint(1, 4)
        rooms = [case.rng.randint(9, 20) for _ in range(case.resources)]
        rooms = [math.inf] if case.resources == 1 and seed % 2 else rooms

        def score(items, case=case, rooms=rooms):
            if not case.kerf and not any(map(any, case.weights)):
                return len(items)
            return (
                max(map(Fraction, case.loads(items), rooms))
                if case.resources > 1
                else case.loads(items)[0]
            )

        fitting = (
            b
            for b in case.packings()
            if len(b) <= count and all(case.fits(items, rooms) for items in b)
        )
        best = min((max(map(score, bins)) for bins in fitting), default=None)
        capacity = None if rooms == [math.inf] else case.form(rooms)
        seen[agrees(lambda: case.instance(capacity=capacity, bins=count), best, **settings)] += 1
    assert seen["optimal"] > 50
    assert seen["infeasible"] > 10


def test_pins_and_balance_keep_the_fewest_bins():
    for seed in range(0, 240, 3):
        case = Case(seed)
        rooms = [14] * case.resources
        fitting = [
            bins for bins in case.packings() if all(case.fits(items, rooms) for items in bins)
        ]
        best = min(map(len, fitting), default=None)
        if agrees(lambda: case.instance(capacity=case.form(rooms)), best) == "optimal":
            result = hybrid.solve(case.instance(capacity=case.form(rooms)), balance=True)
            heaviest = [
                max(max(case.loads(items)) for items in bins)
                for bins in fitting
                if len(bins) == best
            ]
            assert (result.num_bins, max(max(case.loads(items)) for items in result.bins)) == (
                best,
                min(heaviest),
            )
            for label, items in zip(result.labels, result.bins, strict=True):
                assert {case.pins[item] for item in items} <= {label, None}


def test_forty_crates():
    crates = {"weights": {"crate": 1}, "quantities": [40]}
    assert sorted(hybrid.solve(hybrid.Instance(capacity=18, **crates), balance=True).loads) == [
        13,
        13,
        14,
    ]
    assert sorted(hybrid.solve(hybrid.Instance(bins=3, **crates)).loads) == [13, 13, 14]
    types = [
        {"name": "large", "capacity": 40, "cost": 1, "count": 1},
        {"name": "small", "capacity": 20, "cost": 1},
    ]
    result = hybrid.solve(
        hybrid.Instance({"crate": 1}, quantities=[45], bin_types=types), balance=True
    )
    assert dict(zip(result.bin_types, result.loads, strict=True)) == {"large": 30, "small": 15}


def test_why_there_is_no_plan():
    guests = dict.fromkeys(["Ada", "Ben", "Cy", "Dee"], 0)
    quarrels = list(combinations(["Ada", "Ben", "Cy"], 2))
    result = hybrid.solve(hybrid.Instance(guests, conflicts=quarrels, bins=2))
    assert (result.status, result.bins, result.rows(), result.lower_bound) == (
        "infeasible",
        [],
        [],
        math.inf,
    )
    assert "'Ada', 'Ben' and 'Cy'" in result.reason
    assert "there are 2 bins" in result.summary()
    result = hybrid.solve(hybrid.Instance([4000] * 5, bin_types=[{"capacity": 4250, "count": 2}]))
    assert "the stock is 11500 short" in result.reason
    assert json.loads(result.to_json())["lower_bound"] is None


def test_no_plan_in_time_is_unknown():
    graph = hybrid.generate(220, low=0, high=0, density=0.5)
    result = hybrid.solve(
        hybrid.Instance(
            graph.weights, conflicts=[(a - 1, b - 1) for a, b in graph.conflicts], bins=20
        ),
        work_limit=10**7,
    )
    assert (result.status, result.objective) == ("unknown", None)


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize(
    "bins",
    [
        {"bins": 37},
        {"bin_types": [{"capacity": 9000, "cost": 83}, {"capacity": 6100, "cost": 59, "count": 9}]},
    ],
)
def test_runs_repeat_and_take_a_start_and_a_target(bins, threads):
    rng = random.Random(1)
    weights = [rng.randint(1000, 4000) for _ in range(120)]
    instance = hybrid.Instance(
        weights, conflicts=[p for p in combinations(range(120), 2) if rng.random() < 0.5], **bins
    )
    first = hybrid.solve(instance, work_limit=10**8, threads=threads)
    assert hybrid.solve(instance, work_limit=first.work, threads=threads).bins == first.bins
    assert hybrid.solve(instance, work_limit=1, initial=first).objective <= first.objective
    hasty = hybrid.solve(instance, target=first.objective * 1.3, threads=threads)
    assert (hasty.stopped_by, hasty.trace[-1].objective >= hasty.objective) == ("target", True)


def test_the_verifier_names_each_breach():
    types = [{"name": "van", "capacity": 5, "count": 1}, {"name": "lorry", "capacity": 9}]
    instance = hybrid.Instance({"a": 6, "b": 2, "c": 2}, bin_types=types, allowed={"c": "lorry"})
    with pytest.raises(hybrid.InvalidPacking) as error:
        hybrid.verify(instance, [["a"], ["b", "c"]], ["van", "van"])
    assert error.value.violations == [
        "the plan uses 2 of 'van', and the stock has 1",
        "bin 1 holds 6, over the capacity of 5",
        "bin 2 is of 'van', which 'c' may not go in",
    ]
    with pytest.raises(hybrid.InvalidPacking, match="2 bins, and there are only 1"):
        hybrid.verify(hybrid.Instance([1, 1], bins=1), [[0], [1]])


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        (
            {"capacity": 9, "pinned": ["Mon", "Mon"]},
            "'0' and '1' must share a bin .pinned, to 'Mon'., but they weigh 10",
        ),
        (
            {"capacity": 10, "pinned": ["Mon", "Tue"], "together": [1, 1]},
            "to 'Mon' and 'Tue'. but may not",
        ),
        ({"capacity": 9, "allowed": ["van", None]}, "needs `bin_types`"),
        ({"capacity": 9, "bin_types": [{"capacity": 9}]}, "leave out `capacity`"),
        ({"bins": 2, "bin_types": [{"capacity": 9}]}, "give the types a count"),
        ({"bins": 0}, "whole number from 1"),
        ({"bin_types": []}, "0 types of bin"),
        ({"bin_types": [{"capacity": 9, "cots": 1}]}, "did you mean 'cost'"),
        ({"bin_types": [{"capacity": 9, "cost": -1}]}, "must not be negative"),
        (
            {"bin_types": [{"capacity": 9, "cost": 1}, {"capacity": 8}]},
            r"bin_types.1.: the cost is missing",
        ),
        (
            {"bin_types": [{"capacity": 9}, {"capacity": 5}], "allowed": ["5", None]},
            "'0' fits no type of bin that it may",
        ),
        (
            {"bin_types": [{"capacity": 9, "name": "van"}], "allowed": ["vna", None]},
            "did you mean 'van'",
        ),
    ],
)
def test_refusals(keywords, message):
    with pytest.raises(hybrid.InputError, match=message):
        hybrid.Instance([6, 4], **keywords)


def test_a_label_is_one_bin_however_its_letters_are_composed():
    result = hybrid.solve(
        hybrid.Instance([1, 1, 1], 9, pinned=["Caf\xe9", "cafe\u0301", "\uff23af\xe9"])
    )
    assert (result.labels, result.bins) == (["Caf\xe9"], [[0, 1, 2]])


def test_counting_bounds_nearly_equal_jobs():
    counted = 0
    for seed in range(60):
        rng = random.Random(seed)
        weights, bins = [rng.randint(90, 100) for _ in range(rng.randint(4, 7))], rng.randint(2, 3)
        instance = hybrid.Instance(weights, bins=bins, kerf=seed % 3 or None)
        loads = (
            [sum(weights[item] + seed % 3 for item in items) - seed % 3 for items in packing]
            for packing in partitions(len(weights), lambda items: True)
        )
        agrees(lambda: instance, min(max(each) for each in loads if len(each) <= bins))
        certificate = hybrid.solve(instance).certificate()
        counted += (certificate["bound"]["kind"], certificate["version"]) == ("counting", 3)
    assert counted > 20


def test_splitting_keeps_the_cheapest_cost():
    seen = Counter()
    for seed in range(150):
        case = Case(3 * seed + 1)
        rng, names = case.rng, ["w", "x", "y", "z"]
        sorts = [rng.randrange(3) for _ in case.weights]
        types = [
            {
                "name": name,
                "room": [rng.randint(9, 16) for _ in range(case.resources)],
                "cost": rng.choice([0, 2, 3, 5, 7]),
                "count": rng.choice([None, None, None, 1, 2]),
            }
            for name in names
        ]
        allowed = [names if seed % 2 else [["w", "x"], ["y"], ["z"]][sort] for sort in sorts]
        given = [
            {"capacity": case.form(t["room"]), **{k: t[k] for k in ("name", "cost", "count")}}
            for t in types
        ]
        instance = case.instance(
            bin_types=given, allowed=allowed, unmixed=sorts if seed % 2 else None
        )
        case.pairs += [(a, b) for a, b in combinations(range(case.size), 2) if sorts[a] != sorts[b]]
        status = agrees(lambda: instance, cheapest(case, types, allowed))
        split = hybrid.solve(instance, tuning={"type_classes.on": False})
        assert split.objective == hybrid.solve(instance).objective
        seen[status, seed % 2, split.certificate()["bound"]["kind"]] += 1
    assert (
        min(
            seen["optimal", 0, "parts"], seen["optimal", 1, "parts"], seen["infeasible", 0, "parts"]
        )
        > 0
    )


def test_parts_that_can_share_a_bin_prove_no_cost():
    types = [{"capacity": 10, "cost": 5}]
    split = hybrid.Instance([2, 2, 2, 2], bin_types=types, unmixed=["a", "a", "b", "b"])
    certificate = hybrid.solve(split, bounds=False).certificate()
    assert (certificate["bound"]["kind"], certificate["version"]) == ("parts", 3)
    assert hybrid.check_certificate(split, certificate).bound == 10
    assert "can share" in hybrid.check_certificate(split.replace(unmixed=None), certificate).message


MACHINES = [{"capacity": [9, 2], "cost": 10}, {"capacity": [2, 9], "cost": 10}]


def test_all_resources_bound_the_cost_at_once():
    instance = hybrid.Instance([[1, 0]] * 110 + [[0, 1]] * 110, bin_types=MACHINES)
    result = hybrid.solve(instance, gap=0.5)
    certificate = result.certificate()
    # Either resource alone gives 130.
    assert (result.certified_bound, certificate["version"]) == (200, 3)
    assert hybrid.check_certificate(instance, certificate).bound == 200
    certificate["bound"]["cuts"] = [{"kind": "weights", "multipliers": [1, 0]}]
    assert not hybrid.check_certificate(instance, certificate)


def test_levelling_fills_a_fleet_that_covers_the_totals():
    rng = random.Random(0)
    weights = [[rng.randint(1, 60), rng.randint(1, 60)] for _ in range(3000)]
    types = [{"capacity": [900, 500], "cost": 10}, {"capacity": [500, 900], "cost": 10}]
    instance = hybrid.Instance(weights, bin_types=types, apart=[item // 5 for item in range(3000)])
    result = hybrid.solve(instance, work_limit=3 * 10**8, neighbourhoods=False, dive=False)
    assert "levelling" in {point.source for point in result.trace} and result.gap < 0.04
