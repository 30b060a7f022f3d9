"""Give up the bins that are the poorest value, and repair the others around their items."""

import numpy as np

from hybrid.core import work
from hybrid.core.algorithm import Job
from hybrid.core.problem import positions
from hybrid.core.schedule import Task, limited, until_planned
from hybrid.core.settings import Settings
from hybrid.kernels.adjacency import Graph
from hybrid.kernels.weights import weights_of
from hybrid.search.repair import GivenBins, Repairer
from hybrid.solver.forms.form import Form
from hybrid.variants.priced.ballast import Ballasted


class Tuning(Settings, name="dissolving", on="tabu ejection", share=""):
    """Give up bins that are poor value, and find their items places in the others."""

    first_share: float = 4.0  # of the work, since it gains fast while bins have room to spare
    patience: int = 300_000  # work for each item, after which that share has halved
    item_work: int = 300_000  # for each item that needs a new place


def dissolving(form: Form[Graph], ballasted: Ballasted, job: Job) -> Task:
    """More bins after a success, and fewer after a failure."""
    board, graph = job.board, ballasted.items
    yield from until_planned(board)
    stride, order, costs = (
        1 + board.num_bins // 50,
        form.placing_order(),
        np.array(ballasted.fleet.costs, float),
    )
    while board.num_bins > 1 and (types := ballasted.types_of(board.assignment)) is not None:
        worth = np.bincount(board.assignment, 1.0 + weights_of(graph)) / (costs[types] + 1e-9)
        kept = np.argsort(worth * job.rng.uniform(1, 1.3, len(types)))[
            min(stride, len(types) - 1) :
        ]
        homes = positions(kept, len(types))[board.assignment]
        bins = GivenBins(
            types[kept], ballasted.fleet.barred, ballasted.graph.weights[:, ballasted.size :]
        )
        repairer = Repairer(graph, bins, job.rng)
        yield from repairer.keep(homes, order)
        yield from limited(
            (spent for spent in repairer.place(order)), Tuning.item_work * (homes < 0).sum()
        )
        is_whole = repairer.state.assignment.min() >= 0
        is_better = is_whole and board.offer(repairer.state.assignment, "dissolving")
        stride = stride + 1 + stride // 4 if is_better else max(1, stride // 2)
        yield 2 * work.scoring(graph.size)
