import random
from datetime import timedelta
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

import hybrid
from hybrid import InputError, Instance


def test_computed_floats_are_rounded_down_and_say_by_how_much():
    weights = np.random.default_rng(0).random(100)
    instance = Instance(weights, 1.0)
    assert "rounded down to multiples of 1e-15" in instance.notes[0]
    over = Decimal(instance.notes[0].split()[-1])
    exact = [Decimal(str(weight)) for weight in weights]
    assert all(
        0 <= given - used < Decimal("1e-15")
        for given, used in zip(exact, instance.weights, strict=True)
    )
    result = hybrid.solve(instance)
    assert result.status == "optimal" and all(
        sum(exact[item] for item in items) <= 1 + over for items in result.bins
    )


@pytest.mark.parametrize("weights", [[1 / 6] * 600, [1 / 6, 5 / 6] * 100, [0.1 + 0.2, 0.7] * 100])
def test_rounding_lets_computed_shares_fill_a_bin(weights):
    assert hybrid.solve(Instance(weights, 1)).num_bins == 100


def test_rounding_keeps_whatever_fitted():
    rng = random.Random(0)
    for _ in range(50):
        weights = [
            Fraction(rng.randrange(1, 10**9), rng.randrange(10**9, 10**10)) for _ in range(8)
        ]
        instance = Instance(weights, sum(weights))
        assert instance.notes and sum(instance.weights) <= instance.capacity


def test_what_fits_64_bits_stays_exact(put):
    instance = Instance(["0.500000000000000001", "0.5"], 1)
    assert not instance.notes and hybrid.solve(instance).num_bins == 2
    thirds = Instance([Fraction(1, 3), "28 2/3", 0.5], 29)
    assert thirds.weights == [Fraction(1, 3), Fraction(86, 3), Decimal("0.5")] and not thirds.notes
    hybrid.write(thirds, "a.json")
    assert hybrid.read("a.json").weights == thirds.weights


def table(heading, cells):
    return {"name": list(range(len(cells))), heading: cells}


@pytest.mark.parametrize(
    ("heading", "cells", "capacity", "weights", "shown"),
    [
        (
            "length",
            ["28 1/2", "28½", "28-3/4", "1/4", "3 ¹⁄₈"],
            "96",
            [28.5, 28.5, 28.75, 0.25, 3.125],
            "96",
        ),
        ("length", ['72.25"', "45.5″"], "240", [72.25, 45.5], '240"'),
        ("length", ["6' 2\"", "3'-4 1/2\"", "5'3", "11 in."], "8ft", [74, 40.5, 63, 11], '96"'),
        ("length", ["1.2 m", "85cm", "300 MM"], "6m", [1.2, 0.85, 0.3], "6 m"),
        ("length (mm)", [1250, "1,5 m"], "6 m", [1.25, 1.5], "6 m"),
        ("length_mm", [1250, 810], "6m", [1250, 810], "6000 mm"),
        (
            "weight",
            ["500 g", "2 kg", "1 lb 8 oz", 0],
            "0.5t",
            [5e-4, 2e-3, 680.388555e-6, 0],
            "0.5 t",
        ),
        ("duration", ["1:30", "0:45"], "3:00", [90, 45], "3:00"),
        ("duration", ["1:30", "1h 15m", "45 min", "2h30"], "8h", [90, 75, 45, 150], "8:00"),
        ("duration (mm:ss)", ["3:45", "90s"], "1h", [225, 90], "60:00"),
        ("duration", [timedelta(minutes=20), "0:00:30"], "1h", [1200, 30], "3600 s"),
        ("memory", ["2G", "200M"], "5700M", [2000, 200], "5700 M"),
        ("memory", ["2Gi", "256Mi"], "8Gi", [2, 0.25], "8 Gi"),
        ("memory", ["2GB", "3 gb"], "8", [2, 3], "8 GB"),
        ("cpu", ["500m", "2", "0.25"], "4", [0.5, 2, 0.25], "4 cores"),
        ("cpu", ["1500m", "250m"], "4", [1.5, 0.25], "4 cores"),
        ("cpu", ["1500m", "250m"], "4000", [1500, 250], "4000 m"),
    ],
)
def test_units_are_converted_exactly(heading, cells, capacity, weights, shown):
    instance = hybrid.read(table(heading, cells), capacity=capacity)
    assert instance.weights == [Decimal(str(weight)) for weight in weights]
    assert f"at capacity {shown}," in hybrid.solve(instance).summary()


@pytest.mark.parametrize(
    ("heading", "cells", "capacity", "message"),
    [
        ("memory", ["2G", "200M"], "5700", "capacity '5700' needs a unit"),
        ("memory", ["200m", "200M"], "1000M", "row 2: .*another unit"),
        ("memory", [2, 4], "64Gi", "row 1: .*has no unit"),
        ("memory", ["512MB", "2GB"], "8GB", "1000s or in 1024s"),
        ("weight", ["2 kg", "3 cm"], "9 kg", "row 2: .*another unit"),
        ("weight", ["2 tons", "3 kg"], "9 t", "another unit"),
        ("weight", ["2 kg", "3"], "9 kg", "row 2: .*has no unit"),
        ("duration", ["1:30"], "180", "needs a unit"),
        ("duration", ["3:45"], "80 min", "hours and minutes, or minutes and seconds"),
        ("duration", ["3:45", "1:02:03"], "9h", "hours and minutes, or minutes and seconds"),
        ("length", ["281/2"], "500", "not a number"),
        ("cpu", ["50m"], "64", "64000m for cores, or 64m"),
        ("length", ["7 m"], "600 cm", "weighs 7 m and a bin holds 6 m"),
    ],
)
def test_ambiguous_units_are_refused(heading, cells, capacity, message):
    with pytest.raises(InputError, match=message):
        hybrid.read(table(heading, cells), capacity=capacity)


def test_an_instance_takes_units_too():
    assert hybrid.solve(Instance({"a": "6Gi", "b": "2048Mi"}, "8Gi")).loads == [8]


def test_a_plan_keeps_the_cells_as_typed(put):
    hybrid.write(
        hybrid.solve(hybrid.read(table("memory", ["2Gi", "256Mi"]), capacity="8Gi")),
        put("p.csv", ""),
    )
    assert hybrid.read("p.csv", capacity="8Gi").weights == [2, Decimal("0.25")]
