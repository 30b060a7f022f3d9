"""The two ways in which HiGHS solves the covering LP. Both are sliced by iterations, never by time.

Nothing here needs to be exact: a bound is recomputed in integers from whatever duals come back.
"""

import threading
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hybrid.core import work
from hybrid.core.schedule import Routine
from hybrid.kernels.types import Floats, Ints
from hybrid.model.arrays import Lists

Mask = NDArray[np.bool_]
SIMPLEX_SLICE = 60_000_000
MOST_SLICES = 100
FIRST_ORDER_ITERATIONS = 200
_PRIMAL = 4  # the dual simplex stalls here, as most columns have a reduced cost of zero


_this_thread = threading.local()


def release_highs() -> None:
    """A thread's first run fixes HiGHS's thread count, and a caller's own model that asked for another would fail."""
    if vars(_this_thread).pop("used", False):
        import highspy

        highspy.Highs.resetGlobalScheduler(True)


def _new_highs(demands: Floats, **options: Any) -> Any:
    import highspy

    highs = highspy.Highs()
    _this_thread.used = True
    for name, value in {"output_flag": False, "presolve": "off", "parallel": "off", **options}.items():
        highs.setOptionValue(name, value)
    rows = len(demands)
    none = np.zeros(0, np.int32)
    highs.addRows(rows, demands, np.full(rows, np.inf), 0, none, none, np.zeros(0))
    return highs


def _add_columns(highs: Any, columns: Lists, copies: Ints | None = None) -> None:
    count = columns.length
    entries = len(columns.members)
    coefficients = np.ones(entries) if copies is None else copies.astype(float)
    matrix = columns.starts[:-1].astype(np.int32), columns.members.astype(np.int32), coefficients
    highs.addCols(count, np.ones(count), np.zeros(count), np.full(count, np.inf), entries, *matrix)


def _solution(highs: Any) -> tuple[Floats, Floats]:
    solution = highs.getSolution()
    return np.fmax(solution.col_value, 0.0), np.fmax(solution.row_dual, 0.0)  # fmax also clears a NaN


class Simplex:
    """One model that keeps its basis from round to round and from node to node.

    Each of the last `rebates` rows has a column of its own, which takes from the row and pays for that.
    """

    def __init__(self, rows: int, rebates: int = 0) -> None:
        self.demands = np.ones(rows)
        self.highs = _new_highs(self.demands, solver="simplex", simplex_strategy=_PRIMAL, simplex_scale_strategy=0)
        self.usable = np.zeros(0, bool)
        self.first = rebates  # of the other columns
        _add_columns(self.highs, Lists(np.arange(rebates + 1), np.arange(rows - rebates, rows)), np.full(rebates, -1))

    @property
    def value(self) -> float:
        return float(self.highs.getObjectiveValue())

    def set_rebates(self, rebates: Floats, most: Ints) -> None:
        columns = np.arange(self.first, dtype=np.int32)
        self.highs.changeColsCost(self.first, columns, -rebates)
        self.highs.changeColsBounds(self.first, columns, np.zeros(self.first), most.astype(float))

    def append(self, columns: Lists, copies: Ints | None = None) -> None:
        _add_columns(self.highs, columns, copies)
        self.usable = np.concatenate([self.usable, np.ones(columns.length, bool)])

    def restrict(self, demands: Floats, usable: Mask) -> None:
        rows = np.flatnonzero(demands != self.demands).astype(np.int32)
        self.highs.changeRowsBounds(len(rows), rows, demands[rows], np.full(len(rows), np.inf))
        columns = np.flatnonzero(usable != self.usable).astype(np.int32)
        upper = np.where(usable[columns], np.inf, 0)
        self.highs.changeColsBounds(len(columns), self.first + columns, np.zeros(len(columns)), upper)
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
        limit = max(50, SIMPLEX_SLICE // each)
        self.highs.setOptionValue("simplex_iteration_limit", limit)
        for _ in range(MOST_SLICES):
            self.highs.run()
            iterations = max(0, self.highs.getInfoValue("simplex_iteration_count")[1])
            yield work.simplex_run(columns.length, iterations, each)
            if iterations < limit:
                break
        amounts, duals = _solution(self.highs)
        return amounts[self.first :] * usable, duals * active


class FirstOrder:
    """A few hundred steps of PDLP from the last solution, for LPs whose bases factorise too densely."""

    def __init__(self, rows: int) -> None:
        self.amounts = np.zeros(0)
        self.duals = np.zeros(rows)

    def append(self, columns: Lists) -> None:
        self.amounts = np.concatenate([self.amounts, np.zeros(columns.length)])

    def restrict(self, demands: Floats, usable: Mask) -> None:
        self.amounts = self.amounts * usable
        self.duals = self.duals * demands

    def needed(self, amounts: Floats) -> Ints:
        return np.flatnonzero(amounts > 1e-3)

    def keep(self, kept: Mask) -> None:
        self.amounts = self.amounts[kept]

    def solve(self, columns: Lists, active: Mask, usable: Mask) -> Routine[tuple[Floats, Floats]]:
        chosen = np.flatnonzero(usable)
        model = columns.take(chosen).renamed(np.where(active, np.cumsum(active) - 1, -1))
        highs = _new_highs(np.ones(active.sum()), solver="pdlp", pdlp_iteration_limit=FIRST_ORDER_ITERATIONS)
        _add_columns(highs, model)
        start = highs.getSolution()
        start.col_value = self.amounts[chosen]
        start.row_dual = self.duals[active]
        start.row_value = np.bincount(model.members, self.amounts[chosen][model.owners], int(active.sum()))
        start.col_dual = 1 - np.bincount(model.owners, self.duals[active][model.members], model.length)
        start.value_valid = start.dual_valid = True
        highs.setSolution(start)
        highs.run()
        self.amounts[chosen], self.duals[active] = _solution(highs)
        yield work.first_order_run(model.length, len(model.members), FIRST_ORDER_ITERATIONS)
        return self.amounts.copy(), self.duals.copy()
