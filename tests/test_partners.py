"""Lists of who may share are the same problem as the conflicts that they leave."""

import json
import math
import random
from itertools import combinations

import pytest

import hybrid
from hybrid import Instance, InvalidPacking, check_certificate
from tests.objectives import KEYWORDS, instance_for


def both_ways(size, seed, share):
    rng = random.Random(seed)
    sharing = {pair for pair in combinations(range(size), 2) if rng.random() < share}
    return sorted(sharing), sorted(set(combinations(range(size), 2)) - sharing)


def nearby(size, seed, partners=10):
    """Each item may share with some of those whose numbers are close to its own."""
    rng = random.Random(seed)
    return [
        (a, b)
        for a in range(size)
        for b in range(a + 1, min(size, a + partners + 1))
        if rng.random() < 0.5
    ]


def outcome(instance, **options):
    result = hybrid.solve(instance, work_limit=300_000_000, **options)
    assert check_certificate(instance, result.certificate()).status == "valid"
    return result.status, result.objective


@pytest.mark.parametrize("objective", KEYWORDS)
def test_partners_and_conflicts_have_one_optimum(objective):
    for seed in range(12):
        sharing, apart = both_ways(8, seed, 0.5 + seed / 30)
        expected = outcome(instance_for(objective, 8, seed, 0).replace(conflicts=apart))
        assert outcome(instance_for(objective, 8, seed, 0, compatible=sharing)) == expected


RULES = {
    "conflicts": lambda rng: [tuple(rng.sample(range(9), 2)) for _ in range(5)],
    "together": lambda rng: dict.fromkeys(rng.sample(range(9), 2), "x"),
    "groups": lambda rng: [rng.sample(range(9), 4)],
    "quantities": lambda rng: [rng.choice([1, 1, 3]) for _ in range(9)],
    "items_per_bin": lambda rng: 2,
    "overlap": lambda rng: [(start := rng.randrange(20), start + 3) for _ in range(9)],
    "pinned": lambda rng: [rng.choice([None, None, None, "a", "b"]) for _ in range(9)],
}


@pytest.mark.parametrize("keyword", RULES)
def test_every_other_rule_still_holds(keyword):
    def solved(**rules):
        try:
            instance = Instance(weights, 10, **rules)
        except hybrid.InputError:
            return None  # the rules contradict each other
        return outcome(instance)

    found = []
    for seed in range(15):
        rng = random.Random(seed)
        weights, rule = [rng.randint(0, 4) for _ in range(9)], {keyword: RULES[keyword](rng)}
        sharing, apart = both_ways(9, seed, 0.7)
        ours = solved(compatible=sharing, **rule)
        theirs = solved(**rule | {"conflicts": apart + rule.get("conflicts", [])})
        assert ours == theirs
        found += [ours] if ours else []
    assert len(found) >= 4


@pytest.mark.parametrize("objective", KEYWORDS)
def test_each_objective_stays_valid_without_a_matrix(objective):
    """The parameters make 300 items count as many."""
    instance = instance_for(objective, 300, 1, compatible=nearby(300, 1, 40))
    if "bins" in KEYWORDS[objective](random.Random(0), 300):
        instance = instance.replace(bins=140)
    result = hybrid.solve(instance, work_limit=200_000_000, matrix_limit=20)
    assert result.status in ("optimal", "feasible")
    hybrid.verify(instance, result.bins, result.bin_types)


def test_an_item_in_no_pair_goes_alone_and_copies_share():
    instance = Instance({"a": 1, "b": 1, "c": 1}, 9, compatible=[("a", "b")], quantities=[1, 1, 3])
    assert sorted(map(sorted, hybrid.solve(instance).bins)) == [["a", "b"], ["c", "c", "c"]]
    with pytest.raises(InvalidPacking, match="not listed as compatible"):
        hybrid.verify(instance, [["a", "b", "c"], ["c", "c"]])


def test_two_to_a_bin_needs_its_odd_sets():
    """The LP puts half a bin on each pair of an odd ring."""
    rings = [
        (101 * ring + at, 101 * ring + (at + 1) % 101) for ring in range(50) for at in range(101)
    ]
    hub = [(5050, 101 * ring) for ring in range(50)]
    instance = Instance([1] * 5051, 2, compatible=rings + hub)
    result = hybrid.solve(instance)
    assert (result.status, result.num_bins) == ("optimal", 50 * math.ceil(101 / 2))
    assert check_certificate(instance, result.certificate()).bound == result.num_bins


def test_conflicts_that_are_nearly_complete_become_partners():
    sharing, apart = both_ways(200, 1, 0.012)
    instance = Instance([0] * 200, 1, apart)
    result = hybrid.solve(instance)
    assert result.certificate()["reductions"][0]["rule"] == "partners"
    assert check_certificate(instance, result.certificate()).bound == result.num_bins
    assert result.num_bins == hybrid.solve(Instance([0] * 200, 1, compatible=sharing)).num_bins


def test_a_stored_instance_keeps_its_partners(tmp_path):
    instance = hybrid.generate(60, conflicts="partners", degree=4, seed=2)
    hybrid.write(instance, tmp_path / "a.json")
    assert json.loads((tmp_path / "a.json").read_text())["version"] == 4
    hybrid.write(instance, tmp_path / "a.txt")
    again = [hybrid.read(tmp_path / name) for name in ("a.json", "a.txt")]
    with pytest.raises(hybrid.InputError, match="conflicts"):
        hybrid.write(instance, tmp_path / "a.vbp")
    assert {outcome(own) for own in again} == {outcome(instance)}


@pytest.mark.parametrize("rules", [None, ["icfr", "dominance", "crown"], "swcr"])
def test_the_reductions_alone_need_no_matrix(rules):
    instance = hybrid.generate(400, conflicts="partners", degree=3, seed=1)
    reduction = hybrid.reduce(instance, rules, matrix_limit=5)
    rest = hybrid.solve(reduction.residual)
    hybrid.verify(instance, reduction.fixed_bins + rest.bins)
    assert len(reduction.fixed_bins) > 100
    assert reduction.exact or rules == "swcr"
    if reduction.exact:
        assert len(reduction.fixed_bins) + rest.num_bins == hybrid.solve(instance).num_bins


def test_renumbering_a_large_problem_keeps_its_proof():
    instance, tuning = (
        hybrid.generate(600, conflicts="partners", degree=3),
        {"work_list.cached_items": 300},
    )
    assert outcome(instance, tuning=tuning) == outcome(instance)
    reduction = hybrid.reduce(instance, matrix_limit=5, tuning=tuning)
    hybrid.verify(instance, reduction.fixed_bins + hybrid.solve(reduction.residual).bins)
