"""Fix the LP's favourite bins, reduce what is left, solve its LP, and so on down to a packing."""

import math
from dataclasses import dataclass, field

import numpy as np

from hybrid.columns.lp.item_lp import ItemLP, StoppingRule, rounded
from hybrid.columns.lp.master import Fractional
from hybrid.core import work
from hybrid.core.board import Board
from hybrid.core.events import Fixed
from hybrid.core.problem import renumbered
from hybrid.core.residual import Residual
from hybrid.core.schedule import Routine, Task, luby
from hybrid.core.settings import Settings
from hybrid.kernels.types import Ints, Problem
from hybrid.model.arrays import Lists
from hybrid.model.params import Params
from hybrid.reductions.reducer import reduce_exactly
from hybrid.search.greedy.on_matrix import complete
from hybrid.search.local.tabu import solve_briefly

SOURCE = "dive"
WHOLE = 0.999  # an amount that counts as 1


class Tuning(Settings, name="dive", on="dive"):
    """Dives through an LP."""

    # Of the bins left, fixed in one step of the first descent, which hurries.
    first_step_share: float = 0.07
    step_share: float = 0.035  # in later descents
    # In the first descent, while the LP still promises to meet the bound.
    bold_step_share: float = 0.25
    rounds: int = 12  # of pricing after each step
    first_order_rounds: int = 2  # fewer, since each solve is dear
    shrink: float = 0.55  # a node this much smaller gets an LP of its own
    smallest_lp: int = 80  # items; so small an LP is not worth replacing
    search_work: int = 10_000  # of tabu search, for each item of a residual
    backtrack_items: int = 30  # times the Luby sequence


@dataclass
class _Step:
    node: Residual
    lp: ItemLP
    within: Residual  # the same node as a residual of the LP's problem
    solution: Fractional
    tried: list[int] = field(default_factory=list)


class Dive:
    """Each descent after the first goes back by a Luby sequence of distances and makes another
    choice.
    """

    def __init__(
        self,
        board: Board[Problem],
        params: Params,
        rng: np.random.Generator,
        lp: ItemLP,
        root: Fractional,
    ) -> None:
        self.board = board
        self.params = params
        self.rng = rng
        top = Residual.whole(board.problem)
        self.path = [_Step(top, lp, top, root)]
        self.descents = 0

    def descend(self) -> Task:
        if self.descents:
            stride = max(Tuning.backtrack_items, self.board.problem.size // 8)
            wanted = self.path[-1].node.problem.size + stride * luby(self.descents)
            while len(self.path) > 1 and (
                self.path[-1].node.problem.size < wanted or self._spent(self.path[-1])
            ):
                self.path.pop()
        self.descents += 1
        while not self.board.done and (step := (yield from self._advance(self.path[-1]))):
            self.path.append(step)

    def _spent(self, step: _Step) -> bool:
        promise = step.node.num_fixed + step.solution.value
        return len(step.tried) > 2 or promise > self.board.num_bins - 1 + 1e-3

    def _choose(self, step: _Step) -> Ints:
        """The bins that the LP takes whole, and the next largest. A second visit picks others."""
        amounts = step.solution.amounts
        score = amounts * (1 + (0.6 if step.tried else 0.01) * self.rng.random(len(amounts)))
        score[step.tried[-8:]] = 0
        whole = (amounts > WHOLE) & (self.rng.random(len(amounts)) < (0.5 if step.tried else 1))
        fractional = np.flatnonzero(amounts <= WHOLE)
        order = fractional[np.argsort(-score[fractional], kind="stable")]
        step.tried.append(int(order[0]) if len(order) else 0)
        assignment = rounded(
            step.solution, step.node.problem.size, np.concatenate([np.flatnonzero(whole), order])
        )
        on_course = step.node.num_fixed + step.solution.value < self.board.bound + 0.5
        share = (
            Tuning.step_share
            if self.descents > 1
            else Tuning.bold_step_share
            if on_course
            else Tuning.first_step_share
        )
        count = int(whole.sum()) + max(1, int(share * (step.solution.value - whole.sum())))
        return renumbered(np.where(assignment < count, assignment, -1))

    def _advance(self, step: _Step) -> Routine[_Step | None]:
        board = self.board
        assignment, spent = complete(
            step.node.problem, rounded(step.solution, step.node.problem.size)
        )
        board.offer(step.node.lift(assignment), SOURCE)
        child = Residual.after_fixing(step.node.problem, self._choose(step))
        yield spent + work.matrix(child.problem.size) + work.NODE_BOOKKEEPING
        ceiling = board.num_bins - step.node.num_fixed - child.num_fixed
        reduced = yield from reduce_exactly(child.problem, self.params, ceiling)
        if reduced is None:
            return None
        board.post(Fixed("retriggered", reduced.counts()))
        child = child.then(reduced)
        node = step.node.then(child)
        lp = step.lp
        within = step.within.then(child)
        below = board.below(node, SOURCE)
        below.offer(assignment[child.representatives()], SOURCE)
        if below.done or node.problem.size == 0:
            return None
        if (
            node.problem.size < Tuning.shrink * lp.problem.size
            and lp.problem.size > Tuning.smallest_lp
        ):
            yield from solve_briefly(
                below, self.params, self.rng, Tuning.search_work * node.problem.size
            )
            if below.done:
                return None
            lp, within = self._smaller_lp(lp, within, below.num_bins)
        outside = node.num_fixed - within.num_fixed
        rounds = Tuning.first_order_rounds if lp.first_order else Tuning.rounds
        stopping = StoppingRule(
            lambda: board.num_bins - outside, lambda: board.bound - outside - 0.5, rounds, 1e6
        )
        solution, bound, _ = yield from lp.relax(within, stopping)
        if (
            outside + bound >= board.num_bins
            or node.num_fixed + math.floor(solution.value) > board.num_bins
        ):
            return None
        return _Step(node, lp, within, solution)

    def _smaller_lp(self, lp: ItemLP, within: Residual, bins: int) -> tuple[ItemLP, Residual]:
        problem = within.problem
        smaller = ItemLP(problem, lp.centre[within.representatives()], bins, self.rng, exact=False)
        smaller.add(lp.projected(within))
        if lp.listed is not None:
            remains = lp.listed_in(within)
            smaller.listed = remains.take(np.flatnonzero(remains.sizes > 1)).joined(
                Lists.grouped(np.arange(problem.size))
            )
        return smaller, Residual.whole(problem)
