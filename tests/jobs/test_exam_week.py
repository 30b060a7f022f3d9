import csv
import json
import random
from itertools import combinations, product
from pathlib import Path

import pytest

import hybrid
from hybrid import InputError, Instance, InvalidPacking

SIZE, SLOTS, DAY = 6, 4, 2


def drawn(rng):
    """The keywords, with each of the week's rules by chance."""
    some = rng.sample(range(SIZE), 3)
    keywords = {
        "allowed": {item: rng.sample(range(1, SLOTS + 1), rng.randint(1, 2)) for item in some},
        "pinned": {rng.randrange(SIZE): rng.randint(1, SLOTS)},
        "prefer_in": {item: rng.randint(1, SLOTS) for item in rng.sample(range(SIZE), 4)},
        "must_share": [rng.sample(range(SIZE), 2)],
        "spacing": [5, 2],
        "slots_per_day": DAY + rng.randrange(2),
        "leave_out": [rng.randint(1, 9) for _ in range(SIZE)],
    }
    chances = {"leave_out": 0.15, "spacing": 0.4, "prefer_in": 0.4}
    keywords = {key: own for key, own in keywords.items() if rng.random() < chances.get(key, 0.6)}
    weights, groups = (
        [rng.randint(1, 6) for _ in range(SIZE)],
        [rng.sample(range(SIZE), n) for n in (2, 3)],
    )
    capacity = 6 if "leave_out" in keywords else 12
    return keywords | {"weights": weights, "capacity": capacity, "bins": SLOTS, "groups": groups}


def value_of(given, slots):
    """None for a plan that is not valid. Slot 0 is for what is left out."""
    pairs = [(slots[a], slots[b]) for group in given["groups"] for a, b in combinations(group, 2)]
    pairs = [(a, b) for a, b in pairs if a and b]
    loads = [
        sum(w for w, own in zip(given["weights"], slots, strict=True) if own == s)
        for s in range(1, SLOTS + 1)
    ]
    if (
        any(a == b for a, b in pairs)
        or max(loads) > given["capacity"]
        or any(slots[item] not in (0, *own) for item, own in given.get("allowed", {}).items())
        or any(slots[item] != own for item, own in given.get("pinned", {}).items())
        or any(slots[a] != slots[b] for a, b in given.get("must_share", ()))
    ):
        return None
    if "leave_out" in given:
        return sum(v for v, slot in zip(given["leave_out"], slots, strict=True) if not slot)
    if not given.keys() & {"spacing", "prefer_in"}:
        return max(loads)
    day, costs = given.get("slots_per_day", SLOTS), [0, *given.get("spacing", ()), 0, 0, 0]
    near = sum(costs[abs(a - b)] for a, b in pairs if (a - 1) // day == (b - 1) // day)
    return near + sum(slots[item] != own for item, own in given.get("prefer_in", {}).items())


@pytest.mark.parametrize("seed", range(80))
def test_a_week_against_brute_force(seed, put):
    given = drawn(random.Random(seed))
    plans = product(range("leave_out" not in given, SLOTS + 1), repeat=SIZE)
    best = min((v for slots in plans if (v := value_of(given, slots)) is not None), default=None)
    try:
        instance = Instance(**given)
    except InputError:
        assert best is None
        return
    hybrid.write(instance, "stored.json")
    for same in (instance, hybrid.read("stored.json"), Instance(**instance.given)):
        result = hybrid.solve(
            same, work_limit=10**9, matrix_limit=2 if seed % 5 == 0 and same is instance else 4000
        )
        assert result.objective == best
        assert best is None or result.lower_bound <= best
    assert result.status in ("optimal", "infeasible")
    assert hybrid.check_certificate(instance, result.certificate())
    if best is not None:
        assert value_of(given, [int(row["bin"] or 0) for row in result.rows()]) == best
        hybrid.verify(instance, result.bins)
        assert hybrid.solve(instance, work_limit=0, initial=result).objective == best


def test_a_wish_to_stay_beside_pins_with_any_labels():
    weights, homes = dict.fromkeys("abcd", 1), {"a": "x", "b": "x", "c": "y", "d": "y"}
    instance = Instance(
        weights, 2, pinned={"c": "x", "d": "z"}, prefer_in=homes, soft={"prefer_in": 3}
    )
    result = hybrid.solve(instance)
    bins = {
        name: label for label, own in zip(result.labels, result.bins, strict=True) for name in own
    }
    assert (result.num_bins, result.penalties) == (2, {"prefer_in": 9})
    assert (bins["c"], bins["d"]) == ("x", "z")


def test_the_verifier_holds_items_to_their_slots():
    instance = Instance([1, 1], bins=3, allowed={0: [2, 3]})
    hybrid.verify(instance, [[1], [], [0]])
    with pytest.raises(InvalidPacking, match="may not go in"):
        hybrid.verify(instance, [[0], [1]])
    with pytest.raises(InputError, match="no slot from 1 to 3"):
        Instance([1, 1], bins=3, allowed={0: 4})


def test_the_plan_shows_days_and_counts_the_students(cli, put):
    put("exams.csv", 'exam,seats,slots\nA,1,1\nB,1,2\nC,1,3-3\nD,1,"4, 5"\n')
    put("sits.csv", "student,exam\ns,A\ns,B\ns,C\nt,C\nt,D\nu,A\nu,C\n")
    flags = ("--groups", "sits.csv", "--bins", 6, "--slots-per-day", 3, "--allowed", "slots")
    done = cli(
        "solve", "exams.csv", *flags, "--json", "-o", "plan.csv", "-o", "plan.html", "--strict"
    )
    assert json.loads(done.stdout)["strain"] == {
        "groups": 3,
        "two_in_a_row": 1,
        "three_in_a_day": 1,
    }
    rows = list(csv.DictReader(Path("plan.csv").read_text().splitlines()))
    assert [(row["bin_day"], row["bin_slot"]) for row in rows[2:]] == [("1", "3"), ("2", "1")]
    assert all(
        text in Path("plan.html").read_text() for text in ("day 2, slot 1", "in a row: 1 of 3")
    )
    assert cli("verify", "exams.csv", "plan.csv", *flags).returncode == 0
    again = cli("solve", "plan.csv", *flags, "--prefer-in", "bin=2.5", "--strict")
    assert "a penalty of 0 (optimal)" in again.stdout


def test_many_full_slots_find_a_plan():
    rng = random.Random(1)
    allowed = {item: [1 + item // 7, rng.randint(1, 900)] for item in range(0, 6300, 6)}
    weights = [rng.randint(30, 100) for _ in range(6300)]
    instance = Instance(weights, 600, bins=900, items_per_bin=7, allowed=allowed)
    assert hybrid.solve(instance, work_limit=10**9, target=600).objective <= 600
