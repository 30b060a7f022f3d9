"""Items that only some of the types take need enough of those types."""

import numpy as np

from hybrid.bounds.window_flow import best_windows
from hybrid.core import work
from hybrid.core.board import Board
from hybrid.core.events import Cut
from hybrid.core.intervals import Sweeper, depths, window_clique
from hybrid.core.schedule import Routine, Task
from hybrid.core.settings import Settings
from hybrid.kernels.adjacency import Graph
from hybrid.kernels.types import Floats, IntTable, ints
from hybrid.model.arrays import Flags
from hybrid.solver.forms.form import Form
from hybrid.variants.priced.ballast import Ballasted
from hybrid.variants.priced.cheapest_fleet import clique_cut, weight_cuts


class Tuning(Settings, name="type_classes", on="bounds"):
    """Bound the cost by the items that only some types take, and sweep windows type by type."""

    most_classes: int = 12  # of items that the same types take; those with the most items count
    # A moment's weight halves as its depth falls by this times the root of the deepest.
    sharpness: float = 0.5


def confined(ballasted: Ballasted) -> list[tuple[Flags, Flags]]:
    """Some sets of types but not all, each with the items that no other type takes."""
    usable = ballasted.usable
    keys = np.packbits(usable, axis=0).T.copy()
    _, firsts, sizes = np.unique(
        keys.view(f"V{keys.shape[1]}").ravel(), return_index=True, return_counts=True
    )
    classes = usable[:, firsts[np.argsort(-sizes, kind="stable")[: Tuning.most_classes]]].T
    found = [(types, ~usable[~types].any(axis=0)) for types in classes]
    return [(types, items) for types, items in found if not items.all()]


def class_cuts(form: Form[Graph], ballasted: Ballasted) -> Routine[list[Cut]]:
    cuts = []
    for types, items in (
        confined(ballasted)
        if Tuning.get("on", form.params) and ballasted.fleet.barred.any()
        else ()
    ):
        for cut in weight_cuts(ballasted):
            cuts.append(
                Cut(cut.prices * items, tuple((np.array(cut.worths) * types).tolist()), "prices")
            )
        cuts += [clique_cut(ballasted, clique) for clique in (yield from form.cliques(items))]
        yield work.scoring(ballasted.size)
    return cuts


def _urgency(windows: IntTable, among: Flags) -> Floats:
    """For each of these items, how much of its window lies where most of them overlap."""
    deep = depths(windows[:, among], int(windows.max()) + 1)
    weights = np.append(
        0, np.cumsum(np.exp2((deep - deep.max()) / (Tuning.sharpness * np.sqrt(1 + deep.max()))))
    )
    return among * (weights[windows[1]] - weights[windows[0]]) / weights[-1]


def sweep_types(board: Board[Graph], ballasted: Ballasted) -> Task:
    """From the dearest type down, as many bins as the items need that no cheaper type takes.

    Their idle time goes to the items that would make the cheaper types need most bins.
    """
    windows, usable = ballasted.items.windows, ballasted.usable
    kinds, assignment = (
        np.argsort(ballasted.fleet.costs, kind="stable"),
        ints(ballasted.size, fill=-1),
    )
    counts = ints(len(kinds))
    for rank in reversed(range(len(kinds))):
        kind, is_left = kinds[rank], assignment < 0
        chosen = forced = is_left & usable[kind] & ~usable[kinds[:rank]].any(axis=0)
        if forced.any() and (free := is_left & usable[kind] & ~forced).any():
            needs = (is_left & ~usable[kinds[:below]].any(axis=0) for below in range(rank))
            urgency = sum(_urgency(windows, among) for among in needs if among.any())
            values = np.where(forced, 2**32, free * (1 + 2**20 * urgency)).astype(np.int64)
            bins = len(window_clique(ballasted.items, forced))
            flow = yield from best_windows(np.where(forced | free, windows, -1), values, bins)
            chosen = forced | (free & flow.is_taken)
        swept, spent = Sweeper(ballasted.of_type(kind), backwards=False).pack(
            chosen, ballasted.stock[kind]
        )
        assignment[swept >= 0] = counts.sum() + swept[swept >= 0]
        counts[kind] = swept.max() + 1
        yield spent + work.classing(ballasted.size)
    if assignment.min() >= 0:
        board.offer(assignment, "sweep by type")
