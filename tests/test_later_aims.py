"""A later aim may change anything that keeps the earlier ones."""

import random
from itertools import permutations

import pytest

import hybrid
from hybrid import Instance
from tests.objectives import instance_for
from tests.reference import hard_instance


def partitions(items):
    """Into bins, beside the items that are left out."""
    if not items:
        yield [], []
        return
    for bins, out in partitions(items[1:]):
        yield bins, [items[0], *out]
        yield [[items[0]], *bins], out
        yield from (
            ([*bins[:at], [items[0], *own], *bins[at + 1 :]], out) for at, own in enumerate(bins)
        )


def brute_force(weights, stock, values, conflicts, apart, together):
    """The least value left out, cost and penalty, in that order.

    `stock` has the capacity and the cost of each bin.
    """
    best, costs = None, {}
    for bins, out in partitions(list(range(len(weights)))):
        at = {item: number for number, own in enumerate(bins) for item in own}
        if (
            len(bins) > len(stock)
            or (out and not values)
            or any(at.get(a, -1) == at.get(b, -2) for a, b in conflicts)
        ):
            continue
        loads = tuple(sorted(sum(weights[item] for item in own) for own in bins))
        if loads not in costs:
            fleets = permutations(stock, len(loads))
            fitting = (
                fleet
                for fleet in fleets
                if all(load <= room for load, (room, _) in zip(loads, fleet, strict=True))
            )
            costs[loads] = min((sum(cost for _, cost in fleet) for fleet in fitting), default=None)
        penalty = sum(weight for a, b, weight in apart if at.get(a, -1) == at.get(b, -2))
        penalty += sum(weight for a, b, weight in together if at.get(a, -1) != at.get(b, -2))
        if costs[loads] is not None:
            best = min(
                filter(None, [best, (sum(values[item] for item in out), costs[loads], penalty)])
            )
    return best


@pytest.mark.parametrize(
    "aims", ["value cost", "value penalty", "cost penalty", "value cost penalty"]
)
def test_later_aims_reach_the_optimum_of_brute_force(aims):
    for seed in range(30):
        rng = random.Random(seed)
        size = 9 if seed == 0 else rng.randint(3, 7)
        weights = [rng.randint(2, 6) for _ in range(size)]
        pairs = [(a, b) for a in range(size) for b in range(a) if rng.random() < 0.6]
        rng.shuffle(pairs)
        wishes = [(*pair, rng.randint(1, 9)) for pair in pairs[2:]] * ("penalty" in aims)
        apart, together = wishes[::2], wishes[1::2]
        values = [rng.choice([0, 1, 2, 2, 2, 4]) for _ in weights] if "value" in aims else None
        if "cost" in aims:
            kinds = [
                (6, rng.choice([0, 2, 2]), rng.randint(1, 2)),
                (rng.randint(9, 14), rng.choice([2, 4]), 1 if values else 3),
            ]
            bins = {
                "bin_types": [
                    {"capacity": room, "cost": cost, "count": count} for room, cost, count in kinds
                ]
            }
        else:
            kinds = [(10, 0, rng.randint(1, 2))]
            bins = {"capacity": 10, "bins": kinds[0][2]}
        wished = {"prefer_apart": apart, "prefer_together": together} if wishes else {}
        result = hybrid.solve(
            Instance(weights, conflicts=pairs[:2], leave_out=values, **bins, **wished),
            work_limit=10**9,
        )
        stock = [(room, cost) for room, cost, count in kinds for _ in range(count)]
        found = (result.objective if values else 0, sum(result.costs or ()), result.penalty)
        assert brute_force(weights, stock, values, pairs[:2], apart, together) == (
            None if result.objective is None else found
        ), seed


def test_another_item_is_left_out_to_meet_a_wish():
    for pair in [(0, 2), (1, 2)]:
        instance = Instance([6, 6, 4], 10, bins=1, leave_out=[5, 5, 5], prefer_apart=[(*pair, 7)])
        result = hybrid.solve(instance)
        assert (result.objective, result.penalty) == (5, 0)


def test_a_run_that_was_cut_short_repeats_from_its_work():
    instance = instance_for("cost, penalty", 90, seed=1)
    first = hybrid.solve(instance, work_limit=10**7)
    assert hybrid.solve(instance, work_limit=first.work).bins == first.bins


def test_stop_ends_a_run_when_it_says_so():
    seen = []
    result = hybrid.solve(
        hard_instance(), stop=lambda progress: seen.append(progress) or len(seen) == 3
    )
    assert (result.stopped_by, len(seen), result.work) == ("stop", 3, seen[-1].work)
