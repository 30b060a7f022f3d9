"""One run of annealing from hot to cold. The fines for overflow and clashes rise while there are any."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from hybrid.core import work
from hybrid.core.problem import ragged
from hybrid.core.schedule import LONGEST_SLICE, Task
from hybrid.kernels.annealing import Heat, anneal
from hybrid.kernels.rng import stream
from hybrid.kernels.slots import COST, RECORD, WORK, Slots
from hybrid.kernels.types import Floats, Ints
from hybrid.model.arrays import Lists
from hybrid.search.layout import Tables

LEAST_STAGES = 20  # of one run, each at one temperature
WIDEST_FINE = 1e6  # as a factor on its least
THRESHOLDS = -np.log((np.arange(2048) + 0.5) / 2048)


class Style(NamedTuple):
    """The chances of the kinds of move, in sixteenths, and how the fines change."""

    hinting: int
    swapping: int
    kicking: int
    pace: float  # by which a fine changes in a round of steps
    faulty: float  # the share of the time for which the fines let there be too many faults
    tolerance: float  # faults for each slot that are not too many while it is hot


class Cooling:
    def __init__(
        self,
        tables: Tables,
        slots: Slots,
        hints: Lists,
        style: Style,
        rates: Floats,
        clash: float,
        rng: np.random.Generator,
    ) -> None:
        """`rates` are the least fines for a unit of overflow in each resource, and `clash` is that for a clash."""
        self.slots = slots
        self.style = style
        self.unit = tables.divisor
        slots.prices[:] = rates[tables.binding] / self.unit
        slots.excess[:] = np.maximum(0, -slots.free) @ slots.prices
        least = np.array([1, clash / self.unit])
        self.heat = Heat(
            temperature=0.0,
            fines=2 * least,
            limits=np.append(least, WIDEST_FINE * least),
            tolerated=0,
            rise=1 + style.pace * (1 - style.faulty),
            fall=1 - style.pace * style.faulty,
            thresholds=THRESHOLDS,
            hints=ragged(hints),
            hinting=style.hinting,
            swapping=style.swapping,
            kicking=style.kicking,
            rng=stream(rng),
        )

    def run(self, hot: float, cold: float, length: int, on_record: Callable[[Ints], int], wanted: int) -> Task:
        """`on_record` gets each better plan and returns the work of that. The run ends once it has saved `wanted`."""
        slots, totals = self.slots, self.slots.totals
        floor = int(totals[COST]) - wanted if self.unit == 1 else -(2**62)
        count = max(LEAST_STAGES, length // LONGEST_SLICE)
        for number, temperature in enumerate(np.geomspace(hot / self.unit, cold / self.unit, count).tolist()):
            tolerated = int(self.style.tolerance * len(slots.sizes) * max(0, 1 - 1.5 * number / count))
            heat = self.heat._replace(temperature=temperature, tolerated=tolerated)
            before, record = int(totals[WORK]), int(totals[RECORD])
            anneal(slots, heat, floor, before + length // count)
            offering = on_record(slots.best) if totals[RECORD] < record else 0
            yield int(totals[WORK]) - before + work.KERNEL_CALL + offering
            if totals[RECORD] <= floor:
                return
