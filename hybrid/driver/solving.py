"""`solve`: encode the instance, run the pipeline, and hand back a verified result."""

import math
import warnings
from collections.abc import Callable, Hashable, Iterable, Mapping
from functools import partial
from typing import Any

import numpy as np

from hybrid.certificates.explanation import explanation
from hybrid.certificates.writer import certificate
from hybrid.core.board import Board
from hybrid.core.events import Bound
from hybrid.core.problem import renumbered
from hybrid.core.registry import resolved, tuned
from hybrid.driver.lexicographic import Lexicographic
from hybrid.driver.run import Limits, Run
from hybrid.driver.users.extended import extended
from hybrid.driver.users.extras import Extra
from hybrid.interrupts import watching
from hybrid.jit.compiler import compiler
from hybrid.kernels.types import ints
from hybrid.model.errors import InputError, InvalidPacking, in_keywords
from hybrid.model.instances.instance import Instance, encoded_of
from hybrid.model.params import MAX_ITEMS_HINT, ParamsLike, as_params
from hybrid.model.results.result import Progress, Result
from hybrid.model.results.valuation import Valuation, valuation_of
from hybrid.model.results.verifier import Placed, check_assignment, checked_packing
from hybrid.model.stopping import DEFAULT_TIME_LIMIT, check_run_options
from hybrid.plans.page import notebook_view
from hybrid.plans.summary import all_summary_lines
from hybrid.solver.pipeline import pipeline
from hybrid.variants.chooser import assignment_for, later_aims, objective_for, plan_of


def solve(
    instance: Instance,
    time_limit: float | None = None,
    *,
    work_limit: int | None = None,
    seed: int = 0,
    threads: int = 1,
    target: Any = None,
    gap: float | None = None,
    balance: bool = False,
    gather: bool = False,
    few_patterns: bool = False,
    initial: Result | Iterable[Iterable[Hashable]] | None = None,
    params: ParamsLike = None,
    on_progress: Callable[[Progress], None] | None = None,
    extra: Iterable[Extra] | None = None,
    tuning: Mapping[str, Any] | None = None,
    stop: Callable[[Progress], object] | None = None,
    **overrides: Any,
) -> Result:
    """Pack the instance into the fewest bins; with `bin_types` the cheapest, and with `bins` the
    least loaded.

    It stops early at a proven optimum, at the target or the gap, or on Ctrl-C, and returns a
    verified packing. Only where the bins are limited can there be none, and the result's `status`
    then says so.

    Args:
        instance: What to pack, from `Instance` or `read`.
        time_limit: Seconds, not counting compilation. 10 if neither limit is given.
        work_limit: A limit that repeats exactly; 10**9 is roughly a second of one thread.
        seed: Of all random choices.
        threads: How many searches cooperate.
        target: Stop once a packing has an objective of at most this. It may have a unit, as the
            weights do.
        gap: Stop once a packing is within this fraction of the bound, such as 0.01.
        balance: Then even out the loads, with the same bins. That takes up to half a second.
        gather: Then gather the free room, with the same bins, to leave the longest offcut. That
            takes as long.
        few_patterns: Then use few distinct patterns, with the same bins. That takes about a second.
        initial: A valid packing to start from: a `Result`, or lists of ids.
        params: A `Params`, a dict of its fields, or the path of a TOML file.
        on_progress: Called with a `Progress` on each improvement, and about ten times a second.
        extra: Your own algorithms: a list of `Search`, `Bound` and `Reducer`.
        tuning: Settings of single algorithms, as in {"ejection.base_price": 500}. `algorithms`
            lists them.
        stop: Called with each `Progress`. The run ends once it returns true.
        **overrides: Single fields of `Params`, such as `tabu=False`.
    """
    check_run_options(
        time_limit=time_limit,
        work_limit=work_limit,
        gap=gap,
        seed=seed,
        threads=threads,
        balance=balance,
        gather=gather,
        few_patterns=few_patterns,
    )
    settings = resolved(
        as_params(params).updated(overrides | ({} if tuning is None else {"tuning": tuning}))
    )
    if "max_items" in overrides:
        warnings.warn(in_keywords(MAX_ITEMS_HINT), stacklevel=3)
    encoded = encoded_of(instance)
    valuation = valuation_of(encoded)
    with watching() as interrupts, compiler.running(encoded.size), tuned(settings):
        aims = later_aims(valuation, settings, balance, gather, few_patterns)
        if time_limit is None:
            time_limit = DEFAULT_TIME_LIMIT if work_limit is None else math.inf
        time_limit -= min(time_limit / 2, sum(aim.work for aim in aims) / 1e9)
        run = Run(
            valuation,
            Limits(time_limit, math.inf if work_limit is None else work_limit, gap, stop),
            on_progress,
            int(threads),
            interrupts,
        )
        *rngs, last_rng = np.random.default_rng(int(seed)).spawn(int(threads) + 1)
        objective = objective_for(valuation)
        if users := extended(objective, encoded, extra):
            objective = users
            for counts in run.fixed.values():
                counts.update({reducer.name: 0 for reducer in users.reducers})
        board = Board(objective.graph(encoded), run.events.append, objective.score)
        if target is not None:
            board.goal = min(valuation.no_plan - 1, valuation.inner(valuation.target(target)))
        if initial is not None:
            placed = checked_packing(
                encoded, initial.bins if isinstance(initial, Result) else initial
            )
            board.offer(assignment_for(valuation, placed), "initial")
        run.stopped_by = run.drive(board, pipeline(board, rngs, settings, objective))
        assignment, bound, certified, _ = run.state
        placed, is_proven, trusted = Placed(ints(0), None), False, users.trusted if users else ""
        if trusted and bound.value > board.value:
            raise InputError(
                f"{trusted} led to a bound of {bound.value} bins, but the items fit in "
                f"{board.value}"
            )
        if assignment is not None:
            later = Lexicographic(run, plan_of(valuation, assignment), settings)
            later.pursue(aims, last_rng)
            placed, is_proven = _checked(valuation, later.plan.placed(), bound), later.is_proven
    used: dict[str, object] = {"balance": balance, "gather": gather, "few_patterns": few_patterns}
    used |= {"initial": initial is not None, "extra": users}
    options = [name for name, is_used in used.items() if is_used]
    return Result(
        instance=instance,
        num_bins=int(placed.assignment.max(initial=-1)) + 1,
        lower_bound=valuation.bound(bound.value),
        certified_bound=valuation.bound(certified.value),
        reason=explanation(valuation, bound, certified, assignment is not None, trusted),
        seconds=run.seconds,
        work=run.state.work,
        seed=int(seed),
        threads=int(threads),
        stopped_by="interrupt" if interrupts.noted else run.stopped_by,
        fixed={stage: dict(counts) for stage, counts in run.fixed.items()},
        trace=run.trace,
        params=settings,
        _assignment=placed.assignment,
        _types=placed.types,
        _slots=placed.slots,
        _is_least_penalty=is_proven and encoded.counts_bins and not encoded.stricter,
        _run={"options": options} if options else {},
        _markup=notebook_view,
        _summarise=all_summary_lines,
        _certify=partial(certificate, valuation, certified, bound.value),
    )


def _checked(valuation: Valuation, found: Placed, bound: Bound) -> Placed:
    """The packing after the verifier.

    Slots and pinned bins come first, and the others in order of their first item.
    """
    encoded, labels = valuation.encoded, None
    assignment = renumbered(found.assignment)
    used, rank = np.unique(found.assignment[found.assignment >= 0], return_index=True)
    types = valuation.types(assignment) if found.types is None else found.types[used]
    if found.slots is not None and valuation.penalty.named:
        rank = found.slots[used]
        labels = valuation.penalty.labels(np.sort(rank))
    elif encoded.pins is not None:
        pins = encoded.pins.of_bins(assignment)
        rank = np.where(pins < 0, rank + len(encoded.pins.names), pins)
    order = np.argsort(rank)
    slots = None if found.slots is None else found.slots[used][order]
    placed = Placed(
        np.append(np.argsort(order), -1)[assignment], None if types is None else types[order], slots
    )
    try:
        check_assignment(encoded, placed.assignment, placed.types, labels)
    except InvalidPacking as error:
        raise RuntimeError(f"a fault in hybrid made an invalid packing: {error}") from error
    if bound.value > valuation.of(placed):
        raise RuntimeError(f"a fault in hybrid ({bound.source}) put the bound above a packing")
    return placed
