"""The pipeline for the fewest bins, as a source of packings for another objective.

Where few pairs may share, the hard part is to find full bins at all. The reductions and the
covering search do that far better than any search that moves single items.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from hybrid.core.algorithm import Algorithm, Job
from hybrid.core.board import Board
from hybrid.core.events import Packing
from hybrid.core.lifts import Lift
from hybrid.core.schedule import Solver, Worker, fading, until_done
from hybrid.core.settings import Settings
from hybrid.kernels.adjacency import Graph, has_partners
from hybrid.kernels.types import Ints

SOURCE = "the fewest bins"


class Tuning(Settings, name="fewest_first", on="construct", share=""):
    """Take the bins of a packing into the fewest, where conflicts are lists of partners."""

    first_share: float = 8.0  # of the work, since the other searches gain little before it
    patience: int = 100_000  # work for each item, after which that share has halved


@dataclass(frozen=True)
class _AsPlan(Lift):
    plan_of: Callable[[Ints], Ints]

    def packing(self, packing: Packing) -> Packing:
        return Packing(self.plan_of(packing.assignment), SOURCE)


def fewest_first(graph: Graph, solver: Solver, plan_of: Callable[[Ints], Ints]) -> Algorithm:
    """`plan_of` turns a packing of all the items into one for the objective."""

    def run(job: Job) -> Worker:
        child: Board[Any] = job.board.child(graph, _AsPlan(plan_of))
        task = until_done(child, solver(child, [job.rng]))
        return fading(task, Tuning.first_share, Tuning.patience * (graph.size + 1000), 0)

    return Algorithm(Tuning, run, lambda job: has_partners(graph) and job.thread == 0, False)
