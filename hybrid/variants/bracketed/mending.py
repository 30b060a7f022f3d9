"""From a packing of the looser instance to one that keeps the limits which it left out."""

from collections.abc import Sequence

import numpy as np

from hybrid.core import work
from hybrid.core.algorithm import Job
from hybrid.core.board import Board
from hybrid.core.problem import ragged
from hybrid.core.schedule import LONGEST_SLICE, Routine
from hybrid.core.settings import Settings
from hybrid.kernels.adjacency import Graph
from hybrid.kernels.pack.bin_state import bins_of
from hybrid.kernels.pack.count_mending import Counts, mend_counts
from hybrid.kernels.pack.levelling import new_levelling
from hybrid.kernels.rng import stream
from hybrid.kernels.types import Ints, bitset_of, bitsets, ints
from hybrid.model.arrays import Flags, Lists
from hybrid.model.rules.rule import Count
from hybrid.solver.objective import FEWEST_BINS
from hybrid.solver.pipeline import form_for


class Tuning(Settings, name="count_mending", on="tabu"):
    """Move and swap items until each bin holds the right number of each set."""

    most_cells: int = 30_000_000  # sets times bins, which bounds the memory
    patience: int = 300  # failures for each unit of stake that a move may then cost
    stake: int = 4  # of an item whose move costs the mean amount
    first_work: int = 20_000  # for each item; it doubles after a failure


def mended(
    graph: Graph,
    units: Ints,
    limits: Sequence[Count],
    bins: int,
    start: Ints,
    stakes: Ints,
    job: Job,
    budget: int,
    barred: Flags | None = None,
) -> Routine[Ints | None]:
    """The bins keep their numbers. `units` gives each stated item's item in the graph.

    `barred` is [bin, item].
    """
    if not limits:
        return start
    used = np.unique(start)
    spare = min(bins, graph.size) - len(used)
    numbers = np.append(used, np.setdiff1d(np.arange(len(used) + spare), used)[: max(0, spare)])
    if used[0] < 0 or len(limits) * len(numbers) > Tuning.most_cells:
        return None
    local, held = np.searchsorted(used, start), np.zeros((len(numbers), len(limits)), np.int32)
    members = Lists.of([limit.members for limit in limits]).renamed(units)
    least, most = np.array([(limit.least, limit.most) for limit in limits]).T.copy()
    np.add.at(held, (local[members.members], members.owners), 1)
    is_wrong = (held < least) | (held > most)
    kin = form_for(Board(graph), job.params, FEWEST_BINS).kin()
    counts = Counts(
        kin=ragged(kin.lists),
        kin_of=kin.rows,
        members=ragged(members),
        sets=ragged(Lists.grouped(members.members, graph.size, members.owners)),
        least=least,
        most=most,
        barred=bitsets(0, 0) if barred is None else bitset_of(barred[numbers]),
        held=held,
        faults=np.resize(np.flatnonzero(is_wrong), held.size),
        num_faults=ints(1, fill=int(is_wrong.sum())),
        listed=is_wrong.astype(np.int32),
        stakes=np.ceil(Tuning.stake * stakes / max(1, stakes.mean())).astype(np.int64),
        failures=ints(1),
    )
    search = new_levelling(graph, bins_of(graph, local, len(numbers)), stream(job.rng))
    yield work.classing(graph.size) + 5 * held.size
    while (before := int(search.work[0])) < budget:
        if mend_counts(graph, search, counts, Tuning.patience, before + LONGEST_SLICE):
            return numbers[search.bins.assignment]
        yield int(search.work[0]) - before
    return None
