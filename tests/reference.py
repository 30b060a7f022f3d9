"""Seeded small instances, and brute-force answers that use nothing of the solver."""

import random
from dataclasses import dataclass
from functools import cache
from itertools import chain, combinations

import numpy as np

import hybrid
from hybrid.core.problem import graph_of, induce
from hybrid.kernels.types import mask_of
from hybrid.model.instances.instance import encoded_of


@dataclass
class Case:
    weights: list  # numbers, or with several resources lists
    capacity: int | list
    pairs: set

    @classmethod
    def of(cls, problem):
        pairs = np.argwhere(np.triu(mask_of(problem.conflicts, problem.size))).tolist()
        if len(problem.capacities) > 1:
            return cls(
                problem.weights[1:].T.tolist(),
                problem.capacities[1:].tolist(),
                set(map(tuple, pairs)),
            )
        return cls(problem.weights[0].tolist(), int(problem.capacities[0]), set(map(tuple, pairs)))

    @property
    def size(self):
        return len(self.weights)

    def instance(self):
        return hybrid.Instance(self.weights, self.capacity, sorted(self.pairs))

    def problem(self):
        return problem_of(self.instance())

    def feasible(self, items):
        if isinstance(self.capacity, list):
            fits = all(
                sum(self.weights[item][at] for item in items) <= room
                for at, room in enumerate(self.capacity)
            )
        else:
            fits = sum(self.weights[item] for item in items) <= self.capacity
        return fits and not any(pair in self.pairs for pair in combinations(sorted(items), 2))

    def bins(self):
        found = [()]
        for item in range(self.size):
            found += [(*items, item) for items in found if self.feasible((*items, item))]
        return found[1:]

    def optimum(self, items=None):
        through = [[] for _ in self.weights]
        for members in self.bins():
            through[members[0]].append(sum(1 << item for item in members))

        @cache
        def fewest(left):
            first = (left & -left).bit_length() - 1
            return left and 1 + min(
                fewest(left ^ bits) for bits in through[first] if bits & left == bits
            )

        return fewest(sum(1 << item for item in (range(self.size) if items is None else items)))

    def valid(self, assignment):
        bins = [np.flatnonzero(assignment == index).tolist() for index in set(assignment.tolist())]
        return (
            len(assignment) == self.size
            and (assignment >= 0).all()
            and all(map(self.feasible, bins))
        )


def problem_of(instance):
    return induce(graph_of(encoded_of(instance).merged()), np.arange(len(instance)))[0]


def random_case(seed, low=3, high=10):
    """Mixes tight and loose bins, zero and repeated weights, and empty, random and threshold
    graphs.
    """
    rng = random.Random(seed)
    size, capacity = rng.randint(low, high), rng.choice([6, 10, 20, 100])
    least, most = rng.choice([(0, 0), (0, 1), (0, 0.4), (0.2, 0.7), (0.25, 0.5)])
    weights = [rng.randint(int(least * capacity), int(most * capacity)) for _ in range(size)]
    density, points = rng.choice([0, 0.1, 0.3, 0.5, 0.8]), [rng.random() for _ in weights]
    threshold = rng.random() < 0.25
    pairs = {
        (a, b)
        for a, b in combinations(range(size), 2)
        if ((points[a] + points[b]) / 2 if threshold else rng.random()) < density
    }
    return Case(weights, capacity, pairs)


def cases(count, low=3, high=10, first=0):
    return (random_case(seed, low, high) for seed in range(first, first + count))


def vector_case(seed, low=3, high=10):
    """2 to 4 resources: unrelated, opposed, in proportion, a cap on items, or of a huge
    capacity.
    """
    case, rng = random_case(seed, low, high), random.Random(-seed)
    columns, capacities = [case.weights], [case.capacity]
    for _ in range(rng.randint(1, 3)):
        kind, room = rng.randrange(8), rng.choice([5, 12, 97])
        column = [rng.randint(0, room * rng.choice([3, 6]) // 10) for _ in case.weights]
        if kind == 0:
            column, room = [1] * case.size, rng.randint(2, 4)
        elif kind == 1:
            column, room = (
                [max(0, case.capacity * 7 // 10 - weight) for weight in case.weights],
                case.capacity,
            )
        elif kind == 2:
            column, room = (
                [2 * weight for weight in case.weights],
                2 * case.capacity + rng.randint(0, 1),
            )
        elif kind == 3:
            column, room = [weight * 10**15 + rng.randint(0, 1) for weight in column], room * 10**15
        columns.append(column)
        capacities.append(room)
    return Case([list(row) for row in zip(*columns, strict=True)], capacities, case.pairs)


def vector_cases(count, low=3, high=10, first=0):
    return (vector_case(seed, low, high) for seed in range(first, first + count))


def mixed_cases(count, low=3, high=10, first=0):
    """`count` with one resource, and half as many with several."""
    return chain(cases(count, low, high, first), vector_cases(count // 2, low, high, first))


def mycielski(order):
    """Has no triangle but needs `order` colours, so that neither cliques nor the LP settle it."""
    import networkx

    return hybrid.Instance.from_networkx(networkx.mycielski_graph(order))


def hard_instance(seed=0):
    """Never proven within a test's limits."""
    return hybrid.generate(220, low=500, high=2500, capacity=10_000, density=0.7, seed=seed)
