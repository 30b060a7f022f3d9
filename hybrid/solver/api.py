"""`solve`: encode the instance, run the pipeline, and hand back a verified result."""

import math
from collections.abc import Callable, Hashable, Iterable
from functools import partial
from typing import Any

import numpy as np

from hybrid.certificates.writer import certificate, explanation
from hybrid.core.board import Board, Bound
from hybrid.core.problem import graph_of, rows_for
from hybrid.kernels.types import Ints
from hybrid.model.encoded import Encoded
from hybrid.model.errors import InvalidPacking
from hybrid.model.instance import Instance, encoded_of
from hybrid.model.params import ParamsLike, as_params
from hybrid.model.result import Progress, Result
from hybrid.model.stopping import DEFAULT_TIME_LIMIT, check_run_options
from hybrid.model.verifier import check_assignment, checked_assignment
from hybrid.solver.pipeline import pipeline
from hybrid.solver.run import Run


def solve(
    instance: Instance,
    time_limit: float | None = None,
    *,
    work_limit: int | None = None,
    seed: int = 0,
    threads: int = 1,
    target: int | None = None,
    initial: Result | Iterable[Iterable[Hashable]] | None = None,
    params: ParamsLike = None,
    on_progress: Callable[[Progress], None] | None = None,
    **overrides: Any,
) -> Result:
    """Pack the instance into as few bins as the limits allow.

    It stops early at a proven optimum, at the target, or on Ctrl-C, and always returns a verified packing.

    Args:
        instance: What to pack, from `Instance` or `read`.
        time_limit: Seconds, not counting compilation. 10 if neither limit is given.
        work_limit: A limit that repeats exactly; 10**9 is roughly a second of one thread.
        seed: Of all random choices.
        threads: How many searches cooperate.
        target: Stop once a packing has at most this many bins.
        initial: A valid packing to start from: a `Result`, or lists of ids.
        params: A `Params`, a dict of its fields, or the path of a TOML file.
        on_progress: Called with a `Progress` on each improvement, and about ten times a second.
        **overrides: Single fields of `Params`, such as `tabu=False`.
    """
    check_run_options(time_limit=time_limit, work_limit=work_limit, seed=seed, threads=threads, target=target)
    settings = as_params(params).updated(overrides)
    encoded = encoded_of(instance)
    run = Run(on_progress)
    merged = encoded.merged()
    rows = rows_for(merged)
    board = Board(graph_of(merged, rows), run.events.append)
    board.goal = target or 0
    if initial is not None:
        board.offer(_merged_assignment(encoded, initial.bins if isinstance(initial, Result) else initial), "initial")
    if time_limit is None:
        time_limit = DEFAULT_TIME_LIMIT if work_limit is None else math.inf
    task = pipeline(board, settings, int(seed), int(threads))
    stopped_by = run.drive(board, task, time_limit, math.inf if work_limit is None else work_limit)
    assignment, bound, certified, work = run.state
    assignment = _checked(encoded, assignment, bound)
    return Result(
        instance=instance,
        num_bins=int(assignment.max(initial=-1)) + 1,
        lower_bound=bound.value,
        certified_bound=certified.value,
        reason=explanation(encoded, rows.multipliers, bound, certified),
        seconds=run.seconds,
        work=work,
        seed=int(seed),
        threads=int(threads),
        stopped_by=stopped_by,
        fixed={stage: dict(counts) for stage, counts in run.fixed.items()},
        trace=run.trace,
        params=settings,
        _assignment=assignment,
        _certify=partial(certificate, encoded, rows.multipliers, rows.ignored, certified, bound.value),
    )


def _merged_assignment(encoded: Encoded, bins: Iterable[Iterable[Hashable]]) -> Ints:
    assignment = checked_assignment(encoded, bins)
    return assignment if encoded.units is None else assignment[np.unique(encoded.units, return_index=True)[1]]


def _checked(encoded: Encoded, assignment: Ints, bound: Bound) -> Ints:
    """The packing over the user's items, with bins in order of their first item, after the verifier."""
    assignment = assignment if encoded.units is None else assignment[encoded.units]
    firsts = np.unique(assignment, return_index=True)[1]
    assignment = np.argsort(np.argsort(firsts))[assignment]
    try:
        check_assignment(encoded, assignment)
    except InvalidPacking as error:
        raise RuntimeError(f"a fault in hybrid made an invalid packing: {error}") from error
    if bound.value > len(firsts):
        raise RuntimeError(f"a fault in hybrid ({bound.source}) put the bound above a packing")
    return assignment
