"""Release bins all over a graph of partners, so thinly that the reductions settle their items."""

import numpy as np

from hybrid.core import work
from hybrid.core.algorithm import Job
from hybrid.core.board import Board
from hybrid.core.events import Fixed
from hybrid.core.partner_graphs import linked_parts
from hybrid.core.problem import positions, subgraph
from hybrid.core.schedule import IDLE, Routine, Task
from hybrid.core.settings import Settings, Share
from hybrid.kernels.adjacency import Graph
from hybrid.kernels.types import Ints
from hybrid.model.params import Params
from hybrid.reductions.on_partners import guessed_packing, reduce_partners
from hybrid.search import retrigger
from hybrid.search.repacking import by_waste, without


class Tuning(
    Settings, name="partner_retrigger", on="reductions retrigger", share="retrigger_share"
):
    """The reductions on lists of partners, on a share of the bins, after improving moves."""

    first_share: Share = 0.3  # of the bins, which then adapts
    settled: Share = 0.9  # of the released items that the exact rules should settle
    patience: int = 10  # rounds without a gain, after which it waits for another search's


def _repacked(board: Board[Graph], items: Ints, params: Params) -> Routine[float]:
    """Each part of the items keeps its old bins if the new are more. Returns the share settled."""
    graph, assignment = subgraph(board.problem, items), board.assignment.copy()
    rest = yield from reduce_partners(graph, params, may_fold=True)
    board.post(Fixed("retriggered", rest.counts()))
    old, new = (assignment[items], rest.lift((yield from guessed_packing(rest.problem, params))))
    parts = linked_parts(graph.partners)
    labels = parts.owners[positions(parts.members, graph.size)]
    before, after = (
        np.bincount(labels[np.unique(own, return_index=True)[1]]) for own in (old, new)
    )
    assignment[items] = np.where((after <= before)[labels], len(assignment) + new, old)
    board.offer(assignment, retrigger.SOURCE, ties=True)
    yield 3 * work.lifting(len(assignment)) + 5 * work.walking(
        graph.size, len(graph.partners.members)
    )
    return 1 - rest.problem.size / graph.size


def partner_retrigger(job: Job) -> Task:
    board, share, failures = job.board, Tuning.first_share, 0
    while True:
        before = board.num_bins
        if failures < Tuning.patience:
            bins = by_waste(
                np.maximum(0, 1 - np.bincount(board.assignment) / 8), int(share * before), job.rng
            )
            items = np.flatnonzero(without(board.assignment, bins) < 0)
            settled = yield from _repacked(board, items, job.params)
            share = min(0.9, share * 1.1) if settled > Tuning.settled else share / 1.1
        else:
            yield IDLE
        failures = failures + 1 if board.num_bins == before else 0
