"""A rule as stated, as lowered and as stored allows the same packings."""

import pickle
import random
from itertools import combinations

import numpy as np
import pytest

import hybrid
from hybrid import InputError, Instance, InvalidPacking
from hybrid.model.rules.unmixed import Unmixed

IDS = "abcdef"
EVERYTHING = {
    "weights": {"a": "1.5m", "b": "2m", "c": "80cm", "d": "1m"},
    "capacity": "4m",
    "kerf": "5mm",
    "quantities": {"d": 2},
    "conflicts": [("a", "b")],
    "groups": {"crew": ["a", "c"]},
    "unmixed": {"a": "oak", "b": "oak", "c": "ash"},
    "category": {"a": "wet", "d": "dry"},
    "incompatible": [("wet", "dry")],
    "pinned": {"b": "rack 1"},
    "items_per_bin": 3,
}


def random_rules(rng):
    def values():
        return {name: rng.choice("xyz") for name in rng.sample(IDS, 3)}

    rules = {keyword: values() for keyword in ("apart", "unmixed", "together", "pinned")}
    rules |= {
        "conflicts": [tuple(rng.sample(IDS, 2))],
        "groups": [rng.sample(IDS, 3)],
        "items_per_bin": 3,
    }
    return dict(rng.sample(sorted(rules.items()), 2))


def is_allowed(rules, bin_of):
    def pairs(keyword):
        values = rules.get(keyword, {})
        return {
            (values[a] == values[b], bin_of[a] == bin_of[b]) for a, b in combinations(values, 2)
        }

    lists = [*rules.get("conflicts", []), *rules.get("groups", [])]
    return (
        all(len({bin_of[name] for name in names}) == len(names) for names in lists)
        and max(map(list(bin_of.values()).count, bin_of.values())) <= rules.get("items_per_bin", 6)
        and (True, True) not in pairs("apart")
        and (False, True) not in pairs("unmixed") | pairs("pinned")
        and (True, False) not in pairs("together") | pairs("pinned")
    )


def partitions(names):
    if not names:
        yield {}
        return
    for rest in partitions(names[1:]):
        for bin_ in range(max(rest.values(), default=-1) + 2):
            yield rest | {names[0]: bin_}


def passes(instance, bin_of):
    try:
        return (
            hybrid.verify(
                instance, [[n for n in IDS if bin_of[n] == b] for b in set(bin_of.values())]
            )
            or True
        )
    except InvalidPacking:
        return False


@pytest.mark.parametrize("seed", range(40))
def test_rules_against_brute_force(put, seed):
    rules = random_rules(random.Random(seed))
    allowed = [bin_of for bin_of in partitions(IDS) if is_allowed(rules, bin_of)]
    if not allowed:
        with pytest.raises(InputError):
            Instance(dict.fromkeys(IDS, 1), 6, **rules)
        return
    instance = Instance(dict.fromkeys(IDS, 1), 6, **rules)
    hybrid.write(instance, "stored.json")
    for same in (instance, hybrid.read("stored.json"), Instance(**instance.given)):
        assert [bin_of for bin_of in partitions(IDS) if passes(same, bin_of)] == allowed
        assert hybrid.solve(same).num_bins == min(len(set(bin_of.values())) for bin_of in allowed)


def test_the_verifier_does_not_trust_the_lowering(monkeypatch):
    monkeypatch.setattr(Unmixed, "lower", lambda self, lowering: None)
    with pytest.raises(RuntimeError, match="invalid packing"):
        hybrid.solve(Instance([1, 1], 5, unmixed=["oak", "ash"]))


def test_all_that_was_given_can_be_read_back():
    instance = Instance(**EVERYTHING)
    assert instance.given.keys() == EVERYTHING.keys()
    assert instance.given["unmixed"] == EVERYTHING["unmixed"]
    for same in (
        Instance(**instance.given),
        pickle.loads(pickle.dumps(instance)),
        instance.replace(),
    ):
        assert (same.given, same.weights, same.conflicts) == (
            instance.given,
            instance.weights,
            instance.conflicts,
        )


def test_a_stored_instance_keeps_its_units_and_rules(put):
    instance = Instance(**EVERYTHING)
    hybrid.write(instance, "stored.json")
    stored = hybrid.read("stored.json")
    assert stored.given.keys() == EVERYTHING.keys()
    assert stored.given["pinned"] == {"b": "rack 1"}
    assert (
        str(hybrid.solve(stored)).splitlines()[1:] == str(hybrid.solve(instance)).splitlines()[1:]
    )
    assert (
        hybrid.read("stored.json", capacity="5000mm").capacity
        == instance.replace(capacity="5m").capacity
    )


def test_replace_changes_a_copy():
    instance = Instance({"a": 4, "b": 4, "c": 4}, 8, [("a", "b")], unmixed={"a": 1, "c": 2})
    assert hybrid.solve(instance.replace(capacity=7)).num_bins == 3
    assert hybrid.solve(instance.replace(capacity=12, conflicts=None, unmixed=None)).num_bins == 1
    assert instance.replace(weights={"b": 1, "a": 1, "d": 1}).given["unmixed"] == {"a": 1}
    assert hybrid.solve(instance.replace(bins=2)).objective == 8
    assert (instance.capacity, len(instance.conflicts)) == (8, 2)
    with pytest.raises(InputError, match="did you mean 'capacity'"):
        instance.replace(capcity=3)


def test_an_instance_keeps_no_hold_on_the_callers_values():
    weights = np.array([3, 4])
    instance = Instance(weights, 8)
    weights[0] = 8
    assert instance.replace(capacity=9).weights == [3, 4]
