"""Seeded random instances."""

import math

import numpy as np

from hybrid.model.arrays import Indices, Lists
from hybrid.model.errors import InputError, shown
from hybrid.model.instances.draft import Draft
from hybrid.model.instances.instance import Instance, built
from hybrid.model.instances.sizes import check_resource_count
from hybrid.model.limits import MAX_PAIRS, MAX_WEIGHT, check_count, check_item_count
from hybrid.model.rules.compact import Conflicts
from hybrid.model.rules.compatible import Compatible
from hybrid.model.rules.item_cap import ItemCap
from hybrid.model.rules.listed import Listed
from hybrid.model.rules.overlap import Overlap
from hybrid.model.rules.rule import Rule

WEIGHTS = ("uniform", "triplets")
CONFLICTS = ("none", "random", "threshold", "interval", "groups", "partners")


def generate(
    items: int,
    *,
    weights: str = "uniform",
    low: int = 20,
    high: int = 100,
    capacity: int | None = None,
    conflicts: str = "random",
    density: float | None = None,
    degree: float | None = None,
    seed: int = 0,
    resources: int = 1,
    items_per_bin: int | None = None,
    kerf: int = 0,
) -> Instance:
    """A random instance whose ids count from 1.

    Args:
        items: How many.
        weights: "uniform", or "triplets" that each fill a bin exactly.
        low: The least uniform weight.
        high: The greatest uniform weight.
        capacity: By default 150, or 1000 for triplets.
        conflicts: "random", "threshold", "interval", "groups" or "none"; or "partners", which
            draws the pairs that may share, so that `density` and `degree` count those.
        density: The share of pairs in conflict; by default 0.1.
        degree: The conflicts of one item, instead of a density.
        seed: Of the random choices.
        resources: How many. Each has weights of its own by the same recipe, and the same capacity.
        items_per_bin: The most items in a bin.
        kerf: Lost between two neighbouring items.
    """
    capacity = check_recipe(
        items,
        weights,
        low,
        high,
        capacity,
        conflicts,
        density,
        degree,
        seed,
        resources,
        items_per_bin,
        kerf,
    )
    weight_rng, rng = np.random.default_rng(seed).spawn(2)
    share = (
        min(1.0, degree / max(1, items - 1))
        if degree is not None
        else 0.1
        if density is None
        else density
    )
    rules: list[Rule] = []
    if conflicts == "random":
        rules.append(Listed.of(_random_pairs(items, share, rng)))
    elif conflicts == "partners":
        rules.append(Compatible.between(range(items), _random_pairs(items, share, rng)))
    elif conflicts == "groups":
        size = 1 + round(share * max(0, items - 1))
        rules.append(Listed(Conflicts().with_groups(Lists.grouped(rng.permutation(items) // size))))
    elif conflicts != "none":
        rules.append(_windows(rng.permutation(items), _range_ends(conflicts, items, share, rng)))
    if items_per_bin is not None:
        rules.append(ItemCap.of(items_per_bin))
    if weights == "triplets":
        table = _triplets(items, capacity, resources, weight_rng)
    else:
        table = weight_rng.integers(low, high + 1, (resources, items))
    rows, limit = (table[0], capacity) if resources == 1 else (table.T, [capacity] * resources)
    return built(Draft(range(1, items + 1), rows, limit, rules, kerf=kerf))


def check_recipe(
    items: int,
    weights: str,
    low: int,
    high: int,
    capacity: int | None,
    conflicts: str,
    density: float | None,
    degree: float | None,
    seed: int,
    resources: int,
    items_per_bin: int | None,
    kerf: int,
) -> int:
    """Refuse a recipe that cannot be made, and return its capacity."""
    capacity = capacity if capacity is not None else 1000 if weights == "triplets" else 150
    for name, value in (
        ("items", items),
        ("low", low),
        ("high", high),
        ("capacity", capacity),
        ("seed", seed),
        ("kerf", kerf),
    ):
        if (
            isinstance(value, bool)
            or not isinstance(value, int | np.integer)
            or not 0 <= value <= MAX_WEIGHT
        ):
            raise InputError(f"{name} must be a whole number from 0, not {shown(value)}")
    check_item_count(items)
    check_count(resources, "resources")
    check_resource_count(resources, items)
    if items_per_bin is not None:
        ItemCap.of(items_per_bin)
    for name, kind, kinds in (("weights", weights, WEIGHTS), ("conflicts", conflicts, CONFLICTS)):
        if kind not in kinds:
            raise InputError(f"{name} must be one of {', '.join(kinds)}, not {shown(kind)}")
    if density is not None and degree is not None:
        raise InputError("give a density or a degree, not both")
    for name, amount, most in (("density", density, 1), ("degree", degree, math.inf)):
        if amount is not None and not (isinstance(amount, int | float) and 0 <= amount <= most):
            raise InputError(f"{name} must be from 0 to {most}, not {shown(amount)}")
    if weights == "triplets" and (items % 3 or capacity < 100):
        raise InputError("triplets need a multiple of 3 items and a capacity of at least 100")
    if weights == "uniform" and not low <= high <= capacity:
        raise InputError(
            f"low ({low}), high ({high}) and capacity ({capacity}) must be in rising order"
        )
    return capacity


def _triplets(items: int, capacity: int, resources: int, rng: np.random.Generator) -> Indices:
    """Falkenauer's recipe: three items, each from a quarter to a half of a bin, that fill it
    exactly.
    """
    large = rng.integers(capacity * 38 // 100, capacity * 49 // 100 + 1, (resources, items // 3))
    middle = rng.integers(capacity // 4, (capacity - large) // 2 + 1)
    triplets = np.stack([large, middle, capacity - large - middle], axis=1)
    # An item may be large in one resource and small in another.
    triplets[1:] = rng.permuted(triplets[1:], axis=1)
    return triplets.reshape(resources, items)[:, rng.permutation(items)]


def _random_pairs(items: int, share: float, rng: np.random.Generator) -> Indices:
    possible = items * (items - 1) // 2
    if (count := round(share * possible)) > MAX_PAIRS:
        raise InputError(
            f"{count:,} random pairs are more than the limit of {MAX_PAIRS:,}; give a degree"
        )
    chosen = np.sort(rng.choice(possible, count, replace=False, shuffle=False))
    before = np.arange(items) * (np.arange(items) - 1) // 2  # pairs among the items before each
    later = np.searchsorted(before, chosen, side="right") - 1
    return np.column_stack([chosen - before[later], later])


def _range_ends(kind: str, items: int, share: float, rng: np.random.Generator) -> Indices:
    """In order of a random point for each item, item i conflicts with those from i + 1 to before
    ends[i].
    """
    points = np.sort(rng.random(items))
    if kind == "threshold":
        reach = (math.sqrt(2 * share) if share <= 0.5 else 2 - math.sqrt(2 * (1 - share))) - points
    else:
        length = 1 - math.sqrt(1 - share)
        reach = points + length + min(length, 1 - length) * rng.uniform(-0.5, 0.5, items)
    return np.maximum(np.searchsorted(points, reach), np.arange(items) + 1)


def _windows(names: Indices, ends: Indices) -> Overlap:
    windows = np.empty((2, len(names)), np.int64)
    windows[:, names] = np.arange(len(names)), ends
    return Overlap(windows, range(len(names) + 1), range(len(names) + 1))
