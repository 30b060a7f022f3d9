"""Instances of 10 to 45 items against an integer programme over all their patterns.

A bound that is too high hides behind a good early packing, so these also run with the stages off
that find one.
"""

import random
from functools import cache
from itertools import combinations_with_replacement

import networkx as nx
import numpy as np
import pytest
from scipy.optimize import LinearConstraint, milp

import hybrid
from hybrid.bounds import cheap
from hybrid.bounds.martello_toth import l2_bound
from hybrid.columns.lp import item_lp as items

STAGES = ("tabu", "construct", "dive", "bounds")
SWITCHES = [{}, *({stage: False} for stage in STAGES), dict.fromkeys(STAGES, False)]


def patterns(weights, counts, capacity, pairs):
    found = [((), 0)]
    for kind, weight in enumerate(weights):
        found = [
            ((*pattern, copies), load + copies * weight)
            for pattern, load in found
            for copies in range(1 + (1 if (kind, kind) in pairs else counts[kind]))
            if load + copies * weight <= capacity
            and not (
                copies
                and any(held and (other, kind) in pairs for other, held in enumerate(pattern))
            )
        ]
    return np.array([pattern for pattern, _ in found])


def fewest(matrix, counts, whole):
    cover = LinearConstraint(matrix.T, lb=counts)
    return milp(
        np.ones(len(matrix)), constraints=cover, integrality=int(whole), options={"mip_rel_gap": 0}
    ).fun


def recipe(seed):
    """Few kinds with many twins each.

    The first two families have an LP that rounds up to less than the optimum.
    """
    rng = random.Random(seed)
    if seed % 8 == 0:
        weights, counts, capacity, pairs = (
            [44, 33, 12, 132],
            [2, 3, 6, rng.randint(1, 9)],
            132,
            set(),
        )
    elif seed % 8 == 1:
        weights, counts, capacity = (
            [rng.randint(0, 2) for _ in range(11)],
            [rng.randint(1, 2) for _ in range(11)],
            30,
        )
        pairs = {tuple(sorted(edge)) for edge in nx.mycielski_graph(4).edges}
    else:
        kinds, capacity = rng.randint(5, 9), rng.choice([12, 30, 100])
        weights = [rng.randint(capacity // 6, capacity * 2 // 3) for _ in range(kinds)]
        counts, density = [rng.randint(2, 5) for _ in weights], rng.choice([0, 0.15, 0.4])
        pairs = {
            pair
            for pair in combinations_with_replacement(range(kinds), 2)
            if rng.random() < density
        }
    if seed % 3 == 0:  # huge, and no longer multiples of one unit
        weights = [
            max(0, weight * 10**14 + rng.randint(-2, 1 if weight < capacity else 0))
            for weight in weights
        ]
        capacity *= 10**14
    return weights, counts, capacity, pairs


@cache
def solved():
    cases = []
    for seed in range(64):
        weights, counts, capacity, pairs = recipe(seed)
        matrix = patterns(weights, counts, capacity, pairs)
        optimum, relaxed = (fewest(matrix, counts, whole) for whole in (True, False))
        cases.append(
            (
                hybrid.Instance(weights, capacity, sorted(pairs), quantities=counts),
                round(optimum),
                relaxed,
            )
        )
    return cases


def check(switches):
    proven = 0
    for instance, optimum, _ in solved():
        result = hybrid.solve(instance, work_limit=2 * 10**8, **switches)
        assert result.lower_bound <= optimum <= result.num_bins
        proven += result.status == "optimal"
    return proven


def test_the_cases_have_the_sizes_and_the_gaps_they_should():
    assert all(10 <= len(instance) <= 45 for instance, _, _ in solved())
    assert sum(optimum >= relaxed + 1 - 1e-6 for _, optimum, relaxed in solved()) >= 8


@pytest.mark.parametrize("switches", SWITCHES, ids=lambda switches: "-".join(switches) or "all")
def test_no_bound_passes_the_optimum(switches):
    assert check(switches) >= 60


def one_too_high(bound):
    """Only now and then, as a real fault would be."""

    def faulty(*arguments):
        true = bound(*arguments)
        return true._replace(value=true.value + (true.value % 5 == 0))

    return faulty


def test_a_planted_fault_in_a_cheap_bound_is_caught(monkeypatch):
    monkeypatch.setattr(cheap, "WEIGHT_BOUNDS", (one_too_high(l2_bound),))
    with pytest.raises((AssertionError, RuntimeError)):
        check({"construct": False})


def test_a_planted_fault_in_the_lp_bound_is_caught(monkeypatch):
    monkeypatch.setattr(items, "price_bound", one_too_high(items.price_bound))
    with pytest.raises((AssertionError, RuntimeError)):
        check(dict.fromkeys(STAGES, False))
