"""The fewest bins, with users' algorithms beside the built-in ones."""

import math
from collections.abc import Iterator, Sequence
from functools import partial
from numbers import Real
from typing import Any

import numpy as np

from hybrid.core import events, work
from hybrid.core.algorithm import Algorithm, Job
from hybrid.core.board import Board
from hybrid.core.problem import part_of
from hybrid.core.residual import RULES, Exact, Smaller, route_of
from hybrid.core.schedule import Routine, Solver, Task, Worker, limited
from hybrid.core.settings import Settings
from hybrid.driver.users.extras import Bound, Extra, Reducer, Search, SearchRun
from hybrid.driver.users.view import View
from hybrid.kernels.types import Ints, ints
from hybrid.model.errors import InputError, shown
from hybrid.model.instances.encoded import Encoded
from hybrid.model.rules.at_most import AtMost
from hybrid.model.values import as_list
from hybrid.search.repacking import EmptiestBins, Released, repacking_search, without
from hybrid.solver.forms.form import Form
from hybrid.solver.objective import FEWEST_BINS, FewestBins, Objective
from hybrid.solver.pipeline import form_for, pipeline


class Tuning(Settings, name="extra", on="", share=""):
    """Your own searches, bounds and reducers."""

    call_work: int = 3000  # that a call is counted as, for each item that it is given
    guess_work: int = 100_000  # for each item that a reducer leaves which is not exact
    most_rounds: int = 10  # in which the built-in rules and the exact reducers take turns
    released_share: float = 0.3  # of a reducer's neighbourhoods, against 1 for the tabu searches


def _fixed_by(reducer: Reducer, encoded: Encoded, units: Ints) -> Routine[Ints]:
    """The bin of each of the units, or -1, once the reducer has no more to fix."""
    fixed = ints(len(units), fill=-1)
    while len(left := np.flatnonzero(fixed < 0)):
        view = View(encoded, units[left])
        with reducer.named():
            bins = reducer.function(view.instance)
            bins = list(bins) if isinstance(bins, Iterator) else bins
        with reducer.verified():
            new = None if bins is None else view.fixing(bins)
        yield Tuning.call_work * len(left) + work.classing(encoded.size)
        if new is None or new.max() < 0:
            break
        fixed[left[new >= 0]] = fixed.max() + 1 + new[new >= 0]
    return fixed


class _Reduced(EmptiestBins):
    """A user's reducer has the first go at the released items."""

    def __init__(self, job: Job, reducer: Reducer, encoded: Encoded) -> None:
        super().__init__(job.board, job.params)
        self.reducer, self.encoded, self.source = reducer, encoded, reducer.name

    def released(
        self, places: Ints, bins: Ints, rng: np.random.Generator
    ) -> Routine[Released | None]:
        items = np.flatnonzero((kept := without(places, bins)) < 0)
        fixed = yield from _fixed_by(self.reducer, self.encoded, self.board.items[items])
        self.board.post(events.Fixed("retriggered", {self.source: int(fixed.max()) + 1}))
        kept[items[fixed >= 0]] = kept.max() + 1 + fixed[fixed >= 0]
        return (yield from self.around(kept, places)) if fixed.max() >= 0 else None


class Extended(FewestBins):
    reductions = FewestBins.reductions._replace(folding=False)

    def __init__(self, encoded: Encoded, extras: Sequence[Extra]) -> None:
        self.encoded, self.extras = encoded, extras
        self.credited = [extra.name for extra in extras]
        self.reducers = [extra for extra in extras if isinstance(extra, Reducer)]
        # Each that has raised a bound, with the board and the value. A reducer has none, since all
        # that follows rests on it.
        self.claims: list[tuple[Extra, Board[Any], int | None]] = []

    @property
    def trusted(self) -> str:
        """Those on which the bound rests."""
        return " and ".join(
            dict.fromkeys(
                str(extra) for extra, board, value in self.claims if value in (None, board.bound)
            )
        )

    def reduced(self, form: Form[Any], rng: np.random.Generator) -> Routine[Form[Any]]:
        form = yield from form.reduced()
        for turn in range(Tuning.most_rounds):
            before = form
            for reducer in (reducer for reducer in self.reducers if reducer.exact or not turn):
                form = yield from self._reduce(reducer, form, rng)
            if form is before:
                break
        for bound in (
            extra for extra in self.extras if isinstance(extra, Bound) and form.board.problem.size
        ):
            self._post(bound, form.board)
            yield Tuning.call_work * form.board.problem.size
        return form

    def _reduce(
        self, reducer: Reducer, form: Form[Any], rng: np.random.Generator
    ) -> Routine[Form[Any]]:
        """What a guess leaves gets a short solve of its own, and the whole goes on beside it."""
        board = form.board
        fixed = yield from _fixed_by(reducer, self.encoded, board.items)
        if not (count := int(fixed.max(initial=-1)) + 1):
            return form
        board.post(events.Fixed("root", {reducer.name: count}))
        left = np.flatnonzero(fixed < 0)
        rest = part_of(board.problem, left), route_of(left, fixed), count
        # Under a limit the solver tells copies apart, so which of them go matters to it, though not
        # to the user.
        if reducer.exact and not any(isinstance(rule, AtMost) for rule in self.encoded.rules):
            self.claims.append((reducer, board, None))
            # No proof crosses a ceiling.
            below = board.enter(Exact(*rest, ceiling=board.problem.size))
            self.post_first_bound(below)
            return (
                (yield from form_for(below, form.params, self).reduced())
                if len(left)
                else form_for(below, form.params, self)
            )
        guess = board.below(Smaller(*rest), reducer.name)
        if len(left):
            yield from limited(
                pipeline(guess, [rng], form.params), Tuning.guess_work * (len(left) + 100)
            )
        return form

    def _post(self, bound: Bound, board: Board[Any]) -> None:
        instance, listener = View(self.encoded, board.items).instance, board.listener
        with bound.named():
            given = bound.function(instance)
        if isinstance(given, bool) or not isinstance(given, Real) or not math.isfinite(given):
            raise InputError(f"{bound} must return a number of bins, not {shown(given)}")

        def check(event: events.Event | None = None) -> None:
            if board.value < value:
                raise InputError(
                    f"{bound} says that {len(instance)} items need {value} bins, but they fit in "
                    f"{board.value}"
                )
            if listener and event:
                listener(event)

        if (value := math.ceil(given)) > board.bound:
            check()
            board.listener = check
            self.claims.append((bound, board, value))
            board.post(events.Bound(value, bound.name))

    def _search(self, search: Search, job: Job) -> Task:
        run = SearchRun(search, View(self.encoded, job.board.items), job.board, job.rng.spawn(1)[0])
        with search.named():
            steps = search.function(run)
            if not isinstance(steps, Iterator):
                raise InputError(
                    f"{search} must be a generator, which yields the work of each step"
                )
            for spent in steps:
                if not isinstance(spent, Real) or not 0 <= spent < 2**62:
                    raise InputError(
                        f"{search} must yield the work of each step, such as 100_000, not "
                        f"{shown(spent)}"
                    )
                yield max(1, round(spent))

    def _retrigger(self, reducer: Reducer, form: Form[Any], job: Job) -> Worker:
        return Worker(
            repacking_search(job, _Reduced(job, reducer, self.encoded), form.related),
            Tuning.released_share,
        )

    def algorithms(self, form: Form[Any], job: Job, solver: Solver) -> Sequence[Algorithm]:
        """They run on the first thread alone, so that none needs to be safe among threads."""
        own = [
            Algorithm(Tuning, partial(self._search, extra))
            for extra in self.extras
            if isinstance(extra, Search)
        ]
        own += [
            Algorithm(
                Tuning, partial(self._retrigger, each, form), lambda job: job.params.retrigger
            )
            for each in self.reducers
        ]
        return [*(own if job.thread == 0 else ()), *super().algorithms(form, job, solver)]


def extended(objective: Objective, encoded: Encoded, extra: Any) -> Extended | None:
    """None if there are no extras."""
    extras = (
        [] if extra is None else [extra] if isinstance(extra, Extra) else as_list(extra, "extra")
    )
    for at, own in enumerate(extras):
        if not isinstance(own, Search | Bound | Reducer):
            raise InputError(f"extra takes a Search, a Bound or a Reducer, not {shown(own)}")
        if own.name in (*RULES, *(other.name for other in extras[:at])):
            raise InputError(f"{own} needs a name of its own")
        if objective is not FEWEST_BINS or not encoded.counts_bins:
            causes = "--bins, --bin-types, negative weights or very many sets of --at-most"
            raise InputError(f"{own} is for the fewest bins, so it cannot go with {causes}")
    return Extended(encoded, extras) if extras else None
