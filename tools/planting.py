"""Random instances of any aim and any rules, each drawn around a plan that is known to be valid."""

import random
from collections.abc import Callable
from dataclasses import dataclass
from itertools import combinations
from typing import Any

Keywords = dict[str, Any]
CAPACITY = 600
SIZES = {"van": (1, 7), "lorry": (3, 17)}  # a factor on the capacity, and a cost


@dataclass
class Planting:
    rng: random.Random
    bins: list[list[int]]

    def each(self, value: Callable[[int, int], Any]) -> list[Any]:
        """For each item, from its bin and its place in it."""
        own = {
            item: value(at, place)
            for at, held in enumerate(self.bins)
            for place, item in enumerate(held)
        }
        return [own[item] for item in range(len(own))]

    def weights(self) -> list[int]:
        """They fill each bin to 70% to 85%."""
        shares = [[self.rng.uniform(1, 5) for _ in held] for held in self.bins]
        factors = [CAPACITY * self.rng.uniform(0.7, 0.85) / sum(own) for own in shares]
        return self.each(lambda at, place: int(factors[at] * shares[at][place]))

    def strangers(self, count: int) -> list[tuple[int, int]]:
        """Random pairs that the plan keeps apart."""
        homes = self.each(lambda at, place: at)
        pairs = (self.rng.choices(range(len(homes)), k=2) for _ in range(count))
        return [(a, b) for a, b in pairs if homes[a] != homes[b]]


def _overlap(plan: Planting) -> Keywords:
    shifts = [plan.rng.randrange(200) for _ in plan.bins]

    def window(at: int, place: int) -> tuple[int, int]:
        start = shifts[at] + 100 * place + plan.rng.randrange(30)
        return start, start + plan.rng.randint(20, 70)

    return {"overlap": plan.each(window)}


def _apart(plan: Planting) -> Keywords:
    labels = [plan.rng.sample(range(3 * len(held)), len(held)) for held in plan.bins]
    return {"apart": plan.each(lambda at, place: labels[at][place])}


def _chart(plan: Planting) -> Keywords:
    """Classes on a ring, of which only near ones may meet."""
    firsts = [plan.rng.randrange(8) for _ in plan.bins]
    classes = plan.each(lambda at, place: f"k{(firsts[at] + plan.rng.randrange(3)) % 8}")
    far = [(f"k{a}", f"k{b}") for a, b in combinations(range(8), 2) if 2 < b - a < 6]
    return {
        "category": classes,
        "incompatible": [pair for pair in far if set(pair) <= set(classes)],
    }


def _at_most(plan: Planting) -> Keywords:
    owners = plan.each(lambda at, place: (at + place // 2) % 6)
    return {"at_most": [([i for i, own in enumerate(owners) if own == k], 2) for k in set(owners)]}


def _compatible(plan: Planting) -> Keywords:
    within = [pair for held in plan.bins for pair in combinations(held, 2)]
    return {"compatible": within + plan.strangers(2 * len(within))}


def _allowed(plan: Planting) -> Keywords:
    """Half of the items may have their own slot and a few others."""

    def slots(at: int, place: int) -> list[int]:
        others = plan.rng.choices(range(1, len(plan.bins) + 1), k=3)
        return sorted({at + 1, *others}) if plan.rng.random() < 0.5 else []

    return {"allowed": plan.each(slots)}


RULES: dict[str, Callable[[Planting], Keywords]] = {
    "overlap": _overlap,
    "apart": _apart,
    "chart": _chart,
    "at_most": _at_most,
    "compatible": _compatible,
    "conflicts": lambda plan: {
        "conflicts": plan.strangers(len(plan.bins) * min(100, len(plan.bins)))
    },
    "unmixed": lambda plan: {
        "unmixed": plan.each(lambda at, place: at % (2 + len(plan.bins) // 40))
    },
    "together": lambda plan: {
        "together": plan.each(lambda at, place: f"u{at}" if place < 2 else None)
    },
    "items_per_bin": lambda plan: {"items_per_bin": len(plan.bins[0])},
    "pinned": lambda plan: {
        "pinned": plan.each(lambda at, place: f"b{at}" if place == 2 and at % 3 == 0 else None)
    },
    "spread": lambda plan: {
        "spread": plan.each(lambda at, place: place // 2 if place else plan.rng.randrange(2))
    },
    "min_items_per_bin": lambda plan: {"min_items_per_bin": len(plan.bins[0]) - 2},
}
# These are never drawn, since they need numbered slots.
NUMBERING: dict[str, Callable[[Planting], Keywords]] = {"allowed": _allowed}
# The rules that each aim cannot have.
AIMS = {
    "bins": {"spread", "min_items_per_bin"},
    "cost": {"spread", "min_items_per_bin"},
    "value": {"min_items_per_bin", "pinned"},
    "load": set(),
    "moves": {"pinned"},
    "friends": set(),
}


def _aim(aim: str, plan: Planting) -> tuple[Keywords, int]:
    """The keywords, and the value of the plan."""
    rng, weights, count = plan.rng, plan.weights(), len(plan.bins)
    homes = plan.each(lambda at, place: at)
    fixed = {"weights": weights, "capacity": CAPACITY, "bins": count}
    if aim == "cost":
        kinds = rng.choices(list(SIZES), k=count)
        types = [
            {
                "name": name,
                "capacity": factor * CAPACITY,
                "cost": cost,
                "count": kinds.count(name) + count // 10,
            }
            for name, (factor, cost) in SIZES.items()
        ]
        scaled = [weight * SIZES[kinds[at]][0] for weight, at in zip(weights, homes, strict=True)]
        return {"weights": scaled, "bin_types": types}, sum(SIZES[kind][1] for kind in kinds)
    if aim == "value":
        values, kept = [rng.randint(1, 99) for _ in weights], (2 * count + 2) // 3
        return fixed | {"bins": kept, "leave_out": values}, sum(
            v for v, at in zip(values, homes, strict=True) if at >= kept
        )
    if aim == "moves":
        pins = [rng.randrange(count) if rng.random() < 0.08 else at for at in homes]
        return fixed | {"pinned": [f"b{at}" for at in pins], "soft": ["pinned"]}, sum(
            map(int.__ne__, pins, homes)
        )
    if aim == "friends":
        others = plan.strangers(count)
        near = [(held[0], other, 4) for held in plan.bins for other in held[1:3]]
        return fixed | {"prefer_together": near + others}, len(others)
    if aim == "load":
        return fixed, max(sum(weights[item] for item in held) for held in plan.bins)
    return {"weights": weights, "capacity": CAPACITY}, count


def plant(
    rng: random.Random, aim: str, size: int, per_bin: int, rules: list[str]
) -> tuple[Keywords, int]:
    """The keywords of `hybrid.Instance`, and the value of a valid plan.

    An empty list of rules gets two or three at random.
    """
    items = rng.sample(range(size), size)
    plan = Planting(rng, [items[first : first + per_bin] for first in range(0, size, per_bin)])
    keywords, value = _aim(aim, plan)
    rules += (
        [] if rules else rng.sample([r for r in RULES if r not in AIMS[aim]], rng.randint(2, 3))
    )
    for name in rules:
        keywords |= (RULES | NUMBERING)[name](plan)
    return keywords, value


def draw(seed: int, fewest: int, most: int) -> tuple[str, Keywords, int]:
    """The same for any aim and two or three rules, with a name."""
    rng, names = random.Random(seed), list[str]()
    aim, per_bin = rng.choice(list(AIMS)), rng.randint(4, 9)
    size = max(2, round(fewest * (most / fewest) ** rng.random() / per_bin)) * per_bin
    keywords, value = plant(rng, aim, size, per_bin, names)
    return f"{aim} with {', '.join(names)}, {size} items", keywords, value
