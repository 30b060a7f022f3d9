"""Graphs whose conflicts are lists of who may share."""

import numpy as np

from hybrid.kernels.adjacency import Graph, ShortLists, has_partners, list_neighbours
from hybrid.kernels.partners.lists_of_partners import (
    allow_partners,
    drop_conflicts,
    find_parts,
    list_unpaired,
    take_partners,
    transpose,
)
from hybrid.kernels.types import BitRows, Ints, Problem, Ragged, bitset_of, ints
from hybrid.model.arrays import Lists


def new_lists(count: int, entries: int) -> ShortLists:
    return ShortLists(ints(count + 1), np.empty(entries, np.int32))


def trimmed(lists: ShortLists) -> ShortLists:
    return ShortLists(lists.starts, lists.members[: lists.starts[-1]])


def transposed(lists: ShortLists, count: int) -> ShortLists:
    """Of partners, that is the same lists in rising order."""
    target = new_lists(count, int(lists.starts[-1]))
    transpose(lists, target)
    return target


def only_partners(weights: Ints, capacities: Ints, partners: ShortLists) -> Graph:
    starts = ints(len(partners.starts))
    sets, opposed, is_listed = (
        Ragged(starts, ints(0)),
        Ragged(ints(1), ints(0)),
        np.ones(len(starts) - 1, np.int32),
    )
    return Graph(
        weights,
        capacities,
        starts,
        np.zeros(0, np.int32),
        sets,
        opposed,
        ints(2, 0),
        is_listed,
        partners,
    )


def is_all_partners(shape: Problem | Graph) -> bool:
    """Whether the lists say all, since no item is free of them."""
    return isinstance(shape, Graph) and has_partners(shape) and bool(shape.is_listed.all())


def with_partners(graph: Graph, pairs: Ints, is_listed: np.ndarray) -> Graph:
    """The graph's own conflicts come out of the lists. Unless an item is free of those, nothing
    else is then kept.
    """
    lists = new_lists(graph.size, pairs.size)
    list_neighbours(np.ascontiguousarray(pairs, np.int32), *lists)
    graph = graph._replace(
        windows=ints(2, 0),
        is_listed=is_listed.astype(np.int32),
        partners=transposed(lists, graph.size),
    )
    if len(graph.neighbours) or len(graph.sets.members):
        drop_conflicts(graph, ints(graph.size, fill=-1), ints(len(graph.opposed.starts), fill=-1))
    lists = trimmed(graph.partners)
    return (
        only_partners(graph.weights, graph.capacities, lists)
        if is_listed.all()
        else graph._replace(partners=lists)
    )


def from_pairs(graph: Graph) -> Graph:
    """The same graph, whose pairs are each listed once."""
    lists = new_lists(graph.size, graph.size * (graph.size - 1) - len(graph.neighbours))
    list_unpaired(graph, ints(graph.size, fill=-1), lists)
    pairs = np.column_stack(
        [np.repeat(np.arange(graph.size), np.diff(lists.starts)), lists.members]
    )
    rest = graph._replace(starts=ints(graph.size + 1), neighbours=np.zeros(0, np.int32))
    return with_partners(rest, pairs[pairs[:, 0] < pairs[:, 1]], np.ones(graph.size, bool))


def partners_among(graph: Graph, items: Ints, local: Ints, must_fit: bool = False) -> ShortLists:
    lists = new_lists(len(items), int(np.diff(graph.partners.starts)[items].sum()))
    take_partners(graph, items, local, must_fit, lists)
    return trimmed(lists) if (np.diff(items) > 0).all() else transposed(lists, len(items))


def strangers(graph: Graph, items: Ints, local: Ints) -> BitRows:
    """The matrix of the conflicts among `items` that the partners leave."""
    is_listed = graph.is_listed[items] > 0
    matrix = bitset_of(is_listed) * is_listed[:, None]
    allow_partners(graph, items, local, matrix)
    return matrix


def linked_parts(partners: ShortLists) -> Lists:
    """The connected parts, each in breadth-first order, in which partners lie close together."""
    labels, order = ints(len(partners.starts) - 1, fill=-1), ints(len(partners.starts) - 1)
    find_parts(partners, labels, order)
    return Lists.sized(np.bincount(labels), order)
