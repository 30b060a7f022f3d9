"""One run of annealing from hot to cold.

The fines for overflow and clashes rise while there are any.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from hybrid.core import work
from hybrid.core.problem import ragged
from hybrid.core.schedule import LONGEST_SLICE, Task
from hybrid.kernels.anneal.annealing import Heat, anneal
from hybrid.kernels.anneal.slots import CLASHES, COST, OVERFULL, RECORD, WORK, Slots
from hybrid.kernels.rng import stream
from hybrid.kernels.types import Floats, Ints
from hybrid.model.arrays import Lists
from hybrid.search.annealing.slot_tables import Tables

LEAST_STAGES = 20  # of one run, each at one temperature
SCORING_SHARE = 20  # times the work of scoring a plan, before the next is offered
WIDEST_FINE = 1e6  # as a factor on its least
THRESHOLDS = -np.log((np.arange(2048) + 0.5) / 2048)


class Style(NamedTuple):
    """The chances of the kinds of move, in sixteenths, and how the fines change."""

    hinting: int
    swapping: int
    kicking: int
    pace: float  # by which a fine changes in a round of steps
    faulty: float  # the share of the time for which the fines let there be faults
    looks: int = 0  # at so many items for each move, to find one that is not at rest


class Cooling:
    def __init__(
        self,
        tables: Tables,
        slots: Slots,
        hints: Lists,
        style: Style,
        multipliers: Floats,
        clash: float,
        rng: np.random.Generator,
    ) -> None:
        """`multipliers` are the least fines for a unit of overflow in each resource, and `clash` is
        that for a clash.
        """
        self.slots = slots
        self.stages_without_a_plan = 0  # at the end of the run
        self.unit = tables.divisor
        slots.prices[:] = multipliers[tables.binding] / self.unit
        slots.excess[:] = np.maximum(0, -slots.free) @ slots.prices
        least = np.array([1, clash / self.unit])
        self.heat = Heat(
            temperature=0.0,
            fines=2 * least,
            limits=np.append(least, WIDEST_FINE * least),
            rise=1 + style.pace * (1 - style.faulty),
            fall=1 - style.pace * style.faulty,
            thresholds=THRESHOLDS,
            hints=ragged(hints),
            most_gain=tables.most_gain / self.unit,
            pool=np.arange(len(slots.slot_of)),
            looks=style.looks,
            hinting=style.hinting,
            swapping=style.swapping,
            kicking=style.kicking,
            rng=stream(rng),
        )

    def step(self, heat: Heat, floor: int, length: int) -> None:
        anneal(self.slots, heat, floor, int(self.slots.totals[WORK]) + length)

    def run(
        self, hot: float, cold: float, length: int, on_record: Callable[[Ints], int], wanted: int
    ) -> Task:
        """`on_record` gets better plans and returns the work of that.

        The run ends once it has saved `wanted`.
        """
        slots, totals = self.slots, self.slots.totals
        floor = int(totals[COST]) - wanted if self.unit == 1 else -(2**62)
        count = max(LEAST_STAGES, length // LONGEST_SLICE)
        offered, due = int(totals[RECORD]), 0
        for number, temperature in enumerate(
            np.geomspace(hot / self.unit, cold / self.unit, count).tolist(), 1
        ):
            before, offering = int(totals[WORK]), 0
            self.step(self.heat._replace(temperature=temperature), floor, length // count)
            has_faults = totals[CLASHES] or totals[OVERFULL]
            self.stages_without_a_plan = self.stages_without_a_plan + 1 if has_faults else 0
            is_last = number == count or totals[RECORD] <= floor
            if totals[RECORD] < offered and (is_last or before >= due):
                offered, offering = int(totals[RECORD]), on_record(slots.best)
                due = before + SCORING_SHARE * offering
            yield int(totals[WORK]) - before + work.KERNEL_CALL + offering
            if is_last:
                return
