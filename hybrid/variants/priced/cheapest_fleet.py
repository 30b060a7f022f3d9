"""The cheapest fleet that the cuts allow, by a best-first search over the number of bins of each
type.
"""

import heapq
import math
from collections.abc import Sequence
from fractions import Fraction
from itertools import count
from typing import NamedTuple

import numpy as np

from hybrid.core import work
from hybrid.core.board import Board
from hybrid.core.events import Bound, Cut, Proof
from hybrid.core.schedule import Routine
from hybrid.kernels.adjacency import Graph
from hybrid.kernels.types import Ints, ints
from hybrid.variants.priced.ballast import Ballasted

Counts = tuple[int, ...]  # of each type
SOURCE = "cheapest fleet"
MOST_BOXES = 200_000
BOXES_PER_SLICE = 100


def weight_cuts(ballasted: Ballasted) -> list[Cut]:
    merged = ballasted.merged
    return [
        Cut(weights, tuple(rooms.tolist()), "weight", resource)
        for resource, (weights, rooms) in enumerate(
            zip(merged.weights, ballasted.fleet.capacities, strict=True)
        )
    ]


def clique_cut(ballasted: Ballasted, clique: Ints) -> Cut:
    prices = ints(ballasted.size)
    prices[clique] = 1
    takes = ballasted.fleet.suitable(ballasted.merged.weights, np.arange(ballasted.size))[
        :, clique
    ].any(axis=1)
    return Cut(prices, tuple(np.array(takes, int).tolist()), "clique")


class _Cover(NamedTuple):
    """The cheapest way to meet one cut, if bins could be bought in part."""

    cost: int  # rounded up
    counts: Counts  # rounded up
    partial: int  # the type of which a part is bought, or -1


class Demand:
    """A cut, with the types in order of their cost for what they are worth."""

    def __init__(self, cut: Cut, costs: Sequence[int]) -> None:
        self.cut = cut
        self.costs = costs
        self.total = cut.total
        useful = [kind for kind, worth in enumerate(cut.worths) if worth]
        self.order = sorted(useful, key=lambda kind: Fraction(costs[kind], cut.worths[kind]))

    def missing(self, counts: Counts) -> int:
        return self.total - sum(map(int.__mul__, counts, self.cut.worths))

    def cover(self, low: Counts, high: Counts) -> _Cover | None:
        missing = self.missing(low)
        cost = sum(map(int.__mul__, low, self.costs))
        counts = list(low)
        for kind in self.order if missing > 0 else ():
            worth = self.cut.worths[kind]
            spare = high[kind] - low[kind]
            if spare * worth >= missing:
                counts[kind] += -(-missing // worth)
                return _Cover(
                    cost - (-missing * self.costs[kind] // worth),
                    tuple(counts),
                    kind if missing % worth else -1,
                )
            counts[kind] = high[kind]
            missing -= spare * worth
            cost += spare * self.costs[kind]
        return None if missing > 0 else _Cover(cost, low, -1)


class Box(NamedTuple):
    """The fleets whose counts lie between two others."""

    cost: int  # none of them that the cuts allow is cheaper
    failures: int  # trials of a single fleet that ran out of work
    age: int  # the newest box goes first
    low: Counts
    high: Counts


class FleetTree:
    """Every fleet that might suffice is in one of the boxes, so the cheapest box bounds the
    cost.
    """

    def __init__(self, board: Board[Graph], ballasted: Ballasted, cuts: Sequence[Cut]) -> None:
        self.board = board
        self.costs = costs = ballasted.fleet.costs
        self.no_plan = ballasted.score.no_plan
        self.demands = [Demand(cut, costs) for cut in cuts]
        self.searched = False  # a fleet was ruled out by a search, and not by a cut
        self._ages = count(0, -1)
        stock = tuple(ballasted.stock.tolist())
        self.root = Box(
            0,
            0,
            0,
            tuple(0 if cost else most for cost, most in zip(costs, stock, strict=True)),
            stock,
        )
        self.boxes = [self.root]
        for cut in cuts:
            self.post_cut(cut)

    def cost_under(self, cut: Cut) -> int:
        return self._cost(Demand(cut, self.costs).cover(self.root.low, self.root.high), self.root)

    def post_cut(self, cut: Cut) -> None:
        """The bound from this cut alone."""
        self.board.post(Bound(self.cost_under(cut), cut.kind, Proof("fleet", cuts=(cut,))))

    def add(self, cut: Cut) -> None:
        self.post_cut(cut)
        self.demands.append(Demand(cut, self.costs))

    def _cost(self, cover: _Cover | None, box: Box) -> int:
        """Rounded up to what the costs of the types that are still open can add up to."""
        if cover is None:
            return self.no_plan
        step = math.gcd(
            *(
                cost
                for cost, low, high in zip(self.costs, box.low, box.high, strict=True)
                if low < high
            )
        )
        base = sum(map(int.__mul__, box.low, self.costs))
        return min(self.no_plan, base - (base - cover.cost) // step * step if step else base)

    def put_back(self, box: Box) -> None:
        if box.cost < self.board.value:
            heapq.heappush(self.boxes, box._replace(age=next(self._ages)))

    def cheapest(self) -> Routine[Box | None]:
        """Take out the cheapest single fleet.

        None if none beats the board's, or there are too many boxes.
        """
        for turn in count(1):
            least = min(self.board.value, self.boxes[0].cost if self.boxes else self.no_plan)
            if least > self.board.bound:
                proof = (
                    None
                    if self.searched
                    else Proof("fleet", cuts=tuple(demand.cut for demand in self.demands))
                )
                self.board.post(Bound(least, SOURCE, proof))
            if least == self.board.value or len(self.boxes) > MOST_BOXES:
                break
            box = heapq.heappop(self.boxes)
            if self._refine(box):
                return box
            if turn % BOXES_PER_SLICE == 0:
                yield work.covering(BOXES_PER_SLICE * len(self.demands), len(self.costs))
        return None

    def _refine(self, box: Box) -> bool:
        """Raise the box's cost, or split it. True if it is a single fleet that the cuts allow."""
        covers = [demand.cover(box.low, box.high) for demand in self.demands]
        if None in covers:
            return False
        cover = max(filter(None, covers), key=lambda cover: cover.cost)
        if (cost := self._cost(cover, box)) > box.cost:
            self.put_back(box._replace(cost=cost))
            return False
        if box.low == box.high:
            return True
        kind = cover.partial
        if kind < 0:
            kind = max(range(len(box.low)), key=lambda kind: box.high[kind] - box.low[kind])
        at = cover.counts[kind]
        for low, high in ((at + 1, box.high[kind]), (box.low[kind], at - 1), (at, at)):
            if low <= high:
                self.put_back(
                    box._replace(low=_with(box.low, kind, low), high=_with(box.high, kind, high))
                )
        return False


def _with(counts: Counts, kind: int, value: int) -> Counts:
    return (*counts[:kind], value, *counts[kind + 1 :])
