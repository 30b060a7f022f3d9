"""Make bit-matrix problems from lists and from one another."""

from typing import TypeVar

import numpy as np

# Every run starts here, and should know what to compile next.
import hybrid.kernels.forecast  # noqa: F401
from hybrid.core.partner_graphs import from_pairs, partners_among, strangers, with_partners
from hybrid.core.weight_rows import Rows, rows_of
from hybrid.kernels.adjacency import Graph, fill_matrix, has_partners, list_neighbours
from hybrid.kernels.bitset.bit_matrix import add_weight_conflicts, count_degrees, select
from hybrid.kernels.reduce.degeneracy import drop_repeats
from hybrid.kernels.types import BitRows, Ints, IntTable, Problem, Ragged, bitset_of, bitsets, ints
from hybrid.kernels.weights import weights_at, weights_of
from hybrid.model.arrays import Lists, ranges
from hybrid.model.instances.merged import Merged

FEW_ITEMS = 2000  # for so few, a pair that is listed twice does no harm
DENSE = 0.05  # of the pairs in conflict, from which a matrix or windows serve better than lists
MATRIX_ITEMS = 100  # so few are settled on a matrix, however dense
NEARLY_ALL = 0.95  # of the pairs in conflict, from which the others are listed instead
Shape = Problem | Graph
ShapeT = TypeVar("ShapeT", Problem, Graph)


def ragged(lists: Lists) -> Ragged:
    return Ragged(lists.starts, lists.members)


def rows_for(merged: Merged) -> Rows:
    return rows_of(
        merged.weights, merged.capacities, [resource.limitless for resource in merged.resources]
    )


def _padded(windows: IntTable | None, size: int) -> IntTable:
    if windows is None:
        return ints(2, 0)
    padded = ints(2, size, fill=-1)
    padded[:, : windows.shape[1]] = windows
    return padded


def graph_of(merged: Merged, rows: Rows | None = None) -> Graph:
    rows = rows or rows_for(merged)
    size = merged.size
    conflicts, partners = merged.conflicts, merged.conflicts.partners
    if (sharing := partners.of_items() if partners and size else None) is None:
        conflicts = conflicts.without_partners()
    starts = ints(size + 1)
    neighbours = np.empty(conflicts.pairs.size, np.int32)
    list_neighbours(conflicts.pairs, starts, neighbours)
    sets = Lists.grouped(conflicts.sets.members, size, conflicts.sets.owners)
    one, other = conflicts.opposed.T.astype(np.int64)
    opposed = Lists.grouped(
        np.concatenate([one, other]), conflicts.sets.length, np.concatenate([other, one])
    )
    graph = Graph(
        weights=rows.weights,
        capacities=rows.capacities,
        starts=starts,
        neighbours=neighbours,
        sets=ragged(sets),
        opposed=ragged(opposed.distinct()),
        windows=_padded(conflicts.windows, size),
    )
    if partners and sharing is not None:
        return with_partners(graph, sharing, partners.rows_of(size) >= 0)
    if size > MATRIX_ITEMS and starts[-1] >= NEARLY_ALL * size * size:
        graph = _dropping_repeats(graph)
        if starts[-1] >= NEARLY_ALL * size * size:
            return from_pairs(graph)
    if size <= FEW_ITEMS:
        return graph
    graph = _dropping_repeats(graph)
    return (
        graph
        if graph.windows.size or starts[-1] < DENSE * size * size
        else with_threshold_windows(graph)
    )


def _dropping_repeats(graph: Graph) -> Graph:
    drop_repeats(graph, ints(graph.size, fill=-1))
    return graph._replace(neighbours=graph.neighbours[: graph.starts[-1]])


def without_repeats(graph: Graph) -> Graph:
    """A copy that lists each pair once, as any large graph does."""
    if graph.size > FEW_ITEMS:
        return graph
    return _dropping_repeats(
        graph._replace(starts=graph.starts.copy(), neighbours=graph.neighbours.copy())
    )


def with_threshold_windows(graph: Graph) -> Graph:
    """The graph with windows, if its pairs, each listed once, are a threshold graph.

    In order of falling degree, each item of such a graph conflicts with the later ones up to the
    place of its degree. No other graph has the same degrees as a threshold graph, so it is enough
    to compare those.
    """
    degrees = np.diff(graph.starts)
    places = positions(np.argsort(-degrees, kind="stable"), graph.size)
    ends = np.maximum(places, degrees) + 1
    ended = np.cumsum(np.bincount(ends, minlength=graph.size))[places]
    overlaps = (places - ended) + (ends - places - 1)
    return (
        graph._replace(windows=np.stack([places, ends]))
        if np.array_equal(overlaps, degrees)
        else graph
    )


def degrees(conflicts: BitRows) -> Ints:
    counts = ints(len(conflicts))
    count_degrees(conflicts, counts)
    return counts


def selected(conflicts: BitRows, items: Ints) -> BitRows:
    target = bitsets(len(items), len(items))
    select(conflicts, items, target)
    return target


def reordered(problem: Problem, items: Ints) -> Problem:
    """Item i is the problem's items[i]."""
    return Problem(
        weights_at(problem, items), problem.capacities, selected(problem.conflicts, items)
    )


def positions(items: Ints, size: int) -> Ints:
    """For each of `size` items its position in `items`, or -1."""
    local = ints(size, fill=-1)
    local[items] = np.arange(len(items))
    return local


def induce(shape: Shape, items: Ints) -> tuple[Problem, Ints]:
    """The problem on `items`, and the items in its order.

    A Problem's items must be given in order.
    """
    if isinstance(shape, Problem):
        return reordered(shape, items), items
    memberships = Lists(*shape.sets).take(items)
    members = Lists.grouped(memberships.members, len(shape.opposed.starts) - 1, memberships.owners)
    local = positions(items, shape.size)
    conflicts = (
        strangers(shape, items, local) if has_partners(shape) else bitsets(len(items), len(items))
    )
    fill_matrix(shape, items, local, ragged(members), conflicts)
    problem, order = sorted_problem(Problem(weights_at(shape, items), shape.capacities, conflicts))
    return problem, items[order]


def sorted_problem(unsorted: Problem) -> tuple[Problem, Ints]:
    """Heaviest first and then by degree, so that an item comes before those it could stand in
    for.
    """
    order = np.lexsort((-degrees(unsorted.conflicts), -weights_of(unsorted)))
    return reordered(unsorted, order), order


def weight_extended(problem: Problem) -> Problem:
    """The same problem, in which two items that do not fit in one bin also conflict."""
    extended = problem._replace(conflicts=problem.conflicts.copy())
    add_weight_conflicts(extended, bitsets(problem.size))
    return extended


def renumbered(assignment: Ints) -> Ints:
    """The same packing with no gaps in its bin numbers. Items at -1 stay there."""
    used = np.zeros(int(assignment.max(initial=0)) + 2, bool)
    used[assignment] = True
    numbers = np.cumsum(used) - 1
    numbers[-1] = -1
    return numbers[assignment]


def with_conflicts(problem: Problem, ones: Ints, others: Ints) -> Problem:
    """The same problem, with each of `ones` in conflict with each of `others`."""
    conflicts = problem.conflicts.copy()
    for rows, columns in ((ones, others), (others, ones)):
        conflicts[rows] |= bitset_of(np.isin(np.arange(problem.size), columns))
        conflicts[rows, rows >> 6] &= ~(1 << (rows & 63))
    return problem._replace(conflicts=conflicts)


def subgraph(graph: Graph, items: Ints) -> Graph:
    """Item i is the graph's items[i]."""
    degrees = np.diff(graph.starts)[items]
    local = positions(items, graph.size).astype(np.int32)[
        graph.neighbours[ranges(graph.starts[items], degrees)]
    ]
    kept = local >= 0
    ends = np.concatenate([[0], np.cumsum(degrees)])
    starts = ends - np.searchsorted(np.flatnonzero(~kept), ends)
    sets = ragged(Lists(*graph.sets).take(items))
    windows = graph.windows.take(items, axis=1) if graph.windows.size else graph.windows
    part = Graph(
        weights_at(graph, items),
        graph.capacities,
        starts,
        local[kept],
        sets,
        graph.opposed,
        windows,
    )
    if not has_partners(graph):
        return part
    partners = partners_among(graph, items, positions(items, graph.size))
    return part._replace(is_listed=graph.is_listed[items], partners=partners)


def without_pairs(graph: Graph) -> Graph:
    return graph._replace(starts=ints(graph.size + 1), neighbours=np.zeros(0, np.int32))


def unconflicted(weights: IntTable, capacities: Ints) -> Graph:
    starts = ints(weights.shape[1] + 1)
    sets, opposed = Ragged(starts, ints(0)), Ragged(ints(1), ints(0))
    return Graph(weights, capacities, starts, np.zeros(0, np.int32), sets, opposed, ints(2, 0))


def part_of(shape: ShapeT, items: Ints) -> ShapeT:
    """The same form of problem, on the increasing `items`."""
    return reordered(shape, items) if isinstance(shape, Problem) else subgraph(shape, items)


def set_members(graph: Graph) -> Lists:
    sets = Lists(*graph.sets)
    return Lists.grouped(sets.members, len(graph.opposed.starts) - 1, sets.owners)


def most_conflicts(graph: Graph) -> Ints:
    """An upper bound on each item's number of conflicts."""
    sets = Lists(*graph.sets)
    opposed = Lists(*graph.opposed)
    unlisted = (
        graph.is_listed * (graph.is_listed.sum() - 1 - np.diff(graph.partners.starts))
        if has_partners(graph)
        else 0
    )
    sizes = np.bincount(sets.members, minlength=opposed.length)
    facing = np.bincount(
        opposed.owners, sizes[opposed.members] - (opposed.owners == opposed.members), opposed.length
    )
    return (
        unlisted
        + np.diff(graph.starts)
        + np.bincount(sets.owners, facing[sets.members], graph.size).astype(np.int64)
    )
