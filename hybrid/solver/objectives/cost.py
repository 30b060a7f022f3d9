"""The cheapest priced types of bin."""

from typing import Any

import numpy as np

from hybrid.bounds.cheap import sparse_bounds
from hybrid.bounds.cheapest_fleet import FleetTree, clique_cut, weight_cuts
from hybrid.core.ballast import Ballasted
from hybrid.core.board import Board
from hybrid.core.events import Bound, Event
from hybrid.core.schedule import Task, Worker, finish
from hybrid.kernels.sparse import Graph
from hybrid.kernels.types import ints
from hybrid.model.instances.encoded import Encoded
from hybrid.model.results.valuation import Cost
from hybrid.search.exchanges import PoorValue
from hybrid.search.fill_types import construct_fleet
from hybrid.solver.forms.form import Form
from hybrid.solver.objectives.objective import ByTrials
from hybrid.solver.objectives.trials import FleetTrials
from hybrid.solver.team import Repacking, Team, Thread


class LeastCost(ByTrials):
    def __init__(self, valuation: Cost) -> None:
        self.ballasted = Ballasted(valuation.encoded.merged(), valuation.no_plan)
        self.score = self.ballasted.score
        self.cuts = weight_cuts(self.ballasted)

    def graph(self, encoded: Encoded) -> Graph:
        return self.ballasted.items

    def start(self, form: Form[Any], rng: np.random.Generator) -> Task:
        FleetTree(form.board, self.ballasted, self.cuts)  # which posts the bound of each cut
        if form.params.construct and not form.board.done:
            yield finish(construct_fleet(form.board, self.ballasted))[1]

    def bound(self, form: Form[Any]) -> Task:
        """The largest clique needs a bin for each of its items."""
        if form.board.done:
            return
        ballasted = self.ballasted
        events: list[Event] = []
        weightless = ballasted.items._replace(weights=ints(1, ballasted.size), capacities=ints(1, fill=1))
        yield from sparse_bounds(Board(weightless, events.append))
        proofs = [event.proof for event in events if isinstance(event, Bound) and event.proof]
        cliques = [proof.items["clique"] for proof in proofs if "clique" in proof.items]
        self.cuts += [clique_cut(ballasted, clique) for clique in cliques[-1:]]
        FleetTree(form.board, ballasted, self.cuts)

    def team(self, form: Form[Any], thread: Thread) -> Team:
        trials = FleetTrials(form.board, self.ballasted, self.cuts, form.params, thread.rng)
        return Team(
            repacking=Repacking(PoorValue(self.ballasted, lambda: trials.cuts, form.params)),
            provers=[Worker(trials.suffices_at_all(), share=1.0), Worker(trials.run(), 3.0 * form.params.column_share)],
        )
