import random
from dataclasses import replace
from itertools import combinations

import pytest

import hybrid
from hybrid import InputError
from tests.reference import Case, vector_case

# Items 1 and 2 fit together only beside item 3.
ROOM_GIVEN_BACK = "2\n10 10\n3\n6 1 1\n5 1 1\n-1 8 1\n"


class SignedCase(Case):
    def bins(self):
        subsets = (
            items for size in range(self.size) for items in combinations(range(self.size), size + 1)
        )
        return list(filter(self.feasible, subsets))

    def text(self):
        rows = [
            [len(self.capacity)],
            self.capacity,
            [self.size],
            *([*row, 1] for row in self.weights),
        ]
        return "".join(" ".join(map(str, row)) + "\n" for row in rows)


def signed_case(seed):
    case, rng = replace(vector_case(seed, high=8), pairs=set()), random.Random(seed)
    for _ in range(rng.randint(1, 3)):
        resource = rng.randrange(len(case.capacity))
        rng.choice(case.weights)[resource] = -1 - case.capacity[resource] // rng.choice([1, 3, 20])
    return SignedCase(case.weights, case.capacity, case.pairs)


def test_tiny_instances_are_solved_exactly(put):
    for seed in range(150):
        case = signed_case(seed)
        instance = hybrid.read(put("a.vbp", case.text()))
        result = hybrid.solve(instance, work_limit=10**8, threads=1 + seed % 2)
        assert result.lower_bound == case.optimum() == result.num_bins, seed
        assert all(case.feasible([item - 1 for item in items]) for items in result.bins), seed
        assert (
            hybrid.check_certificate(instance, result.certificate()).bound == result.certified_bound
        ), seed


def test_room_is_given_back_and_the_note_says_so(put):
    instance = hybrid.read(put("a.vbp", ROOM_GIVEN_BACK))
    assert instance.notes == (
        "resource 1: 1 negative weight, which others in the bin may use as room",
    )
    result = hybrid.solve(instance)
    assert (result.bins, result.status) == ([[1, 2, 3]], "optimal")
    for name in ("plan.json", "plan.xlsx"):
        hybrid.write(result, name)
        assert hybrid.read_solution(instance, name) == result.bins


def test_the_checker_takes_no_argument_that_needs_weights_to_add_up(put):
    instance = hybrid.read(put("a.vbp", ROOM_GIVEN_BACK))
    forged = hybrid.solve(instance).certificate() | {"certified_bound": 2, "search_bound": 2}
    forged["bound"] = {"kind": "clique", "clique": [0, 1]}
    assert "only the total weight" in hybrid.check_certificate(instance, forged).message


@pytest.mark.parametrize(
    "action",
    [
        lambda: hybrid.reduce(hybrid.read("a.vbp")),
        lambda: hybrid.solve(hybrid.read("a.vbp"), balance=True),
        lambda: hybrid.write(hybrid.read("a.vbp"), "a.json"),
        lambda: hybrid.read("a.vbp", bins=2),
        lambda: hybrid.Instance([[6, 1], [-1, 8]], [10, 10]),
        lambda: hybrid.read("one.vbp"),
    ],
)
def test_all_else_refuses_them(put, action):
    put("a.vbp", ROOM_GIVEN_BACK)
    put("one.vbp", "1\n10\n2\n6 1\n-1 1\n")
    with pytest.raises(InputError, match="negative"):
        action()
