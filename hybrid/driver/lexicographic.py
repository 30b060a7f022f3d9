"""The aims that come after the objective. Each keeps the earlier ones, and has fixed work so that a run repeats."""

import math

import numpy as np

from hybrid.core.board import Board
from hybrid.core.problem import renumbered
from hybrid.core.schedule import finish, limited, until_done
from hybrid.driver.run import Run
from hybrid.kernels.types import Ints, ints
from hybrid.model.errors import InputError
from hybrid.model.params import Params
from hybrid.model.results.valuation import Cost, HeaviestLoad, LeftOut, Placed, Unwished, Valuation
from hybrid.model.results.verifier import is_valid
from hybrid.model.rules.clashes import clashes
from hybrid.solver.pipeline import pipeline
from hybrid.variants.min_load import balancing
from hybrid.variants.priced import gathering
from hybrid.variants.priced.least_cost import LeastCost
from hybrid.variants.wishes.least_penalty import LeastPenalty
from hybrid.variants.wishes.soft_problem import Wishing

COST_WORK = 400_000_000  # for cheaper bins, once it is settled what is left out
PENALTY_WORK = 300_000_000  # where the penalty comes second; it also gets what the objective leaves of the limits


class Finishing:
    def __init__(self, valuation: Valuation, params: Params, balance: bool, gather: bool) -> None:
        self.valuation = valuation
        self.encoded = encoded = valuation.encoded
        self.params = params
        self.gather = gather
        self.balance = not gather and (balance or (encoded.most_bins or 0) > 1)
        self.cheapen = isinstance(valuation, LeftOut) and bool(encoded.fleet and any(encoded.fleet.costs))
        self.wish = bool(encoded.wishes) and not isinstance(valuation, Unwished)
        self.is_least_penalty = False
        self.stopped_by = ""
        if balance or gather:
            encoded.refuse_negatives("--balance" if balance else "--gather")
        if gather:
            self._check_gather(balance)

    def _check_gather(self, balance: bool) -> None:
        if balance:
            raise InputError("--gather and --balance are opposites; give one")
        if self.encoded.wishes:
            raise InputError("--gather would undo the wishes, so it cannot go with them")
        if isinstance(self.valuation, HeaviestLoad):
            raise InputError("--bins evens out the loads, so it cannot go with --gather; give the bins as --bin-types")
        if self.encoded.resources[0].limitless or not self.encoded.weights.any():
            raise InputError("--gather gathers the free room, so it needs weights and a capacity")

    @property
    def seconds(self) -> float:
        """About the most that they take, which is kept back from a time limit."""
        fixed = self.cheapen * COST_WORK + self.wish * PENALTY_WORK + self.gather * gathering.Tuning.work
        return fixed / 1e9 + self.balance * balancing.seconds_for(self.encoded)

    def finished(self, run: Run, stopped_by: str, limits: tuple[float, float], rng: np.random.Generator) -> Placed:
        """The run's packing after all the aims. Its bins may have gaps in their numbers."""
        assignment, self.stopped_by = run.state.assignment, stopped_by
        assert assignment is not None
        packed, whole = assignment >= 0, self.encoded.unmerged(assignment)
        encoded, assignment = self.encoded.without(whole < 0), assignment[packed]
        if encoded.stricter and next(clashes(encoded.stricter, whole), None) is None:
            encoded = encoded.strict()
        if not len(assignment):
            return Placed(whole, self.valuation.types(whole), ints(0) if encoded.wishes else None)
        self.packed, self.assignment = encoded, assignment
        self.wishing: Wishing | None = None
        if isinstance(self.valuation, Unwished):
            self.wishing = Wishing.of_bins(encoded, self.valuation.penalty, encoded.most_bins or 0)
        try:
            if self.stopped_by != "interrupt":
                self._improve(run, limits, rng)
        except KeyboardInterrupt:
            self.stopped_by = "interrupt"
        wishing = self.wishing or (self._start_wishing() if self.wish else None)
        types = wishing.types if wishing and wishing.is_typed else None
        return Placed(encoded.unmerged(self.assignment), types, wishing.slots if wishing else None)

    def _types(self) -> Ints | None:
        return self.valuation.types(self.packed.unmerged(self.assignment))

    def _take(self, assignment: Ints) -> None:
        """Where the lowering is only a looser one, an invalid outcome is dropped."""
        whole = renumbered(self.packed.unmerged(assignment))
        if not self.packed.stricter or is_valid(self.encoded, whole, self.valuation.types(whole)):
            self.assignment = assignment

    def _improve(self, run: Run, limits: tuple[float, float], rng: np.random.Generator) -> None:
        encoded, params = self.packed, self.params
        if self.cheapen:
            objective = LeastCost(Cost(encoded))
            board = Board(objective.graph(encoded), score=objective.score)
            board.offer(self.assignment, "")
            finish(limited(until_done(board, pipeline(board, [rng], params, objective)), COST_WORK))
            self._take(board.assignment)
        if self.wish:
            self._lower_penalty(run, limits, rng)
        if self.gather:
            self._take(gathering.gathered(encoded, self.assignment, self._types(), params, rng))
        elif self.balance and self.stopped_by != "interrupt":
            if self.wishing:
                self._take(balancing.balanced_slots(self.wishing, self.assignment, rng))
            else:
                self._take(balancing.balanced(encoded, self.assignment, self._types(), params, rng))

    def _start_wishing(self) -> Wishing:
        encoded, penalty, types = self.packed, self.valuation.penalty, self._types()
        if types is not None:
            self.wishing = Wishing.of_fleet(encoded, penalty, encoded.unmerged(self.assignment), types)
            return self.wishing
        wishing = Wishing.of_bins(encoded, penalty, encoded.most_bins or int(self.assignment.max()) + 1)
        self.wishing, self.assignment = wishing, wishing.slotted(self.assignment)
        return wishing

    def _lower_penalty(self, run: Run, limits: tuple[float, float], rng: np.random.Generator) -> None:
        wishing = self._start_wishing()
        board = Board(wishing.items, score=wishing.score)
        board.offer(self.assignment, "")
        is_free = self.stopped_by in ("proof", "exhausted")
        task = pipeline(board, rng.spawn(run.threads), self.params, LeastPenalty(wishing))
        stopped_by = run.go_on(board, task, PENALTY_WORK, *(limits if is_free else (math.inf, 0)))
        if stopped_by == "interrupt" or (is_free and stopped_by in ("time_limit", "work_limit")):
            self.stopped_by = stopped_by
        self._take(board.assignment)
        self.is_least_penalty = self.encoded.counts_bins and not self.encoded.stricter and board.value <= board.bound
