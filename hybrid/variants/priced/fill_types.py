"""First-fit decreasing into priced types of bin, one type after another."""

from collections.abc import Iterator, Sequence

import numpy as np

from hybrid.core import work
from hybrid.core.board import Board
from hybrid.core.schedule import Routine, Task
from hybrid.kernels.adjacency import Graph
from hybrid.kernels.types import Ints, ints
from hybrid.model.arrays import Flags, Lists
from hybrid.search import repair
from hybrid.search.greedy.on_lists import by_weight, fit_by_parts
from hybrid.solver.forms.form import Form
from hybrid.variants.priced.ballast import Ballasted, given_bins


def fill_types(
    ballasted: Ballasted, start: Ints, order: Sequence[int], parts: Lists | None = None
) -> Routine[Ints | None]:
    """Pack the items at -1 first fit into one type after another, or return None if the stock runs
    out.
    """
    assignment = yield from fill_stock(
        ballasted, start, order, by_weight(ballasted.items), parts, needs_all=True
    )
    return assignment if assignment is not None and (assignment >= 0).all() else None


def fill_stock(
    ballasted: Ballasted,
    start: Ints,
    order: Sequence[int],
    ranked: Ints,
    parts: Lists | None = None,
    needs_all: bool = False,
) -> Routine[Ints | None]:
    """The same for the `ranked` items, of which those that find no bin stay at -1."""
    fleet = ballasted.fleet
    assignment = start.copy()
    if (types := ballasted.types_of(start)) is None:
        return None
    stock = ballasted.stock - np.bincount(types, minlength=len(fleet.costs))
    suitable = fleet.suitable(ballasted.merged.weights, np.arange(ballasted.size))
    choices = suitable[stock > 0].sum(axis=0)
    for kind in (kind for kind in order if stock[kind]):
        items = ranked[(suitable[kind] & (assignment < 0))[ranked]]
        is_scarce = len(items) > stock[kind]
        if is_scarce and needs_all:  # those with nowhere else to go come first
            items = items[np.argsort(choices[items] > 1, kind="stable")]
        if len(items):
            packed = yield from fit_by_parts(
                ballasted.of_type(kind), items, None if is_scarce else parts
            )
            assignment = np.where(
                (packed >= 0) & (packed < stock[kind]), assignment.max() + 1 + packed, assignment
            )
        choices -= suitable[kind]
    return assignment


def type_orders(ballasted: Ballasted) -> Iterator[list[int]]:
    """The best value first, the largest first, and the smallest first."""
    fleet = ballasted.fleet
    needs = np.maximum(1, ballasted.merged.weights.sum(axis=1, keepdims=True))
    rooms = np.maximum(1e-12, (fleet.capacities / needs).min(axis=0))
    for key in (np.array(fleet.costs, float) / rooms, -rooms, rooms):
        yield np.lexsort((-rooms, key)).tolist()


def construct_fleet(board: Board[Graph], ballasted: Ballasted, parts: Lists | None) -> Task:
    for order in type_orders(ballasted):
        assignment = yield from fill_types(ballasted, ints(ballasted.size, fill=-1), order, parts)
        if assignment is not None:
            board.offer(assignment, "first fit by type")


def repair_fleet(
    form: Form[Graph],
    ballasted: Ballasted,
    rng: np.random.Generator,
    chosen: Flags | None = None,
    counts: Ints | None = None,
) -> Task:
    """These items, or all, in so many bins of each type, or in the whole stock."""
    order = form.placing_order()
    order = order if chosen is None else order[chosen[order]]
    usable = ballasted.usable[:, order]
    if repair.Tuning.get("on", form.params) and usable.any(axis=0).all():
        counts = np.minimum(ballasted.stock, usable.sum(axis=1)) if counts is None else counts
        bins = given_bins(ballasted, counts)
        order = order[np.argsort(usable.sum(axis=0), kind="stable")]
        form.board.offer(
            (yield from repair.Repairer(ballasted.items, bins, rng).place(order)), "repair"
        )
        yield work.scoring(ballasted.size)
