"""Everything that stands on the LP, as one task: the root bound, then dives and branching in
turns.
"""

import math
from itertools import count

import numpy as np

from hybrid.bounds.flow import open_to
from hybrid.columns.branching import Tree
from hybrid.columns.covers.beliefs import is_dense
from hybrid.columns.cutting import kinds_of, solve_by_kinds
from hybrid.columns.dive import Dive
from hybrid.columns.lp.item_lp import ItemLP, StoppingRule
from hybrid.columns.lp.listing import maximal_bins
from hybrid.columns.lp.pricer import density
from hybrid.core import work
from hybrid.core.board import Board
from hybrid.core.problem import weight_extended
from hybrid.core.residual import Residual
from hybrid.core.schedule import Tally, Task, counted
from hybrid.core.settings import Settings
from hybrid.kernels.fitting import has_several
from hybrid.kernels.types import Floats, Problem
from hybrid.kernels.weights import item_shares
from hybrid.model.arrays import Lists
from hybrid.model.params import Params
from hybrid.search.traits import has_large_bins, items_per_bin


class Tuning(Settings, name="column_generation", on="columns", share="column_share"):
    """The LP over items, with its dives and branch and price."""

    max_rows: int = 4000  # with more the LP does not converge in time
    first_share: float = 9.0  # of the work, against 1 for the tabu searches
    most_share: float = 12.0  # it grows, since what they do not find early they seldom find
    growth_work: int = 150_000_000  # after which the share has doubled
    dives_by_kind: int = 5  # for each 100 items, before each item gets a row of its own
    root_proof_work: float = 3e8  # for exact pricing in one round at the root
    root_stall: float = 0.02  # bins gained in ten rounds
    first_order_stall: float = 0.0007  # the same, for each item
    # A first-order LP hurries to its dives, and then comes back for the bound.
    proof_after_descents: int = 3
    proof_rounds: int = 12  # that it then gets
    listed_bin: float = 4.5  # items; up to here it is worth trying to list the bins
    max_listed: int = 1_500_000  # bins, which bounds the memory
    listing_work: int = 600_000_000  # after which the list is given up
    small: int = 150  # items; up to here branching gets a full share whatever the gap


class Branching(Settings, name="branch_and_price", on="branching"):
    """Branch on pairs of items, with the exact reductions at every node."""


class ColumnEngine:
    def __init__(
        self,
        board: Board[Problem],
        params: Params,
        rng: np.random.Generator,
        may_branch: bool = True,
    ) -> None:
        self.board = board
        self.params = params
        self.rng = rng
        self.branches = (may_branch or not params.dive) and Branching.get("on", params)
        self.tree: Tree | None = None
        self.tally = Tally()

    def share(self) -> float:
        """Of the work, against 1 for the tabu searches. Where the LP is hopeless it gets little."""
        if has_large_bins(self.board):
            return 0.3 if self.board.problem.size <= Tuning.small else 0.04
        return min(
            Tuning.most_share, Tuning.first_share * (1 + self.tally.spent / Tuning.growth_work)
        )

    def run(self) -> Task:
        return self.tally.count(self._run())

    def _run(self) -> Task:
        board = self.board
        problem = self.board.problem
        if (kinds := kinds_of(problem)) is not None:
            yield from solve_by_kinds(
                board, kinds, self.params, self.rng, Tuning.dives_by_kind * problem.size // 100
            )
        if problem.size > Tuning.max_rows or board.done:
            return
        lp = self._relaxation(self._first_prices(), exact=density(problem) < 0.01)
        if has_several(problem) and items_per_bin(board) < Tuning.listed_bin:
            lp.listed = yield from maximal_bins(
                weight_extended(problem), Tuning.max_listed, Tuning.listing_work
            )
        top = Residual.whole(problem)
        stopping = StoppingRule(
            lambda: board.num_bins,
            lambda: board.bound - 0.5,
            proof_work=Tuning.root_proof_work,
            stall=Tuning.root_stall,
        )
        hurried = stopping._replace(proof_work=1e6, stall=problem.size * Tuning.first_order_stall)
        root = yield from lp.relax(top, hurried if lp.first_order else stopping, board.post)
        centre = lp.centre
        if root.prices:
            board.post(root.prices)
        dive = Dive(board, self.params, self.rng, lp, root.solution)
        credit = 0.0 if self.params.dive else math.inf
        # There, beliefs dive better.
        proof_turn = 1 if is_dense(problem) else Tuning.proof_after_descents
        for turn in count(1):
            if self.params.dive:
                credit += (yield from counted(dive.descend()))[1] * self._branching_share()
            if lp.first_order and (turn == proof_turn or not self.params.dive):
                lp.centre = centre
                proof = yield from lp.relax(
                    top, stopping._replace(rounds=Tuning.proof_rounds, insist=True), board.post
                )
                if proof.prices:
                    board.post(proof.prices)
            while self.branches and credit > 0 and not board.done:
                credit -= (yield from counted(self._tree(lp, centre).advance()))[1]
            if not self.params.dive:
                return
            yield work.TRIFLE

    def _tree(self, lp: ItemLP, centre: Floats) -> Tree:
        if self.tree is None:
            self.tree = Tree(self.board, self.params, self._relaxation(centre, exact=True))
            self.tree.lp.add(lp.columns)
        return self.tree

    def _branching_share(self) -> float:
        """Against 1 for dives. A tree can hope to close a small gap, or a small problem."""
        board = self.board
        if board.problem.size <= Tuning.small or board.num_bins - board.bound == 1:
            return 2.0 if board.problem.size <= 2 * Tuning.small else 0.3
        return 0.0 if board.problem.size > 2 * Tuning.small else 0.1

    def _relaxation(self, centre: Floats, exact: bool) -> ItemLP:
        lp = ItemLP(self.board.problem, centre, self.board.num_bins, self.rng, exact)
        for assignment in (self.board.assignment, *self.board.recent):
            lp.add(Lists.grouped(assignment))
        return lp

    def _first_prices(self) -> Floats:
        """The prices behind the best cheap bound."""
        problem = self.board.problem
        proof = self.board.certified.proof
        by_weight = item_shares(problem, proof.row if proof else 0)
        if proof is None or "clique" not in proof.items or proof.chain:
            return by_weight
        prices = np.zeros(problem.size)
        prices[proof.items["clique"]] = 1
        if "cut" in proof.items:
            cut = proof.items["cut"]
            shared = np.concatenate(
                [cut, open_to(weight_extended(problem), proof.items["clique"], cut)]
            )
            prices[shared] = by_weight[shared]
        return prices if math.fsum(prices) > math.fsum(by_weight) else by_weight
