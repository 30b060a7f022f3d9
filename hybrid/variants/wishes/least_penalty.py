"""The least penalty of unmet wishes, in a fixed number of bins."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from hybrid.bounds.weight import weight_bound
from hybrid.core import work
from hybrid.core.algorithm import Algorithm, Job
from hybrid.core.board import Board
from hybrid.core.events import Bound
from hybrid.core.problem import graph_of, positions, renumbered
from hybrid.core.schedule import IDLE, Solver, Task, fading, finish, limited
from hybrid.core.settings import Settings
from hybrid.kernels.adjacency import Graph
from hybrid.kernels.types import Ints, ints
from hybrid.model.arrays import Flags, Lists, linked_components, summed
from hybrid.model.instances.encoded import Encoded
from hybrid.search import repair
from hybrid.search.greedy.on_lists import by_weight, refit
from hybrid.search.repacking import Related
from hybrid.solver.forms.form import Form
from hybrid.solver.objective import Objective
from hybrid.variants.priced.ballast import Ballasted
from hybrid.variants.wishes import wish_search
from hybrid.variants.wishes.doll_search import doll_search
from hybrid.variants.wishes.hardening import hardened_trial, weights_of_wishes, with_light_friends
from hybrid.variants.wishes.least_moves import least_moved, least_moves, most_kept
from hybrid.variants.wishes.penalty_bounds import (
    crowded_cliques,
    crowded_groups,
    crowded_moments,
    lost_friends,
    spaced_groups,
)
from hybrid.variants.wishes.soft_problem import SoftProblem
from hybrid.variants.wishes.wish_search import WishSearch

MOVES = "the fewest moves out of each bin"


class Bounds(Settings, name="penalty_bounds", on="bounds", share=""):
    """Bounds on the penalty, from crowded groups and cliques and from the fewest moves."""


class Trials(Settings, name="hardened_trials", on="reductions", share="retrigger_share"):
    """Ask whether the bins suffice with the dearest wishes as rules."""

    repair_work: int = 20_000  # for each item, of mending the user's plan before any search
    few_items: int = 500  # up to which annealing alone finds such plans
    levels: int = 4  # of weight, from each of which the dearer wishes are tried as rules
    level_work: int = 200_000  # for each item, of such a try
    patience: float = 2e8  # work after which its share has halved


class Dolls(Settings, name="russian_doll", on="branching", share=""):
    """The exact search for the least penalty of a few items."""

    patience: float = 3e9  # work after which its share has halved


class LeastPenalty(Objective):
    def __init__(self, soft: SoftProblem) -> None:
        self.soft = soft
        self.score = soft.score
        self.most_kept: Ints | None = None  # of the weight of each slot's wishes to stay

    def graph(self, encoded: Encoded) -> Graph:
        return self.soft.items

    def post_first_bound(self, board: Board[Any]) -> None:
        if (
            not self.soft.is_typed
            and (bound := weight_bound(self.soft.items)).value > self.soft.most
        ):
            board.post(bound._replace(value=self.soft.score.no_plan))

    def first_plan(self, form: Form[Any], rng: np.random.Generator) -> Task:
        soft = self.soft
        board, graph = form.board, soft.items
        if not form.params.construct or board.done or (soft.is_typed and not soft.preferred.size):
            return
        is_large = soft.size > form.params.matrix_limit
        if soft.preferred.size and (is_large or soft.is_typed):
            yield from self._from_home(form, rng)
            if board.has_plan or soft.is_typed:
                return
        starts = [form.first_plan(graph, min(soft.most, soft.size))]
        if soft.preferred.size:
            preferred = np.append(positions(soft.open_slots(soft.first_preferred), soft.count), -1)[
                soft.first_preferred
            ]
            starts.append(refit(graph, preferred, by_weight(graph)))
        packings = list(map(finish, starts))
        for packing in (renumbered(packing) for packing, _ in packings):
            if packing.max() < soft.most:
                board.offer(soft.slotted(packing), "first fit")
        yield sum(spent + work.penalty(soft.penalty.size) for _, spent in packings)

        if soft.preferred.size and not is_large:
            yield from self._from_home(form, rng)

    def _from_home(self, form: Form[Any], rng: np.random.Generator) -> Task:
        """The bound on the moves, and then the user's own plan with as few as can be."""
        soft, board = self.soft, form.board
        self.most_kept = most_kept(
            soft,
            form.most_together(Lists.grouped(soft.preferred[1], soft.count, soft.preferred[0])),
        )
        if form.params.bounds:
            board.post(Bound(least_moves(soft, self.most_kept), MOVES))
        yield work.classing(soft.size)
        yield from limited(self._repair(form, rng), Trials.repair_work * (soft.size + 1000))

    def _repair(self, form: Form[Any], rng: np.random.Generator) -> Task:
        soft = self.soft
        if form.board.done or not repair.Tuning.get("on", form.params):
            return
        slots, stakes = (
            soft.open_slots(soft.first_preferred),
            np.bincount(soft.preferred[0], soft.preferred[2], soft.size),
        )
        graph, ballast = soft.items, ints(len(soft.items.capacities), len(soft.barred))
        if soft.is_typed:
            ballasted = Ballasted(soft.merged, 0)
            graph, ballast = ballasted.items, ballasted.graph.weights[:, soft.size :]
        bins = repair.GivenBins(soft.types[slots], soft.barred, ballast)
        repairer, homes = (
            repair.Repairer(graph, bins, rng),
            np.append(positions(slots, soft.count), -1)[soft.first_preferred],
        )
        order = form.keeping_order()
        order = order[np.argsort(-stakes[order], kind="stable")]
        order = yield from repair.better_keeping_order(graph, bins, homes, order, stakes, rng)
        yield from repairer.keep(homes, order, stakes)
        form.board.offer(slots[(yield from repairer.place(form.placing_order()))], "repair")
        yield work.penalty(soft.penalty.size)

    def stakes(self, assignment: Ints) -> Ints:
        (items, slots, weights), friends = self.soft.preferred, self.soft.together
        met = friends.pair_weights * np.equal(*assignment[friends.pairs.T])
        owners = np.concatenate([items, *friends.pairs.T])
        costs = np.concatenate([weights * (assignment[items] == slots), met, met])
        return summed(costs[None], owners, self.soft.size)[0]

    def barred(self) -> Flags | None:
        return self.soft.barred if self.soft.has_bars else None

    def held_together(self, assignment: Ints) -> tuple[Graph, Ints] | None:
        pairs, weights = self.soft.together.pairs, self.soft.together.pair_weights
        if not len(pairs):
            return None
        is_held = (weights == weights.max()) & np.equal(*assignment[pairs.T])
        units = linked_components(self.soft.size, pairs[is_held])
        return graph_of(self.soft.merged.united(units, range(int(units.max()) + 1))), units

    def warm_up(self, form: Form[Any], rngs: Sequence[np.random.Generator]) -> Task:
        """Until there is a plan, all threads ask whether the bins suffice for the rules alone."""
        if not form.board.has_plan and not form.board.done:
            trial = hardened_trial(form.board, self.soft, None, form.params, rngs)
            yield from repair.first_of(form.board, trial, self._repair(form, rngs[0]))

    def algorithms(self, form: Form[Any], job: Job, solver: Solver) -> Sequence[Algorithm]:
        board, soft = job.board, self.soft
        return [
            Algorithm(
                wish_search.Tuning,
                lambda job: WishSearch(board, soft, job.rng).run(job, form.related),
                lambda job: soft.most > 1,
            ),
            Algorithm(
                Bounds,
                lambda job: self._bounds(board, job.rng),
                lambda job: job.thread == 0,
                is_search=False,
            ),
            Algorithm(
                Trials,
                lambda job: fading(
                    self._trials(board, job, form.related),
                    1,
                    max(Trials.patience, Trials.level_work * soft.size),
                    0,
                ),
                lambda job: job.thread == 0 and not soft.is_typed,
                is_search=False,
            ),
            Algorithm(
                Dolls,
                lambda job: fading(doll_search(board, soft), 2.0, Dolls.patience, 0),
                lambda job: job.is_last,
                is_search=False,
            ),
        ]

    def _bounds(self, board: Board[Graph], rng: np.random.Generator) -> Task:
        soft, parts = self.soft, {}

        def post(source: str, value: int) -> None:
            parts[source] = value
            board.post(
                Bound(
                    sum(parts.values()), " and ".join(name for name, part in parts.items() if part)
                )
            )

        post("groups that outnumber the bins", crowded_groups(soft))
        post("groups that cannot keep their distance", spaced_groups(soft))
        post("friends that cannot all share a bin", lost_friends(soft))
        yield 10 * work.penalty(soft.penalty.size)
        post(MOVES, (yield from least_moved(soft, board, self.most_kept, rng)))
        post("moments with more windows than bins", (yield from crowded_moments(soft)))
        if len(soft.apart.pairs):
            post("cliques that outnumber the bins", (yield from crowded_cliques(soft)))
        yield work.TRIFLE

    def _level(self, board: Board[Graph], job: Job, related: Related, least: int) -> Task:
        """With the wishes from this weight on as rules. Where bins are ample, a repair suffices."""
        soft, before, is_joined = self.soft, board.value, False

        def join() -> Task:
            nonlocal is_joined
            if len(soft.together.pairs):
                is_joined = yield from with_light_friends(board, soft, least, job.rng)

        joining, budget = join(), Trials.level_work * soft.size
        yield from limited(joining, Trials.repair_work * soft.size)
        if not is_joined:
            yield from limited(hardened_trial(board, soft, least, job.params, [job.rng]), budget)
            if board.value < before:
                yield from limited(joining, budget)
        if board.value < before and wish_search.Tuning.get("on", job.params):
            polish = WishSearch(board, soft, job.rng, is_cold=True).run(job, related)
            yield from limited(polish, budget)

    def _trials(self, board: Board[Graph], job: Job, related: Related) -> Task:
        """First with every wish as a rule, and after each improving move with those that have
        become too dear.
        """
        weights, tried = weights_of_wishes(self.soft), set[int]()

        def next_weight() -> int | None:
            dear = weights[weights >= board.value][:1].tolist() if job.params.retrigger else []
            return next(
                (w for w in (*weights[:1].tolist(), *dear) if w not in tried and w > board.bound),
                None,
            )

        # Where only light wishes are in the way, these give better plans than annealing finds.
        for least in (
            np.unique(weights[1:][:: 1 + len(weights) // Trials.levels]).tolist()
            if self.soft.size > Trials.few_items
            else ()
        ):
            yield from self._level(board, job, related, least)
        while True:
            if (least := next_weight()) is None:
                yield IDLE
                continue
            tried.add(least)
            for spent in hardened_trial(board, self.soft, least, job.params, [job.rng]):
                yield spent
                if least <= board.bound or next_weight() is not None:
                    break
