"""Writing and reading an instance, or making it again from `given`, keeps its rules, its wishes and
its optimum.
"""

import random

import pytest

import hybrid
from hybrid import InputError, Instance, InvalidPacking
from hybrid.model.instances.instance import encoded_of
from hybrid.model.results.valuation import valuation_of
from hybrid.model.results.verifier import checked_packing

NAMES = "abcd"


def drawn(rng):
    """A table, and options that join an objective with some rules and wishes."""
    rows = []
    for name in NAMES:
        start = rng.randrange(8, 12)
        row = {
            "name": name,
            "length (cm)": rng.randint(1, 5),
            "qty": rng.choice([1, 1, 2]),
            "from": f"{start}:00",
        }
        row |= {
            "to": rng.choice([f"{start + 1}:30", "6:00"]),
            "on": rng.choice(["MW", "T", "W/Sun"]),
        }
        row |= {column: rng.choice(["", "p", "q", "r"]) for column in ("x", "y", "z")}
        row |= {
            "foe": rng.choice(["", "", *NAMES]),
            "host": rng.choice(["", "", "1", "2"]),
            "worth": rng.randint(1, 9),
        }
        rows.append(
            row | {"kind": rng.choice(["", "", "big"]), "both": rng.choice(["p; q", "p", "q", ""])}
        )
    if rng.random() < 0.3:
        rows.append(rows[0] | {"host": "3", "qty": 1})

    def pairs(*weights):
        return [
            (*rng.choices(NAMES, k=2), *rng.sample(weights, len(weights[:1])))
            for _ in range(rng.randint(1, 4))
        ]

    types = [
        {"type": "big", "length (m)": 0.12, "cost": 3, "count": 3},
        {"type": "small", "length (m)": 0.06, "cost": 2, "count": 3},
    ]
    options = rng.choice(
        [
            {"capacity": "90 mm"},
            {"capacity": 9, "kerf": 1},
            {"bins": 4},
            {"bins": 4, "spacing": [3, 1]},
            {"bins": 4, "spread": "z"},
            {"bins": 2, "capacity": 7, "value": "worth"},
            {"bin_types": types, "allowed": "kind"},
            {"bin_types": [{"type": "van", "capacity": 3, "cost": 2}], "weight_column": "none"},
            {"items_per_bin": 3, "weight_column": "none"},
            {"weight_column": "none"},
        ]
    )
    rules = [
        {"conflicts": pairs()},
        {"avoid": "foe"},
        {"groups": {"g": rng.sample(NAMES, 2), "h": rng.sample(NAMES, 3)}},
        {"apart": rng.sample(["x", "y", "both"], 2)},
        {"unmixed": "y"},
        {"together": "z"},
        {"category": "x", "incompatible": [("p", "q")]},
        {"overlap": ("from", "to"), "day": "on", "within": rng.choice([None, "y"])},
        {"pinned": "host"},
        {"at_most": ["x=2", "y=1"]},
        {"prefer_apart": pairs(1, 2.5)},
        {"prefer_together": pairs(1, 4)},
    ]
    for rule in rng.sample(rules, rng.randint(1, 4)):
        options |= rule
    soft = [
        name
        for name in ("conflicts", "avoid", "groups", "unmixed", "category", "overlap", "pinned")
        if name in options
    ]
    soft += options.get("apart", [])[:1]
    soft = {name: rng.randint(1, 3) for name in soft if rng.random() < 0.5}
    return rows, options | ({"soft": soft} if soft else {})


def judged(instance, bins):
    """The objective and the penalty of a plan, or None if it is not valid."""
    encoded = encoded_of(instance)
    try:
        placed = checked_packing(encoded, bins)
    except InvalidPacking:
        return None
    valuation = valuation_of(encoded)
    return valuation.scale.number(valuation.of(placed))


@pytest.mark.parametrize("block", range(4))
def test_every_way_back_gives_the_same_instance(put, block):
    tried = 0
    for seed in range(100 * block, 100 * block + 100):
        rng = random.Random(seed)
        rows, options = drawn(rng)
        try:
            instance = hybrid.read(rows, **options)
        except InputError:
            continue
        tried += 1
        hybrid.write(instance, "a.json")
        stored = hybrid.read("a.json")
        others = [stored, Instance(**instance.given), Instance(**stored.given)]
        best = hybrid.solve(instance, work_limit=10**8)
        plans = [best.bins] if best.bins else []
        for _ in range(8):
            places = [rng.randrange(4) for _ in instance.ids]
            plans.append(
                [
                    own
                    for k in range(4)
                    if (own := [n for n, at in zip(instance.ids, places, strict=True) if at == k])
                ]
            )
        for way, other in enumerate(others):
            assert sorted(other.ids) == sorted(instance.ids), (seed, way)
            assert {*map(frozenset, other.conflicts)} == {*map(frozenset, instance.conflicts)}, (
                seed,
                way,
            )
            assert [judged(other, plan) for plan in plans] == [
                judged(instance, plan) for plan in plans
            ], (seed, way)
            again = hybrid.solve(other, work_limit=10**8)
            assert (again.objective, again.penalty) == (best.objective, best.penalty), (seed, way)
    assert tried > 40
