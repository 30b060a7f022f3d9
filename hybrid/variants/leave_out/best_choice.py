"""The items that the conflicts alone would let in: a bound, and the start of a plan."""

import numpy as np

from hybrid.core import work
from hybrid.core.events import Cut
from hybrid.core.intervals import Sweeper
from hybrid.core.schedule import Routine
from hybrid.kernels.adjacency import Graph
from hybrid.search.repair import Repairer
from hybrid.solver.forms.form import Form
from hybrid.variants.leave_out.knapsack import Knapsack
from hybrid.variants.leave_out.value_bound import value_bound
from hybrid.variants.priced.ballast import given_bins

SOURCE = "flow along the time line"


def best_choice(
    form: Form[Graph], knapsack: Knapsack, rng: np.random.Generator
) -> Routine[Cut | None]:
    board, ballasted, dear = form.board, knapsack.ballasted, knapsack.total + 1
    if dear * (1 + int(knapsack.musts.sum())) >= 2**58 // knapsack.size:
        return None
    values, count = np.where(knapsack.musts, dear, knapsack.values), int(ballasted.stock.sum())
    if (chosen := (yield from form.most_valuable(values, count))) is None:
        return None
    cut = Cut(chosen.prices, (chosen.worth,) * len(ballasted.stock), "windows")
    if form.params.bounds:
        board.post(value_bound(knapsack, cut))
    if form.params.construct and not board.done:
        kind = int(ballasted.stock.argmax())
        sweeper = Sweeper(ballasted.of_type(kind), backwards=False)
        plan, spent = sweeper.pack(chosen.is_taken & ballasted.usable[kind], ballasted.stock[kind])
        yield spent
        if not form.is_swept:
            order = np.lexsort((-values, ~knapsack.musts))
            repairer = Repairer(ballasted.items, given_bins(ballasted, ballasted.stock), rng)
            plan = yield from repairer.keep(
                np.where(plan < 0, -1, ballasted.stock[:kind].sum() + plan), order
            )
        board.offer(plan, SOURCE)
        yield work.scoring(knapsack.size)
    return cut
