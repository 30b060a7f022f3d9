"""How to anneal a layout of wishes: which moves, and between which temperatures."""

from functools import cached_property

import numpy as np

from hybrid.core.problem import graph_of, induce, positions, selected
from hybrid.core.settings import Settings, Share
from hybrid.kernels.anneal.annealing import OF_CLASHES, Heat
from hybrid.kernels.anneal.heat_bath import anneal_freely
from hybrid.kernels.anneal.kempe_chains import Chains, anneal_chains
from hybrid.kernels.anneal.slots import CLASHES, WORK, Slots
from hybrid.kernels.anneal.spacing import HIGHEST_FINE, Bath, bathe, ease_fines, raise_fines
from hybrid.kernels.types import Floats, bitsets, ints
from hybrid.model.arrays import Lists
from hybrid.model.instances.merged import Merged, Resource
from hybrid.search.annealing.cooling import Cooling, Style
from hybrid.search.annealing.slot_tables import Deltas, Layout, Tables


class Tuning(Settings, name="wish_schedule"):
    """The moves and the temperatures of annealing wishes."""

    # the first against a high stake, and the last against a small step in the cost
    temperatures: tuple[float, float] = (0.2, 0.15)
    # A chain moves many items, and a step changes many distances.
    spaced_temperatures: tuple[float, float] = (1.2, 1.0)
    # The moves and the fines.
    style: Style = Style(hinting=8, swapping=10, kicking=4, pace=0.02, faulty=0.5, looks=8)
    roomy_swapping: int = 2  # where no capacity binds
    overflow_fine: float = 0.1  # the least, in steps of the cost for an item's mean weight
    forbidding: float = 1e9  # a fine that is never paid
    most_free_slots: int = 100  # for a heat bath, which looks at them all
    most_chained: int = 8000  # items, for the matrix that chains need
    chain_share: float = 0.7  # of the work, where capacities bind; otherwise chains take it all
    slack: float = 1.0  # temperatures; most chains are then given up at their first item
    whole: int = 500  # one chain in so many exchanges two whole slots
    focus: float = 10.0  # temperatures; an item with a lower stake is drawn less often
    least_focus: float = 0.02  # the chance that even the lowest stake keeps
    # The least fine for a clash under a spacing, in steps of the cost.
    pair_fine: float = 15.0
    link_fine: float = 1.25  # and for each of the pair's links, as a factor on the dearest distance
    # Temperatures by which a pair's fine rises in a round that it ends in a clash.
    fine_rise: float = 0.5
    fine_growth: tuple[float, float] = (0.1, 0.5)  # and by this share of itself: early, and late
    late: float = 4.0  # times the last temperature, below which no fine falls
    fine_fall: Share = 0.03  # the share of the way back to its least, once in so many rounds:
    easing_every: int = 32  # rounds
    round_steps: float = 2.0  # of the heat bath in a round, for each item
    spaced_chain_share: Share = 0.55  # of the work, beside the heat bath


NOISE = np.log(np.random.default_rng(0).permutation(-np.log((np.arange(4096) + 0.5) / 4096)))


class _Free(Cooling):
    def step(self, heat: Heat, floor: int, length: int) -> None:
        anneal_freely(self.slots, heat, NOISE, floor, int(self.slots.totals[WORK]) + length)


class _Chained(Cooling):
    chains: Chains
    share: float
    stakes: Floats

    def focused(self, heat: Heat) -> Heat:
        chances = np.minimum(1, self.stakes / (Tuning.focus * heat.temperature))
        copies = np.ceil(1 + chances / Tuning.least_focus).astype(int)
        return heat._replace(pool=np.repeat(np.arange(len(chances)), copies))

    def exchange(self, heat: Heat, floor: int, length: float) -> None:
        end = int(self.slots.totals[WORK]) + round(length)
        anneal_chains(self.slots, heat, self.chains, floor, end)

    def step(self, heat: Heat, floor: int, length: int) -> None:
        heat = self.focused(heat)
        if self.share < 1:
            super().step(heat, floor, round(length * (1 - self.share)))
        self.exchange(heat, floor, length * self.share)


class _Spaced(_Chained):
    """Rounds of a heat bath and chains, after each of which the pairs that clash are fined more."""

    def prepare(self, step: float, cold: float) -> None:
        slots, reach, count = self.slots, self.slots.reach, len(self.slots.sizes)
        width = -(-count // 8) * 8
        after, before = np.zeros((2, reach, width), np.float32)
        for distance in range(1, reach + 1):
            costs = slots.spacing.diagonal(distance)
            after[distance - 1, : len(costs)] = before[distance - 1, distance:count] = costs
        links = np.zeros(width + 2 * reach, np.float32)
        self.bath = Bath(
            after, before, links, np.zeros(width, np.float32), NOISE.astype(np.float32)
        )
        per_link = Tuning.link_fine * slots.spacing.max() / step
        least = 1 + Tuning.pair_fine + per_link * slots.clashes.strengths
        self.least_fines = np.minimum(least, HIGHEST_FINE).astype(np.int32)
        ease_fines(slots, self.least_fines, 1.0)
        self.heat.fines[OF_CLASHES] = self.heat.limits[OF_CLASHES::2] = step
        self.rounds, self.due, self.cold = 0, int(slots.totals[WORK]), cold

    def step(self, heat: Heat, floor: int, length: int) -> None:
        slots, totals, heat = self.slots, self.slots.totals, self.focused(heat)
        self.due, share = self.due + length, Tuning.spaced_chain_share
        rise = Tuning.fine_rise * heat.temperature / heat.fines[OF_CLASHES]
        is_late = heat.temperature < Tuning.late * self.cold
        while totals[WORK] < self.due:
            before = totals[WORK]
            bathe(slots, heat, self.bath, round(Tuning.round_steps * (len(slots.slot_of) + 1000)))
            self.exchange(heat, floor, (totals[WORK] - before) * share / (1 - share))
            raise_fines(slots, rise, Tuning.fine_growth[int(is_late)])
            self.rounds += 1
            if self.rounds % Tuning.easing_every == 0 and not is_late:
                ease_fines(slots, self.least_fines, Tuning.fine_fall)


class AnnealingSchedule:
    def __init__(self, layout: Layout) -> None:
        self.layout = layout
        self.tables = tables = Tables(layout)
        own, spacing = (
            layout.own_costs[2] / tables.divisor,
            tables.spacing[:1].ravel().astype(float),
        )
        spread = self._squares(tables.costs) + np.bincount(layout.own_costs[0], own**2, layout.size)
        spread += self._squares(tables.spaced) * 2 * (spacing**2).sum() / len(layout.types)
        self.stakes = np.sqrt(spread)  # by how much each item's cost differs between slots
        steps = np.abs(np.concatenate([tables.costs.strengths, own, spacing]))
        high, self.step = 1.0, float(tables.divisor)
        if spread.any():
            high, self.step = (
                tables.divisor * float(np.quantile(v[v > 0], q))
                for v, q in ((self.stakes, 0.9), (steps, 0.05))
            )
        hot, cold = Tuning.spaced_temperatures if layout.spaced else Tuning.temperatures
        self.cold = cold * self.step
        self.hot = max(hot * high, 1.5 * self.cold)

    def _squares(self, deltas: Deltas) -> Floats:
        column = np.bincount(
            deltas.rows.members, deltas.strengths.astype(float) ** 2, deltas.height
        )
        of_sets = np.bincount(deltas.sets.owners, column[deltas.sets.members], self.layout.size)
        return np.add(column[: self.layout.size], of_sets, dtype=float)

    @cached_property
    def _hints(self) -> Lists:
        """An item's homes, and then the items that it would rather be with."""
        (items, slots, _), costs = self.layout.own_costs, self.tables.costs
        friendly = (costs.strengths < 0) & (costs.rows.members < self.layout.size)
        owners, hints = (
            np.append(items, costs.rows.owners[friendly]),
            np.append(~slots, costs.rows.members[friendly]),
        )
        return Lists.grouped(owners, self.layout.size, hints)

    @cached_property
    def _chains(self) -> Chains:
        size = self.layout.size
        weightless = Merged(range(size), ints(1, size), (Resource("", 1),), self.layout.conflicts)
        problem, items = induce(graph_of(weightless), np.arange(size))
        conflicts = selected(problem.conflicts, positions(items, size))
        return Chains(
            conflicts, bitsets(size, len(self.layout.types)), ints(size), Tuning.slack, Tuning.whole
        )

    def cooling(self, state: Slots, is_strict: bool, rng: np.random.Generator) -> Cooling:
        """A strict one never overflows or clashes, for where a plan would be hard to find again."""
        layout, tables, style = self.layout, self.tables, Tuning.style
        conflicts, binds, count = (
            tables.clashes.totals().mean(),
            tables.binding.any(),
            len(layout.types),
        )
        style = style._replace(
            hinting=style.hinting * bool(len(self._hints.members)),
            swapping=style.swapping if binds else Tuning.roomy_swapping * bool(conflicts),
            looks=style.looks * bool(layout.own_costs.size),
        )
        is_limited = (
            conflicts
            or binds
            or layout.barred.any()
            or layout.spaced
            or len(tables.costs.sets.members)
        )
        has_chains = bool(
            conflicts
            and (layout.spaced or conflicts > count)
            and layout.size <= Tuning.most_chained
        )
        has_sets = any(len(own.sets.members) for own in (state.clashes, state.costs, state.spaced))
        kind = (
            _Spaced
            if has_chains and state.reach and not (has_sets or is_strict or layout.barred.any())
            else _Chained
            if has_chains
            else Cooling
            if is_limited or count > Tuning.most_free_slots
            else _Free
        )
        multipliers = (Tuning.forbidding if is_strict else Tuning.overflow_fine) / np.maximum(
            1.0, layout.weights.mean(axis=1)
        )
        clash = Tuning.forbidding if is_strict or (has_chains and not state.totals[CLASHES]) else 1
        cooling = kind(
            tables, state, self._hints, style, self.step * multipliers, self.step * clash, rng
        )
        if isinstance(cooling, _Chained):
            cooling.chains, cooling.stakes = self._chains, self.stakes
            cooling.share = Tuning.chain_share if binds or state.totals[CLASHES] else 1
        if isinstance(cooling, _Spaced):
            cooling.prepare(self.step / tables.divisor, self.cold / tables.divisor)
        return cooling
