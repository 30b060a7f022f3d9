"""The least penalty of unmet wishes, in a fixed number of bins."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from hybrid.bounds.weight import weight_bound
from hybrid.core import work
from hybrid.core.board import Board
from hybrid.core.events import Bound
from hybrid.core.problem import positions, renumbered
from hybrid.core.schedule import IDLE, Task, Worker, fading, finish
from hybrid.kernels.adjacency import Graph
from hybrid.kernels.pack.list_fit import WORST
from hybrid.model.instances.encoded import Encoded
from hybrid.search.greedy.on_lists import by_weight, fit, refit
from hybrid.solver.forms.form import Form
from hybrid.solver.objective import ByTrials
from hybrid.solver.portfolio import Team, Thread
from hybrid.variants.wishes.doll_search import doll_search
from hybrid.variants.wishes.hardening import hardened_trial, weights_of_wishes
from hybrid.variants.wishes.least_moves import least_moved
from hybrid.variants.wishes.penalty_bounds import crowded_cliques, crowded_groups, lost_friends, spaced_groups
from hybrid.variants.wishes.soft_problem import Wishing
from hybrid.variants.wishes.wish_search import WishSearch


class _Tuning(NamedTuple):
    trial_patience: float = 2e8  # work after which the share of the trials has halved
    doll_patience: float = 3e9  # and that of the exact search


TUNING = _Tuning()


class LeastPenalty(ByTrials):
    def __init__(self, wishing: Wishing) -> None:
        self.wishing = wishing
        self.score = wishing.score

    def graph(self, encoded: Encoded) -> Graph:
        return self.wishing.items

    def post_first_bound(self, board: Board[Any]) -> None:
        if not self.wishing.is_typed and (bound := weight_bound(self.wishing.items)).value > self.wishing.most:
            board.post(bound._replace(value=self.wishing.score.no_plan))

    def start(self, form: Form[Any], rng: np.random.Generator) -> Task:
        wishing = self.wishing
        board, graph = form.board, wishing.items
        if not form.params.construct or board.done or wishing.is_typed:
            return
        starts = [fit(graph, by_weight(graph), WORST, min(wishing.most, wishing.size), hurried=True)]
        if wishing.homes.size:
            homes = np.append(positions(wishing.open_slots(wishing.first_homes), wishing.count), -1)[
                wishing.first_homes
            ]
            starts.append(refit(graph, homes, by_weight(graph)))
        packings = list(map(finish, starts))
        for packing in (renumbered(packing) for packing, _ in packings):
            if packing.max() < wishing.most:
                board.offer(wishing.slotted(packing), "first fit")
        yield sum(spent + work.penalty(wishing.penalty.size) for _, spent in packings)

    def warm_up(self, form: Form[Any], rngs: Sequence[np.random.Generator]) -> Task:
        """Until there is a plan, all threads ask whether the bins suffice for the rules alone."""
        if not form.board.has_plan and not form.board.done:
            yield from hardened_trial(form.board, self.wishing, None, form.params, rngs)

    def team(self, form: Form[Any], thread: Thread) -> Team:
        board, params, wishing = form.board, form.params, self.wishing
        searches = [Worker(WishSearch(board, wishing, thread.rng).run(), params.overflow_share)] * params.tabu
        provers = []
        if thread.number == 0 and params.bounds:
            provers.append(Worker(self._bounds(board, thread.rng)))
        if thread.number == 0 and params.reductions and not wishing.is_typed:
            provers.append(fading(self._trials(board, thread), params.retrigger_share, TUNING.trial_patience, 0))
        if thread.number == thread.of - 1 and params.branching:
            provers.append(fading(doll_search(board, wishing), 2.0, TUNING.doll_patience, 0))
        return Team(searches, provers=provers)

    def _bounds(self, board: Board[Graph], rng: np.random.Generator) -> Task:
        wishing, parts = self.wishing, {}

        def post(source: str, value: int) -> None:
            parts[source] = value
            board.post(Bound(sum(parts.values()), " and ".join(name for name, part in parts.items() if part)))

        post("groups that outnumber the bins", crowded_groups(wishing))
        post("groups that cannot keep their distance", spaced_groups(wishing))
        post("friends that cannot all share a bin", lost_friends(wishing))
        yield 10 * work.penalty(wishing.penalty.size)
        post("the fewest moves out of each bin", (yield from least_moved(wishing, rng)))
        if len(wishing.apart.pairs):
            post("cliques that outnumber the bins", (yield from crowded_cliques(wishing)))
        yield work.TRIFLE

    def _trials(self, board: Board[Graph], thread: Thread) -> Task:
        """First with every wish as a rule, and after each improving move with those that have become too dear."""
        weights, tried = weights_of_wishes(self.wishing), set[int]()

        def next_weight() -> int | None:
            dear = weights[weights >= board.value][:1].tolist() if thread.params.retrigger else []
            return next((w for w in (*weights[:1].tolist(), *dear) if w not in tried and w > board.bound), None)

        while True:
            if (least := next_weight()) is None:
                yield IDLE
                continue
            tried.add(least)
            for spent in hardened_trial(board, self.wishing, least, thread.params, [thread.rng]):
                yield spent
                if least <= board.bound or next_weight() is not None:
                    break
