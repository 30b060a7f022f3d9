import random
from fractions import Fraction
from itertools import product

import pytest

import hybrid
from hybrid import InputError, Instance


@pytest.mark.parametrize("seed", range(50))
def test_the_fullest_share_against_brute_force(seed, put):
    rng = random.Random(seed)
    weights = [[rng.randint(0, 6), rng.randint(1, 6)] for _ in range(6)]
    sizes, kerf = [[rng.randint(8, 20), rng.randint(8, 20)] for _ in range(2)], rng.randrange(2)
    hosts, pair, reserve = [0, 0, 1], rng.sample(range(6), 2), [rng.randrange(3), 0]
    only = {rng.randrange(6): rng.randrange(2)}

    def share(plan):
        shares = []
        for host, kind in enumerate(hosts):
            items = [item for item in range(6) if plan[item] == host]
            if (
                len(items) > 3
                or set(pair) <= set(items)
                or any(only.get(i, kind) != kind for i in items)
            ):
                return 2
            for row in range(2) if items else ():
                load = sum(weights[item][row] for item in items) + (row == 0) * kerf * (
                    len(items) - 1
                )
                shares.append(Fraction(load, sizes[kind][row] - reserve[row]))
        return max(shares)

    best = min(map(share, product(range(3), repeat=6)))
    types = [{"name": k, "capacity": size, "count": hosts.count(k)} for k, size in enumerate(sizes)]
    rules = {"conflicts": [pair], "items_per_bin": 3, "allowed": only, "kerf": kerf}
    instance = Instance(weights, bin_types=types, use_all=True, reserve=reserve, **rules)
    hybrid.write(instance, "stored.json")
    for same in (instance, hybrid.read("stored.json"), Instance(**instance.given)):
        result = hybrid.solve(same)
        assert (result.status, result.objective) == (
            ("optimal", best) if best <= 1 else ("infeasible", None)
        )
    certificate = result.certificate()
    assert hybrid.check_certificate(instance, certificate).bound == result.certified_bound
    if best <= 1:
        assert hybrid.solve(instance, work_limit=0, initial=list(result.bins)).objective == best
        certificate["certified_bound"] = str(Fraction(result.certified_bound) + Fraction(1, 1000))
        assert not hybrid.check_certificate(instance, certificate)


@pytest.mark.parametrize(
    ("keywords", "fault"),
    [
        ({"capacity": 5}, "needs `bin_types`"),
        ({"bin_types": [{"capacity": 5}]}, "a count for every type"),
        ({"bin_types": [{"capacity": 5, "count": 2}], "leave_out": True}, "leave.out"),
        ({"bin_types": [{"capacity": 5, "count": 2}], "prefer_apart": [(0, 1)]}, "prefer.apart"),
    ],
)
def test_what_cannot_go_with_it_is_named(keywords, fault):
    with pytest.raises(InputError, match=fault):
        Instance([1, 2], use_all=True, **keywords)
