"""The first-order method against the simplex method."""

import numpy as np

from hybrid.columns.lp.first_order import FirstOrder
from hybrid.columns.lp.highs import Columns, Simplex
from hybrid.core.schedule import finish
from hybrid.model.arrays import Lists


def test_repeated_solves_reach_the_optimum_on_the_active_rows_and_usable_columns():
    rng, size = np.random.default_rng(0), 40
    for _ in range(5):
        bins = Lists.of([[item] for item in range(size)]).joined(
            Lists.of([rng.choice(size, rng.integers(2, 5), replace=False) for _ in range(90)])
        )
        active, usable = rng.random(size) < 0.8, (rng.random(bins.length) < 0.8) | (bins.sizes == 1)
        values = []
        for solver, solves in ((Simplex(size), 1), (FirstOrder(size), 30)):
            solver.append(Columns.of_ones(bins))
            solver.restrict(active.astype(float), usable)
            for _ in range(solves):
                (amounts, duals), _ = finish(solver.solve(bins, active, usable))
            assert not amounts[~usable].any() and not duals[~active].any()
            assert min(amounts.min(), duals.min()) >= 0
            values += [amounts.sum(), duals.sum()]
        assert np.ptp(values) < 0.01
