"""Fill given bins: keep the items that can stay, place the rest, and eject where need be."""

from typing import Any, NamedTuple

import numpy as np

from hybrid.core import work
from hybrid.core.board import Board
from hybrid.core.intervals import has_only_overlaps, has_windows
from hybrid.core.schedule import LONGEST_SLICE, Routine, Task, Worker, share_work
from hybrid.core.settings import Settings
from hybrid.kernels.adjacency import Graph
from hybrid.kernels.pack import repair
from hybrid.kernels.rng import stream
from hybrid.kernels.types import Ints, IntTable, bitset_of, ints
from hybrid.kernels.weights import capacity_of, weights_of
from hybrid.model.arrays import Flags


class Tuning(Settings, name="repair", on="construct", share=""):
    """Place items in given bins, and eject others where there is no place."""

    choices: int = 8  # bins that would take an item, of which it gets the fullest
    looks: int = 20_000  # at bins, before the item is taken to have no place
    orders: int = 4  # in which each home tries to keep its items, after the first
    tries: int = 1000  # bins, among which the cheapest to eject from is sought
    bin_price: int = 40  # at first, of ejecting a whole bin's weight; each item costs 1 more
    stake: int = 200  # more for an item that is at home, at the mean weight of such a wish


class GivenBins(NamedTuple):
    types: Ints  # of the bins
    barred: Flags  # [type, item]
    ballast: IntTable  # [row, type]: what it lacks of the graph's capacities

    @classmethod
    def alike(cls, graph: Graph, count: int) -> "GivenBins":
        return cls(ints(count), np.zeros((1, graph.size), bool), ints(len(graph.capacities), 1))


class Repairer:
    def __init__(self, graph: Graph, bins: GivenBins, rng: np.random.Generator) -> None:
        self.graph, size = graph, graph.size
        shares = weights_of(graph) / max(1, capacity_of(graph))
        self.state = repair.Repair(
            loads=np.ascontiguousarray(np.pad(bins.ballast[:, bins.types], ((0, 0), (0, 1)))),
            types=bins.types,
            barred=bitset_of(bins.barred),
            homes=ints(size, fill=-1),
            stakes=ints(size),
            prices=1 + (Tuning.bin_price * shares).astype(np.int64),
            has_only_overlaps=has_only_overlaps(graph).astype(np.int64)
            if has_windows(graph)
            else ints(size),
            assignment=ints(size, fill=-1),
            firsts=ints(len(bins.types), fill=-1),
            nexts=ints(size),
            waiting=ints(size),
            ejected=ints(size + 1),
            paired_with=ints(size, fill=-1),
            faced_by=ints(len(graph.opposed.starts), fill=-1),
            rng=stream(rng),
            counters=ints(2),
        )

    def _spent(self) -> int:
        spent, self.state.counters[repair.WORK] = int(self.state.counters[repair.WORK]), 0
        return spent + work.KERNEL_CALL

    def keep(self, homes: Ints, order: Ints, stakes: Ints | None = None) -> Routine[Ints]:
        """Those that their homes take, in this order. With no `stakes` they are free to leave."""
        self.state.homes[:] = homes
        if stakes is not None:
            self.state.stakes[:] = Tuning.stake * stakes / max(1, stakes.mean())
        repair.keep_at_home(self.graph, self.state, order[homes[order] >= 0])
        yield self._spent() + work.packer_setup(self.graph.size)
        return self.state.assignment

    def place(self, order: Ints) -> Routine[Ints]:
        """Those of these items that have no bin yet. It does not end unless they all find one."""
        state, waiting = self.state, order[self.state.assignment[order] < 0]
        state.waiting[: len(waiting)], state.counters[repair.WAITING] = waiting[::-1], len(waiting)
        while state.counters[repair.WAITING]:
            repair.repair(
                self.graph, state, Tuning.choices, Tuning.looks, Tuning.tries, LONGEST_SLICE
            )
            yield self._spent()
        return state.assignment


def first_of(board: Board[Any], *tasks: Task) -> Task:
    """Side by side, until the board has a plan."""
    for spent in share_work(board, map(Worker, tasks)) if not board.has_plan else ():
        yield spent
        if board.has_plan:
            return


def better_keeping_order(
    graph: Graph, bins: GivenBins, homes: Ints, order: Ints, stakes: Ints, rng: np.random.Generator
) -> Routine[Ints]:
    """One stranger that stays first can bar all the others from their home.

    So each home also tries those first that it turned away, and takes the order that keeps more.
    """
    stays = (yield from Repairer(graph, bins, rng).keep(homes, order)) >= 0
    for turn in range(Tuning.orders):
        others = rng.permutation(order) if turn else order
        others = others[np.argsort(stays[others], kind="stable")]
        instead = (yield from Repairer(graph, bins, rng).keep(homes, others)) >= 0
        gains = np.bincount(homes + 1, stakes * (instead.astype(np.int64) - stays))
        stays = np.where(gains[homes + 1] > 0, instead, stays)
    return order[np.argsort(~stays[order], kind="stable")]
