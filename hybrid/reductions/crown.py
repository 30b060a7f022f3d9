"""The crown rule.

Let no two items of K share a bin. If all that can share with any of them fits in their bins, those
bins are fixed: in any packing they hold nothing else, so this only takes items out of other bins.
"""

from collections.abc import Callable

import numpy as np

from hybrid.core import work
from hybrid.core.classes import Classes
from hybrid.core.intervals import Sweeper, window_clique
from hybrid.core.problem import degrees, positions, subgraph
from hybrid.core.residual import RULES, Exact, route_of
from hybrid.core.schedule import Routine
from hybrid.kernels.adjacency import Graph
from hybrid.kernels.pack.matrix_fit import first_fit, new_open_bins
from hybrid.kernels.types import Bits, Ints, Problem, bitset_of, ints, mask_of
from hybrid.kernels.weights import capacity_of, loads_of, weights_of
from hybrid.model.arrays import Lists

MOST_ROUNDS = 300
NOBODY = 2**62  # as a weight, above any capacity
# Hears of more items outside the crown. Returns, for each of the clique, at most the weight of the
# lightest of all such items that it does not conflict with; and the work.
Companions = Callable[[Ints, Ints], tuple[Ints, int]]


def find_crown(extended: Problem, alive: Bits, clique: Ints) -> Routine[tuple[Ints, Ints]]:
    """What is left of the clique as a crown, and each item's bin in it or -1.

    Its companions go in first fit, the choosiest first. A member that can share with one left over
    drops out.
    """
    size = extended.size
    rows = ~extended.conflicts[clique] & alive
    rows[np.arange(len(clique)), clique >> 6] &= ~(1 << (clique & 63))
    order = np.lexsort((weights_of(extended)[clique], degrees(rows)))
    clique, rows = clique[order], rows[order]
    for _ in range(MOST_ROUNDS):
        if not len(clique):
            break
        companions = np.flatnonzero(mask_of(np.bitwise_or.reduce(rows, axis=0), size))
        members = bitset_of(positions(clique, size) >= 0)
        choices = degrees(~extended.conflicts[companions] & members)
        bins = new_open_bins(extended)
        bins.assignment[clique] = np.arange(len(clique))
        spent = first_fit(
            extended, bins, np.concatenate([clique, companions[np.argsort(choices, kind="stable")]])
        )
        yield spent + work.crown_round(size)
        left_over = bitset_of(bins.assignment >= len(clique))
        if not left_over.any():
            return clique, bins.assignment
        kept = ~(rows & left_over).any(axis=1)
        clique, rows = clique[kept], rows[kept]
    return ints(0), ints(size, fill=-1)


def class_companions(graph: Graph, classes: Classes) -> Companions:
    sharing, weights = classes.can_share(), weights_of(graph)
    lightest = ints(classes.members.length, fill=NOBODY)  # of each class, outside the crown

    def companions(outside: Ints, clique: Ints) -> tuple[Ints, int]:
        np.minimum.at(lightest, classes.of_item[outside], weights[outside])
        of_class = np.where(sharing, lightest, NOBODY).min(axis=1)
        return of_class[classes.of_item[clique]], work.class_matrix(len(lightest), len(clique))

    return companions


def window_companions(graph: Graph) -> Companions:
    """An item can share only with those that end by its start, or start from its end."""
    starts, ends = graph.windows
    weights, moments = weights_of(graph), int(ends.max()) + 1
    # The lightest outside the crown.
    ending, starting = ints(moments, fill=NOBODY), ints(moments, fill=NOBODY)

    def companions(outside: Ints, clique: Ints) -> tuple[Ints, int]:
        # One with no window ends before all.
        np.minimum.at(ending, np.maximum(0, ends[outside]), weights[outside])
        np.minimum.at(starting, starts[outside], weights[outside])
        before, after = np.minimum.accumulate(ending), np.minimum.accumulate(starting[::-1])[::-1]
        return np.minimum(before[starts[clique]], after[ends[clique]]), work.lifting(moments)

    return companions


def swept_crown(graph: Graph) -> Routine[tuple[Ints, Ints]]:
    """As `find_crown`, where windows are all the conflicts.

    The choosiest companions lie nearest to the clique.

    So they go in by two sweeps, which start at the clique and lead away from it.
    """
    weights, clique = weights_of(graph), window_clique(graph)
    is_later = graph.windows[0] > graph.windows[0, clique].max(initial=0)
    onwards, backwards = Sweeper(graph, backwards=False), Sweeper(graph, backwards=True)
    yield 2 * work.packer_setup(graph.size)
    for _ in range(MOST_ROUNDS):
        if not len(clique):
            break
        is_member = positions(clique, graph.size) >= 0
        lightest, spent = window_companions(graph)(clique, np.arange(graph.size))
        is_companion = ~is_member & (lightest <= capacity_of(graph) - weights)
        later, first = onwards.pack(is_member | is_companion & is_later, len(clique))
        filled = graph.weights.copy()
        filled[:, clique] = loads_of(graph, later, len(clique))[:, later[clique]]
        earlier, second = backwards.pack(is_member | is_companion & ~is_later, len(clique), filled)
        bins = np.maximum(_by_member(later, clique), _by_member(earlier, clique))
        yield 4 * spent + first + second
        if not len(left_over := np.flatnonzero(is_companion & (bins < 0))):
            return clique, bins
        clique = clique[
            window_companions(graph)(left_over, clique)[0] > capacity_of(graph) - weights[clique]
        ]
    return ints(0), ints(graph.size, fill=-1)


def _by_member(assignment: Ints, clique: Ints) -> Ints:
    """The same bins, numbered as their members are in the clique."""
    return np.append(np.argsort(assignment[clique]), -1)[assignment]


def packed_crown(
    graph: Graph, companions: Companions, clique: Ints, assignment: Ints
) -> Routine[Exact[Graph] | None]:
    """The same rule on a packing that is given.

    A member that might share with an item of another bin drops out.
    """
    weights = weights_of(graph)
    in_crown = np.zeros(int(assignment.max()) + 1, bool)
    in_crown[assignment[clique]] = True
    bins = Lists.grouped(assignment)
    outside = np.flatnonzero(~in_crown[assignment])
    for _ in range(MOST_ROUNDS):
        lightest, spent = companions(outside, clique)
        stays = lightest > capacity_of(graph) - weights[clique]
        yield spent
        if not stays.any():
            break
        if stays.all():
            fixed = positions(assignment[clique], len(in_crown))[assignment]
            left = np.flatnonzero(fixed < 0)
            rules = ints(len(clique), fill=RULES.index("crown"))
            yield work.subgraph(graph.size, len(graph.neighbours))
            return Exact(subgraph(graph, left), route_of(left, fixed), len(clique), rules, clique)
        outside = bins.take(assignment[clique[~stays]]).members
        clique = clique[stays]
    return None
