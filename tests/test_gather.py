"""The longest offcut, against brute force."""

import random
from itertools import product

import hybrid
from hybrid import Instance


def test_against_brute_force():
    for seed in range(60):
        rng = random.Random(seed)
        weights, kerf = [rng.randint(10, 60) for _ in range(7)], rng.choice([0, 2])
        types = [
            {"name": room, "capacity": room, "cost": room + 9} for room in (100, 70)[: 1 + seed % 2]
        ]
        bins = {"bin_types": types} if seed % 3 else {"capacity": 100}
        instance = Instance(weights, conflicts=[(0, 1)], kerf=kerf, **bins)
        plain, result = hybrid.solve(instance, 60), hybrid.solve(instance, 60, gather=True)
        rooms = result.bin_types or [100] * result.num_bins
        longest = 0
        for places in product(range(len(rooms)), repeat=7):
            free = [room + kerf for room in rooms]
            for weight, place in zip(weights, places, strict=True):
                free[place] -= weight + kerf
            if min(free) >= 0 and places[0] != places[1]:
                longest = max(longest, *free)
        assert result.objective == plain.objective
        assert max(pattern["free"] for pattern in result.patterns) == longest, seed


def test_it_keeps_the_bins_of_a_long_list():
    instance = hybrid.generate(400, low=200, high=1500, capacity=6000, conflicts="none")
    plain, gathered = (
        hybrid.solve(instance, work_limit=10**9, gather=gather) for gather in (False, True)
    )
    assert gathered.num_bins == plain.num_bins
    assert min(gathered.loads) < min(plain.loads)
