"""The ways in which HiGHS solves the LPs. All are sliced by iterations, never by time.

Nothing here needs to be exact: a bound is recomputed in integers from whatever duals come back.
"""

import threading
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hybrid.core import work
from hybrid.core.schedule import Routine
from hybrid.kernels.types import Floats, Ints
from hybrid.model.arrays import Lists

Mask = NDArray[np.bool_]
Basis = Any  # HiGHS's own
SIMPLEX_SLICE = 60_000_000
MOST_SLICES = 100
UNCOVERED_COST, MOST_DUAL, CUTOFF_MARGIN = 50.0, 1e4, 0.01  # where the cutoff is at most 2
_LARGEST_ENTRY = 1e9  # HiGHS refuses far larger ones
_PRIMAL = 4  # the dual simplex stalls here, as most columns have a reduced cost of zero


_this_thread = threading.local()


class Columns(NamedTuple):
    rows: Lists
    entries: Ints | Floats
    costs: Floats

    @classmethod
    def of_ones(cls, rows: Lists) -> "Columns":
        return cls(rows, np.ones(len(rows.members)), np.ones(rows.length))


def release_highs() -> None:
    """A thread's first run fixes HiGHS's thread count, and a caller's own model that asked for
    another would fail.
    """
    if vars(_this_thread).pop("used", False):
        import highspy

        highspy.Highs.resetGlobalScheduler(True)


def _new_highs(demands: Floats, **options: Any) -> Any:
    import highspy

    highs = highspy.Highs()
    _this_thread.used = True
    for name, value in {
        "output_flag": False,
        "presolve": "off",
        "parallel": "off",
        **options,
    }.items():
        highs.setOptionValue(name, value)
    rows = len(demands)
    none = np.zeros(0, np.int32)
    highs.addRows(rows, demands, np.full(rows, np.inf), 0, none, none, np.zeros(0))
    return highs


def _add_columns(highs: Any, columns: Columns) -> None:
    rows, count = columns.rows, columns.rows.length
    matrix = (
        rows.starts[:-1].astype(np.int32),
        rows.members.astype(np.int32),
        columns.entries.astype(float),
    )
    highs.addCols(
        count, columns.costs, np.zeros(count), np.full(count, np.inf), len(rows.members), *matrix
    )


def _allow(highs: Any, usable: Mask, before: Mask, first: int = 0) -> None:
    columns = np.flatnonzero(usable != before).astype(np.int32)
    highs.changeColsBounds(
        len(columns), first + columns, np.zeros(len(columns)), np.where(usable[columns], np.inf, 0)
    )


def _run(highs: Any, columns: int, each: int) -> Routine[None]:
    """The simplex method, at `each` work for an iteration."""
    limit = max(50, SIMPLEX_SLICE // each)
    highs.setOptionValue("simplex_iteration_limit", limit)
    for _ in range(MOST_SLICES):
        highs.run()
        iterations = max(0, highs.getInfoValue("simplex_iteration_count")[1])
        yield work.simplex_run(columns, iterations, each)
        if iterations < limit:
            break


def _solution(highs: Any) -> tuple[Floats, Floats]:
    solution = highs.getSolution()
    # Fmax also clears a NaN.
    return np.fmax(solution.col_value, 0.0), np.fmax(solution.row_dual, 0.0)


def cheapest_cover(
    entries: Floats, demand: float, costs: Floats, most: Ints
) -> tuple[Floats, Floats] | None:
    """The amounts and duals of a small dense LP, in which each row must reach `demand`.

    None if none can.
    """
    rows, count = entries.shape
    highs = _new_highs(np.full(rows, demand), solver="simplex")
    every_row = Lists.sized(np.full(count, rows), np.tile(np.arange(rows), count))
    _add_columns(highs, Columns(every_row, entries.T.ravel().clip(max=_LARGEST_ENTRY), costs))
    highs.changeColsBounds(
        count, np.arange(count, dtype=np.int32), np.zeros(count), most.astype(float)
    )
    highs.run()
    return _solution(highs) if highs.getModelStatus().name == "kOptimal" else None


class Simplex:
    """One model that keeps its basis from round to round and from node to node.

    Each of the last `stocks` rows has a column of its own, which buys a bin beyond the stock.
    """

    def __init__(self, rows: int, stocks: int = 0) -> None:
        self.demands = np.ones(rows)
        self.highs = _new_highs(
            self.demands, solver="simplex", simplex_strategy=_PRIMAL, simplex_scale_strategy=0
        )
        self.usable = np.zeros(0, bool)
        self.first = stocks  # of the other columns
        _add_columns(
            self.highs,
            Columns.of_ones(Lists(np.arange(stocks + 1), np.arange(rows - stocks, rows))),
        )

    def set_costs(self, beyond_stock: Floats, of_columns: Floats) -> None:
        costs = np.concatenate([beyond_stock, of_columns])
        self.highs.changeColsCost(len(costs), np.arange(len(costs), dtype=np.int32), costs)

    def append(self, columns: Columns) -> None:
        _add_columns(self.highs, columns)
        self.usable = np.concatenate([self.usable, np.ones(len(columns.costs), bool)])

    def restrict(self, demands: Floats, usable: Mask) -> None:
        rows = np.flatnonzero(demands != self.demands).astype(np.int32)
        self.highs.changeRowsBounds(len(rows), rows, demands[rows], np.full(len(rows), np.inf))
        _allow(self.highs, usable, self.usable, self.first)
        self.demands = demands
        self.usable = usable

    def needed(self, amounts: Floats) -> Ints:
        basic = np.array(self.highs.getBasicVariables()[1], np.int64) - self.first
        return np.concatenate([basic[basic >= 0], np.flatnonzero(amounts)])

    def keep(self, kept: Mask) -> None:
        doomed = np.flatnonzero(~kept).astype(np.int32)
        self.highs.deleteCols(len(doomed), self.first + doomed)
        self.usable = self.usable[kept]

    def solve(self, columns: Lists, active: Mask, usable: Mask) -> Routine[tuple[Floats, Floats]]:
        each = work.simplex_iteration(int(active.sum()), columns.length, len(columns.members))
        yield from _run(self.highs, columns.length, each)
        amounts, duals = _solution(self.highs)
        return amounts[self.first :] * usable, duals * active


class Partition:
    """The cheapest amounts of fixed columns that hold each item exactly once, by the dual simplex.

    An item may also go uncovered at a high cost, so that there are always duals. A solve ends early
    past the cutoff.
    """

    def __init__(self, columns: Lists, rows: int, costs: Floats, cutoff: float) -> None:
        self.highs = _new_highs(np.ones(rows), solver="simplex", simplex_scale_strategy=0)
        self.highs.setOptionValue("objective_bound", cutoff + CUTOFF_MARGIN)
        self.highs.changeRowsBounds(
            rows, np.arange(rows, dtype=np.int32), np.ones(rows), np.ones(rows)
        )
        every = Columns.of_ones(columns.joined(Lists.grouped(np.arange(rows))))
        _add_columns(
            self.highs, every._replace(costs=np.concatenate([costs, np.full(rows, UNCOVERED_COST)]))
        )
        self.usable = np.ones(columns.length, bool)
        self.rows = rows

    def basis(self) -> Basis:
        return self.highs.getBasis()

    def solve(self, usable: Mask, start: Basis | None) -> Routine[tuple[Floats, Floats]]:
        """From `start`, or else the last basis.

        Where columns come back in, only an earlier basis avoids a stall.
        """
        if start is not None:
            self.highs.setBasis(start)
        _allow(self.highs, usable, self.usable)
        self.usable = usable
        yield from _run(self.highs, len(usable), work.dual_iteration(self.rows, len(usable)))
        solution = self.highs.getSolution()
        duals = np.nan_to_num(solution.row_dual).clip(-MOST_DUAL, MOST_DUAL)
        return np.fmax(solution.col_value, 0.0)[: len(usable)], duals
