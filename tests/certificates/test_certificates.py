import ast
import copy
import json
import random
from collections import Counter
from pathlib import Path

import pytest

import hybrid
from hybrid import check_certificate
from tests.reference import mixed_cases, mycielski


def test_every_certificate_checks():
    kinds = Counter()
    for number, case in enumerate(mixed_cases(900, 4, 13)):
        instance = case.instance()
        result = hybrid.solve(
            instance, reductions=number % 3 > 0, strengthened=number % 2 == 0, bounds=number % 5 > 0
        )
        certificate = json.loads(json.dumps(result.certificate()))
        verdict = check_certificate(instance, certificate)
        assert (verdict.status, verdict.bound) == ("valid", result.certified_bound), verdict
        kinds.update(
            {certificate["bound"]["kind"], *(step["rule"] for step in certificate["reductions"])}
        )
        certificate["certified_bound"] = result.num_bins + 1
        assert check_certificate(instance, certificate).status == "invalid"
    assert set(kinds) >= {"weight", "l2", "clique", "flow", "prices", "icfr", "dominance", "crown"}


def forged(rng, case):
    """A well-formed certificate with random content."""
    left, reductions = list(range(case.size)), []
    for _ in range(rng.randrange(3)):
        if bins := [items for items in case.bins() if set(items) <= set(left)]:
            items = max(rng.choices(bins, k=6), key=len)
            reductions.append(
                {
                    "rule": rng.choice(["icfr", "dominance"]),
                    "item": rng.choice(items),
                    "bin": list(items),
                }
            )
            left = [item for item in left if item not in items]
    rng.shuffle(left)
    prices, split = [rng.randrange(5) for _ in left], rng.randint(0, min(4, len(left)))
    bound = {
        "kind": rng.choice(["weight", "l2", "clique", "flow", "categories", "prices", "prices"]),
        "threshold": rng.randint(0, 50),
        "clique": left[:split],
        "cut": left[split + rng.randrange(2) :],
        "items": left,
        "parts": [rng.randrange(2) for _ in left],
        "prices": prices,
        "most": rng.randint(1, 9),
    }
    header = {
        "format": "hybrid-certificate",
        "version": 1,
        "num_items": case.size,
        "search_bound": 0,
    }
    if isinstance(case.capacity, list):
        bound["multipliers"] = [rng.randrange(3) for _ in case.capacity]
        header |= {
            "version": 2,
            "ignored": rng.sample(range(len(case.capacity)), rng.choice([0, 0, 0, 1, 2])),
        }
    return {**header, "reductions": reductions, "bound": bound}, left


def test_no_forgery_proves_a_false_bound():
    rng, accepted = random.Random(0), Counter()
    for case in mixed_cases(300, 3, 8):
        instance, optimum = case.instance(), case.optimum()
        for _ in range(15):
            certificate, left = forged(rng, case)
            assert not check_certificate(instance, certificate | {"certified_bound": optimum + 1})
            if check_certificate(instance, certificate | {"certified_bound": 0}):
                assert len(certificate["reductions"]) + case.optimum(left) == optimum
                accepted[len(certificate["reductions"])] += 1
    assert accepted[0] > 100 and accepted[2] > 20


@pytest.fixture(scope="module")
def priced():
    instance = mycielski(4)
    return instance, hybrid.solve(instance, reductions=False).certificate()


def test_the_verdict_says_what_rests_on_the_search(priced):
    verdict = check_certificate(*priced)
    assert verdict.bound == 3 and "bound of 4 rests on its search" in verdict.message


def test_a_small_budget_is_undecided(priced):
    assert check_certificate(*priced, budget=3).status == "undecided"


@pytest.mark.parametrize("value", [None, -1, 1.5, "x", [], [0, 0], [99], {}, True, 2**80])
@pytest.mark.parametrize("key", ["kind", "items", "prices", "most"])
def test_a_malformed_certificate_is_invalid(priced, key, value):
    certificate = copy.deepcopy(priced[1])
    certificate["bound"][key] = value
    assert check_certificate(priced[0], certificate).status == "invalid"


def test_a_resource_that_may_bind_cannot_be_ignored():
    instance = hybrid.Instance([[1, 6], [1, 6], [6, 1], [6, 1]], [8, 8])
    certificate = hybrid.solve(instance).certificate()
    assert certificate["version"] == 2 and check_certificate(instance, certificate).bound == 2
    assert "may bind" in check_certificate(instance, certificate | {"ignored": [1]}).message


def test_a_later_version_is_refused(priced):
    with pytest.raises(hybrid.InputError, match="version '9' is unknown"):
        check_certificate(priced[0], priced[1] | {"version": 9})


def test_the_checkers_import_nothing_of_the_solver():
    package = Path(hybrid.__file__).parent
    for path in {*package.glob("certificates/*.py"), *package.glob("model/*.py")} - {
        package / "certificates/writer.py",
        package / "certificates/explanation.py",
    }:
        imported = {
            node.module
            for node in ast.walk(ast.parse(path.read_text()))
            if isinstance(node, ast.ImportFrom)
        }
        parts = {name.split(".")[1] for name in imported if name.startswith("hybrid.")}
        assert parts <= (
            {"model"} if path.parent.name == "model" else {"model", "formats", "certificates"}
        )
